"""Refine a model's lattice until its quantiles settle, and check it against the moments."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from cedant.core._distribution import Distribution
from cedant.core.accuracy import CHECKED_TAIL, TOLERANCE, Accuracy
from cedant.core.checks import Floats
from cedant.core.curve import ROUNDING, Curve
from cedant.core.engine.lattice import LatticeTooLargeError
from cedant.core.errors import AccuracyWarning
from cedant.core.moments import Moments

Tabulate = Callable[[float, float], Curve]
"""Given a step and a limit, a model's distribution function, valid up to that limit."""

_PROBES = special.expit(np.linspace(-1, 1, 601) * -special.logit(CHECKED_TAIL))
_MAX_HALVINGS = 200
_TAIL_STEPS = 1024


@dataclass(frozen=True)
class Goal:
    """Which quantiles must settle, and how closely.

    Attributes
    ----------
    levels
        The least and greatest probability to check.
    floor
        Errors in smaller amounts are taken relative to this one.
    blurred
        The least and greatest amount at which the blur applies.
    stubborn
        An error this small that has stopped shrinking is reported and not pursued.
    """

    tolerance: float = TOLERANCE
    levels: tuple[float, float] = (0.0, 1.0)
    floor: float = 0.0
    blurred: tuple[float, float] = (0.0, math.inf)
    stubborn: float = 0.0


_EVERYWHERE = Goal()


def exact(
    curve: Curve, moments: Moments, support: tuple[float, float], step: float = 0.0
) -> Distribution:
    """The distribution for a curve in which no amount was rounded."""
    return _checked(curve, moments, support, step, quantile_error=None)


def refine(
    tabulate: Tabulate,
    step: float,
    moments: Moments,
    support: tuple[float, float],
    *,
    chance_of_least: float,
    blur: float = 0.0,
    goal: Goal = _EVERYWHERE,
    replicas: Sequence[Tabulate] = (),
) -> Distribution:
    """Halve `step` until no quantile moves by more than the tolerance.

    The tolerance is relative, so small quantiles need the finest step. Each round therefore
    recomputes only the amounts that have not settled, and splices them in.

    Parameters
    ----------
    chance_of_least
        The probability of the least possible total, which is known and needs no check.
    blur
        For a curve of point masses, the steps by which a quantile may be out even when
        halving the step does not move it.
    replicas
        Independent repeats of a `tabulate` that samples. The curves are averaged, and their
        scatter is the sampling error.
    """
    levels = chance_of_least + (1 - chance_of_least) * _PROBES
    levels = levels[1 - levels >= CHECKED_TAIL * (1 - chance_of_least) + 1e3 * ROUNDING]
    levels = np.unique(np.clip(levels, *goal.levels))
    curves, steps, errors = zip(
        *(_settle(each, step, levels, blur, goal) for each in (tabulate, *replicas)),
        strict=True,
    )
    curve, sampling_error = curves[0], 0.0
    if replicas:
        curve = Curve.mix(curves, [1 / len(curves)] * len(curves))
        sampling_error = _scatter(np.array([each.ppf(levels) for each in curves]))
    error = max(*errors, sampling_error)
    return _checked(curve, moments, support, min(steps), error, sampling_error, goal.tolerance)


def _settle(
    tabulate: Tabulate, step: float, levels: Floats, blur: float, goal: Goal
) -> tuple[Curve, float, float]:
    """The refined curve, its finest step, and the largest error left in a quantile."""
    curve = tabulate(step, math.inf)
    quantiles = curve.ppf(levels)
    errors, allowed = np.ones_like(levels), np.full_like(levels, goal.tolerance)
    unsettled, limit = levels.size, math.inf
    for _ in range(_MAX_HALVINGS):
        try:
            finer = tabulate(step / 2, limit)
        except LatticeTooLargeError:
            # Leave the largest quantiles as they are, so that the small ones still get their turn.
            limit = min(limit / 2, quantiles[unsettled - 1] / 2 + 16 * step)
            unsettled = int(np.searchsorted(quantiles[:unsettled], limit - 16 * step))
            if not unsettled:
                break
            continue
        step /= 2
        curve = finer if limit == math.inf else curve.spliced(finer, limit)
        before, quantiles = quantiles[:unsettled], curve.ppf(levels[:unsettled])
        blurred = (goal.blurred[0] <= quantiles) & (quantiles <= goal.blurred[1])
        unseen = step * np.maximum(blur * blurred, quantiles < 4 * step)
        moves = np.maximum(np.abs(quantiles - before), unseen)
        latest = moves / np.maximum(quantiles, max(step, goal.floor))
        stalled = (latest > 0.7 * errors[:unsettled]) & (latest < goal.stubborn)
        allowed[:unsettled][stalled] = max(goal.stubborn, goal.tolerance)
        errors[:unsettled] = latest
        failing = np.flatnonzero(latest > allowed[:unsettled])
        if not failing.size:
            break
        unsettled = failing[-1] + 1
        limit = min(limit, _settled_from(quantiles, moves / goal.tolerance, unsettled, step))
    return curve, step, float(errors.max(initial=0))


def _scatter(quantiles: Floats) -> float:
    """The widest 99% interval, relative and one-sided, for the mean of a column of repeats."""
    repeats = len(quantiles)
    relative = quantiles.std(axis=0, ddof=1) / quantiles.mean(axis=0)
    return float(special.stdtrit(repeats - 1, 0.995) * relative.max(initial=0) / math.sqrt(repeats))


def _settled_from(quantiles: Floats, enough: Floats, unsettled: int, step: float) -> float:
    """The amount above which the present step is good enough."""
    # Far beyond the last quantile, a long tail needs only a step that is small beside it.
    far = max(2 * quantiles[-1], _TAIL_STEPS * step)
    next_settled = quantiles[unsettled] if unsettled < quantiles.size else far
    return float(min(next_settled, enough[:unsettled].max()) + 16 * step)


def _checked(
    curve: Curve,
    moments: Moments,
    support: tuple[float, float],
    step: float,
    quantile_error: float | None,
    sampling_error: float = 0.0,
    tolerance: float = TOLERANCE,
) -> Distribution:
    mean, std = curve.mean_and_std()
    # Rounding in the probabilities alone moves a moment by about this much.
    noise = ROUNDING * float(curve.x[-1])
    accuracy = Accuracy(
        exact=quantile_error is None,
        quantile_error=quantile_error or 0.0,
        mean_error=_relative_gap(mean, moments.mean, noise),
        std_error=_relative_gap(std, moments.std, noise),
        step=step,
        points=curve.x.size,
        sampling_error=sampling_error,
        tolerance=tolerance,
    )
    if not accuracy.within_tolerance:
        warnings.warn(f"The claims distribution is {accuracy}.", AccuracyWarning, stacklevel=2)
    return Distribution(curve, moments, support, accuracy)


def _relative_gap(lattice: float, closed_form: float, noise: float) -> float:
    gap = abs(lattice - closed_form)
    return gap / max(lattice, closed_form) if gap > noise else 0.0
