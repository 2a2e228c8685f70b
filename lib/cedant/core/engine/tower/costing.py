"""The mean, the law and the risk measures of costs, with work shared between them."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from cedant.core import AccuracyWarning, Distribution, InputError
from cedant.core.accuracy import TOLERANCE
from cedant.core.checks import Floats
from cedant.core.engine.collective.cumulants import moments, retained_mean
from cedant.core.engine.collective.model import CollectiveModel
from cedant.core.engine.collective.part import Part
from cedant.core.engine.lattice import LatticeTooLargeError
from cedant.core.engine.solver import Readout, Settled, settle, solve
from cedant.core.engine.tower._curves import Table, third_moment
from cedant.core.engine.tower._effort import Effort
from cedant.core.engine.tower._memory import Memory
from cedant.core.engine.tower._model import TowerModel
from cedant.core.engine.tower._sampling import Years, shifted
from cedant.core.engine.tower.costs import WHOLE, Cost, LineCost, Schedule, Slice
from cedant.core.moments import Moments

# A chance is settled when it moves by less than five times the tolerance: 0.01 of a point.
# That is a judgement of how closely a chance is read.
_CHANCE_SCALE = 5.0
# The error in a layer's mean is relative to no less than this share of its top, beneath which
# rounding in the transform would show. That in the capital is relative to no less than this share
# of the mean. Both are judgements.
_REMOTE, _LEAST_CAPITAL = 1e-4, 1e-2
# By trial, for speed: risk measures usually meet a tolerance of 0.1% at the first halving of so
# many points, and one of 1% at that of half as many.
_FIRST_POINTS, _LOOSE = 2**8, 1e-2
_TOO_LARGE = (
    "The programme needs a larger lattice than the engine can hold. This happens when thousands "
    "of claims a year reach a layer that has annual terms, or when the count's coefficient of "
    "variation is far above 100%."
)
_SIMULATED = (
    "A stop-loss applies to claims that also cost reinstatement premiums, so the net cost is "
    "partly simulated. Its quantiles"
)


class Risk(NamedTuple):
    """Risk measures at some levels, and their largest error relative to the capital."""

    var: Floats
    tvar: Floats
    error: float


class Costing:
    """Some lines' claims, on which any number of costs can be worked out.

    Parameters
    ----------
    parts
        The lines, with no caps.
    tolerance
        The relative error allowed in a quantile.
    """

    def __init__(self, parts: Sequence[Part], tolerance: float) -> None:
        self._parts, self._held = parts, [part.truncated() for part in parts]
        self._tolerance, self._memory, self._reach = tolerance, Memory(), 0.0
        # Programmes ask about the same layers again and again. These caches go with this object.
        self._between, self.expected = cache(self._means_between), cache(self._expected)
        self._slice_mean, self._claims = cache(self._mean_of_slice), cache(self._model_of_claims)

    def mean(self, cost: Cost, held: bool = False) -> float:
        """The expected `cost`; if `held`, without the tops of claims too rare for a lattice."""
        if cost.total != WHOLE:
            return self.expected(cost._replace(total=WHOLE), cost.total, held)
        mean = 0.0
        for index, line in enumerate(cost.lines):
            if line.total != WHOLE:
                mean += self.mean(cost.only(index, line), held)
            else:
                mean += sum(self._slice_mean(index, piece, held) for piece in line.slices)
                mean += line.attritional[0]
        return mean

    def chances(self, cost: Cost, exceeded: float, reached: float) -> tuple[float, float]:
        """The chance that a `cost` is above one amount, and that it is at least another."""
        amounts = np.array([exceeded, reached * (1 - 1e-10)])

        def read(table: Table) -> Readout:
            chances = (1 - table.curve.cdf(amounts)) * (amounts < math.inf)
            return Readout(chances, np.full(2, _CHANCE_SCALE))

        top = reached if reached < math.inf else exceeded
        above, at_least = self._read(cost, top, read, "A cover's chances").figures.tolist()
        return above, at_least

    def law(self, cost: Cost, summands: Sequence[Cost] = ()) -> Distribution:
        """The law of a `cost`, or else of the sum of `summands` that seldom differs from it.

        That sum has no transform, so its difference from the `cost` is simulated.
        """
        held = self.mean(cost, held=True)
        model = replace(self._model(cost, self._tolerance), mean=held)
        with _refusing_large_lattices():
            found = solve(model, self._tolerance, model.levels)
        curve, accuracy = found._curve, found.accuracy
        if summands:
            curve, error = shifted(curve, self._years.shifts(cost, summands))
            worst = max(error, accuracy.quantile_error)
            accuracy = replace(accuracy, exact=False, quantile_error=worst, sampling_error=error)
            _warn(_SIMULATED, error, self._tolerance)
        on_curve = curve.mean_and_std()[1] ** 2, third_moment(curve)
        variance, third = np.add(on_curve, self._tail_moments(cost)).tolist()
        whole = Moments(sum(map(self.mean, summands or [cost])), variance, third)
        support = (0.0, math.inf) if summands else model.support
        return Distribution(curve, whole, support, accuracy, max(self.mean(cost) - held, 0.0))

    def risk(self, cost: Cost, levels: Floats, summands: Sequence[Cost] = ()) -> Risk:
        """The value at risk and the mean beyond it, from a lattice that reaches no further.

        Costs that are asked about in their sorted order share the most work. The `summands` are
        as for `law`.
        """
        held = self.mean(cost, held=True)
        if not held:
            return Risk(0 * levels, 0 * levels, 0.0)

        def read(model: TowerModel, step: float) -> Readout:
            table = model.up_to(step, reach, self._tolerance * (1 - levels.max()))
            if table.curve.upto[-1] <= levels.max():
                raise _OutOfReachError
            var = table.curve.ppf(levels)
            figures = np.array([var, var + (held - table.limited_means(var)) / (1 - levels)])
            # By trial, the error in a law with atoms or corners can be twice the last move.
            caution = 1 if model.smooth[step] else 2
            scales = _capital(figures, held) / caution
            return Readout(figures, scales, lambda: table.error_between(var, var) * [[1], [0]])

        # Lattices that reach to a power of two are the same for many costs. Where the reach
        # starts, and when it is shortened again, bear on speed alone.
        reach = self._reach or 2.0 ** math.ceil(math.log2(2 * held))
        points = _FIRST_POINTS if self._tolerance < _LOOSE else _FIRST_POINTS // 2
        while True:
            model = self._model(cost, self._tolerance)
            try:
                with _refusing_large_lattices():
                    found = settle(model, reach / points, read, self._tolerance)
                break
            except _OutOfReachError:
                reach *= 2
        (var, tvar), error = found.figures, found.error
        self._reach = reach / 2 if 0 < cost.total.reach(var.max()) < reach / 4 else reach
        tvar += (self.mean(cost) - held) / (1 - levels)
        if summands:
            shifts, spread = self._years.shifts(cost, summands).of_measures(levels)
            var, tvar = measures = np.array([var, tvar]) + shifts
            error = max(error, np.max(spread / _capital(measures, sum(map(self.mean, summands)))))
        return Risk(var, tvar, error)

    def _expected(self, cost: Cost, schedule: Schedule, held: bool = False) -> float:
        """The mean of a `schedule` of the `cost`."""
        *slopes, last = schedule.slopes
        if schedule.is_linear:
            return last and last * self.mean(cost, held)
        means = self._between(cost, schedule.knots)
        return float(means @ slopes + (last and last * max(self.mean(cost, held) - means.sum(), 0)))

    def _means_between(self, cost: Cost, knots: tuple[float, ...]) -> Floats:
        """What the `cost` is expected to put between each knot and the next."""
        mean = self.mean(cost, held=True)

        def read(table: Table) -> Readout:
            means = -np.diff(table.atoms.layer_above(np.array(knots)))
            # Both what a cover pays and what lies above it must be right. The tenth is a judgement.
            paid = means[1:].sum() if means.size > 1 else means[0]
            scale = min(paid, max(mean - means.sum(), mean / 10))
            return Readout(means, np.maximum(scale, _REMOTE * knots[-1]))

        found = self._read(cost, knots[-1], read, "A cover's expected recovery")
        return np.maximum(found.extrapolated, 0)

    def _read(self, cost: Cost, top: float, read: Callable[[Table], Readout], what: str) -> Settled:
        """Figures from the law of a `cost` beneath `top`."""
        # A mean enters the tail value at risk magnified, so it needs more than a loose tolerance.
        # The tenth is a judgement.
        model = self._model(cost, max(self._tolerance / 10, min(self._tolerance, TOLERANCE)))
        if step := model.divisor:
            return Settled(read(model.exact_table(step)).figures, np.zeros(1), 0.0, step)
        reach = cost.total.reach(top) or model.typical_claim
        with _refusing_large_lattices():
            step = model.first_step(reach)
            found = settle(model, step, lambda each, h: read(each.up_to(h, reach)), model.tolerance)
        _warn(what, found.error, model.tolerance)
        return found

    def _mean_of_slice(self, index: int, piece: Slice, held: bool) -> float:
        if not piece.cost.is_linear:
            losses = LineCost.of([piece._replace(cost=WHOLE)])
            alone = Cost((losses,) * len(self._parts)).only(index, losses)
            return self.expected(alone, piece.cost, held)
        part, slope = (self._held if held else self._parts)[index], piece.cost.slopes[0]
        beneath, through = (retained_mean(part.with_cap(min(end, part.cap))) for end in piece[:2])
        return slope and slope * (through - beneath)

    def _tail_moments(self, cost: Cost) -> Floats:
        """What the tops of the rarest claims add to the variance and to the third moment."""
        added = np.zeros(2)
        for line, part, held in zip(cost.lines, self._parts, self._held, strict=True):
            schedules = line.slices[-1].cost, line.total, cost.total
            if slope := math.prod(schedule.slopes[-1] for schedule in schedules):
                added += np.subtract(moments([part]), moments([held]))[1:] * [slope**2, slope**3]
        return added

    def _model(self, cost: Cost, tolerance: float) -> TowerModel:
        pairs = enumerate(zip(cost.lines, self._parts, strict=True))
        live = tuple(index for index, (line, part) in pairs if line.cap and not part.is_empty)
        claims = self._claims(live, tolerance) if live else None
        effort = Effort(claims, self._memory)
        return TowerModel(self._held, cost, live, claims, self._memory, effort, tolerance)

    def _model_of_claims(self, live: tuple[int, ...], tolerance: float) -> CollectiveModel:
        return CollectiveModel(
            [self._parts[index] for index in live], tolerance, in_proportion=False
        )

    @cached_property
    def _years(self) -> Years:
        return Years(self._held, self._memory)


class _OutOfReachError(Exception):
    """The lattice ends before a quantile that is wanted."""


@contextmanager
def _refusing_large_lattices() -> Iterator[None]:
    try:
        yield
    except LatticeTooLargeError:
        raise InputError(_TOO_LARGE) from None


def _capital(measures: Floats, mean: float) -> Floats:
    return np.maximum(np.abs(measures - mean), _LEAST_CAPITAL * mean)


def _warn(what: str, error: float, tolerance: float) -> None:
    if error > tolerance:
        warnings.warn(f"{what} may be out by {error:.3%}.", AccuracyWarning, stacklevel=2)
