"""The result of choosing targets."""

import math
from dataclasses import dataclass

from analytics.arrays import Floats
from analytics.choices import Goal, Method, Placement


@dataclass(frozen=True)
class Target:
    """One pick. `value` is the objective with it and all earlier picks, and `gain` its change.

    `helps` is False where the pick does not bring the goal nearer. `attention` is the share of the
    user's attention that the agent takes, and `sway` the share of the way to it that they move.
    """

    rank: int
    id: str
    agent: int
    value: float
    gain: float
    helps: bool
    attention: float = math.nan
    sway: float = math.nan


@dataclass(frozen=True, eq=False)
class Plan:
    """Targets in order, with the objective before and after them.

    Attributes
    ----------
    goal : Goal
        With the agents' rate filled in.
    method : Method or None
        None for a list that the caller supplied.
    before, after : float
        The objective.
    targets : tuple of Target
        The picks.
    exact : bool
        Whether each pick is proven the best among all candidates.
    solves : int
        The right-hand sides solved for, which is the paper's measure of work.
    cap : float or None
        For the mean, a value that no set of as many candidates could pass.
    error_bound : float
        The largest proven error of any opinion behind the values.
    undisturbed : float
        The objective without any agent. It differs from `before` only where other agents were held
        in place.
    opinions_before, opinions_after : ndarray
        One for each user of the network, as in `Equilibrium`.

    Examples
    --------
    >>> from analytics import gallery
    >>> from analytics.model import build_model
    >>> from analytics.targeting import optimize
    >>> optimize(build_model(gallery.path()), 2).exact
    True
    """

    goal: Goal
    method: Method | None
    before: float
    after: float
    targets: tuple[Target, ...]
    exact: bool
    solves: int
    cap: float | None
    error_bound: float
    undisturbed: float
    opinions_before: Floats
    opinions_after: Floats

    @property
    def agent_rate(self) -> float:
        """The rate at which the agents post."""
        assert self.goal.agent_rate is not None
        return self.goal.agent_rate

    @property
    def placements(self) -> tuple[Placement, ...]:
        """The plan's agents, to hold in place in another analysis."""
        return tuple(Placement(pick.id, pick.agent, self.agent_rate) for pick in self.targets)
