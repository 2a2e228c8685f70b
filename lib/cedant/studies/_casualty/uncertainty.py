"""How far the answer would move with other claims, or with another model of them."""

import math
from collections.abc import Collection
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd

from cedant.casualty import CasualtyPortfolio
from cedant.casualty.retention.costs import Costs
from cedant.casualty.retention.search import ROUGH_TIE, ROUGH_TOLERANCE, SearchPath
from cedant.core.checks import Floats
from cedant.studies.cores import on_two_cores
from cedant.studies.lines import ModelledLines

_LEVELS = {"low": 0.05, "median": 0.5, "high": 0.95}  # the customary 90% interval
_BATCH = 100  # the default number of resamples; each holds a copy of the claims, so no more at once


def bootstrap(costs: Costs, lines: ModelledLines, best: Floats) -> pd.DataFrame:
    """The spread of the best retentions over resampled listings. It is empty if too few serve."""
    search = partial(_best_for, costs, best=best, moving=lines.fitted)
    companies, answers = lines.resampled(), []
    while batch := list(islice(companies, _BATCH)):
        answers += on_two_cores(search, batch, "Searching in each resample")
    if 2 * len(answers) <= lines.resamples:
        return pd.DataFrame()
    found, _, extra = zip(*answers, strict=True)
    # No reinsurance is an infinite retention, between which and others nothing can be averaged.
    spread = np.quantile(found, list(_LEVELS.values()), axis=0, method="inverted_cdf")
    return pd.DataFrame(
        {
            "line": [each.keys.name for each in lines.fitted.values()],
            **dict(zip(_LEVELS, spread, strict=True)),
            "share_without_reinsurance": np.isinf(found).mean(axis=0),
            "extra_cost": np.quantile(extra, _LEVELS["high"], method="inverted_cdf"),
            "resamples": len(found),
        }
    )


def sensitivity(
    costs: Costs, lines: ModelledLines, best: Floats, total_cost: float
) -> pd.DataFrame:
    """The best retention under each model of each line, and what `best` would cost above it."""
    figures = {
        (line, each.chosen): (best[line], total_cost, 0.0, "Used")
        for line, each in lines.fitted.items()
    }
    for line, model, company in lines.alternatives():
        figures[line, model] = math.nan, math.nan, math.nan, "Infinite mean"
        if company:
            (retention,), least, extra = _best_for(costs, company, best, [line])
            note = "" if lines.fitted[line].fits(model) else "Fits poorly"
            if extra == math.inf:
                note = "Infinite variance, which needs reinsurance"
            figures[line, model] = retention, least, extra, note
    rows = [
        (each.keys.name, model, *figures[line, model])
        for line, each in lines.fitted.items()
        for model in each.severities
    ]
    return pd.DataFrame(
        rows, columns=["line", "model", "retention", "total_cost", "extra_cost", "note"]
    )


def extra_cost(cost: float, least: float) -> float:
    """How much more than the `least` a choice costs, as a share of it."""
    if cost <= least:
        return 0.0
    return (cost - least) / abs(least) if least else math.inf


def _best_for(
    terms: Costs, company: CasualtyPortfolio, best: Floats, moving: Collection[int]
) -> tuple[Floats, float, float]:
    """The `moving` lines' retentions in another `company`, their cost, and `best`'s extra cost.

    Those lines keep their ratios, which is quick enough to repeat for every resample.
    """
    costs, lines = Costs(company, terms.confidence, terms.economics, ROUGH_TOLERANCE), list(moving)
    retentions, least = SearchPath(costs, best, lines, per_doubling=1, tie=ROUGH_TIE).minima()[0]
    kept = np.where(company.expected_ceded(retentions) > 0, retentions, math.inf)
    return kept[lines], least, extra_cost(costs.total(best), least)
