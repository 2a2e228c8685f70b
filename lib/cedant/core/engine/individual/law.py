"""Choose the surest affordable route from a set of independent risks to their law."""

import math
from collections.abc import Sequence

import numpy as np

from cedant.core import TOLERANCE, Distribution
from cedant.core.checks import Floats
from cedant.core.curve import Curve
from cedant.core.engine import refinement as _engine
from cedant.core.engine._lattice import EXACT_POINTS, Lattice, common_divisor, multiples, split
from cedant.core.engine.individual._bins import MANY_CLAIMS
from cedant.core.engine.individual.factors import (
    Factor,
    Strip,
    add_up,
    enumerate_outcomes,
    on_lattice,
)
from cedant.core.engine.individual.series import Series
from cedant.core.moments import Moments

_MAX_OUTCOMES = 2**16
_MANY_FACTORS = 30
_FREQUENT = 0.02  # as a share of all claims


def law(
    series: Series,
    factors: Sequence[Factor],
    moments: Moments,
    support: tuple[float, float],
    goal: _engine.Goal,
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
    # Whoever asks for less than full accuracy wants speed, which a long exact lattice would lose.
    exact_points = EXACT_POINTS * min(TOLERANCE / goal.tolerance, 1)
    if series.is_exact and (divisor := common_divisor(amounts, width / exact_points)):
        return _engine.exact(tabulate(divisor, math.inf), moments, support, divisor)
    if not has_series and math.prod(factor.masses.size for factor in factors) <= _MAX_OUTCOMES:
        return _engine.exact(enumerate_outcomes(factors), moments, support)

    step = _first_step(series, moments, width, goal.tolerance)
    chance_of_least = series.chance_of_no_claim * math.prod(
        float(factor.masses[0]) for factor in factors
    )
    blur = _blur(series, factors, step)
    return _engine.refine(
        tabulate, step, moments, support, chance_of_least=chance_of_least, blur=blur, goal=goal
    )


def _first_step(series: Series, moments: Moments, width: float, tolerance: float) -> float:
    """A step that, for a large portfolio, one halving should confirm."""
    step = tolerance * max(moments.mean - 5 * moments.std, width)
    if series.has_many_claims:
        # Sharing adds a sixth of a squared step to the variance of every claim.
        step = min(step, 1.5 * math.sqrt(step * moments.std / series.terms[0].sum()))
    return _aligned(step, series.amounts, series.terms[0]) if series.amounts.size else step


def _blur(series: Series, factors: Sequence[Factor], step: float) -> float:
    """By how many steps sharing claims between neighbours can move a quantile.

    Where totals stand apart, the shares of k claims smear each one, with a standard deviation
    of up to half the root of k. They stand apart when claims are few, or of a few amounts.
    """
    rates = series.terms[0]
    shared = (rates >= _FREQUENT * rates.sum()) & (split(series.amounts / step)[1] > 0)
    claims = 2 * min(rates[shared].sum(), 2 * MANY_CLAIMS)
    if series.has_many_claims:
        return 2 + 1.5 * math.sqrt(claims)
    return 3 + 1.5 * math.sqrt(claims + min(len(factors), _MANY_FACTORS))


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
    frequent = np.flatnonzero(rates >= min(_FREQUENT * rates.sum(), rates.max()))
    frequent = frequent[np.argsort(-rates[frequent], kind="stable")]
    anchor = float(amounts[frequent[0]])
    for amount in amounts[frequent[1:]]:
        anchor = common_divisor(np.array([anchor, amount]), step) or anchor
    if anchor < step:
        return anchor * 2 ** math.floor(math.log2(step / anchor))
    return anchor / math.ceil(anchor / step)
