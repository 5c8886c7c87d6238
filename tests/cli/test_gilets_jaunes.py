"""The paper's own data, through the command and Cypher, against dense answers."""

import json

import pytest

TARGETS = """
MATCH (:Run {topic: $topic, id: $run})-[:CHOSE]->(t:Target)-[:AIMS_AT]->(u:User)
RETURN u.id AS id, t.agent AS agent, t.value AS value ORDER BY t.rank
"""


def close_to(rows):
    return [pytest.approx(row, abs=1e-7) for row in rows]


def test_the_sample_gives_its_expected_answers(stubborn, topic, shared_data):
    folder = shared_data / "gilets_jaunes"
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    greedy, top_hic, agent_rate = map(expected.pop, ("greedy", "top_hic", "agent_rate"))
    assert stubborn("ingest", folder / "network.csv").status == 0

    summary = stubborn("equilibrium", "--json").json
    assert [{name: summary[name] for name in expected}] == close_to([expected])
    stored = "MATCH (u:User {topic: $topic, stubborn: false}) RETURN avg(u.equilibrium)"
    assert topic.read(stored)[0][0] == pytest.approx(expected["mean"], abs=1e-7)

    users = stubborn("centrality", "--top", 10, "--json").json["users"]
    assert [{name: user[name] for name in top_hic[0]} for user in users] == close_to(top_hic)

    for objective, picks in greedy.items():
        run = stubborn("optimize", "-k", 10, "--objective", objective, "--json").json
        assert [{name: t[name] for name in picks[0]} for t in run["targets"]] == close_to(picks)
        assert [row.data() for row in topic.read(TARGETS, run=run["run"])] == close_to(picks)
        assert (run["exact"], run["agent_rate"]) == (True, pytest.approx(agent_rate))

    assert stubborn("impact", "--bots", "--json").json["accounts"] == 268
