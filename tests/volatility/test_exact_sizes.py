"""The exact critical sizes, against a scan of every size."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from cedant import AccuracyWarning, InputError, LifePortfolio
from cedant.core.engine.individual import growth as _growth
from cedant.volatility import DangerZone

UGANDA = LifePortfolio(5e6, 0.005, 60_000)


def binomial_risk(q, confidence, up_to):
    """The value at risk of 1, 2, ... lives, in sums assured."""
    sizes = np.arange(1, up_to + 1)
    return stats.binom.ppf(confidence - 1e-12, sizes, q) - sizes * q


def convolved_risk(sums, q, count, confidence, up_to):
    """The same for whole sums, by adding one random life at a time."""
    life = np.bincount(sums, np.multiply(q, count)) / sum(count)
    life[0] += 1 - life.sum()
    mean, law, first, risks = life @ np.arange(life.size), np.ones(1), 0, []
    for size in range(1, up_to + 1):
        law = np.convolve(law, life)
        risks.append(first + np.searchsorted(np.cumsum(law), confidence - 1e-12) - size * mean)
        low, high = np.flatnonzero(law > 1e-20)[[0, -1]]
        law, first = law[low : high + 1], first + low
    return np.array(risks), mean


def short_sizes(risk, charge, minimum):
    sizes = np.arange(1, risk.size + 1)
    return sizes[risk > np.maximum(charge * sizes, minimum) + 1e-9]


def ends(sizes):
    return (sizes[0], sizes[-1]) if sizes.size else (None, None)


def test_the_ugandan_zone_matches_a_scan_and_has_gaps():
    zone = DangerZone(UGANDA, minimum_capital=100e6)
    risk = binomial_risk(0.005, 0.995, 200_000)
    for share in (1, 0.5, 0.3, 0.29):
        short = short_sizes(risk, 0.0005, 20 / share)
        found = zone.critical_sizes(retained_share=share)
        assert (found.c, found.a) == ends(short)
        assert found.has_zone == (share >= 0.3)
        assert not found.has_zone or short.size < found.a - found.c
    worst = risk[short_sizes(risk, 0.0005, 0) - 1].max()
    assert zone.closing_share() == pytest.approx(20 / worst, rel=2e-6)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    q=st.sampled_from([0.02, 0.05, 0.2, 0.5, 0.7, 0.95]),
    shock=st.sampled_from([0.25, 0.5, 1, 3]),
    minimum=st.sampled_from([0, 0.4, 1, 3, 7.5, 20]),
    confidence=st.sampled_from([0.6, 0.8, 0.95, 0.995, 0.9999]),
)
def test_equal_sums_match_a_scan(q, shock, minimum, confidence):
    zone = DangerZone(
        LifePortfolio(0.1, q),
        minimum_capital=minimum * 0.1,
        mortality_shock=shock,
        confidence=confidence,
    )
    risk = binomial_risk(q, confidence, round(40 / shock**2 / q + 20 / q))
    found = zone.critical_sizes()
    assert (found.c, found.a) == ends(short_sizes(risk, shock * q, minimum))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    rows=st.lists(
        st.tuples(st.integers(1, 12), st.sampled_from([0.05, 0.1, 0.5, 0.9]), st.integers(1, 4)),
        min_size=2,
        max_size=5,
    ),
    minimum=st.sampled_from([0, 5, 20, 60]),
    confidence=st.sampled_from([0.7, 0.95, 0.995]),
)
def test_unequal_sums_match_a_scan(rows, minimum, confidence):
    sums, q, count = zip(*rows, strict=True)
    lives = LifePortfolio(np.multiply(sums, 250), q, count)
    zone = DangerZone(
        lives, minimum_capital=250 * minimum, mortality_shock=0.5, confidence=confidence
    )
    risk, mean = convolved_risk(sums, q, count, confidence, 2_000)
    found = zone.critical_sizes()
    assert (found.c, found.a) == ends(short_sizes(risk, 0.5 * mean, minimum))
    sizes = np.array([1, 7, 150, 2_000])
    assert zone.value_at_risk(sizes) == pytest.approx(250 * risk[sizes - 1], abs=1e-6)


def test_a_giant_life_and_lives_that_cannot_claim():
    sums, q, count = [0, 1, 2, 3, 400], [0.1, 0.1, 0.1, 0, 0.1], [50, 500, 400, 49, 1]
    zone = DangerZone(LifePortfolio(sums, q, count), minimum_capital=4, mortality_shock=2)
    risk, mean = convolved_risk(sums, q, count, 0.995, 4_000)
    found = zone.critical_sizes()
    assert (found.c, found.a) == ends(short_sizes(risk, 2 * mean, 4))


@pytest.mark.parametrize("spread", [0.3, 0.8, 1.2])
def test_rounding_the_sums_barely_moves_the_sizes(monkeypatch, spread):
    sums = np.random.default_rng(1).lognormal(5, spread, 300).round()

    def sizes():
        return DangerZone(LifePortfolio(sums, 0.004), minimum_capital=6_000).critical_sizes()

    unrounded = sizes()
    monkeypatch.setattr(_growth, "common_divisor", lambda *_: None)
    rounded = sizes()
    assert (rounded.c, rounded.a) == pytest.approx((unrounded.c, unrounded.a), rel=1e-3)


def test_an_improbable_giant_does_not_coarsen_the_other_sums():
    sums = np.random.default_rng(1).lognormal(0, 0.8, 1_000)
    lives = LifePortfolio(np.append(sums, 1e6), np.append(np.full(1_000, 0.005), 1e-5))
    # One life in thousandths, raised to the 1,000th power. Years with the giant are left off.
    life = np.bincount(np.rint(1_000 * sums).astype(int), minlength=2**18) * 0.005 / 1_001
    life[0] += 1 - life.sum() - 1e-5 / 1_001
    law = np.fft.irfft(np.fft.rfft(life) ** 1_000)
    quantile = np.searchsorted(np.cumsum(law), 0.995) / 1_000
    mean = 1_000 * (0.005 * sums.sum() + 10) / 1_001
    found = DangerZone(lives, minimum_capital=30).value_at_risk(1_000)
    assert found + mean == pytest.approx(quantile, rel=5e-4)


def test_a_lattice_too_coarse_for_the_sums_says_so(monkeypatch):
    monkeypatch.setattr(_growth, "_MOST_POINTS", 2**9)
    zone = DangerZone(LifePortfolio([1, np.pi], 0.01), minimum_capital=10)
    with pytest.warns(AccuracyWarning, match="had to be rounded"):
        zone.critical_sizes()


def test_deaths_too_rare_to_search_are_refused():
    with pytest.raises(InputError, match="Deaths are so rare"):
        DangerZone(LifePortfolio(1, 1e-14), minimum_capital=1).critical_sizes()
