import bz2
import gzip
import io
import json
import lzma
import os
import tarfile
import threading
import zipfile
from types import SimpleNamespace

import pytest

from graph.records import Tweet, User
from ingest.formats import limits
from ingest.formats.errors import FormatError
from ingest.formats.inputs import open_inputs

FOLLOWS = b"follower,followee\n1,2\n"


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(content):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        entry = tarfile.TarInfo("./data/follows.csv")
        entry.size = len(content)
        archive.addfile(entry, io.BytesIO(content))
    return file.getvalue()


def part(name, *entries):
    return f"window.YTD.{name}.part0 = {json.dumps(entries, indent=1)}"


ARCHIVE = {
    "Your archive.html": "<html>",
    "assets/js/main.js": "var a = 1,b = 2",
    "data/account.js": part("account", {"account": {"accountId": "7", "username": "ana"}}),
    "data/ad-impressions.js": part("ad_impressions"),
    "data/direct-messages.js": part("direct_messages", {"id": "5", "text": "secret"}),
    "data/follower.js": part("follower", {"follower": {"accountId": "8"}}),
    "data/following.js": part("following"),
    "data/tweets.js": part("tweets", {"tweet": {"id_str": "1", "full_text": "hi"}}),
}


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        tarred,
        lambda c: zipped({"a.gz": gzip.compress(c)}),
    ],
)
def test_packing_is_detected_from_the_content(read, pack):
    assert read(pack(FOLLOWS)).follows == [("1", "2")]


@pytest.mark.parametrize("header", ["follower,followee\n", ""])
def test_a_truncated_gzip_gives_whole_rows_and_then_reports_the_damage(read, header):
    rows = [(str(n), str(n * 7919)) for n in range(20_000)]
    packed = gzip.compress((header + "".join(f"{a},{b}\n" for a, b in rows)).encode())
    found = read(packed[:-100])
    assert len(found.follows) > 19_900
    assert found.follows == rows[: len(found.follows)]
    assert found.rejections == found.items[-1:]
    assert found.rejected_lines == [len(found.follows) + 1 + bool(header)]


def test_decompression_bombs_are_refused(read, monkeypatch):
    monkeypatch.setattr(limits, "EXPANSION_ALLOWANCE", 2 * limits.MEGABYTE)
    bomb = FOLLOWS + b"11111111,11111111\n" * 500_000
    assert "times its size" in read(bz2.compress(bomb, 1)).rejections[-1].reason
    with pytest.raises(FormatError, match="times its size"):
        read(zipped({"a.csv": b"1" * 4_000_000}))


def test_archives_within_archives_have_a_limit(read):
    content = FOLLOWS
    for _ in range(limits.PACKING_DEPTH + 1):
        content = zipped({"inner": content})
    with pytest.raises(FormatError, match="deep"):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "Excel"),
        (bytes(range(256)) * 9, "neither text"),
        (b"<!DOCTYPE html><html>Sign in</html>", "web page"),
        (zipped({"a.csv": FOLLOWS})[:-30], "damaged"),
        (gzip.compress(FOLLOWS)[:11], "cut off"),
    ],
    ids=range(6),
)
def test_a_file_that_cannot_be_read_is_named_for_what_it_is(read, content, message):
    with pytest.raises(FormatError, match=message):
        read(content)


def test_a_missing_file_stops_everything_before_any_is_read(save, tmp_path):
    paths = [save(FOLLOWS), tmp_path / "gone.csv"]
    with pytest.raises(FormatError, match=r"no file .*gone\.csv"), open_inputs(paths):
        pytest.fail("inputs were handed out")


def test_a_folder_gives_its_data_and_passes_over_the_rest(read_paths, tmp_path):
    (tmp_path / "é dir").mkdir()
    (tmp_path / "é dir" / "follows.csv").write_bytes(FOLLOWS)
    for name in ("README.txt", ".DS_Store", "plot.png", "notes.txt"):
        (tmp_path / name).write_text("Collected by the lab in June.\n")
    (tmp_path / "_SUCCESS").touch()
    assert read_paths(tmp_path).follows == [("1", "2")]
    (tmp_path / "other.csv").write_text("foo,bar\n1,2\n")
    with pytest.raises(FormatError, match=r"other\.csv"):
        read_paths(tmp_path)


def test_a_personal_archive_gives_only_its_owners_profile_tweets_and_follows(read):
    found = read(zipped(ARCHIVE))
    assert (found.users, found.tweets) == ([User("7", "ana")], [Tweet("1", "7", "hi")])
    assert (found.follows, found.rejections) == ([("8", "7")], [])


def test_a_lone_part_of_an_archive_needs_its_owner(read_paths, tmp_path):
    tweets = tmp_path / "tweets.js"
    tweets.write_text(ARCHIVE["data/tweets.js"])
    with pytest.raises(FormatError, match="`owner="):
        read_paths(tweets)
    assert read_paths(tweets, owner="@me").tweets[0].author == "@me"
    (tmp_path / "account.js").write_text(ARCHIVE["data/account.js"])
    assert read_paths(tweets).tweets[0].author == "7"


def test_direct_messages_are_never_read(read):
    with pytest.raises(FormatError, match="never read"):
        read(ARCHIVE["data/direct-messages.js"], owner="7")


def test_standard_input_can_be_read_twice_with_progress(monkeypatch):
    packed = gzip.compress(FOLLOWS)
    monkeypatch.setattr("sys.stdin", SimpleNamespace(buffer=io.BytesIO(packed)))
    reports = []
    with open_inputs(["-"]) as (piped,):
        assert (
            list(piped.items(lambda *report: reports.append(report))) == list(piped.items()) != []
        )
    assert reports[-1] == ("Reading standard input", len(packed), len(packed))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_a_named_pipe_is_read(read_paths, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[FOLLOWS], daemon=True).start()
    assert read_paths(pipe).follows == [("1", "2")]
