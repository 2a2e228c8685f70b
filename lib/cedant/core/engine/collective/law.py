"""From lines beneath their caps to the law of the total, or to just one of its quantiles."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cedant.core import Distribution, InputError
from cedant.core.checks import Floats
from cedant.core.curve import ROUNDING, Curve
from cedant.core.engine import refinement as _engine
from cedant.core.engine._lattice import LatticeTooLargeError
from cedant.core.engine.collective._scales import is_sampled
from cedant.core.engine.collective.cumulants import ceded_mean, moments
from cedant.core.engine.collective.model import Model
from cedant.core.engine.collective.part import Part
from cedant.core.moments import Moments

_REPLICAS = 6
_QUICK_POINTS = 2**16
_MAX_ROUNDS = 100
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
    """The law of the total: on a common divisor if there is one, or else by refinement."""
    parts = [part for part in parts if not part.is_empty]
    if not parts:
        nothing = Curve.from_atoms(np.zeros(1), np.ones(1))
        return _engine.exact(nothing, Moments(0.0, 0.0, 0.0), (0.0, 0.0))
    # The lattice holds the law with the rarest claims cut down, and is checked against that.
    model, held = Model(parts, tolerance, from_level), [part.truncated() for part in parts]
    checked, support = moments(held), (0.0, math.inf)
    seeds = range(1, _REPLICAS if is_sampled(model.parts) else 1)
    try:
        if model.divisor:
            total = _engine.exact(model.on_divisor(model.divisor), checked, support, model.divisor)
        else:
            # The lower tail seldom settles at the first halving, so a cheap law starts one later.
            starts_later = not (from_level or model.is_scaled or model.is_sparse)
            total = _engine.refine(
                model.tabulate,
                model.first_step() / (2 if starts_later else 1),
                checked,
                support,
                chance_of_least=model.chance_of_nothing,
                blur=model.blur,
                goal=model.goal,
                replicas=[Model(parts, tolerance, from_level, seed).tabulate for seed in seeds],
            )
    except LatticeTooLargeError:
        raise InputError(_TOO_LARGE) from None
    if held == parts:
        return total
    return total._with_tail(moments(parts), sum(map(_cut_off, parts, held)))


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
    model = Model(parts, tolerance, float(levels.min()))
    some = levels > model.chance_of_nothing + ROUNDING
    if not some.any():
        return amounts, 0.0, 0.0
    if model.divisor and model.high - model.low < _QUICK_POINTS * model.divisor:
        return model.on_divisor(model.divisor).ppf(levels), 0.0, model.divisor
    if model.is_concentrated and (lowered := _lowered(parts, levels.max(), model.low)) != parts:
        model = Model(lowered, tolerance, model.from_level)
    amounts[some], error, step = _home_in(model, levels[some], mean)
    return amounts, error, step


def _lowered(parts: Sequence[Part], level: float, low: float) -> list[Part]:
    """The parts with caps no higher than will carry any year past its quantile at `level`."""
    chance = (1 - level) / 2
    # Half the tail goes to the largest claims, and Cantelli's inequality bounds the rest.
    usual = moments([part.truncated(chance / len(parts)) for part in parts])
    reach = usual.mean + usual.std / math.sqrt(chance) - low
    return [replace(part, cap=reach) if part.cap > reach else part for part in parts]


def _home_in(model: Model, levels: Floats, mean: float) -> tuple[Floats, float, float]:
    """Shorten the step and the lattice together until the quantiles stop moving."""
    limit = model.likely_limit
    step = model.first_step(2 * limit)
    last, last_error, last_step = np.full_like(levels, math.inf), math.inf, math.inf
    for _ in range(_MAX_ROUNDS):
        try:
            amounts = model.tabulate(step, limit).ppf(levels)
        except LatticeTooLargeError:
            break
        if amounts.max() >= limit:
            limit *= 4
            step = min(model.first_step(2 * limit), last_step / 2)
            continue
        moves = amounts - last
        unseen = np.where(amounts < 4 * step, step, min(step, model.grain) / 2)
        scales = np.clip(np.abs(amounts - mean), 1e-3 * amounts, amounts)
        error = float(np.max(np.maximum(np.abs(moves), unseen) / np.maximum(scales, step)))
        if error <= model.tolerance or model.goal.stubborn > error > 0.7 * last_error:
            # The error falls with the square of the step, so a third of the last move remains.
            return amounts + moves / 3 * (last_step == 2 * step), error, step
        last, last_error, last_step = amounts, error, step
        limit = 1.05 * amounts.max() + 16 * step
        step = min(step / 2, model.first_step(2 * limit))
    if last_error == math.inf:
        raise InputError(_TOO_LARGE)
    return last, last_error, last_step


def _cut_off(part: Part, held: Part) -> float:
    """The expected claims that lie between the cap that was held and the true one."""
    if held is part:
        return 0.0
    ceded = ceded_mean(part)
    if ceded < math.inf:
        return max(ceded_mean(held) - ceded, 0.0)
    return moments([part]).mean - moments([held]).mean
