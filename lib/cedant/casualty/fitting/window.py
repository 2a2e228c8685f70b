"""A distribution as an insurer sees it: above a reporting threshold and beneath a policy limit."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cedant.casualty.model.severity import Severity
from cedant.core import InputError
from cedant.core.checks import Floats, number


@dataclass(frozen=True, eq=False)
class Window:
    """A frozen distribution, `law`, given that it reaches `threshold`, and capped at `limit`."""

    law: Any
    threshold: float = 0.0
    limit: float = math.inf

    def support(self) -> tuple[float, float]:
        """The least and the greatest claim."""
        low, high = self.law.support()
        return max(low, self.threshold), min(high, self.limit)

    def sf(self, x: Any) -> Floats:
        """The chance that a claim exceeds `x`."""
        return np.where(x < self.limit, np.minimum(self.law.sf(x) / self._reported, 1), 0)

    def pdf(self, x: Floats) -> Floats:
        """The density, which leaves out the atom at the limit."""
        inside = (x >= self.threshold) & (x < self.limit)
        return np.where(inside, self.law.pdf(x) / self._reported, 0)

    def ppf(self, p: Floats) -> Floats:
        """The claim that is not exceeded with chance `p`."""
        return np.clip(self.law.isf((1 - p) * self._reported), *self.support())

    def log_likelihood(self, claims: Floats) -> float:
        """Of a claim at the limit, it is known only that the loss was at least that."""
        beneath = claims[claims < self.limit]
        total = self.law.logpdf(beneath).sum() - claims.size * math.log(self._reported)
        if capped := claims.size - beneath.size:
            total += capped * self.law.logsf(self.limit)
        return float(total)

    @cached_property
    def _reported(self) -> float:
        return float(self.law.sf(self.threshold))


def limited_severity(severity: Any, limit: float) -> Severity:
    """A continuous `scipy.stats` distribution, `severity`, with claims cut to a policy `limit`.

    Examples
    --------
    >>> from scipy import stats
    >>> round(limited_severity(stats.pareto(0.5, scale=100), limit=10_000).mean())
    1900
    """
    if not hasattr(severity, "isf") or hasattr(severity, "pmf"):
        raise InputError("severity must be a continuous distribution. Cut claims with np.minimum.")
    if (limit := number("limit", limit, finite=False)) <= Severity(severity).support()[0]:
        raise InputError("`limit` is no higher than the smallest claim that `severity` allows.")
    return Severity(Window(severity, limit=limit))
