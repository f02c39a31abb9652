"""The database of one command."""

from __future__ import annotations

import gc
from argparse import Namespace
from functools import cached_property
from typing import TYPE_CHECKING

from triweave.cli.progress import Display
from triweave.errors import UnknownGraphError

if TYPE_CHECKING:
    from triweave.api.database import Database
    from triweave.server import Credentials


class Session:
    """Connects on first use, so that a command can check all its input before any server starts."""

    def __init__(self, options: Namespace, display: Display) -> None:
        self._options = options
        self._display = display

    @cached_property
    def database(self) -> Database:
        """The database that the user named, or else the local one, started if need be."""
        from triweave.api.database import connect
        from triweave.server import LocalServer

        # The driver leaves each batch in a reference cycle, so the collector must not be spared any longer.
        gc.set_threshold(700)
        credentials = self._named or LocalServer().start(progress=self._display.download)
        return self._display.enter_context(connect(credentials))

    @property
    def is_unborn(self) -> bool:
        """Whether the database is a local one that has never run, and so is known to be empty."""
        from triweave.server import LocalServer

        return self._named is None and not LocalServer().has_data

    def holding(self, what: str) -> Database:
        """The database, for a command that needs something in it. An empty one is not created for that."""
        if self.is_unborn:
            raise UnknownGraphError(
                f"there is no {what}: nothing is stored in the local Neo4j yet. "
                "Use `triweave generate` or `triweave load` first, or name your own database with --uri"
            )
        return self.database

    def storing(self, name: str | None) -> Database:
        """The database, for a command that adds a graph. None is started for a name that cannot be used."""
        from triweave.stores.neo4j.catalogue import check_new_name

        if name is not None:
            check_new_name(name)
        return self.database

    @cached_property
    def _named(self) -> Credentials | None:
        from triweave.api.credentials import named_database

        given = self._options
        return named_database(given.uri, user=given.user, database=given.database, env_file=given.env_file)
