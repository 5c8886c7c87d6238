"""Times in any usual spelling, as UTC. One that names no zone is taken to be in UTC."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache

from dateutil import parser, tz

from graph.spelling import setting
from ingest.formats.errors import BadRecord, quoted
from ingest.formats.numbers import is_missing
from ingest.formats.options import DateOrder

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SERIAL_DAYS = range(25_569, 73_051)  # 1970 to 2099
_UNIX_SECONDS = (1e8, 1e10)  # 1973 to 2286
_LONGEST = 80
_ZONES_REMEMBERED = 1_000
_HOUR = timedelta(hours=1)
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_ZONE_HOURS = {
    **{"UTC": 0, "GMT": 0, "Z": 0, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9},
    **{"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?(?:[eE]\+?\d+)?")
_TWITTER = re.compile(rf"\w{{3}} ({'|'.join(_MONTHS)}) (\d\d) ([\d:]{{8}}) ([-+]\d{{4}}) (\d{{4}})")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)[T, ]*(.*)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)[T, ]*(.*)")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?(?: ?([AP])M)?( UTC)?", re.IGNORECASE)
_ZONE_NAME = re.compile(
    r"(:\d\d(?:\.\d+)?(?:\s?[AaPp][Mm])?) (?![AaPp][Mm]\b)([^\W\d]\D*?)(?= \d{4}$|$)"
)
# A spreadsheet makes 530 of +0530, and 0 of +0000.
_OFFSET = re.compile(
    r"(?:UTC|GMT)? ?(?P<sign>[-+]|(?=\d{3,4}$|0$))"
    r"(?P<hours>0?\d|1[0-4])(?::?(?P<minutes>00|30|45))?"
)
_PLACE = re.compile(r"[A-Z][A-Za-z]+(?:/[A-Z][\w+-]+){1,2}")
# Some exports keep JSON's quotes around a time, or Python 2's L after a Unix time.
_WRAPPED = re.compile(r'"([^"]+)"|(\d{10,})L')
_MONTH_NAME = re.compile("|".join(_MONTHS), re.IGNORECASE)
# In JavaScript's "GMT+0200 (CEST)" the offset is ISO's, which dateutil would turn around.
_NAMED_OFFSET = re.compile(r"(?:GMT|UTC)(?=[-+]\d)| \(.*\)$|·")


def parse_time(
    text: str, order: DateOrder | None = None, zone: tzinfo | None = None
) -> datetime | None:
    """The time, or `None` where it is missing.

    `zone` holds for a time that states no offset. It outranks an abbreviation, since CST is the
    time of Chicago and of Shanghai.
    """
    try:
        time = _parse(_without_zone_name(text.strip(), zone) if zone else text.strip(), order)
        if time is None:
            return None
        if zone and not time.tzinfo:
            time = time.replace(tzinfo=zone)
        return time.astimezone(UTC) if time.tzinfo else datetime.combine(time, time.time(), UTC)
    except (ValueError, ArithmeticError):
        raise BadRecord(
            f"the time {quoted(text)} is not understood; write it like 2024-01-31 18:30:00"
            + ("+05:30, with an offset for its zone" if _ZONE_NAME.search(text) else "")
        ) from None


@lru_cache(maxsize=_ZONES_REMEMBERED)
def parse_zone(text: str) -> tzinfo | None:
    """The zone that `+0530`, `UTC-3`, `CET` or `Europe/Paris` names, or `None`."""
    text = text.strip()
    if text in _ZONE_HOURS:
        return timezone(timedelta(hours=_ZONE_HOURS[text]))
    if match := _OFFSET.fullmatch(text):
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        return timezone(-offset if match["sign"] == "-" else offset)
    return tz.gettz(text) if _PLACE.fullmatch(text) else None


def _without_zone_name(text: str, zone: tzinfo) -> str:
    if not (name := _ZONE_NAME.search(text)):
        return text
    hours, offset = _ZONE_HOURS.get(name[2]), zone.utcoffset(None)
    # A collector writes its offset on the day of collection, and summer time may lie between.
    agrees = hours is not None and offset is not None and abs(offset / _HOUR - hours) <= 1
    return text if agrees or hours == 0 else text[: name.end(1)] + text[name.end() :]


def is_year_last(text: str) -> bool:
    """Whether the text starts like 31/01/2024 or 1/31/24."""
    return bool(_YEAR_LAST.match(text))


def date_orders(text: str) -> set[DateOrder]:
    """The orders in which a date like 01/02/2024 can be meant. Empty where order is no matter."""
    match = _YEAR_LAST.match(text.strip())
    if not match or int(match[1]) == int(match[3]):
        return set()
    months = {DateOrder.MONTH_FIRST: int(match[1]), DateOrder.DAY_FIRST: int(match[3])}
    orders = {order for order, month in months.items() if month <= len(_MONTHS)}
    # No country writes the month first with dots.
    return {DateOrder.DAY_FIRST} if match[2] == "." and len(orders) > 1 else orders


def _parse(text: str, order: DateOrder | None) -> datetime | None:
    if len(text) > _LONGEST:
        raise ValueError(text)
    if ":" not in text and len(text) != len("20240131") and _NUMBER.fullmatch(text):
        return _from_number(float(text.replace(",", ".")))
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        return None if is_missing(text) else _spelled_otherwise(text, order)


def _spelled_otherwise(text: str, order: DateOrder | None) -> datetime | None:
    if match := _TWITTER.fullmatch(text):
        name, day, clock, offset, year = match.groups()
        return datetime.fromisoformat(f"{year}-{_MONTHS.index(name) + 1:02}-{day}T{clock}{offset}")
    if match := _WRAPPED.fullmatch(text):
        return _parse(match[1] or match[2], order)
    if _NUMBER.fullmatch(text):
        return _from_number(float(text.replace(",", ".")))
    if match := _YEAR_FIRST.fullmatch(text):
        return _at(datetime(int(match[1]), int(match[2]), int(match[3])), match[4])
    if match := _YEAR_LAST.fullmatch(text):
        orders = {order} if order else date_orders(text)
        if len(orders) > 1:
            raise BadRecord(
                f"the date {quoted(text)} can be read two ways; "
                f"give {setting('date_order', 'day-first')} "
                f"or {setting('date_order', 'month-first')}"
            )
        day, month = (match[1], match[3]) if DateOrder.DAY_FIRST in orders else (match[3], match[1])
        year = match[4] if len(match[4]) > 2 else f"20{match[4]}"
        return _at(datetime(int(year), int(month), int(day)), match[5])
    # dateutil fills in what is missing, so a whole date is one that ignores the default.
    time = _parse_any_form(text, datetime(2000, 1, 1))
    if not _MONTH_NAME.search(text) or time != _parse_any_form(text, datetime(2004, 3, 2)):
        raise ValueError(text)
    return time


def _at(day: datetime, clock: str) -> datetime:
    if not (match := _CLOCK.fullmatch(clock)):
        return _parse_any_form(f"{day.date()} {clock}", day) if clock else day
    hour = int(match[1])
    if match[4]:
        hour = hour % 12 + (12 if match[4].upper() == "P" else 0)
    time = day.replace(hour=hour, minute=int(match[2]), second=int(match[3] or 0))
    return time.replace(tzinfo=UTC) if match[5] else time


def _parse_any_form(text: str, default: datetime) -> datetime:
    time: datetime = parser.parse(_NAMED_OFFSET.sub(" ", text), default=default, tzinfos=_zone)
    return time


def _zone(name: str | None, offset: int | None) -> int | None:
    if offset is not None or name is None:
        return offset
    if name not in _ZONE_HOURS:
        raise ValueError(name)
    return _ZONE_HOURS[name] * 3600


def _from_number(number: float) -> datetime:
    if int(number) in _SERIAL_DAYS:
        return _SPREADSHEET_EPOCH + timedelta(seconds=round(number * 86_400))
    for per_second in (1, 1e3, 1e6, 1e9):
        if _UNIX_SECONDS[0] <= number / per_second < _UNIX_SECONDS[1]:
            return EPOCH + timedelta(seconds=number / per_second)
    raise ValueError(number)
