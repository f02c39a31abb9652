"""The folder that ``neo4j-admin database import`` turns into a stored graph, statistics included."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from triweave.arrays import Ints, distinct, oriented
from triweave.errors import InputError
from triweave.formats.atomic import atomic_path, check_place
from triweave.formats.delimited import quoted
from triweave.formats.stream import GraphStream, format_edges, format_rows, spelled
from triweave.measures import JointDegrees, Measures, clustering_error
from triweave.measures.joint import ratio

# The version of the stored schema that these files spell out.
SCHEMA_VERSION = 1
_NODE_FILES = ("vertices.csv", "graph.csv", "classes.csv")
_RELATIONSHIP_FILES = ("edges.csv", "has_class.csv", "joins.csv")
_OTHER_FILES = ("import.args", "README.txt")
_TYPES = {str: "string", int: "long", float: "double", bool: "boolean"}
_README = """\
A graph for Neo4j's bulk importer. To fill a new database, stop the server and run, in this folder:

    neo4j-admin database import full neo4j @import.args

For triweave's own server: triweave server import THIS_FOLDER
"""

_Row = Mapping[str, str | int | float | bool | None]


def check_folder(path: Path) -> None:
    """Refuse to replace a folder that holds anything but an earlier export."""
    folder = check_place(path, folder=True)
    ours = {*_NODE_FILES, *_RELATIONSHIP_FILES, *_OTHER_FILES}
    present = {entry.name for entry in folder.iterdir()} if folder.exists() else set()
    if present - ours or (present and "import.args" not in present):
        raise InputError(f"cannot write {path}: the folder holds other files; choose a new or empty folder")


def write(stream: GraphStream, path: Path) -> None:
    """The graph takes the folder's name unless the stream has one."""
    if stream.triangles is None:
        raise ValueError("the importer folder needs the triangles through each vertex")
    name = stream.name or check_place(path, folder=True).name.removesuffix(".neo4j")
    degrees = distinct(stream.degrees[stream.degrees > 0])
    one_way = np.zeros((len(degrees), len(degrees)), np.int64)
    with atomic_path(path, folder=True) as folder:

        def put(file: str, pieces: Iterator[str] | Sequence[str]) -> None:
            with (folder / file).open("w", encoding="utf-8", newline="") as output:
                output.writelines(pieces)

        put("vertices.csv", _vertices(stream, stream.triangles, name))
        put("edges.csv", _edges(stream, degrees, one_way))
        joint = JointDegrees(degrees, one_way + one_way.T, int((stream.degrees == 0).sum()))
        measures = Measures(joint, joint.sum_by_class(stream.degrees, stream.triangles))
        classes = _classes(stream, measures, name)
        put("graph.csv", _table([_summary(stream, measures, name)], ":ID(TriweaveGraph),:LABEL"))
        put("classes.csv", _table(classes, ":ID(DegreeClass),:LABEL"))
        has_class = [f"0,{row['degree']},HAS_CLASS\n" for row in classes]
        put("has_class.csv", [":START_ID(TriweaveGraph),:END_ID(DegreeClass),:TYPE\n", *has_class])
        put("joins.csv", _joins(joint))
        put("import.args", [f"{argument}\n" for argument in _arguments(stream, name)])
        put("README.txt", [_README])


def _arguments(stream: GraphStream, name: str) -> list[str]:
    texts = [name, *map(str, stream.properties.values()), *(() if stream.names is None else stream.names)]
    # This slows the importer down, so it is asked for only when needed.
    multiline = ["--multiline-fields=true"] * bool(re.search("[\n\r]", "".join(texts)))
    # The importer refuses a file name that has no folder.
    nodes = [f"--nodes=./{file}" for file in _NODE_FILES]
    return ["--id-type=integer", *multiline, *nodes, *(f"--relationships=./{f}" for f in _RELATIONSHIP_FILES)]


def _vertices(stream: GraphStream, triangles: Ints, graph: str) -> Iterator[str]:
    has_names = stream.names is not None
    yield ":ID(Vertex),:LABEL,graph,id:long,degree:long,triangles:long,clustering:double"
    yield ",name:string\n" if has_names else "\n"
    template = f"%d,Vertex;TriweaveVertex,{quoted(graph).replace('%', '%%')},%d,%d,%d,%r{',%s' * has_names}\n"
    for ids in stream.vertex_batches():
        degrees = stream.degrees[ids].astype(np.int64)
        clustering = ratio(2 * triangles[ids], degrees * (degrees - 1), 0.0)
        names = spelled(None if stream.names is None else stream.names[ids], quoted)
        columns = (ids, ids, degrees, triangles[ids], clustering)
        yield format_rows(template, *columns, *(() if names is None else (names,)))


def _edges(stream: GraphStream, class_degrees: Ints, counts: Ints) -> Iterator[str]:
    """Each edge from its end with the lower (degree, id). Adds each to ``counts`` by its ends' classes."""
    yield ":START_ID(Vertex),:END_ID(Vertex),:TYPE\n"
    class_of_degree = np.searchsorted(class_degrees, np.arange(class_degrees.max(initial=0) + 1))
    for batch in stream.edge_batches():
        edges = oriented(batch, stream.degrees)
        classes = class_of_degree[stream.degrees[edges]]
        np.add.at(counts.reshape(-1), classes[:, 0] * len(counts) + classes[:, 1], 1)
        yield format_edges("%d,%d,EDGE\n", edges)


def _summary(stream: GraphStream, measures: Measures, name: str) -> _Row:
    target = stream.target_clustering
    return {
        "clustering_error": None if target is None else clustering_error(measures.clustering, target),
        **stream.properties,
        ":ID": 0,
        ":LABEL": "TriweaveGraph",
        "name": name,
        "schema_version": SCHEMA_VERSION,
        "status": "complete",
        "vertices": measures.vertices,
        "edges": measures.edges,
        "triangles": measures.triangles,
    }


def _classes(stream: GraphStream, measures: Measures, name: str) -> list[_Row]:
    targets = {}
    if stream.target_clustering is not None:
        targets = dict(zip(measures.joint.degrees.tolist(), stream.target_clustering.tolist(), strict=True))
    return [
        {":ID": row["degree"], ":LABEL": "DegreeClass;TriweaveClass", "graph": name}
        | row
        | {"target_clustering": targets.get(row["degree"])}
        for row in measures.to_dict()["by_degree"]
    ]


def _table(rows: Sequence[_Row], keys: str) -> Iterator[str]:
    """Nodes with typed properties. An empty cell leaves its property unset."""
    types = {key: _TYPES[type(value)] for row in rows for key, value in row.items() if value is not None}
    properties = [key for key in types if not key.startswith(":")]
    yield ",".join([keys, *(f"{key}:{types[key]}" for key in properties)]) + "\n"
    for row in rows:
        yield ",".join([str(row[":ID"]), str(row[":LABEL"]), *(_cell(row[key]) for key in properties)]) + "\n"


def _cell(value: str | int | float | bool | None) -> str:
    if isinstance(value, str):
        return quoted(value)
    return "" if value is None else repr(value).lower()


def _joins(joint: JointDegrees) -> Iterator[str]:
    """Each pair of classes that edges join, once, from the lower degree."""
    yield ":START_ID(DegreeClass),:END_ID(DegreeClass),:TYPE,edges:long,f:double\n"
    lower, higher = np.nonzero(np.triu(joint.counts))
    edges = joint.counts[lower, higher] // np.where(lower == higher, 2, 1)
    ends = joint.degrees[lower], joint.degrees[higher]
    yield format_rows("%d,%d,JOINS,%d,%r\n", *ends, edges, joint.correlation[lower, higher])
