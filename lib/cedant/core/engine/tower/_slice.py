"""The claims that reach one slice: how many pass through it, and what the others put in it."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from cedant.core.checks import Floats
from cedant.core.engine.collective.part import Part, count_bound
from cedant.core.engine.collective.transform import Spectrum, log_generating_function
from cedant.core.engine.lattice import (
    MAX_POINTS,
    Complexes,
    Integers,
    LatticeTooLargeError,
)
from cedant.core.engine.tower._rounding import lattice_for, masses_of
from cedant.core.engine.tower.costs import Slice

UNLIKELY = 1e-14
"""Counts of claims this unlikely are left out, as the lattice's window leaves out totals."""

# A frequency has died away when it is lost in the rounding of frequency zero.
_DEAD = 1e-17
# A layer's own lattice is made no finer for its typical loss than would give it this many steps.
# The number is a judgement.
_ENOUGH_STEPS = 2**13
# Claims of an amount that is common among those in a layer may add up to just beside a knot, where
# rounding them costs a tenth of a step. By trial against listing every year, steps this much
# shorter meet the tolerance.
_COMMON, _FINER_FOR_ATOMS = 0.05, 8
# The most numbers in a table by count of claims, scale and amount: 256 MB of them.
_MAX_TABLE = 4 * MAX_POINTS


class Rows(NamedTuple):
    """Transforms by count, scale and frequency. A further row is `ratio` times the one before."""

    rows: Complexes
    ratio: Complexes

    def extended(self, count: int) -> Complexes:
        """At least `count` rows."""
        if count <= len(self.rows):
            return self.rows
        _check_size(2 * count * self.ratio.size)
        rows = np.empty((count, *self.ratio.shape), dtype=complex)
        rows[: len(self.rows)] = self.rows
        for index in range(len(self.rows), count):
            np.multiply(rows[index - 1], self.ratio, out=rows[index])
        return rows

    def trimmed(self) -> "Rows":
        """Without the frequencies at which every row has died away."""
        sizes = np.abs(self.rows).max(axis=0)
        band = np.flatnonzero((sizes > _DEAD * sizes[:, :1]).any(axis=0)).max(initial=0) + 1
        return Rows(*(np.ascontiguousarray(each[..., :band]) for each in self))


class SliceClaims:
    """The claims of a `part` that reach a slice. Every array has an axis for these `scales`.

    Counts of claims are left out if their chance is `negligible`.

    Attributes
    ----------
    passing, ending
        The expected numbers that pass through, and that end in it. None pass if it `is_top`.
    unit
        What the transform of those that end here is divided by, in place of their number. That
        may be zero, and this divisor keeps the powers of the transform in range too.
    exhausting
        The fewest that must pass through for the slice's cost to be linear.
    """

    def __init__(
        self, piece: Slice, is_top: bool, part: Part, scales: tuple[float, ...], negligible: float
    ) -> None:
        self.piece, self.is_top, self.part, self._negligible = piece, is_top, part, negligible
        self.scales = np.array(scales)[:, None]
        self._ends = np.array([[[piece.start]], [[piece.end]]]) / self.scales
        reaching, passing = part.count * part.survival(self._ends)
        self.passing = passing * (not is_top)
        self.ending = reaching - self.passing
        self.unit = np.maximum(self.ending, 1)
        limits = piece.cost.knots[-1] / piece.width
        self.exhausting = 0 if piece.cost.is_linear else math.ceil(limits * (1 - 1e-12))
        self._weights: dict[int, Floats] = {}

    @cached_property
    def chances_of_passing(self) -> Floats:
        """The chance of each likely number that pass through."""
        logs = _log_chances(self.part.count_variance, self.passing, 0 * self.passing, 0)
        return self._likely(logs, self.passing)

    @cached_property
    def counts(self) -> int:
        """Fewer claims than this are likely to end here while the slice's cost is not linear."""
        passers = range(min(self.exhausting, len(self.chances_of_passing)))
        return max(len(self.weights(n)) for n in passers)

    def weights(self, n: int) -> Floats:
        """The chance that m claims end here if `n` pass, adjusted for the `unit`, for likely m."""
        if n not in self._weights:
            logs = _log_chances(self.part.count_variance, self.ending, self.passing, n)
            likely = len(self._likely(logs, self.ending, self.chances_of_passing[n]))
            self._weights[n] = np.exp(logs[:likely] + _counts(likely) * np.log(self.unit))
        return self._weights[n]

    def generating(self, claims: Complexes, n: int) -> tuple[Complexes, Complexes | float]:
        """The transform of all the `claims` that end here if `n` pass, and its ratio for one more.

        With a gamma factor on the count, each claim that passes is evidence of a busy year.
        """
        variance = self.part.count_variance
        if not variance:
            return np.exp(claims), 1.0
        claims = claims / (1 + variance * self.passing)
        logs = log_generating_function(claims, variance)
        return np.exp((1 + n * variance) * logs), 1 / (1 - variance * claims)

    def tails(self, spectrum: Spectrum, slope: float) -> Floats:
        """As `Spectrum.tails`, for `slope` times the excesses of all the claims that end here."""
        if not slope:
            return np.zeros_like(self.scales)
        step, start, width = spectrum.step / slope, self.piece.start, self.piece.width
        steps = math.ceil(min(width / step * (1 - 1e-13), spectrum.lattice.last + 1))
        excesses = np.minimum(np.arange(steps + 1), width / step)
        amounts, ratios = (start + step * excesses) / self.scales, self.scales / step
        found = self.part.survival.moments(amounts, 3 if spectrum.sharpened else 1)
        about_zero = [self.part.count * each * ratios**k for k, each in enumerate(found, start=1)]
        # The binomial theorem gives the limited moments of the excess, but for a constant.
        moments = [
            sum(
                math.comb(k, j) * (-start / step) ** (k - j) * about_zero[j - 1]
                for j in range(1, k + 1)
            )
            - self.passing * excesses**k
            for k in range(1, len(found) + 1)
        ]
        return Spectrum.tails_from(*moments)

    def excesses(self, own: Spectrum, counts: int) -> tuple[Floats, Floats]:
        """Amounts, and the masses there of the sum of m excesses, by m below `counts` and scale."""
        tails = self.tails(own, 1.0)
        # A loss cannot be negative, so move that lobe by a difference that keeps two moments.
        tails[:, :3] -= tails[:, :1] * [1, -2, 1]
        one = (own.claim(tails) + self.ending) / self.unit
        masses = masses_of(own, Rows(np.ones_like(one)[None], one).extended(counts))
        # What lies beyond is off the cost's lattice too, or else costs no more than the last point.
        totals = (self.ending / self.unit) ** _counts(counts)
        masses[..., -1:] += totals - masses.sum(axis=-1, keepdims=True)
        return own.step * np.arange(masses.shape[-1], dtype=float), masses

    def own_spectrum(self, spectrum: Spectrum, resolution: float, counts: int) -> Spectrum:
        """One for `excesses` that serves this `spectrum`, with `resolution` steps to a loss."""
        _check_size(counts * self.scales.size * spectrum.lattice.size)
        cost, span = self.piece.cost, counts * self.piece.width
        reach = min(span, cost.reach((spectrum.lattice.last + 1) * spectrum.step))
        step = spectrum.step / max(cost.slopes)
        fine = min(self._typical_loss / resolution, step)
        ties = self.part.ties * (self._ends.min() < self.part.survival.steps_end)
        if ties > _COMMON * np.max(self.ending + self.passing):
            fine /= _FINER_FOR_ATOMS
        fine = max(fine, reach / _ENOUGH_STEPS)
        step /= 2 ** max(math.ceil(math.log2(step / fine)), 0)
        return Spectrum(lattice_for(span / step, reach / step), step, spectrum.sharpened)

    def _likely(self, logs: Floats, rate: Floats, given: Floats | float = 1.0) -> Floats:
        """The chances for these `_log_chances`, as far as they count beside a `given` event's."""
        chances = np.exp(logs + special.xlogy(_counts(len(logs)), np.abs(rate)))
        likely = np.flatnonzero((given * chances).max(axis=(1, 2)) > self._negligible)
        return chances[: likely.max(initial=0) + 1]

    @cached_property
    def _typical_loss(self) -> float:
        """The mean loss to the slice of the claims that reach it."""
        beneath, through = self.part.count * self.scales * self.part.survival.moment(self._ends, 1)
        losses, reaching = np.sum(through - beneath), np.sum(self.ending + self.passing)
        return losses / reaching if min(losses, reaching) > UNLIKELY else self.piece.width


def _log_chances(variance: float, rate: Floats, other_rate: Floats, others: int) -> Floats:
    """The log of P(m) / rate**m for a count, given that of other claims; by m and scale.

    The count is Poisson, or negative binomial if a gamma factor with this `variance` acts on both.
    """
    busiest = float(np.max(np.abs(rate)))
    if variance:
        busiest *= variance * special.gammainccinv(1 / variance, UNLIKELY)
    most = math.ceil(count_bound(busiest))
    _check_size(most * rate.size)
    counts = _counts(most)
    logs = -special.gammaln(counts + 1)
    if not variance:
        return logs - rate
    growth = np.log1p(variance * (others + counts))
    logs += np.cumsum(growth, axis=0) - growth
    none = -(1 / variance + others) * np.log1p(variance * rate / (1 + variance * other_rate))
    return logs + none - counts * np.log1p(variance * (rate + other_rate))


def _counts(size: int) -> Integers:
    return np.arange(size)[:, None, None]


def _check_size(numbers: int) -> None:
    if numbers > _MAX_TABLE:
        raise LatticeTooLargeError
