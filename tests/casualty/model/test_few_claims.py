"""Few claims under a scale factor, where every corner of the severity shows in the total."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from cedant import CasualtyPortfolio, CommonShock, Line
from cedant.casualty import Severity, SplicedSeverity, limited_severity
from cedant.core import TOLERANCE

from . import references

OBSERVED = np.ceil(np.random.default_rng(1).lognormal(3, 0.8, 60)).astype(int)
SHOCKS = [
    CommonShock(0.1, [1, 1, 1]),
    CommonShock(0.15, [1, 0.3, 0]),
    CommonShock(0.08, [0, 0.5, 1.5]),
]


@pytest.mark.parametrize(
    ("claims", "count", "cap"),
    [(OBSERVED, 2, 45.5), (OBSERVED, 10, math.inf), (np.array([10]), 0.5, math.inf)],
)
def test_observed_claims_with_a_severity_cv_match_the_closed_form(claims, count, cap):
    net = CasualtyPortfolio([Line(count, claims, severity_cv=0.15)]).claims(cap)
    sf = references.observed_sf(claims, count, 0.15, cap)
    for p in [0.65, 0.9, 0.995, 0.9999, 1 - 1e-6]:
        assert sf(net.ppf(p) * (1 + TOLERANCE)) <= 1 - p <= sf(net.ppf(p) * (1 - TOLERANCE))


@pytest.mark.parametrize(
    ("claims", "count", "count_cv", "severity_cv", "cap"),
    [([10], 5, 0, 0.2, 10.5), ([10, 23, 57], 3, 0.3, 0.1, 50), ([10, 23, 57], 1, 0, 0.5, 50)],
)
def test_few_amounts_are_right_where_the_density_jumps(claims, count, count_cv, severity_cv, cap):
    company = CasualtyPortfolio([Line(count, claims, count_cv, severity_cv)])
    sf = references.observed_sf(np.array(claims), count, severity_cv, cap, count_cv)
    amounts = cap * np.outer([1, 2, 3], 1 + np.array([-1e-2, -1e-4, -1e-5, 1e-5, 1e-4])).ravel()
    levels = 1 - np.array([sf(x) for x in amounts])
    assert_allclose(company.claims(cap).ppf(levels), amounts, rtol=TOLERANCE)
    assert_allclose([company.quantile(p, cap) for p in levels[-5:]], amounts[-5:], rtol=TOLERANCE)


def around(*amounts):
    """Amounts just beneath and above each of these, where the density of a total jumps."""
    return np.outer(amounts, 1 + np.array([-1e-3, -5e-5, 5e-5, 1e-3])).ravel()


def assert_holds(company, caps, cdf, amounts):
    levels = np.array([cdf(x) for x in amounts])
    assert_allclose(company.claims(caps).ppf(levels), amounts, rtol=TOLERANCE)
    assert company.quantile(levels[-2], caps) == pytest.approx(amounts[-2], rel=TOLERANCE)


@pytest.mark.parametrize(("power", "count_cv"), [(1, 0), (1, 0.3), (0.6, 0.2), (0, 0.2)])
def test_few_amounts_under_a_shared_shock_are_right_where_the_density_jumps(power, count_cv):
    lines, caps = [(2, count_cv, [400, 1000, 1000]), (1, count_cv, [700])], [1050, 1800]
    company = CasualtyPortfolio(
        [Line(count, claims, cv) for count, cv, claims in lines], [CommonShock(0.1, [1, power])]
    )
    # The claims of 1,000 reach their retention when the shock has raised them by 5%.
    sigma = references.sigma_of(0.1)
    other = 700 * math.exp(power * (math.log(1.05) + sigma**2 / 2) - (power * sigma) ** 2 / 2)
    amounts = around(1050 + 420, 1050 + other, 2100, 2100 + 420 + other, 4200 + 2 * other)
    assert_holds(company, caps, references.listed_cdf(lines, 0.1, [1, power], caps), amounts)


@pytest.mark.parametrize(("cut", "count_cv"), [(0, 0), (0.6, 0.2)])
def test_a_density_and_a_policy_limit_beside_a_single_amount(cut, count_cv):
    uniform, caps = stats.uniform(0, 1000 / (1 - cut)), [1100, 900]
    lines = [Line(0.6, limited_severity(uniform, 1000), count_cv), Line(0.3, [800])]
    cdf = references.uniform_cdf((0.6, count_cv, cut, 1000, 1100), (0.3, 800, 1, 900), 0.15)
    company = CasualtyPortfolio(lines, [CommonShock(0.15, [1, 1])])
    assert_holds(company, caps, cdf, around(1100, 1100 + 880, 2200))


@pytest.mark.parametrize(
    ("count", "claims", "cv", "cap", "level", "tolerance"),
    [
        (4, [200, 1e6], 0.01, 1.02e6, 0.995, TOLERANCE),  # spikes far narrower than a first step
        (2, [1, 1e6], 0.1, 1e6, 0.995, 1e-3),
        (2, [100, 250, 700], 1e-6, 250, 0.995, 1e-3),
        (4.6, [424, 10_862, 370_485], 0.0026, 334_665, 0.9157862, 2e-3),  # lumps a few steps apart
        (2, [1e5, 5e5], 0.01, 5e5, 0.995, 0.01),  # a tolerance as wide as the scale's spread
    ],
)
def test_years_that_the_scale_hardly_spreads(count, claims, cv, cap, level, tolerance):
    company = CasualtyPortfolio([Line(count, claims, severity_cv=cv)])
    cdf = references.listed_cdf([(count, 0, claims)], cv, [1], [cap])
    found = company.quantile(level, cap, tolerance=tolerance)
    assert cdf(found * (1 - tolerance)) <= level <= cdf(found * (1 + tolerance))


def test_an_unscaled_line_leaves_the_years_without_claims_at_zero():
    company = CasualtyPortfolio([Line(1, [10, 23], severity_cv=0.1), Line(0.5, [7])])
    assert company.claims([20, None]).cdf(0) == pytest.approx(math.exp(-1.5), rel=1e-12)


def test_the_same_line_twice_still_shares_its_shock():
    line = Line(2, [400, 1000], severity_cv=0.05)
    net = CasualtyPortfolio([line, line], [CommonShock(0.2, [1, 1])]).claims([1100, 1100])
    assert net.accuracy.std_error < TOLERANCE


def test_amounts_that_differ_by_rounding_are_one():
    twice, nearly = (
        CasualtyPortfolio([Line(2, [400, 1000, last], severity_cv=0.1)]).quantile(0.995, 1050)
        for last in (1000, np.nextafter(1000, 0))
    )
    assert nearly == pytest.approx(twice, rel=1e-7)


def test_a_heavy_tail_above_a_few_round_claims_keeps_its_mean():
    severity = SplicedSeverity([200, 200, 500, 500, 900, 1500], stats.pareto(2, scale=1000))
    net = CasualtyPortfolio([Line(3, severity, severity_cv=0.05)]).claims()
    assert net.accuracy.mean_error < TOLERANCE


def test_a_line_of_few_amounts_adds_to_an_independent_one():
    few, other = Line(2, [10, 23, 57], severity_cv=0.1), Line(1, [7])
    net = CasualtyPortfolio([few, other]).claims([50, None])
    sf, k = references.observed_sf(np.array([10, 23, 57]), 2, 0.1, 50), np.arange(20)
    amounts = np.array([33.3, 56.999, 57.001, 107.002, 250])
    levels = [1 - stats.poisson.pmf(k, 1) @ [sf(x - 7 * n) for n in k] for x in amounts]
    assert_allclose(net.ppf(levels), amounts, rtol=TOLERANCE)


@pytest.mark.slow
def test_three_lines_under_three_shocks_match_brute_force():
    laws = [stats.pareto(2.2, scale=5000), stats.expon(scale=8000), 300.0 * OBSERVED]
    company = CasualtyPortfolio([Line(1, law) for law in laws], SHOCKS)
    caps = [12_360, 7_720, 15_440]
    x, cdf = references.company_cdf(laws, company, caps, step=20, points=6750)
    wanted = (cdf > 0.5) & (cdf < 0.9999)
    assert cdf[-1] > 0.9999
    assert_allclose(company.claims(caps).ppf(cdf[wanted]), x[wanted], rtol=TOLERANCE)


def test_atoms_are_exact_at_caps_that_share_no_divisor():
    laws, caps = [stats.expon(), stats.pareto(2)], np.array([math.pi / 3, math.e])
    net = CasualtyPortfolio([Line(1, law) for law in laws]).claims(caps)
    first, second = (law.sf(cap) for law, cap in zip(laws, caps, strict=True))
    total, atom = caps @ [2, 1], math.exp(-2) * first**2 / 2 * second
    assert net.cdf(total) - net.cdf(total - 1e-9) == pytest.approx(atom, rel=1e-6)


def test_round_claims_keep_their_steps_though_a_few_are_not_round():
    claims = np.append(np.repeat(1000.0 * np.arange(1, 41), 250), 1000 * math.pi)
    company = CasualtyPortfolio([Line(60, claims)])
    assert company.quantile(0.995) == pytest.approx(company.claims().ppf(0.995), rel=TOLERANCE)
    assert min(company.quantile(0.995) % 1000, -company.quantile(0.995) % 1000) < 20


def test_a_severity_follows_a_change_in_its_source():
    law, claims = stats.expon(scale=2), np.array([1.0, 3.0])
    before = Severity(law), Severity(claims)
    law.kwds["scale"], claims[1] = 5, 9
    assert [each.mean() for each in (*before, Severity(law), Severity(claims))] == pytest.approx(
        [2, 2, 5, 5]
    )
