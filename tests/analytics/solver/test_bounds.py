import numpy as np
import pytest
from scipy import sparse

from analytics.solver.bounds import column_sums, landmark_floor, retracing_floor
from analytics.solver.dense import inverse
from analytics.solver.product import Product
from analytics.solver.system import System


def floor_and_diagonal(weights, anchors):
    system = System(Product(sparse.csr_array(weights)), anchors)
    return retracing_floor(system), inverse(weights.copy(), anchors).diagonal(), system.totals


@pytest.mark.parametrize("seed", range(20))
def test_the_retracing_floor_lies_between_one_over_d_and_the_dense_diagonal(seed):
    random, users = np.random.default_rng(seed), 120
    follows = random.random((users, users)) < random.uniform(1, 6) / users
    follows |= follows.T & (random.random((users, users)) < random.random())
    np.fill_diagonal(follows, False)
    weights = follows * random.lognormal(0, seed % 5, (users, users))
    floor, diagonal, totals = floor_and_diagonal(weights, 10 ** random.uniform(-seed, 0, users))
    assert (floor <= diagonal).all()
    assert (floor * totals >= 1 - 1e-12).all()
    assert (floor * totals).max() > 1.01


@pytest.mark.parametrize("seed", range(8))
def test_a_landmark_adds_the_long_ways_round_and_stays_under_the_dense_diagonal(seed):
    random, users = np.random.default_rng(seed), 200
    links = np.triu(random.random((users, users)) < 5 / users, 1)
    weights, anchors = (
        (links | links.T) * random.lognormal(0, 1, (users, users)),
        np.full(users, 1e-4),
    )
    system = System(Product(sparse.csr_array(weights)), anchors)
    floor = landmark_floor(system, int(weights.sum(axis=0).argmax()), column_sums(system))
    shares = floor / inverse(weights.copy(), anchors).diagonal()
    assert shares.max() <= 1 + 1e-12
    assert np.median(shares) > 0.9 > np.median(retracing_floor(system) / floor)


def test_on_a_tree_the_retracing_floor_is_exact():
    random, weights = np.random.default_rng(0), np.zeros((13, 13))
    for child in range(1, 13):
        weights[child, (child - 1) // 3], weights[(child - 1) // 3, child] = random.uniform(1, 3, 2)
    floor, diagonal, _ = floor_and_diagonal(weights, random.uniform(0.01, 0.02, 13))
    np.testing.assert_allclose(floor, diagonal, rtol=1e-10)


def test_without_mutual_follows_the_retracing_floor_is_one_over_d():
    floor, _, totals = floor_and_diagonal(np.roll(np.eye(5), 1, axis=1), np.ones(5))
    np.testing.assert_allclose(floor, 1 / totals)
