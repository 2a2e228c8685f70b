"""How far the answer would move with other claims, or with another model of them."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.studies._casualty.rescaling import best_rescaled
from cedant.studies._casualty.search import Basis
from cedant.studies.lines import FittedLine
from cedant.studies.progress import tracked

LEVELS = {"low": 0.05, "median": 0.5, "high": 0.95}


def bootstrap(
    basis: Basis, fitted: Mapping[int, FittedLine], best: Floats, resamples: int, seed: int
) -> pd.DataFrame:
    """The spread of the best retentions over resampled listings. It is empty if too few serve."""
    random, found, extra = np.random.default_rng(seed), [], []
    for _ in tracked(range(resamples), "Resampling the claims"):
        # A resample can have too few different amounts to fit, or a fit with an infinite mean.
        with suppress(InputError):
            other = basis.with_lines(
                [
                    fitted[index].resampled(random) if index in fitted else line
                    for index, line in enumerate(basis.company.lines)
                ]
            )
            caps, least = best_rescaled(other, best, fitted)
            extra.append(extra_cost(other.rough.total(best), least))
            found.append(caps[list(fitted)])
    if 2 * len(found) <= resamples:
        return pd.DataFrame()
    # No reinsurance is an infinite retention, between which and others nothing can be averaged.
    spread = np.quantile(found, list(LEVELS.values()), axis=0, method="inverted_cdf")
    return pd.DataFrame(
        {
            "line": [each.keys.name for each in fitted.values()],
            **dict(zip(LEVELS, spread, strict=True)),
            "share_without_reinsurance": np.isinf(found).mean(axis=0),
            "extra_cost": np.quantile(extra, LEVELS["high"], method="inverted_cdf"),
            "resamples": len(found),
        }
    )


def sensitivity(
    basis: Basis, fitted: Mapping[int, FittedLine], best: Floats, total_cost: float
) -> pd.DataFrame:
    """The best retention under each model of each line, and what `best` would cost above it."""
    models = [(index, name) for index, each in fitted.items() for name in each.severities]
    rows = []
    for index, name in tracked(models, "Trying other tails"):
        lines = list(basis.company.lines)
        lines[index] = replace(lines[index], severity=fitted[index].severities[name])
        retention, least, extra, note = math.nan, math.nan, math.nan, "Infinite mean"
        if name == fitted[index].chosen:
            retention, least, extra, note = best[index], total_cost, 0.0, "Used"
        elif lines[index].severity.mean() < math.inf:
            other = basis.with_lines(lines)
            caps, least = best_rescaled(other, best, [index])
            retention, extra = caps[index], extra_cost(other.rough.total(best), least)
            note = "Infinite variance, which needs reinsurance" if extra == math.inf else ""
        rows.append(
            {
                "line": lines[index].name,
                "model": name,
                "retention": retention,
                "total_cost": least,
                "extra_cost": extra,
                "note": note,
            }
        )
    return pd.DataFrame(rows)


def extra_cost(cost: float, least: float) -> float:
    """How much more than the `least` a choice costs, as a share of it."""
    if cost <= least:
        return 0.0
    return (cost - least) / abs(least) if least else math.inf
