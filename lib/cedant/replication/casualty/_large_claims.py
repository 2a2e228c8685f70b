"""Simulate years quickly, by drawing one by one only the claims that might reach a retention."""

from dataclasses import dataclass

import numpy as np

from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import LEVELS, CasualtyPortfolio
from cedant.casualty.model.severity import Severity
from cedant.core import Distribution
from cedant.core.checks import Floats
from cedant.core.engine.collective.part import Part

_RUNGS_IN_A_DOUBLING = 8


class YearSampler:
    """Years with the same law as those of `simulate`, for one line under increasing `caps`.

    Given the year's factors, small and large claims are independent, and no cap touches the small
    ones. So their total is a single draw from its exact law. To need few such laws, the factor on
    the count is rounded down to a rung of a ladder, and the claims left over are drawn singly.
    """

    def __init__(self, part: Part, caps: Floats) -> None:
        self._part, self._caps = part, caps
        self._splits: dict[tuple[int, float], tuple[float, Distribution | None]] = {}

    def draw(self, rng: np.random.Generator, shocks: Floats) -> Floats:
        """Net claims with a row for each cap, in a year for each row of normal `shocks`."""
        part, years = self._part, len(shocks)
        logs = part.own * rng.standard_normal(years) + shocks[:, : part.shared.size] @ part.shared
        # The higher a year's scale, the smaller the claims that could reach a cap.
        grades = np.ceil(np.maximum(logs, 0) / (part.sigma or 1)).astype(int)
        factors, rungs = self._count_factors(rng, years)
        small, large_share = np.zeros(years), np.empty(years)
        for grade in np.unique(grades).tolist():
            for rung in np.unique(rungs[grades == grade]).tolist():
                these = (grades == grade) & (rungs == rung)
                large_share[these], law = self._split(grade, rung)
                if law is not None:
                    # The engine vouches for its quantiles only this far out.
                    small[these] = law.ppf(rng.random(these.sum()).clip(*LEVELS))

        # First the large claims, and then those left over, which may be of any size.
        counts = rng.poisson(part.count * np.append(rungs * large_share, factors - rungs))
        year = np.repeat(np.tile(np.arange(years), 2), counts)
        shares = np.repeat(np.append(large_share, np.ones(years)), counts)
        scales = np.exp(part.centre + logs)
        claims = scales[year] * part.line.severity._ppf(1 - shares * (1 - rng.random(year.size)))

        totals, running, below = np.empty((self._caps.size, years)), scales * small, 0.0
        for row, cap in enumerate(self._caps):
            totals[row] = running + np.bincount(year, np.minimum(claims, cap) - below, years)
            above = claims > cap
            year, claims, running, below = year[above], claims[above], totals[row], cap
        return totals

    def _count_factors(self, rng: np.random.Generator, years: int) -> tuple[Floats, Floats]:
        """Each year's factor on the expected count, and the rung at or beneath it."""
        if not (spread := self._part.count_variance):
            return np.ones(years), np.ones(years)
        factors = rng.gamma(1 / spread, spread, years)
        heights = np.floor(_RUNGS_IN_A_DOUBLING * np.log2(np.maximum(factors, 1e-300)))
        rungs = 2 ** (heights / _RUNGS_IN_A_DOUBLING)
        return np.maximum(factors, rungs), np.where(self._part.count * rungs < 1, 0, rungs)

    def _split(self, grade: int, rung: float) -> tuple[float, Distribution | None]:
        """The share of claims to draw singly, and the law of the unscaled total of the rest."""
        if (grade, rung) not in self._splits:
            line, limit = self._part.line, self._caps[0] / self._part.scale(grade)
            share = line.severity.sf(limit)
            count = line.claim_count * rung * (1 - share)
            if line.severity._amounts.size or count < 1:
                self._splits[grade, rung] = 1.0, None
            else:
                rest = Line(count, _Beneath(line.severity, limit))
                self._splits[grade, rung] = share, CasualtyPortfolio([rest]).claims()
        return self._splits[grade, rung]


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
