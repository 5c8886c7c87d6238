"""A trend in plain words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from stubborn.wording import counted, figure

if TYPE_CHECKING:
    from analytics.study.trend_results import Trend


def trend_findings(found: Trend) -> list[str]:
    """How far the mean moves between periods, and the bots' effect if there is one."""
    solved = [period for period in found.periods if period.mean is not None]
    if not (solved := [period for period in solved if not period.one_sided]):
        return [f"No {found.every} has an equilibrium between two sides."]
    ranges = {
        "the mean opinion": [period.mean for period in solved],
        "the solved users' own": [period.own_mean for period in solved],
    }
    spans = (f"{name} {span}" for name, values in ranges.items() if (span := _span(values)))
    lines = [f"Over {counted(len(solved), found.every)} with two sides, {', and '.join(spans)}."]
    if effect := _span([period.bot_effect for period in solved], signed=True):
        lines.append(f"The flagged bots' effect on the mean {effect}.")
    return lines


def _span(values: list[float | None], signed: bool = False) -> str | None:
    known = [value for value in values if value is not None]
    if not known:
        return None
    low, high = figure(min(known), signed), figure(max(known), signed)
    return f"is {low}" if low == high else f"lies between {low} and {high}"
