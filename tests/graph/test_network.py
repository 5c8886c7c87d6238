from datetime import UTC, datetime

import numpy as np
import pytest

from graph import network
from graph.network import export_network
from graph.records import Follows, Tweet, User
from graph.topic import Topic
from ingest.load import load
from tests import small_debate


def pairs(snapshot):
    followers = np.repeat(snapshot.ids, np.diff(snapshot.indptr))
    return [(a, snapshot.ids[b]) for a, b in zip(followers, snapshot.followees, strict=True)]


def tweets(author, count, **fields):
    day = datetime(2024, 1, 1, tzinfo=UTC)
    return [Tweet(f"{author}-{n}", author, "text", day, **fields) for n in range(count)]


@pytest.mark.parametrize("page, reply", [(50_000, 150_000), (8, 20), (1, 1)])
def test_the_export_is_the_same_however_it_is_cut_into_replies(topic, monkeypatch, page, reply):
    monkeypatch.setattr(network, "_ACCOUNTS_PER_PAGE", page)
    monkeypatch.setattr(network, "_LINKS_PER_REPLY", reply)
    snapshot = export_network(small_debate.store(topic))
    assert list(snapshot.ids) == small_debate.IDS
    assert pairs(snapshot) == small_debate.FOLLOWS
    assert snapshot.rates.tolist() == list(small_debate.RATES.values())
    assert np.array(snapshot.ids)[snapshot.bots].tolist() == small_debate.BOTS
    assert snapshot.state == topic.state()


def test_a_user_needs_a_given_rate_or_enough_tweets(topic):
    follows = Follows(["given", "busy", "quiet", "busy"], ["busy", "quiet", "given", "bare"])
    load(topic, [User("given", rate=0), *tweets("busy", 3), *tweets("quiet", 2), follows])
    assert export_network(topic).ids == ("busy", "given", "quiet")
    snapshot = export_network(topic, min_tweets=3)
    assert dict(zip(snapshot.ids, snapshot.rates, strict=True)) == {"busy": 3, "given": 0}
    assert pairs(snapshot) == [("given", "busy")]
    census = snapshot.census
    assert (census.accounts, census.follows, census.tweets, census.too_few_tweets) == (4, 4, 5, 1)


def test_everyone_gets_rate_one_where_nobody_has_a_rate_or_a_tweet(topic):
    load(topic, [User("a", opinion=1, stubborn=True), Follows(["b"], ["a"])])
    snapshot = export_network(topic, min_tweets=3)
    assert snapshot.census.equal_rates
    assert snapshot.rates.tolist() == [1, 1]
    np.testing.assert_array_equal(snapshot.flags, [1, np.nan])
    np.testing.assert_array_equal(snapshot.opinions, [1, np.nan])


def test_retweets_replace_follows_whether_they_name_an_id_or_a_handle(topic):
    retweets = [
        Tweet(str(n), author, "RT", retweeted=retweeted)
        for n, (author, retweeted) in enumerate(
            [("1", "2"), ("1", "2"), ("2", "@CAROL"), ("3", "@stranger"), ("3", None)]
        )
    ]
    load(topic, [User("3", "Carol"), *retweets, Follows(["3"], ["1"])])
    assert pairs(export_network(topic, retweets_as_follows=True)) == [("1", "2"), ("2", "3")]
    assert pairs(export_network(topic)) == [("3", "1")]


def test_another_topic_with_the_same_ids_adds_nothing(topic, database):
    other = Topic(database, topic.name + "-other")
    load(topic, [User("a", rate=1), User("b", rate=1), Follows(["a"], ["b"])])
    load(other, [User("a", rate=5), User("b", rate=5), Follows(["b"], ["a"])])
    assert pairs(export_network(topic)) == [("a", "b")]


def test_tweets_that_the_current_model_has_not_scored_are_counted(topic):
    load(topic, [*tweets("a", 5), *tweets("b", 1, opinion=0.5)])
    for tweet, model in (("a-0", "m2"), ("a-1", "m1"), ("a-2", "m3")):
        topic.write("MATCH (t:Tweet {topic: $topic, id: $id}) SET t.model = $m", id=tweet, m=model)
    topic.write("MATCH (t:Topic {name: $topic}) SET t.model = 'm2'")
    census = export_network(topic).census
    assert (census.unscored, census.outdated) == (2, 2)
