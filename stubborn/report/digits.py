"""Numbers with no more digits than they can support."""

import math
from dataclasses import dataclass

_NOTHING = 1e-9
_PLAIN_DECIMALS = 2


@dataclass(frozen=True)
class Estimate:
    """A change, with its range if it has one. A `whole` one counts users."""

    value: float
    interval: tuple[float, float] | None = None
    whole: bool = False

    @property
    def is_nothing(self) -> bool:
        """Whether it is zero but for the arithmetic's error."""
        return abs(self.value) < _NOTHING

    @property
    def may_be_nothing(self) -> bool:
        """Whether the range reaches zero, or lies beyond it."""
        ends = self.interval or ()
        return any(end * math.copysign(1, self.value) < _NOTHING for end in ends)

    @property
    def is_overstated(self) -> bool:
        """Whether it is larger than all of its range, as when targets were picked on noise."""
        return abs(self.value) > max(map(abs, self.interval or [math.inf])) + _NOTHING

    @property
    def decimals(self) -> int:
        """As far as the first digit of the range's width, but one or two significant digits.

        With no range it is two decimals, or the first significant digit. -1 rounds to tens.
        """
        if self.is_nothing:
            return 0 if self.whole else _PLAIN_DECIMALS
        first = _first_digit(self.value)
        supported = _PLAIN_DECIMALS
        if self.interval:
            width = max(*self.interval, self.value) - min(*self.interval, self.value)
            supported = _first_digit(width) if width >= _NOTHING else first + 1
        decimals = min(max(supported, first), first + 1)
        return min(decimals, 0) if self.whole else decimals

    def text(self, signed: bool = True) -> str:
        """The change, or its size."""
        return rounded(self.value if signed else abs(self.value), self.decimals, signed)

    def place(self, value: float) -> str:
        """An opinion that the change starts or ends at. It is never known better than to 0.01."""
        return rounded(value, min(max(self.decimals, 1), _PLAIN_DECIMALS))

    def span(self) -> str:
        """The range, or nothing. An end is never rounded to zero, since its sign matters."""
        if not self.interval:
            return ""
        low, high = map(self._end, self.interval)
        return low if low == high else f"{low} to {high}"

    def _end(self, end: float) -> str:
        if abs(end) < _NOTHING:
            return "0"
        decimals = max(self.decimals, _first_digit(end))
        return rounded(end, min(decimals, 0) if self.whole else decimals, signed=True)


def rounded(value: float, decimals: int, signed: bool = False) -> str:
    """With a true minus sign, and no sign on zero."""
    value = round(value, decimals) or 0.0
    sign = "+" if signed and value else ""
    return f"{value:{sign},.{max(decimals, 0)}f}".replace("-", "−")


def opinion(value: float | None) -> str:
    """A place on the scale from 0 to 1, or a correlation."""
    return "–" if value is None else rounded(value, _PLAIN_DECIMALS)


def brief(value: float | None, signed: bool = False, whole: bool = False) -> str:
    """Two significant digits, or all of a count."""
    if value is None:
        return "–"
    if whole or abs(value) < _NOTHING:
        return rounded(value, 0, signed)
    return rounded(value, max(_first_digit(value) + 1, 0), signed)


def _first_digit(value: float) -> int:
    """The number of decimals that shows the first significant digit."""
    return -math.floor(math.log10(abs(value)))
