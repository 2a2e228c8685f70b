"""Each line's share of the company's capital, by Euler's rule."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import CasualtyPortfolio, Retention, parts_of, warn_if_short
from cedant.casualty.retention.costs import CONFIDENCE, ECONOMICS, Costs
from cedant.casualty.retention.economics import Economics
from cedant.core import TOLERANCE, InputError
from cedant.core.checks import Floats
from cedant.core.engine.collective import cumulants, law


@dataclass(frozen=True, eq=False)
class Allocation:
    """Arrays with an entry for each line. All but the last sum to the company's figure.

    Attributes
    ----------
    name
        The lines' names.
    mean
        Expected net claims.
    var
        The line's expected claims in a year when the company's are at their quantile.
    std
        Its covariance with the company's claims, over their standard deviation.
    surplus, profit
        Equations (3.17) and (3.18) applied to those shares. The cost of non-admitted assets is
        shared in proportion to the mean.
    standalone_surplus
        The surplus it would need on its own, with the same share of that cost.
    """

    name: tuple[str, ...]
    mean: Floats
    var: Floats
    std: Floats
    surplus: Floats
    profit: Floats
    standalone_surplus: Floats


def allocate_capital(
    company: CasualtyPortfolio | Line,
    retention: Retention = None,
    *,
    confidence: float = CONFIDENCE,
    economics: Economics = ECONOMICS,
    tolerance: float = TOLERANCE,
) -> Allocation:
    """Share out the surplus by how fast it grows as each line's net claims are scaled up.

    Parameters
    ----------
    company, retention, confidence, economics, tolerance
        As in `evaluate`.
    """
    costs = Costs(company, confidence, economics, tolerance)
    parts = parts_of(costs.portfolio, retention)
    means = np.array([cumulants.retained_mean(part) for part in parts])
    if cumulants.moments(parts).variance == math.inf:
        raise InputError("Net claims have an infinite variance: give every heavy line a retention.")
    total = law.quantile(parts, costs.confidence, means.sum(), costs.tolerance)
    alone = [
        law.quantile([part], costs.confidence, mean, costs.tolerance)
        for part, mean in zip(parts, means, strict=True)
    ]
    warn_if_short(max(each.error for each in (total, *alone)), costs.tolerance)
    covariances = cumulants.covariances(parts)
    std = covariances.sum(axis=1) / math.sqrt(covariances.sum() or 1)
    var = law.shares_at_quantile(parts, total, costs.confidence, costs.tolerance)

    shares = means / means.sum() if means.any() else np.full(means.size, 1 / means.size)
    idle, of_risk = (
        economics.cost_of_idle_assets * shares,
        replace(economics, non_admitted_assets=0),
    )
    # A line that hedges the others has a negative share of the spread, which `profit` refuses.
    profit = of_risk.charge(var - means, std) + idle
    standalone = of_risk.surplus(
        means, [each.amount for each in alone], covariances.diagonal() ** 0.5
    )
    return Allocation(
        costs.portfolio.names, means, var, std, var - means - profit, profit, standalone - idle
    )
