"""The retention that costs least, from the true quantile rather than an approximation to it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import CasualtyPortfolio, warn_if_short
from cedant.casualty.retention.costs import CONFIDENCE, ECONOMICS, Costs
from cedant.casualty.retention.economics import Economics
from cedant.casualty.retention.search import CLOSE_STEPS, OTHER_MINIMA, SearchPath
from cedant.casualty.retention.valleys import with_margin
from cedant.core import TOLERANCE, InputError
from cedant.core.checks import Floats, number

# Steps in a doubling, and the tolerance from which there are half as many. A valley narrower than
# a step, which is 12% or 26%, can be missed.
_SCAN_STEPS, _COARSE_SCAN_FROM = 6, 1e-3


class Minimum(NamedTuple):
    """A `retention` whose `total_cost` is less than that of its neighbours."""

    retention: float
    total_cost: float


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
        The cost with no reinsurance. It is infinite if the variance is, and is charged for.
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
    """The retention at which profit plus the reinsurer's loading is least, for one line.

    The cost is scanned from ceding everything to ceding nothing, and each dip that could be the
    lowest is refined. Steps are skipped by a bound above the start, and beneath it by the normal
    power approximation with a margin. `cost_curve` skips none, and can confirm the answer.

    Parameters
    ----------
    line
        A `Line`, or a portfolio of one.
    confidence, economics
        The level of the quantile that is funded, and what funding it costs.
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
    margin = number("margin", margin, 0)
    per_doubling = _SCAN_STEPS if costs.tolerance < _COARSE_SCAN_FROM else _SCAN_STEPS // 2
    found = SearchPath(costs, costs.gross, 0, per_doubling).minima(OTHER_MINIMA)
    best, *others = [_closer(costs, np.array(each.retentions)) for each in found]
    ceiling = with_margin(costs.total(best), OTHER_MINIMA)
    others = [each for each in others if costs.total(each) <= ceiling]
    error = max(costs.quantile(each).error for each in (best, *others))
    warn_if_short(error, costs.tolerance)
    return Optimum(
        retention=best.item(),
        total_cost=costs.total(best),
        gross_cost=costs.total(costs.gross),
        near_best=SearchPath(costs, best, 0, per_doubling=4).within(margin),
        other_minima=tuple(Minimum(each.item(), costs.total(each)) for each in others),
        converged=error <= costs.tolerance,
        evaluations=costs.evaluations,
    )


def _closer(costs: Costs, retentions: Floats) -> Floats:
    """A minimum found again in short steps, so that it does not depend on where the scan fell."""
    if not 0 < retentions[0] < np.inf:
        return retentions
    closer = np.array(SearchPath(costs, retentions, 0, CLOSE_STEPS).bottom().retentions)
    # At a corner it can be worse, but a smaller difference than this is the lattice's.
    is_worse = costs.total(closer) > with_margin(costs.total(retentions), costs.tolerance / 10)
    return retentions if is_worse else closer
