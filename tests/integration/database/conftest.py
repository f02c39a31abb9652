"""Connections to the shared server, and graph names that are dropped after each test."""

import secrets

import neo4j
import pytest

from triweave.api.database import connect
from triweave.stores.neo4j import batches, chunks


@pytest.fixture(scope="session")
def db(neo4j_server):
    with connect(neo4j_server.credentials()) as database:
        yield database


@pytest.fixture(scope="session")
def driver(neo4j_server):
    """The plain driver: a second connection that knows nothing of triweave."""
    login = neo4j_server.credentials()
    with neo4j.GraphDatabase.driver(
        login.uri,
        auth=(login.user, login.password),
        telemetry_disabled=True,
        notifications_min_severity="OFF",
    ) as plain:
        yield plain


@pytest.fixture
def name(db):
    """A free name. Every graph whose name starts with it is dropped afterwards."""
    prefix = f"test-{secrets.token_hex(4)}"
    yield prefix
    for entry in reversed(db.list()):
        if entry.name.startswith(prefix):
            db.drop(entry.name)


@pytest.fixture
def small_batches(monkeypatch):
    """Makes a graph of a few hundred edges take the paths of a huge one."""
    monkeypatch.setattr(batches, "WRITE_ROWS", 150)
    monkeypatch.setattr(batches, "READ_ROWS", 120)
    monkeypatch.setattr(batches, "READ_VOLUME", 600)
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 3000)
