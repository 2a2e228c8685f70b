"""Average over the scale with no grid, when a part's claims take only a few amounts.

Each amount reaches the cap at one scale, and there the total's density jumps. No grid of scales
resolves those jumps. But over the *stretch* from one such scale to the next, the total is
``scale * U + K * cap``, where neither the sum U of the claims beneath the cap nor the number K of
the others depends on the scale. The law of ``scale * U`` is a convolution in the log.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import fft, special

from cedant.core.checks import Floats
from cedant.core.curve import Curve
from cedant.core.engine.collective.part import Part, count_chances
from cedant.core.engine.collective.transform import Spectrum, log_generating_function
from cedant.core.engine.lattice import Complexes, Lattice, split, window


class Stretches:
    """The stretches of a `part`'s scale, out to `reach` standard deviations.

    Attributes
    ----------
    scales, chances
        A scale within each stretch, and the chance of that stretch.
    """

    def __init__(self, part: Part, reach: float) -> None:
        scores = (np.log(part.cap / part.survival.edges[:0:-1]) - part.centre) / part.sigma
        self._ends = np.concatenate([[-reach], scores[np.abs(scores) < reach - 1e-6], [reach]])
        self.scales = np.exp(part.centre + part.sigma * (self._ends[:-1] + self._ends[1:]) / 2)
        self.chances = _normal_chances(self._ends)
        # A few dozen outcomes this unlikely add up to less than the chance beyond the `reach`.
        self._unlikely = special.ndtr(-reach) / 100

    def total(self, spectrum: Spectrum, part: Part, scales: Floats) -> Complexes:
        """`Spectrum.total`, averaged over the stretch of each of these `scales`."""
        return np.array([self._total(spectrum, part, i) for i in self.scales.searchsorted(scales)])

    def _total(self, spectrum: Spectrum, part: Part, index: int) -> Complexes:
        lattice, variance = spectrum.lattice, part.count_variance
        amounts, rates = part.survival.edges[1:], part.count * part.survival.atoms
        beneath, cap = amounts * self.scales[index] < part.cap, part.cap / spectrum.step
        amounts, rates, capped = amounts[beneath], rates[beneath], rates[~beneath].sum()
        at_cap = _claims(lattice, np.array([cap]), np.ones(1))
        if not beneath.any():
            return np.exp(log_generating_function(capped * at_cap, variance))

        # U's lattice is halved with the total's, and so is checked with it. Where the density
        # jumps, the scale stretches one of its steps to no more than two of the total's.
        low, high = self._ends[index : index + 2]
        parts = max(part.scale(high if high < self._ends[-1] else low) / 2, 1)
        amounts, least_scale = amounts / spectrum.step * parts, part.scale(low) / parts
        busiest = rates * part.extreme_count(+1) / part.count
        most = window(busiest @ (amounts + 1), amounts + 1, busiest)[1]
        of_sums = Lattice.covering(0, most, (lattice.last + 1) / least_scale)
        claims = _claims(of_sums, amounts, rates)
        sums = np.arange(min(max(int(amounts[0]), 1), of_sums.last), of_sums.last + 1)
        scaling = _scaling(spectrum, least_scale * sums.astype(float), part.sigma, low, high)

        def scaled(multiple: float, variance: float) -> Complexes:
            masses = of_sums.invert(np.exp(log_generating_function(multiple * claims, variance)))
            return scaling(masses[sums[0] :], 1 - masses[0])

        if not variance or not capped:
            return scaled(1, variance) * np.exp(capped * at_cap)
        # With a gamma factor on the count, each capped claim makes the others likelier.
        total, power = np.zeros_like(at_cap), np.ones_like(at_cap)
        for k, chance in enumerate(count_chances(capped, variance, part.most_claims)):
            if chance * self.chances[index] > self._unlikely and k * int(cap) <= lattice.last:
                more = 1 + variance * k
                total += chance * power * scaled(more / (1 + variance * capped), variance / more)
            power *= 1 + at_cap
        return total


def error_at_jumps(
    parts: Sequence[Part], curve: Curve, amounts: Floats, levels: tuple[float, float]
) -> Floats:
    """How far a lattice's quantiles may be out, unseen by a halving, where the density jumps.

    A lattice spreads a jump, and errs by its bend times the variance of that spread, in steps.
    That grows with the claims that reach the cap at once. Its terms are by trial on exact sums.
    """
    claims = np.max([np.minimum(amounts / part.cap, 3 * part.ties) for part in parts], axis=0)
    bends = curve.bends(np.append(amounts[0], amounts[:-1]), amounts)
    errors = (2 + claims / 2) * bends
    if levels[1] == 1:
        return errors  # in a whole law, a jump may lie between the amounts
    # A few quantiles show their error as they move, unless the edge of an atom holds them still.
    near = np.array([amounts - errors, amounts + errors])
    atoms = np.append(0, np.cumsum(curve.upto - curve.below))[curve.x.searchsorted(near)]
    atom = atoms[1] - atoms[0]
    spread = np.diff(curve.cdf(near), axis=0)[0] - atom
    room = curve.ppf(levels[1] + spread) - curve.ppf(levels[0] - spread)
    return np.where(atom > 0, np.minimum(errors, room), bends / 2)


def _scaling(
    spectrum: Spectrum, amounts: Floats, sigma: float, low: float, high: float
) -> Callable[[Floats, float], Complexes]:
    """The function from masses to their transform, once the scale has spread them.

    The masses lie at these `amounts`, in steps, at the score `low`, and rise with the score up to
    `high`. The second argument is the chance of a positive amount, with any beyond the lattice.
    """
    # The points in the log are a step apart at the end of the lattice, and closer beneath it.
    last = spectrum.lattice.last
    spacing = 1 / last / sigma
    rises = _normal_chances(np.arange(low - spacing / 2, high + spacing, spacing).clip(low, high))
    lower, up = split(last * np.log(amounts / amounts[0]))
    logs = Lattice.covering(0, lower[-1] + rises.size)
    rise = fft.rfft(rises, logs.size)

    # Each point's mass is spread evenly over its cell, and a first cell reaches down to zero.
    edges = np.append(0, amounts[0] * np.exp(np.arange(-0.5, logs.last + 1) / last))
    steps = np.arange(min(last + 2, edges[-1] + 1), dtype=float)
    widths, cell = np.diff(edges), edges[:-1].searchsorted(steps, side="right") - 1
    within = np.minimum(steps - edges[cell], widths[cell])

    def transform(masses: Floats, positive: float) -> Complexes:
        shared = np.bincount(lower, masses * (1 - up), logs.size)
        shared[1:] += np.bincount(lower, masses * up, logs.size)[:-1]
        masses = np.append(0, logs.invert(fft.rfft(shared) * rise))
        beyond = positive - masses.cumsum()
        # The mean of the amount beneath each step, which is the integral of `beyond`.
        means = np.append(0, np.cumsum((beyond + masses / 2) * widths))[cell]
        means += within * (beyond[cell] + masses[cell] * (1 - within / widths[cell] / 2))
        return 1 + spectrum.claim(spectrum.tails_from(means[None]))[0]

    return transform


def _normal_chances(scores: Floats) -> Floats:
    """The chance between each score and the next, given that it lies between first and last."""
    chances = np.abs(np.diff(special.ndtr(scores if scores[0] < 0 else -scores)))
    return chances / chances.sum()


def _claims(lattice: Lattice, amounts: Floats, rates: Floats) -> Complexes:
    """The sum of each rate times the transform, less one, of its amount in steps."""
    lower, up = split(amounts)
    weights = np.append(rates * (1 - up), rates * up)
    return lattice.transform(np.append(lower, lower + 1), weights) - rates.sum()
