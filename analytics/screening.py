"""What a search knows of the diagonal of Z without solving for it."""

from analytics.arrays import LANES, Floats
from analytics.solver.bounds import diagonal_floor, retracing_floor
from analytics.solver.preconditioner import Kind
from analytics.state import State

_SPARE_BEFORE_ELIMINATION = 8 * LANES
_MOST_SPARE = 64 * LANES
_HOPELESS_HORIZON = 1e4


class Screen:
    """Lower bounds on the diagonal of Z, tightened when a search needs too many solves.

    A search for `wanted` users reports each batch that it is about to solve. Solves beyond that
    number are spare.
    """

    def __init__(self, state: State, wanted: int) -> None:
        system = state.system
        self.floor: Floats = 1 / system.totals
        self._state = state
        self._spare = -wanted
        # Where a network mixes fast, few walks return, and 1 / D is nearly exact.
        self._retrace = system.kind is Kind.MULTIGRID
        # Where solves are eliminations, the work of the tightest bound is mostly done already.
        eliminated = system.kind is Kind.ELIMINATION
        self._next_tightening = self._spare if eliminated else _SPARE_BEFORE_ELIMINATION + wanted

    def tighten(self, landmark: int) -> bool:
        """Raise the floor if that is due, by way of the best user not yet solved."""
        system = self._state.system
        if self._retrace:
            floor, self._retrace = retracing_floor(system), False
        elif self._spare >= self._next_tightening:
            floor = diagonal_floor(system, landmark, self._state.sums)
            self._next_tightening = self._spare + max(4 * LANES, self._spare // 2)
        else:
            return False
        self.floor = self.floor.clip(min=floor)
        return True

    def allows(self, solves: int) -> bool:
        """Count these solves. False where a proof seems to need one for every user of a cluster."""
        self._spare += solves
        system = self._state.system
        return self._spare <= _MOST_SPARE or system.direct or system.horizon <= _HOPELESS_HORIZON
