"""A search quick enough to repeat for every resample: some retentions move by one factor."""

import math
from collections.abc import Collection

import numpy as np

from cedant.core.checks import Floats
from cedant.studies._casualty.search import Basis

_MAX_DOUBLINGS = 40
_MAX_SPLITS = 6
# As shares of the cost: how far a grid of doublings may miss the bottom of a valley, how little
# its sides must rise for a parabola to fit it, and what counts as a tie.
_MISSED, _GENTLE, _TIE = 0.25, 0.004, 2e-4


def best_rescaled(basis: Basis, caps: Floats, lines: Collection[int]) -> tuple[Floats, float]:
    """The best retentions when those of these `lines` keep their ratios, and their cost.

    For a company of one line this is the global minimum. The retentions are halved, and then
    doubled, until going further cannot pay. Each dip is narrowed until its sides are gentle, and a
    parabola then finds its bottom.
    """
    costs, economics = basis.rough, basis.economics
    moving = np.isin(np.arange(caps.size), list(lines))
    start, unceded = _start(basis, caps, moving), np.where(moving, math.inf, caps)

    def scaled(doublings: float) -> Floats:
        return np.where(moving, start * 2.0**doublings, caps)

    # With the gross quantile known, no retention above it needs a quantile of its own.
    costs.total(basis.gross)
    idle, tried = economics.profit(0, 0, 0), {-math.inf: costs.total(scaled(-math.inf))}

    def attempt(doublings: float) -> None:
        tried[doublings] = costs.total(scaled(doublings))

    for doublings in range(0, -_MAX_DOUBLINGS, -1):
        attempt(doublings)
        if costs.point(scaled(doublings)).reinsurance_cost + idle >= min(tried.values()):
            break
    for doublings in range(1, _MAX_DOUBLINGS):
        attempt(doublings)
        point, least = costs.point(scaled(doublings)), min(tried.values())
        to_save = point.reinsurance_cost - costs.point(unceded).reinsurance_cost
        too_volatile = economics.cost_of_volatility * point.std > least > 0
        if too_volatile or to_save <= costs.tolerance * abs(least):
            break
    for _ in range(_MAX_SPLITS):
        for x, y in _dips(tried):
            for middle in (x[y > y[1] + _GENTLE * abs(y[1])] + x[1]) / 2:
                attempt(middle)
    # A parabola's slope is a straight line, which crosses zero at its lowest point.
    bottoms = [
        np.interp(0, np.diff(y) / np.diff(x), (x[1:] + x[:-1]) / 2).item() for x, y in _dips(tried)
    ]
    for bottom in bottoms:
        attempt(bottom)

    # Among costs too close to tell apart, no cover comes first, and then the bottom of a dip.
    least = min(*tried.values(), costs.total(unceded))
    order = [unceded, *map(scaled, bottoms), scaled(min(tried, key=tried.__getitem__))]
    best = next(each for each in order if costs.total(each) <= least + _TIE * abs(least))
    return np.where(basis.company.expected_ceded(best) > 0, best, math.inf), least


def _start(basis: Basis, caps: Floats, moving: np.ndarray) -> Floats:
    """`caps`, with each that is zero or infinite set in proportion to its loading (8.27)."""
    loadings = np.array([line.loading for line in basis.company.lines]) * moving
    known = (caps > 0) & (caps < math.inf) & (loadings > 0)
    if not known.any():
        return basis.centres(caps)[moving].max() * loadings / (loadings.max() or 1)
    return np.where(known, caps, loadings * (caps[known] / loadings[known]).max())


def _dips(tried: dict[float, float]) -> list[tuple[Floats, Floats]]:
    """The doublings and the costs of the three points of each dip that could be the lowest."""
    x, y = np.array(sorted(tried.items()))[1:].T
    dips = (y[1:-1] < y[:-2]) & (y[1:-1] < y[2:]) & (y[1:-1] <= y.min() + _MISSED * abs(y.min()))
    return [(x[at : at + 3], y[at : at + 3]) for at in np.flatnonzero(dips)]
