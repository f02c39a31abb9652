"""``triweave list``."""

from __future__ import annotations

from argparse import Namespace

from triweave.cli.output import print_json, print_table, say
from triweave.cli.progress import Display
from triweave.cli.session import Session


def run(options: Namespace, display: Display) -> None:
    session = Session(options, display)
    graphs = [] if session.is_unborn else [entry._asdict() for entry in session.database.list()]
    display.end_bars()
    if options.json:
        print_json(graphs)
    elif graphs:
        print_table(graphs)
    else:
        say("No graphs are stored yet; make one with `triweave generate` or `triweave load`.")
