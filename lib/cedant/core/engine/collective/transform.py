"""The transform of one part's claims on a lattice, at each of some scales."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cedant.core.checks import Floats
from cedant.core.engine.collective.part import Part
from cedant.core.engine.lattice import Complexes, Lattice, fft_for

# A transform beneath exp(-40), or 4e-18, has died away. Most do within a few hundred frequencies.
_DEAD = 40.0
# The third moment is kept in this many cells. Rounding in it grows with the cube of their number,
# and a claim that spans more is so large beside the step that two moments will do.
_CUBIC = 128


@dataclass(frozen=True)
class Spectrum:
    """The transforms of parts whose claims are shared between neighbouring multiples of `step`.

    Sharing keeps the mean and adds variance. A `sharpened` spectrum shares each claim among four
    points, by the weights of cubic interpolation, and so keeps three moments. Two of the weights
    are negative. That suits a smooth total only, but lets the step exceed the claims themselves.
    A claim of k + t steps gives the points from k - 1 to k + 2 these weights::

        -t (1-t) (2-t) / 6,   (1+t) (1-t) (2-t) / 2,   (1+t) t (2-t) / 2,   -(1+t) t (1-t) / 6
    """

    lattice: Lattice
    step: float
    sharpened: bool = False

    def total(self, part: Part, scales: Floats) -> Complexes:
        """The transform of all the part's claims, with a row for each of the `scales`."""
        return _compound(part, self.claim(self.tails(part, scales)))

    def weighted(self, part: Part, scales: Floats) -> Complexes:
        """`total`, with each outcome weighted by its number of steps."""
        tails = self.tails(part, scales)
        claim, masses = self.claim(tails), -np.diff(tails, append=0)
        slope = self._series(masses * np.arange(masses.shape[1]))
        slope += tails[:, :1] * (1 - self._difference)
        slope *= part.count / (1 - part.count * part.count_variance * claim)
        total = _compound(part, claim)
        return total * slope[:, : total.shape[1]]

    def tails(self, part: Part, scales: Floats) -> Floats:
        """One capped claim's chance of reaching each step; for step zero, that chance less one."""
        steps = math.ceil(min(part.cap / self.step * (1 - 1e-13), self.lattice.last + 1))
        amounts = np.minimum(np.arange(steps + 1.0) * self.step, part.cap) / scales[:, None]
        ratios = scales[:, None] / self.step
        moments = part.survival.moments(amounts, 3 if self.sharpened else 1)
        return self.tails_from(*(each * ratios**k for k, each in enumerate(moments, start=1)))

    @staticmethod
    def tails_from(*moments: Floats) -> Floats:
        """`tails` that keep the first one, two or three `moments` of min(X, k steps), in steps."""
        cells = [each[:, 1:] - each[:, :-1] for each in moments]
        k = np.arange(cells[0].shape[1], dtype=float)
        tails = np.zeros((len(cells[0]), k.size + 2))
        tails[:, 1:-1] = passing = cells[0]
        # The weights above as second and third differences (Bessel's form), averaged over a cell.
        if len(cells) > 1:
            second = ((2 * k + 1) * passing - cells[1]) / 4
            tails[:, :-2] += second
            tails[:, 2:] -= second
        if len(cells) > 2:
            k, (passing, squares, cubes) = k[:_CUBIC], (each[:, :_CUBIC] for each in cells)
            third = (cubes - (3 * k + 1.5) * squares + (3 * k * (k + 1) + 0.5) * passing) / 6
            tails[:, : k.size] += third
            tails[:, 1 : k.size + 1] -= 2 * third
            tails[:, 2 : k.size + 2] += third
        return tails

    def claim(self, tails: Floats) -> Complexes:
        """One claim's transform less one, from its `tails`.

        Summing by parts keeps the relative precision that a million claims will magnify.
        """
        series = self._series(tails)
        series *= self._difference
        return series

    @cached_property
    def frequencies(self) -> Floats:
        """The angular frequencies of the transform, for a unit of money."""
        size = self.lattice.size
        return 2 * np.pi / size / self.step * np.arange(size // 2 + 1, dtype=float)

    def _series(self, terms: Floats) -> Complexes:
        size, tilt = self.lattice.size, self.lattice.tilt
        if tilt:
            terms = terms * np.exp(-tilt * np.arange(terms.shape[1]))
        if terms.shape[1] > size:
            terms = np.pad(terms, ((0, 0), (0, -terms.shape[1] % size)))
            terms = terms.reshape(len(terms), -1, size).sum(axis=1)
        return fft_for(size, len(terms)).rfft(terms, size)

    @cached_property
    def _difference(self) -> Complexes:
        """1 - 1/z at each frequency."""
        # NumPy's complex expm1 takes four times as long as this.
        sines, tilt = np.sin(self.frequencies * (self.step / 2)), self.lattice.tilt
        difference = np.empty(sines.size, dtype=complex)
        difference.real = 2 * math.exp(tilt) * sines**2 - math.expm1(tilt)
        difference.imag = -math.exp(tilt) * np.sin(self.frequencies * self.step)
        return difference


def log_generating_function(claims: Complexes, count_variance: float) -> Complexes:
    """The log of a total's transform, given the expected count times `Spectrum.claim`.

    That is `claims` itself for a Poisson count, and ``-log(1 - v * claims) / v`` for one with a
    gamma factor of variance v.
    """
    if not count_variance:
        return claims
    # NumPy's complex log1p is slow, and loses the small arguments.
    real, imag = -count_variance * claims.real, -count_variance * claims.imag
    logs = np.empty_like(claims)
    logs.real = np.log1p(real * (2 + real) + imag**2) / (-2 * count_variance)
    logs.imag = np.arctan2(imag, 1 + real) / -count_variance
    return logs


def _compound(part: Part, claim: Complexes) -> Complexes:
    """The count's generating function at one plus `claim`, as far as it stays alive."""
    if variance := part.count_variance:
        scaled = part.count * variance * claim
        growth = scaled.real * (scaled.real - 2) + scaled.imag**2
        alive = growth < math.expm1(min(2 * _DEAD * variance, 700))
    else:
        alive = claim.real > -_DEAD / part.count
    band = np.nonzero(alive.any(axis=0))[0].max(initial=0) + 1
    logs = log_generating_function(part.count * claim[:, :band], variance)
    return np.exp(logs, out=np.zeros(logs.shape, complex), where=alive[:, :band])
