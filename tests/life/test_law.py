"""The life engine against brute-force convolution and closed forms."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from cedant import AccuracyWarning, InputError, LifePortfolio, Shock
from cedant.core import TOLERANCE
from cedant.life import PANDEMICS

LEVELS = np.concatenate(
    [
        np.random.default_rng(0).random(500),
        np.geomspace(1e-6, 0.1, 50),
        1 - np.geomspace(1e-6, 0.1, 99),
    ]
)


def convolved(sums, q, size=None):
    """The masses at 0, 1, 2, ... from adding one life at a time."""
    masses = np.zeros(size or int(np.sum(sums)) + 1)
    masses[0] = 1
    for amount, rate in zip(np.asarray(sums, dtype=int), q, strict=True):
        claimed = rate * masses[: max(masses.size - amount, 0)]
        masses *= 1 - rate
        masses[amount:] += claimed
    return masses


def quantiles(masses, levels=LEVELS):
    return np.searchsorted(np.cumsum(masses), np.asarray(levels) - 1e-12)


@pytest.mark.parametrize("highest_q", [0.01, 0.33, 1.0])
@pytest.mark.parametrize("unit", [0.1, 1, 25_000, 100 / 3, math.pi])
def test_a_common_divisor_gives_exact_quantiles(highest_q, unit):
    rng = np.random.default_rng(1)
    sums, q = rng.integers(1, 200, 300), rng.uniform(0, highest_q, 300)
    net = LifePortfolio(sums * unit, q).claims(retention=150 * unit)
    assert net.accuracy.exact
    expected = quantiles(convolved(np.minimum(sums, 150), q))
    np.testing.assert_allclose(net.ppf(LEVELS), expected * unit, rtol=1e-13)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lives", "highest_q", "retention"),
    [(30, 0.02, None), (40, 0.05, 400_001), (25, 1.0, None), (30, 0.3, None)],
)
def test_odd_sums_are_within_the_tolerance(lives, highest_q, retention):
    rng = np.random.default_rng(2)
    sums, q = rng.integers(10_000, 900_000, lives), rng.uniform(0, highest_q, lives)
    portfolio = LifePortfolio(sums, q)
    net = portfolio.claims(retention)
    expected = quantiles(convolved(portfolio.retained(retention), q))
    assert not net.accuracy.exact
    np.testing.assert_allclose(net.ppf(LEVELS), expected, rtol=TOLERANCE)


@pytest.mark.parametrize("deaths", [20, 350])
def test_two_awkward_amounts_are_within_the_tolerance(deaths):
    # Nearly in the ratio 2 to 3, they bunch the totals into lumps that a coarse lattice hides.
    amounts, lives = np.array([200_000, 300_000 + 20 * math.pi]), 50 * deaths
    net = LifePortfolio(np.repeat(amounts, 10), 0.01, count=lives / 10).claims()
    counts = np.arange(deaths + 60)
    totals = np.add.outer(*np.outer(amounts, counts)).ravel()
    masses = np.outer(*[stats.binom.pmf(counts, lives, 0.01)] * 2).ravel()
    order = np.argsort(totals)
    expected = totals[order][quantiles(masses[order])]
    np.testing.assert_allclose(net.ppf(LEVELS), expected, rtol=TOLERANCE)


@pytest.mark.parametrize("rates", [(0.002, 0.02), (0.4, 0.6)])
def test_a_long_list_is_within_the_tolerance(rates):
    # The reference inverts the product of every life's own transform, with nothing gathered.
    rng = np.random.default_rng(3)
    sums, q = rng.lognormal(12, 0.8, 30_000), rng.uniform(*rates, 30_000)
    net = LifePortfolio(sums, q).claims(retention=600_000)
    kept = np.minimum(sums, 600_000)
    spacing = 2 * np.pi / (30 * net.std())
    frequencies = (np.arange(60) + 0.5) * spacing
    transform = np.array([np.prod(1 + q * np.expm1(1j * t * kept)) for t in frequencies])

    def cdf(x):
        waves = np.imag(np.exp(-1j * np.outer(x, frequencies)) * transform) / frequencies
        return 0.5 - waves.sum(axis=1) * spacing / np.pi

    found = net.ppf(LEVELS)
    assert np.all(cdf(found * (1 - TOLERANCE)) < LEVELS)
    assert np.all(cdf(found * (1 + TOLERANCE)) > LEVELS)


def test_lumps_from_many_round_sums_are_not_smoothed_away():
    # No sum is frequent, and one odd life hides the divisor, yet the totals lie 1,000 apart.
    rng = np.random.default_rng(7)
    units, q = np.tile(np.arange(1, 151), 20), rng.uniform(0, 0.1, 3_000)
    odd = 1_000 * math.pi
    net = LifePortfolio([*(1_000 * units), odd], [*q, 0.01]).claims()
    masses = convolved(units, q, 20_000)
    totals = np.add.outer([0, odd], 1_000 * np.arange(masses.size)).ravel()
    order = np.argsort(totals)
    expected = totals[order][quantiles(np.outer([0.99, 0.01], masses).ravel()[order])]
    np.testing.assert_allclose(net.ppf(LEVELS), expected, rtol=TOLERANCE)


@pytest.mark.parametrize("giant", [1e7 * math.pi, 1e12 * math.pi])
def test_one_giant_life_does_not_coarsen_the_usual_years(giant):
    rng = np.random.default_rng(9)
    units, q = rng.integers(1, 100, 3_000), rng.uniform(0, 0.1, 3_000)
    net = LifePortfolio([*units, giant], [*q, 0.002]).claims(tolerance=2e-4)
    usual = quantiles(convolved(units, q, 14_000), LEVELS[:100])
    np.testing.assert_allclose(net.ppf(0.998 * LEVELS[:100]), usual, rtol=2e-4)
    np.testing.assert_allclose(net.ppf(0.998 + 0.002 * LEVELS[:100]), giant + usual, rtol=2e-4)


def test_sums_with_a_very_heavy_tail_need_no_warning():
    sums = np.random.default_rng(10).lognormal(11, 2.5, 100_000)
    assert LifePortfolio(sums, 0.005).claims().accuracy.within_tolerance


def test_a_law_checked_from_a_level_up_agrees_there_and_warns_beneath():
    portfolio = LifePortfolio(np.random.default_rng(8).lognormal(12, 1, 2_000), 0.05)
    whole, tail = (portfolio.claims(shocks=PANDEMICS, from_level=level) for level in (0, 0.99))
    assert tail.ppf([0.99, 0.9999]) == pytest.approx(whole.ppf([0.99, 0.9999]), rel=TOLERANCE)
    with pytest.warns(AccuracyWarning):
        tail.ppf(0.5)


@pytest.mark.parametrize("q", [1e-9, 0.001, 1 / 3, 0.5, 0.999])
@pytest.mark.parametrize("lives", [1, 1_000, 10_000_000])
def test_like_lives_are_binomial(q, lives):
    net = LifePortfolio([250.0], q, count=lives).claims()
    np.testing.assert_array_equal(
        net.ppf(LEVELS[:500]), 250 * stats.binom.ppf(LEVELS[:500], lives, q)
    )
    assert net.std() == pytest.approx(250 * stats.binom.std(lives, q))


def test_counts_mean_the_same_as_repeated_rows():
    rng = np.random.default_rng(4)
    sums, q, count = rng.integers(1, 50, 40), rng.random(40), rng.integers(0, 6, 40)
    expected = quantiles(convolved(np.repeat(sums, count), np.repeat(q, count)))
    np.testing.assert_array_equal(LifePortfolio(sums, q, count).claims().ppf(LEVELS), expected)


def test_a_few_lives_with_awkward_sums_are_enumerated():
    sums, q = np.array([123_456.789, math.e * 1e5, math.sqrt(2) * 1e7]), np.array([0.1, 0.6, 0.02])
    net = LifePortfolio(sums, q).claims()
    deaths = np.array(list(itertools.product([0, 1], repeat=3)))
    totals, chances = deaths @ sums, np.where(deaths, q, 1 - q).prod(axis=1)
    assert net.accuracy.exact
    np.testing.assert_allclose(net.cdf(totals), [chances[totals <= x].sum() for x in totals])


def test_pandemics_mix_the_laws_of_each_kind_of_year():
    rng = np.random.default_rng(5)
    sums, q = rng.integers(1, 40, 2_000), rng.uniform(0, 0.003, 2_000)
    years = [(0.97, 0), (0.02, 0.001), (0.01, 0.004)]
    masses = sum(chance * convolved(np.minimum(sums, 25), q + e, 3_000) for chance, e in years)
    net = LifePortfolio(sums, q).claims(25, PANDEMICS)
    np.testing.assert_array_equal(net.ppf(LEVELS), quantiles(masses))
    mean = np.arange(3_000) @ masses
    variance, third = ((np.arange(3_000) - mean) ** power @ masses for power in (2, 3))
    skew = third / variance**1.5
    assert (net.mean(), net.std(), net.skew()) == pytest.approx((mean, variance**0.5, skew))


def test_a_shock_cannot_take_q_above_one():
    net = LifePortfolio([10, 5], [0.9, 0.0]).claims(shocks=[Shock(1, 0.5)])
    assert net.cdf([9, 10, 15]) == pytest.approx([0, 0.5, 1])


def test_several_retentions_at_once_match_one_at_a_time():
    rng = np.random.default_rng(6)
    portfolio = LifePortfolio(rng.integers(0, 90, 200), rng.random(200) ** 8)
    retentions = [40, 0, 7, 7, math.inf, 500]
    for retention, net in zip(
        retentions, portfolio.claims_by_retention(retentions, PANDEMICS), strict=True
    ):
        alone = portfolio.claims(retention, PANDEMICS)
        np.testing.assert_array_equal(net.ppf(LEVELS), alone.ppf(LEVELS))
        assert net.mean() == pytest.approx(alone.mean())


@pytest.mark.parametrize(
    ("portfolio", "retention", "total"),
    [
        (LifePortfolio([5, 7], 0.2), 0, 0),
        (LifePortfolio([5, 7], 0), None, 0),
        (LifePortfolio([0, 7], 0.2, count=[3, 0]), None, 0),
        (LifePortfolio([5, 7], 1, count=[2, 1]), 6, 16),
    ],
)
def test_certain_outcomes(portfolio, retention, total):
    net = portfolio.claims(retention)
    assert (net.mean(), net.std(), net.tvar(0.9)) == (total, 0, total)
    assert list(net.ppf([0, 0.5, 1])) == [total] * 3
    assert math.isnan(net.skew())


def test_a_quantile_on_the_edge_of_an_atom_is_the_lower_one():
    net = LifePortfolio([1_000], [0.005]).claims()
    assert list(net.ppf([0.995, 0.9950001])) == [0, 1_000]
    assert net.tvar(0.99) == pytest.approx(500)


@given(
    st.lists(
        st.tuples(st.integers(0, 60), st.just(0.0) | st.floats(1e-9, 1)), min_size=1, max_size=40
    ),
    st.integers(0, 70),
)
def test_any_small_portfolio_matches_brute_force(lives, retention):
    sums, q = np.transpose(lives)
    masses = convolved(np.minimum(sums, retention), q)
    net, totals = LifePortfolio(sums, q).claims(retention), np.arange(masses.size)
    np.testing.assert_allclose(net.cdf(totals), np.cumsum(masses), atol=1e-11)
    excess = np.maximum(totals - totals[:, None], 0) @ masses
    np.testing.assert_allclose(net.stop_loss(totals), excess, atol=1e-8)
    semivariance = np.maximum(totals - net.mean(), 0) ** 2 @ masses
    assert net.semivariance() == pytest.approx(semivariance, abs=1e-7)


@pytest.mark.parametrize("ids", [["ann", "ann", "bo"], [0, 0, 2], [7, 7, 10**12], [-1, -1, 0]])
def test_policies_on_one_life_are_joined_before_the_retention(ids):
    lives = LifePortfolio.from_policies([100, 300, 50], [0.01, 0.03, 0.5], ids)
    assert list(lives.sum_assured) == [400, 50]
    assert lives.q == pytest.approx([0.025, 0.5])
    assert lives.claims(250).mean() == pytest.approx(250 * 0.025 + 25)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: LifePortfolio([], []), "at least one amount"),
        (lambda: LifePortfolio([1, -2], 0.1), r"sum_assured\[1\] must be a number of 0 or more"),
        (lambda: LifePortfolio([1, np.nan], 0.1), r"sum_assured\[1\]"),
        (lambda: LifePortfolio(["TBC"], 0.1), "must be numeric"),
        (lambda: LifePortfolio([1], 1.2), "q must be a number from 0 to 1, not 1.2"),
        (lambda: LifePortfolio([1, 2, 3], [0.1, 0.2]), "q has 2 values for 3"),
        (lambda: LifePortfolio([1], 0.1, count=2.5), "whole number"),
        (lambda: LifePortfolio([1], 0.1).claims(-1), "retention must be"),
        (lambda: LifePortfolio([1], 0.1).claims(shocks=[(0.1, 0.1)]), "list of cedant.Shock"),
        (lambda: LifePortfolio([1], 0.1).claims(shocks=[Shock(0.6, 0)] * 2), "sum to 1.2"),
        (lambda: Shock(1.5, 0.001), "probability"),
        (lambda: LifePortfolio.from_policies([1, 2], 0.1, [1, np.nan]), "blanks"),
        (lambda: LifePortfolio.from_policies([1, 2], 0.1, [1, 1], [1, 2]), "count of 1"),
    ],
)
def test_bad_arguments_name_their_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()
