"""The mean and variance of several lines' net claims, as Boor writes them in closed form."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from cedant.casualty.closed_forms.taylor import TaylorMoments, taylor_moments
from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import CasualtyPortfolio, Retention, as_portfolio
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
    derivative
        1 for the gradients in the lines' retentions, and 2 for the matrices of second
        derivatives. The retentions must then be finite and above zero.
    """
    portfolio = as_portfolio(company)
    order = int(number("derivative", derivative, 0, 2, whole=True))
    series, caps = JointSeries(portfolio), portfolio._caps(retention)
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


class JointSeries:
    """The terms of the series.

    Attributes
    ----------
    lines
        Each line as it is on its own, with the common shocks taken into its `severity_cv`.
    links
        The covariance between the scales of two different lines, and zero on the diagonal.
    """

    def __init__(self, portfolio: CasualtyPortfolio) -> None:
        shocks = [shock.cv * np.array(shock.powers) for shock in portfolio.common_shocks]
        shared = np.reshape(shocks, (len(shocks), len(portfolio.lines)))
        covariance = shared.T @ shared
        self.links = covariance - np.diag(covariance.diagonal())
        self.lines = [
            replace(line, name=name, severity_cv=(line.severity_cv**2 + extra) ** 0.5)
            for line, name, extra in zip(
                portfolio.lines, portfolio.names, covariance.diagonal(), strict=True
            )
        ]

    def own_moments(self, caps: Floats, order: int = 0) -> Floats:
        """A row of the lines' means and a row of their variances, or of their derivatives."""
        pairs = zip(self.lines, caps, strict=True)
        return np.transpose([taylor_moments(line, cap, derivative=order) for line, cap in pairs])

    def exposures(self, caps: Floats, order: int = 0) -> Floats:
        """The `exposure` of each line that shares a shock with another."""
        triples = zip(self.lines, caps, self.links.any(axis=1), strict=True)
        found = np.array([exposure(line, cap, order) if on else 0.0 for line, cap, on in triples])
        if np.isinf(found).any():
            raise InputError("Gross claims have an infinite mean: give a finite retention.")
        return found

    def check_densities(self) -> None:
        """Refuse a line whose slopes would lose every term that holds the density."""
        for line in self.lines:
            if line.severity_cv and line.claim_count and line.severity._amounts.size:
                raise InputError(
                    f'The Taylor series needs a density, but "{line.name}" has observed claims and '
                    "an uncertain severity. Fit a distribution to them, or use optimal_retentions."
                )


def exposure(line: Line, retention: ArrayLike, order: int = 0) -> Floats:
    """The expected claims that lie beneath the retention, and so grow with a shock (8.79)."""
    severity, limits = line.severity, np.asarray(retention, dtype=float)
    if not line.claim_count:
        return np.zeros_like(limits)
    if order == 0:
        return line.claim_count * severity.restricted_moment(limits)
    if order == 1:
        return line.claim_count * severity.restricted_moment_derivative(limits)
    return line.claim_count * (severity.pdf(limits) + limits * severity.pdf_derivative(limits))
