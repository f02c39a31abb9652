"""The pinned jars: fetched by their Maven coordinates, and checked before every use."""

from __future__ import annotations

import errno
import hashlib
import logging
import re
import shutil
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from triweave.errors import ServerError
from triweave.server.files import locked
from triweave.server.settings import cache_folder, setting

DownloadProgress = Callable[[str, int, int], None]
"""Called with the name of a jar list, the jars fetched so far, and the number to fetch."""

_log = logging.getLogger("triweave.server")

_ATTEMPTS = 3
_THREADS = 4
_TIMEOUT_SECONDS = 30


class Jar(NamedTuple):
    """One line of a jar list: ``group:artifact:version[:classifier]`` and the file's SHA-256."""

    coordinates: str
    sha256: str

    @property
    def file_name(self) -> str:
        """Its name in the cache. The group is part of it, since artifact names repeat."""
        return self.coordinates.replace(":", "-") + ".jar"

    def is_at(self, path: Path) -> bool:
        """Whether the file is this jar, whole and unchanged."""
        try:
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() == self.sha256
        except FileNotFoundError:
            return False


def jar_list(name: str) -> list[Jar]:
    """The jars of a list in the package, in class path order."""
    text = resources.files(__package__).joinpath("jar_lists", f"{name}.txt").read_text()
    return [Jar(*line.split()) for line in text.splitlines()]


def jar_folder(name: str) -> Path:
    """The folder that holds the jars of one list, and nothing else."""
    return cache_folder() / "jars" / name


def install(name: str, progress: DownloadProgress | None = None) -> list[Path]:
    """The paths of a list's jars. Those that are missing or damaged are fetched first."""
    jars, folder = jar_list(name), jar_folder(name)
    suspect = [jar for jar in jars if not jar.is_at(folder / jar.file_name)]
    if suspect:
        folder.mkdir(parents=True, exist_ok=True)
        with locked(cache_folder() / "download.lock", "downloading Neo4j"):
            # Whoever held the lock may have fetched them meanwhile.
            missing = [jar for jar in suspect if not jar.is_at(folder / jar.file_name)]
            if missing:
                _log.info("Downloading %s into %s; this happens once.", name, folder)
                _fetch_all(name, missing, progress or (lambda *_: None))
    return [folder / jar.file_name for jar in jars]


def _fetch_all(name: str, jars: list[Jar], progress: DownloadProgress) -> None:
    staging = cache_folder() / "partial"
    pool = ThreadPoolExecutor(_THREADS)
    try:
        progress(name, 0, len(jars))
        fetches = [pool.submit(_fetch, jar, staging, jar_folder(name)) for jar in jars]
        for done, fetch in enumerate(as_completed(fetches), 1):
            fetch.result()
            progress(name, done, len(jars))
    finally:
        pool.shutdown(cancel_futures=True)
        shutil.rmtree(staging, ignore_errors=True)


def _fetch(jar: Jar, staging: Path, folder: Path) -> None:
    """jgo writes in place and trusts whatever it finds there, so a jar moves into the cache once checked."""
    from jgo.maven import MavenContext

    mirror = setting("MAVEN_MIRROR")
    repositories = {"mirror": mirror.rstrip("/")} if mirror else None
    maven = MavenContext(
        repo_cache=staging, local_repos=[], remote_repos=repositories, timeout=_TIMEOUT_SECONDS
    )
    group, name, version, *classifier = jar.coordinates.split(":")
    artifact = maven.project(group, name).at_version(version).artifact(classifier="".join(classifier))
    for _ in range(_ATTEMPTS):
        try:
            artifact.cached_path.unlink(missing_ok=True)
            path = artifact.resolve()
        except RuntimeError:
            cause = "the repository does not have it, or refuses it"
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EACCES, errno.EROFS):
                raise
            cause = _first_cause(error)
        else:
            if jar.is_at(path):
                path.replace(folder / jar.file_name)
                return
            cause = "what arrives does not have the pinned SHA-256"
    way_out = "check TRIWEAVE_MAVEN_MIRROR" if mirror else "set TRIWEAVE_MAVEN_MIRROR to a Maven mirror"
    raise ServerError(
        f"cannot download {jar.coordinates}: {cause}. Check the network and run the command again, "
        f"{way_out}, or use your own Neo4j with --uri"
    )


def _first_cause(error: BaseException) -> str:
    """The fault beneath the HTTP library's layers, without the login that a mirror's address may hold."""
    for _ in range(10):
        error = error.__cause__ or error.__context__ or error
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return re.sub(r"[^\s/'\"]*@", "", text)
