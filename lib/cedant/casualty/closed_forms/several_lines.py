"""Boor's normal approximation to the retentions of several lines, and to its own error."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cedant.casualty.closed_forms.joint_taylor import JointSeries, exposure, joint_taylor_moments
from cedant.casualty.closed_forms.one_line import std_price, typical_claim
from cedant.casualty.closed_forms.taylor import taylor_moments
from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import CasualtyPortfolio, Retention, as_portfolio
from cedant.casualty.retention.costs import CONFIDENCE, ECONOMICS
from cedant.casualty.retention.economics import Economics
from cedant.casualty.retention.search import cheapest_root
from cedant.core import InputError
from cedant.core.checks import Floats

_MAX_SWEEPS = 200
_SETTLED = 1e-9


@dataclass(frozen=True)
class ClosedFormRetentions:
    """A solution of the retention system (8.113).

    Attributes
    ----------
    retentions
        One for each line: infinite for no reinsurance, and zero for ceding everything.
    converged
        Whether the last sweep through the lines left them where they were.
    """

    retentions: tuple[float, ...]
    converged: bool


def proportional_retentions(
    company: CasualtyPortfolio | Line,
    *,
    confidence: float = CONFIDENCE,
    economics: Economics = ECONOMICS,
) -> tuple[float, ...]:
    r"""Retentions in proportion to the reinsurers' loadings (8.38), at the level given by (8.39).

    .. math:: L_j = \frac{l_j \sigma}{k}, \quad
        k = \frac{z r_F X_A + \nu (1 - X_U)}{1 + r_F X_A - X_U}

    Here :math:`\sigma` is the standard deviation of the company's net claims at those same
    retentions. As in (8.101), every line counts as an independent compound Poisson: its
    `count_cv`, its `severity_cv` and the common shocks play no part.

    Examples
    --------
    >>> from scipy import stats
    >>> x, y = stats.pareto(2.2, scale=5000), stats.pareto(4, scale=4500)
    >>> company = CasualtyPortfolio([Line(60, x, loading=0.15), Line(60, y, loading=0.30)])
    >>> [round(each, -4) for each in proportional_retentions(company)]
    [620000.0, 1250000.0]
    """
    from scipy import optimize

    lines, price = as_portfolio(company).lines, std_price(confidence, economics)
    if price <= 0:
        return tuple(math.inf for _ in lines)

    def gap(log_size: float) -> float:
        size = math.exp(log_size)
        squares = (e.claim_count * e.severity.capped_moment(e.loading * size, 2) for e in lines)
        return math.sqrt(sum(squares)) / size - price

    # The gap only falls as the retentions grow, so it has one root or none.
    centre = math.log(max(typical_claim(line) for line in lines))
    low, high = centre - 30, centre + 120
    if gap(low) <= 0:
        return tuple(0.0 for _ in lines)
    size = math.exp(optimize.brentq(gap, low, high)) if gap(high) < 0 else math.inf
    return tuple(line.loading and line.loading * size for line in lines)


def closed_form_retentions(
    company: CasualtyPortfolio | Line,
    *,
    confidence: float = CONFIDENCE,
    economics: Economics = ECONOMICS,
) -> ClosedFormRetentions:
    r"""Solve the system (8.113), with the normal quantile z that the printed form leaves out.

    .. math:: \frac{z r_F X_A + \nu (1 - X_U)}{1 + r_F X_A - X_U}
        \frac{\partial \sigma}{\partial L_j} = l_j \frac{\partial \mu}{\partial L_j}

    The moments are those of `joint_taylor_moments`. From `proportional_retentions`, each line in
    turn moves to whichever root of its equation costs least under the approximation.

    The answer can be far from `optimal_retentions`, above all for a line with a heavy tail.
    """
    portfolio = as_portfolio(company)
    series, price = JointSeries(portfolio), std_price(confidence, economics)
    series.check_densities()
    caps = np.array(proportional_retentions(portfolio, confidence=confidence, economics=economics))
    for _ in range(_MAX_SWEEPS):
        before = caps.copy()
        for index in range(caps.size):
            caps[index] = _OneOfSeveral(series, caps, index, price).best()
        if converged := np.allclose(caps, before, rtol=_SETTLED, atol=0):
            break
    return ClosedFormRetentions(tuple(caps.tolist()), converged)


def error_matrix(
    company: CasualtyPortfolio | Line,
    retention: Retention,
    *,
    confidence: float = CONFIDENCE,
    economics: Economics = ECONOMICS,
) -> Floats:
    r"""The matrix of (8.122) and (8.123), from the derivatives of `joint_taylor_moments`.

    .. math:: C_{ij} = \frac{l_j (1 + r_F X_A - X_U)}{r_F X_A} \mu_{ij}
        - \left(z + \frac{\nu (1 - X_U)}{r_F X_A}\right) \sigma_{ij}

    If D is the gradient of the normal quantile less that of the true one, then
    ``np.linalg.solve(C, D)`` estimates how far the closed-form retentions lie above the true
    optimum (8.49). It is one step of Newton's method, so it means something only near there.
    """
    portfolio = as_portfolio(company)
    bend, slope, level = (
        joint_taylor_moments(portfolio, retention, derivative=order) for order in (2, 1, 0)
    )
    if not level.variance > 0:
        raise InputError("The error matrix needs net claims with a variance above zero.")
    std = math.sqrt(level.variance)
    std_bend = bend.variance / (2 * std) - np.outer(slope.variance, slope.variance) / (4 * std**3)
    loadings = np.array([line.loading for line in portfolio.lines])
    return matrix_from_curvatures(loadings, bend.mean, std_bend, confidence, economics)


def matrix_from_curvatures(
    loadings: Floats, mean: Floats, std: Floats, confidence: float, economics: Economics
) -> Floats:
    """`error_matrix`, given the second derivatives of the `mean` and `std` in the last two axes."""
    price = std_price(confidence, economics)
    if not economics.cost_of_funding:
        raise InputError(
            "The error matrix needs a risk_free_rate and an asset_tax_rate above zero: "
            "without them the quantile costs nothing, and the closed form has no error."
        )
    return (loadings[..., None] * mean - price * std) / economics.cost_of_funding


class _OneOfSeveral:
    """The approximate cost as one line's retention moves and the others stay, less a constant."""

    def __init__(self, series: JointSeries, caps: Floats, index: int, price: float) -> None:
        self.line, self.price = series.lines[index], price
        others = np.where(np.arange(caps.size) == index, 0, caps)
        exposed = series.exposures(others)
        self.link = 2 * series.links[index] @ exposed
        self.background = series.own_moments(others)[1].sum() + exposed @ series.links @ exposed

    def best(self) -> float:
        typical, top = typical_claim(self.line), self.line.severity.support()[1]
        grid = np.geomspace(typical / 1e9, min(top * (1 - 1e-12), typical * 1e15), 600)
        return cheapest_root(self._cost, self._slope, grid)[0]

    def _cost(self, retention: float) -> float:
        mean, std = self._mean_and_std(retention)
        return float(np.nan_to_num(self.price * std - self.line.loading * mean, nan=math.inf))

    def _slope(self, retentions: Any) -> Any:
        mean, variance = taylor_moments(self.line, retentions, derivative=1)
        variance = variance + self.link * exposure(self.line, retentions, 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            std_slope = variance / (2 * self._mean_and_std(retentions)[1])
        return self.price * std_slope - self.line.loading * mean

    def _mean_and_std(self, retentions: Any) -> tuple[Any, Any]:
        mean, variance = taylor_moments(self.line, retentions)
        shared = self.link and self.link * exposure(self.line, retentions)
        with np.errstate(invalid="ignore"):
            return mean, np.sqrt(self.background + variance + shared)
