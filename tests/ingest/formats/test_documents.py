import json

import pytest

from ingest.formats import limits
from ingest.formats.errors import FormatError

TWEETS = [{"id": n, "user": {"id": 7}, "text": f'tweet "{n}" ]}}'} for n in range(3)]
TEXTS = [tweet["text"] for tweet in TWEETS]
LINES = [json.dumps(tweet) for tweet in TWEETS]
DEEP = '{"id": 9, "x": ' + "[" * 200_000 + "]" * 200_000 + "}"


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(LINES),
        "\r\n\r\n".join(LINES),
        "".join(LINES),
        json.dumps(TWEETS),
        json.dumps(TWEETS, indent=2),
        "[" + ",\n".join(LINES) + "]",
        "// saved on Monday\n[\n" + ",\n".join(LINES) + ",\n]",
        "\n".join(json.dumps(tweet, indent=1) for tweet in TWEETS),
        f"{json.dumps(TWEETS[:2])}\n{json.dumps(TWEETS[2:])}\n",
        json.dumps({"tweets": TWEETS}),
        json.dumps({"statuses": TWEETS, "search_metadata": {}}),
    ],
)
def test_json_reads_the_same_in_any_layout(read, content):
    found = read(content)
    assert (found.texts, found.rejections) == (TEXTS, [])


@pytest.mark.parametrize("layout", ["{}\n{}\n{}\n", "[{},\n{},\n{}]"])
@pytest.mark.parametrize(
    ("bad", "reason"),
    [(DEEP, "nested too deep"), ('{"id": oops}', "not valid JSON")],
    ids=["deep", "invalid"],
)
def test_one_bad_record_is_rejected_and_the_rest_is_read(read, layout, bad, reason):
    found = read(layout.format(LINES[0], bad, LINES[1]))
    assert (found.texts, found.rejected_lines) == (TEXTS[:2], [2])
    assert reason in found.rejections[0].reason


@pytest.mark.parametrize(
    "whole", ["\n".join(LINES), json.dumps(TWEETS, indent=1), json.dumps({"tweets": TWEETS})]
)
def test_what_came_before_a_cut_is_kept(read, whole):
    found = read(whole[:-12])
    assert found.texts == TEXTS[:2]
    assert ["cut off" in rejection.reason for rejection in found.rejections] == [True]


def test_a_first_line_that_is_cut_costs_only_itself(read):
    found = read("\n".join([LINES[0][20:], *LINES]))
    assert (found.texts, found.rejected_lines) == (TEXTS, [1])


def test_half_a_surrogate_pair_is_replaced(read):
    found = read('{"id": 1, "user": {"id": 7}, "text": "a\\ud83d b\\u0000"}')
    assert found.texts == ["a\ufffd b"]


def test_an_oversized_line_is_passed_over(read, monkeypatch):
    monkeypatch.setattr(limits, "RECORD_CHARACTERS", limits.MEGABYTE)
    found = read("\n".join([*LINES[:2], json.dumps({"text": "x" * 4_000_000}), LINES[2], "{"]))
    assert (found.texts, found.rejected_lines) == (TEXTS, [3, 5])


@pytest.mark.parametrize("wrap", [lambda tweets: tweets, lambda tweets: {"tweets": tweets}])
def test_a_document_over_the_limit_is_streamed(read, monkeypatch, wrap):
    monkeypatch.setattr(limits, "RECORD_CHARACTERS", limits.MEGABYTE)
    tweets = [{"id": n, "user": {"id": 7}, "text": "é" * 500} for n in range(1500)]
    found = read(json.dumps(wrap(tweets)))
    assert ([tweet.id for tweet in found.tweets], found.rejections) == (
        list(map(str, range(1500))),
        [],
    )


def test_json_that_is_no_data_is_refused(read):
    with pytest.raises(FormatError, match="'colour'"):
        read('{"colour": "red"}')
