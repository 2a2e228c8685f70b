"""The retentions at which Boor's normal approximation costs least."""

import math
from dataclasses import dataclass

import numpy as np

from cedant.casualty.closed_forms.normal_cost import NormalCost, price_of_std, typical_claim
from cedant.casualty.closed_forms.taylor import JointSeries, check_line
from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import CasualtyPortfolio, as_portfolio
from cedant.casualty.retention.costs import CONFIDENCE, ECONOMICS
from cedant.casualty.retention.economics import Economics
from cedant.core.checks import Floats

# A sweep through the lines is cheap, so they are followed almost to rounding error.
_MAX_SWEEPS = 200
_SETTLED = 1e-9


@dataclass(frozen=True)
class ClosedFormRetention:
    """The retention at which the normal approximation costs least.

    Attributes
    ----------
    retention
        Infinite when no reinsurance is best, and zero when ceding everything is.
    equation
        The equation solved: ``"4.5"``, ``"7.29"``, ``"7.87"`` or ``"3.39"``.
    roots
        Every retention at which its two sides cross, lowest first. There may be none.
    """

    retention: float
    equation: str
    roots: tuple[float, ...]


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


def closed_form_retention(
    line: Line, *, confidence: float = CONFIDENCE, economics: Economics = ECONOMICS
) -> ClosedFormRetention:
    """The retention at which the marginal profit (3.27) meets the reinsurer's marginal loading.

    The equation is (4.5) for a Poisson line, (7.29) with a `count_cv`, and (7.87) with a
    `severity_cv`. The last needs a density, so observed claims with a `severity_cv` take its
    general form (3.39) with exact moments. Only those two can have several roots, and then the
    one that costs least under the approximation is chosen.

    The answer can be far from `optimal_retention`, above all with few claims.

    Parameters
    ----------
    line
        One `Line`.
    confidence, economics
        The level of the quantile that is funded, and what funding it costs.

    Examples
    --------
    >>> from scipy import stats
    >>> found = closed_form_retention(Line(60, stats.pareto(2.2, scale=5000)))
    >>> found.equation, round(found.retention, -4)
    ('4.5', 560000.0)
    """
    check_line(line)
    cost = NormalCost(line, price_of_std(confidence, economics))
    best, roots = cost.least()
    return ClosedFormRetention(best, cost.equation, roots)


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

    Parameters
    ----------
    company
        A `CasualtyPortfolio`, or one `Line`.
    confidence, economics
        The level of the quantile that is funded, and what funding it costs.

    Examples
    --------
    >>> from scipy import stats
    >>> x, y = stats.pareto(2.2, scale=5000), stats.pareto(4, scale=4500)
    >>> company = CasualtyPortfolio([Line(60, x, loading=0.15), Line(60, y, loading=0.30)])
    >>> [round(each, -4) for each in proportional_retentions(company)]
    [620000.0, 1250000.0]
    """
    from scipy import optimize

    lines, price = as_portfolio(company).lines, price_of_std(confidence, economics)
    if price <= 0:
        return tuple(math.inf for _ in lines)

    def gap(log_size: float) -> float:
        size = math.exp(log_size)
        squares = (e.claim_count * e.severity.capped_moment(e.loading * size, 2) for e in lines)
        return math.sqrt(sum(squares)) / size - price

    # The gap only falls as the retentions grow, so it has one root or none.
    centre = math.log(max(typical_claim(line) for line in lines))
    low, high = centre - 30, centre + 120  # as good as zero and infinity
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

    Parameters
    ----------
    company
        A `CasualtyPortfolio`, or one `Line`.
    confidence, economics
        The level of the quantile that is funded, and what funding it costs.
    """
    portfolio = as_portfolio(company)
    series, price = JointSeries(portfolio), price_of_std(confidence, economics)
    series.check_densities()
    retentions = np.array(
        proportional_retentions(portfolio, confidence=confidence, economics=economics)
    )
    for _ in range(_MAX_SWEEPS):
        before = retentions.copy()
        for index in range(retentions.size):
            retentions[index] = _among_others(series, retentions, index, price).least()[0]
        if converged := np.allclose(retentions, before, rtol=_SETTLED, atol=0):
            break
    return ClosedFormRetentions(tuple(retentions.tolist()), converged)


def _among_others(series: JointSeries, retentions: Floats, index: int, price: float) -> NormalCost:
    """The cost as one line's retention moves and the others stay."""
    others = np.where(np.arange(retentions.size) == index, 0, retentions)
    exposed = series.exposures(others)
    variance = series.own_moments(others)[1].sum() + exposed @ series.links @ exposed
    return NormalCost(series.lines[index], price, variance, 2 * series.links[index] @ exposed)
