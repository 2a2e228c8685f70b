"""The casualty study's tables."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cedant.casualty import (
    Economics,
    JointMinimum,
    allocate_capital,
)
from cedant.core import normal_ppf
from cedant.core.checks import Floats
from cedant.studies._casualty import advice, caveats, uncertainty
from cedant.studies._casualty.scenario import CasualtyScenario
from cedant.studies._casualty.search import Basis, moved
from cedant.studies.lines import ModelledLines
from cedant.studies.progress import tracked
from cedant.studies.study import Findings

_FIGURES = (
    *("mean", "std", "skew", "var", "tvar"),
    *("surplus", "profit", "reinsurance_cost", "total_cost", "premium"),
)


def compute(scenario: CasualtyScenario, lines: ModelledLines) -> Findings:
    company, fitted = lines.company, lines.fitted
    basis = Basis(company, scenario.confidence, Economics(**scenario.economics.model_dump()))

    minima = basis.optimum()
    best = np.array(minima[0].retentions)
    outcome, offered = basis.evaluate(best), scenario.retentions or basis.round_retentions(best)
    closed_form, equation = basis.closed_form()
    choices = {
        "exact": best,
        "offered": basis.best_offered(best, offered),
        "closed_form": closed_form,
        "no_reinsurance": basis.gross,
    }
    tables = {
        "retentions": _retentions(basis, offered),
        "best_retentions": _best_retentions(basis, choices),
        "choices": _choices(basis, choices),
        "cost_curve": _cost_curve(basis, minima),
        "other_minima": _other_minima(basis, minima),
        **lines.tables(),
        "sensitivity": uncertainty.sensitivity(basis, fitted, best, outcome.total_cost),
    }
    tables["lines"]["loading"] = [line.loading for line in company.lines]
    resamples = (scenario.resamples or 0) if fitted else 0
    if resamples:
        tables["bootstrap"] = uncertainty.bootstrap(basis, fitted, best, resamples, scenario.seed)

    def by_line(caps: Floats) -> dict[str, float]:
        return dict(zip(company.names, caps.tolist(), strict=True))

    recommendation: dict[str, Any] = {
        "retentions": by_line(best),
        **{name: getattr(outcome, name) for name in ("total_cost", "surplus", "profit", "premium")},
        "offered_retentions": by_line(choices["offered"]),
        "offered_total_cost": basis.evaluate(choices["offered"]).total_cost,
        "closed_form_retentions": by_line(closed_form),
        "closed_form_equation": equation,
    }
    if len(company.lines) > 1:
        tables["standalone"], gain = _standalone(basis, outcome.total_cost)
        recommendation["cost_saved_by_diversification"] = gain
        if outcome.std < math.inf:
            tables["allocation"] = shares = _allocation(basis, best)
            saved = shares["standalone_surplus"].sum() - shares["surplus"].sum()
            recommendation["surplus_saved_by_diversification"] = saved
    tables = {name: table for name, table in tables.items() if len(table)}
    warnings = [
        *caveats.of_the_answer(basis, best, lines, tables, resamples),
        *lines.caveats(),
    ]
    headline, reason = advice.verdict(scenario, tables)
    seed = scenario.seed if resamples else None
    return Findings(headline, reason, recommendation, tables, warnings, seed)


def _figures(basis: Basis, caps: Floats) -> dict[str, Any]:
    found = basis.evaluate(caps)
    return {name: getattr(found, name) for name in _FIGURES}


def _retentions(basis: Basis, offered: Sequence[float]) -> pd.DataFrame:
    return pd.DataFrame(
        {"retention": retention} | _figures(basis, np.full(basis.gross.size, retention))
        for retention in tracked(offered, "Costing retentions")
    )


def _best_retentions(basis: Basis, choices: Mapping[str, Floats]) -> pd.DataFrame:
    best = choices["exact"]
    low, high = np.transpose([basis.near_best(best, index) for index in range(best.size)])
    return pd.DataFrame(
        {
            "line": basis.company.names,
            "retention": best,
            "near_best_low": low,
            "near_best_high": high,
            "offered": choices["offered"],
            "closed_form": choices["closed_form"],
        }
    )


def _choices(basis: Basis, choices: Mapping[str, Floats]) -> pd.DataFrame:
    least, rows = basis.evaluate(choices["exact"]).total_cost, []
    for name, caps in choices.items():
        found = basis.evaluate(caps)
        rows.append(
            {"choice": name}
            | _figures(basis, caps)
            | {
                "extra_cost": uncertainty.extra_cost(found.total_cost, least),
                "quantile_error": found.accuracy.quantile_error,
                "note": "Infinite variance" if found.std == math.inf else "",
            }
        )
    return pd.DataFrame(rows)


def _cost_curve(basis: Basis, minima: Sequence[JointMinimum]) -> pd.DataFrame:
    """The cost as each line's retention moves, with the other lines at their best."""
    best, rows = np.array(minima[0].retentions), []
    for index, name in enumerate(basis.company.names):
        for retention in basis.curve_grid(minima, index):
            point = basis.rough.point(moved(best, index, retention))
            profit = basis.economics.profit(point.mean, point.var, point.std)
            normal = math.nan
            if point.std < math.inf:
                quantile = normal_ppf(basis.confidence, point.mean, point.std)
                normal = basis.economics.profit(point.mean, quantile, point.std)
            rows.append(
                {
                    "line": name,
                    "retention": retention,
                    "profit": profit,
                    "reinsurance_cost": point.reinsurance_cost,
                    "total_cost": profit + point.reinsurance_cost,
                    "normal_total_cost": normal + point.reinsurance_cost,
                }
            )
    return pd.DataFrame(rows)


def _other_minima(basis: Basis, minima: Sequence[JointMinimum]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "minimum": rank,
            "line": name,
            "retention": retention,
            "total_cost": other.total_cost,
            "extra_cost": uncertainty.extra_cost(other.total_cost, minima[0].total_cost),
        }
        for rank, other in enumerate(minima[1:], start=2)
        for name, retention in zip(basis.company.names, other.retentions, strict=True)
        if other.total_cost < math.inf
    )


def _standalone(basis: Basis, joint_cost: float) -> tuple[pd.DataFrame, float]:
    """Each line's own best retention, and what the lines save by being in one company."""
    # Non-admitted assets belong to the company, and would otherwise be counted once a line.
    apart, rows = replace(basis, economics=replace(basis.economics, non_admitted_assets=0)), []
    names = tracked(basis.company.names, "Taking each line alone")
    for index, name in enumerate(names):
        (retention,), cost = apart.alone(index).optimum()[0]
        rows.append({"line": name, "retention": retention, "total_cost": cost})
    table = pd.DataFrame(rows)
    return table, table["total_cost"].sum() + basis.economics.profit(0, 0, 0) - joint_cost


def _allocation(basis: Basis, best: Floats) -> pd.DataFrame:
    shares = allocate_capital(basis.company, best, tolerance=basis.search_tolerance, **basis.terms)
    figures = ("mean", "var", "profit", "surplus", "standalone_surplus")
    return pd.DataFrame({"line": shares.name} | {name: getattr(shares, name) for name in figures})
