"""A rule for the integral over an interval of terms exp(-i f x), at every frequency f > 0 at once.

Beneath the real axis such a term dies away, the sooner the faster it oscillates. So the path dips
beneath the axis, and its nodes crowd towards each end, where the fastest terms are still alive.
This is the tanh rule on a line parallel to the real axis, with a straight middle.
"""

import math

import numpy as np
from scipy import special

from cedant.core.checks import Floats
from cedant.core.engine.lattice import Complexes

# An error in a slow term reaches the furthest tail, and a tilted lattice magnifies it by up to
# exp(9). Against exact sums, holding it to exp(-28) left 1e-9 there, and exp(-32) left 3e-11.
_EXPONENT = 35
# The nodes are followed to within exp(-32), or 1e-14, of each end.
_DEPTH = 32


def path(
    ends: Floats, nearest: Floats, spacing: float, damped: float
) -> tuple[Complexes, Complexes]:
    """The nodes from one of the `ends` to the other, and the length that each stands for.

    The nodes are `spacing` apart in the middle, and crowd geometrically to within `nearest` of
    each end. The rule errs by exp(-damped) in a term that oscillates, and far less in any other.
    """
    step = 2 * math.pi**2 / (_EXPONENT + damped)
    unit = spacing / step
    length = (ends[1] - ends[0]) / unit
    u = np.arange(-_DEPTH, length + _DEPTH, step) - 1j * damped * step / math.tau
    rise, fall = _softplus(u), _softplus(u - length)
    logs = ends[0] + unit * (rise - fall)
    lengths = spacing * (np.exp(u - rise) - np.exp(u - length - fall))
    # The nodes nearest each end are merged into one.
    first, last = (np.count_nonzero(np.abs(logs - ends[i]) < nearest[i]) for i in (0, 1))
    starts = np.append(0, np.arange(first, u.size - last + 1))
    merged = np.add.reduceat(lengths, starts)
    return (np.add.reduceat(logs * lengths, starts) / merged).astype(complex), merged


def _softplus(u: Complexes) -> Complexes:
    """log(1 + exp(u)), without overflow."""
    positive = u.real > 0
    return u * positive + special.log1p(np.exp(np.where(positive, -u, u)))
