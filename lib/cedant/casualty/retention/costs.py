"""What a retention costs: the profit on what is kept, and the loading on what is ceded."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import (
    LEVELS,
    CasualtyPortfolio,
    Retention,
    as_portfolio,
    cap_rows,
    caps_of,
    checked_tolerance,
    parts_of,
    warn_if_short,
)
from cedant.casualty.retention.economics import Economics, checked_economics
from cedant.core import TOLERANCE, Accuracy, InputError
from cedant.core.checks import Floats, number
from cedant.core.engine.collective import by_cap, cumulants, law

CONFIDENCE = 0.995  # one year in 200, as under Solvency II
ECONOMICS = Economics()
# A retention counts as above a quantile by this ratio, which no tolerance of a search reaches.
_CLEARLY = 1.01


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

    @property
    def capital(self) -> float:
        """The distance from the mean to `var`, which surplus and profit together fund."""
        return self.var - self.mean


@dataclass(frozen=True, eq=False)
class CostCurve:
    """Arrays with an entry for each retention.

    Attributes
    ----------
    retention
        It has a column for each line if there are several.
    mean, std, var, surplus, profit, reinsurance_cost, total_cost
        As in `Evaluation`.
    """

    retention: Floats
    mean: Floats
    std: Floats
    var: Floats
    surplus: Floats
    profit: Floats
    reinsurance_cost: Floats
    total_cost: Floats


class MomentsAndLoading(NamedTuple):
    """All that the cost of some retentions needs but the quantile. These have closed forms."""

    mean: float
    std: float
    skew: float
    reinsurance_cost: float


class Costs:
    """The cost of any retentions for one company, on one set of terms. It remembers each.

    The arguments are those of `evaluate`. `retentions` is an array with one amount for each line.

    Attributes
    ----------
    gross
        The retentions that buy no reinsurance, all infinite.
    evaluations
        How many quantiles have been asked for, each counted once.
    """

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
        self.economics = checked_economics(economics)
        self.loadings = np.array([line.loading for line in self.portfolio.lines])
        self.gross = np.full(self.loadings.size, math.inf)
        for name, line in zip(self.portfolio.names, self.portfolio.lines, strict=True):
            if line.claim_count and line.severity.mean() == math.inf:
                raise InputError(
                    f'The claims of "{name}" have an infinite mean, so no retention has a finite '
                    "cost. Give the severity a policy limit, or a lighter tail."
                )
        self.evaluations = 0
        self._moments: dict[tuple[float, ...], MomentsAndLoading] = {}
        self._quantiles: dict[tuple[float, ...], law.Quantile] = {}
        self._evaluated: dict[tuple[float, ...], Evaluation] = {}
        self._reusable: list[tuple[Floats, law.Quantile]] = []

    @property
    def terms(self) -> dict[str, Any]:
        """The confidence and the economics, as keyword arguments."""
        return {"confidence": self.confidence, "economics": self.economics}

    def with_tolerance(self, tolerance: float) -> "Costs":
        """The same company and terms, costed more or less finely."""
        return Costs(self.portfolio, self.confidence, self.economics, tolerance)

    def total(self, retentions: Floats) -> float:
        """The profit (3.18) plus the reinsurers' loadings."""
        moments = self.moments(retentions)
        if moments.std == math.inf and self.economics.cost_of_volatility:
            return math.inf
        return self.total_given(moments, self.var(retentions))

    def total_given(self, moments: MomentsAndLoading, var: float) -> float:
        """The total cost of retentions with these `moments`, if their quantile were `var`."""
        return self.economics.charge(var - moments.mean, moments.std) + moments.reinsurance_cost

    def moments(self, retentions: Floats) -> MomentsAndLoading:
        """The moments of net claims and the reinsurers' loadings, which need no lattice."""
        key = tuple(retentions.tolist())
        if key not in self._moments:
            parts = parts_of(self.portfolio, retentions)
            net = cumulants.moments(parts)
            loading = float(self.loadings @ [cumulants.ceded_mean(part) for part in parts])
            self._moments[key] = MomentsAndLoading(net.mean, net.std, net.skew, loading)
        return self._moments[key]

    def var(self, retentions: Floats) -> float:
        """The value at risk: the quantile of net claims at the confidence level."""
        return self.quantile(retentions).amount

    def quantile(self, retentions: Floats) -> law.Quantile:
        """The value at risk, with its error."""
        key = tuple(retentions.tolist())
        if key not in self._quantiles:
            self._quantiles[key] = self._reused(retentions) or self._computed(retentions)
            self.evaluations += 1
        return self._quantiles[key]

    def evaluation(self, retentions: Floats) -> Evaluation:
        """All that is known of the `retentions`, from the law's whole upper tail."""
        key = tuple(retentions.tolist())
        if key in self._evaluated:
            return self._evaluated[key]
        net = law.law(parts_of(self.portfolio, retentions), self.tolerance, self.confidence)
        var, ceded = net.ppf(self.confidence), self.portfolio.expected_ceded(retentions)
        risk, loading = (net.mean(), var, net.std()), float(self.loadings @ ceded)
        self._quantiles[key] = law.Quantile(var, net.accuracy.quantile_error, net.accuracy.step)
        self._evaluated[key] = Evaluation(
            retentions=key,
            mean=net.mean(),
            std=net.std(),
            skew=net.skew(),
            var=var,
            tvar=net.tvar(self.confidence),
            deficit=net.stop_loss(var),
            surplus=self.economics.surplus(*risk),
            profit=self.economics.profit(*risk),
            premium=self.economics.premium(*risk, ceded=ceded.sum(), reinsurance_cost=loading),
            ceded=float(ceded.sum()),
            reinsurance_cost=loading,
            total_cost=self.economics.profit(*risk) + loading,
            accuracy=net.accuracy,
        )
        return self._evaluated[key]

    def learn_together(self, rows: Floats) -> bool:
        """Cost these increasing retentions in one pass, if the engine can, and say whether it did.

        That takes a single line, with many claims and no factor on their size.
        """
        (part, *others), caps = parts_of(self.portfolio), rows[:, 0]
        if others or not (found := by_cap.quantiles(part, caps, self.confidence, self.tolerance)):
            return False
        mean, variance, third, ceded = by_cap.moments(part, caps)
        moments = np.array([mean, variance**0.5, third / variance**1.5, self.loadings * ceded]).T
        for row, each, amount in zip(
            rows, moments.tolist(), found.extrapolated.tolist(), strict=True
        ):
            self._moments[tuple(row.tolist())] = MomentsAndLoading(*each)
            self._quantiles[tuple(row.tolist())] = law.Quantile(amount, found.error, found.step)
        self.evaluations += len(rows)
        return True

    def _computed(self, retentions: Floats) -> law.Quantile:
        parts, mean = parts_of(self.portfolio, retentions), self.moments(retentions).mean
        found = law.quantile(parts, self.confidence, mean, self.tolerance)
        if (retentions > _CLEARLY * found.amount).any():
            self._reusable.append((retentions.copy(), found))
        return found

    def _reused(self, retentions: Floats) -> law.Quantile | None:
        """A known quantile that is also this one.

        A claim above the quantile carries its year past it, so it is the same for every retention
        above it.
        """
        for others, found in self._reusable:
            beyond = np.minimum(others, retentions) > _CLEARLY * found.amount
            if (beyond | (others == retentions)).all():
                return found
        return None


def evaluate(
    company: CasualtyPortfolio | Line,
    retention: Retention = None,
    *,
    confidence: float = CONFIDENCE,
    economics: Economics = ECONOMICS,
    tolerance: float = TOLERANCE,
) -> Evaluation:
    """The risk, surplus, profit, premium and cost of one retention.

    Parameters
    ----------
    company
        A `CasualtyPortfolio`, or one `Line`.
    retention
        One amount for all lines, one for each, or a mapping from names. None is no reinsurance.
    confidence, economics
        The level of the quantile that is funded, and what funding it costs.
    tolerance
        The relative error allowed in the quantile.

    Examples
    --------
    >>> from scipy import stats
    >>> found = evaluate(Line(60, stats.pareto(2.2, scale=5000)), 25_000)
    >>> round(found.var, -2), round(found.reinsurance_cost)
    (720300.0, 5436)
    """
    costs = Costs(company, confidence, economics, tolerance)
    return costs.evaluation(caps_of(costs.portfolio, retention))


def cost_curve(
    company: CasualtyPortfolio | Line,
    retentions: Iterable[Retention],
    *,
    confidence: float = CONFIDENCE,
    economics: Economics = ECONOMICS,
    tolerance: float = TOLERANCE,
) -> CostCurve:
    """The cost of each of many retentions, from one quantile of each rather than its whole law.

    Parameters
    ----------
    company
        A `CasualtyPortfolio`, or one `Line`.
    retentions
        Each entry is one amount for all lines, or one for each.
    confidence, economics
        The level of the quantile that is funded, and what funding it costs.
    tolerance
        The error allowed in the quantile, relative to its distance from the mean.
    """
    costs = Costs(company, confidence, economics, tolerance)
    rows = cap_rows(costs.portfolio, retentions)
    costs.learn_together(np.unique(rows, axis=0))
    mean, std, _, loading = np.array([costs.moments(row) for row in rows]).T
    var = np.array([costs.var(row) for row in rows])
    warn_if_short(max(costs.quantile(row).error for row in rows), costs.tolerance)
    profit = economics.profit(mean, var, std)
    return CostCurve(
        retention=rows[:, 0] if rows.shape[1] == 1 else rows,
        mean=mean,
        std=std,
        var=var,
        surplus=economics.surplus(mean, var, std),
        profit=profit,
        reinsurance_cost=loading,
        total_cost=profit + loading,
    )
