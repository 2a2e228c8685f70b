"""One part with no scale, beneath each of many caps at once.

A smooth total needs only a few hundred points, so nearly all of a quantile's time goes on setting
them up. Here the caps are the rows of one lattice, and share that work.
"""

import math

import numpy as np

from cedant.core.checks import Floats
from cedant.core.engine import solver
from cedant.core.engine.collective.model import CollectiveModel
from cedant.core.engine.collective.part import Part
from cedant.core.engine.collective.transform import Spectrum, _compound
from cedant.core.engine.lattice import LatticeTooLargeError

# Over all the rows. It bears on speed alone: long transforms have little setting up to share.
_MAX_POINTS = 2**18


def moments(part: Part, caps: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """For each of the finite `caps`: the total's first three cumulants, and the mean ceded."""
    first, second, third = (part.count * each for each in part.survival.moments(caps, 3))
    spread, ceded = part.count_variance, np.maximum(part.count * part.survival.mean - first, 0)
    third = third + 3 * spread * first * second + 2 * spread**2 * first**3
    return first, second + spread * first**2, third, ceded


def quantiles(part: Part, caps: Floats, level: float, tolerance: float) -> solver.Settled | None:
    """The quantile beneath each of some increasing `caps`, or None if they must be taken singly.

    The `tolerance` is relative to the distance from the mean, as in `solver.quantiles`.
    """
    if part.sigma or part.is_empty or level < 0.5 or not 0 < caps[0] < caps[-1] < math.inf:
        return None
    # The total is least smooth beneath the lowest cap, which therefore sets the step.
    model = CollectiveModel([part.with_cap(float(caps[0]))], tolerance, level, level)
    if model.has_few_claims or model.parts[0].gathers_at_cap or model.divisor:
        return None
    first_step = model.first_step(2 * model.likely_limit)
    model.high *= caps[-1] / caps[0]  # no claim grows by more than its cap does
    limit = model.likely_limit + min(part.survival.exceeded((1 - level) / part.count), caps[-1])
    at_caps, rows = part.survival.moments(caps[:, None], 3), np.arange(caps.size)

    def read(_: CollectiveModel, step: float) -> solver.Readout:
        nonlocal limit
        while True:
            spectrum = model.spectrum(step, limit)
            if not spectrum.sharpened or caps.size * spectrum.lattice.size > _MAX_POINTS:
                raise LatticeTooLargeError
            masses = _masses(spectrum, part, caps, at_caps)
            if (upto := masses.cumsum(axis=1))[:, -3].min() > level:
                break
            limit *= 4
        cell = (upto >= level).argmax(axis=1)
        before, mass, after = (masses[rows, cell + each] for each in (-1, 0, 1))
        # The density slopes across a cell. Taken as flat, it would put ripples from cap to cap.
        short = (upto[rows, cell] - level) / mass
        short -= short * (1 - short) * (after - before) / (4 * mass)
        amounts = (spectrum.lattice.first + cell + 0.5 - short) * step
        limit = amounts[-1] + 16 * step  # room for the next reading to move
        capital = np.abs(amounts - part.count * at_caps[0][:, 0])
        return solver.Readout(amounts, capital, lambda: np.array(model.hidden_error(step)))

    try:
        found = solver.settle(model, first_step, read, tolerance)
    except LatticeTooLargeError:
        return None
    return found if found.error <= tolerance else None


def _masses(spectrum: Spectrum, part: Part, caps: Floats, at_caps: list[Floats]) -> Floats:
    """A row of the total's masses for each cap, given a claim's three moments `at_caps`."""
    step, lattice = spectrum.step, spectrum.lattice
    amounts = step * np.arange(min(math.ceil(caps[-1] / step), lattice.last + 1) + 1)
    last = caps.searchsorted(amounts[-1])  # every cap beyond the lattice gives the same row
    # A moment grows with its limit, so beneath a cap it stops at the cap's own.
    capped = [
        np.minimum(moment, at_caps[k][: last + 1]) / step ** (k + 1)
        for k, moment in enumerate(part.survival.moments(amounts, 3))
    ]
    masses = lattice.invert(_compound(part, spectrum.claim(spectrum.tails_from(*capped))))
    return masses[np.minimum(np.arange(caps.size), last)]
