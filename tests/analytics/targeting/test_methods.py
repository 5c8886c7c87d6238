import numpy as np
import pytest

from analytics import gallery
from analytics.choices import Goal, Method, Objective, Placement, Search
from analytics.errors import TargetError, UnknownUserError
from analytics.model import build_model
from analytics.targeting import compare, optimize, what_if
from graph.errors import UsageError
from tests.analytics.reference import Dense, assert_picks, from_pairs, random_network, value

GOALS = [
    *(Goal(objective) for objective in Objective),
    Goal(Objective.MEAN, agent_opinion=0, agent_rate=30),
    Goal(Objective.THRESHOLD, threshold=0.3, agent_opinion=0),
]
each_goal = pytest.mark.parametrize("goal", GOALS, ids=lambda g: f"{g.objective}{g.agents}")


@pytest.fixture(params=range(3))
def network(request):
    return random_network(request.param)


def ranked(dense, scores):
    of = dict(zip(dense.network.ids, scores, strict=True))
    return sorted(dense.ids, key=lambda name: (-round(of[name], 12), int(name)))


@each_goal
def test_greedy_picks_as_a_solve_for_every_candidate_does(network, goal):
    plan = optimize(build_model(network), 6, goal)
    assert_picks(plan, Dense(network).greedy(6, goal))
    assert plan.exact
    assert (plan.cap is not None) == (goal.objective is Objective.MEAN)


@each_goal
def test_greedy_hic_picks_among_the_most_central(network, goal):
    dense = Dense(network)
    plan = optimize(build_model(network), 4, goal, Search(Method.GREEDY_HIC, shortlist=6))
    assert_picks(plan, dense.greedy(4, goal, among=ranked(dense, dense.hic())[:6]))
    assert not plan.exact


@each_goal
@pytest.mark.parametrize("method", [Method.HIC, Method.FOLLOWERS, Method.RATE])
def test_a_benchmark_goes_down_its_list_with_the_better_agent(goal, method):
    network = random_network(5)
    dense = Dense(network)
    scores = {"hic": dense.hic(), "followers": network.follows.sum(axis=0), "rate": network.rates}
    expected, held = [], []
    for name in ranked(dense, scores[method])[:20]:
        expected += dense.greedy(1, goal, among=[name], held=held)
        held.append((*expected[-1][:2], goal.agent_rate or dense.rate))
    assert_picks(optimize(build_model(network), 20, goal, Search(method)), expected)


@pytest.mark.parametrize("method", Method)
def test_only_candidates_who_are_not_excluded_are_picked(network, method, caplog):
    model = build_model(network)
    search = Search(method, 3, [*model.ids[:5], network.ids[0]], exclude=model.ids[:2])
    assert {pick.id for pick in optimize(model, 3, search=search).targets} == set(model.ids[2:5])
    assert f"cannot be targeted: '{network.ids[0]}'" in caplog.text


def test_a_tie_goes_to_the_larger_change_of_the_mean_and_then_the_smaller_number():
    pairs = [(name, "a") for name in ("10", "9", "20")] + [("x", "20")]
    model = build_model(from_pairs(pairs, {"a": 0}))
    plan = optimize(model, 3, Goal(Objective.THRESHOLD, threshold=0.9), Search(exclude=["x"]))
    assert [pick.id for pick in plan.targets] == ["20", "9", "10"]


def test_a_pick_that_no_longer_helps_is_marked():
    plan = optimize(build_model(gallery.path()), 3, Goal(Objective.THRESHOLD))
    assert [(pick.gain, pick.helps) for pick in plan.targets] == [
        (25, True),
        (0, False),
        (0, False),
    ]


def test_both_agents_may_target_one_user_but_each_only_once():
    plan = optimize(build_model(gallery.path(2)), 4, Goal(Objective.MAX_VARIANCE))
    assert len({(pick.id, pick.agent) for pick in plan.targets}) == 4
    assert not plan.targets[-1].helps


@pytest.mark.parametrize(
    ("k", "search", "error", "message"),
    [
        (6, Search(), TargetError, "only 5 candidates.*at most 5"),
        (1, Search(candidates=[]), TargetError, "only 0 candidates"),
        (3, Search(Method.GREEDY_HIC, shortlist=2), TargetError, "`shortlist`"),
        (1, Search(exclude=["nobody"]), UnknownUserError, "'nobody'"),
        (0, Search(), UsageError, "`k`"),
    ],
)
def test_an_impossible_request_is_explained(k, search, error, message):
    with pytest.raises(error, match=message):
        optimize(build_model(gallery.path(5)), k, search=search)


def test_silent_users_give_the_agent_no_default_rate():
    model = build_model(from_pairs([("u", "a")], {"a": 0}, {"u": 0}))
    with pytest.raises(TargetError, match="`agent_rate`"):
        optimize(model, 1)
    assert optimize(model, 1, Goal(agent_rate=1)).after == 0.5


@pytest.mark.parametrize("objective", Objective)
def test_counter_targeting_holds_the_other_agents_in_place_at_their_own_rate(network, objective):
    model = build_model(network)
    attack = optimize(model, 4, Goal(objective, agent_rate=9))
    goal = Goal(objective).opposite()
    defence = optimize(model, 4, goal, against=attack.placements)
    held = [(pick.id, pick.agent, 9) for pick in attack.targets]
    assert_picks(defence, Dense(network).greedy(4, goal, held=held))
    assert (defence.before, defence.undisturbed) == pytest.approx((attack.after, attack.before))


@each_goal
def test_what_if_gives_the_value_after_each_listed_target(network, goal):
    dense = Dense(network)
    first, second, third = dense.ids[:3]
    listed = [(first, 1), (second, 0), (first, 0)]
    plan = what_if(build_model(network), listed, goal, against=[Placement(third, 1, 5)])
    picks = [(third, 1, 5), *((*pair, plan.agent_rate) for pair in listed)]
    values = [value(goal, dense.opinions(picks[:count])) for count in (2, 3, 4)]
    assert_picks(plan, [(*pair, after) for pair, after in zip(listed, values, strict=True)])
    np.testing.assert_allclose(plan.opinions_after[dense.solved], dense.opinions(picks))


@pytest.mark.parametrize(
    ("listed", "message"),
    [
        ([], "empty"),
        ([("u", None), ("u", 1)], "more than once: 'u'"),
        ([("a", None)], "stubborn, and keep their opinion: 'a'"),
        ([("lost", None)], "no equilibrium: 'lost'"),
    ],
)
def test_what_if_refuses_a_list_that_cannot_be_tried(listed, message):
    with pytest.raises(TargetError, match=message):
        what_if(build_model(from_pairs([("u", "a"), ("u", "lost")], {"a": 0})), listed)


def test_compare_gives_each_method_s_own_curve(network):
    model = build_model(network)
    plans = compare(model, 3, search=Search(shortlist=4))
    assert list(plans) == list(Method)
    for method, plan in plans.items():
        assert plan.targets == optimize(model, 3, search=Search(method, shortlist=4)).targets
