"""Whether what a target leaves free is random: on real networks, and on a target small enough to list."""

import argparse
from collections import Counter
from itertools import combinations
from pathlib import Path

import igraph
import numpy as np
import oracle
from processes import print_row
from scipy.stats import chisquare

import triweave as tw

# A triangle and a square that share a vertex, and a tail.
TINY = [(0, 1), (1, 2), (2, 0), (0, 3), (3, 4), (4, 5), (5, 0), (3, 6)]
KEEPS = ["degrees", "joint", "degrees+clustering", "joint+clustering"]


def shared_share(one, other):
    return len(set(map(tuple, one.edges.tolist())) & set(map(tuple, other.edges.tolist()))) / len(one.edges)


def unfixed(file, seeds):
    source = tw.read(file)
    graphs = [tw.generate(tw.Target.like(source), seed=seed) for seed in range(1, seeds + 1)]
    giants = [graph.to_igraph().connected_components().giant() for graph in graphs]
    print_row(
        file.name,
        f"{np.mean([giant.vcount() for giant in giants]) / np.count_nonzero(source.degrees):.3f}",
        f"{np.mean([giant.average_path_length() for giant in giants]):.2f}",
        f"{np.mean([shared_share(*pair) for pair in combinations(graphs, 2)]):.1%}",
        f"{np.mean([shared_share(graph, source) for graph in graphs]):.1%}",
    )


def realisations(keep):
    """Every graph on the tiny one's vertices that meets its target exactly."""
    source = igraph.Graph(TINY)
    for edges in combinations(combinations(range(source.vcount()), 2), len(TINY)):
        graph = igraph.Graph(source.vcount(), edges)
        if (
            graph.degree() == source.degree()
            and ("joint" not in keep or oracle.joint_counts(graph) == oracle.joint_counts(source))
            and ("clustering" not in keep or np.allclose(oracle.spectrum(graph), oracle.spectrum(source)))
        ):
            yield edges


def uniformity(keep, samples):
    possible = list(realisations(keep))
    target = tw.Target.like(tw.Graph.from_pairs(TINY, 7)).keeping(keep)
    seen = Counter(
        tuple(map(tuple, tw.generate(target, seed=seed).edges.tolist())) for seed in range(samples)
    )
    counts = np.array([seen[edges] for edges in possible])
    even = np.full(len(possible), 1 / len(possible))
    by_chance = np.random.default_rng(1).multinomial(samples, even, size=1000) / samples
    print_row(
        keep,
        f"{np.count_nonzero(counts)} of {len(possible)}",
        samples - counts.sum(),
        f"{counts.min()} to {counts.max()}",
        f"{abs(counts / samples - even).sum() / 2:.3f}",
        f"{abs(by_chance - even).sum(axis=1).mean() / 2:.3f}",
        f"{chisquare(counts).pvalue:.2g}",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", type=Path)
    parser.add_argument("--seeds", type=int, default=5, help="for each real network")
    parser.add_argument("--samples", type=int, default=5000, help="for the tiny target")
    arguments = parser.parse_args()
    print_row(
        "Network", "Giant share", "Mean distance", "Shared by two seeds", "With the source", header=True
    )
    for file in arguments.networks:
        unfixed(file, arguments.seeds)
    print()
    header = ["--keep", "Reached", "Off target", "Counts", "Distance from uniform", "By chance", "χ² p-value"]
    print_row(*header, header=True)
    for keep in KEEPS if arguments.samples else []:
        uniformity(keep, arguments.samples)


if __name__ == "__main__":
    main()
