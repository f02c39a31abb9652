"""The Java processes of one Neo4j folder: running, finding and ending them."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from triweave.errors import ServerError
from triweave.server.config import Setup
from triweave.server.files import write_private
from triweave.server.settings import java

_OPENED_PACKAGES = ("java.nio", "java.io", "sun.nio.ch", "java.util.concurrent")
_FLAGS = (
    *(f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in _OPENED_PACKAGES),
    "--enable-native-access=ALL-UNNAMED",
    "-Dio.netty.tryReflectionSetAccessible=true",
    "-Dlog4j2.disable.jmx=true",
    # Batches want throughput, not short pauses: this collector has no background threads that would
    # compete with the builder for a core.
    "-XX:+UseParallelGC",
)

# Recovery after a crash and the checkpoint at shutdown both grow with the data.
_START_SECONDS = 1800
_STOP_SECONDS = 300
_POLL_SECONDS = 0.1
_FULL_DISK_BYTES = 32 << 20


def launch(folder: Path, setup: Setup, jars: Sequence[Path]) -> None:
    """Start a server that outlives this process and its terminal."""
    flags = [f"-Xmx{setup.heap_mb}m", f"-Xms{min(setup.heap_mb, 1024)}m"]
    arguments = [_marker(folder), f"--config-dir={folder / 'conf'}", "--console-mode"]
    with log_file(folder).open("wb") as log:
        child = subprocess.Popen(
            [*_java_command(folder, jars, flags), setup.main_class, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=subprocess.STDOUT,
            cwd=folder,
            env=_environment(folder),
            start_new_session=True,
            creationflags=getattr(subprocess, "DETACHED_PROCESS", 0),
        )
    # Reaps the server if it ends before we do.
    threading.Thread(target=child.wait, daemon=True).start()
    _wait_for(lambda: child.poll() is not None or find(folder) is not None, 10)


def run_admin(folder: Path, jars: Sequence[Path], arguments: Sequence[str], flag: str, cwd: Path) -> None:
    """Run neo4j-admin on the folder's data, with one more flag for Java."""
    done = subprocess.run(
        [*_java_command(folder, jars, [flag]), "org.neo4j.cli.AdminTool", *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        cwd=cwd,
        env=_environment(folder),
        text=True,
        errors="replace",
        check=False,
    )
    if done.returncode:
        raise ServerError(f"neo4j-admin {' '.join(arguments[:2])} failed: {cause_in(done.stdout, folder)}")


def find(folder: Path) -> psutil.Process | None:
    """The folder's server, known by its command line.

    A recorded process id could be stale and belong to a stranger by now, or be missing because the command
    that started the server was killed.
    """
    for pid in psutil.pids():
        with suppress(psutil.Error):
            process = psutil.Process(pid)
            if process.name().startswith("java"):
                command = process.cmdline()
                if _marker(folder) in command and _class_path_argument(folder) in command:
                    return process
    return None


def is_ready(folder: Path) -> bool:
    """Whether the server has announced that it takes connections."""
    return " Started." in _log_text(folder)


def await_ready(folder: Path) -> None:
    """Wait until the server takes connections, or say why it never will."""
    server = find(folder)
    if server is not None:
        if not _wait_for(lambda: is_ready(folder) or _has_ended(server), _START_SECONDS):
            raise ServerError(f"Neo4j did not start within {_START_SECONDS} s; see {log_file(folder)}")
        if not _has_ended(server):
            return
    raise ServerError(f"Neo4j died at start: {cause_in(_log_text(folder), folder)}; see {log_file(folder)}")


def end(server: psutil.Process) -> None:
    """Shut a server down in order, and by force if it will not."""
    for signal in (server.terminate, server.kill):
        try:
            signal()
        except psutil.NoSuchProcess:
            return
        except psutil.AccessDenied:
            raise ServerError(f"another user started this Neo4j (process {server.pid}); ask them") from None
        if _wait_for(lambda: _has_ended(server), _STOP_SECONDS):
            return
    raise ServerError(f"Neo4j (process {server.pid}) does not end, even when killed; check its disk")


def has_clients(server: psutil.Process) -> bool:
    """Whether anything is connected to the server."""
    return any(link.status == psutil.CONN_ESTABLISHED for link in server.net_connections("tcp"))


def log_file(folder: Path) -> Path:
    """What the server has printed since its last start."""
    return folder / "console.log"


def cause_in(output: str, folder: Path) -> str:
    """The line of Java's output that best says what went wrong."""
    # A full disk leaves no room for the message about it.
    if "No space left on device" in output or shutil.disk_usage(folder).free < _FULL_DISK_BYTES:
        return f"the disk that holds {folder} is full"
    lines = [line.strip() for line in output.splitlines() if line.strip() and not line[0].isspace()]
    lines = [line for line in lines if not line.startswith(("WARNING", "Picked up", "Run with"))]
    causes = [line.removeprefix("Caused by: ") for line in lines if line.startswith("Caused by")]
    errors = [line for line in lines if re.search(r"ERROR|Exception|Error:|Unrecognized|Could not", line)]
    return (causes[-1:] or errors[:1] or lines[-1:] or ["it printed nothing"])[0][:400].rstrip(".")


def _marker(folder: Path) -> str:
    return f"--home-dir={folder}"


def _class_path_argument(folder: Path) -> str:
    return f"@{folder / 'conf' / 'class-path'}"


def _java_command(folder: Path, jars: Sequence[Path], flags: Sequence[str]) -> list[str]:
    """The class path goes through a file: it is too long for a command line on Windows."""
    argument = _class_path_argument(folder)
    class_path = os.pathsep.join(map(str, jars)).replace("\\", "\\\\").replace('"', '\\"')
    write_private(Path(argument[1:]), f'-cp "{class_path}"\n')
    return [java(), *_FLAGS, *flags, argument]


def _environment(folder: Path) -> dict[str, str]:
    """Ours, without the variables that belong to another Neo4j or can hold a password."""
    kept = {key: value for key, value in os.environ.items() if not key.startswith(("NEO4J_", "TRIWEAVE_"))}
    return kept | {"NEO4J_HOME": str(folder), "NEO4J_CONF": str(folder / "conf")}


def _log_text(folder: Path) -> str:
    try:
        return log_file(folder).read_text(errors="replace")
    except FileNotFoundError:
        return ""


def _has_ended(process: psutil.Process) -> bool:
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def _wait_for(condition: Callable[[], bool], seconds: float) -> bool:
    for _ in range(round(seconds / _POLL_SECONDS)):
        if condition():
            return True
        time.sleep(_POLL_SECONDS)
    return False
