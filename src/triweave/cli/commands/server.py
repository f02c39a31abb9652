"""``triweave server``."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import asdict

from triweave.cli.output import print_facts, print_json, print_lines, say
from triweave.cli.progress import Display
from triweave.server import LocalServer


def run(options: Namespace, display: Display) -> None:
    server = LocalServer()
    match options.action:
        case "env":
            variables = server.credentials().environment()
            if options.json:
                print_json(variables)
            else:
                print_lines(*(f"{key}={value}" for key, value in variables.items()))
            return
        case "start":
            features = {key: getattr(options, key) for key in ("gds", "browser", "heap", "port")}
            server.start(**features, progress=display.download)
            if options.browser:
                say("Open the browser address below, and log in with what `triweave server env` prints.")
        case "stop":
            if not server.stop():
                say("The local Neo4j was not running.")
        case "import":
            server.bulk_import(options.folder, progress=display.download)
            say("Imported. Start the server with `triweave server start`.")
    display.end_bars()
    status = server.status()
    if options.json:
        print_json({"running": status.running} | asdict(status))
    else:
        print_facts(asdict(status) | {"gds": status.gds or None})
