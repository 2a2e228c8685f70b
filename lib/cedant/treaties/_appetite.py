"""The terms that hold retained exposure at a risk appetite (section 3)."""

import math
from dataclasses import replace

import numpy as np

from cedant.core import InputError
from cedant.core.checks import number
from cedant.core.curve import ROUNDING
from cedant.core.formats import amount, percent
from cedant.core.moments import weighted_sum
from cedant.treaties.benefits import Benefits
from cedant.treaties.covers import NO_REINSURANCE, Prices, Treaty


def line_for(benefits: Benefits, retained_share: float, *, share: float = 1.0) -> float:
    """The least line that, with a quota `share` after it, keeps `retained_share` of the exposure.

    Retained exposure is piecewise linear in the line, so the answer is exact. If the quota share
    comes first, the line is `share` times this.

    Parameters
    ----------
    benefits
        The list to be reinsured.
    retained_share
        The risk appetite: the share of the total sum assured that is to be kept.
    share
        The part that the quota share keeps.

    Raises
    ------
    InputError
        If the quota share alone keeps too little.

    Examples
    --------
    >>> line_for(Benefits([100, 900], premium=1, q=0.002), retained_share=0.5)
    400.0
    """
    wanted, kept = _appetite(retained_share), number("share", share, 0, 1)
    _check_reach(wanted, kept, "the quota share")
    sums, count = benefits.sum_assured, benefits.lives.count
    if wanted >= kept:
        return float(sums[count > 0].max())
    target, line, above_before = benefits.exposure * wanted / kept, 0.0, math.inf
    # Newton's method, from beneath a concave function. It ends when the slope stays the same.
    while 0 < (above := weighted_sum(count, sums > line)) < above_before:
        line += (target - weighted_sum(count, np.minimum(sums, line))) / above
        above_before = above
    return line


def share_for(benefits: Benefits, retained_share: float, *, line: float = math.inf) -> float:
    """The quota share that, after this `line`, keeps `retained_share` of the exposure.

    Parameters
    ----------
    benefits
        The list to be reinsured.
    retained_share
        The risk appetite: the share of the total sum assured that is to be kept.
    line
        The most that the surplus treaty keeps of a benefit.

    Raises
    ------
    InputError
        If the line alone keeps too little.
    """
    wanted, limit = _appetite(retained_share), number("line", line, 0, finite=False)
    exposure = weighted_sum(benefits.lives.count, np.minimum(benefits.sum_assured, limit))
    kept = exposure / benefits.exposure
    _check_reach(wanted, kept, f"a line of {amount(limit)}")
    return min(wanted / kept, 1.0)


def equal_exposure(
    benefits: Benefits,
    retained_share: float,
    *,
    prices: Prices | None = None,
    combined_share: float | None = None,
    combined_line: float | None = None,
) -> dict[str, Treaty]:
    """No reinsurance, and the three structures that each keep `retained_share` of the exposure.

    Parameters
    ----------
    benefits, retained_share
        As for `line_for`.
    prices
        The price of each structure; by default the paper's.
    combined_share, combined_line
        One term of the combination, from which the other follows. By default its share lies
        halfway from `retained_share` to 1.

    Returns
    -------
    dict
        The treaties ``none``, ``quota_share``, ``surplus`` and ``quota_share_surplus``.
    """
    wanted, prices = _appetite(retained_share), prices or Prices()
    if combined_line is None:
        share = (1 + wanted) / 2 if combined_share is None else combined_share
        both = Treaty(share=share, line=line_for(benefits, wanted, share=share))
    elif combined_share is None:
        both = Treaty(share=share_for(benefits, wanted, line=combined_line), line=combined_line)
    else:
        raise InputError("Give combined_share or combined_line, not both: one fixes the other.")
    return {
        "none": NO_REINSURANCE,
        "quota_share": Treaty(share=wanted, price=prices.quota_share),
        "surplus": Treaty(line=line_for(benefits, wanted), price=prices.surplus),
        "quota_share_surplus": replace(both, price=prices.quota_share_surplus),
    }


def _appetite(retained_share: float) -> float:
    return number("retained_share", number("retained_share", retained_share, 0, strict=True), 0, 1)


def _check_reach(wanted: float, most: float, term: str) -> None:
    if wanted > most * (1 + ROUNDING):
        raise InputError(
            f"Keeping {percent(wanted)} of the sums assured is out of reach: {term} alone "
            f"keeps only {percent(most)}."
        )
