import math

import numpy as np
import pytest
from scipy import stats

from cedant import CasualtyPortfolio, InputError, Line
from cedant.casualty import (
    Economics,
    approximate_quantile,
    closed_form_retention,
    error_ratio,
    marginal_profit,
    optimal_retention,
    quantile_ratio,
    reinsurance_limit,
    taylor_moments,
)

PARETO = stats.pareto(2.2, scale=5000)
LOGNORMAL = stats.lognorm(1.3, scale=8000)
CLAIMS = PARETO.ppf((np.arange(400) + 0.5) / 400)
LIMITS = np.array([12_000.0, 25_000, 250_000])
UNCERTAINTIES = [(0, 0), (0.15, 0), (0, 0.2), (0.15, 0.2)]
Z = stats.norm.ppf(0.995)
PRICE = (Z * 0.03 * 0.15 + 0.01 * 0.65) / 0.6545


def slope(function, at):
    return (function(at * 1.0001) - function(at * 0.9999)) / (0.0002 * at)


def normal_cost(line, retention):
    mean, variance, _ = CasualtyPortfolio([line]).cumulants(retention)
    return PRICE * variance**0.5 - line.loading * mean


@pytest.mark.parametrize("count_cv", [0, 0.15])
def test_moments_are_exact_without_severity_uncertainty(count_cv):
    first, second = (PARETO.expect(lambda x, k=k: min(x, 25_000) ** k, ub=25_000) for k in (1, 2))
    first, second = first + 25_000 * 0.2**2.2, second + 25_000**2 * 0.2**2.2
    expected = 60 * first, 60 * second + (60 * count_cv * first) ** 2
    assert taylor_moments(Line(60, PARETO, count_cv), 25_000) == pytest.approx(expected)


@pytest.mark.parametrize("count_cv", [0, 0.5])
def test_taylor_series_errs_by_the_fourth_power_of_the_cv(count_cv):
    def error(cv):
        line = Line(60, LOGNORMAL, count_cv, cv)
        return taylor_moments(line, 25_000) - CasualtyPortfolio([line]).cumulants(25_000)[:2]

    assert error(0.04) / error(0.02) == pytest.approx(16, rel=0.02)


def test_gross_moments_follow_equation_7_43():
    first, second = PARETO.moment(1), PARETO.moment(2)
    variance = (60 * 0.2 * first) ** 2 + 60 * 1.04 * second
    found = taylor_moments(Line(60, PARETO, severity_cv=0.2), [0, math.inf])
    np.testing.assert_allclose(found, [[0, 60 * first], [0, variance]], rtol=1e-6)


def test_infinite_moments_are_reported():
    line = Line(60, stats.pareto(0.9), 0.1, 0.1)
    assert taylor_moments(line, math.inf) == (math.inf, math.inf)
    assert taylor_moments(Line(0, stats.pareto(0.9)), math.inf) == (0, 0)


@pytest.mark.parametrize("severity", [PARETO, LOGNORMAL])
@pytest.mark.parametrize("cvs", UNCERTAINTIES)
@pytest.mark.parametrize("order", [1, 2])
def test_derivatives_match_differences(severity, cvs, order):
    line = Line(60, severity, *cvs)
    numeric = slope(lambda at: np.array(taylor_moments(line, at, derivative=order - 1)), LIMITS)
    for analytic, expected in zip(
        taylor_moments(line, LIMITS, derivative=order), numeric, strict=True
    ):
        # A derivative that is passing through zero is judged against its neighbours' size.
        np.testing.assert_allclose(analytic, expected, rtol=1e-4, atol=1e-5 * abs(expected).max())


@pytest.mark.parametrize("cvs", UNCERTAINTIES)
def test_marginal_profit_is_the_slope_of_the_normal_profit(cvs):
    line = Line(60, PARETO, *cvs)

    def profit(retention):
        mean, variance = taylor_moments(line, retention)
        return Economics().profit(mean, approximate_quantile(line, retention), variance**0.5)

    np.testing.assert_allclose(marginal_profit(line, LIMITS), slope(profit, LIMITS), rtol=1e-6)


@pytest.mark.parametrize("cvs", UNCERTAINTIES)
def test_error_ratio_predicts_how_far_the_root_moves(cvs):
    line = Line(60, PARETO, *cvs)
    root, moved = (closed_form_retention(line, confidence=p).retention for p in (0.995, 0.99501))
    std_slope = slope(lambda at: taylor_moments(line, at).variance ** 0.5, root)
    slope_error = (stats.norm.ppf(0.99501) - Z) * std_slope
    assert moved - root == pytest.approx(error_ratio(line, root) * slope_error, rel=2e-3)


def test_quantiles_are_those_of_laws_with_the_same_moments():
    line = Line(60, PARETO)
    mean, variance = taylor_moments(line, 25_000)
    shape = math.log1p(variance / mean**2) ** 0.5
    lognormal = stats.lognorm(shape, scale=mean * math.exp(-(shape**2) / 2))
    assert lognormal.stats() == pytest.approx((mean, variance))
    for method, law in (("normal", stats.norm(mean, variance**0.5)), ("lognormal", lognormal)):
        assert approximate_quantile(line, 25_000, method=method) == pytest.approx(law.ppf(0.995))


def test_quantile_ratio_of_equal_claims_follows_the_poisson_law():
    levels = np.array([0.95, 0.995])
    expected = stats.poisson(60).ppf(levels) / stats.norm(60, 60**0.5).ppf(levels)
    assert quantile_ratio(Line(60, PARETO), 5_000, confidence=levels) == pytest.approx(expected)


def test_equation_4_5_has_a_closed_root_for_uniform_claims():
    # Beneath the top of a uniform law on (0, 1), E[min(X, R)^2] / R^2 is 1 - 2R/3.
    found = closed_form_retention(Line(10, stats.uniform(), loading=0.012))
    assert found.equation == "4.5"
    assert found.roots == (found.retention,)
    assert found.retention == pytest.approx(1.5 * (1 - PRICE**2 / (10 * 0.012**2)))


@pytest.mark.parametrize(
    ("line", "equation", "within"),
    [
        (Line(60, PARETO), "4.5", 1e-3),
        (Line(60, stats.pareto(0.9, scale=5000)), "4.5", 1e-3),
        (Line(60, PARETO, count_cv=0.15), "7.29", 1e-3),
        (Line(60, PARETO, severity_cv=0.1), "7.87", 0.01),
        (Line(60, PARETO, 0.15, 0.1), "7.87", 0.01),
        (Line(10, CLAIMS, loading=0.04), "4.5", 1e-3),
        (Line(10, CLAIMS, severity_cv=0.2, loading=0.04), "3.39", 1e-3),
    ],
)
def test_retention_minimises_the_normal_cost(line, equation, within):
    found = closed_form_retention(line)
    rivals = found.retention * np.array([0.01, 0.5, 1 - within, 1 + within, 2, 100])
    assert found.equation == equation
    assert all(normal_cost(line, found.retention) < normal_cost(line, each) for each in rivals)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (Line(60, PARETO, loading=0), 0),
        (Line(0.01, PARETO), 0),
        (Line(1_000, CLAIMS), math.inf),
        (Line(1_000, CLAIMS, severity_cv=0.1), math.inf),
        (Line(0, PARETO), math.inf),
    ],
)
def test_without_a_root_everything_or_nothing_is_ceded(line, expected):
    found = closed_form_retention(line)
    assert (found.retention, found.roots) == (expected, ())


def test_the_cheapest_of_several_roots_is_chosen():
    line = Line(400, stats.expon(scale=10_000), severity_cv=0.2, loading=0.02)
    found = closed_form_retention(line)
    assert len(found.roots) > 1
    assert found.retention == min(found.roots, key=lambda root: normal_cost(line, root))


def test_normal_retention_is_nearly_exact_for_a_large_line_with_a_low_loading():
    line = Line(10_000, stats.expon(), loading=0.0005)
    exact = optimal_retention(line, tolerance=1e-4).retention
    assert closed_form_retention(line).retention == pytest.approx(exact, rel=0.05)


def test_no_retention_above_the_limit_lowers_the_quantile():
    line = Line(60, PARETO)
    limit, company = reinsurance_limit(line), CasualtyPortfolio([line])
    assert company.quantile(0.995, limit) == pytest.approx(limit, rel=1e-4)
    assert company.quantile(0.995, limit / 4) < 0.95 * limit


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda line: closed_form_retention([line]), "one cedant.Line"),
        (lambda line: closed_form_retention(line, confidence=99.5), "confidence"),
        (lambda line: closed_form_retention(line, economics={}), "Economics"),
        (lambda line: approximate_quantile(line, 1e5, method="gamma"), "gamma"),
        (lambda line: approximate_quantile(line, 0), "nothing is retained"),
        (lambda line: approximate_quantile(line, math.inf), "infinite variance"),
        (lambda line: marginal_profit(line, -1), "retention"),
        (lambda line: taylor_moments(line, 1e5, derivative=3), "derivative"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call(Line(60, stats.pareto(1.5)))
