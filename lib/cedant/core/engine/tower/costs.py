"""A year's cost under a tower, in the terms that the engine works in."""

import itertools
import math
from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from cedant.core.checks import Floats


class Schedule(NamedTuple):
    """A function that starts at zero and never falls, with one slope from each knot to the next.

    The first knot is zero, and the last slope goes on for ever.
    """

    knots: tuple[float, ...] = (0.0,)
    slopes: tuple[float, ...] = (1.0,)

    @classmethod
    def of(cls, pieces: Iterable[tuple[float, float]]) -> Self:
        """From pairs of a knot and a slope, in order. Pieces of no width are left out."""
        slopes = {float(knot): float(slope) for knot, slope in pieces if knot < math.inf}
        return cls(tuple(slopes), tuple(slopes.values()))

    @property
    def is_linear(self) -> bool:
        """Whether there is only one slope."""
        return min(self.slopes) == max(self.slopes)

    @property
    def values(self) -> Floats:
        """The function at its knots."""
        pieces = zip(self.knots, self.knots[1:], self.slopes, strict=False)
        rises = (slope * (end - knot) for knot, end, slope in pieces)
        return np.array([0.0, *itertools.accumulate(rises)])

    def __call__(self, amounts: ArrayLike) -> Floats:
        """The function at these finite `amounts`."""
        if self.is_linear:
            return np.multiply(amounts, self.slopes[0])
        beyond = np.maximum(np.subtract(amounts, self.knots[-1]), 0)
        return np.interp(np.asarray(amounts), self.knots, self.values) + self.slopes[-1] * beyond

    def at(self, amount: float) -> float:
        """The function at one `amount`, which is far quicker without arrays."""
        value = 0.0
        for knot, slope in zip(self.knots[::-1], self.slopes[::-1], strict=True):
            if knot < amount:
                value, amount = value + slope * (amount - knot), knot
        return value

    def reach(self, value: float) -> float:
        """The amount beyond which the function is above `value`, or else rises no more."""
        values = self.values
        piece = int(np.searchsorted(values, value, side="right")) - 1
        slope = self.slopes[piece]
        return self.knots[piece] + (float(value - values[piece]) / slope if slope else 0.0)

    def times(self, factor: float) -> Self:
        """This function multiplied by a `factor`."""
        return type(self)(self.knots, tuple(factor * slope for slope in self.slopes))

    def then(self, other: Self) -> Self:
        """The function that applies `other` to the result of this one."""
        knots = np.unique([*self.knots, *map(self.reach, other.knots)])
        within = np.append((knots[:-1] + knots[1:]) / 2, 2 * knots[-1] + 1)
        slopes = self._slopes_at(within) * other._slopes_at(self(within))
        return self.of(zip(knots, slopes, strict=True))

    def _slopes_at(self, amounts: Floats) -> Floats:
        return np.array(self.slopes)[np.searchsorted(self.knots, amounts, side="right") - 1]


WHOLE = Schedule()
"""Every amount costs itself."""

NOTHING = WHOLE.times(0.0)
"""No amount costs anything."""


class Slice(NamedTuple):
    """The part of each claim from `start` to `end`, and the `cost` of the year's total of those."""

    start: float
    end: float
    cost: Schedule

    @property
    def width(self) -> float:
        """The most that one claim puts in the slice."""
        return self.end - self.start

    def narrowed(self) -> tuple["Slice", ...]:
        """The same cost in two slices, if one claim can go on beyond the last knot."""
        middle = self.start + self.cost.knots[-1]
        if self.cost.is_linear or middle >= self.end * (1 - 1e-12):
            return (self,)
        return self._replace(end=middle), Slice(middle, self.end, WHOLE.times(self.cost.slopes[-1]))


class LineCost(NamedTuple):
    """A line's cost: `total` of the sum of its slices' costs and its attritional claims.

    Attributes
    ----------
    slices
        In order, with no gaps, from zero to infinity.
    attritional
        The mean and coefficient of variation of an independent gamma amount.
    """

    slices: tuple[Slice, ...] = (Slice(0.0, math.inf, NOTHING),)
    attritional: tuple[float, float] = (0.0, 0.0)
    total: Schedule = WHOLE

    @classmethod
    def of(cls, layers: Iterable[Slice], elsewhere: Schedule = NOTHING) -> Self:
        """From `layers` that do not overlap, with one linear cost for what lies outside them."""
        slices, reached = [], 0.0
        for layer in (*sorted(layers), Slice(math.inf, math.inf, elsewhere)):
            if layer.start > reached and not math.isclose(layer.start, reached, rel_tol=1e-12):
                slices.append(Slice(reached, layer.start, elsewhere))
            slices.extend(layer.narrowed())
            reached = layer.end
        return cls(tuple(slices[:-1]))

    @property
    def floor(self) -> float:
        """The amount beneath which the year's first claim costs nothing."""
        return next((each.start for each in self.slices if each.cost.slopes[0]), math.inf)

    @property
    def cap(self) -> float:
        """The amount above which no part of a claim costs anything."""
        return max((each.end for each in self.slices if any(each.cost.slopes)), default=0.0)


class Cost(NamedTuple):
    """The year's cost: `total` of the sum of the costs of its `lines`."""

    lines: tuple[LineCost, ...]
    total: Schedule = WHOLE

    def only(self, index: int, line: LineCost) -> "Cost":
        """The cost of this `line` alone, in the place of the one at `index`."""
        lines = [LineCost()] * len(self.lines)
        lines[index] = line._replace(total=WHOLE)
        return Cost(tuple(lines), line.total)
