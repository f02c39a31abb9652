"""Measures of a networkx graph, by networkx alone. Expected values come from here."""

from collections import Counter, defaultdict
from statistics import fmean

import networkx as nx


def degrees(network):
    return [degree for _, degree in network.degree()]


def joint_counts(network):
    return Counter(tuple(sorted((network.degree(a), network.degree(b)))) for a, b in network.edges())


def triangles(network):
    return sum(nx.triangles(network).values()) // 3


def spectrum(network):
    """c(k) by degree."""
    by_degree = defaultdict(list)
    for vertex, clustering in nx.clustering(network).items():
        by_degree[network.degree(vertex)].append(clustering)
    return {degree: fmean(values) for degree, values in by_degree.items()}


def error_between(network, source):
    """The clustering error."""
    ours, theirs = spectrum(network), spectrum(source)
    return sum(abs(ours[degree] - theirs[degree]) for degree in theirs) / (sum(theirs.values()) or 1)


def edge_set(edges):
    return {frozenset(edge) for edge in edges}
