import numpy as np
import pytest

from analytics import gallery
from analytics.choices import Checks, Goal, Search, StubbornRule
from analytics.model import build_model
from analytics.robustness import robustness
from analytics.targeting import optimize, what_if

CHECKS = Checks(margins=(0.1, 0.25), rate_factors=(20,), samples=2, sample_size=100)


@pytest.fixture(scope="module")
def network():
    return gallery.two_camps(300, 6000, 0.2)


def test_each_variation_is_the_analysis_with_that_one_change(network):
    model = build_model(network)
    study = robustness(model, 5, checks=CHECKS)
    same, wider, louder, *samples = study.variations
    assert (same.overlap, same.retained, same.correlation) == pytest.approx((1, 1, 1))

    varied = build_model(network, StubbornRule(0.25, 0.75))
    assert (wider.stubborn, wider.after) == (varied.stubborn.sum(), optimize(varied, 5).after)

    goal = Goal(agent_rate=20 * model.agent_rate)
    own, base_ids = optimize(model, 5, goal), [pick.id for pick in study.base.targets]
    carried = what_if(model, [(name, None) for name in base_ids], goal)
    assert louder.overlap == len({pick.id for pick in own.targets}.intersection(base_ids)) / 5
    assert louder.retained == pytest.approx((carried.after - own.before) / (own.after - own.before))

    assert all(sample.stubborn + sample.solved <= 100 for sample in samples)
    assert samples[0].mean != samples[1].mean


def test_a_share_is_varied_as_a_share(network):
    model = build_model(network, StubbornRule(share=0.3))
    study = robustness(model, 2, checks=Checks(rate_factors=(), samples=0))
    assert [(each.kind, each.stubborn) for each in study.variations] == [
        ("share", 90),
        ("share", 270),
    ]


def test_a_variation_without_an_answer_says_why_and_the_others_go_on(network):
    checks = Checks(margins=(0, 0.1), rate_factors=(), samples=0)
    empty, usual = robustness(build_model(network), 2, checks=checks).variations
    assert empty.after is None
    assert "No user is stubborn" in empty.problem
    assert usual.problem is None


def test_exclusions_outside_a_sample_do_not_stop_it(network):
    search = Search(exclude=network.ids[:50].tolist())
    study = robustness(build_model(network), 2, search=search, checks=CHECKS)
    assert [each.problem for each in study.variations] == [None] * 5


def test_samples_do_not_depend_on_the_order_of_storage(network):
    shuffled = network.subnetwork(np.random.default_rng(0).permutation(network.size))
    first, second = (
        [each.after for each in robustness(build_model(stored), 2, checks=CHECKS).variations]
        for stored in (network, shuffled)
    )
    assert first == pytest.approx(second)
