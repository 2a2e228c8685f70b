"""Solve a model: exactly if it allows, and otherwise by refining until its quantiles settle."""

import math
import warnings
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from cedant.core._distribution import Distribution
from cedant.core.accuracy import CHECKED_TAIL, TOLERANCE, Accuracy
from cedant.core.checks import Floats
from cedant.core.curve import ROUNDING, Curve
from cedant.core.engine.lattice import LatticeTooLargeError
from cedant.core.engine.model import Model
from cedant.core.errors import AccuracyWarning

# Only a guard against looping: 200 halvings span 60 orders of magnitude.
_MAX_ROUNDS = 200
# A lattice says nothing of amounts this few steps from zero, and little this near its limit.
_FIRST_STEPS, _LAST_STEPS = 4, 16
# Beyond the last probe, a tail is refined until the step is a thousandth of the amount.
_TAIL_STEPS = 1024
# Chosen by trial, for speed: the share of the probes on each side that show how well the lattice
# has settled, and the finer quadratures that are tried before the step is halved again.
_NEIGHBOURS, _MAX_FINER = 0.02, 3


class Quantiles(NamedTuple):
    """Amounts, their largest error relative to their distance from the mean, and the step."""

    amounts: Floats
    error: float
    step: float


def solve(
    model: Model, tolerance: float = TOLERANCE, levels: tuple[float, float] = (0.0, 1.0)
) -> Distribution:
    """The law of a model's total. It warns if the result falls short of the `tolerance`.

    Parameters
    ----------
    model
        What the claims are.
    tolerance
        The relative error allowed in a quantile, and in the mean.
    levels
        The least and the greatest probability whose quantiles must meet it.
    """
    if model.moments.variance == 0:
        return _checked(model, Curve.from_atoms(np.array([model.moments.mean]), np.ones(1)), 0.0)
    if divisor := model.divisor:
        return _checked(model, model.tabulate(divisor, math.inf), divisor)
    if (outcomes := model.outcomes()) is not None:
        return _checked(model, outcomes, 0.0)
    probes = _probes(model.probes, model.chance_of_least, *levels)
    models = [model, *model.replicas()]
    curves, steps, errors = zip(*(_refine(each, probes, tolerance) for each in models), strict=True)
    curve, sampling_error = curves[0], 0.0
    if len(models) > 1:
        curve = Curve.mix(curves, [1 / len(curves)] * len(curves))
        sampling_error = _scatter(np.array([each.ppf(probes) for each in curves]))
    error = max(*errors, sampling_error)
    return _checked(model, curve, min(steps), error, sampling_error, tolerance, levels[0])


def quantiles(model: Model, levels: Floats, mean: float, tolerance: float) -> Quantiles:
    """A few quantiles, from lattices that reach no further than they do.

    Parameters
    ----------
    model
        What the claims are.
    levels
        Probabilities in the same tail, above the model's `chance_of_least`.
    mean, tolerance
        The error is relative to a quantile's distance from the mean, because that is the capital.
        The caller warns if it is above the tolerance.
    """
    limit, refinement = model.likely_limit, _Refinement(model)
    # The margins on the limit (2, 4 and 1.05) are judgements. One that is too low costs a round.
    step = model.first_step(2 * limit)
    last = Quantiles(np.full_like(levels, math.inf), math.inf, math.inf)
    for _ in range(_MAX_ROUNDS):
        try:
            if last.step < math.inf:
                allowed = tolerance * _capital(last.amounts, mean, last.step)
                refinement.check_quadrature(levels, last.amounts, last.step, limit, allowed)
            amounts = refinement.model.tabulate(step, limit).ppf(levels)
        except LatticeTooLargeError:
            if last.step == math.inf:
                raise
            break
        if amounts.max() >= limit:
            limit *= 4
            step = min(model.first_step(2 * limit), last.step / 2)
            continue
        error = float((refinement.errors(amounts, step) / _capital(amounts, mean, step)).max())
        if error <= tolerance:
            # The error falls with the square of the step, so a third of the last move remains.
            return Quantiles(amounts + refinement.moves / 3 * (last.step == 2 * step), error, step)
        last = Quantiles(amounts, error, step)
        limit = 1.05 * amounts.max() + _LAST_STEPS * step
        step = min(step / 2, model.first_step(2 * limit))
    return last


@lru_cache(maxsize=16)
def _probes(count: int, least: float, low: float, high: float) -> Floats:
    """Up to `count` levels, above the chance of the `least` total, from `low` to `high`."""
    probes = least + (1 - least) * _levels(count)
    # A level within a thousand roundings of one cannot be checked.
    probes = probes[1 - probes >= CHECKED_TAIL * (1 - least) + 1e3 * ROUNDING]
    return np.unique(np.clip(probes, low, high))


@cache
def _levels(count: int) -> Floats:
    """Probabilities evenly spaced in their log odds, so that both tails are covered."""
    return special.expit(np.linspace(-1, 1, count) * -special.logit(CHECKED_TAIL))


class _Refinement:
    """The two checks on a set of quantiles: a halving of the step, and a coarser quadrature.

    Attributes
    ----------
    model
        The one that gives the answers.
    moves
        How far the last halving moved each quantile.
    """

    def __init__(self, model: Model) -> None:
        self._coarse, self.model = model, model.finer() or model
        self.moves = self._before = np.full(1, math.inf)
        self._gaps = np.zeros(1)

    def check_quadrature(
        self, levels: Floats, amounts: Floats, step: float, limit: float, allowed: Floats
    ) -> None:
        """Before a halving, add nodes until fewer give the same `amounts`, as near as `allowed`."""
        self._before, self._gaps = amounts, np.zeros(1)
        if self.model is self._coarse:
            return
        # The quadrature need be no better than the lattice is among the neighbouring levels.
        # As a margin, it is held to half of their largest move.
        near = round(_NEIGHBOURS * self.model.probes)
        moves = np.pad(np.abs(self.moves[: levels.size]), near)
        allowed = np.maximum(allowed, sliding_window_view(moves, 2 * near + 1).max(1) / 2)
        # An error that falls only with the spacing of the nodes is about twice its last fall.
        self._gaps = 2 * np.abs(amounts - self._coarse.tabulate(step, limit).ppf(levels))
        for _ in range(_MAX_FINER):
            enough = np.maximum(allowed, self.model.rounding_error(amounts, step))
            if np.all(self._gaps <= enough) or not (finer := self.model.finer()):
                break
            try:
                amounts = finer.tabulate(step, limit).ppf(levels)
            except LatticeTooLargeError:
                break
            self._coarse, self.model = self.model, finer
            self._before, self._gaps = amounts, 2 * np.abs(amounts - self._before)

    def errors(self, amounts: Floats, step: float) -> Floats:
        """After a halving to this `step`, how far the new `amounts` may be out."""
        self.moves = amounts - self._before
        unseen = self.model.rounding_error(amounts, step)
        unseen = np.maximum(unseen, step * (amounts < _FIRST_STEPS * step))
        return np.maximum(np.maximum(np.abs(self.moves), self._gaps), unseen)


def _refine(model: Model, levels: Floats, tolerance: float) -> tuple[Curve, float, float]:
    """Halve the step until no quantile moves: the curve, its finest step, and the error left.

    The tolerance is relative, so small quantiles need the finest step. Each round therefore
    recomputes only the amounts that have not settled, and splices them in.
    """
    step, limit, refinement = model.first_step(), math.inf, _Refinement(model)
    curve = refinement.model.tabulate(step, limit)
    amounts, errors = curve.ppf(levels), np.ones_like(levels)
    for _ in range(_MAX_ROUNDS):
        allowed = tolerance * np.maximum(amounts, model.negligible_amount)
        try:
            refinement.check_quadrature(levels, amounts, step, limit, allowed)
            finer = refinement.model.tabulate(step / 2, limit)
        except LatticeTooLargeError:
            # Leave the largest quantiles as they are, so that the small ones still get their turn.
            limit = min(limit / 2, amounts[-1] / 2 + _LAST_STEPS * step)
            unsettled = int(np.searchsorted(amounts, limit - _LAST_STEPS * step))
        else:
            step /= 2
            curve = finer if limit == math.inf else curve.spliced(finer, limit)
            amounts = curve.ppf(levels)
            moves = refinement.errors(amounts, step)
            errors[: levels.size] = moves / np.maximum(amounts, max(step, model.negligible_amount))
            unsettled = np.flatnonzero(errors[: levels.size] > tolerance).max(initial=-1) + 1
            if unsettled:
                limit = min(limit, _settled_from(amounts, moves / tolerance, unsettled, step))
        if not unsettled:
            break
        levels, amounts = levels[:unsettled], amounts[:unsettled]
    return curve, step, float(errors.max(initial=0))


def _capital(amounts: Floats, mean: float, step: float) -> Floats:
    """The distance of quantiles from the mean, kept from vanishing or from exceeding them."""
    # The floor of a thousandth of the amount is a judgement, for a quantile beside the mean.
    return np.maximum(np.minimum(np.maximum(np.abs(amounts - mean), amounts / 1000), amounts), step)


def _settled_from(amounts: Floats, enough: Floats, unsettled: int, step: float) -> float:
    """The amount above which the present step is good enough."""
    # If no probe has settled, refining goes on to twice the last one, as a margin.
    far = max(2 * amounts[-1], _TAIL_STEPS * step)
    next_settled = amounts[unsettled] if unsettled < amounts.size else far
    return float(min(next_settled, enough[:unsettled].max()) + _LAST_STEPS * step)


def _scatter(amounts: Floats) -> float:
    """The widest 99% interval, relative and one-sided, for the mean of a column of repeats."""
    repeats = len(amounts)
    relative = amounts.std(axis=0, ddof=1) / amounts.mean(axis=0)
    return float(special.stdtrit(repeats - 1, 0.995) * relative.max(initial=0) / math.sqrt(repeats))


def _checked(
    model: Model,
    curve: Curve,
    step: float,
    quantile_error: float | None = None,
    sampling_error: float = 0.0,
    tolerance: float = TOLERANCE,
    from_level: float = 0.0,
) -> Distribution:
    """The distribution, with its moments compared to the closed forms."""
    mean, std = curve.mean_and_std()
    # Rounding in the probabilities alone moves a moment by about this much.
    noise = ROUNDING * float(curve.x[-1])
    accuracy = Accuracy(
        exact=quantile_error is None,
        quantile_error=quantile_error or 0.0,
        mean_error=_relative_gap(mean, model.moments.mean, noise),
        std_error=_relative_gap(std, model.moments.std, noise),
        step=step,
        points=curve.x.size,
        sampling_error=sampling_error,
        tolerance=tolerance,
    )
    if not accuracy.within_tolerance:
        warnings.warn(f"The claims distribution is {accuracy}.", AccuracyWarning, stacklevel=2)
    moments, beyond = model.with_tail()
    return Distribution(curve, moments, model.support, accuracy, beyond, from_level)


def _relative_gap(lattice: float, closed_form: float, noise: float) -> float:
    gap = abs(lattice - closed_form)
    return gap / max(lattice, closed_form) if gap > noise else 0.0
