"""Boor's experiment, against closed forms and claim-by-claim simulation."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

from cedant import CasualtyPortfolio, CommonShock, InputError, Line
from cedant.casualty import (
    Economics,
    Experiment,
    Severity,
    approximate_quantile,
    error_matrix,
    error_ratio,
    joint_taylor_moments,
    marginal_profit,
    simulate,
)

X, Y = Severity(stats.pareto(2.2, scale=5000)), Severity(stats.pareto(4, scale=4500))
INDEPENDENT = CasualtyPortfolio([Line(60, X), Line(150, Y, loading=0.2), Line(20, X, loading=0.1)])
CORRELATED = CasualtyPortfolio(
    [Line(30, X, severity_cv=0.1), Line(40, Y, severity_cv=0.03)], [CommonShock(0.15, [1, 1.2])]
)
CAPS, LEVELS = np.array([50_000, 20_000, 80_000]), np.array([0.95, 0.995])


def test_small_steps_give_the_analytic_derivatives():
    found = Experiment([(INDEPENDENT, CAPS)], LEVELS, step=0.005).exact()
    slopes = joint_taylor_moments(INDEPENDENT, CAPS, derivative=1)
    np.testing.assert_allclose(found.mean_slope[0], slopes.mean, rtol=1e-3)
    np.testing.assert_allclose(found.std_slope[0], slopes.variance / (2 * found.std), rtol=1e-3)
    expected = [error_matrix(INDEPENDENT, CAPS, confidence=level) for level in LEVELS]
    np.testing.assert_allclose(found.error_matrix()[0], expected, rtol=1e-3)


def test_the_slope_of_a_quantile_is_the_expected_count_of_capped_claims_there():
    found = Experiment([(INDEPENDENT, CAPS)], LEVELS, step=0.05).exact()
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
    ids=["small claims in bulk", "uncertain count and observed claims"],
)
@pytest.mark.slow
def test_runs_scatter_around_the_exact_values(company):
    cases = [(company, [25_000, 20_000]), (company, [60_000, 10_000])]
    experiment = Experiment(cases, [0.9])
    exact, runs = experiment.exact(tolerance=1e-3), experiment.simulate(sets=1, runs=400)
    for name in ("mean", "std", "quantile", "mean_slope", "std_slope", "quantile_slope"):
        values = getattr(runs, name)
        error = values.std(axis=0) / 40**0.5
        assert np.all(np.abs(values.mean(axis=0) - getattr(exact, name)) < 4 * error), name


def test_runs_scatter_as_widely_as_a_simulation_of_every_claim():
    years = simulate(CORRELATED, [27_500, 22_500], years=200 * 200, by_line=True)
    up, down = (years[:, side, 0] + years[:, 0, 1] for side in (0, 1))
    high, low = np.quantile(np.reshape([up, down], (2, 200, 200)), 0.9, axis=-1)
    runs = Experiment([(CORRELATED, [25_000, 27_500])], [0.9]).simulate(years=200)
    spread = ((high - low) / 5_000).std() / 5**0.5
    assert runs.quantile_slope[:, 0, 0, 0].std() == pytest.approx(spread, rel=0.25)


@pytest.mark.parametrize("cvs", [(0, 0), (0.3, 0.2), (2, 0)])
@pytest.mark.slow
def test_one_line_runs_vary_as_fresh_simulations_of_every_claim_do(cvs):
    line = Line(30, X, *cvs)
    years = simulate(line, [22_500, 25_000, 27_500], years=400 * 500).reshape(200, 2, 500, 3)
    quantiles = np.quantile(years, 0.9, axis=2)
    low, middle, high = quantiles.mean(axis=1).T
    fresh = {
        "mean": years[..., 1].mean(axis=(1, 2)),
        "std": years[..., 1].std(axis=2).mean(axis=1),
        "quantile": middle,
        "quantile_spread": quantiles[..., 1].std(axis=1, ddof=1),
        "quantile_slope": (high - low) / 5_000,
    }
    runs = Experiment([(line, 25_000)], [0.9]).simulate(years=500, sets=2)
    for name, theirs in fresh.items():
        # The standard errors of both comparisons are about 0.17 and 0.1.
        ours = getattr(runs, name)
        assert abs(ours.mean() - theirs.mean()) < 0.6 * theirs.std(), name
        assert ours.std() == pytest.approx(theirs.std(), rel=0.35), name


def test_one_line_has_the_closed_forms_of_one_line():
    lines = [Line(10, X), Line(40, X)]
    experiment = Experiment(list(product(lines, [12_000, 25_000])), [0.9, 0.98])
    exact, case, at = experiment.exact(), (lines[1], 12_000), (2, 1, 0)
    low, high = (CasualtyPortfolio(lines[1:]).claims(cap).ppf(0.98) for cap in (10_800, 13_200))
    above = 40 * X.sf(12_000)
    assert experiment.claims_above()[2, 0] == pytest.approx(above)
    slope = (high - low) / 2_400 - above
    assert experiment.funding_slope(exact)[at] == pytest.approx(slope, rel=5e-3)
    lognormal = approximate_quantile(*case, confidence=[0.9, 0.98], method="lognormal")
    assert experiment.approximation("lognormal")[2] == pytest.approx(lognormal)
    # Differences of 10% overstate the curvature of this tail by about 1%.
    assert exact.error_ratio()[at] == pytest.approx(error_ratio(*case, confidence=0.98), rel=0.02)
    economics = Economics(volatility_loading=0)
    profit = marginal_profit(*case, confidence=0.98, economics=economics)
    assert experiment.normal_slope()[at] * economics.cost_of_funding == pytest.approx(profit)


def test_confidence_error_of_a_uniform_law_is_the_shortfall_times_g():
    levels = np.array([0.9, 0.95, 0.99])
    uniform = replace(Experiment([(Line(10, X), 25_000)], levels).exact(), quantile=100 * levels)
    found = uniform.confidence_error(100 * (levels - 0.01))
    assert found[0] == pytest.approx(0.01 * levels / (levels - 0.01))


def test_cases_that_share_a_line_share_its_claims():
    line, other = Line(60, X), Line(0, Y)
    cases = [(CasualtyPortfolio([each, other]), 25_000) for each in (line, line, Line(60, X))]
    first, again, fresh = Experiment(cases, LEVELS).simulate(years=100, runs=1).mean[0]
    assert first == again != fresh


def test_a_retention_that_no_claim_approaches_has_no_error_estimate():
    company = CasualtyPortfolio([Line(60, X), Line(60, Y)])
    run = Experiment([(company, [25_000, 1e8])], LEVELS).simulate(years=500, runs=1)
    errors, alone = run.retention_error(), run.slope_error()[..., 0] / run.error_matrix()[..., 0, 0]
    assert np.isnan(errors[..., 1]).all()
    np.testing.assert_allclose(errors[..., 0], alone / 25_000)


@pytest.mark.parametrize(
    ("cases", "options", "message"),
    [
        ([], {}, "at least one"),
        ([CORRELATED], {}, r"\(company, retention\) pair"),
        ([(CORRELATED, 1e5), (INDEPENDENT, 1e5)], {}, "same number of lines"),
        ([(CORRELATED, None)], {}, r"retention\[0\] must be a number above 0"),
        ([(CORRELATED, 1e5)], {"step": 1}, "step must be"),
        ([(CORRELATED, 1e5)], {"levels": [95]}, r"levels\[0\] must be"),
        ([(CORRELATED, 1e5)], {"levels": [0.99, 0.95]}, "increasing"),
        ([(CORRELATED, 1e5)], {"levels": []}, "at least one level"),
    ],
)
def test_bad_arguments_are_named(cases, options, message):
    with pytest.raises(InputError, match=message):
        Experiment(cases, **({"levels": LEVELS} | options))


@pytest.mark.parametrize("name", ["years", "sets", "runs", "seed"])
def test_a_bad_size_of_simulation_is_named(name):
    with pytest.raises(InputError, match=name):
        Experiment([(CORRELATED, 1e5)], LEVELS).simulate(**{name: -1})
