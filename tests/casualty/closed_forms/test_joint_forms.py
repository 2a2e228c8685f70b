"""The closed forms for several lines, against numerical differentiation and the exact engine."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from cedant import CasualtyPortfolio, CommonShock, InputError, Line
from cedant.casualty import (
    Economics,
    Severity,
    closed_form_retention,
    closed_form_retentions,
    error_matrix,
    error_ratio,
    joint_taylor_moments,
    proportional_retentions,
)

X, Y = Severity(stats.pareto(2.2, scale=5000)), Severity(stats.pareto(4, scale=4500))
Z = Severity(stats.lognorm(1.4, scale=6000))
CAPS = np.array([40_000.0, 25_000, 90_000])
PRICE = (stats.norm.ppf(0.995) * 0.03 * 0.15 + 0.01 * 0.65) / (1 + 0.03 * 0.15 - 0.35)


def three_lines(size=1.0):
    """Two shocks, one of them a hedge, with every severity CV in proportion to `size`."""
    lines = [
        Line(60, X, severity_cv=0.05 * size, loading=0.03),
        Line(150, Y, severity_cv=0.03 * size, count_cv=0.1, loading=0.02),
        Line(30, Z, loading=0.05),
    ]
    shocks = [CommonShock(0.08 * size, [1, 1.2, 0]), CommonShock(0.1 * size, [0.5, -0.4, 1])]
    return CasualtyPortfolio(lines, shocks)


def gradient(function, caps, share=1e-4):
    steps = np.diag(share * caps)
    return np.array([(function(caps + h) - function(caps - h)) / (2 * h.sum()) for h in steps])


def normal_cost(company, caps):
    loadings = np.array([line.loading for line in company.lines])
    alone = np.diag(caps)
    means = np.array([joint_taylor_moments(company, each).mean for each in alone])
    return PRICE * joint_taylor_moments(company, caps).variance ** 0.5 - loadings @ means


def test_the_first_row_of_table_8_13():
    lines = [Line(60, X, severity_cv=0.05), Line(60, Y, severity_cv=0.03)]
    found = joint_taylor_moments(CasualtyPortfolio(lines, [CommonShock(0.08, [1, 1.2])]), 25_000)
    assert found.mean == pytest.approx(872_779, abs=0.5)
    assert found.variance == pytest.approx(1.391e10, abs=5e6)


@pytest.mark.parametrize("retention", [CAPS, None, [0, None, 1e5]])
def test_without_severity_uncertainty_the_moments_are_exact(retention):
    company = three_lines(0)
    assert joint_taylor_moments(company, retention) == pytest.approx(
        company.cumulants(retention)[:2], rel=1e-9
    )


def test_the_series_is_right_to_second_order():
    large, small = (
        np.subtract(joint_taylor_moments(each, CAPS), each.cumulants(CAPS)[:2])
        for each in (three_lines(0.2), three_lines(0.1))
    )
    assert large / small == pytest.approx([16, 16], rel=0.05)


@pytest.mark.parametrize("moment", [0, 1], ids=["mean", "variance"])
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("size", [0, 1, 3])
def test_derivatives_match_numerical_differentiation(moment, order, size):
    company = three_lines(size)
    numerical = gradient(
        lambda caps: joint_taylor_moments(company, caps, derivative=order - 1)[moment], CAPS
    )
    analytic = joint_taylor_moments(company, CAPS, derivative=order)[moment]
    # The density's slope comes from fitted panels, and differencing it magnifies their error.
    np.testing.assert_allclose(analytic, numerical, rtol=1e-3 if order == 2 and size else 1e-5)


def test_the_error_matrix_is_the_curvature_of_the_approximate_cost():
    company = three_lines()
    curvature = gradient(
        lambda at: gradient(lambda caps: normal_cost(company, caps), at, 2e-3), CAPS, 2e-3
    )
    expected = -curvature / Economics().cost_of_funding
    np.testing.assert_allclose(error_matrix(company, CAPS), expected, rtol=2e-4)


def test_the_error_matrix_predicts_how_far_a_root_moves():
    company = three_lines()
    closed = np.array(closed_form_retentions(company).retentions)
    loadings = np.array([line.loading for line in company.lines])
    slope_error = 0.01 * joint_taylor_moments(company, closed, derivative=1).mean * [1, -2, 3]

    def true_equations(ratios):
        slopes = joint_taylor_moments(company, ratios * closed, derivative=1)
        std = joint_taylor_moments(company, ratios * closed).variance ** 0.5
        profit = PRICE * slopes.variance / (2 * std) - Economics().cost_of_funding * slope_error
        return profit / slopes.mean - loadings

    true = closed * optimize.fsolve(true_equations, np.ones(3))
    predicted = np.linalg.solve(error_matrix(company, closed), slope_error)
    np.testing.assert_allclose(predicted, closed - true, rtol=0.05)


def test_proportional_retentions_solve_8_39():
    lines = [Line(60, X), Line(150, Y, loading=0.05), Line(30, Z, loading=0.3)]
    company = CasualtyPortfolio(lines)
    found = proportional_retentions(company)
    std = company.cumulants(found)[1] ** 0.5
    assert found == pytest.approx([line.loading * std / PRICE for line in lines], rel=1e-9)
    assert closed_form_retentions(company).retentions == pytest.approx(found, rel=1e-7)


def test_the_system_minimises_the_approximate_cost():
    company = three_lines()
    found = closed_form_retentions(company)
    # The cost is so flat that a search by numerical slopes stops wherever rounding leaves it.
    searched = optimize.minimize(
        lambda logs: normal_cost(company, np.exp(logs)),
        np.log(3 * CAPS),
        method="Nelder-Mead",
        options={"xatol": 1e-5},
    )
    assert found.converged
    assert found.retentions == pytest.approx(np.exp(searched.x), rel=1e-4)
    assert found.retentions != pytest.approx(proportional_retentions(company), rel=0.1)


@pytest.mark.parametrize("extra", [{}, {"count_cv": 0.15}, {"severity_cv": 0.2}])
def test_one_line_gets_the_one_line_answers(extra):
    line = Line(60, X, **extra)
    expected = closed_form_retention(line).retention
    assert closed_form_retentions(line).retentions == pytest.approx([expected], rel=1e-7)
    assert 1 / error_matrix(line, 1e5)[0, 0] == pytest.approx(error_ratio(line, 1e5))


def test_a_free_reinsurer_takes_all_and_free_capital_keeps_all():
    company = CasualtyPortfolio([Line(60, X), Line(60, Y, loading=0)])
    alone = closed_form_retention(company.lines[0]).retention
    assert proportional_retentions(company) == pytest.approx([alone, 0])
    assert closed_form_retentions(company).retentions == pytest.approx([alone, 0])
    free = Economics(risk_free_rate=0, volatility_loading=0)
    assert proportional_retentions(three_lines(), economics=free) == (math.inf,) * 3
    assert closed_form_retentions(three_lines(), economics=free).retentions == (math.inf,) * 3


def test_a_tiny_company_cedes_everything():
    company = CasualtyPortfolio([Line(0.01, X), Line(0.01, Y)], [CommonShock(0.1, [1, 1])])
    assert proportional_retentions(company) == (0, 0)
    assert closed_form_retentions(company).retentions == (0, 0)


def test_a_line_whose_claims_never_reach_the_retention_needs_no_cover():
    company = CasualtyPortfolio([Line(60, X), Line(10, [1_000, 2_000]), Line(0, Y)])
    heavy, light, empty = closed_form_retentions(company).retentions
    assert heavy == pytest.approx(proportional_retentions(company)[0])
    assert light == empty == math.inf


def test_observed_claims_under_a_shock_are_refused_by_name():
    lines = [Line(60, X), Line(10, [1_000, 2_000], name="motor")]
    company = CasualtyPortfolio(lines, [CommonShock(0.1, [1, 1])])
    with pytest.raises(InputError, match=r'needs a density, but "motor"'):
        closed_form_retentions(company)
    with pytest.raises(InputError, match="needs a density"):
        error_matrix(company, 1_500)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: joint_taylor_moments(c, [1e5, 1e5]), "2 values for 3 lines"),
        (lambda c: joint_taylor_moments(c, 1e5, derivative=3), "derivative must be"),
        (lambda c: error_matrix(c, [1e5, None, 1e5]), r"retention\[1\] must be a number above 0"),
        (lambda c: error_matrix(c, 1e5, economics=Economics(asset_tax_rate=0)), "costs nothing"),
        (lambda c: error_matrix(replace(c.lines[0], claim_count=0), 1e5), "variance above zero"),
        (lambda c: proportional_retentions(c, confidence=99.5), "confidence must be"),
        (lambda c: closed_form_retentions(c.lines), "Expected a CasualtyPortfolio"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call(three_lines())
