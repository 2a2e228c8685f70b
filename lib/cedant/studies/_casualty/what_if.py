"""The cost of a few retentions at other confidence levels and costs of capital."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cedant.casualty.retention.costs import Costs
from cedant.casualty.retention.search import ROUGH_TIE, ROUGH_TOLERANCE
from cedant.casualty.retention.valleys import with_margin
from cedant.core.checks import Floats
from cedant.core.formats import amount
from cedant.studies._casualty.advice import about
from cedant.studies._casualty.choices import round_retentions
from cedant.studies.progress import tracked

# What the report's reader can try, besides the scenario's own values.
_LEVELS = (0.95, 0.99, 0.995, 0.999)
_RATES = (0.02, 0.04, 0.06, 0.08, 0.10, 0.15)
_MOST_CHOICES = 10  # beside the recommendation and no reinsurance; more would not be read


def what_if(
    costs: Costs, recommended: Floats, rate: float, offered: Sequence[float]
) -> pd.DataFrame:
    """A row for each confidence, cost of capital and choice.

    At the scenario's own `rate` its own economics apply, and at the others a plain cost of capital.
    """
    choices, own = _choices(recommended, offered)
    quantiles = [_quantiles(costs, each) for each in tracked(choices.values(), "Asking what if")]
    moments = [costs.moments(each) for each in choices.values()]
    # A rate that would read the same as the scenario's own gives way to it.
    terms = {
        each: replace(costs.economics, cost_of_capital=each)
        for each in _RATES
        if each != round(rate, 4)
    }
    rows = []
    for level in sorted(quantiles[own]):
        for price, economics in sorted((terms | {rate: costs.economics}).items()):
            totals = [
                economics.charge(var[level] - each.mean, each.std) + each.reinsurance_cost
                for var, each in zip(quantiles, moments, strict=True)
            ]
            stated = (level, price) == (costs.confidence, rate)
            # Of choices that cost the same, the last buys least reinsurance.
            cheapest = np.flatnonzero(np.less_equal(totals, with_margin(min(totals), ROUGH_TIE)))
            best = own if stated else cheapest[-1]
            rows += [
                (level, price, choice, total, index == best, stated)
                for index, (choice, total) in enumerate(zip(choices, totals, strict=True))
            ]
    columns = ["confidence", "cost_of_capital", "choice", "total_cost", "best", "stated"]
    return pd.DataFrame(rows, columns=columns)


def round_choices(low: float, high: float, rate: float) -> list[float]:
    """Round retentions from `low` to `high`, and on to where the other rates move the best."""
    # The best retention falls as capital gets dearer, so look lower if every other rate is higher.
    return round_retentions(low / 10, high) if rate < _RATES[0] else round_retentions(low, 3 * high)


def _choices(best: Floats, offered: Sequence[float]) -> tuple[dict[str, Floats], int]:
    """The choices by name, from the most reinsurance to none, and the place of the `best`."""
    some = offered[:: math.ceil(len(offered) / _MOST_CHOICES)]
    every = " in every line" if best.size > 1 else ""
    choices = {f"{amount(each)}{every}": np.full(best.size, each) for each in some}
    choices["No reinsurance"] = np.full(best.size, math.inf)
    name = "As recommended"
    if best.size == 1 or np.isinf(best).all():
        name = f"{about(best[0]).capitalize()}, as recommended"
    choices = {key: each for key, each in choices.items() if (each != best).any()} | {name: best}
    order = sorted(choices, key=lambda key: choices[key].min())
    return {key: choices[key] for key in order}, order.index(name)


def _quantiles(costs: Costs, retentions: Floats) -> dict[float, float]:
    amounts = costs.portfolio.quantile(_LEVELS, retentions, tolerance=ROUGH_TOLERANCE)
    return dict(zip(_LEVELS, amounts, strict=True)) | {costs.confidence: costs.var(retentions)}
