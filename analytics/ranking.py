"""Putting users in order so that rounding never decides a tie."""

import numpy as np

from analytics.arrays import Floats, Indices, Mask

_RELATIVE_TIE = 1e-9
_ABSOLUTE_TIE = 1e-14


def tie_floor(value: float) -> float:
    """The lowest value that ties with `value`."""
    return value - _RELATIVE_TIE * abs(value) - _ABSOLUTE_TIE


def leading(values: Floats, id_ranks: Indices, count: int) -> Indices:
    """The positions of the `count` largest values, largest first, and ties in id order.

    Positions that hold NaN or -inf are left out.
    """
    eligible = np.flatnonzero(values > -np.inf)
    if 0 < count < len(eligible):
        known = values[eligible]
        last = known.max() if count == 1 else np.partition(known, -count)[-count]
        eligible = eligible[known >= tie_floor(last)]
    order = eligible[np.argsort(-values[eligible])]
    rising = -values[order]
    first = 0
    while first < min(count, len(order)):
        end = int(np.searchsorted(rising, -tie_floor(-rising[first]), side="right"))
        tied = order[first:end]
        order[first:end] = tied[np.argsort(id_ranks[tied])]
        first = end
    return order[:count]


def contenders(values: Floats, exact: Mask, id_ranks: Indices, count: int, batch: int) -> Indices:
    """Whose exact value is needed next, where `values` holds upper bounds for those without one.

    Empty once the `count` leaders are all exact: then they are the true leaders. Otherwise the
    best `batch` that are not exact.
    """
    if exact[leading(values, id_ranks, count)].all():
        return np.empty(0, np.int64)
    return leading(np.where(exact, -np.inf, values), id_ranks, batch)
