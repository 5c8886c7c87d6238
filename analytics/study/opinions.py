"""Where a topic's opinions settle, who moves them, and how they get there."""

import numpy as np

from analytics import centrality as influence
from analytics import equilibrium as solution
from analytics import simulation
from analytics.arrays import Floats, Mask
from analytics.choices import DEFAULT_THRESHOLD, Dynamics
from analytics.store import Topic, UserValues, names_of
from analytics.study.archive import keep
from analytics.study.loading import Study, load_study
from analytics.study.results import Influencer, Ranking, Summary, Trajectory
from analytics.study.scope import Scope
from graph.progress import Progress, silent


def equilibrium(
    topic: Topic,
    scope: Scope = Scope(),
    threshold: float = DEFAULT_THRESHOLD,
    progress: Progress = silent,
) -> Summary:
    """Solve, and write `equilibrium` and `role` on the covered users, and on no others."""
    study = load_study(topic, scope, progress)
    model = study.model
    progress("Solving", 0, None)
    solved = solution.equilibrium(model, threshold)
    summary = summarise(study, solved, threshold)
    roles = np.select([model.stubborn, model.solved], ["stubborn", "solved"], "unreachable")
    columns = {
        "equilibrium": _column(solved.opinions, ~model.unreachable),
        "role": roles.tolist(),
    }
    progress("Storing opinions", 0, None)
    return keep(topic, study, summary, values=UserValues(model.network.ids.tolist(), columns))


def summarise(study: Study, solved: solution.Equilibrium, threshold: float) -> Summary:
    """The figures of an equilibrium, beside those of what was left out."""
    return Summary(
        **{name: value for name, value in vars(solved).items() if name != "opinions"},
        threshold=threshold,
        follows=study.basis.follows,
        left_out=study.census.accounts - study.basis.users,
        equal_rates=study.census.equal_rates,
    )


def centrality(
    topic: Topic, top: int = 20, scope: Scope = Scope(), progress: Progress = silent
) -> Ranking:
    """The exact top users. Every solved or stubborn user gets `hic` and `hic_estimated`."""
    study = load_study(topic, scope, progress)
    found = influence.centrality(study.model, top, progress)
    ranking = rank(topic, study, found)
    reached = ~study.model.unreachable
    columns = {"hic": _column(found.hic, reached), "hic_estimated": _column(~found.exact, reached)}
    values = UserValues(study.model.network.ids.tolist(), columns)
    progress("Storing centralities", 0, None)
    return keep(topic, study, ranking, [user.id for user in ranking.users], values)


def rank(topic: Topic, study: Study, found: influence.Centrality) -> Ranking:
    """The top users of a centrality, with what else is known of them."""
    model, network = study.model, study.model.network
    names = names_of(topic, network.ids[found.top])
    users = tuple(
        Influencer(
            network.ids[user],
            float(found.hic[user]),
            bool(model.stubborn[user]),
            names[network.ids[user]].handle,
            int(network.followers[user]),
            float(network.rates[user]),
        )
        for user in found.top
    )
    return Ranking(users, int((~found.exact & ~model.unreachable).sum()), found.solves)


def simulate(
    topic: Topic,
    dynamics: Dynamics = Dynamics(),
    scope: Scope = Scope(),
    progress: Progress = silent,
) -> Trajectory:
    """Run the paper's stochastic dynamics on the topic."""
    study = load_study(topic, scope, progress)
    found = simulation.simulate(study.model, dynamics, progress)
    trajectory = Trajectory(
        dynamics,
        tuple(found.steps.tolist()),
        tuple(found.means.tolist()),
        tuple(found.variances.tolist()),
        tuple(found.distances.tolist()),
        found.equilibrium_mean,
        found.equilibrium_variance,
    )
    return keep(topic, study, trajectory)


def _column(values: Floats | Mask, known: Mask) -> list[object]:
    column = values.astype(object)
    column[~known] = None
    return list(column)
