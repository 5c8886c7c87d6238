"""Calendar days, weeks and months in UTC."""

from calendar import monthrange
from datetime import UTC, datetime, time, timedelta
from enum import StrEnum


class Every(StrEnum):
    """The length of a period. A week starts on Monday."""

    DAY = "day"
    WEEK = "week"
    MONTH = "month"

    def around(self, moment: datetime) -> tuple[datetime, datetime]:
        """The first moment of the period that holds this one, and the first of the next."""
        start = datetime.combine(moment.astimezone(UTC), time.min, UTC)
        if self is Every.DAY:
            length = 1
        elif self is Every.WEEK:
            start, length = start - timedelta(days=start.weekday()), 7
        else:
            start = start.replace(day=1)
            length = monthrange(start.year, start.month)[1]
        # A tweet may be dated 31 December 9999, after which there is no day.
        return start, start + min(timedelta(days=length), datetime.max.replace(tzinfo=UTC) - start)
