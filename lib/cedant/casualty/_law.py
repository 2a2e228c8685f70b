"""From lines beneath their caps to the law of the total, or to just one of its quantiles."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cedant.casualty._cumulants import ceded_mean, moments
from cedant.casualty._model import Model
from cedant.casualty._part import Part
from cedant.casualty._scales import is_sampled
from cedant.core import Distribution, InputError, _engine
from cedant.core._curve import ROUNDING, Curve
from cedant.core._lattice import LatticeTooLargeError
from cedant.core._moments import Moments

_REPLICAS = 6
_QUICK_POINTS = 2**16
_MAX_ROUNDS = 100
_TOO_LARGE = (
    "The claims distribution needs more nodes than the engine can hold. This happens when "
    "several common shocks, or very large ones, act on lines with very many claims and no "
    "severity_cv of their own: give those lines a small severity_cv."
)


class Quantile(NamedTuple):
    """An amount, its error relative to its distance from the mean, and the step it took."""

    amount: float
    error: float
    step: float


def law(parts: Sequence[Part], tolerance: float, from_level: float = 0.0) -> Distribution:
    """The law of the total: on a common divisor if there is one, or else by refinement."""
    parts = [part for part in parts if not part.is_empty]
    if not parts:
        nothing = Curve.from_atoms(np.zeros(1), np.ones(1))
        return _engine.exact(nothing, Moments(0.0, 0.0, 0.0), (0.0, 0.0))
    # The lattice holds the law with the rarest claims cut down, and is checked against that.
    model, held = Model(parts, tolerance), [part.truncated() for part in parts]
    checked, support = moments(held), (0.0, math.inf)
    seeds = range(1, _REPLICAS if is_sampled(model.parts) else 1)
    try:
        if model.divisor:
            total = _engine.exact(model.on_divisor(model.divisor), checked, support, model.divisor)
        else:
            total = _engine.refine(
                model.tabulate,
                model.first_step(),
                checked,
                support,
                chance_of_least=model.chance_of_nothing,
                blur=model.blur,
                tolerance=tolerance,
                from_level=from_level,
                replicas=[Model(parts, tolerance, seed).tabulate for seed in seeds],
            )
    except LatticeTooLargeError:
        raise InputError(_TOO_LARGE) from None
    if held == parts:
        return total
    return total._with_tail(moments(parts), sum(map(_cut_off, parts, held)))


def quantile(parts: Sequence[Part], level: float, mean: float, tolerance: float) -> Quantile:
    """One quantile, to a tolerance relative to its distance from the `mean`, which is capital."""
    parts = [part for part in parts if not part.is_empty]
    if not parts or level <= (model := Model(parts, tolerance)).chance_of_nothing + ROUNDING:
        return Quantile(0.0, 0.0, 0.0)
    levels = np.array([level])
    if model.divisor and model.high - model.low < _QUICK_POINTS * model.divisor:
        return Quantile(float(model.on_divisor(model.divisor).ppf(levels)[0]), 0.0, model.divisor)

    step, limit, last = model.first_step(), math.inf, None
    for _ in range(_MAX_ROUNDS):
        try:
            curve = model.tabulate(step, limit)
        except LatticeTooLargeError:
            break
        amount = float(curve.ppf(levels)[0])
        if amount >= limit:
            limit *= 2
            continue
        move = amount - last.amount if last else math.inf
        unseen = step if amount < 4 * step else min(step, model.grain) / 2
        scale = max(min(abs(amount - mean), amount), 1e-3 * amount, step)
        halved, error = last and last.step == 2 * step, max(abs(move), unseen) / scale
        last = Quantile(amount, error, step)
        if error <= tolerance:
            # The error falls with the square of the step, so a third of the last move remains.
            return last._replace(amount=amount + move / 3) if halved else last
        limit = 1.05 * amount + 16 * step
        step = min(step / 2, model.first_step(2 * limit))
    if last is None:
        raise InputError(_TOO_LARGE)
    return last


def _cut_off(part: Part, held: Part) -> float:
    """The expected claims that lie between the cap that was held and the true one."""
    if held is part:
        return 0.0
    ceded = ceded_mean(part)
    if ceded < math.inf:
        return max(ceded_mean(held) - ceded, 0.0)
    return moments([part]).mean - moments([held]).mean
