"""Results on standard output and messages on standard error, all as plain text: no name is ever markup."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TextIO

# Numbers that get typed again, and so are printed without thousands separators.
_IDENTIFIERS = ("seed", "pid")


def say(message: str) -> None:
    """Tell the user something that is not the result."""
    _write(sys.stderr, map(printable, message.splitlines()))


def print_lines(*lines: str) -> None:
    """Print a result in words."""
    _write(sys.stdout, map(printable, lines))


def print_json(value: object) -> None:
    """Print one value of strict JSON, in which NaN and the infinities are null."""
    _write(sys.stdout, [json.dumps(_strict(value), allow_nan=False, default=str)])


def print_result(facts: Mapping[str, object], as_json: bool) -> None:
    """Print a result in the form that the user asked for."""
    if as_json:
        print_json(facts)
    else:
        print_facts({**facts, "shortfall": None} if "shortfall" in facts else facts)  # a warning has said it


def print_by_degree(result: Mapping[str, Any], as_json: bool, columns: Sequence[str] | None = None) -> None:
    """Print a result that has totals and a table ``by_degree``, of which text shows only `columns`."""
    if as_json:
        print_json(result)
        return
    print_facts({key: value for key, value in result.items() if key != "by_degree"})
    print_lines("")
    print_table(result["by_degree"], columns)


def print_facts(facts: Mapping[str, object]) -> None:
    """Print names and values, one pair a line, leaving out those that are None."""
    width = max(map(len, facts))
    shown = {
        key: _cell(value, "" if key in _IDENTIFIERS else ",")
        for key, value in facts.items()
        if value is not None
    }
    print_lines(*(f"{key.replace('_', ' '):<{width}}  {text}" for key, text in shown.items()))


def print_table(rows: Sequence[Mapping[str, object]], columns: Sequence[str] | None = None) -> None:
    """Print rows in aligned columns, numbers to the right. Nothing is cut short."""
    texts = []
    for column in columns or (rows[0] if rows else ()):
        values = [_strict(row[column]) for row in rows]
        cells = [printable(text) for text in (column, *map(_cell, values))]
        numeric = all(isinstance(value, int | float | None) for value in values)
        width = max(map(len, cells))
        texts.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in cells])
    print_lines(*("  ".join(cells).rstrip() for cells in zip(*texts, strict=True)))


def printable(text: str) -> str:
    """The text with control characters spelled out, so that a name cannot steer the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _cell(value: object, thousands: str = "") -> str:
    match _strict(value):
        case None:
            return "-"
        case bool(flag):
            return "yes" if flag else "no"
        case int(count):
            return f"{count:{thousands}}"
        case float(real):
            return f"{real:{thousands}.{6 if abs(real) < 1e5 else 15}g}"
        case list(nested) | dict(nested):
            return json.dumps(nested, ensure_ascii=False, default=str)
        case other:
            return str(other)


def _strict(value: object) -> object:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return value


def _write(stream: TextIO, lines: Iterable[str]) -> None:
    encoding = stream.encoding or "utf-8"
    for line in lines:
        stream.write(line.encode(encoding, "backslashreplace").decode(encoding) + "\n")
    stream.flush()
