"""``triweave drop``."""

from __future__ import annotations

from argparse import Namespace

from triweave.cli.output import print_result
from triweave.cli.progress import Display
from triweave.cli.session import Session
from triweave.cli.watching import watch


def run(options: Namespace, display: Display) -> None:
    Session(options, display).holding(f"graph {options.name!r}").drop(options.name, observer=watch(display))
    display.end_bars()
    print_result({"dropped": options.name}, options.json)
