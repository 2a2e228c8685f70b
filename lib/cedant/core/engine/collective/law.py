"""From lines beneath their caps to the law of the total, or to just one of its quantiles."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from cedant.core import Accuracy, Distribution, InputError
from cedant.core.checks import Floats
from cedant.core.curve import ROUNDING, Curve
from cedant.core.engine import solver
from cedant.core.engine.collective._convolved import Convolved, suits_two_stages
from cedant.core.engine.collective.cumulants import moments
from cedant.core.engine.collective.model import CollectiveModel
from cedant.core.engine.collective.part import Part
from cedant.core.engine.lattice import LatticeTooLargeError
from cedant.core.moments import Moments

# A longer exact lattice takes more time than refining a few quantiles.
_QUICK_POINTS = 2**16
# A quantile in two stages takes its capital from one that is found directly, to this tolerance.
# As a limit on time, that capital is no less than this share of the quantile.
_ROUGH, _LEAST_CAPITAL = 1e-3, 0.03
# The most steps beneath a quantile when it is shared out among scaled lines of few claims.
_SHARED_POINTS = 2**15
_TOO_LARGE = (
    "The claims distribution needs more nodes than the engine can hold. This happens when "
    "several common shocks, or very large ones, act on lines with very many or very few claims "
    "and no severity_cv of their own: give those lines a small severity_cv."
)


class Quantile(NamedTuple):
    """An amount, its error relative to its distance from the mean, and the step it took."""

    amount: float
    error: float
    step: float


def law(parts: Sequence[Part], tolerance: float, from_level: float = 0.0) -> Distribution:
    """The law of the total: on a common divisor if there is one, or else by refinement.

    Its quantiles meet the `tolerance` from the probability `from_level` upwards.
    """
    parts = [part for part in parts if not part.is_empty]
    if not parts:
        nothing = Curve.from_atoms(np.zeros(1), np.ones(1))
        accuracy = Accuracy(True, 0.0, 0.0, 0.0, step=0.0, points=1)
        return Distribution(nothing, Moments(0.0, 0.0, 0.0), (0.0, 0.0), accuracy)
    # The lattice holds the law with the rarest claims cut down, and is checked against that.
    model = CollectiveModel(parts, tolerance, from_level)
    try:
        if suits_two_stages(model):
            model = Convolved(model, tolerance / 2, model.negligible_amount)
        return solver.solve(model, tolerance, model.levels)
    except LatticeTooLargeError:
        raise InputError(_TOO_LARGE) from None


def quantile(parts: Sequence[Part], level: float, mean: float, tolerance: float) -> Quantile:
    """One of `quantiles`."""
    amounts, error, step = quantiles(parts, np.array([level]), mean, tolerance)
    return Quantile(float(amounts[0]), error, step)


def quantiles(
    parts: Sequence[Part], levels: Floats, mean: float, tolerance: float
) -> tuple[Floats, float, float]:
    """A few quantiles, their largest error, and the step that it took.

    The error is relative to the distance from the `mean`, because that is the capital.
    """
    parts, amounts = [part for part in parts if not part.is_empty], np.zeros_like(levels)
    if not parts or not levels.size:
        return amounts, 0.0, 0.0
    model = CollectiveModel(parts, tolerance, levels.min(), levels.max())
    some = levels > model.chance_of_least + ROUNDING
    if not some.any():
        return amounts, 0.0, 0.0
    if divisor := model.divisor:
        # No longer step will do if the divisor exceeds the error allowed in a normal law's capital.
        spread = math.hypot(*(part.usual_total * part.usual_spread for part in parts))
        allowed = tolerance * spread * np.abs(special.ndtri(levels)).min()
        if divisor > min(allowed, (model.high - model.low) / _QUICK_POINTS):
            return model.tabulate(divisor, math.inf).ppf(levels), 0.0, divisor
    # Far from zero, the window is short only if no single claim can leave it. Lower caps
    # leave the quantiles as they are, so the 0.75 bears on speed alone.
    if model.low > 0.75 * model.usual_total:
        lowered = _with_lower_caps(parts, levels.max(), model.low)
        if lowered != parts:
            model = CollectiveModel(lowered, tolerance, levels.min(), levels.max())
    wanted, order = np.unique(levels[some], return_inverse=True)
    try:
        if tolerance < _ROUGH and suits_two_stages(model):
            rough, _, _ = quantiles(parts, wanted, mean, _ROUGH)
            share = np.clip(np.abs(rough - mean).min() / rough[-1], _LEAST_CAPITAL, 1)
            model = Convolved(model, tolerance * float(share) / 2, rough[0], rough[-1])
        found = solver.quantiles(model, wanted, mean, tolerance)
    except LatticeTooLargeError:
        raise InputError(_TOO_LARGE) from None
    amounts[some] = found.extrapolated[order]
    return amounts, found.error, found.step


def _with_lower_caps(parts: Sequence[Part], level: float, low: float) -> list[Part]:
    """The parts with caps no higher than will carry any year past its quantile at `level`."""
    chance = (1 - level) / 2
    # Half the tail goes to the largest claims, and Cantelli's inequality bounds the rest.
    usual = moments([part.truncated(chance / len(parts)) for part in parts])
    reach = usual.mean + usual.std / math.sqrt(chance) - low
    return [part.with_cap(reach) if part.cap > reach else part for part in parts]


def shares_at_quantile(
    parts: Sequence[Part], found: Quantile, level: float, tolerance: float
) -> Floats:
    """Each part's expected claims, given that the total equals its quantile at `level`."""
    shares = np.zeros(len(parts))
    if not found.amount:
        return shares
    live = [index for index, part in enumerate(parts) if not part.is_empty]
    model = CollectiveModel(
        [parts[index] for index in live], tolerance, level, level, on_grids=True
    )
    model, step = model.finer() or model, found.step
    # A quantile found in two stages has a step too short for an average over the scales.
    while model.is_scaled and model.has_few_claims and found.amount > _SHARED_POINTS * step:
        step *= 2
    # Four steps beyond the quantile are a margin for the interpolation.
    spectrum = model.spectrum(step, found.amount + 4 * step)
    position = found.amount / step - spectrum.lattice.first
    for index in live:
        conditionals = [spectrum.weighted if other == index else spectrum.total for other in live]
        transform = model.quadrature.average(conditionals, spectrum.frequencies)
        masses = spectrum.lattice.invert(transform)
        shares[index] = max(np.interp(position, np.arange(masses.size), masses), 0)
    return found.amount * shares / shares.sum()
