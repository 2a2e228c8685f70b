"""The search, against the cost at every step, on lines drawn at random."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from cedant import CasualtyPortfolio, CommonShock, Line
from cedant.casualty import Economics, cost_curve, optimal_retentions
from cedant.casualty.retention import valleys
from cedant.casualty.retention.costs import Costs
from cedant.casualty.retention.search import ROUGH_TOLERANCE, SearchPath

ECONOMICS = [Economics(), Economics(cost_of_capital=0.08), Economics(volatility_loading=0.1)]


def drawn(seed):
    random = np.random.default_rng(seed)
    severities = [
        stats.pareto(random.uniform(1.3, 3)),
        stats.lognorm(random.uniform(0.8, 2.2)),
        stats.weibull_min(random.uniform(0.35, 1)),
        stats.lomax(random.uniform(1.5, 3)).rvs(200, random).round(1),
    ]
    line = Line(
        10 ** random.uniform(-0.5, 2.5),
        severities[seed % 4],
        count_cv=random.choice([0, 0.15]),
        loading=10 ** random.uniform(-1.4, -0.2),
    )
    confidence = random.choice([0.95, 0.99, 0.995, 0.999])
    costs = Costs(line, confidence, ECONOMICS[seed % 3], ROUGH_TOLERANCE)
    return costs, 10 ** random.uniform(0, 2.5)


@pytest.mark.parametrize("seed", range(12))
def test_a_few_steps_find_what_every_step_would(seed, monkeypatch):
    costs, start = drawn(seed)
    (at_once,), _ = SearchPath(drawn(seed)[0], [start], 0, 1, ROUGH_TOLERANCE / 10).minima()[0]
    monkeypatch.setattr(Costs, "learn_together", lambda *_: False)
    path = SearchPath(costs, [start], 0, per_doubling=1, tie=ROUGH_TOLERANCE / 10)
    (retention,), _ = path.minima()[0]
    tried = costs.evaluations
    every = [costs.total(np.array([each])) for each in [0, *np.geomspace(0.1, 1e4, 50), math.inf]]
    for found in (retention, at_once):
        assert costs.total(np.array([found])) <= min(every) + ROUGH_TOLERANCE * abs(min(every))
    assert tried < 30


@pytest.mark.parametrize("tolerance", [ROUGH_TOLERANCE, 2e-5])
@pytest.mark.parametrize(
    ("line", "confidence"),
    [
        (Line(60, stats.pareto(1.3)), 0.995),
        (Line(200, stats.lognorm(1.5), count_cv=0.15), 0.999),
        (Line(5_000, stats.weibull_min(0.5)), 0.9),
        (Line(300, stats.lomax(2).rvs(500, 1)), 0.95),
    ],
)
def test_retentions_costed_together_cost_what_each_does_alone(line, confidence, tolerance):
    rows = np.geomspace(4, 500, 8)[:, None]
    together, alone = (Costs(line, confidence, Economics(), each) for each in (tolerance, 2e-6))
    assert together.learn_together(rows)
    for row in rows:
        moments = alone.moments(row)
        assert together.moments(row) == pytest.approx(moments, rel=1e-9)
        capital = alone.var(row) - moments.mean
        assert together.var(row) - moments.mean == pytest.approx(capital, rel=tolerance)


@pytest.mark.parametrize(
    "company",
    [
        Line(3, stats.pareto(2.2)),
        Line(60, stats.pareto(2.2, scale=4)),
        Line(60, stats.pareto(2.2), severity_cv=0.1),
        CasualtyPortfolio([Line(60, stats.pareto(2.2))] * 2),
    ],
    ids=["few claims", "every claim capped", "a scale", "two lines"],
)
def test_other_totals_are_left_to_be_costed_singly(company):
    costs = Costs(company, 0.995, Economics(), ROUGH_TOLERANCE)
    assert not costs.learn_together(np.outer([4, 40], np.ones(costs.gross.size)))


def test_the_bottom_of_a_corner_is_found():
    # The 99% quantile is four small claims, until two and a large one cost more, from 2 upwards.
    line = Line(1, [1] * 19 + [30], loading=0.3)
    costs = Costs(line, 0.99, Economics(cost_of_capital=0.05), 1e-4)
    (retention,), cost = SearchPath(costs, [5], 0, per_doubling=2).minima()[0]
    assert retention == pytest.approx(2, rel=5e-3)
    assert cost == pytest.approx(0.05 * (4 - 1.05) + 0.3 * 0.05 * 28, rel=1e-4)


def test_a_quantile_serves_every_retention_above_it():
    line = Line(60, stats.pareto(2.2, scale=5000))
    shared, alone = (Costs(line, 0.995, Economics(), 1e-5) for _ in range(2))
    assert shared.quantile(np.array([2e6])) is shared.quantile(shared.gross)
    assert shared.var(shared.gross) == pytest.approx(alone.var(alone.gross), rel=1e-5)
    assert shared.var(np.array([3e5])) < 0.95 * shared.var(shared.gross)


def test_the_joint_optimum_under_a_shock_beats_a_grid():
    lines = [
        Line(60, stats.pareto(2.2, scale=5000), severity_cv=0.05),
        Line(200, stats.lognorm(1.5, scale=2000), loading=0.25),
    ]
    company = CasualtyPortfolio(lines, [CommonShock(0.08, [1, 1.2])])
    terms = {"economics": Economics(cost_of_capital=0.08), "tolerance": 1e-4}
    best = optimal_retentions(company, **terms)
    ratios = np.array(list(itertools.product([0.3, 0.9, 1, 1.1, 10], repeat=2)))
    grid = cost_curve(company, ratios * best.retentions, **terms)
    assert best.converged
    assert best.total_cost == pytest.approx(grid.total_cost.min(), rel=1e-4)


@pytest.mark.parametrize("start", np.linspace(-1, 3, 9))
def test_a_steep_side_does_not_pull_a_flat_valley_down(start):
    def cost(x):
        return 100 + 0.02 * x + math.exp(-4 * x)

    position, least = valleys.bottom(cost, start, range(-9, 9), noise=0.02)
    assert (least, cost(position)) == pytest.approx([cost(math.log(200) / 4)] * 2, abs=0.02)
