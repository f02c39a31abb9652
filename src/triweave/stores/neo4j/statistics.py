"""Measuring a finished graph where it is stored.

The queries do the counting and hold the formulas. Python only adds up the counts of their bounded pages.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from triweave.arrays import Ints
from triweave.stores.neo4j import batches, removal
from triweave.stores.neo4j.connection import Connection, Transaction, run
from triweave.stores.neo4j.journal import Progress
from triweave.stores.neo4j.lease import Lease


def write_statistics(
    lease: Lease,
    graph: str,
    degrees: Ints,
    triangles: Ints,
    wanted: Mapping[int, float] | None,
    progress: Progress,
) -> None:
    """Fill in the vertices' and the degree classes' measures, from the store's own count of `triangles`.

    `wanted` is the target's c(k) by degree. Whatever an interrupted try left is overwritten.
    """

    def set_vertices(ids: slice, transaction: Transaction) -> None:
        counts = triangles[ids].tolist()
        done = run(transaction, "statistics/vertices", triangles=counts, **batches.page(graph, ids)).consume()
        batches.expect(graph, "vertices measured", done.counters.properties_set // 2, len(counts))

    for ids in batches.row_slices(len(degrees)):
        progress(0.8 * ids.start / len(degrees))
        lease.write(partial(set_vertices, ids))
    classes = _summed(lease.connection, "statistics/count_classes", graph, degrees, keys=1)
    joins = _summed(lease.connection, "statistics/count_joins", graph, degrees, keys=2)
    progress(0.9)
    removal.erase_classes(lease, graph)
    _write_classes(lease, graph, classes, joins, wanted)
    progress(1.0)


def _summed(connection: Connection, query: str, graph: str, degrees: Ints, keys: int) -> Ints:
    """Add up the rows of three that a query gives for each page, by their first `keys` columns, ascending."""
    total = np.empty((0, 3), np.int64)
    for row in connection.read_each(
        query, (batches.page(graph, ids) for ids in batches.read_slices(degrees))
    ):
        both = pd.DataFrame(np.concatenate([total, np.array(row["rows"], np.int64).reshape(-1, 3)]))
        total = both.groupby(list(range(keys))).sum().reset_index().to_numpy(np.int64)
    return total


def _write_classes(
    lease: Lease, graph: str, classes: Ints, joins: Ints, wanted: Mapping[int, float] | None
) -> None:
    rows = [[*row, None if wanted is None else wanted.get(row[0], 0.0)] for row in classes.tolist()]
    lease.write(partial(run, query="statistics/create_classes", graph=graph, rows=rows))
    ranked = np.column_stack([np.searchsorted(classes[:, 0], joins[:, :2]), joins[:, 2]])
    edges = int(joins[:, 2].sum())
    for part in batches.row_slices(len(ranked)):
        cells = ranked[part].tolist()
        lease.write(partial(run, query="statistics/create_joins", graph=graph, rows=cells, edges=edges))

    def derive(transaction: Transaction) -> None:
        uneven = run(transaction, "statistics/correlations", graph=graph).single(strict=True)["uneven"]
        batches.expect(graph, "degrees with the wrong number of edges", uneven, 0)
        run(transaction, "statistics/totals", graph=graph, judged=wanted is not None)

    lease.write(derive)
