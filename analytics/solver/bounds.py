"""Proven bounds that follow from Z ≥ 0. docs/method.md holds the proofs."""

from dataclasses import dataclass

import numpy as np

from analytics.arrays import Floats
from analytics.errors import ConvergenceError
from analytics.solver.system import ACCURACY, EPSILON, System

_MOST_TERMS = 20
_MOST_ROUNDS = 12
_LAST_RISE = 0.01


def plain_error_bound(system: System, pull: Floats, opinions: Floats) -> float:
    """A bound on the largest error of `opinions`, from one residual."""
    residual, rounding = system.residual(pull, opinions, system.accuracy / system.horizon)
    return system.horizon * float((np.abs(residual) + rounding).max())


def sharp_error_bound(system: System, pull: Floats, opinions: Floats) -> float:
    """The same from a few more solves. It stays small where the horizon is very long.

    The error is Z times the residual. That product is peeled off term by term, until the horizon
    times what is left no longer matters.
    """

    def peel(source: Floats) -> tuple[float, Floats, Floats | float]:
        rhs = source * system.totals
        term = system.solve(rhs)
        residual, rounding = system.residual(rhs, term, 0)
        return float(np.abs(term).max()), residual, rounding

    residual, rounding = system.residual(pull, opinions, 0)
    bound = 0.0
    for _ in range(_MOST_TERMS):
        if system.horizon * np.abs(residual).max() <= ACCURACY:
            break
        size, residual, more_rounding = peel(residual)
        bound, rounding = bound + size, rounding + more_rounding
    spread, left, more_rounding = peel(np.asarray(rounding))
    left_over = np.abs(residual) + np.abs(left) + more_rounding
    return float(bound + spread + system.horizon * left_over.max())


@dataclass(frozen=True, eq=False)
class ColumnSums:
    """s = Zᵀ1. Each entry of `values` is within `slack` times the true one of it."""

    values: Floats
    slack: float

    @property
    def ceiling(self) -> Floats:
        """An upper bound on s."""
        return self.values / (1 - self.slack)


def column_sums(system: System, accuracy: float = 0) -> ColumnSums:
    """s, from one transposed solve."""
    values = system.sums(accuracy)
    if system.direct:
        return ColumnSums(values, 0.0)
    residual, rounding = system.transposed_residual(np.ones(system.size), values)
    slack = float((np.abs(residual) + rounding).max())
    if not slack < 0.5:
        raise ConvergenceError("the users' total influence cannot be bounded")
    return ColumnSums(values, slack)


def retracing_floor(system: System, avoiding: int = -1) -> Floats:
    """A lower bound on the diagonal of Z, from the walks that return by retracing their steps.

    Those walks use mutual follows only, and belief propagation sums them. It is exact on a tree.
    Walks through the user `avoiding` are left out.
    """
    first, second, forth, back = system.product.mutual_pairs
    listeners, size = np.r_[first, second], system.size
    round_trips = np.tile(forth / system.totals[first] * (back / system.totals[second]), 2)
    round_trips *= np.tile((first != avoiding) & (second != avoiding), 2)
    # More than the rounding of each sum, which keeps every message below its exact value.
    whole = 1 + EPSILON * (2 * system.product.counts + 16)
    messages, escapes = np.zeros(len(listeners)), whole
    for _ in range(_MOST_ROUNDS):
        # Message t goes to listeners[t]; the one in the other half goes the other way.
        messages = round_trips / np.roll(escapes[listeners] + messages, len(first))
        before, escapes = escapes, whole - np.bincount(listeners, messages, size)
        if (before <= escapes * (1 + _LAST_RISE)).all():
            break
    floor: Floats = 1 / (system.totals * escapes)
    return floor


def landmark_floor(system: System, landmark: int, sums: ColumnSums) -> Floats:
    """A lower bound on the diagonal of Z from two solves.

    To the retracing walks it adds all that return by way of user `landmark`, which are most of
    those that return within the landmark's cluster.
    """
    unit = np.zeros(system.size)
    unit[landmark] = 1
    column, row = system.solve(unit), system.solve_transposed(unit)
    residual, rounding = system.transposed_residual(unit, row)
    row = np.maximum(row - (np.abs(residual) + rounding).max() * sums.ceiling, 0)
    others = (1 - unit) * retracing_floor(system, avoiding=landmark)
    floor: Floats = column / column[landmark] * row + others
    return floor
