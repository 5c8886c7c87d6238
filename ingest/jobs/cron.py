"""Cron lines, run at the times that cron gives. APScheduler's own trigger misses some of them."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo

from apscheduler.triggers.base import BaseTrigger
from cronsim import CronSim, CronSimError

_DAYS = ("sun", "mon", "tue", "wed", "thu", "fri", "sat")
_SHORTHANDS = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}
_INSTANT = timedelta(microseconds=1)
_ANY_TIME = datetime(2000, 1, 1, tzinfo=UTC)


class CronTrigger(BaseTrigger):
    """A cron line in a time zone. Raises ValueError for one that cannot be read."""

    def __init__(self, line: str, zone: tzinfo) -> None:
        line = line.strip().lower()
        minute, hour, day, month, weekday = _SHORTHANDS.get(line, line).split()
        day = re.sub(r"\blast[^,]*", "l", day)
        month = ",".join(map(_months, month.split(",")))
        weekday = ",".join(map(_weekdays, weekday.split(",")))
        # The month is tried on its own, so that 30 February is read as a day that never comes.
        if not (_is_read(f"{minute} {hour} {day} * {weekday}") and _is_read(f"* * * {month} *")):
            raise ValueError(line)
        self._line = f"{minute} {hour} {day} {month} {weekday}"
        self._zone = zone

    def get_next_fire_time(
        self, previous_fire_time: datetime | None, now: datetime
    ) -> datetime | None:
        """The time that follows the previous one or, at the start, the first from `now` on."""
        after = (previous_fire_time or now.astimezone(UTC) - _INSTANT).astimezone(UTC)
        with suppress(CronSimError):
            for time in CronSim(self._line, after.astimezone(self._zone)):
                # In the hour that autumn repeats, a time may lie in its first pass.
                if time.astimezone(UTC) > after:
                    # Two times of one named zone would be compared by their clock faces.
                    return time.astimezone(timezone(time.utcoffset() or timedelta()))
        return None


def _is_read(line: str) -> bool:
    with suppress(CronSimError):
        return bool(CronSim(line, _ANY_TIME))
    return False


def _months(term: str) -> str:
    """Version 0.1.0 ignored whatever followed a month's name, and its files must stay usable."""
    names = re.match(r"[a-z]+(-[a-z]+)?", term)
    return names[0] if names and not _is_read(f"* * * {term} *") else term


def _weekdays(term: str) -> str:
    """A range that passes the end of the week, such as `fri-mon`, as a list of its days."""
    if found := re.fullmatch(r"(\w+)-(\w+)(?:/(\d+))?", term):
        first, last = _weekday(found[1]), _weekday(found[2])
        if last < first:
            return ",".join(str(day % 7) for day in range(first, last + 8, int(found[3] or 1)))
    return term


def _weekday(name: str) -> int:
    return _DAYS.index(name) if name in _DAYS else range(8).index(int(name))
