"""The expected number of claims and its uncertainty, from the counts of past years."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from cedant.core import InputError
from cedant.core.checks import numbers, one_each


@dataclass(frozen=True)
class FrequencyFit:
    """How often claims arise, and how far years differ by more than chance.

    Attributes
    ----------
    rate
        The expected claims in a year, for each unit of exposure.
    count_cv
        As `Line` takes it. It is zero if the counts vary no more than Poisson's, or if there is
        only one year.
    dispersion
        The variance of the counts over their mean, which is one for Poisson counts.
    p_value
        The chance that Poisson counts would be as dispersed. Like `dispersion`, it is NaN for
        one year.
    """

    rate: float
    count_cv: float
    dispersion: float
    p_value: float


def fit_frequency(counts: ArrayLike, *, exposure: ArrayLike = 1.0) -> FrequencyFit:
    r"""Fit a negative binomial (section 7.1) to yearly `counts`, by the method of moments.

    Give a zero for each year without claims. If k years expect :math:`\mu_i` claims, M in all,
    then Pearson's statistic has the mean :math:`k - 1 + a^2 (M - \sum \mu_i^2 / M)`, and that is
    solved for a. Maximum likelihood would understate it with so few years.

    Parameters
    ----------
    counts
        The number of claims in each year.
    exposure
        The volume of business in each year, in any unit.

    Examples
    --------
    >>> fit = fit_frequency([80, 120, 100])
    >>> fit.rate, fit.dispersion, round(fit.count_cv, 3)
    (100.0, 4.0, 0.173)
    """
    seen = numbers("counts", counts, 0, whole=True).ravel()
    volume = one_each("exposure", numbers("exposure", exposure, 0, strict=True), seen.size, "years")
    total, freedom = float(seen.sum()), seen.size - 1
    if not total:
        raise InputError("counts must hold at least one claim.")
    rate = total / float(volume.sum())
    if not freedom:
        return FrequencyFit(rate, 0.0, math.nan, math.nan)
    expected = rate * volume
    pearson = float(np.sum((seen - expected) ** 2 / expected))
    variance = max(pearson - freedom, 0) / (total - expected @ expected / total)
    chance = float(special.chdtrc(freedom, pearson))
    return FrequencyFit(rate, math.sqrt(variance), pearson / freedom, chance)
