"""The retentions worth knowing of: the best, the best on offer, and the closed form's."""

import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cedant.casualty import (
    JointMinimum,
    closed_form_retention,
    closed_form_retentions,
    optimal_retention,
    optimal_retentions,
    proportional_retentions,
)
from cedant.casualty.retention.costs import Costs
from cedant.casualty.retention.search import claim_sizes, with_retention
from cedant.casualty.retention.valleys import with_margin
from cedant.core import InputError
from cedant.core.checks import Floats

_ROUND_DIGITS = (1, 2.5, 5)  # three to each power of ten, about evenly spaced in ratio


def minima(costs: Costs) -> list[JointMinimum]:
    """The local minima of the cost, cheapest first."""
    terms: dict[str, Any] = costs.terms | {"tolerance": costs.tolerance}
    if costs.gross.size == 1:
        best = optimal_retention(costs.portfolio, **terms)
        found = [(best.retention, best.total_cost), *best.other_minima]
        return [JointMinimum((retention,), cost) for retention, cost in found]
    joint = optimal_retentions(costs.portfolio, progress=sys.stderr.isatty(), **terms)
    return [JointMinimum(joint.retentions, joint.total_cost), *joint.other_minima]


def best_offered(costs: Costs, best: Floats, offered: Sequence[float]) -> Floats:
    """The cheapest choice of an `offered` retention, or of none, for each line."""
    choices = np.array([math.inf, *offered[::-1]])
    beneath = np.array([choices[min((choices > each).sum(), len(offered))] for each in best])
    starts = [np.full(best.size, choice) for choice in choices]
    chosen, before = min([*starts, beneath], key=costs.total), None
    while before is None or (chosen != before).any():
        before = chosen
        for line in range(best.size):
            others = [with_retention(chosen, line, choice) for choice in choices]
            chosen = min([chosen, *others], key=costs.total)
    # A line that is best without cover is not given some that saves nothing.
    bare = np.where(np.isinf(best), math.inf, chosen)
    ceiling = with_margin(costs.total(chosen), costs.tolerance)
    return bare if costs.total(bare) <= ceiling else chosen


def closed_form(costs: Costs) -> tuple[Floats, str]:
    """The normal approximation's retentions, and the equation that gave them."""
    company, terms = costs.portfolio, costs.terms
    if len(company.lines) == 1:
        # For one line, a shock is more uncertainty in the severity (8.63).
        (line,) = company.lines
        spread = math.prod(
            (1 + each.cv**2) ** each.powers[0] ** 2 for each in company.common_shocks
        )
        cv = math.sqrt(spread * (1 + line.severity_cv**2) - 1)
        found = closed_form_retention(replace(line, severity_cv=cv), **terms)
        return np.array([found.retention]), found.equation
    try:
        return np.array(closed_form_retentions(company, **terms).retentions), "8.113"
    except InputError:  # its Taylor series need a density, which observed claims lack
        return np.array(proportional_retentions(company, **terms)), "8.39"


def centres(costs: Costs, best: Floats) -> Floats:
    """The `best` retentions, but a large claim for each line that cedes everything or nothing."""
    return np.where((best > 0) & (best < math.inf), best, claim_sizes(costs.portfolio).large)


def round_retentions(low: float, high: float) -> list[float]:
    """The amounts such as 100, 250 and 500 that lie from `low` to `high`."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    amounts = [float(f"{digit}e{power}") for power in powers for digit in _ROUND_DIGITS]
    return [amount for amount in amounts if low <= amount <= high]
