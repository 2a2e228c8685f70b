"""Boor's shortcuts to one line's quantile and marginal profit, and his measures of their error."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from cedant.casualty.closed_forms.normal_cost import price_of_std
from cedant.casualty.closed_forms.taylor import TaylorMoments, check_line, taylor_moments
from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import CasualtyPortfolio
from cedant.casualty.retention.costs import CONFIDENCE, ECONOMICS
from cedant.casualty.retention.economics import Economics
from cedant.core import InputError, lognormal_ppf, normal_ppf
from cedant.core.checks import Floats, number, numbers, scalar_or_array
from cedant.core.errors import unknown

Method = Literal["normal", "lognormal"]
_QUANTILES = {"normal": normal_ppf, "lognormal": lognormal_ppf}


def approximate_quantile(
    line: Line,
    retention: ArrayLike,
    *,
    confidence: ArrayLike = CONFIDENCE,
    method: Method = "normal",
) -> Any:
    """The normal (2.24) or lognormal (2.37) quantile of net claims, from `taylor_moments`.

    Arrays of retentions and confidence levels broadcast against each other.

    Parameters
    ----------
    line, retention
        One `Line`, and one retention or an array of them.
    confidence, method
        The level of the quantile, and ``"normal"`` or ``"lognormal"``.
    """
    levels = numbers("confidence", confidence, 0, 1, strict=True)
    return quantile_from_moments(taylor_moments(line, retention), levels, method)


def quantile_from_moments(moments: TaylorMoments, levels: Floats, method: Method) -> Any:
    """The normal or lognormal quantiles at these `levels`."""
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
    """Boor's G (2.29, 2.39): the exact quantile over `approximate_quantile`.

    Parameters
    ----------
    line, retention
        One `Line`, and one retention.
    confidence, method
        The level of the quantile, and ``"normal"`` or ``"lognormal"``.
    """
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

    Parameters
    ----------
    line, retention
        One `Line`, and one retention or an array of them.
    confidence, economics
        The level of the quantile that is funded, and what funding it costs.
    """
    slope = taylor_moments(line, retention, derivative=1).variance
    _, std = _mean_and_std(taylor_moments(line, retention))
    return price_of_std(confidence, economics) * slope / (2 * std)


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

    Parameters
    ----------
    line, retention
        One `Line`, and one retention or an array of them.
    confidence, economics
        The level of the quantile that is funded, and what funding it costs.
    """
    slope, bend = (taylor_moments(line, retention, derivative=order) for order in (1, 2))
    _, std = _mean_and_std(taylor_moments(line, retention))
    std_bend = bend.variance / (2 * std) - slope.variance**2 / (4 * std**3)
    curvature = line.loading * bend.mean - price_of_std(confidence, economics) * std_bend
    with np.errstate(divide="ignore"):
        return scalar_or_array(np.divide(economics.cost_of_funding, curvature))


def reinsurance_limit(line: Line, *, confidence: float = CONFIDENCE) -> float:
    """The limit of section 3.7: the retention above which reinsurance cannot lower the quantile.

    It is the quantile of gross claims. Cover above it still lowers the standard deviation, so it
    can be worth buying when the `Economics` have a `volatility_loading`.

    Parameters
    ----------
    line
        One `Line`.
    confidence
        The level of the quantile.
    """
    check_line(line)
    return CasualtyPortfolio([line]).quantile(number("confidence", confidence, 0, 1, strict=True))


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
