"""The equilibrium, and how well it agrees with the users' own opinions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from analytics.arrays import Floats
from analytics.choices import DEFAULT_THRESHOLD, Placement, require_fraction
from analytics.model import Model
from analytics.state import ERROR_LIMIT, count_above
from graph.spelling import setting


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """`opinions` holds a stubborn user's own opinion, and NaN for an unreachable user.

    The statistics are over the solved users, and the variance is the population's. No opinion is
    further than `error_bound` from the exact one. `correlation` is Pearson's, with the solved
    users' own opinions; it is None where fewer than three have one, or either side is constant.
    """

    opinions: Floats
    users: int
    stubborn: int
    solved: int
    unreachable: int
    mean: float
    variance: float
    above_threshold: int
    correlation: float | None
    p_value: float | None
    error_bound: float


def equilibrium(
    model: Model, threshold: float = DEFAULT_THRESHOLD, placements: Sequence[Placement] = ()
) -> Equilibrium:
    """Solve M·θ = b, with the agents of `placements` if there are any.

    Raises `ConvergenceError` where an error of at most 1e-8 cannot be proven.

    >>> from analytics import gallery
    >>> from analytics.model import build_model
    >>> equilibrium(build_model(gallery.path(3))).opinions.round(6).tolist()
    [0.0, 0.25, 0.5, 0.75, 1.0]
    """
    require_fraction(setting("threshold"), threshold)
    state = model.state_with(placements)
    correlation, p_value = pearson(state.opinions, model.network.opinions[model.members])
    return Equilibrium(
        opinions=model.everyone(state.opinions),
        users=model.network.size,
        stubborn=int(model.stubborn.sum()),
        solved=model.system.size,
        unreachable=int(model.unreachable.sum()),
        mean=float(state.opinions.mean()),
        variance=float(state.opinions.var()),
        above_threshold=count_above(state.opinions, threshold),
        correlation=correlation,
        p_value=p_value,
        error_bound=state.error_bound,
    )


def pearson(left: Floats, right: Floats) -> tuple[float, float] | tuple[None, None]:
    """The correlation of two sets of opinions where both are known, and its two-sided p-value."""
    known = ~np.isnan(left + right)
    left, right = left[known], right[known]
    if len(left) < 3 or min(np.ptp(left), np.ptp(right)) <= 2 * ERROR_LIMIT:
        return None, None
    correlation = float(np.corrcoef(left, right)[0, 1])
    return correlation, float(betainc(len(left) / 2 - 1, 0.5, 1 - correlation**2))
