import itertools
import math

import numpy as np
import pytest

from cedant.treaties import Benefits, Frontier, Prices, Programme, RiskModel, Treaty

SUMS = np.array([10, 25, 25, 40, 70, 110, 180, 400.0])
Q = np.array([0.2, 0.1, 0.15, 0.05, 0.1, 0.04, 0.03, 0.02])
BENEFITS = Benefits(SUMS, premium=6 * Q * SUMS, q=Q, claim_multiple=3)
CLAIMED = np.array(list(itertools.product([0, 1], repeat=SUMS.size)))
CHANCES = np.where(CLAIMED, Q, 1 - Q).prod(axis=1)


def by_enumeration(totals):
    order = np.argsort(totals)
    var = totals[order][np.searchsorted(CHANCES[order].cumsum(), 0.995)]
    mean = CHANCES @ totals
    return mean, math.sqrt(CHANCES @ (totals - mean) ** 2), var, var - 0.9 * mean


def figures(risk):
    return risk.mean, risk.std, risk.var, risk.capital


@pytest.mark.parametrize(
    ("cover", "kept"),
    [
        (Treaty(), SUMS),
        (Treaty(share=0.37), 0.37 * SUMS),
        (Treaty(share=0.6, line=55), 0.6 * np.minimum(SUMS, 55)),
        (Treaty(share=0.6, line=55, share_first=True), np.minimum(0.6 * SUMS, 55)),
        (Programme([0, 5, 0, 40, 0, 10, 90, 300]), SUMS - [0, 5, 0, 40, 0, 10, 90, 300]),
    ],
)
def test_risk_against_every_outcome(cover, kept):
    risk = RiskModel(BENEFITS).risk(cover)
    assert figures(risk) == pytest.approx(by_enumeration(3 * CLAIMED @ kept))
    assert risk.return_on_capital == pytest.approx(BENEFITS.criteria(cover).margin / risk.capital)


@pytest.mark.parametrize("attachment", [0, 100, 450.5, 2_000, 1e15])
def test_stop_loss_against_every_outcome(attachment):
    gross = 3 * CLAIMED @ SUMS
    net = np.minimum(gross, attachment)
    risk = RiskModel(BENEFITS).stop_loss(attachment, loading=0.5)
    assert figures(risk) == pytest.approx(by_enumeration(net), abs=1e-6)
    premium = 1.5 * CHANCES @ (gross - net)
    assert risk.margin == pytest.approx(BENEFITS.premium.sum() - premium - CHANCES @ net)


def test_no_capital_has_no_return():
    model = RiskModel(Benefits([100, 333], 1, 1e-4))
    for risk in (model.risk(), model.risk(Treaty(line=0))):
        assert risk.capital == 0
        assert math.isnan(risk.return_on_capital)


def test_the_frontier_is_exactly_the_undominated_options():
    frontier = Frontier(RiskModel(BENEFITS))
    risks = frontier.options.values()

    def beaten(a):
        at_least = (b for b in risks if b.capital <= a.capital and b.margin >= a.margin)
        return any((b.capital, b.margin) != (a.capital, a.margin) for b in at_least)

    assert set(frontier.efficient().values()) == {risk for risk in risks if not beaten(risk)}


def test_best_within_a_budget_beats_a_fine_grid_of_shares():
    model, lines, budget = RiskModel(BENEFITS), [30, 100, 200], 321
    treaty, risk = Frontier(model, lines=lines).best_within(budget)
    fine = Frontier(model, lines=lines, shares=np.linspace(0, 1, 201)).options.values()
    nearest = max(each.margin for each in fine if each.capital <= budget)
    assert risk == model.risk(treaty)
    assert risk.capital <= budget * (1 + 1e-12)
    assert nearest <= risk.margin < nearest * 1.01


def test_a_line_that_cedes_nothing_does_not_earn_the_price_of_a_combination():
    frontier = Frontier(RiskModel(BENEFITS), lines=[400, 900], shares=[0.5], prices=Prices())
    assert set(frontier.options) == {Treaty(share=0.5, price=0.7), Treaty()}
