"""Simulate years quickly, by drawing one by one only the claims that might reach a retention."""

from dataclasses import dataclass

import numpy as np

from cedant.casualty._line import Line
from cedant.casualty._part import Part
from cedant.casualty._portfolio import CasualtyPortfolio
from cedant.casualty._severity import Severity
from cedant.core import Distribution
from cedant.core._checks import Floats


class YearSampler:
    """Years with the same law as those of `simulate`, for one line under increasing `caps`.

    A Poisson line's small and large claims are independent given its scale, and no cap touches
    the small ones. So their total is a single draw from its exact law.
    """

    def __init__(self, part: Part, caps: Floats) -> None:
        self._part, self._caps = part, caps
        self._splits: dict[int, tuple[float, Distribution | None]] = {}

    def draw(self, rng: np.random.Generator, shocks: Floats) -> Floats:
        """Net claims with a row for each cap, in a year for each row of normal `shocks`."""
        part, years = self._part, len(shocks)
        logs = part.own * rng.standard_normal(years) + shocks[:, : part.shared.size] @ part.shared
        # The higher a year's scale, the smaller the claims that could reach a cap.
        grades = np.ceil(np.maximum(logs, 0) / (part.sigma or 1)).astype(int)
        small, large_share = np.zeros(years), np.empty(years)
        for grade in np.unique(grades).tolist():
            these = grades == grade
            large_share[these], law = self._split(grade)
            if law is not None:
                # The engine vouches for its quantiles only this far out.
                small[these] = law.ppf(rng.random(these.sum()).clip(1e-6, 1 - 1e-6))

        spread = part.line.count_cv**2
        rates = part.count * large_share * (rng.gamma(1 / spread, spread, years) if spread else 1)
        year = np.repeat(np.arange(years), rng.poisson(rates))
        scales = np.exp(part.centre + logs)
        claims = part.line.severity._ppf(1 - large_share[year] * (1 - rng.random(year.size)))
        claims = claims * scales[year]

        totals, running, below = np.empty((self._caps.size, years)), scales * small, 0.0
        for row, cap in enumerate(self._caps):
            totals[row] = running + np.bincount(year, np.minimum(claims, cap) - below, years)
            above = claims > cap
            year, claims, running, below = year[above], claims[above], totals[row], cap
        return totals

    def _split(self, grade: int) -> tuple[float, Distribution | None]:
        """The share of claims to draw singly, and the law of the unscaled total of the rest."""
        if grade not in self._splits:
            line, limit = self._part.line, self._caps[0] / self._part.scale(grade)
            share = line.severity.sf(limit)
            if line.count_cv or line.severity._amounts.size or line.claim_count * (1 - share) < 1:
                self._splits[grade] = 1.0, None
            else:
                rest = Line(line.claim_count * (1 - share), _Beneath(line.severity, limit))
                self._splits[grade] = share, CasualtyPortfolio([rest]).claims()
        return self._splits[grade]


@dataclass(frozen=True)
class _Beneath:
    """A claim, given that it is at most `limit`."""

    severity: Severity
    limit: float

    def support(self) -> tuple[float, float]:
        low, high = self.severity.support()
        return low, min(high, self.limit)

    def sf(self, x: Floats) -> Floats:
        lost = self.severity.sf(self.limit)
        return np.maximum(self.severity.sf(x) - lost, 0) / (1 - lost)
