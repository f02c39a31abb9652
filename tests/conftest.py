"""A real Neo4j for the tests, and a wall between them and the user's own."""

import os

import pytest

from triweave.server import PINNED, LocalServer


@pytest.fixture(scope="session", autouse=True)
def own_environment(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        patch.setenv("TRIWEAVE_HOME", str(tmp_path_factory.mktemp("default-home")))
        # A test's server lives too briefly to repay Java's optimising compiler.
        patch.setenv("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1")
        yield


@pytest.fixture(scope="session")
def neo4j_server(own_environment, tmp_path_factory):
    """A running LocalServer that all tests share; it has Graph Data Science where its version can.

    TRIWEAVE_NEO4J_VERSION and TRIWEAVE_CYPHER choose another version or default language.
    """
    server = LocalServer(tmp_path_factory.mktemp("home"))
    try:
        server.start(gds=server.version == PINNED, heap="2g")
        yield server
    finally:
        server.stop()
