import pytest

from analytics.choices import Checks, Goal, Method, Objective, Search, StubbornRule
from analytics.study.archive import kept
from analytics.study.comparison import compare, robustness
from analytics.study.results import Comparison, Sensitivity
from analytics.study.scope import Scope
from analytics.study.targets import optimize, what_if
from graph.errors import StubbornError
from graph.runs import runs
from tests import small_debate
from tests.small_debate import HANDLES, SOLVED, STUBBORN, dense_greedy, dense_mean


@pytest.fixture
def debate(topic):
    return small_debate.store(topic)


def ids(run):
    return [target.id for target in run.targets]


def test_a_run_holds_the_dense_greedy_targets_and_what_led_to_them(debate):
    run = optimize(debate, 3)
    assert ids(run) == dense_greedy(3)
    assert run.outcome.after == pytest.approx(dense_mean([(name, 1) for name in ids(run)]))
    assert run.parameters.agent_rate == pytest.approx(small_debate.AGENT_RATE)
    assert run.basis.revision == debate.state().revision
    assert sum(run.outcome.histogram_before) == sum(run.outcome.histogram_after) == len(SOLVED)


def test_exclusions_and_candidates_may_be_handles_and_may_name_strangers(debate, caplog):
    pool = SOLVED[:8]
    best = dense_greedy(1, among=pool)[0]
    search = Search(candidates=[*pool, "nobody"], exclude=[f"@{HANDLES[best].upper()}", "stranger"])
    run = optimize(debate, 2, search=search)
    assert ids(run) == dense_greedy(2, among=[name for name in pool if name != best])
    assert run.parameters.exclude == (best,)
    assert "'stranger'" in caplog.text
    assert "'nobody'" in caplog.text


@pytest.mark.parametrize("candidates", [[], ["nobody"], SOLVED[:2]])
def test_too_few_candidates_are_refused_and_leave_no_run(debate, candidates):
    with pytest.raises(StubbornError):
        optimize(debate, 3, search=Search(candidates=candidates))
    assert runs(debate) == []


def test_counter_targets_undo_a_run_whose_agents_stay_in_place(debate):
    campaign = optimize(debate, 3)
    held = [(name, 1) for name in ids(campaign)]
    counter = optimize(debate, 2, against=campaign.id)
    assert ids(counter) == dense_greedy(2, agent=0, held=held)
    assert counter.outcome.before == pytest.approx(campaign.outcome.after)
    assert counter.outcome.undisturbed == pytest.approx(campaign.outcome.before)
    reply = optimize(debate, 1, against=counter.id)
    assert reply.parameters.against == (campaign.id, counter.id)
    assert reply.outcome.before == pytest.approx(counter.outcome.after)


def test_countering_takes_the_network_and_the_opposite_goal_of_the_run(debate):
    scope = Scope(StubbornRule(share=0.2))
    campaign = optimize(debate, 2, Goal(Objective.MAX_VARIANCE), scope=scope)
    counter = optimize(debate, 2, against="latest")
    assert counter.basis == campaign.basis
    assert counter.parameters.objective == "min-variance"


def test_a_what_if_gives_the_dense_values_and_is_stored_only_on_request(debate):
    targets = [(HANDLES[SOLVED[3]], None), (SOLVED[5], 0)]
    run = what_if(debate, targets)
    expected = [dense_mean([(SOLVED[3], 1)]), dense_mean([(SOLVED[3], 1), (SOLVED[5], 0)])]
    assert [target.value for target in run.targets] == pytest.approx(expected)
    assert runs(debate) == []
    assert [what_if(debate, targets, save=True)] == runs(debate)


@pytest.mark.parametrize("name", ["nobody", STUBBORN[0], small_debate.LONER])
def test_a_what_if_names_a_target_that_cannot_be_moved(debate, name):
    with pytest.raises(StubbornError, match=name):
        what_if(debate, [(name, None)])


def test_the_latest_comparison_of_each_objective_is_kept_and_makes_no_run(debate):
    compare(debate, 2)
    [latest] = compare(debate, 3, [Goal()])
    stored = {one.result.goal.objective: one.result for one in kept(debate, Comparison)}
    assert stored.keys() == set(Objective)
    assert stored[Objective.MEAN] == latest
    curves = {curve.method: curve.values for curve in latest.curves}
    picks = [(name, 1) for name in dense_greedy(3)]
    assert curves.keys() == set(Method)
    assert curves[Method.GREEDY] == pytest.approx([dense_mean(picks[:k]) for k in range(4)])
    assert runs(debate) == []


def test_robustness_is_kept_and_agrees_with_itself_on_the_same_intervals(debate):
    found = robustness(debate, 2, checks=Checks(margins=(0.1,), samples=2))
    assert kept(debate, Sensitivity)[0].result == found
    assert (found.variations[0].overlap, found.variations[0].after) == (
        1,
        pytest.approx(found.after),
    )
