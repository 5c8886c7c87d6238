"""The path through NEO4J_URI, against the separately started test server."""

import socket

import pytest

from graph.records import User
from ingest.load import load


@pytest.fixture
def own_server(database, monkeypatch, tmp_path):
    monkeypatch.setenv("STUBBORN_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("NEO4J_URI", database.address.uri)
    monkeypatch.setenv("NEO4J_PASSWORD", database.address.password)


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_a_named_server_is_used_and_no_private_one_starts(
    own_server, stubborn, topic, tmp_path, monkeypatch, scheme
):
    monkeypatch.setenv("NEO4J_URI", topic.database.address.uri.replace("bolt", scheme))
    load(topic, [User("1")])
    assert stubborn("status", "--json").json["users"] == 1
    assert stubborn("db", "status", "--json").json["private"] is False
    assert not (tmp_path / "home" / "neo4j").exists()


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [
        ("NEO4J_PASSWORD", "hunter22", "refused the password"),
        ("NEO4J_DATABASE", "absent", "NEO4J_DATABASE"),
        ("NEO4J_URI", "http://127.0.0.1", "not a Neo4j address"),
        ("NEO4J_URI", "bolt://neo4j:hunter22@127.0.0.1", "not a Neo4j address"),
    ],
)
def test_a_wrong_setting_is_named(own_server, stubborn, monkeypatch, variable, value, message):
    monkeypatch.setenv(variable, value)
    outcome = stubborn("status")
    assert outcome.status == 1
    assert message in outcome.stderr
    assert "hunter22" not in outcome.stderr


def test_a_server_that_is_down_is_named_with_the_way_out(own_server, stubborn, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("NEO4J_URI", f"bolt://127.0.0.1:{deaf.getsockname()[1]}")
        outcome = stubborn("status")
    assert outcome.status == 1
    assert "Cannot reach" in outcome.stderr
    assert "unset NEO4J_URI" in outcome.stderr


def test_backup_refuses_a_server_that_is_not_the_private_one(own_server, stubborn, tmp_path):
    outcome = stubborn("db", "backup", tmp_path / "backup.zip")
    assert (outcome.status, "neo4j-admin" in outcome.stderr) == (1, True)
