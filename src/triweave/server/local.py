"""The local server of one home."""

from __future__ import annotations

import json
import logging
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Literal

from triweave.errors import InputError, ServerError
from triweave.server import jars, process, settings
from triweave.server.config import HOST, Setup, free_port
from triweave.server.files import disk_faults, locked, write_private
from triweave.server.jars import DownloadProgress
from triweave.server.settings import PINNED, VERSIONS, setting

_log = logging.getLogger("triweave.server")

_USER = _DATABASE = "neo4j"
_IMPORT_ARGUMENTS = "import.args"


@dataclass(frozen=True)
class Credentials:
    """How to reach a database. The password stays out of the repr, and so out of tracebacks and logs."""

    uri: str
    user: str
    password: str = field(repr=False)
    database: str | None = None

    def environment(self) -> dict[str, str]:
        """The same, as the four NEO4J_ variables."""
        names = ("NEO4J_URI", "NEO4J_USERNAME", "NEO4J_PASSWORD", "NEO4J_DATABASE")
        return dict(zip(names, (self.uri, self.user, self.password, self.database or ""), strict=True))


@dataclass(frozen=True)
class Status:
    """What a home's server is doing. The fields from `pid` on describe a live process."""

    state: Literal["stopped", "starting", "running"]
    home: str
    version: str
    pid: int | None = None
    uri: str | None = None
    browser: str | None = None
    gds: bool = False
    heap_mb: int | None = None

    @property
    def running(self) -> bool:
        """Whether it takes connections."""
        return self.state == "running"


class LocalServer:
    """A Neo4j Community on loopback, with its data in `home`. It keeps running when Python ends.

    `version` and `cypher` (the default language, "5" or "25") are fixed when a home is first started. All
    three default to TRIWEAVE_HOME, TRIWEAVE_NEO4J_VERSION and TRIWEAVE_CYPHER.
    """

    def __init__(
        self,
        home: str | os.PathLike[str] | None = None,
        version: str | None = None,
        cypher: str | None = None,
    ) -> None:
        self.home = Path(home or settings.default_home()).expanduser().resolve()
        # A folder of our own can be made private; the home may be one that the user shares.
        self._folder = self.home / "neo4j"
        last = self._last_setup()
        self.version = version or setting("NEO4J_VERSION") or (last.version if last else PINNED)
        self.cypher = str(cypher or setting("CYPHER") or (last.cypher if last else "5"))

    @property
    def has_data(self) -> bool:
        """Whether the home holds a database."""
        return (self._folder / "data" / "databases" / _DATABASE).exists()

    def start(
        self,
        *,
        gds: bool = False,
        browser: bool = False,
        heap: str | None = None,
        port: int | None = None,
        progress: DownloadProgress | None = None,
    ) -> Credentials:
        """Make sure that a server runs with at least these features, and wait until it takes connections.

        A running server that lacks one is restarted, unless something is connected to it.
        """
        self._check_choices(gds, port)
        heap_mb = settings.heap_mb(heap)
        with self._exclusive():
            server, last = process.find(self._folder), self._last_setup()
            if server and last:
                process.await_ready(self._folder)
                setup = last.with_more(gds, browser, heap_mb if heap else None, port)
                if setup == last:
                    return self.credentials()
                if process.has_clients(server):
                    raise ServerError(
                        "the local Neo4j runs with other options and is in use; "
                        "run `triweave server stop` when it is free, then start it again"
                    )
            else:
                setup = self._fresh_setup(heap_mb, port, browser).with_more(gds)
            class_path = self._install(setup, progress)
            if server:
                _log.info("Restarting the local Neo4j with the new options.")
                process.end(server)
            # Another program may have taken the port during the download.
            self._launch(replace(setup, port=free_port(setup.port, insist=port is not None)), class_path)
        credentials = self.credentials()
        _log.info(
            "A local Neo4j runs at %s, and keeps running. Query it with `triweave query`, "
            "get its login with `triweave server env`, stop it with `triweave server stop`.",
            credentials.uri,
        )
        return credentials

    def stop(self) -> bool:
        """Shut the server down, keeping its data. Returns whether one was running."""
        if not self._folder.is_dir():
            return False
        with self._exclusive():
            server = process.find(self._folder)
            if server:
                process.end(server)
        return server is not None

    def status(self) -> Status:
        """What the server is doing. This starts nothing and writes nothing."""
        server, setup = process.find(self._folder), self._last_setup()
        if server is None or setup is None:
            return Status("stopped", str(self.home), setup.version if setup else self.version)
        uri = f"bolt://{HOST}:{setup.port}"
        browser = f"http://{HOST}:{setup.browser_port}/browser/" if setup.browser_port else None
        state: Literal["running", "starting"] = "running" if process.is_ready(self._folder) else "starting"
        return Status(
            state, str(self.home), setup.version, server.pid, uri, browser, setup.gds, setup.heap_mb
        )

    def credentials(self) -> Credentials:
        """The login of the running server."""
        uri = self.status().uri
        if uri is None:
            raise ServerError("the local Neo4j is not running; start it with `triweave server start`")
        with disk_faults(self.home, "TRIWEAVE_HOME"):
            return Credentials(uri, _USER, (self._folder / "password").read_text().strip(), _DATABASE)

    def bulk_import(self, folder: str | os.PathLike[str], progress: DownloadProgress | None = None) -> None:
        """Run Neo4j's bulk importer on a folder exported in the format ``neo4j``.

        The importer makes a whole database, so the home must hold none yet.
        """
        self._check_choices()
        source = Path(folder).expanduser().resolve()
        if not (source / _IMPORT_ARGUMENTS).is_file():
            raise InputError(
                f"{folder} has no {_IMPORT_ARGUMENTS}; write one with `triweave export --format neo4j`"
            )
        with self._exclusive():
            if self.has_data or process.find(self._folder):
                raise InputError(
                    f"the bulk importer would replace the database in {self.home}; "
                    "set TRIWEAVE_HOME to a new folder, or add the graph with `triweave load`"
                )
            setup = self._fresh_setup(settings.heap_mb())
            class_path = self._install(setup, progress)
            self._configure(setup)
            _log.info("Importing %s into %s.", folder, self.home)
            report = f"--report-file={self._folder / 'import.report'}"
            arguments = ["database", "import", "full", _DATABASE, report, f"@{_IMPORT_ARGUMENTS}"]
            try:
                process.run_admin(self._folder, class_path, arguments, f"-Xmx{setup.heap_mb}m", source)
            except BaseException:
                for kind in ("databases", "transactions"):
                    shutil.rmtree(self._folder / "data" / kind / _DATABASE, ignore_errors=True)
                raise

    def _check_choices(self, gds: bool = False, port: int | None = None) -> None:
        if self.version not in VERSIONS:
            raise InputError(f"the local Neo4j can be {', '.join(VERSIONS)}, but not {self.version!r}")
        languages = ("5", "25") if settings.at_least(self.version, 2025, 6) else ("5",)
        if self.cypher not in languages:
            raise InputError(
                f"Neo4j {self.version} has Cypher {' and '.join(languages)}, not {self.cypher!r}"
            )
        if gds and self.version != PINNED:
            raise InputError(f"Graph Data Science is available for Neo4j {PINNED}, not for {self.version}")
        if port is not None and not 1 <= port <= 65535:
            raise InputError(f"a port is a number from 1 to 65535, not {port}")
        last = self._last_setup()
        if self.has_data and last and (last.version, last.cypher) != (self.version, self.cypher):
            raise InputError(
                f"{self.home} was made by Neo4j {last.version} with Cypher {last.cypher}; "
                f"set TRIWEAVE_HOME to another folder for Neo4j {self.version} with Cypher {self.cypher}"
            )

    @contextmanager
    def _exclusive(self) -> Iterator[None]:
        with disk_faults(self.home, "TRIWEAVE_HOME"):
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with locked(self._folder / "lock", "starting or stopping the local Neo4j"):
                yield

    def _last_setup(self) -> Setup | None:
        try:
            return Setup(**json.loads((self._folder / "setup.json").read_text()))
        except (OSError, ValueError, TypeError):
            return None

    def _fresh_setup(self, heap_mb: int, port: int | None = None, browser: bool = False) -> Setup:
        """The last ports are kept where they are free, so that saved addresses stay valid."""
        last = self._last_setup()
        last_port, last_browser_port = (last.port, last.browser_port) if last else (None, None)
        port = free_port(port or last_port, insist=port is not None)
        browser_port = free_port(last_browser_port) if browser else None
        return Setup(self.version, self.cypher, heap_mb, settings.page_cache_mb(), port, browser_port)

    @staticmethod
    def _install(setup: Setup, progress: DownloadProgress | None) -> list[Path]:
        with disk_faults(settings.cache_folder(), "TRIWEAVE_CACHE"):
            return [path for name in setup.jar_lists for path in jars.install(name, progress)]

    def _configure(self, setup: Setup) -> None:
        for name in ("conf", "import"):
            (self._folder / name).mkdir(exist_ok=True)
        write_private(self._folder / "conf" / "neo4j.conf", setup.configuration())
        write_private(self._folder / "setup.json", json.dumps(asdict(setup), indent=2))

    def _launch(self, setup: Setup, class_path: list[Path]) -> None:
        _log.info("Starting Neo4j %s in %s.", setup.version, self.home)
        self._configure(setup)
        self._set_password(class_path)
        try:
            process.launch(self._folder, setup, class_path)
            process.await_ready(self._folder)
        except BaseException:
            if server := process.find(self._folder):
                process.end(server)
            raise

    def _set_password(self, class_path: list[Path]) -> None:
        """Neo4j takes the password when it creates its system database, and never again."""
        file = self._folder / "password"
        if (self._folder / "data" / "databases" / "system").exists():
            if not file.exists():
                raise ServerError(f"{file} is missing; write the database's password into that file")
            return
        write_private(file, secrets.token_hex(16))
        arguments = ["dbms", "set-initial-password", f"@{file.name}"]
        process.run_admin(self._folder, class_path, arguments, "-XX:TieredStopAtLevel=1", self._folder)
