"""Many programmes at once, against each one alone and against every possible year."""

import numpy as np
import pytest
from scipy import stats

from cedant import AccuracyWarning, CasualtyPortfolio, InputError, Line
from cedant.reinsurance import (
    Account,
    ExcessOfLoss,
    Programme,
    QuotaShare,
    StopLoss,
    combinations,
    compare,
)

from .references import every_year, quantiles

LEVELS = [0.9, 0.995]
QUOTES = [
    ExcessOfLoss(500, 500, 400, reinstatements=[1, 1], aggregate_deductible=250),
    ExcessOfLoss(1000, 1000, 250, reinstatements=[1]),
    ExcessOfLoss(4000, 1000, 500, reinstatements=[]),
    ExcessOfLoss(3000, 2000, 200, reinstatements=[0], share=0.5),
    QuotaShare(0.3, 8000, commission=0.2),
]


def test_combinations_leave_out_what_overlaps():
    assert len(combinations(ExcessOfLoss(0.1, 0.1 * n) for n in range(10))) == 1024
    assert len(combinations([ExcessOfLoss(5, 5, line=line) for line in "AAB"])) == 6
    assert len(combinations([QuotaShare(0.1), QuotaShare(0.2), ExcessOfLoss(5, 5)])) == 6
    with pytest.raises(InputError, match="more than 4,096"):
        combinations(ExcessOfLoss(1, n) for n in range(15))


def test_every_combination_against_every_possible_year():
    amounts = [137.04, 712.34, 2503.14, 4999.27]
    line, programmes = Line(1.5, amounts, count_cv=0.2), combinations(QUOTES)[::2]
    found, (claims, chances) = compare(programmes, line, LEVELS), every_year(line, amounts)
    for row, programme in enumerate(programmes):
        costs = programme.settle(claims).net
        mean, var = chances @ costs, quantiles(costs, chances, LEVELS)
        tvar = var + np.maximum(costs - var[:, None], 0) @ chances / (1 - np.array(LEVELS))
        assert found.mean[row] == pytest.approx(mean, rel=1e-4)
        assert found.capital("var")[row] == pytest.approx(var - mean, rel=1e-3)
        assert found.capital("tvar")[row] == pytest.approx(tvar - mean, rel=1e-3)


@pytest.mark.parametrize("severity_cv", [0, pytest.param(0.1, marks=pytest.mark.slow)])
def test_a_comparison_agrees_with_each_outcome(severity_cv):
    fire = Line(20, stats.pareto(1.5, scale=100), severity_cv=severity_cv, name="Fire")
    lines = CasualtyPortfolio([fire, Line(5, stats.expon(scale=300), name="Motor")])
    account = Account(lines, {"Fire": (3000, 0.1)}, {"Motor": [0.2, 0.8]})
    layers = [ExcessOfLoss(500, 500, 400, reinstatements=[1], line="Fire"), QuotaShare(0.3, 9000)]
    programmes = [Programme(layers), Programme([StopLoss(None, 15_000, 900)])]
    found = compare(programmes, account, LEVELS)
    for row, programme in enumerate(programmes):
        outcome = programme.apply(account, tolerance=2e-4)
        for measure in ("var", "tvar"):
            expected = [outcome.total_cost(0.1, level, measure) for level in LEVELS]
            capital = found.capital(measure)[row].max()
            assert found.total_cost(0.1, measure)[row] == pytest.approx(
                expected, abs=2e-4 * capital
            )


def test_a_simulated_programme_is_within_the_error_that_it_reports():
    amounts = [100, 700, 1200, 2500]
    line, programme = Line(3, amounts), Programme([*QUOTES[:2], StopLoss(9000, 3000)])
    with pytest.warns(AccuracyWarning, match="1 of the programmes"):
        found = compare([programme], line, 0.99)
    claims, chances = every_year(line, amounts)
    costs = programme.settle(claims).net
    var = quantiles(costs, chances, 0.99)
    capital = var + np.maximum(costs - var, 0) @ chances / 0.01 - chances @ costs
    assert found.capital("tvar")[0, 0] == pytest.approx(capital, rel=found.error[0])
    assert found.error[0] < 0.1


def test_compare_needs_programmes():
    with pytest.raises(InputError, match="at least one Programme"):
        compare(QUOTES, Line(1, [5]))
