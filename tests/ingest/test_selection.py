from datetime import UTC, datetime

import pytest

from graph.errors import UsageError
from graph.records import Follows, Tweet, User
from ingest.selection import Selection, TweetFilter


def day(number):
    return datetime(2020, 1, number, tzinfo=UTC)


@pytest.mark.parametrize("step", [1, -1])
def test_a_profile_goes_with_the_tweet_that_brought_it(step):
    wanted = [User("1", seen_at=day(1)), Tweet("a", "1", "on #Brexit", day(1))]
    unwanted = [User("2", seen_at=day(2)), Tweet("b", "2", "on cats", day(2))]
    always = [User("3"), Follows(("1",), ("2",))]
    tweet_filter = TweetFilter(Selection(keywords=("brexit",)))
    assert set(tweet_filter.apply([*wanted, *unwanted, *always][::step])) == {*wanted, *always}
    assert tweet_filter.left_out == 1


def test_a_date_range_holds_its_start_and_not_its_end():
    posts = [Tweet(str(n), "1", "x", day(n)) for n in (1, 2, 3, 4)] + [Tweet("undated", "1", "x")]
    tweet_filter = TweetFilter(Selection(since=datetime(2020, 1, 2), until=day(4)))
    assert [tweet.id for tweet in tweet_filter.apply(posts)] == ["2", "3"]


def test_an_empty_date_range_is_refused():
    with pytest.raises(UsageError):
        Selection(since=day(2), until=day(1))
