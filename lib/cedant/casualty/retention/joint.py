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
from cedant.casualty.retention.optimum import OTHER_MINIMA
from cedant.casualty.retention.search import (
    ROUGH,
    JointMinimum,
    Path,
    above,
    claim_sizes,
    with_retention,
)
from cedant.core import TOLERANCE
from cedant.core.checks import Floats
from cedant.core.engine.collective import cumulants

_MAX_SWEEPS = 12
_MILD_FACTOR = 0.25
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
    until no line moves to another valley; then it refines the lines in turn.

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
    """
    from tqdm import tqdm

    fine = Costs(company, confidence, economics, tolerance)
    rough = _Sketch(fine)
    given = [caps_of(fine.portfolio, start) for start in starts]
    origins = _distinct([*_origins(rough), *given])
    valleys: list[Floats] = []
    for origin in tqdm(origins, "Optimising retentions", unit="start", disable=not progress):
        valleys.append(_explore(rough, origin, fine.tolerance, valleys))
    finite = [valley for valley in valleys if rough.total(valley) < math.inf]
    ends = [_descend(fine, valley) for valley in _distinct(sorted(finite, key=rough.total))]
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
        evaluations=fine.evaluations + rough.evaluations,
    )


class _Sketch(Costs):
    """Rough costs, whose quantiles come from a like company without factors on its claims' size.

    Integrating over those factors takes nearly all of a quantile's time. The like company has
    more uncertain counts instead, to the same variance. It gives only the capital, and the
    moments and the loadings stay exact.
    """

    def __init__(self, costs: Costs) -> None:
        terms = costs.confidence, costs.economics, max(costs.tolerance, ROUGH)
        super().__init__(costs.portfolio, *terms)
        self._like = None
        if 0 < max(part.sigma for part in parts_of(self.portfolio)) <= _MILD_FACTOR:
            lines = [replace(line, severity_cv=0) for line in self.portfolio.lines]
            usual = claim_sizes(self.portfolio).large
            lost = self.outline(usual).std ** 2 - CasualtyPortfolio(lines).cumulants(usual)[1]
            means = [cumulants.retained_mean(part) for part in parts_of(self.portfolio, usual)]
            extra = math.sqrt(max(lost, 0)) / (math.hypot(*means) or 1)
            lines = [replace(line, count_cv=math.hypot(line.count_cv, extra)) for line in lines]
            self._like = Costs(CasualtyPortfolio(lines), *terms)

    def var(self, retentions: Floats) -> float:
        if self._like is None:
            return super().var(retentions)
        capital = self._like.var(retentions) - self._like.outline(retentions).mean
        return self.outline(retentions).mean + capital


def _origins(costs: Costs) -> list[Floats]:
    """Each dip among retentions in proportion to the loadings, and the least reinsurance."""
    together = Path(costs, costs.gross, range(costs.gross.size), per_doubling=2)
    dips = [np.array(each.retentions) for each in together.minima(OTHER_MINIMA)]
    # Where volatility is charged for, an infinite variance must be reinsured.
    alone = np.where(np.eye(costs.gross.size), math.inf, 0)
    unbounded = [costs.given(costs.outline(each), 0) == math.inf for each in alone]
    return [*dips, np.where(unbounded, dips[0], math.inf)]


def _explore(costs: Costs, retentions: Floats, tie: float, known: list[Floats]) -> Floats:
    """Move each line in turn to the best of its whole range, until none moves far.

    It ends early on coming into a valley that is already `known`.
    """
    lines, unmoved = retentions.size, 0
    for turn in range(_MAX_SWEEPS * lines):
        found = Path(costs, retentions, turn % lines, per_doubling=1, tie=tie).minima()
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
            bottom = Path(costs, retentions, moving, 24 if sweep else 6).bottom()
            if above(bottom.total_cost, costs.tolerance / 10) < costs.total(retentions):
                retentions = min(retentions, np.array(bottom.retentions), key=costs.total)
        if settled := before <= above(costs.total(retentions), costs.tolerance):
            break
    return _without_idle_cover(costs, retentions), settled


def _without_idle_cover(costs: Costs, retentions: Floats) -> Floats:
    """Drop the reinsurance that saves less than the tolerance."""
    ceiling = above(costs.total(retentions), costs.tolerance)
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
