"""One line beneath its cap, in the terms that the engine works in."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
from scipy import special

from cedant.core.checks import Floats
from cedant.core.engine.collective.survival import Survival

REACH = 7.0
"""Lognormal factors are followed this many standard deviations out, to about 1e-12."""

_FAINT = 1e-13
# Claims are cut off where a larger one is expected this rarely in a year.
_NEVER = 1e-10
_FEW = 3
_SCORES = np.linspace(-3, REACH, 21)
_OUTLINE = np.linspace(0, 1, 100)


@dataclass(frozen=True, eq=False)
class Part:
    """A line whose claims are scaled by ``exp(centre + own * Z + shared @ W)`` and then capped.

    Z and W are independent standard normals, and every part sees the same W.
    """

    count: float
    count_variance: float
    survival: Survival
    cap: float
    own: float
    shared: Floats
    line: Any = None

    @cached_property
    def sigma(self) -> float:
        """The standard deviation of the log of the scale."""
        return math.sqrt(self.own**2 + self.shared @ self.shared)

    @property
    def centre(self) -> float:
        """The mean of the log of the scale. It holds the c* of every shock."""
        return -(self.sigma**2) / 2

    @property
    def positive_share(self) -> float:
        """The share of claims that are not zero."""
        return float(self.survival.coefficients[-1, 0])

    @property
    def is_empty(self) -> bool:
        return self.count == 0 or self.cap == 0

    def scale(self, score: float) -> float:
        return math.exp(self.centre + self.sigma * score)

    def moment(self, scales: Floats, order: int, cap: float = math.inf) -> Floats:
        """A moment of one retained claim at each scale, beneath a further `cap`."""
        return scales**order * self.survival.moment(min(self.cap, cap) / scales, order)

    def truncated(self, chance: float = _NEVER) -> Self:
        """The same part, capped where a larger claim has at most this `chance` in a year."""
        largest = self.survival.exceeded(chance / max(self.count, 1)) * self.scale(REACH)
        return replace(self, cap=largest) if largest < self.cap else self

    def chance_that_all(self, share: float) -> float:
        """The chance that a year's claims all come from this `share` of the severity."""
        missed, spread = self.count * (1 - share), self.count_variance
        return math.exp(-math.log1p(spread * missed) / spread if spread else -missed)

    def outline(self, scale: float, side: int) -> tuple[Floats, Floats]:
        """Claim sizes at a `scale`, and their rates in the quietest year (-1) or busiest (+1)."""
        sizes, chances = _outline(self.survival, self.cap / scale)
        return scale * sizes, self._extreme_count(side) * chances

    @cached_property
    def capped_share(self) -> float:
        """The share of claims that reach the cap in a year of high severity."""
        return float(self.survival(np.array(self.cap / self.scale(REACH - 2) * (1 - 1e-13))))

    @cached_property
    def chance_of_few(self) -> float:
        """The chance of so few claims beneath the cap that their sum is not smooth."""
        scores = _SCORES if self.sigma else np.zeros(1)
        capped = self.survival(self.cap / np.exp(self.centre + self.sigma * scores) * (1 - 1e-13))
        beneath = self.count * np.maximum(self.positive_share - capped, 0)
        if (spread := self.count_variance) * self.count < 1e-6:
            chances = special.pdtr(_FEW, beneath)
        else:
            chances = special.betainc(1 / spread, _FEW + 1, 1 / (1 + spread * beneath))
        weights = np.exp(-(scores**2) / 2)
        return float(chances @ weights / weights.sum())

    @cached_property
    def washes_out(self) -> bool:
        """Whether the scale smooths away the lumps that claims of like size leave in a total."""
        moving = self.capped_share < 0.2 and self.sigma * self.body[0] > 2 * self.typical_claim
        return moving and self.chance_of_few < 1e-6

    @cached_property
    def bunches(self) -> bool:
        """Whether so many claims reach the cap that totals gather at its multiples."""
        mean, square = (float(self.moment(np.array(self.scale(4)), k)) for k in (1, 2))
        between = self._extreme_count(-1) * (mean / self.cap - square / self.cap**2)
        return self.capped_share > 0.2 and between < 5

    @cached_property
    def typical_claim(self) -> float:
        return min(self.survival.exceeded(self.positive_share / 2), self.cap)

    @cached_property
    def body(self) -> tuple[float, float]:
        """The mean and relative spread of a year's total without its rare claims, at one scale."""
        usual = self.survival.exceeded(min(3 / self.count, self.positive_share / 2))
        mean, square = (float(self.moment(np.array(1.0), k, usual)) for k in (1, 2))
        # A gamma factor is skewed, so it smooths less than its spread suggests.
        spread = math.sqrt(square / mean**2 / self.count + self.count_variance / 4)
        return self.count * mean, spread

    def _extreme_count(self, side: int) -> float:
        spread = self.count_variance
        if not spread:
            return self.count
        inverse = special.gammainccinv if side > 0 else special.gammaincinv
        return self.count * spread * float(inverse(1 / spread, _FAINT))


@lru_cache(maxsize=64)
def part_of(
    count: float,
    count_variance: float,
    survival: Survival,
    cap: float,
    own: float,
    *shared: float,
    line: Any = None,
) -> Part:
    """The same object for the same terms, so that what it has worked out is remembered."""
    return Part(count, count_variance, survival, cap, own, np.array(shared), line)


@lru_cache(maxsize=64)
def _outline(survival: Survival, top: float) -> tuple[Floats, Floats]:
    """A few sizes that stand for a claim capped at `top`, and their chances."""
    first = min(survival.edges[1], top / 2)
    edges = np.append(0.0, first * (top / first) ** _OUTLINE)
    chances = np.minimum.accumulate(np.maximum(survival(edges), 0))
    masses = -np.diff(chances)
    # Each panel is stood for by its mean, so that the year's mean is right.
    sums = np.diff(survival.moment(edges, 1) - edges * chances)
    means = np.clip(sums / np.maximum(masses, 1e-300), edges[:-1], edges[1:])
    return np.append(means, top), np.append(masses, chances[-1])
