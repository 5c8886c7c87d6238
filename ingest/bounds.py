"""The ends of a date range, as a person writes them."""

from contextlib import suppress
from datetime import datetime, time, timedelta

from graph.errors import UsageError
from ingest.formats.errors import BadRecord
from ingest.formats.times import parse_time


def parse_bound(text: str, last: bool) -> datetime:
    """A moment as it is written, or the start of a day. The `last` day is kept whole."""
    with suppress(BadRecord, OverflowError):
        if moment := parse_time(text):
            is_day = ":" not in text and moment.time() == time.min
            return moment + timedelta(days=last and is_day)
    raise UsageError(
        f"{text!r} is not a date that reads one way only. Write 2026-01-31 or 2026-01-31T18:00."
    )
