"""The retentions that together cost least, for a company with several lines."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import (
    CasualtyPortfolio,
    Retention,
    caps_of,
    parts_of,
    warn_if_short,
)
from cedant.casualty.retention.costs import CONFIDENCE, ECONOMICS, Costs
from cedant.casualty.retention.economics import Economics
from cedant.casualty.retention.search import (
    CLOSE_STEPS,
    OTHER_MINIMA,
    ROUGH_TOLERANCE,
    JointMinimum,
    SearchPath,
    claim_sizes,
    with_retention,
)
from cedant.casualty.retention.valleys import with_margin
from cedant.core import TOLERANCE
from cedant.core.checks import Floats
from cedant.core.engine.collective import cumulants

_MAX_SWEEPS = 12  # two or three are usual
_LARGEST_COUNT_CV = 2.0  # for a stand-in: beyond this, a gamma factor is nothing like a lognormal
# Minima whose retentions all lie within this ratio are taken to be the same one.
_SAME = 1.25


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
    until no line moves to another valley; then it refines the lines in turn. That finds the best
    of those valleys, and does not prove that there is no other.

    Parameters
    ----------
    company
        A `CasualtyPortfolio`, or one `Line`.
    confidence, economics
        The level of the quantile that is funded, and what funding it costs.
    starts
        Further retentions to start from.
    tolerance
        The relative error allowed in the cost. Reinsurance that saves less is not bought.
    progress
        Show a progress bar on standard error.

    Examples
    --------
    >>> from scipy import stats
    >>> fire, motor = stats.pareto(2.2, scale=5000), stats.lognorm(1.5, scale=2000)
    >>> company = CasualtyPortfolio([Line(60, fire), Line(200, motor, loading=0.25)])
    >>> best = optimal_retentions(company, economics=Economics(cost_of_capital=0.08))
    >>> [round(each, -4) for each in best.retentions]
    [130000.0, 180000.0]
    """
    from tqdm import tqdm

    fine = Costs(company, confidence, economics, tolerance)
    rough = fine.with_tolerance(max(fine.tolerance, ROUGH_TOLERANCE))
    stages = [*_stand_in(rough), rough]
    given = [caps_of(fine.portfolio, start) for start in starts]
    found = origins = _distinct([*_origins(stages[0]), *given])
    with tqdm(stages, "Optimising retentions", unit="stage", disable=not progress) as bar:
        for costs in bar:
            found = _valleys(costs, found, fine.tolerance)
    ends = [_descend(fine, valley) for valley in found]
    ends.sort(key=lambda end: fine.total(end[0]))
    best, *others = _distinct([retentions for retentions, _ in ends])
    error = fine.quantile(best).error
    warn_if_short(error, fine.tolerance)
    return JointOptimum(
        retentions=tuple(best.tolist()),
        total_cost=fine.total(best),
        gross_cost=fine.total(fine.gross),
        other_minima=tuple(JointMinimum(tuple(each.tolist()), fine.total(each)) for each in others),
        converged=ends[0][1] and error <= fine.tolerance,
        starts=len(origins),
        evaluations=sum(costs.evaluations for costs in (*stages, fine)),
    )


def _stand_in(costs: Costs) -> list[Costs]:
    """A like company without factors on the size of its claims, if this one has any.

    Integrating over those factors takes nearly all of a quantile's time, so the valleys are found
    first without them. The counts are made more uncertain instead, to the same variance.
    """
    usual = claim_sizes(costs.portfolio).large
    parts = parts_of(costs.portfolio, usual)
    if not any(part.sigma and part.count for part in parts):
        return []
    lines = [replace(line, severity_cv=0) for line in costs.portfolio.lines]
    lost = costs.moments(usual).std ** 2 - CasualtyPortfolio(lines).cumulants(usual)[1]
    extra = math.sqrt(max(lost, 0)) / math.hypot(*map(cumulants.retained_mean, parts))
    cvs = np.minimum(np.hypot([line.count_cv for line in lines], extra), _LARGEST_COUNT_CV)
    lines = [replace(line, count_cv=cv) for line, cv in zip(lines, cvs, strict=True)]
    return [Costs(CasualtyPortfolio(lines), costs.confidence, costs.economics, costs.tolerance)]


def _origins(costs: Costs) -> list[Floats]:
    """Each dip among retentions in proportion to the loadings, and the least reinsurance."""
    together = SearchPath(costs, costs.gross, range(costs.gross.size), per_doubling=2)
    dips = [np.array(each.retentions) for each in together.minima(OTHER_MINIMA)]
    # Where volatility is charged for, an infinite variance must be reinsured.
    alone = np.where(np.eye(costs.gross.size), math.inf, 0)
    unbounded = [costs.total_given(costs.moments(each), 0) == math.inf for each in alone]
    return [*dips, np.where(unbounded, dips[0], math.inf)]


def _valleys(costs: Costs, origins: list[Floats], tie: float) -> list[Floats]:
    """The different valleys to which the `origins` lead, cheapest first."""
    found: list[Floats] = []
    for origin in origins:
        found.append(_explore(costs, origin, tie, found))
    return _distinct(
        sorted((each for each in found if costs.total(each) < math.inf), key=costs.total)
    )


def _explore(costs: Costs, retentions: Floats, tie: float, known: list[Floats]) -> Floats:
    """Move each line in turn to the best of its whole range, until none moves far.

    It ends early on coming into a valley that is already `known`.
    """
    lines, unmoved = retentions.size, 0
    for turn in range(_MAX_SWEEPS * lines):
        found = SearchPath(costs, retentions, turn % lines, per_doubling=1, tie=tie).minima()
        best = np.array(found[0].retentions)
        retentions, unmoved = best, unmoved + 1 if _same(best, retentions) else 1
        if unmoved == lines or any(_same(retentions, each) for each in known):
            break
    return retentions


def _descend(costs: Costs, retentions: Floats) -> tuple[Floats, bool]:
    """Refine each line in turn; say whether the cost stopped falling."""
    for sweep in range(_MAX_SWEEPS):
        before = costs.total(retentions)
        reinsured = np.flatnonzero((retentions > 0) & (retentions < math.inf))
        # Lines with few claims can each be stuck on a ridge that they could descend together.
        for moving in [*reinsured, *[reinsured] * (reinsured.size > 1)]:
            # After the first sweep little is left, and short steps spare a probe.
            bottom = SearchPath(costs, retentions, moving, CLOSE_STEPS if sweep else 6).bottom()
            if with_margin(bottom.total_cost, costs.tolerance / 10) < costs.total(retentions):
                retentions = min(retentions, np.array(bottom.retentions), key=costs.total)
        if settled := before <= with_margin(costs.total(retentions), costs.tolerance):
            break
    return _without_idle_cover(costs, retentions), settled


def _without_idle_cover(costs: Costs, retentions: Floats) -> Floats:
    """Drop the reinsurance that saves less than the tolerance."""
    ceiling = with_margin(costs.total(retentions), costs.tolerance)
    for line in range(retentions.size):
        bare = with_retention(retentions, line, math.inf)
        if costs.total(bare) <= ceiling:
            retentions = bare
    return retentions


def _same(one: Floats, other: Floats) -> bool:
    return bool(np.all((one <= _SAME * other) & (other <= _SAME * one)))


def _distinct(points: Iterable[Floats]) -> list[Floats]:
    kept: list[Floats] = []
    for point in points:
        if not any(_same(point, each) for each in kept):
            kept.append(point)
    return kept
