from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from analytics import gallery
from analytics.choices import Placement
from analytics.equilibrium import equilibrium
from analytics.errors import NoEquilibriumError
from analytics.model import build_model
from tests.analytics.reference import Dense, from_pairs, random_network


@pytest.mark.parametrize(("seed", "users"), [(0, 40), (1, 40), (2, 40), (3, 900)])
def test_the_equilibrium_is_that_of_a_dense_solve(seed, users):
    network = random_network(seed, users, stubborn=users // 8)
    dense, model = Dense(network), build_model(network)
    result, truth = equilibrium(model), dense.opinions()
    assert (model.solved == dense.solved).all()
    assert np.abs(result.opinions[dense.solved] - truth).max() <= result.error_bound <= 1e-8
    assert (result.mean, result.variance) == pytest.approx((truth.mean(), truth.var()))
    assert result.users == result.stubborn + result.solved + result.unreachable
    expected = stats.pearsonr(truth, network.opinions[dense.solved])
    assert (result.correlation, result.p_value) == pytest.approx(tuple(expected), rel=1e-6)


def test_a_follow_weighs_the_followee_s_rate():
    network = from_pairs([("u", "a"), ("u", "b")], {"a": 0, "b": 1}, {"a": 1, "b": 4, "u": 100})
    assert equilibrium(build_model(network)).mean == pytest.approx(0.8)


def test_unreachable_users_have_no_opinion_and_follows_of_them_are_left_out():
    pairs = [("u", "a"), ("u", "loop"), ("loop", "back"), ("back", "loop")]
    pairs += [("mute", "a"), ("behind", "mute"), ("deaf", "silent")]
    network = from_pairs(pairs, {"a": 0.7, "silent": 0}, {"mute": 0, "silent": 0})
    result = equilibrium(build_model(network))
    assert set(network.ids[np.isnan(result.opinions)]) == {"loop", "back", "behind", "deaf"}
    assert (result.solved, result.unreachable, result.mean) == (2, 4, 0.7)


def test_nobody_following_a_stubborn_user_is_an_error():
    with pytest.raises(NoEquilibriumError, match=r"Nobody follows a stubborn user.*reverse=True"):
        build_model(from_pairs([("a", "u"), ("u", "v")], {"a": 1}))


@pytest.mark.parametrize(("threshold", "above"), [(0.5, 1), (0.5 - 5e-10, 1), (0.5 - 2e-9, 2)])
def test_an_opinion_within_a_billionth_of_the_threshold_is_not_above_it(threshold, above):
    assert equilibrium(build_model(gallery.path(3)), threshold).above_threshold == above


def test_a_constant_equilibrium_has_no_correlation():
    network = random_network(0)
    one_opinion = replace(network, opinions=np.where(network.flags == 1, 0.3, network.opinions))
    result = equilibrium(build_model(one_opinion))
    assert (result.correlation, result.p_value) == (None, None)


def test_an_agent_on_a_user_who_is_gone_or_stubborn_is_warned_of_and_ignored(caplog):
    placements = [Placement("gone", 1, 1), Placement("s0", 1, 1), Placement("0", 1, 2)]
    result = equilibrium(build_model(gallery.path(1)), placements=placements)
    assert result.mean == pytest.approx(0.75)
    assert "'gone', 's0'" in caplog.text
