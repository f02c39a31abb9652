"""The target file: versioned JSON with one table row a line, for people to read and edit."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from triweave.arrays import Floats
from triweave.errors import FormatError, TargetError
from triweave.measures import JointDegrees
from triweave.measures.joint import edges_by_cell
from triweave.targets.feasibility import MAX_EDGES, check_class_count, check_size
from triweave.targets.model import Model

FORMAT = "triweave-target"
VERSION = 1

_KEYS = ("format", "version", "comment", "keep", "isolated", "degrees", "joint")
_DEGREE_KEYS = ("degree", "vertices", "clustering")
_JOINT_KEYS = ("j", "k", "edges")


def format_target(joint: JointDegrees, clustering: Floats | None, keep: str) -> str:
    """The text of a target file. Floats are written with all their digits, so they come back the same."""
    degrees = joint.degrees.tolist()
    columns = [degrees, joint.class_sizes.tolist(), *([] if clustering is None else [clustering.tolist()])]
    classes = (json.dumps(dict(zip(_DEGREE_KEYS, row, strict=False))) for row in zip(*columns, strict=True))
    edges = edges_by_cell(joint.counts)
    cells = zip(np.argwhere(edges).tolist(), edges[edges > 0].tolist(), strict=True)
    joins = (f'{{"j": {degrees[j]}, "k": {degrees[k]}, "edges": {count}}}' for (j, k), count in cells)
    return (
        f'{{\n  "format": "{FORMAT}",\n  "version": {VERSION},\n  "keep": "{keep}",\n'
        f'  "isolated": {joint.isolated},\n  "degrees": {_lines(classes)},\n  "joint": {_lines(joins)}\n}}\n'
    )


def _lines(rows: Iterable[str]) -> str:
    return "[" + ",".join(f"\n    {row}" for row in rows) + "\n  ]"


def parse_target(text: str, origin: str) -> tuple[JointDegrees, Floats | None, str | None]:
    """The joint degree counts, c(k) and what to keep. `Target` checks that a graph can have them."""
    try:
        document = _document(text)
        classes = _classes(document)
        isolated = _whole(document.get("isolated", 0), '"isolated"')
        if 0 in classes:
            isolated = _isolated(document, classes.pop(0))
        keep = None if document.get("keep") is None else "".join(str(document["keep"]).lower().split())
        if "joint" in document:
            joint = _joint(document, classes, isolated)
        else:
            joint = _joint_for_degrees(classes, isolated, keep)
            clustered = any("clustering" in row for row in classes.values())
            keep = keep or ("degrees+clustering" if clustered else "degrees")
        wanted = keep is None or keep.endswith("clustering")
        return joint, _clustering(joint, classes, keep is not None) if wanted else None, keep
    except FormatError as error:
        raise FormatError(f"{origin}: {error}") from None


def _document(text: str) -> dict[str, Any]:
    if not text.strip():
        raise FormatError("it is empty; write a target with: triweave measure FILE --save-target FILE.json")
    try:
        document = json.loads(text.lstrip("\ufeff"), object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise FormatError(
            f"line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}); "
            "look for a missing comma, one after a last row, or a comment. For a network, use --like"
        ) from None
    except FormatError:
        raise
    except (RecursionError, ValueError):
        raise FormatError("it nests too deeply, or holds too long a number, to be a target file") from None
    if not isinstance(document, dict) or str(document.get("format", FORMAT)).strip().lower() != FORMAT:
        raise FormatError(f'a target file is a JSON object with "format": "{FORMAT}"')
    if "version" not in document:
        raise FormatError(f'"version" is missing; if this is a target file, add "version": {VERSION}')
    version = _whole(document["version"], '"version"', 1)
    if version > VERSION:
        raise FormatError(
            f"it is a target file of version {version}, newer than the version {VERSION} that this release "
            "reads; upgrade triweave"
        )
    _check_keys(document, _KEYS, "the file")
    return document


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Keys in any letter case. JSON would let the last of two equal keys win in silence."""
    fields = {key.strip().lower(): value for key, value in pairs}
    if len(fields) < len(pairs):
        raise FormatError(f"a key appears twice in {_shown(dict(pairs))}; keep one")
    return fields


def _shown(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 80 else text[:77] + "..."


def _check_keys(fields: dict[str, Any], known: tuple[str, ...], where: str) -> None:
    for key in fields:
        if key not in known:
            raise FormatError(f"{where} has the unknown key {_shown(key)}; its keys are {', '.join(known)}")


def _rows(
    document: dict[str, Any], table: str, keys: tuple[str, ...]
) -> Iterable[tuple[str, dict[str, Any]]]:
    rows = document.get(table, [])
    if not isinstance(rows, list):
        raise FormatError(f'"{table}" must be a list of rows with the keys {", ".join(keys)}')
    for number, row in enumerate(rows, 1):
        where = f'row {number} of "{table}"'
        if not isinstance(row, dict):
            raise FormatError(
                f"{where} is {_shown(row)}, but must be an object with the keys {', '.join(keys)}"
            )
        _check_keys(row, keys, where)
        yield where, {key: value for key, value in row.items() if value is not None}


def _whole(value: object, what: str, least: int = 0) -> int:
    if isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,18}\s*", value):
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or not value >= least or value % 1:
        found = "missing" if value is None else _shown(value)
        raise FormatError(f"{what} must be a whole number from {least} up, but is {found}")
    if value > MAX_EDGES:
        raise FormatError(
            f"{what} is {_shown(value)}, more than any graph can have; the most is {MAX_EDGES:,}"
        )
    return int(value)


def _classes(document: dict[str, Any]) -> dict[int, dict[str, Any]]:
    classes: dict[int, dict[str, Any]] = {}
    for where, row in _rows(document, "degrees", _DEGREE_KEYS):
        degree = _whole(row.get("degree"), f'"degree" in {where}')
        if classes.setdefault(degree, row) is not row:
            raise FormatError(f"{where} lists degree {degree} again; keep one row for each degree")
    return classes


def _vertices(row: dict[str, Any]) -> int:
    return _whole(row.get("vertices"), f'"vertices" of degree {row["degree"]}')


def _isolated(document: dict[str, Any], row: dict[str, Any]) -> int:
    if document.get("isolated", 0) not in (0, _vertices(row)):
        raise FormatError('"isolated" and the row for degree 0 differ; keep one of them')
    return _vertices(row)


def _joint(document: dict[str, Any], classes: dict[int, dict[str, Any]], isolated: int) -> JointDegrees:
    cells: dict[tuple[int, int], int] = {}
    for where, row in _rows(document, "joint", _JOINT_KEYS):
        j, k = sorted(_whole(row.get(key), f'"{key}" in {where}', 1) for key in "jk")
        if (j, k) in cells:
            raise FormatError(
                f"{where} lists degree {j} and degree {k} again; list each pair once, either way"
            )
        cells[j, k] = _whole(row.get("edges"), f'"edges" between degree {j} and degree {k}')
    cells = {pair: edges for pair, edges in cells.items() if edges}
    pairs = np.array(list(cells), np.int64).reshape(-1, 2)
    degrees = np.unique(pairs)
    check_class_count(len(degrees))
    one_way = np.zeros((len(degrees), len(degrees)), np.int64)
    one_way[tuple(np.searchsorted(degrees, pairs).T)] = list(cells.values())
    joint = JointDegrees(degrees, one_way + one_way.T, isolated)
    stubs = dict(zip(degrees.tolist(), joint.stubs.tolist(), strict=True))
    for degree, row in classes.items():
        ends = stubs.get(degree, 0)
        if "vertices" in row and (needed := degree * _vertices(row)) != ends:
            other = "" if ends % degree else f', or set "vertices" to {ends // degree}'
            raise TargetError(
                f'degree {degree} has {_vertices(row):,} vertices and so {needed:,} edge ends, but "joint" '
                f"gives it {ends:,}; make its edges add up to {needed:,} ends{other}"
            )
    return joint


def _joint_for_degrees(classes: dict[int, dict[str, Any]], isolated: int, keep: str | None) -> JointDegrees:
    """Some J with these degrees, the same each time, for a file that lists none."""
    if not classes or (keep or "").startswith("joint"):
        raise FormatError(
            'the table "joint" is missing; only a target that keeps just "degrees" does without'
        )
    table = {0: isolated} | {degree: _vertices(classes[degree]) for degree in sorted(classes)}
    nodes = sum(table.values())
    check_size(nodes, sum(degree * size for degree, size in table.items()) // 2)
    return Model(nodes, np.array(list(table)), np.array(list(table.values()), np.float64), exact=True).draw(0)


def _clustering(joint: JointDegrees, classes: dict[int, dict[str, Any]], stated: bool) -> Floats | None:
    given = {degree: row["clustering"] for degree, row in classes.items() if "clustering" in row}
    if not given and not stated:
        return None
    return np.array([_fraction(({1: 0} | given).get(degree), degree) for degree in joint.degrees.tolist()])


def _fraction(value: object, degree: int) -> float:
    try:
        # Nobody writes a thousands separator in a number up to 1, so a comma is a decimal one.
        return float(str(value).replace(",", "."))
    except ValueError:
        found = "missing" if value is None else _shown(value)
        raise FormatError(
            f'"clustering" of degree {degree} must be a number from 0 to 1, but is {found}'
        ) from None
