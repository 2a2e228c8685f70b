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
"""The last points of a tilted lattice feel the amounts that were cut down to its end."""

BENEATH_ZERO = 12
"""Sharpening puts a little mass beneath zero, and 16 times less at each further step."""


def lattice_for(high: float, reach: float = math.inf, for_tail: bool = False) -> Lattice:
    """A lattice from zero for amounts up to `high`, valid as far as `reach`; both in steps."""
    # Rounding adds a variance of at most the amount's own size in steps: allow 8 deviations of it.
    high = min(high + 8 * math.sqrt(high) + 16, 4 * (reach + 2 * SPARE_STEPS))
    return Lattice.covering(0, high, reach + SPARE_STEPS, for_tail=for_tail)


def point_transform(spectrum: Spectrum, amount: float) -> Complexes:
    """The transform of an `amount` that is certain."""
    if not amount:
        return np.ones(spectrum.lattice.size // 2 + 1, dtype=complex)
    points, weights = _shared(spectrum, np.array([amount]))
    return spectrum.lattice.transform(points[0], weights[0])


def masses_transform(spectrum: Spectrum, amounts: Floats, masses: Floats) -> Complexes:
    """The transform of `masses` at these `amounts`, along their last axis.

    Several rows of amounts give a first axis, with the transforms for each.
    """
    from scipy import sparse

    size, (points, weights) = spectrum.lattice.size, _shared(spectrum, amounts.T.ravel())
    if spectrum.lattice.tilt:
        weights *= np.exp(-spectrum.lattice.tilt * points)
    rows, columns = np.atleast_2d(amounts).shape
    points = points.reshape(columns, rows, -1) % size + size * np.arange(rows)[:, None]
    starts = np.arange(0, points.size + 1, points[0].size)
    onto = sparse.csc_array((weights.ravel(), points.ravel(), starts), (rows * size, columns))
    rounded = (onto @ masses.reshape(-1, columns).T).reshape(rows, size, -1)
    return fft.rfft(rounded.swapaxes(1, 2)).reshape(*amounts.shape[:-1], *masses.shape[:-1], -1)


def masses_of(lattice: Lattice, transforms: Complexes) -> Floats:
    """`Lattice.invert` along the last axis, for a lattice that starts at zero."""
    steps = np.arange(lattice.last + 1)
    return fft.irfft(transforms, lattice.size)[..., : steps.size] * np.exp(lattice.tilt * steps)


def mass_beneath_zero(lattice: Lattice, transforms: Complexes) -> Floats:
    """What sharpening has put at the far end of a tilted lattice's circle."""
    steps = np.arange(-BENEATH_ZERO, 0)
    return fft.irfft(transforms, lattice.size)[..., steps] @ np.exp(lattice.tilt * steps)


def _shared(spectrum: Spectrum, amounts: Floats) -> tuple[Integers, Floats]:
    """For each amount, the points around it and their weights."""
    lower, share = split(np.minimum(amounts / spectrum.step, spectrum.lattice.last + 1))
    points = _CUBIC if spectrum.sharpened else _LINEAR
    # This is several times quicker than np.vander.
    powers = np.ones((points.size, share.size))
    for power in range(1, points.size):
        powers[power] = powers[power - 1] * share
    return lower[:, None] + points, powers.T @ _WEIGHTS[points.size]
