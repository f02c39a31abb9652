"""Edge lists: SNAP, KONECT, CSV, TSV, and the exports of STRING, BioGRID and Gephi."""

from __future__ import annotations

import re
import warnings
from dataclasses import dataclass, field

import numpy as np

from triweave.arrays import Ints
from triweave.errors import TriweaveWarning
from triweave.formats import adjacency, frames, konect
from triweave.formats.delimited import without_formula_guard
from triweave.formats.dialect import DELIMITER_NAMES, NUMBER
from triweave.formats.fields import BLANKS, Rows, split_all
from triweave.formats.findings import Findings, Hints, counted
from triweave.formats.layout import Layout, find_layout, sample, without_remark
from triweave.formats.names import NameCodes, coded_graph, is_whole, joined
from triweave.formats.numbered import whole_value
from triweave.formats.text import Source, shown
from triweave.graph import Graph

_SNAP_COUNTS = re.compile(rb"^#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})", re.MULTILINE | re.IGNORECASE)
_SAYS_DIRECTED = re.compile(rb"^#\s*Directed", re.MULTILINE | re.IGNORECASE)
# Rows of an unusual width that are looked at one by one, in each block.
_ODD_ROWS_CHECKED = 100
# Spaces that come along with text pasted from a web page.
_INVISIBLE = "\u00a0\u200b\u202f"


@dataclass
class _Table:
    """The edges of a table, gathered block by block."""

    source: Source
    hints: Hints
    layout: Layout
    trusts_widths: bool
    codes: NameCodes = field(default_factory=NameCodes)
    parts: list[Ints] = field(default_factory=list)
    first_row: list[str] = field(default_factory=list)
    last_row: list[str] = field(default_factory=list)
    first_line: int = 1
    last_line: int = 1
    comments: int = 0

    def add(self, rows: Rows) -> None:
        rows = self._without_comments(rows.where((rows.lines >= self.layout.first_line) & (rows.widths > 0)))
        rows = self._without_repeated_header(rows)
        if not len(rows):
            return
        if not self.parts:
            self.first_row, self.first_line = rows.cells(0), int(rows.lines[0])
        self.last_row, self.last_line = rows.cells(len(rows) - 1), int(rows.lines[-1])
        self._refuse(rows, rows.widths <= max(self.layout.ends), "expected two vertices")
        fields = rows.first[:, None] + self.layout.ends
        self._refuse(rows, rows.starts[fields] == rows.ends[fields], "expected two vertices")
        is_open = (rows.data[rows.starts[fields]] == ord('"')) & ~rows.quoted[fields]
        self._refuse(rows, is_open, "expected a closing quote at the end of the name")
        if not self.trusts_widths:
            self._check_widths(rows)
        self.parts.append(self.codes.of(rows, fields.ravel()).reshape(-1, 2))

    def _refuse(self, rows: Rows, faulty: np.ndarray, expected: str) -> None:
        if faulty.any():
            row = np.argwhere(faulty)[0, 0]
            found = shown(self.layout.delimiter.join(rows.cells(row)))
            separated = f"separated by {DELIMITER_NAMES[self.layout.delimiter]}"
            raise self.source.error(rows.lines[row], f"{expected} (columns {separated}), but found {found}")

    def _without_comments(self, rows: Rows) -> Rows:
        is_comment = rows.begin_with(b"#%")
        if self.layout.marks_are_names and is_comment.any():
            after_mark = rows.data[rows.starts[rows.first] + is_comment]
            is_comment &= (rows.widths != self.layout.width) | (after_mark <= ord(" "))
        self.comments += int(is_comment.sum())
        return rows.where(~is_comment)

    def _without_repeated_header(self, rows: Rows) -> Rows:
        """Files that were joined end to end have their header more than once."""
        header = self.layout.header
        if len(header) <= max(self.layout.ends) or self.hints.header:
            return rows
        is_header = rows.widths == len(header)
        for place in self.layout.ends:
            name = np.frombuffer(header[place].encode(), np.uint8)
            alike = np.flatnonzero(is_header)
            fields = rows.first[alike] + place
            is_header[alike] = rows.ends[fields] - rows.starts[fields] == len(name)
            starts = rows.starts[fields[is_header[alike]]]
            is_header[is_header] = (rows.data[starts[:, None] + np.arange(len(name))] == name).all(axis=1)
        return rows.where(~is_header)

    def _check_widths(self, rows: Rows) -> None:
        """Rows of many lengths may be lists of neighbours, or hold names that were cut at a delimiter."""
        layout = self.layout
        for row in np.flatnonzero(rows.widths != layout.width)[:_ODD_ROWS_CHECKED]:
            cells = without_remark(rows.cells(row), layout.delimiter)
            if len(cells) == layout.width or (layout.header and len(cells) < layout.width):
                continue
            if rows.lines[row] == self.first_line and len(cells) <= 3 and all(map(is_whole, cells)):
                continue  # It may be a line of counts, which only the whole file can show.
            longer = cells if len(cells) > layout.width else self.last_row
            after = longer[max(layout.ends) + 1 :][:1]
            if layout.is_numeric:
                could_be_vertex = any(map(is_whole, after)) and min(len(cells), layout.width) == 2
                could_be_vertex &= not layout.header
            else:
                could_be_vertex = any(cell and not NUMBER.fullmatch(cell) for cell in after)
                could_be_vertex &= len(cells) > layout.width or layout.delimiter == BLANKS
            if could_be_vertex:
                raise self.source.error(
                    rows.lines[row],
                    f"expected {layout.width} columns as on other lines, but found {len(cells)} in "
                    f"{shown(layout.delimiter.join(cells))}; put names that hold "
                    f"{DELIMITER_NAMES[layout.delimiter]} in quotes, pass --format adjlist if lines list "
                    "neighbours, or pass --columns 1,2 to ignore the rest",
                )


def announces_itself(source: Source) -> bool:
    """Whether a file has the comments of KONECT or SNAP, whatever its extension."""
    return bool(konect.find_kind(source) or _SNAP_COUNTS.search(source.head))


def read(source: Source, hints: Hints) -> Findings:
    """Each row is an edge between two names."""
    delimiter, first_rows = sample(source, hints)
    if hints == Hints() and adjacency.is_matrix(first_rows, is_whole_file=source.is_short):
        return adjacency.read_matrix(source, hints)
    kind = konect.find_kind(source)
    layout = find_layout(source, hints, delimiter, first_rows)
    table = _Table(source, hints, layout, trusts_widths=hints.columns is not None or kind is not None)
    for rows in split_all(source.blocks(), delimiter):
        table.add(rows)
    pairs, texts = joined(table.parts), table.codes.texts()
    if not len(pairs) and not layout.header:
        raise source.error(None, "it has no edges")
    if not source.ends_with_newline and len(table.last_row) < min(layout.width, len(table.first_row) - 1):
        raise source.error(table.last_line, f"expected {layout.width} columns; the file is cut short")
    details, ignored = _describe(table)
    counts = _leading_counts(table, pairs, texts)
    if counts:
        pairs = pairs[1:]
        details.append(f"line {table.first_line} holds counts")
    texts = _tidied(texts, pairs, layout, details)
    if kind and not texts and hints.format in (None, "konect"):
        graph = konect.graph_of(source, kind, pairs, counts, table.last_line)
        details += ["each column numbers its own vertices"] * kind.is_bipartite
        return Findings(graph, "a KONECT edge list", details, kind.is_directed, ignored=ignored)
    _check_counts(table, len(pairs))
    first_pair = pairs[:1]
    graph = coded_graph(pairs, texts)
    _check_first_row(table, graph, first_pair)
    return Findings(graph, "an edge list", details, bool(_SAYS_DIRECTED.search(source.head)), ignored=ignored)


def _describe(table: _Table) -> tuple[list[str], list[str]]:
    """How the table was read, and what was dropped with its other columns."""
    layout = table.layout
    if len(layout.header) > max(layout.ends):
        columns, dropped = frames.describe(layout.header, layout.ends)
    else:
        columns = f"no header; columns {layout.ends[0] + 1} and {layout.ends[1] + 1}"
        dropped = [f"weights or other data in {counted(layout.width - 2, 'more column')}"] * (
            layout.width > 2
        )
    details = [f"separated by {DELIMITER_NAMES[layout.delimiter]}", columns]
    if layout.titles:
        title = shown(" ".join(layout.titles[0].cells))
        details.append(f"skipped {counted(len(layout.titles), 'line')} at the top, from {title}")
    if table.comments:
        details.append(f"skipped {counted(table.comments, 'comment')} among the edges")
    return details, dropped


def _leading_counts(table: _Table, pairs: Ints, texts: list[str]) -> list[int]:
    """The first row, if it is not an edge but the numbers of vertices and edges, in some order."""
    cells, layout = table.first_row, table.layout
    if layout.header or table.hints.header is False or len(pairs) < 2 or len(cells) > 3:
        return []
    if not all(map(is_whole, cells)) or layout.ends != (0, 1):
        return []
    numbers, rest = [int(cell) for cell in cells], pairs[1:]
    if len(cells) > layout.width and (numbers[0] == numbers[1] or numbers[1] == numbers[2]):
        declared = numbers[2] if numbers[0] == numbers[1] else numbers[0]
        if declared > len(rest) and min(numbers) >= rest.max():
            problem = (
                f"expected {declared:,} edges as line {table.first_line} declares, but found {len(rest):,}"
            )
            raise table.source.error(table.last_line, f"{problem}; pass --header to read the file as it is")
    if len(rest) not in numbers:
        return []
    sizes = numbers.copy()
    sizes.remove(len(rest))
    top = len(texts) or int(rest.max())
    if len(cells) != layout.width and max(sizes) >= top:
        return numbers
    if max(sizes) not in (top, top + 1) or (len(sizes) == 2 and sizes[0] != sizes[1]):
        return []
    if len(rest) > top + 1 or texts:
        return numbers
    if len(rest) < 10:
        return []  # In a tiny file the numbers agree by chance.
    raise table.source.error(
        table.first_line,
        f"{shown(' '.join(cells))} may be an edge, or the numbers of vertices and edges; "
        "pass --header to skip it, or --no-header to keep it",
    )


def _check_counts(table: _Table, edges: int) -> None:
    """Hold the number of rows against what the top of the file promises."""
    alone = [row for row in table.layout.titles if len(row.cells) == 1 and is_whole(row.cells[0])]
    if alone and not table.layout.header and len(alone) > 2:
        raise table.source.error(alone[0].line, f"expected two vertices, but found {alone[0].cells[0]!r}")
    declared = _SNAP_COUNTS.search(table.source.head)
    # People cut samples from SNAP's files and keep the comments, so this is no error.
    if declared and int(declared[1]) not in (edges, 2 * edges) and int(declared[1]) > edges:
        warnings.warn(
            f"{table.source.name} declares {int(declared[1]):,} edges, but ends on line {table.last_line} "
            f"after {edges:,}; it may be cut short",
            TriweaveWarning,
            stacklevel=2,
        )


def _tidied(texts: list[str], pairs: Ints, layout: Layout, details: list[str]) -> list[str]:
    """Undo what saving did to names."""
    if not texts:
        return texts
    is_text = pairs < 0
    # numpy and pandas write 7 as 7.0 or 7.000e+00, a whole column at a time.
    if is_text.all(axis=0).any() and all("." in text and whole_value(text) is not None for text in texts):
        details.append("names such as 7.0 read as 7")
        return [str(whole_value(text)) for text in texts]
    if layout.is_numeric and (word := next((text for text in texts if not NUMBER.fullmatch(text)), None)):
        details.append(f"most names are numbers, but not {shown(word)}")
    texts = [text if text.isascii() else text.strip(_INVISIBLE) or text for text in texts]
    return list(map(without_formula_guard, texts)) if layout.delimiter in ",;" else texts


def _check_first_row(table: _Table, graph: Graph, first_pair: Ints) -> None:
    """Refuse a first row that could as well be a header: two words that appear nowhere else."""
    layout = table.layout
    if layout.header or table.hints.header is not None or graph.names is None:
        return
    # Spreadsheets nearly always have a header; in other small files a lone pair means nothing.
    if len(graph.edges) < (3 if layout.delimiter in ",;" else 20) or (graph.degrees[first_pair] != 1).any():
        return
    names = graph.names[first_pair[0]].tolist()
    if any(len(name) < 2 or re.search(r"\d\d|^\d", name) for name in names):
        return
    if (graph.degrees[graph.edges] == 1).all(axis=1).mean() < 0.5:
        raise table.source.error(
            table.first_line,
            f"{shown(names[0])} and {shown(names[1])} appear nowhere else, so they may be a header or an edge; "
            "pass --header or --no-header",
        )
