"""``triweave measure``."""

from __future__ import annotations

from argparse import Namespace

import triweave as tw
from triweave.cli.checks import check_files, needs, one_of, reading
from triweave.cli.output import print_by_degree
from triweave.cli.progress import Display
from triweave.cli.session import Session
from triweave.cli.target import source_name
from triweave.cli.watching import watch


def run(options: Namespace, display: Display) -> None:
    watch(display)
    needs(options, "label", "type")
    needs(options, "type", "label")
    missing = "nothing to measure; give a FILE, --name NAME, or --label L --type T"
    source = one_of(options, "file", "name", "label", missing=missing)
    read_options = reading(options, "file")
    check_files(options)
    if source == "file":
        measures = tw.measure(options.file, **read_options)
    else:
        what = f"graph {options.name!r}" if source == "name" else f"label {options.label!r}"
        database = Session(options, display).holding(what)
        measures = database.measure(options.name, label=options.label, type=options.type)
    if options.save_target is not None:
        tw.Target(measures.joint, measures.clustering).save(options.save_target)
    if options.report is not None:
        tw.write_report(options.report, measures, title=options.name or source_name(options))
    display.end_bars()
    print_by_degree(measures.to_dict(), options.json)
