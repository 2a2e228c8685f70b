"""What one line's retention costs if the year's claims are normal, and where that is least."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cedant.casualty.closed_forms.taylor import exposure, taylor_moments
from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import CasualtyPortfolio
from cedant.casualty.retention.economics import Economics, checked_economics
from cedant.core import normal_ppf
from cedant.core.checks import Floats, number


def price_of_std(confidence: float, economics: Economics) -> float:
    """The profit needed for each unit of standard deviation, if net claims were normal (3.19)."""
    economics = checked_economics(economics)
    score = normal_ppf(number("confidence", confidence, 0, 1, strict=True), 0, 1)
    return score * economics.cost_of_funding + economics.cost_of_volatility


def typical_claim(line: Line) -> float:
    """The median of the claims above zero."""
    return line.severity.ppf(1 - line.severity.sf(0) / 2)


@dataclass(frozen=True)
class NormalCost:
    """Profit plus the reinsurer's loading as one line's retention moves, less a constant.

    Attributes
    ----------
    price
        The `price_of_std`.
    others_variance
        That of the other lines' net claims.
    link
        Twice the covariance with the other lines, for each unit of this line's `exposure`.
    """

    line: Line
    price: float
    others_variance: float = 0.0
    link: float = 0.0

    @property
    def equation(self) -> str:
        """The number that Boor gives to the equation of the minimum, for a line on its own."""
        if self.line.severity_cv:
            return "3.39" if self.line.severity.has_atoms else "7.87"
        return "7.29" if self.line.count_cv else "4.5"

    def least(self) -> tuple[float, tuple[float, ...]]:
        """The retention that costs least, from zero to infinity, and every root of the slope."""
        from scipy import optimize

        grid = self._grid()
        slopes = self._slope(grid)
        known = np.abs(slopes) > 0  # NaN where the series fails, and zero past a thin tail
        grid, rising = grid[known], slopes[known] > 0
        crossings = np.flatnonzero(np.diff(rising))
        roots = [
            optimize.brentq(self._slope, *grid[at : at + 2], xtol=1e-13 * grid[at])
            for at in crossings
        ]
        dips = [0.0] if rising[:1].any() else []
        dips += [root for root, at in zip(roots, crossings, strict=True) if not rising[at]]
        dips += [] if rising[-1:].any() else [math.inf]
        return dips[0] if len(dips) == 1 else min(dips, key=self._cost), tuple(roots)

    def _cost(self, retention: float) -> float:
        mean, variance = self._moments(np.array(retention))
        return self.price * variance**0.5 - self.line.loading * mean if variance >= 0 else math.inf

    def _slope(self, retentions: Any) -> Any:
        if self.equation == "3.39":
            # Central differences, over a hundredth of the width of the factor's smoothing.
            step = 0.01 * self.line.severity_cv * retentions
            above, below = self._moments(retentions + step), self._moments(retentions - step)
            rise = above - below
            mean_slope, variance_slope = np.where(rise > 1e-13 * above, rise, 0) / (2 * step)
            variance = (above[1] + below[1]) / 2
        else:
            mean_slope, variance_slope = taylor_moments(self.line, retentions, derivative=1)
            variance_slope = variance_slope + self._shared(retentions, 1)
            variance = self._moments(retentions)[1]
        with np.errstate(divide="ignore", invalid="ignore"):
            std_slope = variance_slope / (2 * np.sqrt(variance))
        return self.price * std_slope - self.line.loading * mean_slope

    def _moments(self, retentions: Floats) -> Floats:
        """The line's mean, and the company's variance."""
        if self.equation != "3.39":
            mean, variance = taylor_moments(self.line, retentions)
            return np.array([mean, self.others_variance + variance + self._shared(retentions, 0)])
        company = CasualtyPortfolio([self.line])
        exact = [company.cumulants(each)[:2] for each in np.ravel(retentions)]
        return np.transpose(exact).reshape(2, *np.shape(retentions))

    def _shared(self, retentions: Floats, derivative: int) -> Any:
        return self.link and self.link * exposure(self.line, retentions, derivative)

    def _grid(self) -> Floats:
        """Retentions from far beneath the smallest claim that matters to far above the largest."""
        severity = self.line.severity
        typical, top = typical_claim(self.line), severity.support()[1]
        top = min(top, typical * 1e15)
        if self.line.severity_cv:
            # Further out, the slope of a light tail's density is lost in rounding.
            top = min(top, severity.ppf(1 - 1e-15))
        if self.equation == "3.39":  # each point takes an integral, so there are fewer
            return np.geomspace(typical / 1e3, top * (1 + self.line.severity_cv) ** 4, 60)
        return np.geomspace(typical / 1e9, top * (1 - 1e-12), 1_000)
