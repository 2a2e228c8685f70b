"""An uncertain level of mortality, against closed forms, adaptive quadrature and simulation."""

import numpy as np
import pytest
from scipy import integrate, stats

from cedant import InputError, LifePortfolio, Shock
from cedant.core import TOLERANCE
from cedant.life import PANDEMICS

LEVELS = np.array([1e-6, 1e-3, 0.1, 0.5, 0.9, 0.995, 0.9999, 1 - 1e-6])


def gamma(cv):
    return stats.gamma(cv**-2, scale=cv**2)


@pytest.mark.parametrize("cv", [0.01, 0.1, 0.5])
@pytest.mark.parametrize("deaths", [0.2, 5, 300])
def test_very_many_lives_are_negative_binomial(deaths, cv):
    net = LifePortfolio(1, deaths / 1e13, count=1e13).claims(mortality_cv=cv)
    counts = stats.nbinom(cv**-2, 1 / (1 + deaths * cv**2))
    totals = np.arange(counts.isf(1e-9))
    np.testing.assert_allclose(net.cdf(totals), counts.cdf(totals), atol=2e-9)
    assert (net.mean(), net.std() ** 2, net.skew()) == pytest.approx(counts.stats("mvs"), rel=1e-8)


@pytest.mark.parametrize(("lives", "q", "cv"), [(1, 0.9, 0.2), (40, 0.5, 0.3), (400, 0.8, 0.1)])
def test_a_rate_stops_at_one_after_the_factor_and_the_pandemic(lives, q, cv):
    net = LifePortfolio(1, q, lives).claims(shocks=[Shock(1, 0.05)], mortality_cv=cv)
    totals, reaches_one = np.arange(lives), 0.95 / q
    expected, _ = integrate.quad_vec(
        lambda g: stats.binom.cdf(totals, lives, g * q + 0.05) * gamma(cv).pdf(g), 0, reaches_one
    )
    np.testing.assert_allclose(net.cdf(totals), expected, atol=1e-8)
    assert net.mean() == pytest.approx((1 - expected).sum(), rel=1e-8)


def test_a_rate_of_one_stays_one_and_a_rate_of_zero_stays_zero():
    net = LifePortfolio([100, 7, 1], [1, 0, 0.01]).claims(mortality_cv=0.3)
    assert net.cdf([99, 100, 101]) == pytest.approx([0, 0.99, 1])


def test_the_moments_are_those_of_the_textbook():
    rng = np.random.default_rng(0)
    sums, q = rng.lognormal(12, 1, 50_000), rng.uniform(0, 0.02, 50_000)
    net = LifePortfolio(sums, q).claims(500_000, mortality_cv=0.15, from_level=0.9)
    kept = np.minimum(sums, 500_000)
    variance = kept**2 @ (q - q**2 * (1 + 0.15**2)) + (0.15 * kept @ q) ** 2
    assert (net.mean(), net.std() ** 2) == pytest.approx((kept @ q, variance), rel=1e-10)


def test_a_long_list_matches_the_product_of_every_lifes_own_transform():
    rng = np.random.default_rng(1)
    sums, q = rng.lognormal(12, 0.8, 21_000), rng.uniform(0.002, 0.02, 21_000)
    net = LifePortfolio(sums, q).claims(600_000, mortality_cv=0.03)
    factors = np.linspace(0.79, 1.24, 19)
    weights = gamma(0.03).pdf(factors) / gamma(0.03).pdf(factors).sum()
    spacing = 2 * np.pi / (20 * net.std())
    frequencies = (np.arange(32) + 0.5) * spacing
    changes = (q * np.expm1(1j * t * np.minimum(sums, 600_000)) for t in frequencies)
    transform = np.array([(1 + np.outer(factors, u)).prod(axis=1) @ weights for u in changes])

    def cdf(x):
        waves = np.imag(np.exp(-1j * np.outer(x, frequencies)) * transform) / frequencies
        return 0.5 - waves.sum(axis=1) * spacing / np.pi

    found = net.ppf(LEVELS)
    assert np.all(cdf(found * (1 - TOLERANCE)) < LEVELS)
    assert np.all(cdf(found * (1 + TOLERANCE)) > LEVELS)


def test_the_factor_and_the_pandemics_match_a_simulation():
    rng, years = np.random.default_rng(2), 200_000
    sums, q, count = np.array([1, 3, 10]), np.array([0.002, 0.01, 0.4]), np.array([9_000, 800, 5])
    extra = rng.choice([0, 0.001, 0.004], years, p=[0.97, 0.02, 0.01])
    rates = np.minimum(np.outer(rng.gamma(25, 0.04, years), q) + extra[:, None], 1)
    totals, times = np.unique(rng.binomial(count, rates) @ sums, return_counts=True)
    net = LifePortfolio(sums, q, count).claims(shocks=PANDEMICS, mortality_cv=0.2)
    # The Dvoretzky-Kiefer-Wolfowitz bound, at 99.9%.
    bound = np.sqrt(np.log(2 / 0.001) / (2 * years))
    assert np.abs(np.cumsum(times) / years - net.cdf(totals)).max() < bound


def test_a_list_that_would_take_too_long_is_refused():
    rng = np.random.default_rng(3)
    lives = LifePortfolio(rng.lognormal(12, 1, 100_000), rng.uniform(0.4, 0.6, 100_000))
    with pytest.raises(InputError, match="Too many lives have high rates"):
        lives.claims(mortality_cv=0.1)


@pytest.mark.parametrize("cv", [-0.1, 0.6, np.nan, "high"])
def test_a_spread_outside_the_range_is_refused(cv):
    with pytest.raises(InputError, match="mortality_cv must be"):
        LifePortfolio(1, 0.1).claims_by_retention([1], mortality_cv=cv)
