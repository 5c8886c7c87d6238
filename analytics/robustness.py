"""How the equilibrium and the targets move when the analyst's choices do."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from analytics.choices import Checks, Goal, Search, StubbornRule
from analytics.equilibrium import pearson
from analytics.model import Model, assemble
from analytics.network import Network
from analytics.stubborn import choose_stubborn
from analytics.targeting import Plan, optimize
from analytics.targeting.objectives import measure_of
from graph.errors import StubbornError
from graph.progress import Progress, silent


@dataclass(frozen=True)
class Variation:
    """The analysis repeated with one thing changed. The figures are None where it has no answer.

    Attributes:
        kind: "intervals", "share", "agent-rate" or "sub-network".
        setting: The margin, the share, the rate, or the number of the sample.
        mean: The mean equilibrium opinion, without agents.
        correlation: Of this equilibrium with the base one, over users solved in both.
        before: The objective without targets; `after` is with this variation's own.
        overlap: The share of the base picks that are made again, of those still possible.
        retained: What those base picks gain here, as a share of what as many of this variation's
            own picks gain.
        problem: Why there is no answer.
    """

    kind: str
    setting: float
    label: str
    stubborn: int | None = None
    solved: int | None = None
    mean: float | None = None
    correlation: float | None = None
    before: float | None = None
    after: float | None = None
    overlap: float | None = None
    retained: float | None = None
    problem: str | None = None


@dataclass(frozen=True)
class Robustness:
    """The plan as asked for, and its variations."""

    base: Plan
    variations: tuple[Variation, ...]


def robustness(
    model: Model,
    k: int,
    goal: Goal = Goal(),
    search: Search = Search(),
    checks: Checks = Checks(),
    progress: Progress = silent,
) -> Robustness:
    """Choose `k` targets again for other stubborn rules, agent rates and random sub-networks.

    A sub-network keeps who is stubborn, and holds at most half of the users.
    """
    base = optimize(model, k, goal, search, progress=progress)
    trials = list(_trials(model, goal, base, checks))
    variations = []
    for done, (variation, build, varied_goal) in enumerate(trials):
        progress("Variations", done, len(trials))
        try:
            varied = build()
            plan = optimize(varied, k, varied_goal, _within(search, varied))
            variations.append(_measured(variation, model, base, varied, plan))
        except StubbornError as error:
            variations.append(replace(variation, problem=str(error)))
    progress("Variations", len(trials), len(trials))
    return Robustness(base, tuple(variations))


def _trials(
    model: Model, goal: Goal, base: Plan, checks: Checks
) -> Iterator[tuple[Variation, Callable[[], Model], Goal]]:
    network = model.network
    if model.rule.share is None:
        for margin in checks.margins:
            label = f"stubborn in [0, {margin:g}] and [{1 - margin:g}, 1]"
            rule = StubbornRule(margin, 1 - margin)
            yield Variation("intervals", margin, label), partial(_ruled, network, rule), goal
    else:
        for share in (model.rule.share * factor for factor in checks.share_factors):
            if share < 0.5:
                label = f"{100 * share:g}% stubborn on each side"
                rule = StubbornRule(share=share)
                yield Variation("share", share, label), partial(_ruled, network, rule), goal
    for factor in checks.rate_factors:
        rate = base.agent_rate * factor
        variation = Variation("agent-rate", rate, f"agent rate × {factor:g}")
        yield variation, lambda: model, replace(goal, agent_rate=rate)
    size = min(checks.sample_size, network.size // 2)
    for sample in range(1, checks.samples + 1):
        variation = Variation("sub-network", sample, f"sample {sample} of {size:,} users")
        yield variation, partial(_sampled, model, size, [checks.seed, sample]), goal


def _ruled(network: Network, rule: StubbornRule) -> Model:
    return assemble(network, rule, choose_stubborn(network, rule))


def _sampled(model: Model, size: int, seed: list[int]) -> Model:
    network = model.network
    # Drawn by id, so that the order in which users are stored does not matter.
    chosen = np.random.default_rng(seed).permutation(network.size)[network.id_ranks] < size
    return assemble(network.subnetwork(chosen), model.rule, model.stubborn[chosen])


def _within(search: Search, model: Model) -> Search:
    """The search without the users who cannot be targeted in this model anyway."""
    solved = set(model.ids)
    candidates = None if search.candidates is None else solved.intersection(search.candidates)
    return replace(search, candidates=candidates, exclude=solved.intersection(search.exclude))


def _measured(
    variation: Variation, model: Model, base: Plan, varied: Model, plan: Plan
) -> Variation:
    positions = model.network.positions(varied.ids)
    base_opinions = np.where(model.solved, base.opinions_before, np.nan)[positions]
    solved = set(varied.ids)
    kept = [replace(pick, rate=plan.agent_rate) for pick in base.placements if pick.id in solved]
    overlap = retained = None
    if kept:
        overlap = len(set(kept).intersection(plan.placements)) / len(kept)
        own_gain = plan.targets[len(kept) - 1].value - plan.before
        if any(pick.helps for pick in plan.targets[: len(kept)]) and own_gain:
            value = measure_of(plan.goal).value(varied.state_with(kept).opinions)
            retained = (value - plan.before) / own_gain
    return replace(
        variation,
        stubborn=int(varied.stubborn.sum()),
        solved=varied.system.size,
        mean=float(varied.state.opinions.mean()),
        correlation=pearson(varied.state.opinions, base_opinions)[0],
        before=plan.before,
        after=plan.after,
        overlap=overlap,
        retained=retained,
    )
