"""What a search knows of the diagonal of Z without solving for it."""

from analytics.arrays import Floats
from analytics.solver.bounds import diagonal_floor
from analytics.solver.product import LANES
from analytics.state import State

_FIRST_TIGHTENING = 8 * LANES
_MOST_SPARE_WHEN_STIFF = 8 * LANES


class Screen:
    """Lower bounds on the diagonal of Z, tightened when a search needs too many solves.

    A search for `wanted` users reports each batch that it is about to solve.
    """

    def __init__(self, state: State, wanted: int) -> None:
        self.floor: Floats = 1 / state.system.totals
        self._state = state
        self._spare = -wanted
        # Where solves are eliminations, the work of a tighter bound is mostly done already.
        slow = state.system.direct or state.system.stiff
        self._next_tightening = self._spare if slow else _FIRST_TIGHTENING + wanted

    def tighten(self, landmark: int) -> bool:
        """Raise the floor if that is due, by way of the best user not yet solved."""
        if self._spare < self._next_tightening:
            return False
        state = self._state
        self.floor = self.floor.clip(min=diagonal_floor(state.system, landmark, state.sums))
        self._next_tightening = self._spare + max(4 * LANES, self._spare // 2)
        return True

    def allows(self, solves: int) -> bool:
        """Count these solves. False where a proof would take one dear solve for every user."""
        self._spare += solves
        return not (self._spare > _MOST_SPARE_WHEN_STIFF and self._state.system.stiff)
