"""A distribution function held as numbers: straight between its knots, and free to jump at them.

One shape serves lattices, samples, densities and mixtures of them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from cedant.core.checks import Floats

ROUNDING = 1e-12
"""Probabilities this close, and amounts this close in ratio, differ only by rounding."""


@dataclass(frozen=True, eq=False)
class Curve:
    """``below[i]`` is P(X < x[i]) and ``upto[i]`` is P(X <= x[i]), for increasing ``x``.

    A curve that has been cut short ends beneath 1.
    """

    x: Floats
    below: Floats
    upto: Floats

    @classmethod
    def from_atoms(cls, x: Floats, masses: Floats, *, cut_short: bool = False) -> Self:
        """Point masses at increasing amounts. `cut_short` is as in `from_cells`."""
        cumulative = _accumulate(masses, cut_short)
        return cls(x, cumulative[:-1], cumulative[1:])

    @classmethod
    def from_outcomes(cls, amounts: Floats, masses: Floats) -> Self:
        """Point masses in any order, repeats allowed."""
        x, index = np.unique(amounts, return_inverse=True)
        return cls.from_atoms(x, np.bincount(index, masses).astype(float))

    @classmethod
    def from_cells(cls, edges: Floats, masses: Floats, *, cut_short: bool = False) -> Self:
        """Masses spread evenly between neighbouring edges.

        What a curve that is `cut_short` lacks of 1 is its tail, however thin, and not rounding.
        """
        cumulative = _accumulate(masses, cut_short)
        return cls(edges, cumulative, cumulative)

    @classmethod
    def mix(cls, curves: Sequence[Self], weights: Sequence[float]) -> Self:
        """The weighted sum of several curves."""
        # A stable sort merges sorted runs in linear time.
        x = np.sort(np.concatenate([curve.x for curve in curves]), kind="stable")
        x = x[np.append(True, x[1:] > x[:-1])]
        jumps, upto = np.zeros_like(x), np.zeros_like(x)
        for curve, weight in zip(curves, weights, strict=True):
            first, last = np.searchsorted(x, curve.x[[0, -1]])
            span = slice(first, last + 1)
            same_knots = last + 1 - first == curve.x.size
            knots = span if same_knots else np.searchsorted(x, curve.x)
            jumps[knots] += weight * (curve.upto - curve.below)
            upto[span] += weight * (curve.upto if same_knots else curve._interpolate(x[span]))
            upto[last + 1 :] += weight * curve.upto[-1]
        return cls(x, upto - jumps, upto)

    def spliced(self, finer: Self, limit: float) -> Self:
        """This curve, with `finer` in its place up to `limit`."""
        head = np.searchsorted(finer.x, limit, side="right")
        if head == 0:
            return self
        tail = np.searchsorted(self.x, finer.x[head - 1], side="right")
        floor = finer.upto[head - 1]
        return type(self)(
            np.concatenate([finer.x[:head], self.x[tail:]]),
            np.concatenate([finer.below[:head], np.maximum(self.below[tail:], floor)]),
            np.concatenate([finer.upto[:head], np.maximum(self.upto[tail:], floor)]),
        )

    def cdf(self, x: Floats) -> Floats:
        """P(X <= x)."""
        # 0.1 + 0.7 falls a hair short of 0.8, and must still count an atom there.
        return self._interpolate(x * (1 + ROUNDING))

    def ppf(self, p: Floats) -> Floats:
        """The least amounts whose `cdf` reaches `p`."""
        knot = self.upto[:-1].searchsorted(p - ROUNDING)
        before, x, below = np.maximum(knot - 1, 0), self.x[knot], self.below[knot]
        rise = below - self.upto[before]
        short = np.maximum(below - p, 0) / np.where(rise > ROUNDING, rise, np.inf)
        return x - np.minimum(short, 1) * (x - self.x[before])

    def bends(self, lows: Floats, highs: Floats) -> Floats:
        """The sharpest bend from each of some increasing `lows` to its high, or three knots beyond.

        A bend is the relative change of slope at a knot with no jump, times the knots' spacing.
        """
        spans = np.array([self.x.searchsorted(lows) - 3, self.x.searchsorted(highs) + 3]).T.ravel()
        first = max(spans[0] - 1, 0)
        x, below, upto = (each[first : spans[-1] + 1] for each in (self.x, self.below, self.upto))
        widths = x[1:] - x[:-1]
        slopes = (below[1:] - upto[:-1] + ROUNDING) / widths
        bends = np.zeros(x.size + 1)
        bends[1:-2] = np.abs(slopes[1:] - slopes[:-1]) / np.maximum(slopes[1:], slopes[:-1])
        bends[1:-2] *= np.minimum(widths[1:], widths[:-1]) * (upto - below < ROUNDING)[1:-1]
        return np.maximum.reduceat(bends, np.minimum(np.maximum(spans - first, 0), x.size))[::2]

    def layer_above(self, x: Floats) -> Floats:
        """The expected amount in the layer from `x` to the last knot."""
        inside = np.clip(x, self.x[0], self.x[-1])
        knot = np.minimum(np.searchsorted(self.x, inside, side="right"), self.x.size - 1)
        survival = 1 - (self._interpolate(inside) + self.below[knot]) / 2
        return self._layers[knot] + survival * (self.x[knot] - inside) + np.maximum(inside - x, 0)

    def mean_and_std(self) -> tuple[float, float]:
        """The moments of the amount, capped at the last knot."""
        jumps = self.upto - self.below
        jumps[-1] += 1 - self.upto[-1]
        slopes = self.below[1:] - self.upto[:-1]
        mean = float(jumps @ self.x + (slopes @ self.x[1:] + slopes @ self.x[:-1]) / 2)
        return mean, math.sqrt(_mean_square(self.x - mean, jumps, slopes))

    def square_beneath(self, amount: float) -> float:
        """The expected square of the shortfall of X beneath `amount`."""
        inside = np.searchsorted(self.x, amount)
        x = np.append(self.x[:inside], amount)
        upto = self.upto[:inside]
        below = np.append(self.below[:inside], self._interpolate(np.nextafter(x[-1:], -np.inf)))
        return _mean_square(x - amount, np.append(upto - below[:-1], 0), below[1:] - upto)

    @cached_property
    def _layers(self) -> Floats:
        # Summed from the top, so that a thin tail is not lost beside the mean.
        strips = (1 - (self.upto[:-1] + self.below[1:]) / 2) * np.diff(self.x)
        return np.append(np.cumsum(np.maximum(strips, 0)[::-1])[::-1], 0.0)

    def _interpolate(self, x: Floats) -> Floats:
        after = np.searchsorted(self.x, x, side="right")
        left, right = np.maximum(after - 1, 0), np.minimum(after, self.x.size - 1)
        width = np.where(left < right, self.x[right] - self.x[left], np.inf)
        share = (np.clip(x, self.x[0], self.x[-1]) - self.x[left]) / width
        rise = self.below[right] - self.upto[left]
        return np.where(after > 0, self.upto[left] + share * rise, 0.0)


def _mean_square(x: Floats, jumps: Floats, slopes: Floats) -> float:
    squares = x * x
    between = slopes @ squares[1:] + slopes @ squares[:-1] + slopes @ (x[1:] * x[:-1])
    return max(float(jumps @ squares + between / 3), 0.0)


def running_totals(masses: Floats, cut_short: bool) -> Floats:
    """The sums of the first 0, 1, 2... `masses`, which end at one unless they are `cut_short`."""
    totals = np.zeros(masses.size + 1)
    masses.cumsum(out=totals[1:])
    # A lattice's rounding reaches about 1e-10, so a shortfall of ten times that is real.
    if not cut_short and abs(totals[-1] - 1) < 1e-9:
        totals /= totals[-1]
    return totals


def _accumulate(masses: Floats, cut_short: bool = False) -> Floats:
    """Running totals, without the dips that rounding leaves in a transform.

    Anything larger than rounding that this removes shows up in the check on the moments.
    """
    totals = running_totals(masses, cut_short)
    return np.minimum(np.maximum.accumulate(totals, out=totals), 1, out=totals)
