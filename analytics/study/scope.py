"""The choices that turn a topic into a network with stubborn users, and those of past results."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from analytics.choices import Goal, Objective, StubbornRule, require_positive
from graph.spelling import setting

if TYPE_CHECKING:
    from analytics.store import Basis, Run


@dataclass(frozen=True)
class Scope:
    """Who is stubborn, who is covered, and what counts as a follow.

    A user is covered with a given rate or `min_tweets` tweets. With `retweets_as_follows`, each
    user follows the accounts that they retweeted, and the stored follows are set aside.
    """

    rule: StubbornRule = field(default_factory=StubbornRule)
    min_tweets: int = 1
    retweets_as_follows: bool = False

    def __post_init__(self) -> None:
        require_positive(setting("min_tweets"), self.min_tweets)


def scope_of(basis: Basis) -> Scope:
    """The scope of a stored result."""
    rule = StubbornRule(basis.stubborn_below, basis.stubborn_above, basis.stubborn_share)
    return Scope(rule, basis.min_tweets, basis.retweets_as_follows)


def goal_of(run: Run) -> Goal:
    """The goal that a run pursued."""
    asked = run.parameters
    return Goal(Objective(asked.objective), asked.threshold, asked.agent_opinion, asked.agent_rate)
