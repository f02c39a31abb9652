"""A private Neo4j on this machine, which needs neither Docker nor a system Java."""

from triweave.server.jars import DownloadProgress
from triweave.server.local import Credentials, LocalServer, Status
from triweave.server.settings import PINNED, VERSIONS

__all__ = ["PINNED", "VERSIONS", "Credentials", "DownloadProgress", "LocalServer", "Status"]
