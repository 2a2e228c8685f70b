"""What a retention costs: the profit on what is kept, and the loading on what is ceded."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import (
    LEVELS,
    CasualtyPortfolio,
    Retention,
    as_portfolio,
    checked_tolerance,
    warn_if_short,
)
from cedant.casualty.retention.economics import Economics
from cedant.core import TOLERANCE, Accuracy, InputError
from cedant.core.checks import Floats, number
from cedant.core.engine.collective import cumulants as _cumulants
from cedant.core.engine.collective import law as _law
from cedant.core.engine.collective.part import Part

CONFIDENCE = 0.995
ECONOMICS = Economics()


@dataclass(frozen=True)
class Evaluation:
    """Net claims under one retention for each line, and what they cost.

    Attributes
    ----------
    retentions
        One for each line; infinite where there is no reinsurance.
    mean, std, skew
        The moments of net claims.
    var, tvar
        Their quantile at the confidence level, and their mean beyond it.
    deficit
        The expected policyholder deficit when claims are funded up to `var`.
    surplus, profit, premium
        Equations (3.17), (3.18) and (3.8).
    ceded, reinsurance_cost
        The expected claims that the reinsurer pays, and its loading on them.
    total_cost
        `profit` plus `reinsurance_cost`, which the optimal retention makes least.
    accuracy
        The engine's account of the quantiles from the confidence level upwards.
    """

    retentions: tuple[float, ...]
    mean: float
    std: float
    skew: float
    var: float
    tvar: float
    deficit: float
    surplus: float
    profit: float
    premium: float
    ceded: float
    reinsurance_cost: float
    total_cost: float
    accuracy: Accuracy


@dataclass(frozen=True, eq=False)
class CostCurve:
    """Arrays with an entry for each retention, named as in `Evaluation`.

    `retention` has a column for each line if there are several.
    """

    retention: Floats
    mean: Floats
    std: Floats
    var: Floats
    surplus: Floats
    profit: Floats
    reinsurance_cost: Floats
    total_cost: Floats


class Point(NamedTuple):
    """What the cost of a retention is made of."""

    mean: float
    std: float
    var: float
    reinsurance_cost: float
    error: float


class Costs:
    """The cost of any retention for one company, at one confidence level."""

    def __init__(
        self,
        company: CasualtyPortfolio | Line,
        confidence: float,
        economics: Economics,
        tolerance: float,
    ) -> None:
        self.portfolio = as_portfolio(company)
        self.confidence = number("confidence", confidence, *LEVELS)
        self.tolerance = checked_tolerance(tolerance)
        if not isinstance(economics, Economics):
            raise InputError("economics must be a cedant.casualty.Economics(...).")
        self.economics = economics
        for name, line in zip(self.portfolio.names, self.portfolio.lines, strict=True):
            if line.claim_count and line.severity.mean() == math.inf:
                raise InputError(
                    f'The claims of "{name}" have an infinite mean, so no retention has a finite '
                    "cost. Give the severity a policy limit, or a lighter tail."
                )
        self._points: dict[tuple[float, ...], Point] = {}
        self._quantiles: dict[tuple[float, ...], _law.Quantile] = {}
        self._ceiling = math.inf

    @property
    def evaluations(self) -> int:
        """How many different retentions have been costed."""
        return len(self._points)

    def point(self, caps: Floats) -> Point:
        key = tuple(caps.tolist())
        if key not in self._points:
            parts = self.portfolio._parts(caps)
            moments = _cumulants.moments(parts)
            # A claim above every possible quantile exceeds the quantile whatever its cap.
            lowered = tuple(np.where(caps > self._ceiling, math.inf, caps).tolist())
            if lowered not in self._quantiles:
                found = _law.quantile(parts, self.confidence, moments.mean, self.tolerance)
                self._quantiles[lowered] = found
                if min(key) == math.inf:
                    self._ceiling = 1.01 * found.amount
            var, error, _ = self._quantiles[lowered]
            self._points[key] = Point(moments.mean, moments.std, var, _loading(parts), error)
        return self._points[key]

    def total(self, caps: Floats) -> float:
        mean, std, var, reinsurance_cost, _ = self.point(caps)
        return self.economics.profit(mean, var, std) + reinsurance_cost

    def at_least(self, caps: Floats, var: float = 0.0) -> float:
        """A floor under `total` that needs no lattice, given any floor under the quantile."""
        parts = self.portfolio._parts(caps)
        moments = _cumulants.moments(parts)
        cantelli = moments.mean - moments.std * math.sqrt(1 / self.confidence - 1)
        profit = self.economics.profit(moments.mean, max(var, cantelli), moments.std)
        return profit + _loading(parts)

    def evaluation(self, retention: Retention) -> Evaluation:
        parts = self.portfolio._parts(retention)
        net = _law.law(parts, self.tolerance, self.confidence)
        var = net.ppf(self.confidence)
        risk = net.mean(), var, net.std()
        ceded, loading = sum(map(_cumulants.ceded_mean, parts)), _loading(parts)
        return Evaluation(
            retentions=tuple(part.cap for part in parts),
            mean=net.mean(),
            std=net.std(),
            skew=net.skew(),
            var=var,
            tvar=net.tvar(self.confidence),
            deficit=net.stop_loss(var),
            surplus=self.economics.surplus(*risk),
            profit=self.economics.profit(*risk),
            premium=self.economics.premium(*risk, ceded=ceded, reinsurance_cost=loading),
            ceded=ceded,
            reinsurance_cost=loading,
            total_cost=self.economics.profit(*risk) + loading,
            accuracy=net.accuracy,
        )


def evaluate(
    company: CasualtyPortfolio | Line,
    retention: Retention = None,
    *,
    confidence: float = CONFIDENCE,
    economics: Economics = ECONOMICS,
    tolerance: float = TOLERANCE,
) -> Evaluation:
    """The risk, surplus, profit, premium and cost of one retention."""
    return Costs(company, confidence, economics, tolerance).evaluation(retention)


def cost_curve(
    company: CasualtyPortfolio | Line,
    retentions: Iterable[Retention],
    *,
    confidence: float = CONFIDENCE,
    economics: Economics = ECONOMICS,
    tolerance: float = TOLERANCE,
) -> CostCurve:
    """The cost of each of many retentions, from one quantile of each rather than its whole law.

    An entry of `retentions` is one amount for all lines or one for each. The `tolerance` is
    relative to the quantile's distance from the mean, and so to the profit.
    """
    costs = Costs(company, confidence, economics, tolerance)
    caps = costs.portfolio._alternatives(retentions)
    mean, std, var, loading, errors = np.array([costs.point(row) for row in caps]).T
    warn_if_short(errors.max(), costs.tolerance)
    profit = economics.profit(mean, var, std)
    return CostCurve(
        retention=caps[:, 0] if caps.shape[1] == 1 else caps,
        mean=mean,
        std=std,
        var=var,
        surplus=economics.surplus(mean, var, std),
        profit=profit,
        reinsurance_cost=loading,
        total_cost=profit + loading,
    )


def _loading(parts: Iterable[Part]) -> float:
    return math.fsum(part.line.loading * _cumulants.ceded_mean(part) for part in parts)
