"""The transform of the company's claims on a lattice.

Given the shared factors the lines are independent, so their transforms multiply. Each line's
is computed once for every scale on its grid, and each value of the factors reweights those.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from cedant.core.checks import Floats
from cedant.core.engine.collective._scales import Weights
from cedant.core.engine.collective.part import Part
from cedant.core.engine.lattice import Complexes, Lattice, LatticeTooLargeError

# A transform beneath exp(-40) has died away. Most do so within a few hundred frequencies.
_DEAD = 40.0
_BATCH = 2**17
_MAX_WORK = 2**25
_MAX_STORED = 2**24
_MAX_PRODUCTS = 2**33

Conditional = Callable[[Part, Floats], Complexes]
"""A part's transform at each of some scales, cut short where it has died away."""


@dataclass(frozen=True)
class Spectrum:
    """The transforms of parts whose claims are shared between neighbouring multiples of `step`.

    Sharing keeps the mean and adds variance. A `sharpened` spectrum takes it out again, cell by
    cell. That suits a smooth total only, but lets the step exceed the claims themselves.
    """

    lattice: Lattice
    step: float
    sharpened: bool = False

    def total(self, part: Part, scales: Floats) -> Complexes:
        """The transform of all the part's claims."""
        return _compound(part, self._claim(self.tails(part, scales)))

    def atoms(self, part: Part, scales: Floats) -> Complexes:
        """The transform of the years in which every claim is zero or at the cap."""
        at_cap = part.survival(part.cap / scales * (1 - 1e-13))[:, None]
        steps = part.cap / self.step
        if not math.isclose(steps, round(steps), rel_tol=1e-12) or steps > self.lattice.last:
            at_cap, steps = 0 * at_cap, 0
        claim = at_cap * np.exp(round(steps) * self._log_z) - part.positive_share
        return _compound(part, np.asarray(claim, dtype=complex))

    def weighted(self, part: Part, scales: Floats) -> Complexes:
        """`total`, with each outcome weighted by its number of steps."""
        tails = self.tails(part, scales)
        claim, masses = self._claim(tails), -np.diff(tails, append=0)
        slope = self._series(masses * np.arange(masses.shape[1]))
        slope += tails[:, :1] * np.exp(-self._log_z)
        slope *= part.count / (1 - part.count * part.count_variance * claim)
        total = _compound(part, claim)
        return total * slope[:, : total.shape[1]]

    def tails(self, part: Part, scales: Floats) -> Floats:
        """One claim's chance of reaching each step; for step zero, that chance less one."""
        steps = math.ceil(min(part.cap / self.step * (1 - 1e-13), self.lattice.last + 1))
        amounts = np.minimum(np.arange(steps + 1) * self.step, part.cap) / scales[:, None]
        ratios = scales[:, None] / self.step
        tails = np.zeros((scales.size, steps + 2))
        tails[:, 1:-1] = passing = np.diff(part.survival.moment(amounts, 1)) * ratios
        if self.sharpened:
            squares = np.diff(part.survival.moment(amounts, 2)) * ratios**2
            added_variance = passing * (2 * np.arange(steps) + 1) - squares
            tails[:, :-2] += added_variance / 4
            tails[:, 2:] -= added_variance / 4
        return tails

    def _claim(self, tails: Floats) -> Complexes:
        """One claim's transform less one.

        Summing by parts keeps the relative precision that a million claims will magnify.
        """
        series = self._series(tails)
        series *= self._difference
        return series

    def _series(self, terms: Floats) -> Complexes:
        size, tilt = self.lattice.size, self.lattice.tilt
        if tilt:
            terms = terms * np.exp(-tilt * np.arange(terms.shape[1]))
        if terms.shape[1] > size:
            terms = np.pad(terms, ((0, 0), (0, -terms.shape[1] % size)))
            terms = terms.reshape(len(terms), -1, size).sum(axis=1)
        return fft.rfft(terms, size)

    @cached_property
    def _log_z(self) -> Complexes:
        size = self.lattice.size
        return -self.lattice.tilt - 2j * np.pi / size * np.arange(size // 2 + 1)

    @cached_property
    def _difference(self) -> Complexes:
        """1 - 1/z at each frequency."""
        # NumPy's complex expm1 takes twice as long as these two sines.
        angles, tilt = -self._log_z.imag, self.lattice.tilt
        turned = 2 * np.sin(angles / 2) ** 2 - 1j * np.sin(angles)
        return math.exp(tilt) * turned - math.expm1(tilt)


def mixed(
    lattice: Lattice,
    parts: Sequence[Part],
    conditionals: Sequence[Conditional],
    grids: Sequence[tuple[Floats, Weights]],
    chances: Floats,
) -> Complexes:
    """The total's transform, given each part's scales and the chance of each row of weights."""
    if sum(scales.size for scales, _ in grids) * lattice.size > _MAX_WORK * (1 + len(parts)) / 2:
        raise LatticeTooLargeError
    band, rows = lattice.size // 2 + 1, max(_BATCH // lattice.size, 1)
    factors = []
    for part, conditional, (scales, weights) in zip(parts, conditionals, grids, strict=True):
        batches = (
            (slice(first, first + rows), conditional(part, scales[first : first + rows])[:, :band])
            for first in range(0, scales.size, rows)
        )
        if weights.shape[0] == 1:
            transforms = _summed(weights[0], batches, band)
            weights = np.ones((chances.size, 1))
        else:
            transforms = _stacked(batch for _, batch in batches)
        band = transforms.shape[1]
        factors.append((weights, transforms))
    return _average_product(factors, chances, band)


def _compound(part: Part, claim: Complexes) -> Complexes:
    """The count's generating function at one plus `claim`, as far as it stays alive."""
    count, spread = part.count, part.count_variance
    if spread:
        claim = -count * spread * claim
        # NumPy's complex log1p is slow, and loses the small arguments.
        decay = np.log1p(claim.real * (2 + claim.real) + claim.imag**2) / (2 * spread)
    else:
        decay = -count * claim.real
    alive = decay < _DEAD
    if part.washes_out:
        # Nothing counts beyond the first frequency that has died away.
        ends = np.where(alive.all(axis=1), alive.shape[1], alive.argmin(axis=1))
        alive = np.arange(ends.max(initial=1)) < ends[:, None]
    band = np.flatnonzero(alive.any(axis=0)).max(initial=0) + 1
    claim = claim[:, :band]
    exponent = np.empty_like(claim)
    exponent.real = -decay[:, :band]
    exponent.imag = (
        -np.arctan2(claim.imag, 1 + claim.real) / spread if spread else count * claim.imag
    )
    return np.exp(exponent, out=np.zeros_like(exponent), where=alive[:, :band])


def _summed(weights: Floats, batches: Iterable[tuple[slice, Complexes]], band: int) -> Complexes:
    total, alive = np.zeros(band, dtype=complex), 1
    for rows, batch in batches:
        total[: batch.shape[1]] += weights[rows] @ batch
        alive = max(alive, batch.shape[1])
    return total[None, :alive]


def _stacked(batches: Iterable[Complexes]) -> Complexes:
    """The rows of all the batches, padded with zeros to the longest."""
    kept, stored = [], 0
    for batch in batches:
        kept.append(batch)
        stored += batch.size
        if stored > _MAX_STORED:
            raise LatticeTooLargeError
    band = max(batch.shape[1] for batch in kept)
    if len(kept) == 1:
        return kept[0]
    return np.vstack([np.pad(batch, ((0, 0), (0, band - batch.shape[1]))) for batch in kept])


def _average_product(
    factors: Sequence[tuple[Weights, Complexes]], chances: Floats, band: int
) -> Complexes:
    if band * sum(weights.size for weights, _ in factors) > _MAX_PRODUCTS:
        raise LatticeTooLargeError
    # Real weights on real and imaginary parts take half the work of a complex product.
    pairs = [
        (weights, np.ascontiguousarray(each[:, :band]).view(float)) for weights, each in factors
    ]
    total, rows = np.zeros(band, dtype=complex), max(_BATCH // band, 1)
    for first in range(0, chances.size, rows):
        some = slice(first, first + rows)
        total += chances[some] @ math.prod((w[some] @ each).view(complex) for w, each in pairs)
    return total
