"""Finite differences of net claims, against closed forms and claim-by-claim simulation."""

import numpy as np
import pytest
from scipy import stats

from cedant import CasualtyPortfolio, CommonShock, InputError, Line
from cedant.casualty import (
    Severity,
    error_matrix,
    exact_differences,
    joint_taylor_moments,
    simulate,
    simulated_differences,
)

X, Y = Severity(stats.pareto(2.2, scale=5000)), Severity(stats.pareto(4, scale=4500))
INDEPENDENT = CasualtyPortfolio([Line(60, X), Line(150, Y, loading=0.2), Line(20, X, loading=0.1)])
CORRELATED = CasualtyPortfolio(
    [Line(30, X, severity_cv=0.1), Line(40, Y, severity_cv=0.03)], [CommonShock(0.15, [1, 1.2])]
)
CAPS, LEVELS = np.array([50_000, 20_000, 80_000]), np.array([0.95, 0.995])


def test_small_steps_give_the_analytic_derivatives():
    found = exact_differences([(INDEPENDENT, CAPS)], LEVELS, step=0.005)
    slopes = joint_taylor_moments(INDEPENDENT, CAPS, derivative=1)
    np.testing.assert_allclose(found.mean_slope[0], slopes.mean, rtol=1e-3)
    np.testing.assert_allclose(found.std_slope[0], slopes.variance / (2 * found.std), rtol=1e-3)
    expected = [error_matrix(INDEPENDENT, CAPS, confidence=level) for level in LEVELS]
    np.testing.assert_allclose(found.error_matrix()[0], expected, rtol=1e-3)


def test_the_slope_of_a_quantile_is_the_expected_count_of_capped_claims_there():
    found = exact_differences([(INDEPENDENT, CAPS)], LEVELS, step=0.05)
    law = INDEPENDENT.claims(CAPS)

    def density(x):
        return law.cdf(x + 2_000) - law.cdf(x - 2_000)

    pairs = zip(INDEPENDENT.lines, CAPS, strict=True)
    above = np.array([line.claim_count * line.severity.sf(cap) for line, cap in pairs])
    quantiles = law.ppf(LEVELS)[:, None]
    expected = above * density(quantiles - CAPS) / density(quantiles)
    np.testing.assert_allclose(found.quantile_slope[0], expected, rtol=0.02)
    shifts = (found.retention_error()[0] * CAPS)[..., None]
    np.testing.assert_allclose((found.error_matrix()[0] @ shifts)[..., 0], found.slope_error()[0])


@pytest.mark.parametrize(
    "company",
    [
        CORRELATED,
        CasualtyPortfolio([Line(10, X, count_cv=0.3), Line(20, [2_000, 9_000, 21_000, 70_000])]),
    ],
    ids=["small claims in bulk", "every claim drawn"],
)
def test_runs_scatter_around_the_exact_values(company):
    cases = [(company, [25_000, 20_000]), (company, [60_000, 10_000])]
    exact = exact_differences(cases, [0.9], tolerance=1e-3)
    runs = simulated_differences(cases, [0.9], sets=1, runs=400)
    for name in ("mean", "std", "quantile", "mean_slope", "std_slope", "quantile_slope"):
        values = getattr(runs, name)
        error = values.std(axis=0) / 40**0.5
        assert np.all(np.abs(values.mean(axis=0) - getattr(exact, name)) < 4 * error), name


def test_runs_scatter_as_widely_as_a_simulation_of_every_claim():
    years = simulate(CORRELATED, [27_500, 22_500], years=200 * 200, by_line=True)
    up, down = (years[:, side, 0] + years[:, 0, 1] for side in (0, 1))
    high, low = np.quantile(np.reshape([up, down], (2, 200, 200)), 0.9, axis=-1)
    runs = simulated_differences([(CORRELATED, [25_000, 27_500])], [0.9], years=200)
    spread = ((high - low) / 5_000).std() / 5**0.5
    assert runs.quantile_slope[:, 0, 0, 0].std() == pytest.approx(spread, rel=0.25)


def test_cases_that_share_a_line_share_its_claims():
    line, other = Line(60, X), Line(0, Y)
    cases = [(CasualtyPortfolio([each, other]), 25_000) for each in (line, line, Line(60, X))]
    first, again, fresh = simulated_differences(cases, LEVELS, years=100, runs=1).mean[0]
    assert first == again != fresh


def test_a_retention_that_no_claim_approaches_has_no_error_estimate():
    company = CasualtyPortfolio([Line(60, X), Line(60, Y)])
    run = simulated_differences([(company, [25_000, 1e8])], LEVELS, years=500, runs=1)
    errors, alone = run.retention_error(), run.slope_error()[..., 0] / run.error_matrix()[..., 0, 0]
    assert np.isnan(errors[..., 1]).all()
    np.testing.assert_allclose(errors[..., 0], alone / 25_000)


@pytest.mark.parametrize("function", [exact_differences, simulated_differences])
@pytest.mark.parametrize(
    ("cases", "options", "message"),
    [
        ([], {}, "at least one"),
        ([CORRELATED], {}, r"\(company, retention\) pair"),
        ([(CORRELATED, 1e5), (INDEPENDENT, 1e5)], {}, "same number of lines"),
        ([(CORRELATED, None)], {}, r"retention\[0\] must be a number above 0"),
        ([(CORRELATED, 1e5)], {"step": 1}, "step must be"),
        ([(CORRELATED, 1e5)], {"levels": [95]}, r"levels\[0\] must be"),
        ([(CORRELATED, 1e5)], {"levels": []}, "at least one level"),
    ],
)
def test_bad_arguments_are_named(function, cases, options, message):
    with pytest.raises(InputError, match=message):
        function(cases, **({"levels": LEVELS} | options))
