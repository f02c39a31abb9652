"""Judging a graph with igraph, which shares no code with triweave."""

from collections import Counter

import igraph
import numpy as np


def from_file(path, both_ways=False):
    """A two-column edge list of any names. With `both_ways`, it has each edge in both directions."""
    pairs = (line.split("\t") for line in path.read_text().splitlines())
    graph = igraph.Graph.TupleList(pair for pair in pairs if not both_ways or pair[0] <= pair[1])
    assert graph.is_simple(), f"{path} has a loop or a repeated edge"
    return graph


def joint_counts(graph):
    ends = np.sort(np.array(graph.degree())[np.array(graph.get_edgelist())], axis=1)
    return Counter(map(tuple, ends.tolist()))


def spectrum(graph):
    """c(k) and the corners, indexed by degree."""
    degrees, local = np.array(graph.degree()), np.array(graph.transitivity_local_undirected(mode="zero"))
    clustering = np.bincount(degrees, local) / np.maximum(np.bincount(degrees), 1)
    return clustering, np.bincount(degrees, local * degrees * (degrees - 1) / 2)


def compare(graph, source):
    """The clustering error, and the shares of the source's corners: in all, and at its top 1% by degree."""
    assert joint_counts(graph) == joint_counts(source), "the joint degree counts differ"
    (ours, our_corners), (theirs, their_corners) = spectrum(graph), spectrum(source)
    hubs = int(np.quantile(source.degree(), 0.99))
    return (
        abs(ours - theirs).sum() / (theirs.sum() or 1),
        our_corners.sum() / max(their_corners.sum(), 1),
        our_corners[hubs:].sum() / max(their_corners[hubs:].sum(), 1),
    )
