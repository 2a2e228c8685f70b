"""Choose the surest affordable route from a set of independent risks to their law."""

import math
from collections.abc import Sequence

import numpy as np

from cedant.core import TOLERANCE, Distribution, _engine
from cedant.core._checks import Floats
from cedant.core._curve import Curve
from cedant.core._lattice import EXACT_POINTS, Lattice, common_divisor, multiples
from cedant.core._moments import Moments
from cedant.life._factors import Factor, Strip, add_up, enumerate_outcomes, on_lattice
from cedant.life._series import Series

_MAX_OUTCOMES = 2**16
_FIRST_POINTS = 2**16
_MANY_CLAIMS = 100


def law(
    series: Series, factors: Sequence[Factor], moments: Moments, support: tuple[float, float]
) -> Distribution:
    """The law of the total: on a common divisor, by enumeration, or else by refinement."""
    if moments.variance == 0:
        certain = Curve.from_atoms(np.array([support[0]]), np.ones(1))
        return _engine.exact(certain, moments, support)
    has_series = series.amounts.size > 0
    low, high = series.window() if has_series else (0.0, 0.0)

    def tabulate(step: float, limit: float) -> Curve:
        last = limit / step + 1
        strips = [on_lattice(factor, step, last) for factor in factors]
        if has_series:
            # Sharing claims between neighbours widens the law, at most by this much.
            slack = 4 * math.sqrt(series.terms[0].sum()) + 8
            lattice = Lattice.covering(low / step - slack, high / step + slack, last)
            strips.append(Strip(lattice.first, series.masses(lattice, step)))
        first, masses = add_up(strips, last)
        return Curve.from_atoms(multiples(step, first, masses.size), masses)

    width = high - low + _width(factors)
    amounts = np.concatenate([series.amounts, *(_costs(factor) for factor in factors)])
    if series.is_exact and (divisor := common_divisor(amounts, width / EXACT_POINTS)):
        return _engine.exact(tabulate(divisor, math.inf), moments, support, divisor)
    if not has_series and math.prod(factor.masses.size for factor in factors) <= _MAX_OUTCOMES:
        return _engine.exact(enumerate_outcomes(factors), moments, support)

    step = max(TOLERANCE * max(moments.mean - 5 * moments.std, 0), width / _FIRST_POINTS)
    if has_series:
        step = _aligned(step, series.amounts, series.terms[0])
    chance_of_least = series.chance_of_no_claim * math.prod(
        float(factor.masses[0]) for factor in factors
    )
    # With few claims each total stands alone, and the rounding of its parts adds up.
    blur = 2 if series.terms[0].sum() > _MANY_CLAIMS else 4
    return _engine.refine(
        tabulate, step, moments, support, chance_of_least=chance_of_least, blur=blur
    )


def _costs(factor: Factor) -> Floats:
    """The factor's amounts that a common divisor has to fit."""
    return factor.amounts[factor.amounts > 0]


def _width(factors: Sequence[Factor]) -> float:
    """About how far the factors' total can range."""
    ranges = np.array([factor.amounts[-1] - factor.amounts[0] for factor in factors])
    # Hoeffding's bound, for the same tail as a lattice's window.
    return float(min(ranges.sum(), 8 * math.sqrt(ranges @ ranges)))


def _aligned(step: float, amounts: Floats, rates: Floats) -> float:
    """A step no longer than `step` whose lattice holds the most frequent amounts.

    Those amounts, the retention above all, put lumps in the law that sharing would blur.
    """
    frequent = np.flatnonzero(rates >= min(0.02 * rates.sum(), rates.max()))
    frequent = frequent[np.argsort(-rates[frequent], kind="stable")]
    anchor = float(amounts[frequent[0]])
    for amount in amounts[frequent[1:]]:
        anchor = common_divisor(np.array([anchor, amount]), step) or anchor
    if anchor < step:
        return anchor * 2 ** math.floor(math.log2(step / anchor))
    return anchor / math.ceil(anchor / step)
