import numpy as np
import pytest

from analytics.choices import Goal, Placement
from analytics.model import build_model
from analytics.network import Network
from analytics.targeting import optimize, what_if
from analytics.targeting.reasons import hearing, most_moved, steps, typical_weight
from tests.analytics.reference import Dense, random_network, sparse_debate


def with_more_followees(network, name, count, weight, opinion):
    """The network in which this user also follows `count` new stubborn accounts."""
    size = network.size
    follows = np.zeros((size + count, size + count))
    follows[:size, :size] = network.weighted_follows.follows.toarray()
    follows[network.position_of[name], size:] = weight
    return Network.from_matrix(
        follows,
        ids=[*network.ids, *(f"new {n}" for n in range(count))],
        rates=np.r_[network.rates, [weight] * count],
        opinions=np.r_[network.opinions, [opinion] * count],
        flags=np.r_[network.flags, [1] * count],
        weighted=network.weights is not None,
    )


@pytest.mark.parametrize("objective", ["mean", "max-variance"])
@pytest.mark.parametrize("resistance", [0, 0.4])
def test_each_step_adds_one_pick_to_those_before_it(objective, resistance):
    network = random_network(3)
    model, dense = build_model(network, resistance=resistance), Dense(network, resistance)
    held = [(dense.ids[0], 0, 2.0)]
    against = [Placement(*one) for one in held]
    plan = optimize(model, 20, Goal(objective), against=against)
    picks = [(target.id, target.agent) for target in plan.targets]
    made = list(steps(model, picks, plan.goal, against))
    assert len(made) == 20
    for step in made:
        before = dense.opinions(held)
        held.append((step.target.id, step.target.agent, plan.agent_rate))
        after, place = dense.opinions(held), dense.ids.index(step.target.id)
        assert step.before[model.solved] == pytest.approx(before, abs=1e-8)
        assert step.after[model.solved] == pytest.approx(after, abs=1e-8)
        agents = sum(rate for name, _, rate in held if name == step.target.id)
        total = dense.matrix[place, place] + agents
        assert step.target.attention == pytest.approx(plan.agent_rate / total)
        shifts = dict(zip(dense.ids, np.abs(after - before), strict=True))
        del shifts[step.target.id]
        largest = [shift for shift in sorted(shifts.values(), reverse=True)[:3] if shift > 1e-12]
        listed = network.ids[most_moved(model, step, 3)]
        assert [shifts[name] for name in listed] == pytest.approx(largest)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("resistance", [0, 0.4])
def test_retained_is_the_gain_left_once_the_missing_followees_post(weighted, resistance):
    network = sparse_debate(2, weighted)
    model, dense = build_model(network, resistance=resistance), Dense(network, resistance)
    typical, flags = typical_weight(model), set()
    weights = network.weights if weighted else network.rates[network.rates > 0]
    assert typical == np.median(weights)
    heard = dense.weights[dense.solved] @ (dense.solved | dense.stubborn)
    for place in np.flatnonzero(heard)[:6]:
        name = dense.ids[place]
        [pick] = what_if(model, [name]).targets
        follows = network.follows[[network.position_of[name]]].nnz
        for missing in (0, 1, 30):
            found = hearing(model, pick, dense.rate, follows + missing, typical)
            opinion = dense.opinions()[place]
            fuller = Dense(
                with_more_followees(network, name, missing, typical, opinion), resistance
            )
            moves = [
                (one.opinions([(name, 1, dense.rate)]) - one.opinions())[place]
                / (1 - one.opinions()[place])
                for one in (fuller, dense)
            ]
            assert found.retained == pytest.approx(moves[0] / moves[1], rel=1e-9)
            assert (found.follows, found.thin) == (follows, moves[0] < moves[1] / 2)
            flags.add(found.thin)
    assert flags == {False, True}
