import threading
from itertools import count

import neo4j
import pytest
from neo4j.exceptions import TransientError

from graph import transaction as write_path
from graph.errors import ServerError
from graph.records import Follows, Tweet, User
from ingest.load import load
from tests.contents import contents, users

RECORDS = [User("1", "Ada"), Follows(["1", "2"], ["2", "3"]), Tweet("a", "2", "x", opinion=1.0)]
USER = "MATCH (u:User {topic: $topic, id: '1'})"


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(write_path, "_PAUSES_SECONDS", (0,) * 6)


def fail(monkeypatch, method, when):
    """Make the driver's method roll back and raise at the calls that `when` picks by number."""
    real, calls = getattr(neo4j.Transaction, method), count()

    def failing(self, *arguments, **keywords):
        if when(next(calls)):
            self.rollback()
            raise TransientError("busy")
        return real(self, *arguments, **keywords)

    monkeypatch.setattr(neo4j.Transaction, method, failing)


def test_a_write_that_loses_a_real_deadlock_is_stored_once(topic, database, caplog):
    caplog.set_level("DEBUG", "graph.transaction")
    load(topic, [User(str(n)) for n in range(50)])
    with database.session(write=True) as session:
        # Neo4j ends the party that holds fewer locks.
        other = session.begin_transaction()
        other.run("MATCH (u:User {topic: $topic}) SET u.mark = 1", topic=topic.name).consume()

        def reach_for_the_topic():
            other.run("MATCH (t:Topic {name: $topic}) SET t.mark = 1", topic=topic.name).consume()
            other.commit()

        rival = threading.Thread(target=reach_for_the_topic)
        with topic.transaction() as transaction:
            transaction.run("CREATE (:User {topic: $topic, id: 'new'})")
            rival.start()
            transaction.run(f"{USER} SET u.mark = u.mark + 1")
        rival.join()
    assert "DeadlockDetected" in caplog.text
    assert (users(topic)["1"]["mark"], len(users(topic))) == (2, 51)


def test_a_load_is_the_same_when_every_commit_fails_once(new_topic, monkeypatch):
    plain, troubled = new_topic(), new_topic()
    expected = load(plain, RECORDS)
    fail(monkeypatch, "commit", lambda call: call % 2 == 0)
    assert load(troubled, RECORDS) == expected
    assert (contents(troubled), troubled.state()) == (contents(plain), plain.state())


def test_an_error_that_does_not_pass_is_reported_and_stores_nothing(topic, monkeypatch):
    fail(monkeypatch, "commit", lambda call: True)
    with pytest.raises(ServerError):
        topic.write("CREATE (:User {topic: $topic, id: '1'})")
    assert users(topic) == {}


def test_a_write_is_not_repeated_on_data_that_changed_meanwhile(topic, monkeypatch):
    load(topic, [User("1", name="read")])
    fail(monkeypatch, "commit", lambda call: call == 0)
    monkeypatch.setattr(
        write_path.time, "sleep", lambda _: topic.write(f"{USER} SET u.name = 'changed'")
    )
    with pytest.raises(ServerError, match="another command"), topic.transaction() as transaction:
        name = transaction.run(f"{USER} RETURN u.name")[0][0]
        transaction.run(f"{USER} SET u.name = $name", name=name.upper())
    assert users(topic)["1"]["name"] == "changed"
