"""``triweave export``."""

from __future__ import annotations

from argparse import Namespace

from triweave.cli.checks import check_files
from triweave.cli.output import print_result
from triweave.cli.progress import Display
from triweave.cli.session import Session


def run(options: Namespace, display: Display) -> None:
    check_files(options, options.format)
    stored = Session(options, display).holding(f"graph {options.name!r}").graph(options.name)
    stored.export(options.out, options.format)
    display.end_bars()
    result = {"name": stored.name, "vertices": stored.vertices, "edges": stored.edges, "out": options.out}
    print_result(result, options.json)
