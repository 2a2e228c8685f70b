"""From masses on a lattice to a distribution function that keeps their atoms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from cedant.core.accuracy import CHECKED_TAIL
from cedant.core.checks import Floats
from cedant.core.curve import ROUNDING, Curve
from cedant.core.engine.lattice import Integers, multiples
from cedant.core.engine.tower._rounding import SPARE_STEPS
from cedant.core.engine.tower.costs import Schedule

# A smooth law's cells are cut into this many parts, which share out the polynomial through the five
# nearest masses. Reading between knots then errs by the square of this number less. The number is
# a judgement, which bears on speed alone.
_PARTS = 8
_POWERS = np.vander(np.linspace(-0.5, 0.5, _PARTS + 1), 6)[:, :-1] / np.arange(5, 0, -1)
_SHARES = (np.diff(_POWERS, axis=0) @ np.linalg.inv(np.vander(np.arange(-2, 3)))).T


@dataclass(frozen=True, eq=False)
class Table:
    """The `masses` of a sum on multiples of `step`, and the law of a `schedule` of that sum.

    If it is `cut_short`, what the masses lack of 1 lies beyond them. If it `is_exact`, no
    amount was rounded. If it `is_smooth`, it was sharpened, and its masses sample its density.
    """

    masses: Floats
    step: float
    schedule: Schedule
    cut_short: bool = False
    is_exact: bool = False
    is_smooth: bool = False

    @cached_property
    def atoms(self) -> Curve:
        """With every mass at its point. This keeps the mean, so means are read from it."""
        return _mapped(Curve.from_atoms(self._points, self.masses), self.schedule)

    @cached_property
    def curve(self) -> Curve:
        """With each mass spread over its cell, but for an atom of what a peak holds above it."""
        if self.is_exact:
            return self.atoms
        if self.is_smooth:
            return _mapped(self._interpolated(), self.schedule)
        edges = np.maximum(np.arange(self.masses.size + 1) - 0.5, 0) * self.step
        cells = Curve.from_cells(edges, self.masses, cut_short=self.cut_short)
        peaks, left, right = self._peaks
        floor, ceiling = cells.upto[peaks], cells.upto[peaks + 1]
        below = (floor + left).clip(floor, ceiling)
        atoms = self._points[peaks], below, (ceiling - right).clip(below, ceiling)
        repeats = 1 + np.bincount(peaks, minlength=edges.size)
        knots = np.array([edges, cells.below, cells.upto]).repeat(repeats, axis=1)
        knots[:, peaks + 1 + np.arange(peaks.size)] = atoms
        return _mapped(Curve(*knots[:, 1:]), self.schedule)

    def limited_means(self, limits: Floats) -> Floats:
        """The mean of the lesser of the amount and each of these `limits`, which it reaches."""
        shortfalls = np.maximum(limits[:, None] - self.schedule(self._points), 0)
        return limits - shortfalls @ self.masses

    def error_between(self, lows: Floats, highs: Floats) -> Floats:
        """The largest error in the `curve`'s quantiles from each of the `lows` to its high."""
        rest = self.masses.copy()
        if not self.is_smooth:
            peaks, left, right = self._peaks
            rest[peaks] = np.minimum(left + right, rest[peaks])
        shares = _errors(rest, self.is_smooth)
        # A lattice says little of its first few steps.
        shares[:SPARE_STEPS] = 1
        costs = self.schedule(self.step * np.arange(shares.size + 1))
        ends = np.array([costs.searchsorted(lows) - 1, costs.searchsorted(highs) + 1])
        bounds = np.minimum(np.maximum(ends.T.ravel(), 0), shares.size - 1)
        return np.maximum.reduceat(shares * np.diff(costs), bounds)[::2]

    def _interpolated(self) -> Curve:
        """The curve of a smooth sum. Its first mass, and all that lies beneath, is put at zero."""
        padded = np.concatenate(
            [np.zeros(5), self.masses[1:], np.zeros(0 if self.cut_short else 4)]
        )
        parts, zero = (sliding_window_view(padded, 5) @ _SHARES).ravel(), 5 * _PARTS // 2
        parts[zero - 1] = self.masses[0] + parts[:zero].sum()
        edges: Floats = self.step / _PARTS * np.arange(-1, parts.size - zero + 1, dtype=float)
        cells = Curve.from_cells(edges, parts[zero - 1 :], cut_short=self.cut_short)
        return Curve(edges[1:], np.append(0.0, cells.below[2:]), cells.upto[1:])

    @cached_property
    def _points(self) -> Floats:
        return multiples(self.step, 0, self.masses.size)

    @cached_property
    def _peaks(self) -> tuple[Integers, Floats, Floats]:
        """Where they are, and what their neighbours' densities put in each half of their cells."""
        masses = self.masses
        before, after = np.append(0.0, masses[:-1]), np.append(masses[1:], masses[-1])
        # The floor, a judgement, keeps the noise of the transform from making peaks.
        is_peak = (masses > np.maximum(before, after)) & (masses > ROUNDING / 100)
        is_peak[0] = True
        return np.flatnonzero(is_peak), before[is_peak] / 2, after[is_peak] / 2


def has_even_masses(masses: Floats) -> bool:
    """Whether no mass at a level that is checked stands out by a fifth from its neighbours."""
    # An atom adds six times its mass to the fourth difference. The fifth is a judgement: a
    # twentieth takes the steep lower tail of a smooth law for atoms. The half is a margin.
    uneven = np.abs(np.diff(masses, 4)) > masses[2:-2]
    return not uneven[masses.cumsum()[4:] > CHECKED_TAIL / 2].any()


def _errors(masses: Floats, is_smooth: bool) -> Floats:
    """What spreading each of these `masses` over its cell may miss, as a share of a step.

    The three terms follow from the shape of the density: a slope, a jump within the cell, and a
    lump, which is an atom that rounding has moved by up to two steps. Interpolating a smooth law
    follows its bends, so a jump is then told by the fourth difference, which it moves twice as far.
    The factors on the terms are margins.
    """
    padded = masses.take(np.arange(-3, masses.size + 3), mode="clip")
    far_before, _, before, _, after, _, far_after = (padded[k : k + masses.size] for k in range(7))
    slope = np.abs(after - before) / 12 / (_PARTS**2 if is_smooth else 1)
    jump = np.abs(np.diff(padded[1:-1], 4) / 4 if is_smooth else np.diff(padded[2:-2], 2) / 2)
    lump = 2 * np.maximum(masses - 2 * np.maximum(far_before, far_after), 0)
    largest = np.maximum(np.maximum(before, after), np.abs(masses))
    return np.minimum(np.maximum(slope + jump, lump) / (largest + ROUNDING), 2)


def _mapped(curve: Curve, schedule: Schedule) -> Curve:
    """The curve of a `schedule` of the amount."""
    if schedule.is_linear and schedule.slopes[0] == 1:
        return curve
    knots = np.setdiff1d([knot for knot in schedule.knots if knot < curve.x[-1]], curve.x)
    at, levels = np.searchsorted(curve.x, knots), curve.cdf(knots)
    below, upto = np.insert(curve.below, at, levels), np.insert(curve.upto, at, levels)
    if not schedule.slopes[-1] and curve.x[-1] >= schedule.knots[-1]:
        upto[-1] = 1.0
    return merged(schedule(np.insert(curve.x, at, knots)), below, upto)


def merged(x: Floats, below: Floats, upto: Floats) -> Curve:
    """The curve through knots that never fall, of which those at one amount make an atom."""
    firsts = np.flatnonzero(np.append(True, np.diff(x) > ROUNDING * x[1:]))
    return Curve(x[firsts], below[firsts], upto[np.append(firsts[1:], x.size) - 1])


def third_moment(curve: Curve) -> float:
    """The third central moment of the amount."""
    gaps = curve.x - curve.mean_and_std()[0]
    squares = gaps * gaps
    between = (gaps[:-1] + gaps[1:]) * (squares[:-1] + squares[1:]) / 4
    at_knots = (curve.upto - curve.below) @ (gaps * squares)
    return float(at_knots + (curve.below[1:] - curve.upto[:-1]) @ between)
