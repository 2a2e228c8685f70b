"""Each line's share of the company's capital, by Euler's rule."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import CasualtyPortfolio, Retention, warn_if_short
from cedant.casualty.retention.costs import CONFIDENCE, ECONOMICS, Costs
from cedant.casualty.retention.economics import Economics
from cedant.core import TOLERANCE, InputError
from cedant.core.checks import Floats
from cedant.core.engine.collective import cumulants as _cumulants
from cedant.core.engine.collective import law as _law
from cedant.core.engine.collective.model import Model
from cedant.core.engine.collective.part import Part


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
    """Share out the surplus by how fast it grows as each line's net claims are scaled up."""
    costs = Costs(company, confidence, economics, tolerance)
    parts = costs.portfolio._parts(retention)
    means = np.array([_cumulants.retained_mean(part) for part in parts])
    if _cumulants.moments(parts).variance == math.inf:
        raise InputError("Net claims have an infinite variance: give every heavy line a retention.")
    total, *alone = (
        _law.quantile(some, costs.confidence, mean, costs.tolerance)
        for some, mean in [
            (parts, means.sum()),
            *(([p], m) for p, m in zip(parts, means, strict=True)),
        ]
    )
    warn_if_short(max(each.error for each in (total, *alone)), costs.tolerance)
    covariances = _cumulants.covariances(parts)
    std = covariances.sum(axis=1) / math.sqrt(covariances.sum() or 1)
    var = _at_quantile(parts, total, costs)

    shares = means / means.sum() if means.any() else np.full(means.size, 1 / means.size)
    idle = economics.profit(0, 0, 0) * shares
    # A line that hedges the others has a negative share of the spread, which `profit` refuses.
    profit = economics.cost_of_funding * (var - means) + economics.cost_of_volatility * std + idle
    standalone = replace(economics, non_admitted_assets=0).surplus(
        means, [each.amount for each in alone], np.sqrt(covariances.diagonal())
    )
    return Allocation(
        costs.portfolio.names, means, var, std, var - means - profit, profit, standalone - idle
    )


def _at_quantile(parts: list[Part], quantile: _law.Quantile, costs: Costs) -> Floats:
    """Each part's expected claims, given that the total equals the `quantile`."""
    shares = np.zeros(len(parts))
    if not quantile.amount:
        return shares
    live = [index for index, part in enumerate(parts) if not part.is_empty]
    model = Model([parts[index] for index in live], costs.tolerance, costs.confidence)
    spectrum = model.spectrum(quantile.step, quantile.amount + 4 * quantile.step)
    position = quantile.amount / quantile.step - spectrum.lattice.first
    for index in live:
        conditionals = [spectrum.weighted if other == index else spectrum.total for other in live]
        masses = spectrum.lattice.invert(model.transform(spectrum, conditionals))
        shares[index] = max(np.interp(position, np.arange(masses.size), masses), 0)
    return quantile.amount * shares / shares.sum()
