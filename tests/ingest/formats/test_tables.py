import io
from datetime import UTC, datetime

import pyarrow as pa
import pytest
from openpyxl import Workbook
from pyarrow import parquet

from graph.records import Tweet, User
from ingest.formats import limits
from ingest.formats.errors import FormatError
from ingest.formats.options import DateOrder, Kind
from ingest.formats.times import EPOCH

USERS = "id,screen_name,name,rate,stubborn\n007,ana,Ana Bélanger,1.5,true\n7,NA,Jürgen,2,0\n"
EXPECTED = [
    User("007", "ana", "Ana Bélanger", rate=1.5, stubborn=True),
    User("7", "NA", "Jürgen", rate=2, stubborn=False),
]
SAVED_OTHERWISE = {
    "plain": USERS,
    "byte-order mark": USERS.encode("utf-8-sig"),
    "utf-16 with tabs": USERS.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": USERS.encode("utf-16-le"),
    "windows code page": USERS.encode("cp1252"),
    "one stray byte": USERS.encode().replace("ü".encode(), b"\xfc"),
    "decomposed accents": USERS.replace("é", "e\u0301"),
    "windows line ends": USERS.replace("\n", "\r\n"),
    "doubled line ends": USERS.replace("\n", "\r\r\n"),
    "old mac line ends": USERS.replace("\n", "\r"),
    "no last line end": USERS.rstrip(),
    "decimal commas": "sep=;\n" + USERS.replace(",", ";").replace(".", ","),
    "spaces after commas": USERS.replace(",", ", "),
    "title": "Our users, by name\nUser,me\n\n" + USERS,
    "header in words": USERS.replace("id,screen_name", "User ID,Screen Name "),
    "empty rows": USERS.replace("\n7", "\n\n,,,,\n  \n7") + ",,,,\n",
    "trailing commas": USERS.replace("\n", ",\n"),
    "two files joined": USERS.replace("\n7", "\n\ufeffid,screen_name,name,rate,stubborn\n7"),
    "code fence": f"```csv\n{USERS}```\n",
    "row names from R": USERS.replace("\n007", "\n1,007").replace("\n7", "\n2,7"),
}


@pytest.mark.parametrize("way", SAVED_OTHERWISE)
def test_a_table_reads_the_same_however_it_was_saved(read, way):
    assert read(SAVED_OTHERWISE[way]).items == EXPECTED


def test_an_unmarked_code_page_is_asked_for(read):
    content = "id,name\n1,Мария Иванова\n".encode("cp1251")
    with pytest.raises(FormatError, match=r"line 2.*`encoding`"):
        read(content)
    assert read(content, encoding="cp1251").users[0].name == "Мария Иванова"


def test_a_stray_byte_far_into_a_file_is_warned_of(read, caplog):
    found = read(b"id,name\n" + (b"1," + b"a" * 999 + b"\n") * 2500 + b"2,Zo\xeb\n")
    assert found.users[-1].name == "Zoë"
    assert "`encoding`" in caplog.text


def test_a_blank_id_is_rejected_by_line_and_the_others_keep_their_digits(read):
    found = read("id,rate\n1101234567890123457,1\n,2\n1.10123E+18,3\n12345.0,4\n")
    assert [user.reference for user in found.users] == ["1101234567890123457", "12345"]
    assert found.rejected_lines == [3, 4]
    assert "1.10123E+18" in found.rejections[1].reason


def test_words_for_nothing_are_handles(read):
    found = read("screen_name,rate\nNA,NA\nnull,1\nnan,2\n")
    assert [(u.reference, u.rate) for u in found.users] == [
        ("@NA", None),
        ("@null", 1),
        ("@nan", 2),
    ]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("2,1,1.5,0", "outside [0, 1]"),
        ("2,-3,0.5,0", "negative"),
        ("2,1,0.5,maybe", "'maybe'"),
        ("2,1", "only 2 of 4"),
        ("2,1,0,5,0", "5 cells"),
        ("Total,1,,", "totals"),
    ],
)
def test_a_bad_row_is_rejected_with_its_line_and_reason(read, row, reason):
    found = read(f"id,rate,opinion,stubborn\n1,1,0.5,1\n{row}")
    assert (len(found.users), found.rejected_lines) == (1, [3])
    assert reason in found.rejections[0].reason


def test_the_authors_layout_gives_users_and_their_follows(read):
    found = read(
        'user_id,bot,rate,opinion_tweet,friend_names,stubborn\n1,1,10.0,0.25,"2,3",0\n2,0,4,0,,1\n'
    )
    assert found.users[0] == User("1", rate=10, opinion=0.25, stubborn=False, bot=True)
    assert found.follows == [("1", "2"), ("1", "3")]


def test_counts_of_friends_are_not_lists_of_them(read):
    found = read('id,name,following,followers,friends\n1,A,"1,204",7,3\n')
    assert (found.inputs[0].kind, found.follows) == (Kind.USERS, [])


@pytest.mark.parametrize(
    ("content", "follows"),
    [
        ("follower_id,followee_id\n1,2\n", [("1", "2")]),
        ("followee,follower\n2,1\n", [("1", "2")]),
        ("user_id,friend_id\n1,2\n", [("1", "2")]),
        ("user_id,follower_id\n2,1\n", [("1", "2")]),
        ("follower_screen_name,followee_screen_name\nana,@123\n", [("@ana", "@123")]),
        ("follower,followee\n@ana,bob\nfollower,followee\n", [("@ana", "bob")]),
        ("id,friends\n1,\"['2', '3']\"\n", [("1", "2"), ("1", "3")]),
        ("Source,Target,Type\n1,2,Undirected\n", [("1", "2"), ("2", "1")]),
        ("# Nodes: 2\n# FromNodeId\tToNodeId\n1\t2\n", [("1", "2")]),
        ("% konect\n1  2 0.5\n# remark\n3 4 1\n", [("1", "2"), ("3", "4")]),
        ("1 2 {}\n3 4 {'weight': 2}\n", [("1", "2"), ("3", "4")]),
        ("#edges follow\n1 2\n", [("1", "2")]),
        ("follower,followee\nAna B,Bo C\n", [("Ana B", "Bo C")]),
        (
            "id,rate,follows\n1,1,2\n2,1,1;3\n3,1,1\n",
            [("1", "2"), ("2", "1"), ("2", "3"), ("3", "1")],
        ),
        ("1,2\n1,2\n", [("1", "2"), ("1", "2")]),
        ("ana,bob\nbob,user\n", [("ana", "bob"), ("bob", "user")]),
        ('{"1": [2, 3], "4": []}', [("1", "2"), ("1", "3")]),
        ("[[1, 2], [3, 4]]", [("1", "2"), ("3", "4")]),
        ('{"source": {"0": 1}, "target": {"0": 2}}', [("1", "2")]),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2}]}', [("1", "2")]),
    ],
)
def test_follows_point_from_follower_to_followee(read, content, follows):
    found = read(content)
    assert (found.follows, found.rejections) == (follows, [])


def test_source_follows_target_unless_reversed_and_the_note_says_so(read):
    plain, flipped = read("source,target\n1,2\n"), read("source,target\n1,2\n", reverse=True)
    assert (plain.follows, flipped.follows) == ([("1", "2")], [("2", "1")])
    assert "source follows target; `reverse=True`" in plain.notes
    assert "target follows source" in flipped.notes


def test_one_bad_row_among_many_follows_keeps_its_line_number(read):
    rows = [f"{n},{n + 1}\n" for n in range(200_000)]
    rows[150_000] = "5,\n"
    found = read("follower,followee\n" + "".join(rows))
    assert (len(found.follows), found.rejected_lines) == (199_999, [150_002])


def test_a_bare_list_takes_its_owner_from_the_option(read):
    with pytest.raises(FormatError, match="`owner="):
        read("5\n6\n")
    assert read("5\n6\n", owner="@me").follows == [("@me", "5"), ("@me", "6")]
    assert read("5\n6\n", owner="1", reverse=True).follows == [("5", "1"), ("6", "1")]
    assert read(USERS, owner="1").follows == []


@pytest.mark.parametrize(
    "content",
    [
        "foo,bar\n1,2\n",
        "colour,size\nred,big\nblue,small\n",
        "id,text\n1,hello\n",
        "tweet_id,user_id,texte\n1,2,bonjour\n",
        "user_id,contact\n1,2\n",
        "1 2 3 4 5 6\n2 3 4 5 6 7\n",
    ],
)
def test_an_unknown_header_is_refused_with_the_way_out(read, content):
    with pytest.raises(FormatError, match="`column="):
        read(content)


def test_unusual_columns_can_be_mapped_by_name_or_number_or_dropped(read):
    named = read("Qui,Quoi\n1,salut\n", columns={"author": "qui", "text": "Quoi"})
    numbered = read("x,1,salut\n", columns={"author": "2", "text": "3"})
    assert named.tweets == numbered.tweets != []
    assert read("id,rate,bot\n1,2,0.87\n", columns={"bot": ""}).items == [User("1", rate=2)]
    with pytest.raises(FormatError, match="matches nothing"):
        read(USERS, columns={"opinion": "score"})


def test_a_tweet_comes_after_a_sighting_of_its_author(read):
    found = read(
        "id,user_id,screen_name,date,time,text,opinion\n"
        "1,7,ana,2020-01-02,03:04,RT @bo: a &amp; b,1\n"
    )
    time = datetime(2020, 1, 2, 3, 4, tzinfo=UTC)
    assert found.items == [
        User("7", "ana", seen_at=time),
        Tweet("1", "7", "RT @bo: a & b", time, 1, "@bo"),
    ]


def test_tweets_without_ids_get_stable_ones(read):
    first, second = read("handle,text\nana,a\nana,b\n"), read("text;handle\nb;ana\na;ana\n")
    assert first.tweets == second.tweets[::-1]
    assert len({tweet.id for tweet in first.tweets}) == 2
    assert first.users[0] == User("@ana", "ana", seen_at=EPOCH)


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ("a\0b", "ab"),
        ('"a\nb"', "a\nb"),
        ('"a\rb"', "a\rb"),
        ("a\rb", "a\rb"),
        ('"say \\"no\\", twice"', 'say "no", twice'),
        ('"Quoted" start', '"Quoted" start'),
        ("'@ana hello", "@ana hello"),
        ("b'caf\\xc3\\xa9'", "café"),
    ],
)
def test_an_awkward_text_is_one_tweet(read, cell, text):
    found = read(f"id,text,user_id\n1,{cell},7\n2,next,7\n")
    assert (found.texts, found.rejections) == ([text, "next"], [])


def test_an_unclosed_quote_does_not_swallow_the_rows_below(read):
    found = read('id,user_id,text\n1,7,"a\nb"\n2,7,"open\n3,7,c\n4,7,"cut o')
    assert found.rejected_lines == [6]
    assert found.texts == ["a\nb", '"open', "c"]


def test_an_oversized_row_costs_only_itself(read, monkeypatch):
    monkeypatch.setattr(limits, "RECORD_CHARACTERS", limits.MEGABYTE)
    found = read(f"id,user_id,text\n1,7,a\n2,7,{'x' * 4_000_000}\n3,7,b\n")
    assert (found.texts, found.rejected_lines) == (["a", "b"], [3])


def test_the_date_order_is_inferred_from_the_whole_file(read):
    doubtful = "user_id,text,date\n" + "1,a,01/02/2024\n" * 1500
    with pytest.raises(FormatError, match="`date_order="):
        read(doubtful)
    assert read(doubtful, date_order=DateOrder.MONTH_FIRST).tweets[0].created_at.month == 1
    assert read(doubtful + "1,a,13/02/2024\n").tweets[0].created_at.month == 2


def test_the_decimal_mark_is_inferred_from_the_other_numbers(read):
    assert [user.rate for user in read("id;rate\n1;1,234\n2;0,5\n3;1.234\n").users] == [
        1.234,
        0.5,
        1234,
    ]


def test_each_sheet_of_a_workbook_is_a_table(read):
    book = Workbook()
    book.active.append(["Exported on Monday"])
    users, tweets = book.create_sheet("users"), book.create_sheet("tweets")
    for row in (
        ["A title"],
        [],
        ["id", "rate", "stubborn"],
        [7, 1.5, True],
        [1.10123e18, 1],
        ["007"],
    ):
        users.append(row)
    for row in (["id", "user_id", "text", "date"], [1, 7, "hi", datetime(2020, 1, 2)]):
        tweets.append(row)
    book.save(file := io.BytesIO())
    found = read(file.getvalue())
    assert found.users == [User("7", rate=1.5, stubborn=True), User("007")]
    assert found.tweets == [Tweet("1", "7", "hi", datetime(2020, 1, 2, tzinfo=UTC))]
    assert found.rejected_lines == [5]


def test_parquet_keeps_long_ids_beside_missing_ones(read):
    time = datetime(2020, 1, 2, 3, tzinfo=UTC)
    columns = {
        "id": [1101234567890123457, None],
        "user": [{"id": 7}, {"id": 8}],
        "text": ["a", "b"],
        "created_at": pa.array([time, None], pa.timestamp("ns", "Europe/Paris")),
    }
    parquet.write_table(pa.table(columns), file := io.BytesIO())
    found = read(file.getvalue())
    assert (found.tweets, found.rejected_lines) == (
        [Tweet("1101234567890123457", "7", "a", time)],
        [2],
    )
    with pytest.raises(FormatError, match="cut off"):
        read(file.getvalue()[:-20])


def test_a_key_that_appears_late_in_json_lines_is_read(read):
    found = read([{"id": n, "rate": 1} for n in range(10_500)] + [{"id": "x", "stubborn": True}])
    assert found.users[-1] == User("x", stubborn=True)
