"""Risks that are multiplied in one at a time, because the power series cannot take them.

There are two ways to multiply them, and `model` takes whichever is less work. `Risks.transform`
works at chosen frequencies, which suits many risks, since they leave few frequencies that matter.
`add_up` convolves the laws of `Risks.groups`, which suits few risks or rare claims.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import fft

from cedant.core.checks import Floats
from cedant.core.engine.lattice import (
    MAX_POINTS,
    Complexes,
    Integers,
    Lattice,
    LatticeTooLargeError,
    split,
)
from cedant.core.moments import Moments

# A tail this thin is lost in the rounding of a probability near 1.
_NEGLIGIBLE = 1e-16
# Chosen by timing: this many complex numbers stay in the processor's cache.
_BATCH = 2**15
# A group has at most this many outcomes, which sort in milliseconds. With many risks the groups
# are smaller, so that all of them together have about the second number or fewer.
_LARGEST_GROUP, _LISTED = 2**16, 2**21
# Chosen by timing: up to this length a plain convolution beats three transforms.
_SHORT_STRIP = 128


class Claims(NamedTuple):
    """Amounts, and the mean and variance of the number of claims of each."""

    amounts: Floats
    rates: Floats
    variances: Floats


class Outcomes(NamedTuple):
    """What some risks may cost together, with the least amount first, and the chance of each."""

    amounts: Floats
    masses: Floats


class Strip(NamedTuple):
    """Masses on consecutive lattice points, from point `first`."""

    first: int
    masses: Floats


@dataclass(frozen=True, eq=False)
class Risks:
    """Row i stands for ``count[i]`` risks, each of which claims at most one of ``amounts[i]``.

    ``chances[i]`` has the chance of each. A row with several amounts has a count of 1.
    """

    amounts: Floats
    chances: Floats
    count: Floats

    @classmethod
    def of_lives(cls, amounts: Floats, q: Floats, count: Floats) -> Self:
        """Lives with one amount each. All the claims that are certain make one row."""
        certain, uncertain = float(amounts @ (count * (q == 1))), (q > 0) & (q < 1)
        rows = np.stack([amounts, q, count])[:, uncertain]
        if certain:
            rows = np.column_stack([rows, [certain, 1, 1]])
        return cls(rows[0, :, None], rows[1, :, None], rows[2])

    def __len__(self) -> int:
        return self.count.size

    @cached_property
    def no_claim(self) -> Floats:
        """Each row's chance of claiming none of its amounts."""
        return np.maximum(1 - self.chances.sum(axis=1), 0)

    @cached_property
    def moments(self) -> Moments:
        """The moments of the total."""
        return Moments(*(float(self.count @ each) for each in self._cumulants))

    @cached_property
    def support(self) -> tuple[float, float]:
        """The least and the greatest total."""
        return float(self.count @ self._least), float(self.count @ self._most)

    @property
    def chance_of_least(self) -> float:
        """The chance that every risk costs the least that it can."""
        cheapest = (self.chances * (self.amounts == self._least[:, None])).sum(axis=1)
        return float(np.prod((cheapest + self.no_claim) ** self.count))

    def claims(self) -> Claims:
        """Each amount that can be claimed, with the mean and variance of its number of claims.

        For a risk with several amounts the variance is understated, which is the safe side.
        """
        rates = self.count[:, None] * self.chances
        possible = (rates > 0) & (self.amounts > 0)
        variances = rates * self.no_claim[:, None]
        return Claims(self.amounts[possible], rates[possible], variances[possible])

    def like_poisson(self) -> tuple[Floats, Floats]:
        """Amounts and rates of Poisson claims whose upper tail bounds both tails of these risks.

        This is Bennett's inequality: the claims match each risk's range and its variance.
        """
        ranges, variances = self._most - self._least, self._cumulants[1]
        varies = ranges > 0
        return ranges[varies], (self.count * variances)[varies] / ranges[varies] ** 2

    def decay(self, lattice: Lattice, step: float) -> Floats:
        r"""At each frequency, a number that minus the log of the transform's modulus exceeds.

        For one life :math:`|1 - q + qz|^2 = 1 - 2q(1 - q)(1 - \mathrm{Re}\,z)`, and
        :math:`\log(1 - x) \le -x`.
        """
        positions, chances = self._shared(step)
        weights = chances * (self.count * self.no_claim)[:, None]
        waves = lattice.transform(positions.ravel(), weights.ravel()).real
        return waves[0] - waves

    def transform(self, lattice: Lattice, step: float, frequencies: Integers) -> Complexes:
        """The product of every risk's transform, at only these of the lattice's frequencies."""
        positions, chances = self._shared(step)
        chances *= np.exp(-lattice.tilt * positions)
        product, batch = np.ones(frequencies.size, complex), _BATCH // frequencies.size + 1
        for first in range(0, len(self), batch):
            rows = slice(first, first + batch)
            # Neighbouring rows are alike in size, so they need few powers of z between them.
            points, point = np.unique(positions[rows], return_inverse=True)
            turns = np.outer(points % lattice.size, frequencies) % lattice.size / lattice.size
            powers = np.exp(-2j * np.pi * turns).view(float)[point.reshape(-1, chances.shape[1])]
            factors = np.einsum("ro,rof->rf", chances[rows], powers).view(complex)
            factors += self.no_claim[rows, None]
            several = np.flatnonzero(self.count[rows] > 1)
            factors[several] **= self.count[rows][several, None]
            product *= factors.prod(axis=0)
        return product

    @cached_property
    def groups(self) -> list[Outcomes]:
        """The risks in a few groups, each with all its outcomes listed.

        A group's total is shared between lattice points once, however many claims it holds.
        """
        if self.amounts.shape[1] > 1:
            laws = list(map(_one_risk, self.amounts, self.chances, self.no_claim))
        else:
            kinds, kind = np.unique(self.amounts + 1j * self.chances, return_inverse=True)
            lives = np.bincount(kind.ravel(), self.count)
            laws = list(map(_binomial, kinds.real, kinds.imag, lives))
        groups = laws[:1]
        most = min(_LARGEST_GROUP, _LISTED // (len(laws) + 1))
        for law in laws[1:]:
            if groups[-1].masses.size * law.masses.size > most:
                groups.append(law)
            else:
                amounts = np.add.outer(groups[-1].amounts, law.amounts).ravel()
                groups[-1] = Outcomes(amounts, np.outer(groups[-1].masses, law.masses).ravel())
        return groups

    def _shared(self, step: float) -> tuple[Integers, Floats]:
        """The lattice points either side of each amount, and chances that keep its mean."""
        lower, up = split(self.amounts / step)
        return np.hstack([lower, lower + 1]), np.hstack([1 - up, up]) * np.tile(self.chances, 2)

    @cached_property
    def _cumulants(self) -> list[Floats]:
        mean = (self.amounts * self.chances).sum(axis=1)
        gaps = self.amounts - mean[:, None]
        squares, square_of_none = self.chances * gaps * gaps, self.no_claim * mean * mean
        third = (squares * gaps).sum(axis=1) - square_of_none * mean
        return [mean, squares.sum(axis=1) + square_of_none, third]

    @cached_property
    def _least(self) -> Floats:
        cheapest = self.amounts.min(axis=1, where=self.chances > 0, initial=np.inf)
        return np.where(self.no_claim > 0, 0, cheapest)

    @cached_property
    def _most(self) -> Floats:
        return self.amounts.max(axis=1, where=self.chances > 0, initial=0)


def bernoulli_cumulants(q: Floats, order: int) -> Iterator[Floats]:
    """The cumulants of a claim of 1 with chance `q`, from the first to `order` (2, 3 or 4)."""
    yield q
    variance = q * (1 - q)
    yield variance
    if order >= 3:
        yield variance * (1 - 2 * q)
    if order >= 4:
        yield variance * (1 - 6 * variance)


def on_lattice(group: Outcomes, step: float, last: float) -> Strip:
    """The group's law up to point `last`, each total shared between its two neighbours."""
    lower, up = split(group.amounts / step)
    first = int(lower[0])
    wanted = lower <= max(last, first)
    index, masses, up = lower[wanted] - first, group.masses[wanted], up[wanted]
    if index.max() >= MAX_POINTS:
        raise LatticeTooLargeError
    shared = np.bincount(np.append(index, index + 1), np.append(masses * (1 - up), masses * up))
    return Strip(first, np.asarray(shared, float))


def add_up(strips: Sequence[Strip], last: float) -> Strip:
    """The law of the sum up to point `last`. Halving keeps the long convolutions few."""
    if len(strips) == 1:
        return strips[0]
    middle = len(strips) // 2
    left, right = add_up(strips[:middle], last), add_up(strips[middle:], last)
    first = left.first + right.first
    masses = _convolve(left.masses, right.masses)
    masses = masses[: int(min(masses.size, max(last - first + 1, 1)))]
    start = int(np.argmax(np.cumsum(masses) > _NEGLIGIBLE))
    end = masses.size - int(np.argmax(np.cumsum(masses[::-1]) > _NEGLIGIBLE))
    return Strip(first + start, masses[start : max(end, start + 1)])


def _convolve(left: Floats, right: Floats) -> Floats:
    size = left.size + right.size - 1
    if size > MAX_POINTS:
        raise LatticeTooLargeError
    if min(left.size, right.size) <= _SHORT_STRIP:
        return np.convolve(left, right)
    padded = fft.next_fast_len(size, real=True)
    return fft.irfft(fft.rfft(left, padded) * fft.rfft(right, padded), padded)[:size]


def _one_risk(amounts: Floats, chances: Floats, no_claim: float) -> Outcomes:
    amounts, masses = np.append(0, amounts), np.append(no_claim, chances)
    costs, outcome = np.unique(amounts[masses > 0], return_inverse=True)
    return Outcomes(costs, np.bincount(outcome, masses[masses > 0]).astype(float))


def _binomial(amount: float, q: float, lives: float) -> Outcomes:
    if q == 1:
        return Outcomes(np.array([lives * amount]), np.ones(1))
    if lives == 1:
        return Outcomes(np.array([0, amount]), np.array([1 - q, q]))
    from scipy.stats import binom  # slow to import, and most portfolios never get here

    # By Bernstein's inequality, the chance of straying further than this is under exp(-37).
    reach = 9 * math.sqrt(lives * q * (1 - q)) + 25
    deaths = np.arange(max(math.floor(lives * q - reach), 0), min(lives * q + reach, lives) + 1)
    return Outcomes(deaths * amount, binom.pmf(deaths, lives, q))
