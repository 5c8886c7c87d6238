"""The report's tables, as text with a value to sort by."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from analytics.study.overview import Overview
from analytics.study.results import Effect, EffectSensitivity, Ranking, Removals, Sensitivity
from analytics.study.scope import goal_of
from graph.runs import Run
from stubborn.report.naming import Naming
from stubborn.wording import aim, amount, figure, moment, percent, picks_again


@dataclass(frozen=True)
class Cell:
    """A cell with a `number` is set to the right, and sorts by that."""

    text: str
    number: float | None = None


@dataclass(frozen=True)
class Table:
    """`numeric` says which columns hold numbers."""

    headings: list[str]
    numeric: list[bool]
    rows: list[list[Cell]]


def targets(found: Overview, naming: Naming) -> Table:
    """The run's targets, with what today's network says of each."""
    network, goal = found.study.model.network, goal_of(found.run)
    rows = []
    for target in found.run.targets:
        user = network.position_of.get(target.id)
        today: list[Cell | str] = ["", "", ""]
        if user is not None and found.study.model.solved[user]:
            rate = float(network.rates[user])
            today = [
                _figure(float(found.opinions[user])),
                _count(int(network.followers[user])),
                Cell(f"{rate:,.2f}", rate),
            ]
        rows.append(
            [
                _count(target.rank),
                *naming.cells(target.id, target.handle, target.name),
                Cell(amount(goal, target.gain, signed=True), target.gain),
                Cell(amount(goal, target.value), target.value),
                _count(target.agent),
                *today,
                "" if target.chosen is None else Cell(percent(target.chosen), target.chosen),
                "" if target.helps else "does not help",
            ]
        )
    headings = "Rank|Id|Handle|Name|Change|Result|Agent|Opinion|Followers|Rate|Chosen again|Note"
    return _table(headings.split("|"), rows)


def influencers(ranking: Ranking, naming: Naming) -> Table:
    """The users of highest centrality."""
    return _table(
        ["Account", "HIC", "Followers", "Rate", "Stubborn"],
        (
            [
                naming.label(user.id, user.handle),
                _figure(user.hic),
                _count(user.followers),
                Cell(f"{user.rate:,.2f}", user.rate),
                "yes" if user.stubborn else "no",
            ]
            for user in ranking.users
        ),
    )


def variations(sensitivity: Sensitivity) -> Table:
    """A robustness study."""
    goal = sensitivity.goal
    return _table(
        ["Variation", "Solved", "Mean", "Correlation", "Before", "After", "Same", "Kept", "Note"],
        (
            [
                one.label,
                _count(one.solved),
                _figure(one.mean),
                _figure(one.correlation),
                *(Cell(amount(goal, value), value) for value in (one.before, one.after)),
                Cell(picks_again(one), one.overlap),
                Cell(percent(one.retained), one.retained),
                # The problem's own text is left out, since it may name accounts.
                "no answer" if one.problem else "",
            ]
            for one in sensitivity.variations
        ),
    )


def effect_variations(sensitivity: EffectSensitivity) -> Table:
    """A robustness study of some accounts' effect."""
    return _table(
        ["Variation", "Solved", "Mean", "Correlation", "Effect", "Note"],
        (
            [
                one.label,
                _count(one.solved),
                _figure(one.mean),
                _figure(one.correlation),
                _figure(one.effect, signed=True),
                "no answer" if one.problem else "",
            ]
            for one in sensitivity.variations
        ),
    )


def moved(effect: Effect, naming: Naming) -> Table:
    """The users whom some accounts move most."""
    return _table(
        ["Account", "With", "Without", "Effect"],
        (
            [
                naming.label(move.id, move.handle),
                _figure(move.with_accounts),
                _figure(move.without_accounts),
                _figure(move.with_accounts - move.without_accounts, signed=True),
            ]
            for move in effect.moved
        ),
    )


def removals(ranked: Removals, naming: Naming) -> Table:
    """Stubborn accounts by the effect of removing each."""
    return _table(
        ["Account", "Opinion", "Change in mean", "Become unreachable"],
        (
            [
                naming.label(one.id, one.handle),
                _figure(one.opinion),
                _figure(one.effect, signed=True),
                _count(one.became_unreachable),
            ]
            for one in ranked.ranking
        ),
    )


def runs(stored: Sequence[Run]) -> Table:
    """A line for each run."""
    return _table(
        ["Run", "State", "Goal", "Method", "Targets", "Before", "After", "Against", "Made"],
        (
            [
                run.id or "",
                "stale" if run.stale else "current",
                aim(goal_of(run)),
                run.parameters.method,
                _count(run.parameters.k),
                *(
                    Cell(amount(goal_of(run), v), v)
                    for v in (run.outcome.before, run.outcome.after)
                ),
                ", ".join(run.parameters.against),
                moment(run.created_at),
            ]
            for run in stored
        ),
    )


def _table(headings: list[str], rows: Iterable[Sequence[Cell | str]]) -> Table:
    """A table without the columns that are empty throughout."""
    cells = [[Cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    kept = [index for index in range(len(headings)) if any(row[index].text for row in cells)]
    return Table(
        [headings[index] for index in kept],
        [any(row[index].number is not None for row in cells) for index in kept],
        [[row[index] for index in kept] for row in cells],
    )


def _count(count: int | None) -> Cell:
    return Cell("–" if count is None else f"{count:,}", count)


def _figure(value: float | None, signed: bool = False) -> Cell:
    return Cell(figure(value, signed), value)
