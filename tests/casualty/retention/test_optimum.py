"""The cost of a retention, its minima, and the allocation of capital."""

import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from cedant import CasualtyPortfolio, CommonShock, InputError, Line
from cedant.casualty import (
    Economics,
    Severity,
    allocate_capital,
    cost_curve,
    evaluate,
    optimal_retention,
    optimal_retentions,
    simulate,
)

HEAVY, LIGHT = Severity(stats.pareto(2.2, scale=5000)), Severity(stats.pareto(4, scale=4500))
BASE = Line(60, HEAVY)


def test_surplus_and_profit_solve_the_equations_they_come_from():
    economics = Economics(non_admitted_assets=7e4, fixed_expense=900, variable_expense_ratio=0.2)
    risk = 5e5, 8e5, 1e5
    surplus, profit = economics.surplus(*risk), economics.profit(*risk)
    assert surplus + profit == pytest.approx(3e5)  # (3.1)
    assert profit == pytest.approx(0.03 * (surplus + 7e4 - 0.85 * surplus) / 0.65 + 1e3)  # (3.15)
    assert economics.premium(*risk) == pytest.approx((5e5 + profit + 900) / 0.8)
    extra = economics.premium(*risk, ceded=100, reinsurance_cost=15) - economics.premium(*risk)
    assert extra == pytest.approx(115 / 0.8)


def test_an_infinite_spread_costs_only_if_it_is_charged_for():
    assert Economics().profit(1, 2, math.inf) == math.inf
    assert Economics(volatility_loading=0).profit(1, 2, math.inf) == pytest.approx(0.0045 / 0.6545)


def test_a_retention_is_costed_from_its_law():
    found, net = evaluate(BASE, 25_000), CasualtyPortfolio([BASE]).claims(25_000)
    assert found.var == pytest.approx(720_296, rel=2e-5)
    assert found.tvar == pytest.approx(net.tvar(0.995), rel=2e-5)
    assert found.deficit == pytest.approx(0.005 * (found.tvar - found.var))
    assert found.reinsurance_cost == pytest.approx(0.15 * 60 * 5000 / 1.2 * 0.2**1.2)
    assert found.premium == pytest.approx(550_000 + found.total_cost)


def test_the_curve_agrees_with_each_evaluation():
    retentions = [None, 0, 3000, 25_000, 700_000, 2e6]
    curve, each = cost_curve(BASE, retentions), [evaluate(BASE, one) for one in retentions]
    for name in ("mean", "std", "var", "surplus", "profit", "reinsurance_cost", "total_cost"):
        assert_allclose(getattr(curve, name), [getattr(one, name) for one in each], rtol=5e-5)


def test_the_global_minimum_is_found_with_the_other_one():
    best = optimal_retention(BASE)
    grid = cost_curve(BASE, np.geomspace(1e5, 4e5, 60))
    assert best.converged
    assert best.total_cost <= grid.total_cost.min() * (1 + 2e-5)
    assert best.retention == pytest.approx(grid.retention[grid.total_cost.argmin()], rel=0.02)
    assert_allclose(cost_curve(BASE, best.near_best).total_cost, 1.01 * best.total_cost, rtol=2e-5)
    # Above the gross quantile only the spread costs more, which puts the minimum in closed form.
    ((other, _),) = best.other_minima
    ratio = (0.15 * 0.6545 + 0.0045) / 0.0065
    assert other == pytest.approx(ratio * math.sqrt(60 * HEAVY.capped_moment(other, 2)), rel=1e-3)
    assert optimal_retention(BASE, confidence=0.95).retention == pytest.approx(other, rel=1e-3)
    assert optimal_retention(BASE, tolerance=1e-3).retention == pytest.approx(best.retention, 0.01)


def test_no_reinsurance_wins_for_light_claims():
    best = optimal_retention(Line(200, stats.uniform(0, 1000)))
    assert best.retention == best.near_best[1] == math.inf
    assert best.total_cost == best.gross_cost
    assert not best.other_minima


def test_ceding_everything_wins_when_cover_is_cheap():
    best = optimal_retention(Line(60, HEAVY, loading=0.001), tolerance=1e-3)
    assert best.retention == best.near_best[0] == 0
    assert best.total_cost == pytest.approx(550)


def test_an_infinite_variance_is_always_worth_reinsuring():
    best = optimal_retention(Line(60, stats.pareto(1.5, scale=5000)), tolerance=1e-3)
    assert best.gross_cost == math.inf
    assert 0 < best.near_best[0] < best.retention < best.near_best[1] < math.inf


def test_the_joint_optimum_beats_a_grid(capsys):
    lines = [Line(60, HEAVY), Line(40, stats.pareto(1.9, scale=4000), loading=0.08)]
    company = CasualtyPortfolio(lines)
    best = optimal_retentions(company, tolerance=1e-4, progress=True)
    assert "100%" in capsys.readouterr().err
    ratios = itertools.product([0.3, 0.9, 1, 1.1, 3, 10], repeat=2)
    grid = cost_curve(company, np.array(list(ratios)) * best.retentions, tolerance=1e-4)
    assert best.converged
    assert best.starts > 1
    assert best.total_cost == pytest.approx(grid.total_cost.min(), rel=1e-4)


def test_the_joint_search_agrees_on_one_line():
    joint = optimal_retentions(BASE, tolerance=1e-4)
    assert joint.retentions[0] == pytest.approx(optimal_retention(BASE).retention, rel=0.01)


def test_allocation_follows_the_growth_of_each_line():
    def company(growth):
        heavy = stats.pareto(2.2, scale=5000 * growth)
        lines = [Line(60, heavy, count_cv=0.1), Line(0, HEAVY), Line(90, LIGHT, severity_cv=0.05)]
        return CasualtyPortfolio(lines, [CommonShock(0.08, [1, 1, 1.2])]), [1e5 * growth, 1, 25_000]

    shares = allocate_capital(*company(1))
    less, whole, more = (evaluate(*company(growth), tolerance=1e-6) for growth in (0.99, 1, 1.01))
    for name in ("mean", "std", "var", "surplus", "profit"):
        assert getattr(shares, name).sum() == pytest.approx(getattr(whole, name), rel=2e-5)
        slope = (getattr(more, name) - getattr(less, name)) / 0.02
        assert getattr(shares, name)[0] == pytest.approx(slope, rel=2e-4)
    assert shares.surplus[1] == 0
    assert shares.standalone_surplus.sum() > whole.surplus


def test_allocation_at_an_atom_matches_the_years_that_land_on_it():
    company = CasualtyPortfolio([Line(3, [1000]), Line(1, [2000, 5000])])
    shares = allocate_capital(company, confidence=0.9, economics=Economics(non_admitted_assets=5e3))
    years = simulate(company, [None], years=100_000, by_line=True)[:, 0]
    there = years[years.sum(axis=1) == round(shares.var.sum())]
    assert_allclose(shares.var, there.mean(axis=0), atol=4 * there[:, 0].std() / len(there) ** 0.5)
    whole = evaluate(company, confidence=0.9, economics=Economics(non_admitted_assets=5e3))
    assert shares.surplus.sum() == pytest.approx(whole.surplus)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Economics(asset_tax_rate=15), "asset_tax_rate must be a fraction below 1"),
        (lambda: Economics(volatility_loading=-1), "volatility_loading must be a number of 0"),
        (lambda: evaluate(BASE, confidence=99.5), "confidence must be a number from"),
        (lambda: evaluate(BASE, economics={}), "economics must be"),
        (lambda: optimal_retention(Line(5, stats.pareto(0.9))), "infinite mean"),
        (lambda: optimal_retention(CasualtyPortfolio([BASE, BASE])), "use optimal_retentions"),
        (lambda: allocate_capital(Line(5, stats.pareto(1.5))), "infinite variance"),
    ],
)
def test_bad_arguments_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()
