"""Put amounts on a lattice as the collective model puts claims there: keeping their mean."""

import math

import numpy as np
from scipy import fft

from cedant.core.checks import Floats
from cedant.core.engine.collective.transform import Spectrum
from cedant.core.engine.lattice import Complexes, Integers, Lattice, split

# A mass is shared among two points, or four if sharpened, by the weights of interpolation.
_LINEAR, _CUBIC = np.arange(2), np.arange(-1, 3)
_WEIGHTS = {each.size: np.linalg.inv(np.vander(each))[::-1].copy() for each in (_LINEAR, _CUBIC)}

SPARE_STEPS = 4
"""The last points of a tilted lattice feel the amounts that were cut down to its end.

Sharpening shares an amount among four points, so that many are left spare.
"""

SMOOTH = 1e-4
"""Sharpening overshoots at an atom by up to 1/16 of it, which for this mass is within tolerance."""

BENEATH_ZERO = 12
"""Sharpening puts a little mass beneath zero, and 16 times less at each further step.

After this many steps, 4e-15 of it is left.
"""


def lattice_for(high: float, reach: float = math.inf, for_tail: bool = False) -> Lattice:
    """A lattice from zero for amounts up to `high`, valid as far as `reach`; both in steps."""
    # Rounding adds a variance of at most the amount's own size in steps: allow 8 deviations of it.
    # The 16 is a margin. The 4 is above the 3 by which a lattice is padded, so it is then tilted.
    high = min(high + 8 * math.sqrt(high) + 16, 4 * (reach + 2 * SPARE_STEPS))
    return Lattice.covering(0, high, reach + SPARE_STEPS, for_tail=for_tail)


def point_transform(spectrum: Spectrum, amount: float) -> Complexes:
    """The transform of an `amount` that is certain."""
    if not amount:
        return np.ones(spectrum.lattice.size // 2 + 1, dtype=complex)
    points, weights = _shared(spectrum, np.array([amount]))
    return np.fft.rfft(np.bincount(points[0], weights[0], spectrum.lattice.size))


def masses_transform(spectrum: Spectrum, amounts: Floats, masses: Floats) -> Complexes:
    """The transform of `masses` at these `amounts`, along their last axis.

    Several rows of amounts give a first axis, with the transforms for each.
    """
    from scipy import sparse

    size, (points, weights) = spectrum.lattice.size, _shared(spectrum, amounts.T.ravel())
    rows, columns = np.atleast_2d(amounts).shape
    points = points.reshape(columns, rows, -1) + size * np.arange(rows)[:, None]
    starts = np.arange(0, points.size + 1, points[0].size)
    onto = sparse.csc_array((weights.ravel(), points.ravel(), starts), (rows * size, columns))
    rounded = (onto @ masses.reshape(-1, columns).T).reshape(rows, size, -1)
    return fft.rfft(rounded.swapaxes(1, 2)).reshape(*amounts.shape[:-1], *masses.shape[:-1], -1)


def masses_of(spectrum: Spectrum, transforms: Complexes) -> Floats:
    """The masses from zero, along the last axis. What sharpening put beneath it is moved up."""
    lattice, beneath = spectrum.lattice, BENEATH_ZERO * spectrum.sharpened
    steps = np.arange(-beneath, min(lattice.last + 1, lattice.size - beneath))
    masses = fft.irfft(transforms, lattice.size).take(steps, axis=-1) * np.exp(lattice.tilt * steps)
    masses[..., beneath] += masses[..., :beneath].sum(axis=-1)
    return masses[..., beneath:]


def _shared(spectrum: Spectrum, amounts: Floats) -> tuple[Integers, Floats]:
    """For each amount, the points of the circle around it and their tilted weights."""
    lattice, offsets = spectrum.lattice, _CUBIC if spectrum.sharpened else _LINEAR
    lower, share = split(np.minimum(amounts / spectrum.step, lattice.last + 1))
    # This is several times quicker than np.vander.
    powers = np.empty((offsets.size, share.size))
    powers[0] = np.exp(-lattice.tilt * lower)
    for power in range(1, offsets.size):
        np.multiply(powers[power - 1], share, out=powers[power])
    weights = powers.T @ (_WEIGHTS[offsets.size] * np.exp(-lattice.tilt * offsets))
    return (lower[:, None] + offsets) % lattice.size, weights
