"""Search a cost that has several minima, over amounts that span many orders of magnitude."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cedant.core.checks import Floats
from cedant.core.engine.collective.part import Part

Cost = Callable[[float], float]


class Minimum(NamedTuple):
    """A retention that costs less than its neighbours."""

    retention: float
    total_cost: float


def candidates(part: Part, per_doubling: float) -> Floats:
    """Retentions from ceding everything, through the claims' sizes, to ceding nothing."""
    if not part.count:
        return np.array([math.inf])
    share = part.positive_share
    typical = part.survival.exceeded(share / 2)
    low = max(part.survival.exceeded(share * 0.999), typical / 256) * part.scale(-2) / 2
    high = min(part.truncated().cap, typical * 1e12)
    return geometric(low, high, per_doubling)


def geometric(low: float, high: float, per_doubling: float) -> Floats:
    """Amounts in even ratios from `low` to `high`, with zero before them and infinity after."""
    steps = math.ceil(per_doubling * math.log2(high / low))
    return np.concatenate([[0.0], np.geomspace(low, high, steps + 1), [math.inf]])


def minima(cost: Cost, grid: Floats, noise: float) -> list[Minimum]:
    """The dips in `cost` over `grid` that are deeper than its relative `noise`, cheapest first.

    A retention that saves no more than the noise gives way to having no reinsurance.
    """
    gross = cost(math.inf)
    values = np.array([cost(float(amount)) for amount in grid])
    found = []
    for index in _dips(values.tolist(), noise):
        best = Minimum(float(grid[index]), float(values[index]))
        if 0 < index < grid.size - 1:
            low, high = grid[max(index - 1, 1)], grid[min(index + 1, grid.size - 2)]
            best = min(best, polish(cost, low, high, noise), key=lambda each: each.total_cost)
        onwards = [best.total_cost, *values[index:]]
        if all(math.isclose(value, gross, rel_tol=noise) for value in onwards):
            best = Minimum(math.inf, gross)
        found.append(best)
    return sorted(found, key=lambda each: (each.total_cost, -each.retention))


def polish(cost: Cost, low: float, high: float, noise: float) -> Minimum:
    """The least cost between two retentions, located as closely as its `noise` allows."""
    from scipy import optimize

    found = optimize.minimize_scalar(
        lambda log: cost(math.exp(log)),
        bounds=(math.log(low), math.log(high)),
        method="bounded",
        options={"xatol": 10 * noise},
    )
    return Minimum(math.exp(found.x), float(found.fun))


def cheapest_root(
    cost: Cost, slope: Callable[[Any], Any], grid: Floats
) -> tuple[float, tuple[float, ...]]:
    """The retention that costs least, from zero to infinity, and every root of the cost's `slope`.

    The slope may be NaN where it is unknown, and zero past a thin tail: those points are skipped.
    """
    from scipy import optimize

    slopes = slope(grid)
    known = np.abs(slopes) > 0
    grid, rising = grid[known], slopes[known] > 0
    crossings = np.flatnonzero(np.diff(rising))
    roots = [optimize.brentq(slope, *grid[at : at + 2], xtol=1e-13 * grid[at]) for at in crossings]
    dips = [0.0] if rising[:1].any() else []
    dips += [root for root, at in zip(roots, crossings, strict=True) if not rising[at]]
    dips += [] if rising[-1:].any() else [math.inf]
    return dips[0] if len(dips) == 1 else min(dips, key=cost), tuple(roots)


def within(
    cost: Cost, grid: Floats, best: float, ceiling: float, noise: float
) -> tuple[float, float]:
    """The unbroken range of retentions around `best` that cost no more than `ceiling`."""
    from scipy import optimize

    def edge(outwards: Floats, end: float) -> float:
        inside = best
        for amount in outwards.tolist():
            if cost(amount) > ceiling:
                if math.inf in (amount, inside):
                    return min(amount, inside)
                return optimize.brentq(
                    lambda each: cost(each) - ceiling, inside, amount, rtol=10 * noise
                )
            inside = amount
        return end

    return edge(grid[grid < best][::-1], 0.0), edge(grid[grid > best], math.inf)


def _dips(values: list[float], noise: float) -> list[int]:
    """The lowest point of each valley whose sides rise by more than the `noise`."""
    dips, lowest, ridge = [], 0, None
    for index, value in enumerate(values):
        margin = noise * abs(values[lowest] if ridge is None else value)
        if ridge is not None:
            ridge = max(ridge, value)
            if value + margin < ridge:
                lowest, ridge = index, None
        elif value <= values[lowest]:
            lowest = index
        elif value > values[lowest] + margin:
            dips.append(lowest)
            ridge = value
    return dips if ridge is not None else [*dips, lowest]
