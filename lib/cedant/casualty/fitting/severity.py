"""Fitting a severity to a listing of claims, and choosing between the fits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from cedant.casualty.fitting._families import FAMILIES, SPLICED, FittedLaw
from cedant.casualty.fitting.window import Window
from cedant.casualty.model.severity import Severity, SplicedSeverity
from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers
from cedant.core.errors import unknown

_FEWEST_AMOUNTS = 3  # one more than a family has parameters
# Different amounts, five for each parameter. Even then a tail's index is out by 1/√10, or a third.
FEWEST_TO_FIT = 10


@dataclass(frozen=True, eq=False)
class SeverityFit:
    """One family, fitted by maximum likelihood.

    Attributes
    ----------
    family
        ``"pareto"``, ``"lognormal"``, ``"gamma"``, ``"weibull"`` or ``"spliced"``.
    shape, scale
        As `scipy.stats` has them in ``pareto``, ``lognorm``, ``gamma``, ``weibull_min`` and, for
        the spliced tail, ``genpareto``. They describe the law before it is truncated.
    threshold
        Where the fitted law starts: the reporting threshold, or the start of the spliced tail.
    """

    family: str
    shape: float
    scale: float
    threshold: float
    _claims: Floats = field(repr=False)
    _window: Window = field(repr=False)

    @cached_property
    def severity(self) -> Severity:
        """The law of a reported claim, ready for a `Line`."""
        if self.family == SPLICED:
            return SplicedSeverity(self._claims, self._window)
        return Severity(self._window)

    @cached_property
    def aic(self) -> float:
        """Akaike's criterion on all the claims. It is NaN for a splice, which has no density."""
        if self.family == SPLICED:
            return math.nan
        return 2 * (self._parameters - self._window.log_likelihood(self._claims))

    @property
    def _parameters(self) -> int:
        if self.family == SPLICED:
            return 3  # the third is the share of claims in the tail
        return 1 if self.family == "pareto" and self.threshold else 2

    def _tail_aic(self, start: float) -> float:
        tail = self._claims[self._claims > start]
        likelihood = self._window.log_likelihood(tail)
        if self.family == SPLICED:
            share = tail.size / self._claims.size
            likelihood += tail.size * math.log(share)
        else:
            share = float(self._window.sf(start))
        likelihood += special.xlog1py(self._claims.size - tail.size, -share)
        return float(2 * (self._parameters - likelihood))


@dataclass(frozen=True, eq=False)
class SeverityComparison:
    """Every family fitted to the same claims.

    A splice keeps the smaller claims as they were observed, so its likelihood on all the claims
    cannot be set beside a density's. `tail_aic` scores every family on one that they share: the
    amount of each claim in the tail, and of each other claim only that it is not in the tail.

    Attributes
    ----------
    fits
        By family. The splice is missing if fewer than ten different amounts lie in the tail.
    tail_aic
        By family; empty without a splice. A family keeps the parameters that it was given from
        all the claims, so this judges the law as it would be used.
    ranking
        The families, best first: in order of `SeverityFit.aic`, with the splice ahead of the
        first one that it beats on `tail_aic`.
    """

    fits: Mapping[str, SeverityFit]
    tail_aic: Mapping[str, float]
    ranking: tuple[str, ...]


def fit_severity(
    claims: ArrayLike,
    family: str,
    *,
    threshold: float | None = None,
    limit: float = math.inf,
    tail_threshold: float | None = None,
) -> SeverityFit:
    r"""Fit one family by maximum likelihood, allowing for the claims that were never reported.

    A claim x above the threshold t has the likelihood :math:`s(x) / (1 - F(t))`.

    Parameters
    ----------
    claims
        The amount of each claim.
    family
        ``"pareto"``, ``"lognormal"``, ``"gamma"``, ``"weibull"``, or ``"spliced"`` for the observed
        claims with a generalised Pareto tail, whose shape is kept at zero or more.
    threshold
        The reporting threshold. By default it is the smallest claim, which is safe whether or
        not there was one. Zero fits a law to claims of every size.
    limit
        The most that a claim can cost. A claim that reaches it counts as censored there.
    tail_threshold
        Where a spliced tail starts. By default it holds the largest :math:`2.5\sqrt{n}` of n
        claims, or the largest quarter if that is fewer.

    Examples
    --------
    >>> round(fit_severity([1_200, 1_500, 2_100, 4_400], "pareto", threshold=1_000).shape, 3)
    1.423
    """
    if family not in FAMILIES:
        raise InputError(unknown("family", family, FAMILIES))
    amounts, start, limit = _checked(claims, threshold, limit)
    fitted = amounts
    if family == SPLICED:
        start = _tail_start(amounts, start, tail_threshold)
        fitted = amounts[amounts > start]
        if not _can_splice(amounts, start, limit):
            raise InputError(
                f"A spliced tail needs {FEWEST_TO_FIT} different amounts above its "
                f"tail_threshold, {start:,.12g}. Lower that, or choose another family."
            )
    shape, scale = FAMILIES[family].estimate(fitted, start, limit)
    law = FittedLaw(family, shape, scale, loc=start if family == SPLICED else 0)
    return SeverityFit(family, shape, scale, start, amounts, Window(law, start, limit))


def compare_severities(
    claims: ArrayLike,
    *,
    threshold: float | None = None,
    limit: float = math.inf,
    tail_threshold: float | None = None,
) -> SeverityComparison:
    """Fit every family as in `fit_severity`, and rank them by Akaike's criterion.

    Parameters
    ----------
    claims, threshold, limit, tail_threshold
        As in `fit_severity`.

    Examples
    --------
    >>> from scipy import stats
    >>> claims = stats.lognorm(1, scale=500).ppf(np.arange(0.5, 30) / 30)
    >>> compare_severities(claims, threshold=0).ranking[0]
    'lognormal'
    """
    amounts, threshold, limit = _checked(claims, threshold, limit)
    start = _tail_start(amounts, threshold, tail_threshold)
    with_splice = tail_threshold is not None or _can_splice(amounts, start, limit)
    fits = {
        name: fit_severity(amounts, name, threshold=threshold, limit=limit, tail_threshold=start)
        for name in FAMILIES
        if with_splice or name != SPLICED
    }
    ranking = sorted((name for name in fits if name != SPLICED), key=lambda name: fits[name].aic)
    tail_aic = {}
    if with_splice:
        tail_aic = {name: fit._tail_aic(start) for name, fit in fits.items()}
        beaten = (at for at, name in enumerate(ranking) if tail_aic[name] > tail_aic[SPLICED])
        ranking.insert(next(beaten, len(ranking)), SPLICED)
    return SeverityComparison(fits, tail_aic, tuple(ranking))


def _checked(
    claims: ArrayLike, threshold: float | None, limit: float
) -> tuple[Floats, float, float]:
    """The claims, sorted and capped, with their threshold and their limit."""
    limit = number("limit", limit, 0, finite=False)
    amounts = np.sort(np.minimum(numbers("claims", claims, 0, strict=True).ravel(), limit))
    if np.unique(amounts[amounts < limit]).size < _FEWEST_AMOUNTS:
        beneath = " beneath the limit" if limit < math.inf else ""
        raise InputError(f"A fit needs claims of {_FEWEST_AMOUNTS} different amounts{beneath}.")
    start = float(amounts[0]) if threshold is None else number("threshold", threshold, 0)
    if amounts[0] < start:
        raise InputError(
            f"The smallest claim, {amounts[0]:,.12g}, is beneath the threshold of {start:,.12g}."
        )
    return amounts, start, limit


def _tail_start(ordered: Floats, threshold: float, given: float | None) -> float:
    if given is not None:
        return max(number("tail_threshold", given, 0), threshold)
    # A rule of thumb: the tail holds more claims as the listing grows, but a smaller share.
    in_tail = min(ordered.size // 4, round(2.5 * math.sqrt(ordered.size)))
    return float(ordered[-1 - in_tail])


def _can_splice(amounts: Floats, start: float, limit: float) -> bool:
    return np.unique(amounts[(amounts > start) & (amounts < limit)]).size >= FEWEST_TO_FIT
