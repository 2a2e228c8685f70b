"""Evenly spaced amounts, and the passage between masses on them and their transform."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from types import ModuleType
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from cedant.core.checks import Floats

Integers = NDArray[np.int64]
Complexes = NDArray[np.complex128]

MAX_POINTS = 2**23
"""A guard on memory: one array of this many probabilities takes 67 MB."""

EXACT_POINTS = 2**22
"""A common divisor is usable if it spans the likely totals in this many steps."""

# A window leaves out at most exp(-32), about 1e-14, of the probability on either side.
_WINDOW_EXPONENT = 32.0
# Tilting shrinks what wraps round by exp(-27), or 2e-12. Keeping only the first third of the
# lattice magnifies rounding by no more than exp(9).
_TILT = 27.0, 3.0
# Less than the upper tail wraps round, so exp(-14) will do there. Rounding grows to about 1e-10.
_TILT_FOR_TAIL = 14.0, 1.15
# The slopes at which Chernoff's bound is tried. Each gives a true bound, so a coarse grid is safe.
_SLOPES, _FALLING_SLOPES = np.linspace(0, 1, 40), 0.7 ** np.arange(10)
# Up to this many points, by timing, NumPy's transform is quicker than SciPy's on a new length.
_SHORT = 2**14


class LatticeTooLargeError(Exception):
    """The step asked for would need more than `MAX_POINTS` points."""


@dataclass(frozen=True)
class Lattice:
    """The whole numbers of steps from `first` to `last`, on a circle of `size` points.

    Totals that would wrap round the circle are damped by ``exp(-tilt)`` for every step.
    """

    first: int
    last: int
    size: int
    tilt: float = 0.0

    @classmethod
    def covering(
        cls,
        low: float,
        high: float,
        limit: float = math.inf,
        *,
        for_tail: bool = False,
        spare: int = 0,
    ) -> Self:
        """A lattice for a law that lives on [low, high] and is wanted up to `limit`, in steps.

        One `for_tail` is shorter, and gives only upper tail probabilities, to about 1e-10.
        The circle has at least `spare` points besides those from `first` to `last`.
        """
        first, last = max(math.floor(low), 0), math.ceil(high)
        exponent, padding = _TILT_FOR_TAIL if for_tail else _TILT
        tilted = padding * (limit + 2) < last - first
        if tilted:
            first, last = 0, math.ceil(limit) + 1
        needed = math.ceil((last - first + 1) * (padding if tilted else 1)) + spare
        if needed > MAX_POINTS:
            raise LatticeTooLargeError
        size = fft.next_fast_len(needed, real=True)
        return cls(first, last, size, exponent / size if tilted else 0.0)

    def subdivided(self, parts: int) -> Self:
        """The same circle with `parts` points to each step, for a transform that has died away."""
        return type(self)(
            self.first * parts, self.last * parts, self.size * parts, self.tilt / parts
        )

    def transform(self, positions: Integers, weights: Floats) -> Complexes:
        """The sum of ``weights * z**positions`` at each of the lattice's frequencies."""
        if self.tilt:
            weights = weights * np.exp(-self.tilt * positions)
        return fft.rfft(np.bincount(positions % self.size, weights, minlength=self.size))

    def invert(self, transform: Complexes, spill: int = 0) -> Floats:
        """The masses from `first` to `last` of the law with this transform, or of each row's.

        The first takes in those of the `spill` points beneath it.
        """
        circle, start = fft_for(self.size).irfft(transform, self.size), self.first % self.size
        masses = np.roll(circle, -start, axis=-1) if start else circle
        if spill:
            masses[..., 0] += masses[..., -spill:] @ np.exp(self.tilt * np.arange(-spill, 0))
        masses = masses[..., : self.last - self.first + 1]
        return masses * np.exp(self.tilt * np.arange(masses.shape[-1])) if self.tilt else masses


def fft_for(points: int, rows: int = 1) -> ModuleType:
    """The quicker of two libraries for `rows` transforms of this many `points`."""
    return np.fft if rows == 1 and points <= _SHORT else fft


def split(positions: Floats) -> tuple[Integers, Floats]:
    """The lattice point beneath each position, and the share to move up to keep the mean."""
    # A position within rounding (1e-13) of a point is on it.
    lower = np.floor(positions * (1 + 1e-13))
    share = positions - lower
    return lower.astype(np.int64), np.where(share > 1e-13 * positions, share, 0.0)


def window(mean: float, amounts: Floats, rates: Floats) -> tuple[float, float]:
    """Chernoff's bounds on a total of independent claims of these `amounts`.

    They hold for Poisson counts with these `rates`, and for any thinner-tailed count.
    """
    spread = math.sqrt(rates @ amounts**2)
    normal_reach = math.sqrt(2 * _WINDOW_EXPONENT) * spread
    # Any slope gives a true bound. Ten are tried, from the normal law's best downwards, and the
    # 50 keeps the exponentials in range.
    steepest = min(normal_reach / spread**2, 50 / amounts.max())
    slopes = steepest * _FALLING_SLOPES
    scaled = slopes[:, None] * amounts
    reach = ((np.expm1(scaled) - scaled) @ rates + _WINDOW_EXPONENT) / slopes
    return max(mean - normal_reach, 0.0), mean + float(reach.min())


def lower_bound(amounts: Floats, rates: Floats) -> float:
    """Chernoff's lower bound on a compound Poisson total, which a heavy tail does not loosen."""
    if rates.sum() <= _WINDOW_EXPONENT:
        return 0.0
    # The best slope is set by the claims that every year has plenty of. Any slope gives a
    # true bound, so the range that is tried bears only on the length of the lattice.
    order = (-amounts).argsort()
    usual = amounts[order[rates[order].cumsum().searchsorted(_WINDOW_EXPONENT)]]
    least = 1 / (rates @ np.minimum(amounts, usual))
    slopes = least * (10 / usual / least) ** _SLOPES
    bounds = (np.expm1(-slopes[:, None] * amounts) @ -rates - _WINDOW_EXPONENT) / slopes
    return max(float(bounds.max()), 0.0)


def aligned_step(step: float, amounts: Sequence[float], smallest: float) -> float:
    """A step no longer than `step`, whose halvings come to hold the first of the `amounts`.

    They hold each of the others too, in turn, if that takes a step no shorter than `smallest`.
    """
    if not len(amounts):
        return step
    anchor = float(amounts[0])
    for amount in amounts[1:]:
        anchor = common_divisor(np.array([anchor, amount]), smallest) or anchor
    if anchor < step:
        return anchor * 2 ** math.floor(math.log2(step / anchor))
    return anchor / math.ceil(anchor / step)


def common_divisor(amounts: Floats, smallest: float) -> float | None:
    """The greatest step, no less than `smallest`, of which all `amounts` are whole multiples."""
    base, parts = float(amounts.min()), 1
    while (divisor := base / parts) >= smallest:
        multiples = amounts / divisor
        misfits = np.abs(multiples - np.rint(multiples)) > 1e-14 * multiples
        if not misfits.any():
            return divisor
        misfit = Fraction(multiples[np.argmax(misfits)])
        finer = misfit.limit_denominator(int(divisor / smallest)).denominator
        if finer == 1:
            break
        parts *= finer
    return None


def multiples(step: float, first: int, count: int) -> Floats:
    """`count` amounts from ``first * step``, so that 92 steps of 0.1 read 9.2 exactly."""
    steps = np.arange(first, first + count, dtype=float)
    ratio = Fraction(step).limit_denominator(10**6)
    if math.isclose(ratio, step, rel_tol=1e-14):
        return steps * float(ratio.numerator) / ratio.denominator
    return steps * step
