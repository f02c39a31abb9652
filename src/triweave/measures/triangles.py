"""Counting the triangles through each vertex."""

from __future__ import annotations

import numpy as np

from triweave.arrays import Ints
from triweave.jit import kernel


def count_triangles(edges: Ints, degrees: Ints) -> Ints:
    """T_i for each vertex of a simple graph, in O(M^1.5) steps."""
    vertices = len(degrees)
    pairs = np.ascontiguousarray(edges, dtype=np.int32)
    start, upward = np.zeros(vertices + 2, np.int64), np.empty(len(pairs), np.int32)
    _point_upward(pairs, degrees.astype(np.int32), start, upward)
    triangles = np.zeros(vertices, np.int64)
    _count(start, upward, np.full(vertices, -1, np.int32), triangles)
    return triangles


@kernel
def _point_upward(edges: Ints, degrees: Ints, start: Ints, upward: Ints) -> None:
    """List each edge at its end with the lower (degree, id), which keeps the lists of hubs short."""
    for placing in range(2):
        for edge in range(len(edges)):
            low, high = edges[edge, 0], edges[edge, 1]
            if degrees[low] > degrees[high] or (degrees[low] == degrees[high] and low > high):
                low, high = high, low
            if placing:
                upward[start[low + 1]] = high
                start[low + 1] += 1
            else:
                start[low + 2] += 1
        if not placing:
            for vertex in range(1, len(start)):
                start[vertex] += start[vertex - 1]


@kernel
def _count(start: Ints, upward: Ints, marked_by: Ints, triangles: Ints) -> None:
    for low in range(len(triangles)):
        if start[low + 1] - start[low] < 2:
            continue
        for slot in range(start[low], start[low + 1]):
            marked_by[upward[slot]] = low
        for slot in range(start[low], start[low + 1]):
            middle = upward[slot]
            for onward in range(start[middle], start[middle + 1]):
                high = upward[onward]
                if marked_by[high] == low:
                    triangles[low] += 1
                    triangles[middle] += 1
                    triangles[high] += 1
