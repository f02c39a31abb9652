"""Independent judges of a target."""

from collections import Counter

import networkx as nx

from triweave.graph import Graph
from triweave.targets import Target


def target_of(network):
    numbered = nx.convert_node_labels_to_integers(network)
    names = [f"v{vertex}" for vertex in numbered]
    return Target.like(Graph.from_pairs(list(numbered.edges), len(numbered), names))


def joint_dictionary(target):
    degrees = target.joint.degrees.tolist()
    rows = (dict(zip(degrees, row, strict=True)) for row in target.joint.counts.tolist())
    return dict(zip(degrees, rows, strict=True))


def is_realisable(target):
    return nx.is_valid_joint_degree(joint_dictionary(target))


def degree_counts(target):
    return dict(Counter(target.vertex_degrees.tolist()))
