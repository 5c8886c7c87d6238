"""Proven bounds that follow from Z ≥ 0. docs/method.md holds the proofs."""

from dataclasses import dataclass

import numpy as np

from analytics.arrays import Floats
from analytics.errors import ConvergenceError
from analytics.solver.system import ACCURACY, EPSILON, System

_MOST_TERMS = 20


def plain_error_bound(system: System, pull: Floats, opinions: Floats) -> float:
    """A bound on the largest error of `opinions`, which lie in [0, 1], from one product."""
    rounding = EPSILON * (system.product.longest_row + 4)
    return system.horizon * float(np.abs(system.residual(pull, opinions)).max() + rounding)


def sharp_error_bound(system: System, pull: Floats, opinions: Floats) -> float:
    """The same from a few more solves. It stays small where the horizon is very long.

    The error is Z times the residual. That product is peeled off term by term, until the horizon
    times what is left no longer matters.
    """

    def through_horizon(source: Floats) -> float:
        return system.horizon * float((np.abs(source) / system.totals).max())

    residual, rounding = system.careful_residual(pull, opinions)
    bound = 0.0
    for _ in range(_MOST_TERMS):
        if through_horizon(residual) <= ACCURACY:
            break
        term = system.elimination.solve(residual)
        residual, more_rounding = system.careful_residual(residual, term)
        rounding += more_rounding
        bound += np.abs(term).max()
    spread = system.elimination.solve(rounding)
    left, more_rounding = system.careful_residual(rounding, spread)
    left_over = np.abs(residual) + np.abs(left) + more_rounding
    return float(bound + np.abs(spread).max() + through_horizon(left_over))


@dataclass(frozen=True, eq=False)
class ColumnSums:
    """s = Zᵀ1. Each entry of `values` is within `slack` times the true one of it."""

    values: Floats
    slack: float

    @property
    def ceiling(self) -> Floats:
        """An upper bound on s."""
        return self.values / (1 - self.slack)


def column_sums(system: System, accuracy: float = ACCURACY) -> ColumnSums:
    """s, from one transposed solve."""
    ones = np.ones(system.size)
    values = system.solve_transposed(ones, accuracy)
    if system.direct:
        return ColumnSums(values, 0.0)
    residual, rounding = system.transposed_residual(ones, values)
    slack = float((np.abs(residual) + rounding).max())
    if not slack < 0.5:
        raise ConvergenceError("the users' total influence cannot be bounded")
    return ColumnSums(values, slack)


def diagonal_floor(system: System, landmark: int, sums: ColumnSums) -> Floats:
    """A lower bound on the diagonal of Z that is tighter than 1 / D, and dearer.

    Elimination makes it exact wherever that is direct. Elsewhere it counts the walks that return
    by way of user `landmark`, which are most of those that return within the landmark's cluster.
    """
    floor = system.elimination.diagonal()
    if system.elimination.direct:
        return floor
    unit = np.zeros(system.size)
    unit[landmark] = 1
    ((_, (column,)),) = system.columns(np.array([landmark]))
    row = system.solve_transposed(unit)
    residual, rounding = system.transposed_residual(unit, row)
    row = np.maximum(row - (np.abs(residual) + rounding).max() * sums.ceiling, 0)
    by_landmark: Floats = column / column[landmark] * row + (1 - unit) / system.totals
    return np.maximum(floor, by_landmark)
