"""Solve a model: exactly if it allows, and otherwise by refining until its figures settle.

`solve` gives a whole law, `quantiles` a few points of it, and `settle` any other figures that can
be read from a lattice. All three rest on `_Refinement`, which halves the step and checks.
"""

import math
import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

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
# Chosen by trial, for speed: the share of the figures on each side that show how well the lattice
# has settled, and the finer quadratures that are tried before the step is halved again.
_NEIGHBOURS, _MAX_FINER = 0.02, 3

# At worst a quadrature's error falls by 1.6^(2/3) at each refinement, as its smoothing narrows.
# What is then left is this many times the last fall.
_TO_GO = 2.7

_Model = TypeVar("_Model", bound=Model)


class Readout(NamedTuple):
    """Figures from one lattice, and the amounts to which their errors are relative.

    `unseen` gives any errors that a halving need not show, in the units of the figures.
    """

    figures: Floats
    scales: Floats
    unseen: Callable[[], Floats] = lambda: np.zeros(1)


class Settled(NamedTuple):
    """Figures, how far the last halving moved them, their largest relative error, and the step."""

    figures: Floats
    moves: Floats
    error: float
    step: float

    @property
    def extrapolated(self) -> Floats:
        """An error that falls with the square of the step has a third of its last move to go."""
        return self.figures + self.moves / 3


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
    curve, step, error, sampling_error = refine(model, tolerance, levels)
    return _checked(model, curve, step, error, sampling_error, tolerance, levels[0])


def refine(
    model: Model, tolerance: float, levels: tuple[float, float]
) -> tuple[Curve, float, float, float]:
    """The curve for `solve`, its finest step, its error, and how much of that is from sampling."""
    probes = _probes(model.probes, model.chance_of_least, *levels)
    models = [model, *model.replicas()]
    curves, steps, errors = zip(
        *(_refine_one(each, probes, tolerance) for each in models), strict=True
    )
    curve, sampling_error = curves[0], 0.0
    if len(models) > 1:
        curve = Curve.mix(curves, [1 / len(curves)] * len(curves))
        sampling_error = _scatter(np.array([each.ppf(probes) for each in curves]))
    return curve, min(steps), max(*errors, sampling_error), sampling_error


def quantiles(model: Model, levels: Floats, mean: float, tolerance: float) -> Settled:
    """A few quantiles, from lattices that reach no further than they do.

    Parameters
    ----------
    model
        What the claims are.
    levels
        Increasing probabilities in the same tail, above the model's `chance_of_least`.
    mean, tolerance
        The error is relative to a quantile's distance from the mean, because that is the capital.
        The caller warns if it is above the tolerance.
    """
    tabulate = lru_cache(maxsize=1)(type(model).tabulate)
    # The margins on the limit (2, 4 and 1.05) bear on speed alone: one too low costs a lattice.
    limit, first = model.likely_limit, model.finer() or model
    while tabulate(first, step := model.first_step(2 * limit), limit).ppf(levels[-1]) >= limit:
        limit *= 4

    def read(each: Model, step: float) -> Readout:
        nonlocal limit
        while (amounts := (curve := tabulate(each, step, limit)).ppf(levels))[-1] >= limit:
            limit *= 4
        limit = 1.05 * amounts[-1] + _LAST_STEPS * step
        # Capital is taken as no less than a thousandth of the amount, lest it vanish at the mean.
        capital = np.minimum(np.maximum(np.abs(amounts - mean), amounts / 1000), amounts)
        return _quantiles_read(each, curve, amounts, capital, step)

    return settle(model, step, read, tolerance)


def settle(
    model: _Model, step: float, read: Callable[[_Model, float], Readout], tolerance: float
) -> Settled:
    """Halve the `step` until the figures that `read` takes from a `model` meet the `tolerance`.

    If the lattice grows too large first, the last figures stand and the caller warns.
    """
    refinement = _Refinement(model, step, read, tolerance)
    errors = refinement.halve()
    for _ in range(_MAX_ROUNDS):
        if errors.max() <= tolerance:
            break
        try:
            errors = refinement.halve()
        except LatticeTooLargeError:
            break
    return Settled(refinement.last.figures, refinement.moves, float(errors.max()), refinement.step)


class _Refinement(Generic[_Model]):
    """The two checks on some figures: a halving of the step, and a coarser quadrature.

    Attributes
    ----------
    last, step, moves
        The best reading so far, its step, and how far the last halving moved its figures.
    """

    def __init__(
        self, model: _Model, step: float, read: Callable[[_Model, float], Readout], tolerance: float
    ) -> None:
        self._coarser, self._model = model, model.finer() or model
        self._read, self._tolerance = read, tolerance
        self.last, self.step = read(self._model, step), step
        self.moves = np.full_like(self.last.figures, math.inf)

    def halve(self) -> Floats:
        """Read the figures at half the step, and return their relative errors."""
        gaps = 0.0 if self._model is self._coarser else self._add_nodes()
        before, self.last = self.last, self._read(self._model, self.step / 2)
        self.step, self.moves = self.step / 2, self.last.figures - before.figures
        errors = np.maximum(np.maximum(np.abs(self.moves), gaps), self.last.unseen())
        return errors / self.last.scales

    def _add_nodes(self) -> Floats:
        """Refine the quadrature until it is as good as the lattice, and return its errors."""
        near = round(_NEIGHBOURS * self.moves.size)
        moves = sliding_window_view(np.pad(np.abs(self.moves.ravel()), near), 2 * near + 1).max(1)
        # The next halving should move the figures by half as much as the last, or less.
        enough = np.maximum(self._tolerance * self.last.scales, moves.reshape(self.moves.shape) / 2)
        gaps = _TO_GO * np.abs(self.last.figures - self._read(self._coarser, self.step).figures)
        for _ in range(_MAX_FINER):
            if np.all(gaps <= enough) or np.all(gaps <= np.maximum(enough, self.last.unseen())):
                break
            if not (finer := self._model.finer()):
                break
            try:
                before, self.last = self.last, self._read(finer, self.step)
            except LatticeTooLargeError:
                break
            self._coarser, self._model = self._model, finer
            gaps = _TO_GO * np.abs(self.last.figures - before.figures)
        return gaps


def _refine_one(model: Model, levels: Floats, tolerance: float) -> tuple[Curve, float, float]:
    """Halve the step until no quantile moves: the curve, its finest step, and the error left.

    The tolerance is relative, so small quantiles need the finest step. Each round therefore
    recomputes only the amounts beneath a `limit`, which have not settled, and splices them in.
    """
    limit, unsettled, errors = math.inf, levels.size, np.ones_like(levels)
    curve = latest = beyond = Curve.from_atoms(np.zeros(1), np.ones(1))
    spliced_at = math.inf

    def read(each: Model, step: float) -> Readout:
        nonlocal latest, beyond, spliced_at
        # Each table at one limit goes into the same curve, lest an unsettled one leave its trace.
        if limit < spliced_at:
            beyond, spliced_at = curve, limit
        table = each.tabulate(step, limit)
        latest = table if limit == math.inf else beyond.spliced(table, limit)
        amounts = latest.ppf(levels)
        scales = np.maximum(amounts, model.negligible_amount)
        return _quantiles_read(each, table, amounts, scales, step)

    refinement = _Refinement(model, model.first_step(), read, tolerance)
    curve = latest
    for _ in range(_MAX_ROUNDS):
        if not unsettled:
            break
        try:
            errors[:unsettled] = refinement.halve()[:unsettled]
        except LatticeTooLargeError:
            # Leave the largest quantiles as they are, so that the small ones still get their turn.
            amounts, margin = refinement.last.figures[:unsettled], _LAST_STEPS * refinement.step
            limit = min(limit / 2, amounts[-1] / 2 + margin)
            unsettled = int(amounts.searchsorted(limit - margin))
            continue
        curve, (amounts, scales, _), step = latest, refinement.last, refinement.step
        unsettled = np.flatnonzero(errors[:unsettled] > tolerance).max(initial=-1) + 1
        # This step will do from the next probe on, or from where its errors are small enough.
        settled = np.append(amounts, max(2 * amounts[-1], _TAIL_STEPS * step))[unsettled]
        enough = (errors * scales)[:unsettled].max(initial=0) / tolerance
        limit = min(limit, min(settled, enough) + _LAST_STEPS * step)
        # The next lattice replaces the margin too, and may be worse there if its method changes.
        replaced = int(amounts.searchsorted(limit - _FIRST_STEPS * step))
        unsettled = unsettled and max(unsettled, replaced)
    return curve, refinement.step, float(errors.max(initial=0))


def _quantiles_read(
    model: Model, curve: Curve, amounts: Floats, scales: Floats, step: float
) -> Readout:
    """Quantiles of a `curve`, with what the model and the lattice's first steps may hide."""

    def unseen() -> Floats:
        near_zero = step * (amounts < _FIRST_STEPS * step)
        return np.maximum(model.rounding_error(curve, amounts, step), near_zero)

    return Readout(amounts, np.maximum(scales, step), unseen)


@lru_cache(maxsize=16)
def _probes(count: int, least: float, low: float, high: float) -> Floats:
    """Up to `count` levels, above the chance of the `least` total, from `low` to `high`."""
    # They are evenly spaced in their log odds, so that both tails are covered.
    shares = special.expit(np.linspace(-1, 1, count) * -special.logit(CHECKED_TAIL))
    probes = least + (1 - least) * shares
    # A level within a thousand roundings of one cannot be checked.
    probes = probes[1 - probes >= CHECKED_TAIL * (1 - least) + 1e3 * ROUNDING]
    return np.unique(np.clip(probes, low, high))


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
