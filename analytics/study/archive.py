"""Keeping the latest result of each analysis, and reading them back as what they were."""

import json
from collections.abc import Collection
from dataclasses import asdict, replace
from typing import Any, TypeVar, cast

from analytics.store import Analysis, Basis, Topic, UserValues, analyses, save_analysis
from analytics.study.loading import Study
from analytics.study.results import (
    Comparison,
    Effect,
    EffectSensitivity,
    Ranking,
    Removals,
    Result,
    Sensitivity,
    Summary,
    Trajectory,
)
from analytics.study.trend_results import Trend

R = TypeVar("R", bound=Result)

_NAMES: dict[type[Result], str] = {
    Summary: "equilibrium",
    Ranking: "centrality",
    Trajectory: "simulate",
    Comparison: "compare",
    Sensitivity: "robustness",
    Effect: "impact",
    EffectSensitivity: "impact-robustness",
    Removals: "removals",
    Trend: "trend",
}


def keep(
    topic: Topic,
    study: Study | Basis,
    result: R,
    accounts: Collection[str] = (),
    values: UserValues | None = None,
) -> R:
    """Store a result in place of the last of its kind, and return it as stored.

    `accounts` are the ids that it holds.
    """
    basis = study if isinstance(study, Basis) else study.basis
    result = replace(
        result, unfinished_loads=basis.unfinished_loads, fit=basis.fit, warnings=basis.warnings
    )
    name = _NAMES[type(result)]
    if isinstance(result, Comparison):
        name += f":{result.goal.objective}"
    content = {key: value for key, value in asdict(result).items() if key != "basis"}
    text = json.dumps(content, default=lambda number: number.item())
    save_analysis(topic, name, basis, text, set(accounts), values)
    return replace(result, basis=basis)


def kept(topic: Topic, kind: type[R]) -> list[Analysis[R]]:
    """The stored results of this kind: one for each objective compared, else one at most."""
    # Only readers pay for this import.
    from pydantic import TypeAdapter

    rebuild = TypeAdapter(kind).validate_python
    return [
        replace(cast(Analysis[Any], analysis), result=rebuild(json.loads(analysis.result)))
        for analysis in analyses(topic)
        if analysis.id.partition(":")[0] == _NAMES[kind]
    ]
