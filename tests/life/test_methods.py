"""Bruynel's methods: strategies, simulation, riders and joint lives, and the return on capital."""

import numpy as np
import pytest
from scipy import optimize, stats

from cedant import InputError, LifePortfolio
from cedant.life import (
    PANDEMICS,
    Ladder,
    OutcomePortfolio,
    Summary,
    best_group_retentions,
    fluctuation_capital,
    minimum_risk_retentions,
    repeat_simulation,
    simulate,
    simulate_deaths,
)

BOOK = LifePortfolio([1, 2, 3, 5, 8, 13], [0.02, 0.1, 0.01, 0.05, 0.15, 0.03], [9, 4, 7, 2, 3, 5])
LOADING = np.array([0.1, 0.3, 0.2, 0.1, 0.05, 0.3])


def test_cumulants_match_those_of_a_binomial():
    mean, variance, skew, kurtosis = stats.binom.stats(30, 0.2, moments="mvsk")
    expected = np.array([mean, variance, skew * variance**1.5, kurtosis * variance**2])
    assert LifePortfolio([9], 0.2, 30).cumulants(2) == pytest.approx(expected * [2, 4, 8, 16])


@pytest.mark.parametrize("cumulant", [2, 3, 4])
def test_the_formula_finds_what_a_general_optimiser_does(cumulant):
    price = BOOK.count * BOOK.q * LOADING
    kept = price @ BOOK.sum_assured - 0.5
    found = optimize.minimize(
        lambda r: np.log(BOOK.cumulants(r)[cumulant - 1]),
        BOOK.sum_assured / 2,
        method="SLSQP",
        bounds=optimize.Bounds(0, BOOK.sum_assured),
        constraints=optimize.LinearConstraint(price, kept, kept),
        options={"ftol": 1e-14},
    )
    formula = minimum_risk_retentions(BOOK, LOADING, 0.5, cumulant=cumulant)
    assert formula == pytest.approx(found.x, rel=1e-4)
    assert (formula == BOOK.sum_assured).any()


def test_the_search_over_three_groups_recovers_de_finetti():
    book = LifePortfolio([1e3, 1e3, 1e3], 0.01, count=20)
    loading = {"a": 0.1, "b": 0.2, "c": 0.4}
    best = best_group_retentions(book, list(loading), loading, 98, lambda net: net.std())
    formula = minimum_risk_retentions(book, list(loading.values()), 98)
    assert list(best.values()) == pytest.approx(formula, rel=0.01)


def test_impossible_strategies_are_refused():
    with pytest.raises(InputError, match="ceding everything costs only"):
        minimum_risk_retentions(BOOK, LOADING, 1e6)
    with pytest.raises(InputError, match=r"q = 0\.3"):
        minimum_risk_retentions(LifePortfolio([1], 0.3), 0.1, 0.01, cumulant=4)
    with pytest.raises(InputError, match="no margin for the group 'b'"):
        best_group_retentions(BOOK, list("aaabbb"), {"a": 0.1}, 0.1, lambda net: net.std())


def assert_drawn_from(law, sample):
    """The Dvoretzky-Kiefer-Wolfowitz bound, at 99.9%."""
    totals, counts = np.unique(sample, return_counts=True)
    gap = np.abs(np.cumsum(counts) / sample.size - law.cdf(totals)).max()
    assert gap < np.sqrt(np.log(2 / 0.001) / (2 * sample.size))


@pytest.mark.parametrize("method", [simulate, simulate_deaths])
def test_simulations_follow_the_exact_law(method):
    totals = method(BOOK, [4, 20], years=100_000, shocks=PANDEMICS, seed=1)
    assert np.all(totals[:, 0] <= totals[:, 1])
    for retention, sample in zip([4, 20], totals.T, strict=True):
        assert_drawn_from(BOOK.claims(retention, PANDEMICS), sample)


def test_a_couple_has_four_outcomes():
    couple = OutcomePortfolio.joint_lives([[1, 2]], [[0.1, 0.2]], q_both=0.05)
    assert np.diff(couple.claims().cdf([-1, 0, 1, 2, 3])) == pytest.approx([0.75, 0.05, 0.15, 0.05])
    with pytest.raises(InputError, match="q_both"):
        OutcomePortfolio.joint_lives([[1, 2]], [[0.1, 0.2]], q_both=0.15)


def test_riders_exclude_one_another():
    riders = OutcomePortfolio([[10, 5]] * 30, [[0.05, 0.1]] * 30)
    assert riders.claims().cdf([0, 5]) == pytest.approx([0.85**30, 0.85**30 + 3 * 0.85**29])
    assert_drawn_from(riders.claims(), riders.simulate(years=50_000, seed=1))
    with pytest.raises(InputError, match="sum of probabilities"):
        OutcomePortfolio([[10, 5]], [[0.6, 0.6]])


def test_a_summary_of_years_has_the_usual_statistics():
    totals = np.random.default_rng(1).gamma(2, size=(500, 3))
    summary = Summary.of_years(totals, [0.95])
    assert summary.skew == pytest.approx(stats.skew(totals))
    assert summary.quantile[0.95] == pytest.approx(np.quantile(totals, 0.95, axis=0))


def test_repeated_runs_scatter_by_the_standard_error():
    runs = repeat_simulation(BOOK, [4], [0.5], years=400, seed=1)
    assert runs.mean.std() == pytest.approx(BOOK.claims(4).std() / 20, rel=0.06)


def test_marginal_returns_on_a_flat_rate_match_an_independent_calculation():
    bands = zip([1, 3, 6, 10, 20], [3, 6, 10, 20, 50], [250, 300, 250, 150, 50], strict=True)
    sums = np.concatenate([1e5 * (a + (b - a) * (np.arange(n) + 0.5) / n) for a, b, n in bands])
    retentions = np.array([1, 2, 3, 5, 7, 10, 20, 50]) * 1e5
    laws = LifePortfolio(sums.round(-2), 0.00157, count=5).claims_by_retention(retentions)
    exact = Summary.of_laws(laws, [0.995])
    ladder = Ladder(
        retentions, 0.15 * exact.mean, fluctuation_capital(exact.mean, exact.quantile[0.995])
    )
    expected = [18.2, 18.0, 17.8, 16.7, 15.5, 14.1, 11.6, 8.2]
    assert 100 * ladder.marginal_return() == pytest.approx(expected, abs=0.1)
    assert ladder.best() == 700_000


def test_one_poor_step_does_not_hide_the_good_ones_after_it():
    ladder = Ladder([1, 2, 3], margin=[0.9, 4, 4.1], capital=[10, 20, 30])
    assert ladder.marginal_return() == pytest.approx([0.14, 0.36, 0.06])
    assert (ladder.best(0.15), ladder.best(0.40)) == (2, 0)


def test_a_step_that_needs_no_capital_has_no_marginal_return():
    assert np.isnan(Ladder([1, 2], margin=[1, 1], capital=[5, 5]).marginal_return()[1])
    assert fluctuation_capital(mean=10, quantile=0) == 0
