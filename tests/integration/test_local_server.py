"""The life of a real local server. The tests of this file share one home, to save starts."""

import os
import socket
import stat
import subprocess
import sys
import urllib.request
from pathlib import Path

import neo4j
import psutil
import pytest

from tests.command_line import finish, spawn, triweave
from triweave.errors import InputError, ServerError
from triweave.server import LocalServer

HEAP = "512m"


@pytest.fixture(scope="module")
def first_starts(tmp_path_factory):
    """What two commands printed that started the server of a new home at the same moment."""
    home = tmp_path_factory.mktemp("life") / 'a "home" é'
    try:
        environment = os.environ | {"TRIWEAVE_HOME": str(home), "TRIWEAVE_HEAP": HEAP}
        commands = [spawn("server", "start", "--json", env=environment) for _ in range(2)]
        yield home, [finish(command) for command in commands]
    finally:
        LocalServer(home).stop()


@pytest.fixture
def server(first_starts, monkeypatch):
    monkeypatch.setenv("TRIWEAVE_HOME", str(first_starts[0]))
    monkeypatch.setenv("TRIWEAVE_HEAP", HEAP)
    server = LocalServer()
    server.start()
    return server


def driver_for(login):
    return neo4j.GraphDatabase.driver(login.uri, auth=(login.user, login.password), telemetry_disabled=True)


def processes_in(home):
    everything = psutil.process_iter(["cmdline"])
    return [found for found in everything if str(home) in " ".join(found.info["cmdline"] or ())]


def test_two_commands_that_start_together_end_with_one_server(first_starts):
    home, (one, other) = first_starts
    assert one.json == other.json
    assert [process.pid for process in processes_in(home)] == [one.json["pid"]]
    assert (one.err + other.err).count("triweave server stop") == 1


def test_the_server_listens_on_one_loopback_port_and_sends_no_datagrams(server):
    status = server.status()
    links = psutil.Process(status.pid).net_connections()
    (listening,) = [link.laddr for link in links if link.status in (psutil.CONN_LISTEN, psutil.CONN_NONE)]
    assert status.uri == f"bolt://{listening.ip.removeprefix('::ffff:')}:{listening.port}"
    assert status.uri.startswith("bolt://127.0.0.1:")


def test_server_env_prints_a_login_that_works(server):
    values = dict(line.split("=", 1) for line in triweave("server", "env").out.splitlines())
    assert list(values) == ["NEO4J_URI", "NEO4J_USERNAME", "NEO4J_PASSWORD", "NEO4J_DATABASE"]
    uri, user, password, database = values.values()
    with neo4j.GraphDatabase.driver(uri, auth=(user, password), telemetry_disabled=True) as driver:
        assert driver.execute_query("RETURN 7", database_=database).records[0][0] == 7


def test_the_password_is_in_one_private_file_and_nowhere_else(server, first_starts):
    password, process = server.credentials().password, psutil.Process(server.status().pid)
    shown = [first_starts[1], triweave("server", "status", "--json"), process.cmdline(), process.environ()]
    assert password not in str(shown)
    files = [path for path in server.home.rglob("*") if path.is_file()]
    (holder,) = [path for path in files if password.encode() in path.read_bytes()]
    assert stat.S_IMODE(holder.stat().st_mode) == 0o600
    assert stat.S_IMODE(holder.parent.stat().st_mode) == 0o700


def test_a_server_in_use_is_not_restarted_for_other_options(server):
    before = server.status()
    with driver_for(server.credentials()) as driver:
        driver.verify_connectivity()
        triweave("server", "start", "--heap", "600m").refused(1, "in use", "triweave server stop")
    assert server.status() == before


def test_a_taken_port_gives_the_cause_and_leaves_the_server_running(server):
    before = server.status()
    with socket.create_server(("127.0.0.1", 0)) as holder:
        port = holder.getsockname()[1]
        triweave("server", "start", "--port", port).refused(1, f"port {port}", "in use")
    assert server.status() == before


def test_a_home_is_not_opened_by_another_version(server):
    other = "5.26.30" if server.version != "5.26.30" else "2026.08.1"
    with pytest.raises(InputError, match=f"was made by Neo4j {server.version}"):
        LocalServer(server.home, other, "5").start()


def test_browser_restarts_an_idle_server_at_the_same_address_and_serves_its_page(server):
    before = server.credentials()
    address = triweave("server", "start", "--browser", "--json").json["browser"]
    assert server.credentials() == before
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address, timeout=30) as page:
        assert "Neo4j Browser" in page.read().decode()
        assert "http" not in page.headers["Content-Security-Policy"]
    assert triweave("server", "start", "--json").json["browser"] == address


def test_a_killed_server_comes_back_with_its_data_even_if_its_port_was_taken(server):
    before = server.credentials()
    with driver_for(before) as driver:
        driver.execute_query("CREATE (:Kept)")
    process = psutil.Process(server.status().pid)
    process.kill()
    process.wait(30)
    assert triweave("server", "status", "--json").json["running"] is False
    with socket.create_server(("127.0.0.1", int(before.uri.rpartition(":")[2]))):
        after = server.start()
    assert after.uri != before.uri
    with driver_for(after) as driver:
        assert driver.execute_query("MATCH (kept:Kept) RETURN count(kept)").records[0][0] == 1


def test_stop_ends_its_own_server_and_no_other_process(server, neo4j_server):
    """The bystander repeats the server's whole command line, as a search for it would."""
    command = psutil.Process(server.status().pid).cmdline()
    reader = [sys.executable, "-c", "import sys; sys.stdin.read()", *command]
    with subprocess.Popen(reader, stdin=subprocess.PIPE) as bystander:
        assert triweave("server", "stop", "--json").json["state"] == "stopped"
        assert "was not running" in triweave("server", "stop").err
        assert [process.pid for process in processes_in(server.home)] == [bystander.pid]
    assert bystander.returncode == 0
    assert neo4j_server.status().running


def test_a_server_that_dies_at_start_gives_the_cause(first_starts, monkeypatch):
    server = LocalServer(first_starts[0])
    server.stop()
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", "-XX:+NoSuchFlag")
    with pytest.raises(ServerError, match=r"died at start: .*NoSuchFlag.*console\.log"):
        server.start(heap=HEAP)
    assert server.status().state == "stopped"


def test_a_java_that_is_missing_gives_the_cause(tmp_path, monkeypatch):
    monkeypatch.setenv("TRIWEAVE_JAVA", str(tmp_path / "java"))
    with pytest.raises(ServerError, match=r"TRIWEAVE_JAVA .* not a program"):
        LocalServer(tmp_path).start()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs the device that acts as a full disk")
def test_a_full_disk_gives_the_cause(tmp_path):
    (tmp_path / "neo4j").mkdir()
    (tmp_path / "neo4j/setup.json.new").symlink_to("/dev/full")
    with pytest.raises(ServerError, match=r"is full.*TRIWEAVE_HOME"):
        LocalServer(tmp_path).start()
