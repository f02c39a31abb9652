"""The command line: arguments in, tables and progress bars out."""

from __future__ import annotations

import atexit
import errno
import gc
import importlib
import os
import sys
from collections.abc import Sequence

from triweave.cli.arguments import parse
from triweave.cli.output import say
from triweave.cli.progress import Display
from triweave.errors import InputError, TriweaveError


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. The status is 0 when done, 2 for bad input, 130 if interrupted, and else 1."""
    if arguments is None:
        _spare_the_collector()
    try:
        options = parse(arguments)
        command = importlib.import_module(f"triweave.cli.commands.{options.command}")
        with Display(verbose=options.verbose) as display:
            command.run(options, display)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has seen enough, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (Exception, KeyboardInterrupt) as error:
        if os.environ.get("TRIWEAVE_DEBUG"):
            raise
        status, message = _explain(error)
        for line in (message, *getattr(error, "__notes__", ())):
            say(line)
        return status
    return 0


def _spare_the_collector() -> None:
    """Loading numba makes many objects that live until exit; walking them takes a third of a short run."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def _explain(error: BaseException) -> tuple[int, str]:
    match error:
        # Compiled code and extension modules wrap an interrupt in an error of their own.
        case KeyboardInterrupt() | Exception(__cause__=KeyboardInterrupt()):
            return 130, "Interrupted."
        case TriweaveError():
            return 2 if isinstance(error, InputError) else 1, f"error: {error}"
        case MemoryError():
            return 1, "error: out of memory; build with --engine neo4j and a smaller --window, or free some"
        case OSError(errno=errno.ENOSPC | errno.EDQUOT):
            return 1, "error: the disk is full; free some space, or write somewhere else"
        case OSError(filename=str(name), strerror=str(reason)):
            return 1, f"error: cannot use {name}: {reason}"
        case _:
            return 1, f"error: unexpected {type(error).__name__}: {error}; TRIWEAVE_DEBUG=1 shows where"
