"""What the user sees on standard error while a command works."""

from __future__ import annotations

import logging
import sys
import time
import warnings
from contextlib import ExitStack
from typing import TYPE_CHECKING, Self

from triweave.cli.output import say
from triweave.errors import TriweaveWarning

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

# In a log file, a long step shows a sign of life this often.
_QUIET_SECONDS = 10


class Display(ExitStack):
    """Shows the library's log and warnings, and progress: as bars on a terminal, else as a line a step."""

    def __init__(self, verbose: bool = False) -> None:
        super().__init__()
        self.verbose = verbose
        self._bars: Progress | None = None
        self._tasks: dict[str, TaskID] = {}
        self._finished: set[str] = set()
        self._last_line = time.monotonic()

    def __enter__(self) -> Self:
        log, handler = logging.getLogger("triweave"), _LogLines()
        self.callback(log.setLevel, log.level)
        self.callback(log.removeHandler, handler)
        log.setLevel(logging.INFO)
        log.addHandler(handler)
        self.enter_context(warnings.catch_warnings())
        warnings.simplefilter("always", TriweaveWarning)
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
        self.callback(self.end_bars)
        return self

    def show(self, step: str, fraction: float, remark: str = "") -> None:
        """`fraction` of the step is done."""
        if not sys.stderr.isatty():
            self._show_line(step, fraction, remark)
            return
        bars = self._bars = self._bars or _start_bars()
        if step not in self._tasks:
            self._tasks[step] = bars.add_task(step, total=1.0, remark="")
        bars.update(self._tasks[step], completed=fraction, remark=remark)

    def download(self, name: str, done: int, total: int) -> None:
        """Progress in fetching jars."""
        self.show(name, done / total, f"{done} of {total} jars")

    def end_bars(self) -> None:
        """Leave the bars as they stand. Call this before printing a result."""
        if self._bars:
            self._bars.stop()
        self._bars, self._tasks = None, {}

    def _show_line(self, step: str, fraction: float, remark: str) -> None:
        now = time.monotonic()
        if step not in self._finished and (fraction >= 1 or now - self._last_line > _QUIET_SECONDS):
            say(f"{step}: {'done' if fraction >= 1 else f'{fraction:.0%}'}{remark and ', ' + remark}")
            self._last_line = now
        if fraction >= 1:
            self._finished.add(step)


class _LogLines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


def _start_bars() -> Progress:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    bars = Progress(
        TextColumn("{task.description:<12}", markup=False),
        BarColumn(24),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[remark]}", markup=False),
        # Lines written meanwhile pass through this console on their way above the bars.
        console=Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True),
        redirect_stdout=False,
        refresh_per_second=5,
    )
    bars.start()
    return bars
