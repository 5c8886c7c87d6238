import json

import pytest

from ingest.selection import Selection
from ingest.sources.jetstream import Jetstream
from ingest.sources.source import fetch
from tests.contents import follows, tweets, users

BREXIT = Selection(("brexit",))


@pytest.fixture
def read(topic, jetstream):
    def once(path="", **settings):
        settings = {"url": jetstream.url + path, "idle": "0.4s"} | settings
        return fetch(topic, Jetstream(**settings), BREXIT)

    return once


def post(jetstream, count, first=0):
    for number in range(first, first + count):
        jetstream.commit("ann", "post", f"p{number}", text="on Brexit")


@pytest.mark.parametrize("path", ["", "/subscribe"])
def test_only_the_topics_authors_are_followed_through_deletes_and_unfollows(
    topic, jetstream, read, path
):
    post(jetstream, 2)
    jetstream.commit("ann", "post", "p9", text="on cats")
    jetstream.commit("ann", "profile", "self", description="Leave")
    jetstream.commit("ann", "follow", "f1", subject="did:plc:bob")
    jetstream.commit("ann", "follow", "f2", subject="did:plc:cat")
    jetstream.commit("zed", "post", "p1", text="on cats")
    jetstream.commit("zed", "follow", "f1", subject="did:plc:ann")
    jetstream.commit("zed", "post", "p1")
    assert read(path).records == 5
    jetstream.commit("ann", "post", "p0")
    jetstream.commit("ann", "follow", "f1")
    jetstream.commit("ann", "profile", "self", description="Changed my mind")
    assert read(path).records == 3
    assert list(tweets(topic)) == ["at://did:plc:ann/app.bsky.feed.post/p1"]
    assert follows(topic) == [("did:plc:ann", "did:plc:cat")]
    assert users(topic)["did:plc:ann"]["description"] == "Changed my mind"
    assert "did:plc:zed" not in users(topic)


def test_the_cap_resumes_after_the_inclusive_cursor(topic, jetstream, read):
    post(jetstream, 5)
    assert [read(max_records=2).tweets for _ in range(3)] == [2, 2, 1]


def test_a_run_ends_once_it_has_caught_up_with_its_start(jetstream, read):
    post(jetstream, 2)
    for number in range(3):
        jetstream.commit("ann", "post", f"live{number}", seconds_ago=-60, text="brexit")
    assert read(idle="1h").tweets == 3


def test_a_dropped_connection_is_resumed_for_as_long_as_it_brings_events(topic, jetstream, read):
    post(jetstream, 14)
    jetstream.hang_up_after = 3
    fetched = read()
    assert (fetched.records, fetched.errors, len(tweets(topic))) == (14, [], 14)


def test_a_server_that_stays_down_is_given_up(jetstream, read, waits):
    jetstream.refusals = [(503, "Unavailable")] * 9
    assert "503" in read().errors[0]
    assert waits == [1, 2, 4, 8]


def test_a_cursor_beyond_the_look_back_starts_at_the_oldest_event_with_a_warning(jetstream, read):
    post(jetstream, 1)
    read()
    post(jetstream, 2, first=1)
    jetstream.refusals = [(400, "CursorTooOld")]
    fetched = read()
    assert (fetched.tweets, len(fetched.warnings)) == (2, 1)
    assert int(jetstream.asked[-1]["cursor"][0]) > 1e15


def test_a_server_that_refuses_every_cursor_is_given_up(jetstream, read):
    jetstream.refusals = [(400, "CursorTooOld")] * 50
    assert "CursorTooOld" in read().errors[0]
    assert len(jetstream.asked) == 1


def test_notices_and_damaged_frames_stop_nothing(jetstream, read):
    post(jetstream, 1)
    notice = {"$type": "message", "payload": {"name": "OutdatedCursor"}}
    jetstream.first = [json.dumps(notice), "{", "[" * 10**5, "7"]
    fetched = read()
    assert (fetched.tweets, fetched.rejected, len(fetched.warnings)) == (1, 3, 1)


def test_an_error_frame_leads_to_a_new_connection(jetstream, read):
    post(jetstream, 1)
    jetstream.first = [json.dumps({"$type": "error", "error": "ConsumerTooSlow"})]
    assert (read().tweets, len(jetstream.asked)) == (1, 2)
