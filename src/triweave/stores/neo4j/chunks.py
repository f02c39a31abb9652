"""Bytes that a build needs to go on, kept beside its graph as ``:TriweaveChunk`` nodes of bounded size.

A write takes many transactions. The graph's record says afterwards that it is whole.
"""

from __future__ import annotations

import io
from functools import partial
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from triweave.errors import DatabaseError
from triweave.stores.neo4j.connection import Connection, run
from triweave.stores.neo4j.lease import Lease

Kind = Literal["target", "degrees", "names", "journal"]

CHUNK_BYTES = 2**21


def write(lease: Lease, graph: str, kind: Kind, data: bytes) -> None:
    """Keep the data. Any earlier data of this kind must have been erased."""
    for part, at in enumerate(range(0, len(data), CHUNK_BYTES)):
        piece = data[at : at + CHUNK_BYTES]
        lease.write(partial(run, query="schema/create_chunk", graph=graph, kind=kind, part=part, data=piece))


def read(connection: Connection, graph: str, kind: Kind) -> bytes:
    """The data of this kind; empty if there is none."""
    parts = connection.read("schema/chunk_parts", graph=graph, kinds=[kind])
    rows = connection.read_each("schema/chunk", ({"graph": graph, **part} for part in parts))
    return b"".join(row["data"] for row in rows)


def erase(lease: Lease, graph: str, *kinds: Kind) -> None:
    """Delete the data of these kinds, or of all."""
    for part in lease.connection.read("schema/chunk_parts", graph=graph, kinds=list(kinds or get_args(Kind))):
        lease.write(partial(run, query="schema/delete_chunk", graph=graph, **part))


def write_arrays(lease: Lease, graph: str, kind: Kind, *arrays: NDArray[Any]) -> None:
    """Keep arrays of numbers, in numpy's own portable and checksummed format."""
    buffer = io.BytesIO()
    np.savez(buffer, *arrays)
    write(lease, graph, kind, buffer.getvalue())


def read_arrays(connection: Connection, graph: str, kind: Kind) -> list[NDArray[Any]]:
    """The arrays that `write_arrays` kept."""
    data = read(connection, graph, kind)
    if not data:
        raise lost(graph, kind)
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        return list(archive.values())


def lost(graph: str, kind: Kind) -> DatabaseError:
    """The error for data that someone has deleted."""
    return DatabaseError(f"the graph {graph!r} has lost its stored {kind}; make it again with --replace")
