from datetime import UTC, datetime

import pytest

from graph.errors import UsageError
from ingest.formats.errors import BadRecord
from ingest.formats.numbers import parse_opinion, parse_rate
from ingest.formats.options import DateOrder, DecimalMark, ReadOptions
from ingest.formats.references import parse_id
from ingest.formats.text import from_html, unescaped
from ingest.formats.times import parse_time


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("1101234567890123457", "1101234567890123457"),
        ("1101234567890123457.0", "1101234567890123457"),
        ("12345.0", "12345"),
        ("007", "007"),
        (" 42\xa0", "42"),
        ('="1101234567890123457"', "1101234567890123457"),
        ("'123", "123"),
        ("12,345,678", "12345678"),
        ("12e45", "12e45"),
        ("did:plc:abc", "did:plc:abc"),
        ("https://x.com/Ana_B?lang=fr", "@Ana_B"),
    ],
)
def test_an_id_is_what_it_was_before_it_was_saved(written, meant):
    assert parse_id(written) == meant


@pytest.mark.parametrize(
    "written", ["1.10123E+18", "1,10123E+18", "1e+18", "1.1012345678901235e18", f"{2.0**60:.1f}"]
)
def test_a_rounded_id_is_refused_because_its_digits_are_gone(written):
    with pytest.raises(BadRecord, match="digits are gone"):
        parse_id(written)


@pytest.mark.parametrize(
    ("written", "mark", "meant"),
    [
        ("12,5", None, 12.5),
        ("1.234,5", None, 1234.5),
        ("1,234.5", None, 1234.5),
        ("1\xa0234,5", None, 1234.5),
        ("1.234", None, 1.234),
        ("1.234", DecimalMark.COMMA, 1234),
        ("1,234", DecimalMark.COMMA, 1.234),
        ("1,234", DecimalMark.POINT, 1234),
        ("0,125", None, 0.125),
        ("2.5E-1", None, 0.25),
        ("１２", None, 12),
        ("n/a", None, None),
    ],
)
def test_numbers_are_read_in_any_notation(written, mark, meant):
    assert parse_rate(written, mark) == meant


@pytest.mark.parametrize(
    ("written", "reason"),
    [
        ("1,234", "`decimal="),
        ("-1", "negative"),
        ("inf", "not a number"),
        ("1e999", "not a number"),
    ],
)
def test_a_doubtful_rate_is_refused(written, reason):
    with pytest.raises(BadRecord, match=reason):
        parse_rate(written, None)


def test_an_opinion_may_be_a_percentage():
    assert parse_opinion("25 %", None) == 0.25


@pytest.mark.parametrize(
    "written",
    [
        "2024-01-31T18:30:00Z",
        "2024-01-31 18:30",
        "2024-01-31 18:30:00 UTC",
        "2024-01-31 19:30:00 CET",
        "2024-01-31T13:30:00-05:00",
        "Wed Jan 31 18:30:00 +0000 2024",
        "Wed, 31 Jan 2024 18:30:00 GMT",
        "Wed Jan 31 2024 20:30:00 GMT+0200 (Eastern European Time)",
        "Jan 31, 2024 · 6:30 PM UTC",
        "31/01/2024 18:30",
        "1/31/24 6:30 PM",
        "31.01.2024 18:30:00",
        "2024/01/31 18:30",
        "1706725800",
        "1706725800000",
        "45322.7708333333",
    ],
)
def test_every_spelling_gives_the_same_time_in_utc(written):
    time = parse_time(written)
    assert (time, time.tzinfo) == (datetime(2024, 1, 31, 18, 30, tzinfo=UTC), UTC)


@pytest.mark.parametrize("written", ["yesterday", "Jan 31", "18:30", "12", "2024-01-31 18:30 XYZT"])
def test_a_partial_time_is_not_filled_in(written):
    with pytest.raises(BadRecord, match="not understood"):
        parse_time(written)


def test_an_ambiguous_date_needs_an_order():
    assert parse_time("01/02/2024", DateOrder.DAY_FIRST).month == 2
    assert parse_time("01/02/2024", DateOrder.MONTH_FIRST).month == 1
    with pytest.raises(BadRecord, match="`date_order="):
        parse_time("01/02/2024")


def test_entities_are_resolved_but_links_are_left_alone():
    assert unescaped("a &amp; b &#233; ?x=1&copy=2 &nope;") == "a & b é ?x=1&copy=2 &nope;"


def test_html_keeps_its_words_and_line_breaks():
    assert from_html("<p>a<br>#<span>b</span></p><p>&lt;c&gt;</p>") == "a\n#b\n\n<c>"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"txet": "Body"}}, "Did you mean text"),
        ({"encoding": "klingon"}, "unknown"),
        ({"encoding": "base64"}, "unknown"),
        ({"owner": "@"}, "empty"),
    ],
)
def test_options_check_themselves(options, message):
    with pytest.raises(UsageError, match=message):
        ReadOptions(**options)
