"""The law of a year's claims, whichever model produced it."""

import math
import warnings
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from cedant.core.accuracy import CHECKED_TAIL, Accuracy
from cedant.core.checks import Floats, number, numbers, one_each, scalar_or_array
from cedant.core.curve import ROUNDING, Curve
from cedant.core.errors import AccuracyWarning, InputError
from cedant.core.moments import Moments

# Where no amount was rounded, only floating point limits how far into a tail we can see.
_EXACT_TAIL = 1e-10


class Distribution:
    """The law of a year's total claims. Get one from a portfolio's ``claims`` method.

    The moments are closed forms. The rest is read from a lattice whose error is
    reported in `accuracy`. `cdf`, `ppf`, `tvar` and `stop_loss` take a scalar or an array.
    """

    def __init__(
        self,
        _curve: Curve,
        _moments: Moments,
        _support: tuple[float, float],
        _accuracy: Accuracy,
        _beyond: float = 0.0,
        _from_level: float = 0.0,
    ) -> None:
        self._curve = _curve
        self._moments = _moments
        self._support = _support
        self._accuracy = _accuracy
        self._beyond = _beyond  # the stop-loss premium at the curve's last knot
        self._from_level = _from_level  # the least level at which quantiles were checked

    @classmethod
    def mixture(cls, parts: Sequence[Self], probabilities: ArrayLike) -> Self:
        """The law when exactly one of `parts` applies, with these `probabilities`."""
        chances = numbers("probabilities", probabilities, 0, 1)
        chances = one_each("probabilities", chances, len(parts), "parts")
        if not math.isclose(chances.sum(), 1):
            raise InputError(f"probabilities must sum to 1, not {chances.sum():.12g}.")
        parts = [part for part, chance in zip(parts, chances, strict=True) if chance > 0]
        if len(parts) == 1:
            return parts[0]
        weights = list(chances[chances > 0])
        return cls(
            Curve.mix([part._curve for part in parts], weights),
            Moments.mix([part._moments for part in parts], weights),
            (min(part._support[0] for part in parts), max(part._support[1] for part in parts)),
            Accuracy.worst([part.accuracy for part in parts]),
            float(np.dot([part._beyond for part in parts], weights)),
        )

    @property
    def accuracy(self) -> Accuracy:
        """The engine's account of its own error."""
        return self._accuracy

    def mean(self) -> float:
        """Expected claims."""
        return self._moments.mean

    def std(self) -> float:
        """The standard deviation."""
        return self._moments.std

    def skew(self) -> float:
        """The skewness; NaN when the variance is zero or infinite."""
        return self._moments.skew

    def semivariance(self) -> float:
        """The expected square of the amount by which claims exceed their mean."""
        return max(self._moments.variance - self._curve.square_beneath(self.mean()), 0.0)

    def capped_variance(self, limit: float) -> float:
        """The variance of the claims when a stop-loss cover holds them to `limit`."""
        limit = min(number("limit", limit, finite=False), float(self._curve.x[-1]))
        shortfall = limit - self.mean() + float(self._excess(np.array(limit)))
        return max(self._curve.square_beneath(limit) - shortfall**2, 0.0)

    def cdf(self, x: ArrayLike) -> Any:
        """The probability that claims are at most `x`."""
        amounts = numbers("x", x, finite=False)
        return scalar_or_array(np.where(amounts >= self._support[1], 1, self._curve.cdf(amounts)))

    def ppf(self, p: ArrayLike) -> Any:
        """The quantile, or value at risk: the least amount whose `cdf` reaches `p`."""
        return scalar_or_array(self._quantiles(numbers("p", p, 0, 1)))

    def tvar(self, p: ArrayLike) -> Any:
        """The tail value at risk: the mean of `ppf` over (p, 1)."""
        levels = numbers("p", p, 0, 1)
        quantiles = self._quantiles(levels)
        tail = quantiles + self._excess(quantiles) / np.where(levels < 1, 1 - levels, 1)
        return scalar_or_array(np.where(levels > 0, tail, self.mean()))

    def stop_loss(self, x: ArrayLike) -> Any:
        """The expected amount by which claims exceed `x`."""
        amounts = numbers("x", x, finite=False)
        unseen = (self._curve.cdf(amounts) > 1 - _EXACT_TAIL) & (amounts < self._support[1])
        if unseen.any() and self._beyond > self.accuracy.tolerance * self.mean():
            warnings.warn(
                "Stop-loss premiums this far into a heavy tail are upper bounds.",
                AccuracyWarning,
                stacklevel=2,
            )
        return scalar_or_array(self._excess(amounts))

    def __repr__(self) -> str:
        return f"<Distribution: mean {self.mean():,.2f}, std {self.std():,.2f}; {self.accuracy}>"

    def _excess(self, amounts: Floats) -> Floats:
        least, most = self._support
        inside = self._curve.layer_above(np.clip(amounts, least, self._curve.x[-1])) + self._beyond
        certain = self.mean() - np.minimum(amounts, least)
        return np.where(amounts >= most, 0.0, np.where(amounts <= least, certain, inside))

    def _quantiles(self, levels: Floats) -> Floats:
        least, most = self._support
        quantiles = np.minimum(np.maximum(self._curve.ppf(levels), least), most)
        tail = _EXACT_TAIL if self.accuracy.exact else CHECKED_TAIL
        if ((max(tail, self._from_level) <= levels) & (levels <= 1 - tail)).all():
            return quantiles
        quantiles = np.where(levels == 0, least, np.where(levels == 1, most, quantiles))
        too_low = (levels < tail - ROUNDING) & (quantiles > least)
        too_high = (1 - levels < tail - ROUNDING) & (quantiles < most)
        if np.any((levels < self._from_level - CHECKED_TAIL) & (quantiles > least)):
            warnings.warn(
                f"Quantiles beneath probability {self._from_level:g} have not been checked.",
                AccuracyWarning,
                stacklevel=3,
            )
        elif np.any(too_low | too_high):
            warnings.warn(
                f"Quantiles within {tail:g} of probability 0 or 1 have not been checked.",
                AccuracyWarning,
                stacklevel=3,
            )
        return quantiles
