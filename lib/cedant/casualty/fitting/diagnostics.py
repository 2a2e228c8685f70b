"""The points of the two plots by which a severity is judged: quantiles and mean excesses."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from cedant.casualty.model.severity import Severity
from cedant.core.checks import Floats, numbers

_POINTS = 40  # enough for a smooth plot
_FEWEST_ABOVE = 3  # the mean excess of fewer claims says nothing


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """Arrays with an entry for each of up to 40 ranks, which lie closer towards the largest claim.

    Attributes
    ----------
    probability
        The plotting position: (i - 1/2) / n for the i-th smallest of n claims.
    observed, fitted
        That claim, and the severity's quantile at that probability.
    observed_excess, fitted_excess
        The mean amount by which a larger claim exceeds `observed`. Both are NaN where fewer than
        three claims are larger.
    """

    probability: Floats
    observed: Floats
    fitted: Floats
    observed_excess: Floats
    fitted_excess: Floats


def diagnose_severity(claims: ArrayLike, severity: Any) -> Diagnostics:
    """Set `claims` beside a `severity`, for a QQ plot and a mean-excess plot.

    Parameters
    ----------
    claims
        The amount of each claim.
    severity
        A `Severity`, or whatever that takes.
    """
    ordered = np.sort(numbers("claims", claims, 0).ravel())
    seen, count = Severity(ordered), ordered.size
    law = severity if isinstance(severity, Severity) else Severity(severity)
    low, high = special.logit([max(0.02, 0.5 / count), 1 - 0.5 / count])
    ranks = np.unique(np.floor(count * special.expit(np.linspace(low, high, _POINTS))).astype(int))
    probability, observed = (ranks + 0.5) / count, ordered[ranks]
    enough = count - np.searchsorted(ordered, observed, side="right") >= _FEWEST_ABOVE
    excesses = (np.where(enough, _mean_excess(each, observed), np.nan) for each in (seen, law))
    return Diagnostics(probability, observed, law.ppf(probability), *excesses)


def _mean_excess(severity: Severity, amounts: Floats) -> Floats:
    chance = severity.sf(amounts)
    # Beyond this the difference of the two means is rounding error.
    chance = np.where(chance > 1e-9, chance, np.nan)
    return (severity.mean() - severity.capped_moment(amounts)) / chance
