"""The closed forms, a company's own position, and what is refused."""

import numpy as np
import pytest
from scipy import stats

from cedant import InputError, LifePortfolio
from cedant.volatility import METHODS, DangerZone

UGANDA = LifePortfolio(5e6, 0.005, 60_000)
UNEQUAL = LifePortfolio([10, 30, 200], [0.01, 0.02, 0.005], [3_000, 900, 100])


def test_table_1_of_the_paper():
    zone = DangerZone(UGANDA, minimum_capital=100e6, confidence=stats.norm.cdf(2.82))
    for share, c in ((1, 9_000), (0.5, 38_000), (0.25, 160_000)):
        found = zone.critical_sizes(retained_share=share, method="normal_power")
        assert float(f"{found.a:.2g}") == 160_000
        assert found.b == pytest.approx(40_000 / share)
        assert float(f"{found.c:.2g}") == c


def test_the_normal_sizes_follow_sections_4_3_to_4_6():
    zone = DangerZone(UGANDA, minimum_capital=100e6)
    found = zone.critical_sizes(retained_share=0.5, method="normal")
    spread = stats.norm.ppf(0.995) * np.sqrt(0.005 * 0.995)
    assert found.a == pytest.approx((spread / 0.0005) ** 2)
    assert found.c == pytest.approx((100e6 / (spread * 5e6 * 0.5)) ** 2)


@pytest.mark.parametrize("method", ["normal", "normal_power"])
@pytest.mark.parametrize(
    ("q", "shock", "minimum", "confidence"),
    [
        (0.01, 0.2, 6, 0.995),
        (0.01, 0.2, 0.5, 0.995),  # the skewness term alone exceeds the minimum
        (0.01, 0.2, 0, 0.7),  # the skewness term is negative
        (0.01, 2, 0, 0.6),
        (0.9, 0.02, 0, 0.995),
        (0.9, 0.5, 1, 0.995),
        (0.01, 0.2, 500, 0.995),
    ],
)
def test_the_closed_forms_bound_the_sizes_with_an_add_on(method, q, shock, minimum, confidence):
    rule = {"minimum_capital": minimum, "mortality_shock": shock, "confidence": confidence}
    zone = DangerZone(LifePortfolio(1, q), **rule)
    sizes = np.arange(0.25, 30_000, 0.25)
    short = sizes[zone.add_on(sizes, method=method) > 0]
    found = zone.critical_sizes(method=method)
    assert found.has_zone == bool(short.size)
    if short.size:
        assert (found.c, found.a) == pytest.approx((short[0], short[-1]), abs=0.25)


def test_the_position_of_equal_lives():
    zone = DangerZone(UGANDA, minimum_capital=100e6)
    at_risk = 5e6 * (stats.binom.ppf(0.995, 60_000, 0.005) - 300)
    assert zone.expected_claims(retained_share=0.5) == pytest.approx(750e6)
    assert zone.value_at_risk() == pytest.approx(at_risk)
    assert zone.value_at_risk(60_000) == pytest.approx(at_risk)
    assert zone.add_on() == pytest.approx(at_risk - 150e6)
    assert zone.add_on(retained_share=0.5) == pytest.approx(at_risk / 2 - 100e6)
    assert zone.largest_share([100, 60_000, 200_000]) == pytest.approx([1, 100e6 / at_risk, 1])


def test_a_list_is_judged_on_its_own_law_after_any_surplus_treaty():
    zone = DangerZone(UNEQUAL, minimum_capital=100, retention=50)
    net = UNEQUAL.claims(retention=50)
    assert zone.value_at_risk() == pytest.approx(net.ppf(0.995) - net.mean())
    z = stats.norm.ppf(0.995)
    expected = net.std() * (z + net.skew() * (z**2 - 1) / 6)
    assert zone.value_at_risk(method="normal_power") == pytest.approx(expected)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("lives", "minimum"), [(UGANDA, 100e6), (UNEQUAL, 150)])
def test_the_largest_and_closing_shares_are_on_the_edge(method, lives, minimum):
    zone = DangerZone(lives, minimum_capital=minimum)
    share = zone.largest_share(method=method)
    assert zone.add_on(retained_share=share, method=method) == 0
    assert zone.add_on(retained_share=share * 1.0001, method=method) > 0
    closing = zone.closing_share(method=method)
    assert not zone.critical_sizes(retained_share=closing, method=method).has_zone
    assert zone.critical_sizes(retained_share=closing * 1.0001, method=method).has_zone


def test_no_quota_share_helps_without_a_minimum_capital():
    zone = DangerZone(UGANDA, minimum_capital=0)
    assert zone.largest_share() == zone.closing_share() == 0


def test_a_tie_is_no_shortfall():
    assert stats.binom.ppf(0.995, 10_600, 0.005) == 10_600 * 0.005 + 20
    zone = DangerZone(UGANDA, minimum_capital=100e6)
    assert zone.add_on(10_600) == 0
    assert zone.add_on(10_599) == pytest.approx(25_000)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"portfolio": [1, 2]}, "LifePortfolio"),
        ({"portfolio": LifePortfolio([1, 2], [0, 1])}, "no volatility"),
        ({"retention": 0}, "no volatility"),
        ({"minimum_capital": -1}, "minimum_capital"),
        ({"mortality_shock": 0}, "mortality_shock"),
        ({"confidence": 0.005}, "confidence"),
    ],
)
def test_senseless_rules_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        DangerZone(**{"portfolio": UGANDA, "minimum_capital": 1} | change)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"retained_share": 0}, "above 0"),
        ({"retained_share": 50}, "retained_share"),
        ({"method": "normal power"}, 'Did you mean "normal_power"'),
        ({"size": 10.5}, "whole number"),
        ({"size": -1, "method": "normal"}, "size"),
    ],
)
def test_senseless_questions_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        DangerZone(UGANDA, minimum_capital=1).add_on(**arguments)
