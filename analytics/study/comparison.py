"""How the targets hold up: beside those of other methods, and under other settings."""

from collections.abc import Iterable

from analytics import robustness as checking
from analytics import targeting
from analytics.choices import Checks, Goal, Objective, Search
from analytics.model import Model
from analytics.store import Topic
from analytics.study.accounts import resolve_search
from analytics.study.archive import keep
from analytics.study.loading import load_study
from analytics.study.results import Comparison, Curve, Sensitivity
from analytics.study.scope import Scope
from graph.arguments import as_each, as_settings
from graph.progress import Progress, silent

EVERY_GOAL = tuple(map(Goal, Objective))


def compare(
    topic: Topic,
    k: int = 10,
    goals: Goal | Iterable[Goal] = EVERY_GOAL,
    search: Search = Search(),
    scope: Scope = Scope(),
    progress: Progress = silent,
) -> list[Comparison]:
    """Every method's curve for each goal. The latest for each objective is kept for the report."""
    goals = as_each(lambda goal, _: as_settings(Goal, goal), goals, "goals")
    search = as_settings(Search, search)
    study = load_study(topic, scope, progress)
    search = resolve_search(topic, study, search)
    comparisons = [curves(study.model, k, goal, search, progress) for goal in goals]
    return [keep(topic, study, comparison) for comparison in comparisons]


def curves(model: Model, k: int, goal: Goal, search: Search, progress: Progress) -> Comparison:
    """Every method's curve for one goal."""
    plans = targeting.compare(model, k, goal, search, progress)
    return Comparison(
        plans[search.method].goal,
        k,
        search.candidates is not None or bool(search.exclude),
        tuple(
            Curve(method, (plan.before, *(target.value for target in plan.targets)), plan.exact)
            for method, plan in plans.items()
        ),
    )


def robustness(
    topic: Topic,
    k: int = 10,
    goal: Goal = Goal(),
    search: Search = Search(),
    checks: Checks = Checks(),
    scope: Scope = Scope(),
    progress: Progress = silent,
) -> Sensitivity:
    """How the equilibrium and the targets move with the settings, and on sub-networks."""
    goal, search = as_settings(Goal, goal), as_settings(Search, search)
    study = load_study(topic, scope, progress)
    search = resolve_search(topic, study, search)
    found = checking.robustness(study.model, k, goal, search, checks, progress)
    base = found.base
    result = Sensitivity(base.goal, search.method, k, base.before, base.after, found.variations)
    return keep(topic, study, result)
