import pytest

from stubborn.report.digits import Estimate, brief


@pytest.mark.parametrize(
    "estimate, text, span",
    [
        (Estimate(0.12286, (0.1107, 0.1768)), "+0.12", "+0.11 to +0.18"),
        (Estimate(0.4621, (0.21, 0.68)), "+0.5", "+0.2 to +0.7"),
        (Estimate(0.010634, (0.0091, 0.0123)), "+0.011", "+0.009 to +0.012"),
        (Estimate(0.123456, (0.123456, 0.123456)), "+0.12", "+0.12"),
        (Estimate(-0.0312, (-0.081, -0.0021)), "−0.03", "−0.08 to −0.002"),
        (Estimate(0.0171, (0.0007, 0.0152)), "+0.02", "+0.0007 to +0.02"),
        (Estimate(0.123456), "+0.12", ""),
        (Estimate(0.00041234), "+0.0004", ""),
        (Estimate(1e-12, (-1e-12, 0)), "0.00", "0"),
        (Estimate(1534, (1190.5, 1870), whole=True), "+1,500", "+1,200 to +1,900"),
        (Estimate(3, (0.2, 4.05), whole=True), "+3", "0 to +4"),
    ],
)
def test_a_change_has_only_the_digits_that_its_range_supports(estimate, text, span):
    assert (estimate.text(), estimate.span()) == (text, span)


@pytest.mark.parametrize(
    "value, interval, may",
    [(1, (0.5, 2), False), (1, (0, 2), True), (-1, (-2, -0.5), False), (-1, (1, 2), True)],
)
def test_a_range_that_reaches_zero_or_lies_beyond_it_is_noticed(value, interval, may):
    assert Estimate(value, interval).may_be_nothing == may


def test_a_change_beyond_its_range_is_overstated():
    ranges = [(-2, -1), (-4, -1), (-5, -4), None]
    assert [Estimate(-3, one).is_overstated for one in ranges] == [True, False, False, False]


def test_other_figures_keep_two_significant_digits():
    assert list(map(brief, (0.016997, -0.00011428, 1234.5, 0, None))) == [
        "0.017",
        "−0.00011",
        "1,234",
        "0",
        "–",
    ]
