"""How far a part's scale can move before its law looks different, which sets the quadrature.

Each width is in the log of the scale, and is given as the standard deviation of a normal bump
that would need nodes as close together.
"""

import math
from typing import NamedTuple

import numpy as np

from cedant.core.engine.collective.part import Part
from cedant.core.engine.collective.transform import Spectrum

_WIDEST = 0.5


class Total(NamedTuple):
    """The company's usual claims at one scale, and the weight of its years with few claims."""

    mean: float
    noise: float
    sparseness: float


def finest(part: Part, tolerance: float) -> float:
    """The width that brings a jump in the density within the `tolerance`."""
    return math.sqrt(tolerance * part.sigma / 2)


def staircase(part: Part, tolerance: float) -> float:
    """The error that even the finest grid of scales may leave around claims of fixed amounts."""
    return 2 * finest(part, tolerance) * math.sqrt(part.survival.largest_atom)


def of_sum(part: Part, spectrum: Spectrum) -> float:
    """The spread of the year's total, with the blur that the lattice adds to it."""
    mean, spread = part.body
    steps = mean * part.scale(3) / spectrum.step
    if spectrum.sharpened:
        # Sharpening still damps the transform, by the fourth power of the frequency.
        blur = 2.5 * min(steps / 8, part.count / 60) ** 0.25 / steps
    else:
        blur = 0.8 * math.sqrt(min(steps, part.count / 6)) / steps
    spread = min(math.hypot(spread, blur), _WIDEST)
    if part.washes_out:
        return spread
    # Claims of like size leave a lump for each number of them.
    width = part.survival.log_width
    return min(spread, max(width / math.sqrt(1 + part.count), width**2 / 2))


def of_corners(part: Part, step: float, tolerance: float, total: Total) -> float:
    """The width that suits the severity's atoms and the jumps in its density.

    A corner costs an error in the square of the spacing. It shows in the total where it crosses
    the cap, and in the years with too few other claims to round it off.
    """
    corners, masses = part.survival.corners
    beneath = corners[corners * part.scale(-5) < part.cap]
    if not beneath.size:
        return math.inf
    sharp = finest(part, tolerance)
    exposed = min(total.noise / 2 / beneath[-1], sharp / math.sqrt(total.sparseness + 1e-12))
    crossing = masses[: beneath.size][beneath * part.scale(5) > part.cap]
    bend = float(np.linalg.norm(crossing)) * part.count * part.cap / total.mean
    at_cap = math.sqrt(4 * tolerance * min(part.sigma, part.body[1]) / bend) if bend else math.inf
    # The lattice blurs what is finer than its step. Only among few claims does the largest tell.
    telling = (
        beneath[-1] if part.count < 10 else np.average(beneath, weights=masses[: beneath.size])
    )
    return max(min(max(exposed, step / telling / 4), at_cap), sharp)
