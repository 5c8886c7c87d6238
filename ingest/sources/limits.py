"""How long a platform's headers ask a client to wait."""

import math
import time
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime

from dateutil import parser

# X, Bluesky and Mastodon, in that order.
_PREFIXES = ("x-rate-limit-", "ratelimit-", "x-ratelimit-")
# A smaller number counts seconds from now, and a larger one from 1970.
_EARLIEST_TIMESTAMP = 1e9


def seconds_to_wait(headers: Mapping[str, str], refused: bool) -> float | None:
    """The wait before the next request, or None where the headers ask for none.

    `refused` says that this reply was a 429. Times are taken against the server's own clock.
    """
    now = _timestamp(headers.get("date", "")) or time.time()
    asked = [headers.get("retry-after")]
    for prefix in _PREFIXES:
        if headers.get(prefix + "remaining") == "0" or (refused and not asked[0]):
            asked.append(headers.get(prefix + "reset"))
    waits = [
        max(0.0, moment - now if moment >= _EARLIEST_TIMESTAMP else moment)
        for text in asked
        if text and (moment := _timestamp(text)) is not None
    ]
    return max(waits, default=None)


def _timestamp(text: str) -> float | None:
    with suppress(ValueError):
        return float(text) if math.isfinite(float(text)) else None
    with suppress(ValueError, OverflowError):
        moment: datetime = parser.parse(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return None
