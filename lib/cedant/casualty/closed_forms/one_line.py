"""Boor's normal and lognormal shortcuts to one line's quantile, marginal profit and retention."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from cedant.casualty.closed_forms.taylor import TaylorMoments, check_line, taylor_moments
from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import CasualtyPortfolio
from cedant.casualty.retention.costs import CONFIDENCE, ECONOMICS
from cedant.casualty.retention.economics import Economics
from cedant.casualty.retention.search import cheapest_root
from cedant.core import InputError, lognormal_ppf, normal_ppf
from cedant.core.checks import Floats, number, numbers, scalar_or_array
from cedant.core.errors import unknown

Method = Literal["normal", "lognormal"]
_QUANTILES = {"normal": normal_ppf, "lognormal": lognormal_ppf}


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


def approximate_quantile(
    line: Line,
    retention: ArrayLike,
    *,
    confidence: ArrayLike = CONFIDENCE,
    method: Method = "normal",
) -> Any:
    """The normal (2.24) or lognormal (2.37) quantile of net claims, from `taylor_moments`.

    Arrays of retentions and confidence levels broadcast against each other.
    """
    levels = numbers("confidence", confidence, 0, 1, strict=True)
    return quantile_from_moments(taylor_moments(line, retention), levels, method)


def quantile_from_moments(moments: TaylorMoments, levels: Floats, method: Method) -> Any:
    if method not in _QUANTILES:
        raise InputError(unknown("method", method, _QUANTILES))
    return _QUANTILES[method](levels, *_mean_and_std(moments))


def quantile_ratio(
    line: Line,
    retention: float,
    *,
    confidence: ArrayLike = CONFIDENCE,
    method: Method = "normal",
) -> Any:
    """Boor's G (2.29, 2.39): the exact quantile over `approximate_quantile`."""
    limit = number("retention", retention, 0, finite=False)
    approximate = approximate_quantile(line, limit, confidence=confidence, method=method)
    return CasualtyPortfolio([line]).claims(limit).ppf(confidence) / approximate


def marginal_profit(
    line: Line,
    retention: ArrayLike,
    *,
    confidence: float = CONFIDENCE,
    economics: Economics = ECONOMICS,
) -> Any:
    r"""The profit needed for one more unit of retention, by the normal approximation (3.27).

    .. math:: \frac{\partial P}{\partial L} = \frac{z r_F X_A + \nu (1 - X_U)}{1 + r_F X_A - X_U}
        \frac{\partial \sigma}{\partial L}
    """
    slope = taylor_moments(line, retention, derivative=1).variance
    _, std = _mean_and_std(taylor_moments(line, retention))
    return std_price(confidence, economics) * slope / (2 * std)


def error_ratio(
    line: Line,
    retention: ArrayLike,
    *,
    confidence: float = CONFIDENCE,
    economics: Economics = ECONOMICS,
) -> Any:
    r"""Boor's C (3.49): the error in the retention for each unit of error in the quantile's slope.

    .. math:: C = \frac{r_F X_A}{l (1 + r_F X_A - X_U) \mu'' - [z r_F X_A + \nu (1 - X_U)] \sigma''}

    It is one step of Newton's method, so it means something only near the optimal retention.
    """
    slope, bend = (taylor_moments(line, retention, derivative=order) for order in (1, 2))
    _, std = _mean_and_std(taylor_moments(line, retention))
    std_bend = bend.variance / (2 * std) - slope.variance**2 / (4 * std**3)
    curvature = line.loading * bend.mean - std_price(confidence, economics) * std_bend
    with np.errstate(divide="ignore"):
        return scalar_or_array(np.divide(economics.cost_of_funding, curvature))


def reinsurance_limit(line: Line, *, confidence: float = CONFIDENCE) -> float:
    """The limit of section 3.7: the retention above which reinsurance cannot lower the quantile.

    It is the quantile of gross claims. Cover above it still lowers the standard deviation, so it
    can be worth buying when the `Economics` have a `volatility_loading`.
    """
    check_line(line)
    return CasualtyPortfolio([line]).quantile(_checked(confidence))


def closed_form_retention(
    line: Line, *, confidence: float = CONFIDENCE, economics: Economics = ECONOMICS
) -> ClosedFormRetention:
    """The retention at which `marginal_profit` meets the reinsurer's marginal loading.

    The equation is (4.5) for a Poisson line, (7.29) with a `count_cv`, and (7.87) with a
    `severity_cv`. The last needs a density, so observed claims with a `severity_cv` take its
    general form (3.39) with exact moments. Only those two can have several roots, and then the
    one that costs least under the approximation is chosen.

    The answer can be far from `optimal_retention`, above all with few claims.

    Examples
    --------
    >>> from scipy import stats
    >>> found = closed_form_retention(Line(60, stats.pareto(2.2, scale=5000)))
    >>> found.equation, round(found.retention, -4)
    ('4.5', 560000.0)
    """
    check_line(line)
    cost = _NormalCost(line, std_price(confidence, economics))
    best, roots = cheapest_root(cost, cost.slope, cost.grid())
    return ClosedFormRetention(best, cost.equation, roots)


class _NormalCost:
    """Profit plus the reinsurer's loading under the normal approximation, less a constant."""

    def __init__(self, line: Line, price_of_std: float) -> None:
        self.line, self.price_of_std = line, price_of_std
        if line.severity_cv:
            self.equation = "3.39" if line.severity._amounts.size else "7.87"
        else:
            self.equation = "7.29" if line.count_cv else "4.5"

    def __call__(self, retention: float) -> float:
        mean, variance = self._moments(np.array(retention))
        return float(self.price_of_std * np.sqrt(variance) - self.line.loading * mean)

    def slope(self, retentions: Floats) -> Any:
        """NaN wherever the Taylor series has no positive variance."""
        if self.equation == "3.39":
            step = 0.01 * self.line.severity_cv * retentions
            above, below = self._moments(retentions + step), self._moments(retentions - step)
            rise = above - below
            mean, variance = np.where(rise > 1e-13 * above, rise, 0) / (2 * step)
            spread = (above[1] + below[1]) / 2
        else:
            mean, variance = taylor_moments(self.line, retentions, derivative=1)
            spread = self._moments(retentions)[1]
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.price_of_std * variance / (2 * np.sqrt(spread)) - self.line.loading * mean

    def grid(self) -> Floats:
        """Retentions from far beneath the smallest claim that matters to far above the largest."""
        severity = self.line.severity
        typical, top = typical_claim(self.line), severity.support()[1]
        top = min(top, typical * 1e15)
        if self.line.severity_cv:
            # Further out, the slope of a light tail's density is lost in rounding.
            top = min(top, severity.ppf(1 - 1e-15))
        if self.equation == "3.39":
            return np.geomspace(typical / 1e3, top * (1 + self.line.severity_cv) ** 4, 60)
        return np.geomspace(typical / 1e9, top * (1 - 1e-12), 1_000)

    def _moments(self, retentions: Floats) -> Floats:
        if self.equation != "3.39":
            return np.array(taylor_moments(self.line, retentions))
        company = CasualtyPortfolio([self.line])
        exact = [company.cumulants(each)[:2] for each in np.ravel(retentions)]
        return np.transpose(exact).reshape(2, *np.shape(retentions))


def typical_claim(line: Line) -> float:
    """The median of the claims above zero."""
    return line.severity.ppf(1 - line.severity.sf(0) / 2)


def _mean_and_std(moments: TaylorMoments) -> tuple[Any, Any]:
    mean, variance = moments
    if np.any(np.isinf(variance)):
        raise InputError("Gross claims have an infinite variance: give a finite retention.")
    if not np.all((mean > 0) & (variance > 0)):
        raise InputError(
            "The closed forms need net claims with a mean and variance above zero. Either nothing "
            "is retained, or severity_cv is too large for a Taylor series at this retention."
        )
    return mean, variance**0.5


def std_price(confidence: float, economics: Economics) -> float:
    """The profit needed for each unit of standard deviation, if net claims were normal (3.19)."""
    if not isinstance(economics, Economics):
        raise InputError("economics must be a cedant.casualty.Economics(...).")
    score = normal_ppf(_checked(confidence), 0, 1)
    return score * economics.cost_of_funding + economics.cost_of_volatility


def _checked(confidence: float) -> float:
    return number("confidence", confidence, 0, 1, strict=True)
