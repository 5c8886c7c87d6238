"""On a database with no statistics, the planner can choose a whole scan for every row."""

import importlib
import pkgutil
import re

import pytest

import graph
from graph.connection import connect
from graph.server import control

SCANS = ("AllNodesScan", "NodeByLabelScan", "NodeIndexScan", "RelationshipTypeScan")


def statements():
    for found in pkgutil.walk_packages(graph.__path__, "graph."):
        for name, value in vars(importlib.import_module(found.name)).items():
            if re.fullmatch("[A-Z][A-Z_]+", name):
                for text in value.values() if isinstance(value, dict) else [value]:
                    if isinstance(text, str) and re.search(r"\bMATCH\b", text):
                        yield pytest.param(text, id=f"{found.name}.{name}")


def operators(plan):
    yield plan["operatorType"], plan["args"].get("Details", "")
    for child in plan.get("children", []):
        yield from operators(child)


@pytest.fixture(scope="module")
def empty_database(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STUBBORN_HOME", str(tmp_path_factory.mktemp("empty")))
        try:
            with connect() as database:
                yield database
        finally:
            control.stop()


@pytest.mark.parametrize("statement", list(statements()))
def test_no_statement_scans_users_or_tweets_on_an_empty_database(empty_database, statement):
    with empty_database.session(write=True) as session:
        plan = session.run(f"EXPLAIN {statement}").consume().plan
    steps = list(operators(plan))
    scans = [step for step in steps if any(scan in step[0] for scan in SCANS)]
    assert [scan for scan in scans if ":Topic" not in scan[1]] == []
    if "UNWIND" in statement:
        # A seek on the topic alone reads the whole topic, as a scan would.
        assert [step for step in steps if "Seek" in step[0] and "IS NOT NULL" in step[1]] == []
