"""``triweave load``."""

from __future__ import annotations

from argparse import Namespace

import triweave as tw
from triweave.cli.checks import needs, reading
from triweave.cli.output import print_result
from triweave.cli.progress import Display
from triweave.cli.session import Session
from triweave.cli.target import source_name
from triweave.cli.watching import watch


def run(options: Namespace, display: Display) -> None:
    session, observer = Session(options, display), watch(display)
    needs(options, "name", "replace")
    graph = tw.read(options.file, **reading(options, "file"))
    stored = session.storing(options.name).load(
        graph, options.name, replace=bool(options.replace), stem=source_name(options), observer=observer
    )
    display.end_bars()
    print_result(stored.to_dict(), options.json)
