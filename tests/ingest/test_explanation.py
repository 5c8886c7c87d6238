import pytest

from graph.errors import StubbornError
from graph.records import Tweet, User
from ingest.explanation import explain
from ingest.load import load


def test_the_tweets_that_lean_furthest_each_way_come_first(topic):
    opinions = [0.6, 0.1, 1.0, 0.4, None, 0.9]
    tweets = [Tweet(str(n), "7", f"text {n}", opinion=x) for n, x in enumerate(opinions)]
    load(topic, [User("7", handle="Sam"), *tweets])
    result = explain(topic, "@sam", top=2)
    assert [tweet.text for tweet in result.pro] == ["text 2", "text 5"]
    assert [tweet.opinion for tweet in result.anti] == [0.1, 0.4]
    assert (result.account.opinion, result.account.tweets, result.account.scored) == (0.6, 6, 5)
    with pytest.raises(StubbornError, match="no account 'nobody'"):
        explain(topic, "nobody")
