import numpy as np
import pytest

from analytics.choices import StubbornRule
from analytics.errors import NoEquilibriumError
from analytics.model import build_model
from analytics.network import Network


def chosen(opinions, flags=None, ids=None, **rule):
    everyone = np.ones((len(opinions), len(opinions)))
    network = Network.from_matrix(everyone, opinions=opinions, flags=flags, ids=ids)
    return np.flatnonzero(build_model(network, StubbornRule(**rule)).stubborn).tolist()


def test_the_intervals_include_their_ends_despite_rounding():
    assert chosen([np.mean([0.1] * 3), 0.1001, None, 0.8999, 0.3 * 3]) == [0, 4]


def test_a_flag_holds_and_a_user_without_one_goes_by_the_intervals():
    assert chosen([0.4, 0.0, 1.0, 0.5], flags=[1, 0, None, None]) == [0, 2]


@pytest.mark.parametrize("rule", [{"below": 0.1}, {"above": 0.9}, {"share": 0.25}])
def test_a_rule_that_is_asked_for_sets_the_flags_aside(rule):
    assert chosen([0.4, 0.0, 1.0, 0.5], flags=[1, 0, 0, 0], **rule) == [1, 2]


def test_a_share_is_of_the_users_who_have_an_opinion():
    assert chosen([*np.linspace(0.4, 0.6, 10), *[None] * 30], share=0.2) == [0, 1, 8, 9]


@pytest.mark.parametrize("share", [0.001, 0.49])
def test_a_share_takes_someone_on_each_side_and_leaves_someone_between(share):
    assert chosen([0.3, 0.4, 0.5, 0.6], share=share) == [0, 3]


def test_a_tie_at_the_share_s_edge_goes_to_the_smaller_id_with_a_warning(caplog):
    assert chosen([0.2, 0.2, 0.2, 0.5, 0.7], ids=[10, 9, 11, 1, 2], share=0.2) == [1, 4]
    assert "among 3 users of opinion 0.2" in caplog.text


def test_a_tie_across_the_middle_puts_nobody_on_both_sides():
    assert chosen([0.5] * 9 + [0.6], share=0.2) == [0, 1, 2, 9]


def test_one_side_alone_is_warned_of(caplog):
    assert chosen([0, 0.05, 0.5, 0.6]) == [0, 1]
    assert "Only one side" in caplog.text
    assert "stubborn_share" in caplog.text


def test_two_sides_are_not_warned_of(caplog):
    chosen([0, 0.5, 1])
    assert not caplog.text


def test_a_side_that_nobody_follows_is_no_side(caplog):
    follows = [[0, 0, 0], [1, 0, 0], [0, 0, 0]]
    assert build_model(Network.from_matrix(follows, opinions=[0, 0.5, 1])).one_sided
    assert "Only one side" in caplog.text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"opinions": [0.4, 0.6]}, "from 0.4 to 0.6.*stubborn_share"),
        ({"opinions": [0, 1], "flags": [0, 0]}, "flagged as not stubborn"),
        ({"opinions": [None, None]}, "`score"),
        ({"opinions": [None, 1], "flags": [1, 0]}, "none is known for '0'"),
        ({"opinions": [0.5] * 5, "share": 0.2}, "no two sides"),
        ({"opinions": [0, 1]}, "All 2 users are stubborn"),
    ],
)
def test_a_choice_that_leaves_no_equilibrium_names_the_way_out(arguments, message):
    with pytest.raises(NoEquilibriumError, match=message):
        chosen(**arguments)
