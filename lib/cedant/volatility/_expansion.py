"""Mourik's closed forms (sections 4 and 5), for one average life and no reinsurance."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from cedant.core import normal_power_ppf, normal_ppf
from cedant.core.checks import Floats
from cedant.core.moments import Moments


@dataclass(frozen=True)
class Expansion:
    """The value at risk of N lives, as ``slope * sqrt(N) + offset``."""

    slope: float
    offset: float

    @classmethod
    def normal(cls, life: Moments, confidence: float) -> Self:
        """Under the normal law, from the moments of one average `life`."""
        return cls(normal_ppf(confidence, 0, life.std), 0.0)

    @classmethod
    def normal_power(cls, life: Moments, confidence: float) -> Self:
        """Under the normal power law, from the moments of one average `life`."""
        # Skewness falls as fast as the standard deviation rises, so its term is a constant.
        slope = normal_ppf(confidence, 0, life.std)
        return cls(slope, normal_power_ppf(confidence, 0, life.std, life.skew) - slope)

    def value_at_risk(self, sizes: Floats) -> Floats:
        """The quantile less the mean, for each of these numbers of lives."""
        return self.slope * np.sqrt(sizes) + self.offset

    def ends(self, charge: float, minimum: float) -> tuple[float, float | None]:
        """C and A, given the `charge` for each life. A is None if the charge always suffices."""
        entry = max(minimum - self.offset, 0) / self.slope
        discriminant = self.slope**2 + 4 * charge * self.offset
        if discriminant < 0:
            return entry**2, None
        upper = (self.slope + math.sqrt(discriminant)) / (2 * charge)
        # The other root is negative, and so no size at all, unless the offset is negative.
        lower = -self.offset / (charge * upper)
        return max(entry, lower) ** 2, upper**2
