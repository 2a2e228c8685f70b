"""Few claims under a scale factor, where every corner of the severity shows in the total."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from cedant import CasualtyPortfolio, CommonShock, Line
from cedant.casualty import Severity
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
