"""From the lines to the answer: the best retentions, and the tables that explain them."""

import math
from typing import Any

import numpy as np

from cedant.casualty import Economics, Evaluation
from cedant.casualty.retention.costs import Costs
from cedant.core import TOLERANCE
from cedant.studies._casualty import advice, caveats, choices, tables, uncertainty
from cedant.studies._casualty.scenario import CasualtyScenario
from cedant.studies._casualty.what_if import round_choices, what_if
from cedant.studies.lines import ModelledLines
from cedant.studies.progress import announce
from cedant.studies.study import Findings

# Costs are shown to four figures, so a search need not tell apart those that agree to more. The
# choices that it makes are then costed to the engine's full tolerance.
_SEARCH_TOLERANCE = 1e-4


def compute(scenario: CasualtyScenario, lines: ModelledLines) -> Findings:
    """Find the best retentions, and say what they cost and how sure they are."""
    company = lines.company  # this is where each line is fitted
    economics = Economics(**dict(scenario.economics), cost_of_capital=scenario.cost_of_capital)
    costs = Costs(company, scenario.confidence, economics, _SEARCH_TOLERANCE)
    fine = costs.with_tolerance(TOLERANCE)

    announce("Searching for the best retentions")
    minima = choices.minima(costs)
    best = np.array(minima[0].retentions)
    centres = choices.centres(costs, best)
    # The round retentions on offer by default lie within a factor of ten of the best.
    low, high = centres.min() / 10, centres.max() * 10
    offered = scenario.retentions or choices.round_retentions(low, high)
    closed_form, equation = choices.closed_form(costs)
    # "exact" names the law, not the search: the true one, as against the closed form's normal one.
    chosen = {
        "exact": best,
        "offered": choices.best_offered(costs, best, offered),
        "closed_form": closed_form,
        "no_reinsurance": costs.gross,
    }
    outcomes = {name: fine.evaluation(retentions) for name, retentions in chosen.items()}
    outcome = outcomes["exact"]
    rate = _cost_of_capital(economics, outcome)
    on_sliders = scenario.retentions or round_choices(low, high, rate)

    found = {
        "retentions": tables.retentions(fine, offered),
        "best_retentions": tables.best_retentions(costs, chosen),
        "choices": tables.choices(outcomes),
        "cost_curve": tables.cost_curve(costs, minima),
        "other_minima": tables.other_minima(costs, minima),
        "what_if": what_if(fine, best, rate, on_sliders),
        **lines.tables(),
        "sensitivity": uncertainty.sensitivity(costs, lines, best, outcome.total_cost),
        "bootstrap": uncertainty.bootstrap(costs, lines, best),
    }
    found["lines"]["loading"] = costs.loadings

    def by_line(choice: str) -> dict[str, float]:
        return dict(zip(company.names, chosen[choice].tolist(), strict=True))

    figures = ("total_cost", "capital", "surplus", "profit", "premium")
    recommendation: dict[str, Any] = {
        "retentions": by_line("exact"),
        **{name: getattr(outcome, name) for name in figures},
        "cost_of_capital": rate,
        "offered_retentions": by_line("offered"),
        "offered_total_cost": outcomes["offered"].total_cost,
        "closed_form_retentions": by_line("closed_form"),
        "closed_form_equation": equation,
    }
    if best.size > 1:
        found["standalone"] = tables.standalone(costs)
        apart = found["standalone"]["total_cost"].sum() + economics.cost_of_idle_assets
        recommendation["cost_saved_by_diversification"] = apart - outcome.total_cost
        if outcome.std < math.inf:
            found["allocation"] = shares = tables.allocation(costs, best)
            saved = shares["standalone_surplus"].sum() - shares["surplus"].sum()
            recommendation["surplus_saved_by_diversification"] = saved
    found = {name: table for name, table in found.items() if len(table)}
    warnings = [*caveats.of_the_answer(scenario, lines, outcome, found), *lines.caveats()]
    headline, reason = advice.verdict(scenario, found, rate)
    seed = scenario.seed if lines.resamples else None
    return Findings(headline, reason, recommendation, found, warnings, seed)


def _cost_of_capital(economics: Economics, outcome: Evaluation) -> float:
    """The plain rate that would charge as much for the `outcome`'s capital as `economics` do."""
    if not economics.cost_of_volatility or outcome.capital <= 0:
        return economics.cost_of_funding
    return economics.cost_of_funding + economics.cost_of_volatility * outcome.std / outcome.capital
