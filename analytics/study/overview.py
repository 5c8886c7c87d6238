"""All that a report shows: today's equilibrium and centrality, beside the stored results."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime

from analytics.arrays import Floats
from analytics.centrality import centrality
from analytics.choices import Goal, Objective, Search
from analytics.store import Analysis, Run, Topic, analyses, find_run, runs
from analytics.study.archive import kept
from analytics.study.comparison import curves
from analytics.study.loading import Study, load_study
from analytics.study.opinions import rank, summarise
from analytics.study.results import (
    Comparison,
    Effect,
    EffectSensitivity,
    Ranking,
    Removals,
    Sensitivity,
    Summary,
    Trajectory,
)
from analytics.study.scope import Scope, goal_of, scope_of
from analytics.study.targets import as_run
from analytics.targeting import optimize
from graph.arguments import as_settings
from graph.errors import UsageError
from graph.progress import Progress, silent
from graph.spelling import setting

_TARGETS = 10
_MOST_CENTRAL = 10
# Above this many solved users, only the mean is quick enough to compare unasked.
_COMPARE_ALL_UP_TO = 2000


@dataclass(frozen=True, eq=False)
class Overview:
    """`run` is the one that the report is about. `opinions` and `hic` cover the whole network."""

    study: Study
    summary: Summary
    opinions: Floats
    hic: Floats
    ranking: Ranking
    run: Run
    runs: list[Run]
    comparisons: list[Analysis[Comparison]]
    sensitivities: list[Analysis[Sensitivity]]
    effects: list[Analysis[Effect]]
    removals: list[Analysis[Removals]]
    trajectories: list[Analysis[Trajectory]]
    effect_sensitivities: list[Analysis[EffectSensitivity]]


def latest_settings(topic: Topic, run: str | None = None) -> tuple[Goal, Scope]:
    """The goal and scope of this run, or of the latest, or else of the latest analysis."""
    stored = runs(topic) if run is None else [find_run(topic, run)]
    if stored:
        return goal_of(stored[-1]), scope_of(stored[-1].basis)
    others = analyses(topic)
    return Goal(), scope_of(others[-1].basis) if others else Scope()


def overview(
    topic: Topic,
    run: str | None = None,
    goal: Goal | None = None,
    scope: Scope | None = None,
    progress: Progress = silent,
) -> Overview:
    """Gather a report's contents. What no stored result supplies is computed, and not stored.

    The goal and the scope default to `latest_settings`. The report is about the run named, or
    the latest with these settings, or ten targets chosen now.
    """
    latest = latest_settings(topic, run)
    goal, scope = as_settings(Goal, goal or latest[0]), scope or latest[1]
    if run is not None and (goal, scope) != latest:
        raise UsageError(
            f"A run has its own settings. Give either {setting('run')} or the model's options."
        )
    stored = runs(topic)
    matching = [
        one
        for one in (stored if run is None else [find_run(topic, run)])
        if (goal_of(one), scope_of(one.basis)) == (goal, scope)
    ]
    study = load_study(topic, scope, progress)
    model = study.model
    solved = study.equilibrium(goal.threshold)
    central = centrality(model, _MOST_CENTRAL, progress)
    k = min(_TARGETS, study.basis.solved)
    if matching:
        featured = matching[-1]
    else:
        featured = as_run(topic, study, optimize(model, k, goal, progress=progress))
    return Overview(
        study,
        summarise(study, solved, goal.threshold),
        solved.opinions,
        central.hic,
        rank(topic, study, central),
        featured,
        stored,
        _comparisons(topic, study, k, goal, progress),
        kept(topic, Sensitivity),
        kept(topic, Effect),
        kept(topic, Removals),
        kept(topic, Trajectory),
        kept(topic, EffectSensitivity),
    )


def _comparisons(
    topic: Topic, study: Study, k: int, goal: Goal, progress: Progress
) -> list[Analysis[Comparison]]:
    found = {one.result.goal.objective: one for one in kept(topic, Comparison)}
    quick = Objective if study.basis.solved <= _COMPARE_ALL_UP_TO else [Objective.MEAN]
    for objective in quick:
        if objective not in found:
            result = curves(study.model, k, replace(goal, objective=objective), Search(), progress)
            found[objective] = Analysis("", datetime.now(UTC), False, study.basis, result)
    return [found[objective] for objective in Objective if objective in found]
