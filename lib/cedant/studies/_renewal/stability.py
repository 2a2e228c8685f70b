"""How sure the choice is: whether it stays best with other claims, or another model of them."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cedant.casualty import CasualtyPortfolio
from cedant.studies._renewal.account import account_of
from cedant.studies._renewal.choice import Choice, Costs, costs_of
from cedant.studies._renewal.scenario import RenewalScenario
from cedant.studies.lines import FittedLine, ModelledLines

# How many options are costed again under each other severity, and for each resample, unless more
# are best in some other case. Chosen by trial, against a search of every option on the example.
_UNDER_SEVERITIES, _IN_RESAMPLES = 64, 12
# A resample moves capital by tens of per cent, so this error in it changes few verdicts.
_TOLERANCE = 1e-2
# A model this far behind in AIC has "essentially no support" (Burnham and Anderson, 2004).
_POOR_FIT = 10


def severities(choice: Choice, scenario: RenewalScenario, lines: ModelledLines) -> pd.DataFrame:
    """The best contender under each other severity, and what the choice costs above it."""
    at_any_rate = (position for *_, position in choice.costs.by_rate())
    rows, contenders = [], _contenders(choice, scenario, _UNDER_SEVERITIES, at_any_rate)
    for position, model, company in lines.alternatives():
        fitted = lines.fitted[position]
        row: dict[str, Any] = {"line": fitted.keys.name, "model": model, "fits": False}
        row |= {"programme": None, "extra_cost": math.nan, "note": "Infinite mean"}
        if company:
            costs = _recosted(choice, contenders, company, scenario, lines)
            fits = _fits(fitted, model)
            row |= {
                "fits": fits,
                "programme": choice.names[contenders[costs.best(scenario.cost_of_capital)]],
                "extra_cost": _extra_cost(costs, contenders.index(choice.best), scenario),
                "note": "" if fits else "Fits poorly",
            }
        rows.append(row)
    return pd.DataFrame(rows)


def bootstrap(
    choice: Choice, scenario: RenewalScenario, lines: ModelledLines, also: Sequence[str]
) -> pd.DataFrame:
    """How often each contender is best over the resamples, and what it costs above the best.

    `also` names options that must be among the contenders. The table is empty if fewer than half
    of the resamples could be fitted.
    """
    contenders = _contenders(choice, scenario, _IN_RESAMPLES, map(choice.names.index, also))
    wins, extra, allowed = [], [], []
    for company in lines.resampled():
        costs = _recosted(choice, contenders, company, scenario, lines)
        total = costs.total(scenario.cost_of_capital)
        wins.append(costs.best(scenario.cost_of_capital))
        extra.append(total - total[wins[-1]])
        allowed.append(costs.within_cap)
    if 2 * len(wins) <= lines.resamples:
        return pd.DataFrame()
    frame = pd.DataFrame(
        {
            "programme": [choice.names[position] for position in contenders],
            "share_best": np.bincount(wins, minlength=len(contenders)) / len(wins),
            "share_beating_none": np.mean([row < row[0] for row in extra], axis=0),
            "extra_cost": np.mean(extra, axis=0),
            "share_within_cap": np.mean(allowed, axis=0),
            "resamples": len(wins),
        }
    )
    return frame.sort_values(["share_best", "extra_cost"], ascending=[False, True])


def _contenders(
    choice: Choice, scenario: RenewalScenario, wanted: int, also: Iterable[int]
) -> list[int]:
    """Those that are shown or best in some other case, and then the cheapest of the rest."""
    needed = {*choice.shown, *choice.winners(), *also}
    ranked = choice.costs.order(scenario.cost_of_capital).tolist()
    rest = [position for position in ranked if position not in needed]
    return sorted([*needed, *rest[: max(wanted - len(needed), 0)]])


def _recosted(
    choice: Choice,
    positions: Sequence[int],
    company: CasualtyPortfolio,
    scenario: RenewalScenario,
    lines: ModelledLines,
) -> Costs:
    programmes = [choice.programmes[position] for position in positions]
    account = account_of(company, scenario, lines)
    by_level, _ = costs_of(programmes, account, scenario, [scenario.confidence], _TOLERANCE)
    return by_level[scenario.confidence]


def _extra_cost(costs: Costs, position: int, scenario: RenewalScenario) -> float:
    """What an option costs above the best; NaN if it breaks the cap."""
    total, best = costs.total(scenario.cost_of_capital), costs.best(scenario.cost_of_capital)
    return total[position] - total[best] if costs.allowed[position] else math.nan


def _fits(fitted: FittedLine, model: str) -> bool:
    """Whether a model is near the best in the tail. The claims themselves fit by definition."""
    if fitted.comparison is None or model not in fitted.comparison.fits:
        return True
    fits = fitted.comparison.fits
    scores = fitted.comparison.tail_aic or {name: fit.aic for name, fit in fits.items()}
    return bool(scores[model] <= min(scores.values()) + _POOR_FIT)
