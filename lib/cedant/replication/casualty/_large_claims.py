"""Simulate years quickly, by drawing one by one only the claims that might reach a retention."""

from dataclasses import dataclass

import numpy as np

from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import LEVELS, CasualtyPortfolio
from cedant.casualty.model.severity import Severity
from cedant.core import Distribution
from cedant.core.checks import Floats
from cedant.core.engine.collective.part import Part

# Rounding the factor on the count to this grid leaves under 9% of claims to be drawn singly.
_STEPS_IN_A_DOUBLING = 8


class YearSampler:
    """Years with the same law as those of `simulate`, for one line under increasing `caps`.

    Given the year's factors, small and large claims are independent, and no cap touches the small
    ones. So their total is a single draw from its exact law. To need few such laws, the factor on
    the count is rounded down to a geometric grid, and the claims left over are drawn singly.
    """

    def __init__(self, line: Line, part: Part, caps: Floats) -> None:
        self._line, self._part, self._caps = line, part, caps
        self._splits: dict[tuple[int, float], tuple[float, Distribution | None]] = {}

    def draw(self, rng: np.random.Generator, shocks: Floats) -> Floats:
        """Net claims with a row for each cap, in a year for each row of normal `shocks`."""
        part, years = self._part, len(shocks)
        logs = part.own * rng.standard_normal(years) + shocks[:, : part.shared.size] @ part.shared
        # The higher a year's scale, the smaller the claims that could reach a cap.
        scores = np.ceil(np.maximum(logs, 0) / (part.sigma or 1)).astype(int)
        factors, rounded = self._count_factors(rng, years)
        small, large_share = np.zeros(years), np.empty(years)
        for score in np.unique(scores).tolist():
            for factor in np.unique(rounded[scores == score]).tolist():
                these = (scores == score) & (rounded == factor)
                large_share[these], law = self._split(score, factor)
                if law is not None:
                    # The engine vouches for its quantiles only this far out.
                    small[these] = law.ppf(rng.random(these.sum()).clip(*LEVELS))

        # First the large claims, and then those left over, which may be of any size.
        counts = rng.poisson(part.count * np.append(rounded * large_share, factors - rounded))
        year = np.repeat(np.tile(np.arange(years), 2), counts)
        shares = np.repeat(np.append(large_share, np.ones(years)), counts)
        scales = np.exp(part.centre + logs)
        claims = scales[year] * self._line.severity.ppf(1 - shares * (1 - rng.random(year.size)))

        totals, running, below = np.empty((self._caps.size, years)), scales * small, 0.0
        for row, cap in enumerate(self._caps):
            totals[row] = running + np.bincount(year, np.minimum(claims, cap) - below, years)
            above = claims > cap
            year, claims, running, below = year[above], claims[above], totals[row], cap
        return totals

    def _count_factors(self, rng: np.random.Generator, years: int) -> tuple[Floats, Floats]:
        """Each year's factor on the expected count, and that factor rounded down."""
        if not (spread := self._part.count_variance):
            return np.ones(years), np.ones(years)
        factors = rng.gamma(1 / spread, spread, years)
        heights = np.floor(_STEPS_IN_A_DOUBLING * np.log2(np.maximum(factors, 1e-300)))
        rounded = 2 ** (heights / _STEPS_IN_A_DOUBLING)
        return np.maximum(factors, rounded), np.where(self._part.count * rounded < 1, 0, rounded)

    def _split(self, score: int, factor: float) -> tuple[float, Distribution | None]:
        """The share of claims to draw singly, and the law of the unscaled total of the rest."""
        if (score, factor) not in self._splits:
            line, limit = self._line, self._caps[0] / self._part.scale(score)
            share = line.severity.sf(limit)
            count = line.claim_count * factor * (1 - share)
            if line.severity.has_atoms or count < 1:
                self._splits[score, factor] = 1.0, None
            else:
                rest = Line(count, _Beneath(line.severity, limit))
                self._splits[score, factor] = share, CasualtyPortfolio([rest]).claims()
        return self._splits[score, factor]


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
