"""The casualty study's tables of retentions and their costs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cedant import casualty
from cedant.casualty import CasualtyPortfolio, Evaluation, JointMinimum, allocate_capital
from cedant.casualty.retention.costs import Costs
from cedant.casualty.retention.search import ROUGH_TOLERANCE, SearchPath, with_retention
from cedant.core import normal_ppf
from cedant.core.checks import Floats
from cedant.studies._casualty.choices import centres, minima
from cedant.studies._casualty.uncertainty import extra_cost
from cedant.studies.progress import tracked

NEAR_BEST = 0.01  # how much more than the best a retention in the quoted range may cost
# A cost curve has this many points, and runs this many times above and beneath the best retention,
# and past every other minimum. They are chosen for the plot.
_CURVE_POINTS, _CURVE_REACH, _PAST_A_MINIMUM = 40, 20, 3


def retentions(costs: Costs, offered: Sequence[float]) -> pd.DataFrame:
    """The figures when every line has the same one of the `offered` retentions."""
    return pd.DataFrame(
        {"retention": retention} | _figures(costs.evaluation(np.full(costs.gross.size, retention)))
        for retention in tracked(offered, "Costing retentions")
    )


def best_retentions(costs: Costs, chosen: Mapping[str, Floats]) -> pd.DataFrame:
    """Each line's retention under each choice, and how far the best can move at little cost."""
    best = chosen["exact"]
    paths = [SearchPath(costs, best, line, per_doubling=2) for line in range(best.size)]
    low, high = np.transpose([path.within(NEAR_BEST) for path in paths])
    return pd.DataFrame(
        {
            "line": costs.portfolio.names,
            "retention": best,
            "near_best_low": low,
            "near_best_high": high,
            "offered": chosen["offered"],
            "closed_form": chosen["closed_form"],
        }
    )


def choices(outcomes: Mapping[str, Evaluation]) -> pd.DataFrame:
    """The figures under each choice, and what it costs above the best."""
    return pd.DataFrame(
        {"choice": name}
        | _figures(found)
        | {
            "extra_cost": extra_cost(found.total_cost, outcomes["exact"].total_cost),
            "quantile_error": found.accuracy.quantile_error,
            "note": "Infinite variance" if found.std == math.inf else "",
        }
        for name, found in outcomes.items()
    )


def cost_curve(costs: Costs, found: Sequence[JointMinimum]) -> pd.DataFrame:
    """The cost as each line's retention moves, with the other lines at their best."""
    best, score, frames = np.array(found[0].retentions), normal_ppf(costs.confidence, 0, 1), []
    for line, name in enumerate(tracked(costs.portfolio.names, "Drawing the cost")):
        grid = _curve_grid(centres(costs, best)[line], [each.retentions[line] for each in found])
        moved = [with_retention(best, line, retention) for retention in grid]
        curve = casualty.cost_curve(
            costs.portfolio, moved, tolerance=ROUGH_TOLERANCE, **costs.terms
        )
        std = np.where(curve.std < math.inf, curve.std, math.nan)
        normal = costs.economics.charge(score * std, std) + curve.reinsurance_cost
        shown = {key: getattr(curve, key) for key in ("profit", "reinsurance_cost", "total_cost")}
        frames.append({"line": name, "retention": grid, **shown, "normal_total_cost": normal})
    return pd.concat(map(pd.DataFrame, frames), ignore_index=True)


def other_minima(costs: Costs, found: Sequence[JointMinimum]) -> pd.DataFrame:
    """Each line's retention at every minimum but the best."""
    return pd.DataFrame(
        {
            "minimum": rank,
            "line": name,
            "retention": retention,
            "total_cost": other.total_cost,
            "extra_cost": extra_cost(other.total_cost, found[0].total_cost),
        }
        for rank, other in enumerate(found[1:], start=2)
        for name, retention in zip(costs.portfolio.names, other.retentions, strict=True)
        if other.total_cost < math.inf
    )


def standalone(costs: Costs) -> pd.DataFrame:
    """Each line's best retention as a company of its own, still shaken by the shocks."""
    # Non-admitted assets belong to the company, and would otherwise be counted once a line.
    company, economics = costs.portfolio, replace(costs.economics, non_admitted_assets=0)
    rows = []
    for index, line in enumerate(tracked(company.lines, "Taking each line alone")):
        shocks = [replace(each, powers=[each.powers[index]]) for each in company.common_shocks]
        alone = CasualtyPortfolio([line], shocks)
        (retention,), cost = minima(Costs(alone, costs.confidence, economics, costs.tolerance))[0]
        rows.append({"line": line.name, "retention": retention, "total_cost": cost})
    return pd.DataFrame(rows)


def allocation(costs: Costs, best: Floats) -> pd.DataFrame:
    """Each line's share of the company's figures, by Euler's rule."""
    shares = allocate_capital(costs.portfolio, best, tolerance=costs.tolerance, **costs.terms)
    figures = ("mean", "var", "profit", "surplus", "standalone_surplus")
    return pd.DataFrame({"line": shares.name} | {name: getattr(shares, name) for name in figures})


def _figures(found: Evaluation) -> dict[str, Any]:
    risk = ("mean", "std", "skew", "var", "tvar", "capital")
    price = ("surplus", "profit", "reinsurance_cost", "total_cost", "premium")
    return {name: getattr(found, name) for name in (*risk, *price)}


def _curve_grid(centre: float, minima: Sequence[float]) -> Floats:
    dips = np.array([each for each in minima if 0 < each < math.inf])
    low = min([centre / _CURVE_REACH, *dips / _PAST_A_MINIMUM])
    high = max([centre * _CURVE_REACH, *dips * _PAST_A_MINIMUM])
    return np.union1d(np.geomspace(low, high, _CURVE_POINTS), dips)
