from types import SimpleNamespace

import pytest

from stubborn.wording import figure, finding


@pytest.mark.parametrize(
    "value, text",
    [(0.57976, "0.5798"), (1, "1.0000"), (6.68e-5, "0.000067"), (-1e-13, "0.0000"), (None, "–")],
)
def test_a_figure_keeps_its_leading_digits_without_an_exponent(value, text):
    assert figure(value) == text


@pytest.mark.parametrize(
    "after, words",
    [
        (0.3, "lowers the mean opinion from 0.4000 to 0.3000"),
        (0.40002, "raises the mean opinion from 0.4000 by 0.000020"),
        (0.4 + 1e-13, "leaves the mean opinion at 0.4000"),
    ],
)
def test_the_finding_tells_a_small_change_from_none(after, words):
    asked = SimpleNamespace(k=2, objective="mean", threshold=0.5, agent_opinion=1, agent_rate=1)
    run = SimpleNamespace(parameters=asked, outcome=SimpleNamespace(before=0.4, after=after))
    assert finding(run) == f"Targeting 2 users {words}."
