"""From masses on a lattice to a distribution function that keeps their atoms."""

import numpy as np

from cedant.core.checks import Floats
from cedant.core.curve import ROUNDING, Curve
from cedant.core.engine.lattice import multiples
from cedant.core.engine.tower.costs import Schedule


def with_spikes(masses: Floats, step: float, cut_short: bool) -> tuple[Curve, Floats]:
    """The curve of `masses` on multiples of `step`, and each point's error as a share of a step.

    A mass is spread over its cell, but what a peak holds above its neighbours is an atom.
    """
    before, after = np.append(0.0, masses[:-1]), np.append(masses[1:], masses[-1])
    peaks = (masses > np.maximum(before, after)) & (masses > ROUNDING / 100)
    peaks[0] = True
    where = np.flatnonzero(peaks)
    edges = np.maximum(np.arange(masses.size + 1) - 0.5, 0) * step
    cells = Curve.from_cells(edges, masses, cut_short=cut_short)
    floor, ceiling = cells.upto[where], cells.upto[where + 1]
    below = np.clip(floor + before[where] / 2, floor, ceiling)
    upto = np.clip(ceiling - after[where] / 2, below, ceiling)
    curve = Curve(
        np.insert(edges, where + 1, multiples(step, 0, masses.size)[where])[1:],
        np.insert(cells.below, where + 1, below)[1:],
        np.insert(cells.upto, where + 1, upto)[1:],
    )
    rest = masses.copy()
    rest[where] -= upto - below
    return curve, _errors(rest)


def _errors(masses: Floats) -> Floats:
    """What spreading each of these `masses` over its cell may miss, as a share of a step.

    The three terms follow from the shape of the density: a slope, a jump within the cell, and a
    lump, which is an atom that rounding has moved by up to two steps.
    """
    padded = np.pad(masses, 3, mode="edge")
    far_before, _, before, _, after, _, far_after = (padded[k : k + masses.size] for k in range(7))
    slope = np.abs(after - before) / 12
    jump = np.abs(after - 2 * masses + before) / 2
    lump = 2 * np.maximum(masses - 2 * np.maximum(far_before, far_after), 0)
    largest = np.maximum(np.maximum(before, after), np.abs(masses))
    return np.minimum(np.maximum(slope + jump, lump) / (largest + ROUNDING), 2)


def mapped(curve: Curve, schedule: Schedule) -> Curve:
    """The curve of a `schedule` of the amount."""
    if schedule.is_linear and schedule.slopes[0] == 1:
        return curve
    knots = np.setdiff1d([knot for knot in schedule.knots if knot < curve.x[-1]], curve.x)
    at, levels = np.searchsorted(curve.x, knots), curve.cdf(knots)
    below, upto = np.insert(curve.below, at, levels), np.insert(curve.upto, at, levels)
    if not schedule.slopes[-1] and curve.x[-1] >= schedule.knots[-1]:
        upto[-1] = 1.0
    return merged(schedule(np.insert(curve.x, at, knots)), below, upto)


def merged(x: Floats, below: Floats, upto: Floats) -> Curve:
    """The curve through knots that never fall, of which those at one amount make an atom."""
    firsts = np.flatnonzero(np.append(True, np.diff(x) > ROUNDING * x[1:]))
    return Curve(x[firsts], below[firsts], upto[np.append(firsts[1:], x.size) - 1])


def third_moment(curve: Curve) -> float:
    """The third central moment of the amount."""
    gaps = curve.x - curve.mean_and_std()[0]
    between = (gaps[:-1] + gaps[1:]) * (gaps[:-1] ** 2 + gaps[1:] ** 2) / 4
    return float(
        (curve.upto - curve.below) @ gaps**3 + (curve.below[1:] - curve.upto[:-1]) @ between
    )
