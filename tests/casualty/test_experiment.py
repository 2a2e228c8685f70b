import numpy as np
import pytest
from scipy import stats

from cedant import CasualtyPortfolio, InputError, Line
from cedant.casualty import Economics, Estimates, Experiment, error_ratio, marginal_profit

PARETO = stats.pareto(2.2, scale=5000)
LIMITS, LEVELS = [12_000, 25_000], [0.9, 0.98]
MEASURED = ("quantile", "funding_slope", "mean_curvature", "std_curvature")


def test_exact_rows_follow_the_lines_and_then_the_limits():
    lines = [Line(10, PARETO), Line(40, PARETO)]
    experiment = Experiment(lines, LIMITS, LEVELS)
    exact = experiment.exact()
    company = CasualtyPortfolio(lines[1:])
    low, middle, high = (company.claims(limit) for limit in (10_800, 12_000, 13_200))
    slope = (high.ppf(0.98) - low.ppf(0.98)) / 2_400 - 40 * PARETO.sf(12_000)
    assert experiment.claims_above[2] == pytest.approx(40 * PARETO.sf(12_000))
    assert exact.quantile[2] == pytest.approx(middle.ppf(LEVELS), rel=1e-4)
    assert exact.funding_slope[2, 1] == pytest.approx(slope, rel=5e-3)
    # Differences of 10% overstate the curvature of this tail by about 1%.
    ratio = error_ratio(lines[1], 12_000, confidence=0.98)
    assert exact.error_ratio(0.15)[2, 1] == pytest.approx(ratio, rel=0.02)
    economics = Economics(volatility_loading=0)
    profit = marginal_profit(lines[1], 12_000, confidence=0.98, economics=economics)
    assert experiment.normal_slope()[2, 1] * economics.cost_of_funding == pytest.approx(profit)


@pytest.mark.parametrize("cvs", [(0, 0), (0.3, 0.2)])
def test_resampled_runs_vary_as_fresh_simulations_do(cvs):
    experiment = Experiment([Line(10, PARETO, *cvs)], LIMITS, LEVELS, years=1_000, sets=2)
    runs = experiment.repeat()
    fresh = [experiment.simulate(seed=seed) for seed in range(120)]
    for name in MEASURED:
        ours, theirs = getattr(runs, name), np.array([getattr(run, name) for run in fresh])
        # The standard errors of both comparisons are about 0.17 and 0.08.
        assert np.all(np.abs(ours.mean(axis=0) - theirs.mean(axis=0)) < 0.6 * theirs.std(axis=0))
        assert ours.std(axis=0) == pytest.approx(theirs.std(axis=0), rel=0.3)


def test_confidence_error_of_a_uniform_law_is_the_shortfall_times_g():
    levels = np.array([0.9, 0.95, 0.99])
    uniform = Estimates(levels, 100 * levels, *np.zeros((4, 3)))
    approximation = 100 * (levels - 0.01)
    assert uniform.confidence_error(approximation) == pytest.approx(0.01 * levels / (levels - 0.01))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lines": []}, "at least one line"),
        ({"lines": [PARETO]}, "cedant.Line"),
        ({"limits": [0]}, "limits"),
        ({"levels": [0.99, 0.95]}, "increasing"),
        ({"years": 1_010}, "multiple of 20"),
        ({"sets": 1}, "sets"),
    ],
)
def test_bad_designs_are_named(change, message):
    with pytest.raises(InputError, match=message):
        Experiment(**{"lines": [Line(10, PARETO)], "limits": LIMITS, "levels": LEVELS} | change)
