import json
from datetime import UTC, datetime

import pytest

from graph.records import Deletion, KeyedFollow, Tweet, Unfollow, User
from ingest.formats.errors import FormatError
from ingest.problems import Notice

TIME = datetime(2020, 1, 2, 3, 4, 5, tzinfo=UTC)
ISO = "2020-01-02T03:04:05.000Z"
CUT = "RT @bo: the start…"


def status(**fields):
    user = {"id_str": "7", "screen_name": "ana"}
    return {"id_str": "1", "created_at": "Thu Jan 02 03:04:05 +0000 2020", "user": user} | fields


def graphql(tweet_id, author, text, **legacy):
    user = {"rest_id": author, "core": {"screen_name": "ana"}}
    return {
        "rest_id": tweet_id,
        "core": {"user_results": {"result": user}},
        "legacy": {"full_text": text, "created_at": status()["created_at"]} | legacy,
    }


def v2(references="referenced_tweets", **original):
    tweet = {"id": "1", "author_id": "7", "text": CUT, "created_at": ISO}
    return tweet | {references: [{"type": "retweeted", "id": "2"} | original]}


ANA = {"id": "7", "username": "ana"}
WHOLE = "all &amp; more"
WEB_RETWEET = graphql("1", "7", CUT, retweeted_status_result={"result": graphql("2", "8", WHOLE)})
TIMELINE = {"data": {"home": {"instructions": [{"entries": [{"result": WEB_RETWEET}]}]}}}
EXCHANGE = {
    "request": {"url": "https://x.com/i/api/graphql/a/HomeTimeline"},
    "response": {"content": {"text": json.dumps(TIMELINE)}},
}
RETWEETS = {
    "v1.1": status(
        text=CUT,
        retweeted_status={
            "text": "all…",
            "extended_tweet": {"full_text": WHOLE},
            "user": {"id": 8},
        },
    ),
    "v2 page": {
        "data": [v2()],
        "includes": {
            "users": [ANA, {"id": "8", "username": "bo"}],
            "tweets": [
                {"id": "2", "author_id": "8", "text": "all…", "note_tweet": {"text": WHOLE}}
            ],
        },
    },
    "v2 stream, in the words of the OpenAPI file": {
        "data": v2("referenced_posts"),
        "includes": {
            "users": [ANA],
            "posts": [{"id": "2", "author_id": "8", "text": "all…", "note_post": {"text": WHOLE}}],
        },
    },
    "v2 flattened": v2(text=WHOLE, author_id="8") | {"author": ANA},
    "Zeeschuimer": {"source_platform": "twitter.com", "data": WEB_RETWEET},
    "GraphQL": TIMELINE,
    "HAR": {"log": {"entries": [EXCHANGE]}},
}


@pytest.mark.parametrize("form", RETWEETS)
def test_a_retweet_is_one_tweet_with_the_full_text(read, form):
    assert read([RETWEETS[form]]).items == [
        User("7", "ana", seen_at=TIME),
        Tweet("1", "7", "all & more", TIME, retweeted="8"),
    ]


def test_deletes_and_limits_come_between_tweets(read):
    delete = {"delete": {"status": {"id": 1, "id_str": "1"}}}
    found = read([status(text="a"), delete, {"limit": {"track": 5}}, status(id_str="2", text="b")])
    assert (found.texts, found.of(Deletion), found.rejections) == (["a", "b"], [Deletion("1")], [])
    assert len(found.of(Notice)) == 1


def test_errors_are_counted_and_data_is_kept(read):
    errors = [{"title": "Not Found Error", "detail": "Could not find tweet"}]
    found = read(
        [{"errors": errors}, {"data": [v2()], "errors": errors}, {"meta": {"result_count": 0}}]
    )
    assert [notice.message for notice in found.of(Notice)] == ["Could not find tweet"] * 2
    assert (found.texts, found.tweets[0].retweeted, found.rejections) == ([CUT], "@bo", [])


def test_one_bad_tweet_does_not_cost_its_page(read):
    found = read([{"data": [{"id": "3", "text": "no author"}, v2()]}])
    assert len(found.tweets) == 1
    assert "author_id" in found.rejections[0].reason


def test_a_list_of_ids_needs_an_owner(read):
    page = [{"ids": [1101234567890123457, 2], "next_cursor": 0}]
    with pytest.raises(FormatError, match="`owner="):
        read(page)
    assert read(page, owner="9").follows == [("9", "1101234567890123457"), ("9", "2")]


def test_a_page_of_users_gives_follows_only_when_its_owner_is_known(read):
    def asked(url):
        return [{"data": [ANA], "__twarc": {"url": f"https://api.twitter.com/2/{url}"}}]

    assert read([{"data": [ANA]}]).items == [User("7", "ana")]
    assert read([{"data": [ANA]}], owner="9").follows == [("9", "7")]
    assert read(asked("users/5/followers")).follows == [("7", "5")]
    assert read(asked("users?ids=7"), owner="9").follows == []


def test_a_bluesky_post_is_the_same_from_a_feed_and_from_either_jetstream(read):
    record = {"text": "a &amp; b", "createdAt": ISO}
    uri = "at://did:plc:a/app.bsky.feed.post/k"
    commit = {
        "operation": "create",
        "collection": "app.bsky.feed.post",
        "rkey": "k",
        "record": record,
    }
    kind = "network.bsky.jetstream.subscribeEvents#commit"
    found = read(
        [
            {
                "posts": [
                    {"uri": uri, "author": {"did": "did:plc:a", "handle": "a.b"}, "record": record}
                ]
            },
            {"did": "did:plc:a", "time_us": 1577934245000000, "kind": "commit", "commit": commit},
            {
                "$type": "message",
                "payload": {"$type": kind, "did": "did:plc:a", "time": ISO} | commit,
            },
        ]
    )
    assert found.tweets == [Tweet(uri, "did:plc:a", "a &amp; b", TIME)] * 3


def test_jetstream_follows_carry_the_key_of_their_unfollow(read):
    def event(operation, **more):
        commit = {"operation": operation, "collection": "app.bsky.graph.follow", "rkey": "k"}
        return {"did": "did:a", "time_us": 1577934245000000, "commit": commit | more}

    found = read([event("create", record={"subject": "did:b"}), event("delete")])
    assert found.items == [KeyedFollow("did:a", "did:b", "k"), Unfollow("did:a", "k")]


def test_bluesky_lists_say_their_own_direction(read):
    a, b = ({"did": f"did:{name}", "handle": f"{name}.social"} for name in "ab")
    found = read([{"subject": a, "follows": [b]}, {"subject": a, "followers": [b]}], reverse=True)
    assert found.follows == [("did:a", "did:b"), ("did:b", "did:a")]


def test_mastodon_ids_hold_on_every_server_and_messages_stay_out(read):
    toot = {"uri": "https://one.example/1", "created_at": ISO, "content": "<p>a &amp; <b>b</b></p>"}
    home = toot | {
        "id": "1",
        "account": {"id": "5", "acct": "Ana", "url": "https://one.example/@Ana"},
    }
    away = toot | {"id": "2", "account": {"id": "6", "acct": "Ana@one.example"}}
    boost = {"uri": "b", "account": {"acct": "bo@two.example"}, "content": "", "reblog": away}
    found = read([home, away, boost, home | {"visibility": "direct"}])
    assert found.tweets == [
        *[Tweet("https://one.example/1", "ana@one.example", "a & b", TIME)] * 2,
        Tweet("b", "bo@two.example", "a & b", retweeted="ana@one.example"),
    ]
