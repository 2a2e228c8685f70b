"""The retentions that together cost least, for a company with several lines."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import CasualtyPortfolio, Retention, warn_if_short
from cedant.casualty.retention.costs import CONFIDENCE, ECONOMICS, Costs
from cedant.casualty.retention.economics import Economics
from cedant.casualty.retention.search import Cost, candidates, geometric, minima, polish
from cedant.core import TOLERANCE
from cedant.core.checks import Floats

_MAX_SWEEPS = 12
_SCAN_TOLERANCE = 5e-4
# Minima whose retentions all lie within this ratio are taken to be the same one.
_SAME = 1.25


class JointMinimum(NamedTuple):
    """Retentions that no small change improves."""

    retentions: tuple[float, ...]
    total_cost: float


@dataclass(frozen=True)
class JointOptimum:
    """The best retentions found for a company.

    Attributes
    ----------
    retentions
        One for each line: infinite for no reinsurance, and zero for ceding everything.
    total_cost, gross_cost
        The profit plus the reinsurers' loadings, at those retentions and with no reinsurance.
    other_minima
        Where other starts ended, cheapest first.
    converged
        Whether the last sweep through the lines saved less than the tolerance, and the
        quantile met it.
    starts, evaluations
        How many points the search began from, and how many it costed.
    """

    retentions: tuple[float, ...]
    total_cost: float
    gross_cost: float
    other_minima: tuple[JointMinimum, ...]
    converged: bool
    starts: int
    evaluations: int


def optimal_retentions(
    company: CasualtyPortfolio | Line,
    *,
    confidence: float = CONFIDENCE,
    economics: Economics = ECONOMICS,
    starts: Iterable[Retention] = (),
    tolerance: float = TOLERANCE,
    progress: bool = False,
) -> JointOptimum:
    """The retention for each line that minimises profit plus the reinsurers' loadings.

    The search starts from every dip in the cost of retentions in proportion to the loadings
    (8.27), and from no reinsurance. From each it scans one line at a time over its whole range,
    until no line moves to another valley; then it refines the lines in turn.

    Parameters
    ----------
    starts
        Further retentions to start from.
    progress
        Show a progress bar on standard error.
    """
    from tqdm import tqdm

    fine = Costs(company, confidence, economics, tolerance)
    rough = Costs(company, confidence, economics, max(tolerance, _SCAN_TOLERANCE))
    portfolio = fine.portfolio
    grids = [candidates(part, per_doubling=2) for part in portfolio._parts(None)]
    gross = portfolio._caps(None)
    gross_cost = fine.total(gross)
    given = [portfolio._caps(start) for start in starts]
    with tqdm(total=2, desc="Optimising retentions", unit="stage", disable=not progress) as bar:
        origins = _distinct([*_proportional(rough, grids), gross, *given])
        bar.total = 1 + 2 * len(origins)
        bar.update()
        valleys = []
        for origin in origins:
            valleys.append(_explore(rough, grids, origin, fine.tolerance))
            bar.update()
        finite = [valley for valley in valleys if rough.total(valley) < math.inf]
        valleys = _distinct(sorted(finite, key=rough.total))
        bar.update(len(origins) - len(valleys))
        ends = []
        for valley in valleys:
            ends.append(_descend(fine, valley))
            bar.update()
    ends.sort(key=lambda end: fine.total(end[0]))
    best, *others = _distinct([caps for caps, _ in ends])
    error = fine.point(best).error
    warn_if_short(error, fine.tolerance)
    return JointOptimum(
        retentions=tuple(best.tolist()),
        total_cost=fine.total(best),
        gross_cost=gross_cost,
        other_minima=tuple(JointMinimum(tuple(each.tolist()), fine.total(each)) for each in others),
        converged=ends[0][1] and error <= fine.tolerance,
        starts=len(origins),
        evaluations=fine.evaluations + rough.evaluations,
    )


def _proportional(costs: Costs, grids: list[Floats]) -> list[Floats]:
    """The local minima among retentions in proportion to the loadings."""
    ratios = np.array([max(line.loading, 1e-3) for line in costs.portfolio.lines])
    scaled = np.concatenate([grid[1:-1] / ratio for grid, ratio in zip(grids, ratios, strict=True)])
    if not scaled.size:
        return []
    grid = geometric(scaled.min(), scaled.max(), per_doubling=2)
    found = minima(_scaled(costs, ratios), grid, costs.tolerance)
    return [each.retention * ratios for each in found]


def _explore(costs: Costs, grids: list[Floats], origin: Floats, noise: float) -> Floats:
    """Move each line in turn to the best of its whole grid, until no move saves the `noise`."""
    caps = origin.copy()
    for _ in range(_MAX_SWEEPS):
        before = caps.copy()
        for index, grid in enumerate(grids):
            caps = _scan(costs, caps, index, grid, noise)
        if _same(caps, before):
            break
    return _without_idle_cover(costs, caps, noise)


def _scan(costs: Costs, caps: Floats, index: int, grid: Floats, noise: float) -> Floats:
    """The best of one line's grid. A quantile never falls as a cap rises, which rules most out."""
    best, var = caps, 0.0
    for retention in grid:
        trial, least = _with(caps, index, retention), costs.total(best)
        target = least - noise * abs(least) if least < math.inf else least
        if retention >= caps[index]:
            var = max(var, costs.point(caps).var)
        if costs.at_least(trial, var) < target:
            var = costs.point(trial).var
            best = trial if costs.total(trial) < target else best
    return best


def _descend(costs: Costs, origin: Floats) -> tuple[Floats, bool]:
    """Refine each line in turn; say whether the cost stopped falling."""
    caps, noise = origin.copy(), costs.tolerance
    for _ in range(_MAX_SWEEPS):
        before = costs.total(caps)
        for index in np.flatnonzero((caps > 0) & (caps < math.inf)).tolist():
            cost, now = _along(costs, caps, index), caps[index]
            found = polish(cost, now / 1.5, now * 1.5, 10 * noise)
            caps[index] = min(now, found.retention, key=cost)
        # Lines with few claims can each be stuck on a ridge that they could descend together.
        found = polish(_scaled(costs, caps), 1 / 1.5, 1.5, 10 * noise)
        caps = min(caps, found.retention * caps, key=costs.total)
        if before - costs.total(caps) <= noise * abs(before):
            return _without_idle_cover(costs, caps, noise), True
    return _without_idle_cover(costs, caps, noise), False


def _without_idle_cover(costs: Costs, caps: Floats, noise: float) -> Floats:
    """Drop the reinsurance that saves less than the `noise`."""
    kept, least = caps.copy(), costs.total(caps)
    for index in range(kept.size):
        if _along(costs, kept, index)(math.inf) <= least + noise * abs(least):
            kept[index] = math.inf
    return kept


def _along(costs: Costs, caps: Floats, index: int) -> Cost:
    """The cost as one line's retention moves and the others stay."""
    return lambda retention: costs.total(_with(caps, index, retention))


def _with(caps: Floats, index: int, retention: float) -> Floats:
    return np.where(np.arange(caps.size) == index, retention, caps)


def _scaled(costs: Costs, caps: Floats) -> Cost:
    """The cost as every retention is multiplied by the same number."""
    return lambda ratio: costs.total(ratio * caps)


def _same(one: Floats, other: Floats) -> bool:
    return bool(np.all((one <= _SAME * other) & (other <= _SAME * one)))


def _distinct(points: Iterable[Floats]) -> list[Floats]:
    kept: list[Floats] = []
    for point in points:
        if not any(_same(point, each) for each in kept):
            kept.append(point)
    return kept
