"""Closed-form moments, against which every lattice is checked."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike


class Moments(NamedTuple):
    """The first three cumulants. One that does not exist is infinite."""

    mean: float
    variance: float
    third: float

    @property
    def std(self) -> float:
        """The standard deviation."""
        return math.sqrt(self.variance)

    @property
    def skew(self) -> float:
        """Undefined (NaN) when the variance is zero or infinite."""
        if not 0 < self.variance < math.inf:
            return math.nan
        return self.third / self.variance / self.std

    @classmethod
    def mix(cls, parts: Sequence[Self], weights: Sequence[float]) -> Self:
        """The moments when exactly one of `parts` applies, with these probabilities."""
        mean, variance, third = np.array(parts, dtype=float).T
        overall = float(mean @ weights)
        gap = mean - overall
        return cls(
            overall,
            float((variance + gap**2) @ weights),
            float((third + 3 * variance * gap + gap**3) @ weights),
        )


def weighted_sum(weights: ArrayLike, values: ArrayLike) -> float:
    """The same as ``weights @ values``, which on a long list wakes threads that slow other work."""
    return float(np.sum(np.multiply(weights, values)))
