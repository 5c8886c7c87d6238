"""One small debate, as each collector exports it. Ana posts, and Bo retweets her."""

import csv
import io
import json
from datetime import UTC, datetime

import pytest
from openpyxl import Workbook

from graph.records import Tweet, User
from ingest.formats.errors import FormatError
from ingest.formats.streams import zstd
from ingest.problems import Omitted

FULL, CUT = "No bridge, now or ever", "RT @ana: No bridge, n…"
TIMES = [datetime(2024, 3, 4, 9, 15, tzinfo=UTC), datetime(2024, 3, 14, 10, tzinfo=UTC)]
IDS = ["1764580000000000001", "1764580000000000002"]
# Each pair is the value in Ana's row and in Bo's.
VALUES = {
    "ID": IDS,
    "ROUNDED": ["1.76458E+18"] * 2,
    "USER": ["1001", "1002"],
    "HANDLE": ["ana", "bo"],
    "NAME": ["Ana Reyes", "Bo"],
    "BIO": ["Ferry pilot", "Baker"],
    "TEXT": [FULL, CUT],
    "ISO": [time.isoformat() for time in TIMES],
    "UNIX": [str(int(time.timestamp())) for time in TIMES],
    "TWITTER": [f"{time:%a %b %d %H:%M:%S %z %Y}" for time in TIMES],
    "LOCAL": ["2024-03-04 17:15:00", "2024-03-14 18:00:00"],
    "LATER": ["2025-01-01 00:00:00"] * 2,
    "LINK": [f"https://x.com/ana/status/{IDS[0]}", f"https://x.com/bo/status/{IDS[1]}"],
    "RT_USER": ["", "1001"],
    "RT_HANDLE": ["", "ana"],
    "RT_TEXT": ["", FULL],
    "RT_TYPE": ["quoted", "retweeted"],
    "CITED_USER": ["77", "1001"],
    "CITED_TEXT": ["Somebody else's words", FULL],
}
ANA, BO = ("1001", "ana", "Ana Reyes", "Ferry pilot"), ("1002", "bo", "Bo", "Baker")

# The columns, how much of the profile they give, and the retweet's text and source.
TABLES = {
    "minet": (
        "id=ID timestamp_utc=UNIX local_time=LOCAL user_screen_name=HANDLE text=TEXT to_username= "
        "user_id=USER user_name=NAME user_description=BIO user_created_at=LATER "
        "retweeted_user=RT_HANDLE retweeted_user_id=RT_USER",
        4,
        (CUT, "1001"),
    ),
    "twarc json2csv": (
        "id=ID tweet_url=LINK created_at=TWITTER user_screen_name=HANDLE text=TEXT "
        "tweet_type=RT_TYPE retweet_or_quote_user_id=CITED_USER user_id=USER user_name=NAME "
        "user_description=BIO user_time_zone=NAME",
        4,
        (CUT, "1001"),
    ),
    "twint": (
        "id=ID created_at=LOCAL timezone=+0800 user_id=USER username=HANDLE name=NAME tweet=TEXT "
        "user_rt_id=RT_USER user_rt=RT_TEXT retweet_id=RT_USER",
        3,
        (FULL, "1001"),
    ),
    "twscrape": (
        "id=ID id_str=ID date=ISO user.id=USER user.username=HANDLE user.displayname=NAME "
        "user.rawDescription=BIO user.created=LATER rawContent=TEXT "
        "retweetedTweet.rawContent=RT_TEXT retweetedTweet.user.id=RT_USER",
        4,
        (FULL, "1001"),
    ),
    "rtweet 0.7": (
        "user_id=xUSER status_id=xID created_at=ISO screen_name=HANDLE text=TEXT "
        "retweet_text=RT_TEXT retweet_user_id=xRT_USER name=NAME description=BIO",
        4,
        (FULL, "1001"),
    ),
    **{
        f"rtweet 1 with {again}": (
            f"created_at=ISO id=ROUNDED {first}=ID full_text=TEXT text=TEXT {again}=USER "
            "name=NAME screen_name=HANDLE description=BIO created_at=LATER",
            4,
            (CUT, "@ana"),
        )
        for first, again in [("id_str",) * 2, ("id_str", "id_str.1"), ("id_str...3", "id_str...6")]
    },
    "academictwitteR, tidy": (
        "tweet_id=ID user_username=HANDLE text=TEXT author_id=USER created_at=ISO user_name=NAME "
        "user_description=BIO sourcetweet_type=RT_TYPE sourcetweet_text=CITED_TEXT "
        "sourcetweet_author_id=CITED_USER",
        4,
        (FULL, "1001"),
    ),
    "DMI-TCAT": (
        "id=ID time=UNIX created_at=LOCAL from_user_name=HANDLE text=TEXT to_user_name=RT_HANDLE "
        "from_user_id=USER from_user_realname=NAME from_user_description=BIO",
        4,
        (CUT, "@ana"),
    ),
    "4CAT": (
        "id=ID thread_id=ID timestamp=LOCAL unix_timestamp=UNIX link=LINK body=TEXT author=HANDLE "
        "author_fullname=NAME author_id=USER retweeted_user=RT_HANDLE",
        3,
        (CUT, "@ana"),
    ),
    "TAGS": (
        "id_str=ROUNDED from_user=HANDLE text=TEXT created_at=TWITTER time=04/03/2024 "
        "from_user_id_str=USER status_url=LINK",
        2,
        (CUT, "@ana"),
    ),
    "Apify": (
        "id=ID twitterUrl=LINK text=TEXT createdAt=TWITTER author/userName=HANDLE author/id=USER "
        "author/name=NAME author/description=BIO author/createdAt=LATER conversationId=ID "
        "retweet/text=RT_TEXT retweet/author/id=RT_USER",
        4,
        (FULL, "1001"),
    ),
    "PhantomBuster": (
        "tweetDate=TWITTER text=TEXT tweetLink=LINK handle=@HANDLE name=NAME twitterId=USER "
        "query=bridge timestamp=LATER",
        3,
        (CUT, "@ana"),
    ),
    "Bright Data": (
        'id=ID user_posted=HANDLE name=NAME description=TEXT date_posted="ISO" url=LINK '
        "biography=BIO followers=5 following=7 user_id=USER timestamp=LATER",
        4,
        (CUT, "@ana"),
    ),
    "Brandwatch": (
        "Query_Id=5 Date=ISO Url=LINK Author=HANDLE Full_Text=TEXT Twitter_Author_ID=USER",
        2,
        (CUT, "@ana"),
    ),
    "Netlytic": (
        "id=1 tweetid=ID guid=LINK author=HANDLE title=TEXT description=TEXT pubdate=ISO "
        "user_id=USER user_created_at=LATER",
        2,
        (CUT, "@ana"),
    ),
    "Mastodon": (
        "id=ID created_at=ISO content=<p>TEXT</p> account.id=USER account.username=john "
        "account.acct=HANDLE account.display_name=NAME",
        3,
        (CUT, "@ana"),
    ),
    "quoted ids": ('Tweet_Id="ID" text=TEXT user_id="USER" date=ISO', 0, (CUT, "@ana")),
    "Cresci": (
        "id=ID text=TEXT source=web user_id=USER retweeted_status_id=0 created_at=UNIX000L "
        "timestamp=LOCAL crawled_at=LATER",
        0,
        (CUT, "@ana"),
    ),
    "flattened statuses": (
        "id_str=ID created_at=TWITTER text=TEXT extended_tweet.full_text= user.id_str=USER "
        "user.name=NAME user.screen_name=HANDLE user.description=BIO retweeted_status.text=RT_TEXT "
        "retweeted_status.extended_tweet.full_text= retweeted_status.user.id_str=RT_USER",
        4,
        (FULL, "1001"),
    ),
}


def cell(pattern, row):
    for name in sorted(VALUES, key=len, reverse=True):
        if name in pattern:
            return pattern.replace(name, VALUES[name][row]) if VALUES[name][row] else ""
    return pattern


def rows_of(columns):
    header, patterns = zip(*(column.split("=") for column in columns.split()), strict=True)
    return [header, *([cell(pattern, row) for pattern in patterns] for row in (0, 1))]


def as_csv(rows):
    csv.writer(file := io.StringIO()).writerows(rows)
    return file.getvalue()


def as_objects(rows):
    objects = [{} for _ in rows[1:]]
    for nested, row in zip(objects, rows[1:], strict=True):
        for name, value in zip(rows[0], row, strict=True):
            *path, key = name.replace("/", ".").split(".")
            holder = nested
            for step in path if value else ():
                holder = holder.setdefault(step, {})
            holder.update({key: value} if value else {})
    return objects


def as_frame(rows):
    objects = as_objects(rows)
    header = list(objects[1])
    return as_csv([header, *([each.get(key) for key in header] for each in objects)])


def as_workbook(**sheets):
    book = Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def omitted(found):
    return sum(each.count for each in found.of(Omitted))


@pytest.mark.parametrize(
    ("tool", "write"),
    [
        *((tool, as_csv) for tool in TABLES),
        *((tool, as_objects) for tool in ("twint", "twscrape", "Apify", "Bright Data")),
        ("twscrape", as_frame),
    ],
)
def test_each_tools_tweets_read_right_with_no_option(read, tool, write):
    columns, known, (text, retweeted) = TABLES[tool]
    found = read(write(rows_of(columns)))
    assert found.tweets == [
        Tweet(IDS[0], "1001", FULL, TIMES[0]),
        Tweet(IDS[1], "1002", text, TIMES[1], retweeted=retweeted),
    ]
    profiles = [
        User(*who[:known], seen_at=t) for who, t in zip((ANA, BO), TIMES, strict=True) if known
    ]
    assert (found.users, found.inputs[0].warnings) == (profiles, ())


@pytest.mark.parametrize(
    "columns",
    [
        "Tweet_Website=LINK Author_Web_Page_URL=https://x.com/HANDLE Tweet_Timestamp=UNIX000 "
        "Tweet_Content=TEXT",
        "uri=ID cid=b author_handle=HANDLE text=TEXT indexed_at=ISO",
        "author=u/HANDLE subreddit=a date=ISO title=TEXT selftext=",
        "author=HANDLE timestamp=UNIX golds=0 comment=TEXT comment_id=1",
        "id=ID parsedId=ID username=HANDLE communityName=a title=TEXT body= createdAt=ISO",
    ],
)
def test_tools_that_know_accounts_by_handle_give_author_text_and_time(read, columns):
    found = read(as_csv(rows_of(columns)))
    assert [(t.author, t.text, t.created_at) for t in found.tweets] == [
        ("@ana", FULL, TIMES[0]),
        ("@bo", CUT, TIMES[1]),
    ]


@pytest.mark.parametrize(
    ("text", "embedded"), [("Ana Reyes\n@ana\n·\nMar 4, 2024", FULL), (FULL, "A quoted card")]
)
def test_scweets_text_is_taken_from_the_column_that_holds_it(read, text, embedded):
    header = ["UserScreenName", "UserName", "Text", "Embedded_text"]
    assert read(as_csv([header, ["Ana Reyes", "@ana", text, embedded]])).texts == [FULL]


@pytest.mark.parametrize(
    ("header", "follow"), [("followers_id", ("7", "@ana")), ("friends_id", ("@ana", "7"))]
)
def test_minets_lists_of_ids_are_follows(read, header, follow):
    assert read(f"screen_name,{header}\nana,7\n").follows == [follow]


def test_praws_deleted_authors_are_not_one_account(read):
    found = read("author,created_utc,body\nNone,1709543700,No\nNoneSuch,1709543700,Yes\n")
    assert ([tweet.author for tweet in found.tweets], omitted(found)) == (["@NoneSuch"], 1)


def test_tags_goes_by_handles_where_it_got_no_ids(read):
    found = read("id_str,from_user,text,from_user_id_str\n1,ana,No,\n")
    assert (found.tweets, found.rejections) == ([Tweet("1", "@ana", "No")], [])


def test_a_bluesky_repost_in_minets_table_is_the_reposters_tweet(read):
    found = read(
        "did,uri,timestamp_utc,user_did,user_handle,text,repost_by_user_did,repost_by_user_handle,"
        "repost_timestamp_utc\n"
        "k,at://a/k,1709543700,did:plc:a,ana.test,No,,,\n"
        "k,at://a/k,1709543700,did:plc:a,ana.test,No,did:plc:b,bo.test,1710410400\n"
    )
    assert found.tweets == [
        Tweet("at://a/k", "did:plc:a", "No", TIMES[0]),
        Tweet("at://a/k#did:plc:b", "did:plc:b", "No", TIMES[1], retweeted="did:plc:a"),
    ]
    assert [user.handle for user in found.users] == ["ana.test", "bo.test"]


@pytest.mark.parametrize(
    ("content", "follows"),
    [
        ("user,user_id\nana,x7\n", [("ana", "7")]),
        ('"","user","user_id"\n"1","ana","7"\n"2","ana","8"\n', [("ana", "7"), ("ana", "8")]),
        ("user,user_id,screen_name\nana,7,ana\nbo,8,bo\n", []),
        ("from_id,to_id\n7,8\n", [("7", "8")]),
    ],
)
def test_rtweets_lists_of_friends_are_follows(read, content, follows):
    assert read(content).follows == follows


def test_nodexl_gives_tweets_profiles_and_only_the_follows_among_its_edges(read):
    edges = [
        [None, None, "Labels", "Do Not Edit", "Other Columns"],
        ["Vertex 1", "Vertex 2", "Label", "ID", "Relationship", "Tweet", "Imported ID"],
        ["bo", "ana", None, 3, "Retweet", FULL, IDS[1]],
        ["ana", "cy", None, 4, "Mentions", "Hello @cy", IDS[0]],
        ["bo", "ana", None, 5, "Followed"],
        ["cy", "ana", None, 6, "Follower"],
    ]
    vertices = [
        ["Vertex", "Label", "ID", "Name", "Followed", "Followers", "Description"],
        ["ana", "ana", 3, "Ana Reyes", 5, 7, "Ferry pilot"],
    ]
    groups = [["Group", "Label", "ID"], ["G1", "bridge ferry", 3]]
    found = read(as_workbook(Edges=edges, Vertices=vertices, Groups=groups))
    assert found.tweets == [
        Tweet(IDS[1], "@bo", FULL, retweeted="@ana"),
        Tweet(IDS[0], "@ana", "Hello @cy"),
    ]
    assert (found.follows, found.rejections) == ([("bo", "ana"), ("cy", "ana")], [])
    assert [user for user in found.users if not user.seen_at] == [User("@ana", *ANA[1:])]


def test_the_files_of_twibot_22_name_accounts_alike(read):
    user = {"id": "u7", "username": "ana", "public_metrics": {"followers_count": 1}}
    tweet = {"id": "t90001", "author_id": 7, "text": "No", "referenced_tweets": None}
    assert read(json.dumps([tweet])).tweets == [Tweet("t90001", "u7", "No")]
    nodes = read(json.dumps([user, {"id": "t90001", "text": "No"}]))
    assert (nodes.users, nodes.rejections, omitted(nodes)) == ([User("u7", "ana")], [], 1)
    with pytest.raises(FormatError, match="lists"):
        read([{"id": "l1", "name": "Pilots", "owner_id": 7, "member_count": 2}] * 2)
    edges = read("source_id,relation,target_id\nu7,followers,u8\nl1,followed,u7\nu7,post,t9\n")
    assert (edges.follows, omitted(edges)) == ([("u8", "u7")], 2)
    assert read("id,label\nu7,bot\nu8,human\n").users == [
        User("u7", bot=True),
        User("u8", bot=False),
    ]


@pytest.mark.parametrize("columns", [{}, {"author": "ID"}])
def test_twibot_20_gives_profiles_follows_and_each_listed_tweet(read, columns):
    profile = {"screen_name": "ana ", "name": "Ana ", "description": " "}
    lists = {"following": ["8"], "follower": ["9"]}
    accounts = [
        {"ID": "7", "profile": profile, "tweet": ["a\n", "a\n"], "neighbor": lists, "label": "1"},
        {"ID": "8", "profile": None, "tweet": None, "neighbor": None, "label": "0"},
    ]
    found = read(json.dumps(accounts), columns=columns)
    assert found.users == [User("7", "ana", "Ana", bot=True), User("8", bot=False)]
    assert (found.texts, len({tweet.id for tweet in found.tweets})) == (["a", "a"], 2)
    assert (found.follows, found.rejections) == ([("7", "8"), ("9", "7")], [])


def test_a_reddit_dump_is_read_through_its_long_window_without_the_deleted(read):
    posts = [
        {"id": "a", "author": "ana", "title": "Bridge", "selftext": "No", "name": "t3_a"},
        {"id": "b", "author": "bo", "title": "Ferry", "selftext": "[removed]"},
        {"id": "c", "author": "bo", "body": "Yes", "author_fullname": "t2_x"},
        {"id": "d", "author": "[deleted]", "body": "Who wrote this?"},
        {"id": "e", "author": "bo", "body": "[removed]"},
    ]
    lines = "".join(json.dumps(post | {"created_utc": 1709543700}) + "\n" for post in posts)
    packer = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 31})
    packed = packer.compress(lines.encode(), packer.FLUSH_BLOCK) + packer.flush()
    found = read(packed)
    assert found.tweets == [
        Tweet("a", "@ana", "Bridge\n\nNo", TIMES[0]),
        Tweet("b", "@bo", "Ferry", TIMES[0]),
        Tweet("c", "@bo", "Yes", TIMES[0]),
    ]
    assert ({user.name for user in found.users}, omitted(found)) == ({None}, 2)
    assert "cut off" in read(packed[:-2]).rejections[0].reason


def test_the_halves_of_an_academictwitter_page_are_read_together(read_paths, tmp_path):
    cited = [{"type": "retweeted", "id": "1"}]
    data = [{"id": "2", "author_id": "1002", "text": CUT, "referenced_tweets": cited}]
    includes = {
        "users": [{"id": "1001", "username": "ana"}, {"id": "1002", "username": "bo"}],
        "tweets": [{"id": "1", "author_id": "1001", "text": FULL}],
    }
    (tmp_path / "data_2.json").write_text(json.dumps(data))
    (tmp_path / "users_2.json").write_text(json.dumps(includes))
    (tmp_path / "query").write_text("from:ana 2024\nfrom:bo 2024\n")
    for path in (tmp_path, tmp_path / "data_2.json"):
        found = read_paths(path)
        assert (found.tweets, found.follows) == ([Tweet("2", "1002", FULL, retweeted="1001")], [])
    alone = read_paths(tmp_path / "users_2.json")
    assert ([user.handle for user in alone.users], alone.tweets) == (["ana", "bo"], [])


def test_a_telegram_group_is_read_and_a_private_chat_is_refused(read):
    said = {"date": "2024-03-04T10:15:00", "date_unixtime": "1709543700", "id": 1}
    messages = [
        said | {"type": "service", "actor": "Ana", "text": ""},
        said
        | {"from": "Ana", "from_id": "user7", "text": ["No ", {"type": "bold", "text": "way"}]},
    ]
    chat = {"name": "Harbour", "type": "public_supergroup", "id": 5, "messages": messages}
    found = read(json.dumps(chat))
    assert [(t.author, t.text, t.created_at) for t in found.tweets] == [
        ("user7", "No way", TIMES[0])
    ]
    with pytest.raises(FormatError, match="Telegram"):
        read(json.dumps(chat | {"type": "personal_chat"}))


@pytest.mark.parametrize(
    ("app", "content"),
    [
        ("Discord", '{"guild": {"id": "1"}, "channel": {"id": "2"}, "messages": []}'),
        ("Messenger", '{"participants": [{"name": "Ana"}], "messages": []}'),
        ("WhatsApp", "04/03/2024, 09:15 - Ana: hello\n04/03/2024, 09:16 - Bo: hello\n"),
    ],
)
def test_other_chats_are_refused_by_name(read, app, content):
    with pytest.raises(FormatError, match=app):
        read(content)


def test_a_captured_following_page_takes_its_owner_from_the_option_or_the_request(read):
    user = {"user_results": {"result": {"rest_id": "8", "core": {"screen_name": "bo"}}}}
    steps = [{"entries": [{"content": {"itemContent": user}}]}]
    page = {"data": {"user": {"result": {"timeline": {"timeline": {"instructions": steps}}}}}}
    assert (read([page]).follows, read([page], owner="7").follows) == ([], [("7", "8")])
    url = "https://x.com/i/api/graphql/q/Followers?variables=%7B%22userId%22%3A%227%22%7D"
    exchange = {"request": {"url": url}, "response": {"content": {"text": json.dumps(page)}}}
    assert read([{"log": {"entries": [exchange]}}]).follows == [("8", "7")]


def test_taps_events_are_posts_and_handles(read):
    post = {"text": "No", "createdAt": TIMES[0].isoformat()}
    commit = {"collection": "app.bsky.feed.post", "rkey": "k", "action": "create", "record": post}
    found = read(
        [
            {"id": 1, "type": "record", "record": {"did": "did:plc:a", **commit}},
            {"id": 2, "type": "identity", "identity": {"did": "did:plc:a", "handle": "ana.test"}},
        ]
    )
    assert found.tweets == [
        Tweet("at://did:plc:a/app.bsky.feed.post/k", "did:plc:a", "No", TIMES[0])
    ]
    assert [user.handle for user in found.users] == ["ana.test"]
