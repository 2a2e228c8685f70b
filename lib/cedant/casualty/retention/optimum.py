"""The retention that costs least, from the true quantile rather than an approximation to it."""

from dataclasses import dataclass

import numpy as np

from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import CasualtyPortfolio, warn_if_short
from cedant.casualty.retention.costs import CONFIDENCE, ECONOMICS, Costs
from cedant.casualty.retention.economics import Economics
from cedant.casualty.retention.search import Minimum, candidates, minima, within
from cedant.core import TOLERANCE, InputError
from cedant.core.checks import Floats, number

_RIVALRY = 1.0


@dataclass(frozen=True)
class Optimum:
    """The best retention for one line.

    Attributes
    ----------
    retention
        Infinite when no reinsurance is best, and zero when ceding everything is.
    total_cost
        The profit (3.18) plus the reinsurer's loading at that retention.
    gross_cost
        The cost with no reinsurance, which is infinite if the variance is.
    near_best
        The least and greatest retention of the unbroken range around the best that costs
        at most 1% more, or whatever margin was asked for.
    other_minima
        The other local minima that cost at most twice as much, cheapest first.
    converged
        Whether the quantile at every minimum met the tolerance.
    evaluations
        How many retentions were costed.
    """

    retention: float
    total_cost: float
    gross_cost: float
    near_best: tuple[float, float]
    other_minima: tuple[Minimum, ...]
    converged: bool
    evaluations: int


def optimal_retention(
    line: CasualtyPortfolio | Line,
    *,
    confidence: float = CONFIDENCE,
    economics: Economics = ECONOMICS,
    margin: float = 0.01,
    tolerance: float = TOLERANCE,
) -> Optimum:
    """The global minimum of profit plus the reinsurer's loading, for one line.

    The cost is scanned from ceding everything to ceding nothing, and every dip is refined.

    Parameters
    ----------
    line
        A `Line`, or a portfolio of one.
    margin
        How much more than the best a retention in `Optimum.near_best` may cost, as a share.
    tolerance
        The relative error allowed in the cost. Use 1e-3 for bootstraps and maps: it also
        scans half as finely. Reinsurance that saves less than this is not bought.

    Examples
    --------
    >>> from scipy import stats
    >>> best = optimal_retention(Line(60, stats.pareto(2.2, scale=5000)))
    >>> round(best.retention, -3), round(best.total_cost)
    (199000.0, 3518)
    """
    costs = Costs(line, confidence, economics, tolerance)
    if len(costs.portfolio.lines) > 1:
        raise InputError("optimal_retention takes one line: use optimal_retentions for several.")
    margin, noise = number("margin", margin, 0), costs.tolerance

    def cost(retention: float) -> float:
        return costs.total(np.array([retention]))

    grid = candidates(costs.portfolio._parts(None)[0], per_doubling=6 if noise < 1e-3 else 3)
    grid = _contenders(costs, grid, max(margin, _RIVALRY))
    best, *others = minima(cost, grid, noise)
    others = [each for each in others if each.total_cost <= _above(best.total_cost, _RIVALRY)]
    ceiling = _above(best.total_cost, margin)
    error = max(costs.point(np.array([each.retention])).error for each in (best, *others))
    warn_if_short(error, noise)
    return Optimum(
        retention=best.retention,
        total_cost=best.total_cost,
        gross_cost=cost(np.inf),
        near_best=within(cost, grid, best.retention, ceiling, noise),
        other_minima=tuple(others),
        converged=error <= noise,
        evaluations=costs.evaluations,
    )


def _contenders(costs: Costs, grid: Floats, margin: float) -> Floats:
    """The retentions that may cost within `margin` of the best, their neighbours, and both ends."""
    floors = np.array([costs.at_least(np.array([retention])) for retention in grid])
    hopeful = floors <= _above(costs.total(grid[[floors.argmin()]]), margin)
    kept = hopeful | np.roll(hopeful, 1) | np.roll(hopeful, -1)
    kept[[0, -1]] = True
    return grid[kept]


def _above(cost: float, margin: float) -> float:
    return cost + margin * abs(cost)
