"""Put amounts on a lattice as the collective model puts claims: keeping their mean."""

from typing import Any

import numpy as np

from cedant.core.checks import Floats
from cedant.core.engine.collective.transform import Spectrum
from cedant.core.engine.lattice import Complexes, Integers, split

# Sharing a mass between two points adds a variance v, and v times these weights take it out.
_NEIGHBOURS, _SHARPENING = np.arange(-1, 3), np.array([-1, 1, 1, -1]) / 4


claim = getattr(Spectrum, "claim", None) or getattr(Spectrum, "_claim")  # noqa: B009


def tails_from(means: Floats, squares: Floats | None) -> Floats:
    """The chance of reaching each step, from the limited moments there."""
    tails = np.zeros((len(means), means.shape[1] + 1))
    tails[:, 1:-1] = passing = np.diff(means)
    if squares is not None:
        added_variance = passing * np.arange(1, 2 * passing.shape[1], 2) - np.diff(squares)
        tails[:, :-2] += added_variance / 4
        tails[:, 2:] -= added_variance / 4
    return tails


def point_transform(spectrum: Spectrum, amount: float) -> Complexes:
    """The transform of an amount that is certain."""
    points, weights = _shared(spectrum, np.array([amount]))
    return spectrum.lattice.transform(points[0], weights[0])


def rounding_matrix(spectrum: Spectrum, amounts: Floats) -> Any:
    """The sparse matrix that takes masses at these `amounts` to the lattice, and tilts them."""
    from scipy import sparse

    size, (points, weights) = spectrum.lattice.size, _shared(spectrum, amounts)
    weights *= np.exp(-spectrum.lattice.tilt * points)
    starts = np.arange(amounts.size + 1) * points.shape[1]
    return sparse.csr_array((weights.ravel(), points.ravel() % size, starts), (amounts.size, size))


def _shared(spectrum: Spectrum, amounts: Floats) -> tuple[Integers, Floats]:
    """For each amount, the points around it and their weights."""
    lower, share = split(np.minimum(amounts / spectrum.step, spectrum.lattice.last + 1))
    weights = np.column_stack([1 - share, share])
    if not spectrum.sharpened:
        return lower[:, None] + _NEIGHBOURS[1:3], weights
    sharpened = np.outer(share * (1 - share), _SHARPENING)
    sharpened[:, 1:3] += weights
    return lower[:, None] + _NEIGHBOURS, sharpened
