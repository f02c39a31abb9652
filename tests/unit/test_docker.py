"""What can be checked of the containers without a Docker engine."""

import re
from pathlib import Path

import yaml

from triweave.server import PINNED
from triweave.server.config import Setup

ROOT = Path(__file__).resolve().parents[2]
COMPOSE = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())
NEO4J, COMMAND = COMPOSE["services"]["neo4j"], COMPOSE["services"]["triweave"]


def test_the_pinned_neo4j_is_published_on_loopback_only():
    assert NEO4J["image"] == f"neo4j:{PINNED}"
    assert {port.partition(":")[0] for port in NEO4J["ports"]} == {"127.0.0.1"}


def test_both_containers_take_the_password_from_the_environment_with_no_default():
    password = COMMAND["environment"]["NEO4J_PASSWORD"]
    assert password.startswith("${NEO4J_PASSWORD:?")
    assert NEO4J["environment"]["NEO4J_AUTH"] == f"neo4j/{password}"


def test_the_container_is_as_silent_as_the_local_server():
    """The local server runs in the tests, so its settings are known to be valid for this version."""
    settings = {
        re.sub(r"__?", lambda run: "_" if run[0] == "__" else ".", name.removeprefix("NEO4J_")): value
        for name, value in NEO4J["environment"].items()
    }
    local = Setup(PINNED, "5", 512, 128, 7687).configuration().splitlines()
    silencing = [line for line in local if re.search("report|telemetry|fleet", line)]
    assert len(silencing) == 3
    assert set(silencing) <= {f"{key}={value}" for key, value in settings.items()}


def test_the_command_waits_for_a_healthy_database_that_keeps_its_data():
    assert COMMAND["depends_on"]["neo4j"]["condition"] == "service_healthy"
    assert NEO4J["healthcheck"]["test"]
    assert NEO4J["volumes"] == ["data:/data"]
    assert "data" in COMPOSE["volumes"]


def test_the_image_copies_only_files_that_exist_and_are_not_ignored():
    build = COMMAND["build"]
    dockerfile = ROOT / "docker" / build["context"] / build["dockerfile"]
    copies = re.findall(r"^COPY (.+) \S+$", dockerfile.read_text(), re.MULTILINE)
    copied = {name for names in copies for name in names.split()}
    let_in = re.findall(r"^!(.+)$", Path(f"{dockerfile}.dockerignore").read_text(), re.MULTILINE)
    assert copied == set(let_in) >= {"pyproject.toml", "src", "cypher"}
    assert all((ROOT / name).exists() for name in copied)
