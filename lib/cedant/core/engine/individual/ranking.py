"""Lives in order of size, so that one pass through them serves every retention."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from cedant.core import Distribution
from cedant.core.checks import Floats
from cedant.core.engine.individual._bins import Bins
from cedant.core.engine.individual.cumulants import bernoulli_cumulants
from cedant.core.engine.individual.factors import binomial_factors
from cedant.core.engine.individual.law import law
from cedant.core.engine.individual.series import SERIES_LIMIT, Series
from cedant.core.engine.refinement import Goal
from cedant.core.moments import Moments

# So few rows are multiplied out directly, which can be exact without any lattice.
_FEW_ROWS = 16


class RankedLives:
    """The rows that can cost something, by increasing amount, to be cut at each of `caps`."""

    def __init__(self, amounts: Floats, q: Floats, count: Floats, caps: Sequence[float]) -> None:
        order = np.argsort(amounts)
        if not (amounts.all() and count.all()):
            order = order[(amounts[order] > 0) & (count[order] > 0)]
        self.amounts, self.q, self.count = amounts[order], q[order], count[order]
        self.caps = np.minimum(caps, self.amounts.max(initial=0))
        self._bins = Bins.gather(self.amounts, self.count * self.q, self.caps)
        self._cuts, self._cut_of_cap = np.unique(
            np.searchsorted(self.amounts, self.caps), return_inverse=True
        )

    def laws(self, extra_q: float, goals: Sequence[Goal]) -> list[Distribution]:
        """The law of net claims at each cap, when `extra_q` is added to every life's q."""
        q = np.minimum(self.q + extra_q, 1) if extra_q else self.q
        direct = q >= (SERIES_LIMIT if q.size > _FEW_ROWS else 0)
        series = Series.gather(
            self._bins, np.where(direct, 0, q) if direct.any() else q, self.count
        )
        amounts, direct_q, count = self.amounts[direct], q[direct], self.count[direct]
        return [
            law(
                series.capped(cap),
                binomial_factors(np.minimum(amounts, cap), direct_q, count),
                moments,
                (float(np.minimum(amounts, cap) @ (count * (direct_q == 1))), most),
                goal,
            )
            for cap, moments, most, goal in zip(
                self.caps, self._moments(q), self._most(q), goals, strict=True
            )
        ]

    def _moments(self, q: Floats) -> list[Moments]:
        cumulants = []
        powers = np.ones_like(q)
        for order, per_unit in enumerate(bernoulli_cumulants(q, 3), start=1):
            powers *= self.amounts
            cumulants.append(self._capped_sums(self.count * per_unit, powers, self.caps**order))
        return [Moments(*row) for row in np.transpose(cumulants).tolist()]

    def _most(self, q: Floats) -> list[float]:
        return self._capped_sums(self.count * (q > 0), self.amounts, self.caps).tolist()

    def _capped_sums(self, weights: Floats, values: Floats, at_cap: Floats) -> Floats:
        """For each cap, the weighted sum of `values`, with `at_cap` for the rows that reach it."""
        bands = [slice(*ends) for ends in pairwise([0, *self._cuts, weights.size])]
        beneath = np.cumsum([weights[band] @ values[band] for band in bands[:-1]])
        above = np.cumsum([weights[band].sum() for band in bands[:0:-1]])[::-1]
        return beneath[self._cut_of_cap] + above[self._cut_of_cap] * at_cap
