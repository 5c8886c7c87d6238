import os

import pytest

from graph.home import home
from graph.records import Follows
from ingest.load import load
from ingest.sources.bluesky import BlueskyDeletions, BlueskyFollowing, BlueskySearch
from ingest.sources.source import fetch
from tests.contents import follows, tweets
from tests.ingest.sources.servers.base import TOKEN, Answer
from tests.ingest.sources.servers.bluesky import did, profile


@pytest.fixture
def search(bluesky, topic):
    login = f"{topic.name}.test"
    return lambda **more: BlueskySearch(url=bluesky.url, query="brexit", login=login, **more)


def test_capped_searches_leave_no_gap_while_new_posts_arrive(topic, bluesky, search):
    bluesky.post(250)
    for _ in range(3):
        assert fetch(topic, search(max_records=120)).records <= 120
        bluesky.post(5)
    fetch(topic, search())
    assert set(tweets(topic)) == {post["uri"] for post in bluesky.posts}
    again = fetch(topic, search())
    assert (again.tweets, again.records) == (0, 1)


def test_a_login_is_kept_then_refreshed_and_only_then_repeated(topic, bluesky, search):
    fetch(topic, search())
    fetch(topic, search())
    assert (bluesky.logins, bluesky.sessions) == (1, 1)
    bluesky.access_token = "expired"
    fetch(topic, search())
    assert (bluesky.logins, bluesky.sessions) == (1, 2)
    bluesky.access_token = bluesky.refresh_token = "expired"
    assert fetch(topic, search()).errors == []
    assert (bluesky.logins, bluesky.sessions) == (2, 3)


def test_the_kept_login_is_private_and_holds_no_password(topic, bluesky, search):
    fetch(topic, search())
    files = list((home() / "logins").iterdir())
    assert files
    assert all(TOKEN not in file.read_text() for file in files)
    assert os.name == "nt" or all(file.stat().st_mode & 0o077 == 0 for file in files)


def test_a_kept_login_is_not_shown_to_another_server(topic, bluesky, elsewhere, search):
    source = search()
    fetch(topic, source)
    elsewhere.after(0, Answer({"error": "AuthenticationRequired"}, 401))
    fetch(topic, source.model_copy(update={"url": elsewhere.url}))
    assert [request.token for request in elsewhere.requests] == [None]


def test_a_wrong_password_is_tried_once(topic, bluesky, search, monkeypatch):
    monkeypatch.setenv("BLUESKY_APP_PASSWORD", "wrong-password")
    assert "Cannot sign in" in fetch(topic, search()).errors[0]
    assert len(bluesky.requests) == 1


def test_search_without_a_login_says_that_it_needs_one(topic, bluesky):
    assert "needs a login" in fetch(topic, BlueskySearch(url=bluesky.url, query="a")).errors[0]


def test_lists_are_paged_and_a_missing_account_is_reported(topic, bluesky):
    names = [f"f{number:03}" for number in range(130)]
    bluesky.following = {"ann": names}
    load(topic, [Follows([did("ann")], [did("former")])])
    fetched = fetch(topic, BlueskyFollowing(url=bluesky.url, accounts=["gone.test", "@ann.test"]))
    assert follows(topic) == [(did("ann"), did(name)) for name in names]
    assert (len(fetched.warnings), fetched.errors) == (1, [])


def test_a_page_without_its_list_is_not_taken_for_an_empty_one(topic, bluesky):
    load(topic, [Follows([did("ann")], [did("bob")])])
    bluesky.after(0, Answer({"subject": profile("ann")}))
    assert fetch(topic, BlueskyFollowing(url=bluesky.url, accounts=did("ann"))).errors
    assert len(follows(topic)) == 1


def test_posts_that_are_no_longer_shown_are_removed(topic, bluesky, search):
    bluesky.post(40)
    fetch(topic, search())
    del bluesky.posts[5:7]
    assert fetch(topic, BlueskyDeletions(url=bluesky.url)).deleted_tweets == 2
    assert set(tweets(topic)) == {post["uri"] for post in bluesky.posts}
