"""Boor's series for the moments of several lines, and the error in the retentions that it gives."""

import math

import numpy as np

from cedant.casualty.closed_forms.normal_cost import price_of_std
from cedant.casualty.closed_forms.taylor import JointSeries, TaylorMoments
from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import CasualtyPortfolio, Retention, as_portfolio, caps_of
from cedant.casualty.retention.costs import CONFIDENCE, ECONOMICS
from cedant.casualty.retention.economics import Economics
from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers


def joint_taylor_moments(
    company: CasualtyPortfolio | Line, retention: Retention = None, *, derivative: int = 0
) -> TaylorMoments:
    r"""The mean (8.107) and variance (8.112) of a company's net claims.

    Each line has the moments of `taylor_moments`, with :math:`a_j^2 + \sum_k c_k^2 d_{jk}^2` for
    its squared `severity_cv`. The common shocks add a covariance between each pair of lines:

    .. math:: n_i\lambda_i E[X_{i,r}] \; n_j\lambda_j E[X_{j,r}] \sum_k c_k^2 d_{ik} d_{jk}

    Without severity uncertainty or shocks the result is exact (8.36, 8.37).

    Parameters
    ----------
    company, retention
        A `CasualtyPortfolio` or one `Line`, and its retentions.
    derivative
        1 for the gradients in the lines' retentions, and 2 for the matrices of second
        derivatives. The retentions must then be finite and above zero.
    """
    portfolio = as_portfolio(company)
    order = int(number("derivative", derivative, 0, 2, whole=True))
    series, caps = JointSeries(portfolio), caps_of(portfolio, retention)
    if order:
        numbers("retention", caps, 0, strict=True)
        series.check_densities()
    mean, variance = series.own_moments(caps, order)
    exposed = series.exposures(caps)
    linked = series.links @ exposed
    if order == 0:
        return TaylorMoments(float(mean.sum()), float(variance.sum() + exposed @ linked))
    variance = variance + 2 * series.exposures(caps, order) * linked
    if order == 1:
        return TaylorMoments(mean, variance)
    slopes = series.exposures(caps, 1)
    return TaylorMoments(
        np.diag(mean), np.diag(variance) + 2 * series.links * np.outer(slopes, slopes)
    )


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

    Parameters
    ----------
    company, retention
        A `CasualtyPortfolio` or one `Line`, and its retentions.
    confidence, economics
        The level of the quantile that is funded, and what funding it costs.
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
    price = price_of_std(confidence, economics)
    if not economics.cost_of_funding:
        raise InputError(
            "The error matrix needs a risk_free_rate and an asset_tax_rate above zero: "
            "without them the quantile costs nothing, and the closed form has no error."
        )
    return (loadings[..., None] * mean - price * std) / economics.cost_of_funding
