from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from analytics.centrality import centrality
from analytics.equilibrium import equilibrium
from analytics.model import build_model
from analytics.network import Network
from analytics.solver.product import Product
from analytics.solver.traps import Traps
from analytics.targeting import optimize
from tests.analytics.reference import Dense


@pytest.fixture(scope="module")
def circles():
    """A well-mixed network in which 60 users form rings of three that post ever more."""
    random = np.random.default_rng(0)
    users = 2700
    follows = random.random((users, users)) < 8 / users
    rates = random.lognormal(0, 0.5, users)
    rings = np.arange(users - 60, users).reshape(20, 3)
    follows[:, rings] = False
    follows[rings, np.roll(rings, 1, axis=1)] = True
    follows[rings - 100, rings] = True
    rates[rings] *= np.geomspace(50, 5000, 20)[:, np.newaxis]
    return Network.from_matrix(
        follows, rates=rates, opinions=random.random(users), flags=np.arange(users) < 500
    )


def products(network):
    with mock.patch.object(Product, "__call__", autospec=True, side_effect=Product.__call__) as spy:
        equilibrium(build_model(network))
    return spy.call_count


def test_close_circles_take_fewer_products(circles):
    with mock.patch("analytics.solver.system.find_traps", return_value=None):
        plain = products(circles)
    assert products(circles) < 0.7 * plain


def test_equilibrium_centrality_and_targets_are_those_of_dense_code(circles):
    model, dense = build_model(circles), Dense(circles)
    inverse = np.linalg.inv(dense.matrix)
    assert equilibrium(model).opinions[dense.solved] == pytest.approx(dense.opinions(), abs=1e-8)

    found = centrality(model, 30)
    hic = (inverse.sum(axis=0) / inverse.diagonal() - 1) / (len(inverse) - 1)
    exact = found.exact[dense.solved]
    assert exact.any()
    assert found.hic[dense.solved][exact] == pytest.approx(hic[exact], abs=1e-8)

    plan = optimize(model, 5)
    picks = [(target.id, 1, dense.rate) for target in plan.targets]
    assert plan.after == pytest.approx(dense.opinions(picks).mean(), abs=1e-8)
    assert not model.system.direct


@pytest.mark.parametrize("fault", ["singular", "useless"])
def test_a_failed_preconditioner_changes_no_answer(circles, fault):
    broken = {
        "singular": mock.patch("analytics.solver.traps.spilu", side_effect=RuntimeError),
        "useless": mock.patch.object(Traps, "solve", lambda _, values, __: values * np.nan),
    }
    with broken[fault]:
        model = build_model(circles)
        opinions = equilibrium(model).opinions[model.solved]
    assert opinions == pytest.approx(Dense(circles).opinions(), abs=1e-8)
    assert not model.system.direct


def test_columns_of_very_unequal_size_are_found_by_iteration_each_to_its_own_accuracy(circles):
    louder = replace(circles, rates=circles.rates * np.r_[np.ones(circles.size - 60), [4] * 60])
    model, dense = build_model(louder), Dense(louder)
    users = model.places[np.r_[500:508, circles.size - 8 : circles.size]]
    [(_, columns)] = model.system.columns(users)
    order = np.searchsorted(np.flatnonzero(dense.solved), model.members)
    truth = np.linalg.inv(dense.matrix)[np.ix_(order, order[users])].T
    assert (np.abs(columns - truth).max(axis=1) <= 1e-9 * truth.max(axis=1)).all()
    assert not (model.system.direct or model.system.stiff)
