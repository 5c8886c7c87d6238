import threading

import pytest

from graph.errors import FormatVersionError, StubbornError, UsageError
from graph.topic import Topic


def test_reading_a_topic_does_not_create_it(topic):
    with pytest.raises(StubbornError, match=r"`ingest\("):
        topic.require_data()
    assert not topic.read("MATCH (t:Topic {name: $topic}) RETURN t")


def test_a_failed_transaction_stores_nothing(topic):
    with pytest.raises(KeyError), topic.transaction() as transaction:
        transaction.run("CREATE (:User {topic: $topic, id: '1'})")
        raise KeyError
    assert not topic.read("MATCH (u:User {topic: $topic}) RETURN u")


def test_an_interrupt_stores_nothing_frees_the_lock_and_leaves_the_topic_usable(topic):
    with pytest.raises(KeyboardInterrupt), topic.exclusive(), topic.transaction() as transaction:
        transaction.run("CREATE (:User {topic: $topic, id: '1'})")
        raise KeyboardInterrupt
    with topic.exclusive():
        assert not topic.read("MATCH (u:User {topic: $topic}) RETURN u")


def test_the_exclusive_lock_makes_a_second_holder_wait(topic, database):
    entered = threading.Event()

    def enter():
        with Topic(database, topic.name).exclusive():
            entered.set()

    second = threading.Thread(target=enter)
    with topic.exclusive(), topic.exclusive():
        second.start()
        assert not entered.wait(0.5)
    second.join()
    assert entered.is_set()


def test_a_topic_from_a_newer_release_is_refused(topic, database):
    topic.write("MATCH (t:Topic {name: $topic}) SET t.format = 99")
    with pytest.raises(FormatVersionError, match=r"format 99.*Upgrade"):
        Topic(database, topic.name)


@pytest.mark.parametrize("name", ["", "  ", "a\nb", "x" * 201])
def test_an_unusable_name_is_refused(database, name):
    with pytest.raises(UsageError):
        Topic(database, name)
