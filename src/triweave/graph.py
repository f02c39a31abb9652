"""A simple undirected graph in memory."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from triweave.arrays import MAX_VERTICES, Ints, Names, distinct, edge_keys, unpack
from triweave.errors import InputError, import_extra

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """Vertices 0 to ``vertices`` − 1 and an (M, 2) array that lists each edge once.

    ``names`` holds one string for each vertex, where the source has names. The constructor trusts its
    arguments; `from_pairs` checks and cleans them.
    """

    vertices: int
    edges: Ints
    names: Names | None = None
    self_loops_dropped: int = 0
    duplicates_dropped: int = 0

    @staticmethod
    def from_pairs(pairs: ArrayLike, vertices: int, names: ArrayLike | None = None) -> Graph:
        """Make a simple graph from pairs of vertex ids, dropping and counting loops and repeats.

        A pair that comes again, in either direction, is a repeat.
        """
        ends = np.asarray(pairs, dtype=np.int64).reshape(-1, 2)
        if not 0 <= vertices <= MAX_VERTICES:
            raise InputError(f"a graph has 0 to {MAX_VERTICES:,} vertices, not {vertices:,}")
        if len(ends) and (ends.min() < 0 or ends.max() >= vertices):
            raise InputError(
                f"vertex ids run from 0 to {vertices - 1}, but the edges use {ends.min()} to {ends.max()}"
            )
        labels = None if names is None else np.asarray(names, dtype=object)
        if labels is not None and len(labels) != vertices:
            raise InputError(f"{len(labels):,} names were given for {vertices:,} vertices")
        keys = edge_keys(ends)[ends[:, 0] != ends[:, 1]]
        kept = distinct(keys)
        return Graph(vertices, unpack(kept, np.int64), labels, len(ends) - len(keys), len(keys) - len(kept))

    @cached_property
    def degrees(self) -> Ints:
        """The degree of each vertex."""
        return np.bincount(self.edges.ravel(), minlength=self.vertices)

    @cached_property
    def labels(self) -> Names | Ints:
        """What identifies each vertex to other tools: its name where names are unique, else its id."""
        if self.names is not None and len(set(self.names)) == self.vertices:
            return self.names
        return np.arange(self.vertices)

    def to_pandas(self) -> pd.DataFrame:
        """The edges, as columns ``source`` and ``target`` of `labels`."""
        import pandas as pd

        return pd.DataFrame(self.labels[self.edges], columns=["source", "target"])

    def to_networkx(self) -> Any:
        """A ``networkx.Graph`` on `labels`, with names also in the node attribute ``name``."""
        graph = import_extra("networkx", "networkx").Graph()
        labels = self.labels.tolist()
        if self.names is None:
            graph.add_nodes_from(labels)
        else:
            graph.add_nodes_from(zip(labels, ({"name": name} for name in self.names), strict=True))
        graph.add_edges_from(self.labels[self.edges].tolist())
        return graph

    def to_igraph(self) -> Any:
        """An ``igraph.Graph`` with the same ids, and names in the vertex attribute ``name``."""
        graph = import_extra("igraph", "igraph").Graph(n=self.vertices, edges=self.edges.tolist())
        if self.names is not None:
            graph.vs["name"] = self.names.tolist()
        return graph

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.vertices:,} vertices, {len(self.edges):,} edges>"
