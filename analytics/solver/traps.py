"""A preconditioner for real networks, whose small, close circles are what slows iteration.

A walk along follows lingers in such a circle. Solving for the slowest users directly leaves
iteration only the well-mixed rest. It changes the speed of a solve, never its check.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, spilu

from analytics.arrays import Floats, Indices

_LINGERING = 2  # The longest walk must be this many times the typical one.
_USERS_FOR_EACH = 16
_MOST_USERS = 3000
_MOST_FOLLOWS = 60_000
_MOST_FILL = 3


@dataclass(frozen=True, eq=False)
class Traps:
    """Some users, with their part of W and of D."""

    users: Indices
    weights: sparse.csr_array
    totals: Floats

    def anchored(self, added: Floats) -> "Traps":
        """The same users, once the system's users follow agents with these weights."""
        return Traps(self.users, self.weights, self.totals + added[self.users])

    def solve(self, values: Floats, transposed: bool) -> Floats:
        """`values`, a vector or a block, with I - P roughly inverted among these users."""
        solved = values.copy()
        if self._factors is not None:
            own = values[self.users].astype(np.float64)
            solved[self.users] = self._factors.solve(own, "T" if transposed else "N")
        return solved

    @cached_property
    def _factors(self) -> SuperLU | None:
        walk = sparse.diags_array(1 / self.totals) @ self.weights
        matrix = (sparse.eye_array(len(self.users)) - walk).tocsc()
        try:
            return spilu(
                matrix, fill_factor=_MOST_FILL, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0
            )
        except RuntimeError:  # Dropped entries can leave a pivot of zero.
            return None


def find_traps(
    follows: sparse.csr_array, rates: Floats, totals: Floats, steps: Floats
) -> Traps | None:
    """The users whose walks take the most `steps`. None if all take about as many."""
    if not steps.max() > _LINGERING * np.median(steps):
        return None
    users = np.argsort(-steps)[: min(_MOST_USERS, len(steps) // _USERS_FOR_EACH)]
    while (block := follows[users][:, users]).nnz > _MOST_FOLLOWS:
        users = users[: len(users) * 3 // 4]
    return Traps(users, block @ sparse.diags_array(rates[users]), totals[users])
