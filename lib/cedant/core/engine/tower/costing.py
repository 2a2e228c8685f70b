"""The mean, the law and the risk measures of costs, with work shared between them."""

import math
import warnings
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from cedant.core import AccuracyWarning, Distribution, InputError
from cedant.core.accuracy import TOLERANCE
from cedant.core.checks import Floats
from cedant.core.curve import Curve
from cedant.core.engine import solver
from cedant.core.engine.collective.cumulants import moments, retained_mean
from cedant.core.engine.collective.model import CollectiveModel
from cedant.core.engine.collective.part import Part
from cedant.core.engine.lattice import LatticeTooLargeError
from cedant.core.engine.tower._curves import third_moment
from cedant.core.engine.tower._model import FIRST_POINTS, TowerModel
from cedant.core.engine.tower._recursion import Remember
from cedant.core.engine.tower._sampling import Years, shifted
from cedant.core.engine.tower._slice import SliceClaims
from cedant.core.engine.tower.costs import WHOLE, Cost, LineCost, Schedule
from cedant.core.moments import Moments

_MEMORY_BYTES = 2**28
# A chance is settled when it moves by less than five times the tolerance: 0.01 of a point.
_CHANCE_SCALE = 5.0
# Errors in a layer's mean are relative to no less than this share of its width, beneath which
# rounding in the transform would show. Those in a difference, such as the mean above a limit or
# the capital, are relative to no less than this share of the mean.
_REMOTE, _DIFFERENCE = 1e-5, 1e-2
_TOO_LARGE = (
    "The programme needs a larger lattice than the engine can hold. This happens when thousands "
    "of claims a year reach a layer that has annual terms, or when the count's coefficient of "
    "variation is far above 100%."
)

Read = Callable[[TowerModel, float], tuple[Floats, Floats, Floats]]
"""Given a model and a step: some figures, their errors that halving hides, and their scales."""


class Layers(NamedTuple):
    """What a cost puts between each knot and the next, and its chances at each knot."""

    means: Floats
    exceeding: Floats
    reaching: Floats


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
        The relative error allowed in a quantile. Means always meet the engine's own, at least.
    """

    def __init__(self, parts: Sequence[Part], tolerance: float) -> None:
        self._parts, self._held = parts, [part.truncated() for part in parts]
        self._tolerance, self._memory = tolerance, _Memory()
        self._reach = 0.0
        # These caches last as long as this object, and hand out the same objects each time.
        self.layers = cache(self._layers)
        self._claims = cache(self._collective)
        self._claims_in = lru_cache(maxsize=256)(SliceClaims)
        self._finer = cache(lambda claims: claims.finer())
        self._limited = cache(
            lambda part, cap: retained_mean(replace(part, cap=min(cap, part.cap)))
        )

    def mean(self, cost: Cost, held: bool = False) -> float:
        """The expected `cost`; if `held`, without the tops of claims too rare for a lattice."""
        if cost.total != WHOLE:
            return self.expected(cost._replace(total=WHOLE), cost.total, held)
        return sum(self._line_mean(cost, index, held) for index in range(len(cost.lines)))

    def expected(self, cost: Cost, schedule: Schedule, held: bool = False) -> float:
        """The mean of a `schedule` of the `cost`."""
        if schedule.is_linear:
            return schedule.slopes[0] and schedule.slopes[0] * self.mean(cost, held)
        means = self.layers(cost, schedule.knots).means
        above = schedule.slopes[-1] and max(self.mean(cost, held) - means.sum(), 0)
        return float(means @ schedule.slopes[:-1] + schedule.slopes[-1] * above)

    def law(self, cost: Cost, summands: Sequence[Cost] = ()) -> Distribution:
        """The law of a `cost`, or else of the sum of `summands` that are seldom far from it.

        That sum has no transform, so its difference from the `cost` is simulated.
        """
        model = self._model(cost, lambda _, compute: compute(), self.mean(cost, held=True))
        try:
            found = solver.solve(model, self._tolerance, model.levels)
        except LatticeTooLargeError:
            raise InputError(_TOO_LARGE) from None
        curve, accuracy, mean = found._curve, found.accuracy, self.mean(cost)
        if summands:
            curve, error = shifted(curve, self._years.shifts(cost, summands))
            worst = max(error, accuracy.quantile_error)
            accuracy = replace(accuracy, exact=False, quantile_error=worst, sampling_error=error)
            _warn(error, self._tolerance, _SIMULATED + "Its quantiles")
        beyond = max(mean - model.mean, 0.0)
        variance, third = np.add(
            [curve.mean_and_std()[1] ** 2, third_moment(curve)], self._tail(cost)
        )
        whole = Moments(sum(map(self.mean, summands)) if summands else mean, variance, third)
        return Distribution(curve, whole, model.support, accuracy, beyond)

    def risk(self, cost: Cost, levels: Floats, summands: Sequence[Cost] = ()) -> Risk:
        """The value at risk and its tail mean, from a lattice that reaches no further than they do.

        Costs that are asked about in their sorted order share the most work. The `summands` are
        as for `law`.
        """
        held = self.mean(cost, held=True)
        if not held:
            return Risk(0 * levels, 0 * levels, 0.0)

        def read(model: TowerModel, step: float) -> tuple[Floats, Floats, Floats]:
            curve = model.up_to(step, reach)
            var = curve.ppf(levels) if curve.upto[-1] > levels.max() else math.nan * levels
            beneath = curve.layer_above(0 * levels) - curve.layer_above(var)
            figures = np.array([var, var + (held - beneath) / (1 - levels)])
            hidden = np.array([model.error_at(var, step), 0 * levels])
            return figures, hidden, np.maximum(np.abs(figures - held), _DIFFERENCE * held)

        # Lattices whose reach is a power of two are the same for many costs.
        reach, error = _power_of_two(self._reach or 2 * held) / 2, math.nan
        while math.isnan(error):
            reach *= 2
            model = self._model(cost, self._memory)
            (var, tvar), _, error = _settle(model, reach / FIRST_POINTS, read, self._tolerance)
        self._reach = cost.total.reach(var.max())
        tvar += (self.mean(cost) - held) / (1 - levels)
        if summands:
            (on_var, on_tvar), spread = self._years.shifts(cost, summands).of_measures(levels)
            var, tvar, mean = var + on_var, tvar + on_tvar, sum(map(self.mean, summands))
            scales = np.maximum(np.abs([var - mean, tvar - mean]), _DIFFERENCE * held)
            error = max(error, float(np.max(spread / scales)))
        return Risk(var, tvar, error)

    def _layers(self, cost: Cost, knots: tuple[float, ...]) -> Layers:
        model, amounts, mean = self._model(cost), np.array(knots), self.mean(cost, held=True)
        if not mean:
            return Layers(np.zeros(len(knots) - 1), 0 * amounts, 1.0 * (amounts == 0))
        # A knot at zero alone still needs a lattice on the scale of the losses.
        reach = cost.total.reach(knots[-1]) or model.typical_cost
        chances = np.full(2 * len(knots), _CHANCE_SCALE)

        def read(model: TowerModel, step: float) -> tuple[Floats, Floats, Floats]:
            curve = (
                model.tabulate(model.divisor, math.inf)
                if model.divisor
                else model.up_to(step, reach)
            )
            means = -np.diff(curve.layer_above(amounts))
            above = max(mean - means.sum(), _DIFFERENCE * mean)
            scales = np.minimum(np.maximum(means, _REMOTE * np.diff(amounts)), above)
            figures = np.concatenate([means, 1 - curve.cdf(amounts), _reaching(curve, amounts)])
            return figures, 0 * figures, np.append(scales, chances)

        tolerance = min(self._tolerance, TOLERANCE)
        figures, move, error = _settle(model, model.first_step(reach), read, tolerance)
        _warn(error, tolerance, "A cover's figures")
        # The error in a mean falls with the square of the step, so a third of the last move remains.
        means = np.maximum(figures + move / 3, 0)[: len(knots) - 1]
        return Layers(means, *np.clip(figures[len(means) :], 0, 1).reshape(2, -1))

    def _line_mean(self, cost: Cost, index: int, held: bool) -> float:
        line, part = cost.lines[index], (self._held if held else self._parts)[index]
        if line.total != WHOLE:
            return self.mean(cost.only(index, line), held)
        mean = line.attritional[0]
        for piece in line.slices:
            if not piece.cost.is_linear:
                losses = cost.only(index, LineCost.of([piece._replace(cost=WHOLE)]))
                mean += self.expected(losses, piece.cost, held)
            elif slope := piece.cost.slopes[0]:
                mean += slope * (self._limited(part, piece.end) - self._limited(part, piece.start))
        return mean

    def _tail(self, cost: Cost) -> Floats:
        """What the tops of the rarest claims add to the variance and the third moment."""
        added = np.zeros(2)
        for line, part, held in zip(cost.lines, self._parts, self._held, strict=True):
            slopes = line.slices[-1].cost, line.total, cost.total
            if slope := math.prod(schedule.slopes[-1] for schedule in slopes):
                added += np.subtract(moments([part]), moments([held]))[1:] * [slope**2, slope**3]
        return added

    def _model(
        self, cost: Cost, remember: Remember | None = None, mean: float = math.nan
    ) -> TowerModel:
        pairs = enumerate(zip(cost.lines, self._parts, strict=True))
        live = tuple(index for index, (line, part) in pairs if line.cap and not part.is_empty)
        remember = remember or (lambda _, compute: compute())
        return TowerModel(
            self._held, cost, live, self._claims(live), self._finer, remember, self._claims_in, mean
        )

    def _collective(self, live: tuple[int, ...]) -> CollectiveModel | None:
        parts = [self._parts[index] for index in live]
        return CollectiveModel(parts, self._tolerance, 0.0) if parts else None

    @cached_property
    def _years(self) -> Years:
        return Years(self._held)


_SIMULATED = (
    "A stop-loss acts on claims that also cost reinstatement premiums, so the net cost is partly "
    "simulated. "
)


def _settle(
    model: TowerModel, step: float, read: Read, tolerance: float
) -> tuple[Floats, Floats, float]:
    """Refine until some figures settle: the figures, their last move, and their largest error.

    If a figure is NaN, so is the error.
    """
    figures, move, error = None, np.zeros(1), math.inf
    try:
        figures, _, scales = read(model, step)
        while error > tolerance and not np.isnan(figures).any():
            misfit = 0.0
            if finer := model.finer():
                closer = read(finer, step)[0]
                if (misfit := float(np.max(np.abs(closer - figures) / scales))) > tolerance:
                    model, figures = finer, closer
                    continue
            latest, hidden, scales = read(model, step := step / 2)
            figures, move = latest, latest - figures
            error = max(float(np.max(np.maximum(np.abs(move), hidden) / scales)), misfit)
    except LatticeTooLargeError:
        if error == math.inf:
            raise InputError(_TOO_LARGE) from None
    assert figures is not None
    return figures, move, math.nan if np.isnan(figures).any() else error


def _reaching(curve: Curve, amounts: Floats) -> Floats:
    return np.where(amounts > 0, 1 - curve.cdf(amounts * (1 - 1e-10)), 1.0)


def _power_of_two(amount: float) -> float:
    return 2.0 ** math.ceil(math.log2(amount))


def _warn(error: float, tolerance: float, what: str) -> None:
    if error > tolerance:
        warnings.warn(f"{what} may be out by {error:.3%}.", AccuracyWarning, stacklevel=2)


class _Memory:
    """Arrays and tuples of them, of which the least recently used are forgotten."""

    def __init__(self) -> None:
        self._kept: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._bytes = 0

    def __call__(self, key: Hashable, compute: Callable[[], Any]) -> Any:
        if (entry := self._kept.get(key)) is not None:
            self._kept.move_to_end(key)
            return entry[0]
        value = compute()
        size = sum(each.nbytes for each in (value if isinstance(value, tuple) else [value]))
        self._kept[key], self._bytes = (value, size), self._bytes + size
        while self._bytes > _MEMORY_BYTES:
            self._bytes -= self._kept.popitem(last=False)[1][1]
        return value
