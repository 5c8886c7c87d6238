import numpy as np
import pytest

from analytics import gallery
from analytics.choices import StubbornRule
from analytics.stubborn import choose_stubborn


def test_two_camps_has_the_size_tails_and_camps_that_it_promises():
    network = gallery.two_camps(5000, 200_000, 0.049)
    assert network.follows.nnz == pytest.approx(200_000, rel=0.01)
    assert network.followers.max() > 20 * np.median(network.followers)
    stubborn = network.flags == 1
    assert stubborn.sum() == 245
    assert (choose_stubborn(network, StubbornRule(0.1, 0.9)) == stubborn).all()
    sides = network.opinions[stubborn].round()
    follower, followee = network.subnetwork(stubborn).follows.nonzero()
    assert (sides[follower] == sides[followee]).mean() > 0.75


def test_a_seed_fixes_a_network():
    first, again, other = (gallery.two_camps(200, 2000, 0.1, seed) for seed in (1, 1, 2))
    assert (first.follows != again.follows).nnz == 0 < (first.follows != other.follows).nnz
