"""The mean and variance of net claims, as Boor writes them in closed form."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import CasualtyPortfolio
from cedant.casualty.model.severity import Severity
from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers, scalar_or_array


class TaylorMoments(NamedTuple):
    """The mean and variance of net claims, or their derivatives in the retention."""

    mean: Any
    variance: Any


def taylor_moments(line: Line, retention: ArrayLike, *, derivative: int = 0) -> TaylorMoments:
    r"""The moments of net claims from the moments of one claim, for a retention or an array.

    They are exact for Poisson counts (2.12, 2.13) and negative binomial counts (7.16). With a
    `severity_cv` of a they are the Taylor series (7.52) and (7.70), which stop at :math:`a^2`:

    .. math:: \mu = n\lambda \{E[X_c] - a^2 L^2 s(L) / 2\}

    .. math:: \sigma^2 = n\lambda E[X_c^2]
        + a^2 n\lambda \{E[X_r^2] + n\lambda E[X_r]^2 - L^3 s(L)\}

    Parameters
    ----------
    line
        With both a `count_cv` and a `severity_cv`, the same series is taken of (6.9).
    retention
        One amount, or an array of them.
    derivative
        1 or 2 for the first or second derivatives in the retention.

    Notes
    -----
    The series needs a density that is smooth within a few times a of the retention. For the
    exact moments, use `CasualtyPortfolio.cumulants`.
    """
    check_line(line)
    order = int(number("derivative", derivative, 0, 2, whole=True))
    limits = numbers("retention", retention, 0, strict=bool(order), finite=bool(order))
    if not line.claim_count:
        nothing = scalar_or_array(np.zeros_like(limits))
        return TaylorMoments(nothing, nothing)
    severity, count = line.severity, line.claim_count
    first, second = (_capped(severity, limits, power, order) for power in (1, 2))
    pairs = (count * line.count_cv) ** 2
    mean, variance = count * first[-1], count * second[-1]
    if pairs:
        variance = variance + pairs * _product(first, first)
    if line.severity_cv:
        # Every term that holds the density vanishes at a limit of zero or infinity.
        inner = np.where(np.isinf(limits), 0, limits)
        densities = _densities(severity, inner, order)
        squared, cubed = (_times_power(densities, inner, power) for power in (2, 3))
        below = [severity.restricted_moment(limits), *_times_power(densities, inner, 1)][:-1]
        below_square = [severity.restricted_moment(limits, 2), *squared][order]
        extra = count * (below_square - cubed[-1]) + (count**2 + pairs) * _product(below, below)
        if pairs:
            extra = extra - pairs * _product([np.nan_to_num(each) for each in first], squared)
        mean = mean - line.severity_cv**2 * count * squared[-1] / 2
        variance = variance + line.severity_cv**2 * extra
    return TaylorMoments(scalar_or_array(mean), scalar_or_array(variance))


class JointSeries:
    """The terms of the series for several lines (8.107, 8.112).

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

    def own_moments(self, retentions: Floats, order: int = 0) -> Floats:
        """A row of the lines' means and a row of their variances, or of their derivatives."""
        pairs = zip(self.lines, retentions, strict=True)
        return np.transpose(
            [taylor_moments(line, limit, derivative=order) for line, limit in pairs]
        )

    def exposures(self, retentions: Floats, order: int = 0) -> Floats:
        """The `exposure` of each line that shares a shock with another."""
        triples = zip(self.lines, retentions, self.links.any(axis=1), strict=True)
        found = np.array([exposure(line, at, order) if on else 0.0 for line, at, on in triples])
        if np.isinf(found).any():
            raise InputError("Gross claims have an infinite mean: give a finite retention.")
        return found

    def check_densities(self) -> None:
        """Refuse a line whose slopes would lose every term that holds the density."""
        for line in self.lines:
            if line.severity_cv and line.claim_count and line.severity.has_atoms:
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


def check_line(line: Line) -> None:
    """Refuse anything but one `Line`."""
    if not isinstance(line, Line):
        raise InputError(f"line must be one cedant.Line(...), not {type(line).__name__}.")


# Each list below holds a function of the limit, followed by its successive derivatives.


def _capped(severity: Severity, limits: Floats, power: int, order: int) -> list[Floats]:
    moment = severity.capped_moment(limits, power)
    if not order:
        return [moment]
    tail = [severity.sf(limits), -severity.pdf(limits)][:order]
    return [moment, *(power * each for each in _times_power(tail, limits, power - 1))]


def _densities(severity: Severity, limits: Floats, order: int) -> list[Floats]:
    terms = [np.where(limits > 0, severity.pdf(limits), 0)]
    if order:
        terms.append(severity.pdf_derivative(limits))
    if order == 2:
        step = 1e-3 * limits  # a second difference is then good to about 1e-6
        rise = severity.pdf(limits + step) - 2 * terms[0] + severity.pdf(limits - step)
        terms.append(rise / step**2)
    return terms


def _times_power(terms: list[Floats], limits: Floats, power: int) -> list[Floats]:
    powers = [math.perm(power, k) * limits ** max(power - k, 0) for k in range(len(terms))]
    return [_product(powers[: k + 1], terms[: k + 1]) for k in range(len(terms))]


def _product(one: list[Floats], other: list[Floats]) -> Floats:
    """The highest derivative of a product, by Leibniz's rule."""
    order = len(one) - 1
    return np.sum([math.comb(order, k) * one[k] * other[order - k] for k in range(order + 1)], 0)
