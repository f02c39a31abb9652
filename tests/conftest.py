"""A real Neo4j for the tests, and a wall between them and the user's own."""

import os

import pytest

from triweave.server import PINNED, LocalServer


@pytest.fixture(scope="session", autouse=True)
def no_database_of_the_user(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        patch.setenv("TRIWEAVE_HOME", str(tmp_path_factory.mktemp("default-home")))
        yield


@pytest.fixture(scope="session")
def neo4j_server(tmp_path_factory):
    """A running LocalServer that all tests share; it has Graph Data Science where its version can.

    TRIWEAVE_NEO4J_VERSION and TRIWEAVE_CYPHER choose another version or default language.
    """
    server = LocalServer(tmp_path_factory.mktemp("home"))
    try:
        server.start(gds=server.version == PINNED, heap="2g")
        yield server
    finally:
        server.stop()
