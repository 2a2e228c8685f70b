"""The law of one line, against routes that share nothing with the engine."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import fft, integrate, special, stats

from cedant import AccuracyWarning, CasualtyPortfolio, Line
from cedant.casualty import SplicedSeverity, simulate
from cedant.core import TOLERANCE
from cedant.core.engine.collective import quadrature

from .references import counts

PARETO = stats.pareto(2.2, scale=5000)
LEVELS = [0.95, 0.98, 0.99, 0.995]


def law(*line, retention=None, **options):
    return CasualtyPortfolio([Line(*line, **options)]).claims(retention)


def assert_quantiles_hold(net, sf, slack=TOLERANCE):
    """The true quantile lies within the tolerance of ours, far into both tails."""
    nothing = net.cdf(0)
    for p in [2e-6, 1e-3, 0.3, 0.9, 0.995, 1 - 1e-4, 1 - 2e-6]:
        if p > nothing + 1e-6:
            x = net.ppf(p)
            assert sf(x * (1 + slack)) <= 1 - p <= sf(x * (1 - slack)), p


def panjer(count, count_cv, masses, size):
    spread = count * count_cv**2
    a, b = spread / (1 + spread), (count - spread) / (1 + spread)
    missed = 1 - masses[0]
    total = [(1 + spread * missed) ** -(count_cv**-2) if spread else math.exp(-count * missed)]
    for k in range(1, size):
        j = np.arange(1, min(k, masses.size - 1) + 1)
        total.append((a + b * j / k) * masses[j] @ np.array(total)[k - j] / (1 - a * masses[0]))
    return np.array(total)


@pytest.mark.parametrize(
    ("count", "count_cv"), [(0.01, 0), (3, 0), (60, 0), (1e6, 0), (2, 1.5), (60, 0.3), (1e4, 0.1)]
)
@pytest.mark.parametrize("shape", [0.7, 30])
def test_gamma_claims_match_the_closed_form(count, count_cv, shape):
    net, (k, chances) = law(count, stats.gamma(shape), count_cv=count_cv), counts(count, count_cv)
    assert_quantiles_hold(net, lambda x: chances @ special.gammaincc(k * shape, x))
    x, a = net.ppf(0.995), k * shape
    excess = chances @ (a * special.gammaincc(a + 1, x) - x * special.gammaincc(a, x))
    assert net.tvar(0.995) == pytest.approx(x + excess / 0.005, rel=TOLERANCE)


@pytest.mark.parametrize(
    ("count", "count_cv", "severity_cv"),
    [(0.5, 0, 0.2), (60, 0, 0.5), (3000, 0, 0.2), (40, 0.2, 0.1)],
)
def test_severity_uncertainty_scales_the_whole_year(count, count_cv, severity_cv):
    net = law(count, stats.expon(), count_cv=count_cv, severity_cv=severity_cv)
    k, chances = counts(count, count_cv)
    sigma, z = math.sqrt(math.log1p(severity_cv**2)), np.linspace(-8, 8, 321)
    scales, weights = np.exp(sigma * z - sigma**2 / 2), stats.norm.pdf(z) * (z[1] - z[0])
    assert_quantiles_hold(
        net, lambda x: chances @ special.gammaincc(k[:, None], x / scales) @ weights
    )
    square = (1 + severity_cv**2) * (2 * count + count**2 * (1 + count_cv**2))
    assert net.std() == pytest.approx(math.sqrt(square - count**2))


@pytest.mark.parametrize("count", [0.01, 20, 1e6])
def test_claims_with_no_mean_match_the_stable_law(count):
    net, (k, chances) = law(count, stats.levy()), counts(count)
    assert_quantiles_hold(net, lambda x: chances @ special.erf(k / math.sqrt(2 * x)))
    assert net.mean() == net.std() == net.tvar(0.5) == net.stop_loss(1e9) == math.inf
    assert math.isnan(net.skew())


@pytest.mark.parametrize("index", [1.1, 2.2])
def test_a_heavy_tail_keeps_its_stop_loss(index):
    net, step = law(20, stats.pareto(index)), 0.125
    limited = np.minimum(x := np.arange(2402) * step, 1)
    limited += (1 - np.maximum(x, 1) ** (1 - index)) / (index - 1)
    masses = panjer(20, 0, -np.diff(np.diff(limited) / step, prepend=1), 2400)
    mean = 20 * index / (index - 1)
    expected = mean - 300 + (300 - x[:2400]) @ masses
    assert net.mean() == pytest.approx(mean)
    assert net.stop_loss(300) == pytest.approx(expected, rel=TOLERANCE)
    assert (net.std() == math.inf) == (index < 2)
    assert not math.isfinite(net.skew())


def test_a_stop_loss_beyond_the_lattice_is_flagged():
    with pytest.warns(AccuracyWarning, match="upper bounds"):
        law(20, stats.pareto(1.1)).stop_loss(1e15)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    claims=st.lists(st.integers(0, 12), min_size=1, max_size=8).filter(any),
    cap=st.integers(1, 14),
    count=st.floats(0.01, 15),
    count_cv=st.sampled_from([0, 0.2, 1]),
    unit=st.sampled_from([0.01, 1, 2500]),
)
def test_claims_with_a_divisor_match_panjer(claims, cap, count, count_cv, unit):
    net = law(count, unit * np.array(claims), count_cv=count_cv, retention=cap * unit)
    cdf = np.cumsum(
        panjer(count, count_cv, np.bincount(np.minimum(claims, cap)) / len(claims), 200)
    )
    assert net.accuracy.exact
    assert_allclose(net.cdf(unit * np.arange(200)), cdf, atol=1e-11)
    assert_allclose(net.cdf(unit * (np.arange(200) + 0.9)), cdf, atol=1e-11)


def test_claims_without_a_divisor_match_a_count_of_each():
    net, k = law(4, [1, math.pi, 50], retention=math.e**2), np.arange(20)
    totals = np.add.outer(np.add.outer(k, math.pi * k), math.e**2 * k)
    chances = np.einsum("i,j,k", *[stats.poisson.pmf(k, 4 / 3)] * 3)
    assert not net.accuracy.exact
    assert_quantiles_hold(net, lambda x: chances[totals > x].sum())


@pytest.mark.parametrize(
    ("amounts", "noise", "count", "count_cv", "cap"),
    [
        (np.repeat([1, 2, 3, 4, 5, 14, 20], [326, 35, 7, 4, 1, 1, 1]), 0.003, 78, 0.4, 5.86),
        (np.repeat([3, 5, 7, 12], 75), 0.006, 400, 0, 10),
        (np.arange(1, 41), 0, 60, 0.1, 37.654),
    ],
)
def test_nearly_whole_claims_keep_their_ripples(amounts, noise, count, count_cv, cap):
    # Whole thousandths have an exact law. A cap a hair beyond one keeps the engine from using it.
    claims = np.rint(1000 * np.random.default_rng(0).normal(amounts, noise))
    kept, v = np.minimum(claims, round(1000 * cap)).astype(int), count_cv**2
    less_one = count * (fft.rfft(np.bincount(kept) / kept.size, 2**22) - 1)
    masses = fft.irfft((1 - v * less_one) ** (-1 / v) if v else np.exp(less_one))
    levels, mean = np.array([0.6, 0.9, 0.995]), count * kept.mean()
    true = np.cumsum(masses).searchsorted(levels)
    company = CasualtyPortfolio([Line(count, claims, count_cv)])
    cap = 1000 * cap + 1e-6 * math.pi
    found = np.array([company.quantile(p, cap, tolerance=1e-4) for p in levels])
    assert_allclose(found - mean, true - mean, rtol=1e-4)
    assert_allclose(company.claims(cap).ppf(levels), true, rtol=TOLERANCE)


@pytest.mark.parametrize(("count", "count_cv"), [(42, 0), (300, 0.4), (2000, 0)])
def test_claims_of_nearly_one_amount_keep_their_ripples(count, count_cv):
    shape, (k, chances) = 1e5, counts(count, count_cv)
    company = CasualtyPortfolio([Line(count, stats.gamma(shape), count_cv)])

    def sf(x):
        return chances @ special.gammaincc(k * shape, x)

    for p in [0.6, 0.9, 0.995]:
        x = company.quantile(p, tolerance=1e-4)
        room = 1e-4 * (x - count * shape)
        assert sf(x + room) <= 1 - p <= sf(x - room)
    assert_quantiles_hold(company.claims(), sf)


@pytest.mark.parametrize("severity_cv", [0, 0.3])
def test_atoms_sit_at_zero_and_at_multiples_of_the_cap(severity_cv):
    cap, sigma = 1234.5, math.sqrt(math.log1p(severity_cv**2))
    net = law(2, stats.lognorm(1, scale=1000), severity_cv=severity_cv, retention=cap)
    scales = np.exp(sigma * (z := np.linspace(-8, 8, 161)) - sigma**2 / 2)
    capped = stats.lognorm.sf(cap / scales, 1, scale=1000)
    assert net.cdf([-1, 0]) == pytest.approx([0, math.exp(-2)])
    assert net.ppf(0.13) == 0
    for k in (1, 2, 3):
        atom = stats.poisson.pmf(k, 2) * np.average(capped**k, weights=stats.norm.pdf(z))
        assert net.cdf(k * cap) - net.cdf(k * cap - 1e-6) == pytest.approx(atom, rel=1e-5)
        assert net.ppf(net.cdf(k * cap) - atom / 2) == pytest.approx(k * cap, rel=1e-12)


def test_the_scale_acts_before_the_cap():
    net, factor = (
        law(60, PARETO, severity_cv=0.2, retention=10_000),
        stats.lognorm(math.sqrt(math.log(1.04)), scale=1.04**-0.5),
    )

    def limited(scale):
        least = np.minimum(5000 * scale, 10_000)
        return least + least / 1.2 * (1 - (least / 10_000) ** 1.2)

    expected = sum(
        integrate.fixed_quad(lambda g: 60 * limited(g) * factor.pdf(g), low, high, n=80)[0]
        for low, high in [(0, 2), (2, 8)]
    )
    assert net.mean() == pytest.approx(expected, rel=1e-8)


def test_a_cap_beneath_every_claim_leaves_a_poisson_count():
    net = law(1000, PARETO, retention=4000)
    assert net.accuracy.exact
    assert_allclose(net.ppf(LEVELS), 4000 * stats.poisson.ppf(LEVELS, 1000))


@pytest.mark.parametrize(("count", "retention"), [(60, 0), (0, None)])
def test_nothing_retained_costs_nothing(count, retention):
    net = law(count, stats.pareto(0.5), severity_cv=0.2, retention=retention)
    assert net.mean() == net.std() == net.ppf(0.995) == net.tvar(0.995) == 0
    assert net.cdf(0) == 1


def test_quantiles_match_aggregate():
    fixture = json.loads(Path(__file__).with_name("aggregate.json").read_text())
    for case in fixture["cases"]:
        company = CasualtyPortfolio([Line(case["claim_count"], PARETO, count_cv=case["count_cv"])])
        whole = company.claims(case["retention"]).ppf(fixture["levels"])
        assert_allclose(whole, case["quantiles"], rtol=TOLERANCE)
        assert_allclose(company.quantile(fixture["levels"], case["retention"]), whole, TOLERANCE)


def test_a_spliced_severity_matches_its_simulation():
    claims = np.random.default_rng(0).lognormal(8, 1, 400)
    severity = SplicedSeverity(claims, stats.genpareto(0.5, loc=10_000, scale=6000))
    company = CasualtyPortfolio([Line(80, severity, count_cv=0.1, severity_cv=0.1)])
    years = simulate(company, [30_000, None], years=10_000)
    for column, retention in zip(years.T, [30_000, None], strict=True):
        assert stats.kstest(column, company.claims(retention).cdf).pvalue > 1e-3


@pytest.mark.slow
def test_a_quarter_of_a_million_claims_under_a_large_factor_meet_the_tolerance():
    # In the worst years every claim is capped, and the total is a Poisson count of caps.
    count, cap, sigma = 250_000, 25_000, math.log(1.25) ** 0.5
    net, z = law(count, PARETO, severity_cv=0.5, retention=cap), np.linspace(-8, 8, 40_001)
    least = np.minimum(5000 * np.exp(sigma * z - sigma**2 / 2), cap)
    first, second, third = (
        count * (2.2 * least**k - k * cap**k * (least / cap) ** 2.2) / (2.2 - k) for k in (1, 2, 3)
    )

    def sf(x):
        """At one scale, the normal law with Edgeworth's term for its skewness."""
        score = (x - first) / second**0.5
        skewed = third / second**1.5 / 6 * (score**2 - 1) * stats.norm.pdf(score)
        return np.average(stats.norm.sf(score) + skewed, weights=stats.norm.pdf(z))

    assert_quantiles_hold(net, sf)


def test_a_shortfall_is_reported_and_covers_the_error(monkeypatch):
    monkeypatch.setattr(quadrature, "_MAX_WORK", 2**15)
    company, sigma = CasualtyPortfolio([Line(0.5, [1000], severity_cv=0.2)]), math.log(1.04) ** 0.5
    with pytest.warns(AccuracyWarning, match="short of the tolerance"):
        net = company.claims()
    k, chances = counts(0.5)
    factor = stats.lognorm(sigma, scale=1.04**-0.5)
    error = net.accuracy.quantile_error
    assert error < 0.01
    assert_quantiles_hold(net, lambda x: chances @ factor.sf(x / 1000 / k), slack=error)
