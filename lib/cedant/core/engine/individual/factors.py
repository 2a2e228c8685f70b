"""The direct route: multiply out the laws of risks that the power series cannot take."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from cedant.core.checks import Floats
from cedant.core.curve import Curve
from cedant.core.engine._lattice import MAX_POINTS, LatticeTooLargeError, split

_NEGLIGIBLE = 1e-16


class Factor(NamedTuple):
    """One independent risk: what it may cost, in increasing order, and the chance of each."""

    amounts: Floats
    masses: Floats


class Strip(NamedTuple):
    """Masses on consecutive lattice points, from point `first`."""

    first: int
    masses: Floats


def binomial_factors(amounts: Floats, q: Floats, count: Floats) -> list[Factor]:
    """A factor for each set of like lives, and one for all the claims that are certain."""
    certain = float(amounts @ (count * (q == 1)))
    factors = [Factor(np.array([certain]), np.ones(1))] if certain else []
    at_risk = (amounts > 0) & (q > 0) & (q < 1)
    kinds, kind = np.unique(amounts[at_risk] + 1j * q[at_risk], return_inverse=True)
    lives = np.bincount(kind, count[at_risk])
    return factors + [_binomial(k.real, k.imag, n) for k, n in zip(kinds, lives, strict=True)]


def enumerate_outcomes(factors: Sequence[Factor]) -> Curve:
    """The law of the total, from every combination of outcomes."""
    amounts, masses = np.zeros(1), np.ones(1)
    for factor in factors:
        amounts = np.add.outer(amounts, factor.amounts).ravel()
        masses = np.outer(masses, factor.masses).ravel()
    return Curve.from_outcomes(amounts, masses)


def on_lattice(factor: Factor, step: float, last: float) -> Strip:
    """The factor up to point `last`, each amount shared between its two neighbours."""
    lower, up = split(factor.amounts / step)
    first = int(lower[0])
    wanted = lower <= max(last, first)
    index, masses, up = lower[wanted] - first, factor.masses[wanted], up[wanted]
    size = int(index[-1]) + 2
    if size > MAX_POINTS:
        raise LatticeTooLargeError
    shared = np.bincount(index, masses * (1 - up), size) + np.bincount(index + 1, masses * up, size)
    return Strip(first, shared[: size if up[-1] else size - 1].astype(float))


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
    if min(left.size, right.size) <= 128:
        return np.convolve(left, right)
    padded = fft.next_fast_len(size, real=True)
    return fft.irfft(fft.rfft(left, padded) * fft.rfft(right, padded), padded)[:size]


def _binomial(amount: float, q: float, lives: float) -> Factor:
    if lives == 1:
        return Factor(np.array([0, amount]), np.array([1 - q, q]))
    from scipy.stats import binom  # slow to import, and most portfolios never get here

    reach = 9 * math.sqrt(lives * q * (1 - q)) + 25
    deaths = np.arange(max(math.floor(lives * q - reach), 0), min(lives * q + reach, lives) + 1)
    return Factor(deaths * amount, binom.pmf(deaths, lives, q))
