"""A smoothing kernel that removes fine detail and leaves the rest as it was.

It is the normal density times the polynomial that makes its moments from the 1st to the 15th
vanish: a Gaussian-based kernel of order 16. Its transform at frequency v is the regularised
gamma function Q(8, (width * v)**2 / 2), which is within 1e-5 of one up to 1.4 / width, and
within 1e-4 of zero from 6.8 / width. Both are analytic, and may be given complex arguments.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import hermite_e, polynomial
from numpy.typing import NDArray

from cedant.core.checks import Floats
from cedant.core.engine.lattice import Complexes

# Half the order. A higher one would cut off more sharply, but reach further.
_TERMS = 8
_FACTORIALS = np.array([math.factorial(k) for k in range(_TERMS)], dtype=float)

KERNEL_REACH = 9
"""This many widths from its centre, the kernel is beneath 1e-10 of its peak."""

# At a width of this many steps, the kernel's transform is 1e-15 at a lattice's highest frequency.
_FILTER_STEPS = 3.3
FILTER_REACH = math.ceil(KERNEL_REACH * _FILTER_STEPS)
"""The steps by which `cell_filter` spreads an amount on either side."""


def kernel(gaps: NDArray[Any], width: float, sigma: float = 0.0) -> NDArray[Any]:
    """The kernel of this `width`, convolved with a normal density of this `sigma`."""
    variance = width**2 + sigma**2
    squares = np.minimum(gaps**2 / variance, 200)
    values = polynomial.polyval(squares, _factor(width**2 / variance))
    return values * np.exp(-squares / 2) / math.sqrt(2 * math.pi * variance)


def damping(frequencies: NDArray[Any]) -> NDArray[Any]:
    """The transform of the kernel of width one."""
    halves = np.minimum(frequencies**2 / 2, 200)
    return polynomial.polyval(halves, 1 / _FACTORIALS) * np.exp(-halves)


def cell_filter(exponents: Complexes) -> Complexes:
    """What turns the mean of ``exp(-exponent * steps)`` into the transform of a lattice's cells."""
    return damping(_FILTER_STEPS * 1j * exponents) * np.sinc(1j * exponents / math.tau)


@lru_cache(maxsize=64)
def _factor(share: float) -> Floats:
    """The polynomial in the squared score, when the kernel has this `share` of the variance."""
    series = np.zeros(2 * _TERMS - 1)
    series[::2] = (-share / 2) ** np.arange(_TERMS) / _FACTORIALS
    return series @ _even_powers()


@lru_cache(maxsize=1)
def _even_powers() -> Floats:
    """The coefficients of the even powers in each Hermite polynomial."""
    powers = [hermite_e.herme2poly(row)[::2] for row in np.eye(2 * _TERMS - 1)]
    return np.array([np.pad(row, (0, _TERMS - row.size)) for row in powers])
