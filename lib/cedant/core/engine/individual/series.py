r"""The transform of many lives at once, as a power series in their odds.

With odds :math:`w = q/(1-q)`, the logarithm of :math:`1 - q + qz^R` is
:math:`\sum_k (-1)^{k+1} w^k (z^{kR} - 1) / k`, as in De Pril's recursion. Lives with the same
amount :math:`R` share each term. Each :math:`w^k` is in turn a power series in the life's own
rate, whatever the year does to it. So one pass through the lives, to sum the powers of their
rates, serves every retention and every kind of year.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cedant.core.checks import Floats
from cedant.core.engine.individual._bins import MANY_CLAIMS, Bins
from cedant.core.engine.individual.risks import Claims
from cedant.core.engine.lattice import Complexes, Integers, Lattice, split
from cedant.core.moments import Moments

SERIES_LIMIT = 1 / 3
"""The series diverges from a rate of 1/2. At 1/3 the odds are 1/2, so it needs 50 terms."""

# What is dropped from the logarithm of the transform is no more than its rounding error.
_NEGLIGIBLE = 1e-15


@dataclass(frozen=True, eq=False)
class PowerSums:
    """All that the series needs of the lives with rates beneath `limit`. Let x be q / `limit`.

    Attributes
    ----------
    amounts, by_amount
        ``by_amount[j]`` is the sum of x ** j over the lives at each of the `amounts`.
    totals
        ``totals[j, m]`` is the sum of x ** j * amount ** m over all of them, for j and m up to 3.
        A last row counts, in place of x ** j, the lives whose rate is above zero.
    is_exact
        Whether every life still has its own amount.
    """

    limit: float
    amounts: Floats
    by_amount: Floats
    totals: Floats
    is_exact: bool
    _by_step: dict[float, tuple[Integers, Floats]] = field(default_factory=dict, init=False)

    def on_three_points(self, step: float) -> tuple[Integers, Floats]:
        """Lattice points and their sums, with each life spread over the three points nearest it.

        The shares keep the variance as well as the mean, so the step can be long. One of the
        three is negative, which does no harm if the total's law is smooth.
        """
        if step not in self._by_step:
            nearest = np.maximum(np.rint(self.amounts / step), 1)
            u, starts = self.amounts / step - nearest, np.flatnonzero(np.diff(nearest, prepend=0))
            shares = u * (u - 1) / 2, 1 - u * u, u * (u + 1) / 2
            sums = [np.add.reduceat(self.by_amount * share, starts, axis=1) for share in shares]
            points = np.add.outer([-1, 0, 1], nearest[starts].astype(np.int64))
            self._by_step[step] = points.ravel(), np.hstack(sums)
        return self._by_step[step]

    @cached_property
    def overall(self) -> Floats:
        """The sum of x ** j over all the lives."""
        return self.by_amount.sum(axis=1)


def sum_powers(bins: Bins, x: Floats, count: Floats) -> Floats:
    """`PowerSums.by_amount`, with as many powers as any year that the series can take will need."""
    # A year takes a rate at the limit to 1/3 at most, which is 2/3 of the way to diverging.
    ratio, weights = 2 * SERIES_LIMIT, count * x
    sums = [bins.total(count), bins.total(weights)]
    while len(sums) < 3 or sums[-1].sum() * ratio ** len(sums) > _negligible(sums[1].sum()):
        weights *= x
        sums.append(bins.total(weights))
    return np.array(sums)


@dataclass(frozen=True, eq=False)
class Series:
    """The lives in `sums`, in a year in which each rate q becomes ``factor * q + extra``."""

    sums: PowerSums
    factor: float
    extra: float

    def claims(self) -> Claims:
        """Each amount that can be claimed, with the mean and variance of its number of claims."""
        rates = self._rate @ self.sums.by_amount[:2]
        variances = rates - np.convolve(self._rate, self._rate) @ self.sums.by_amount[:3]
        possible = rates > 0
        return Claims(self.sums.amounts[possible], rates[possible], variances[possible])

    @cached_property
    def moments(self) -> Moments:
        r"""The sums of :math:`Rq`, :math:`R^2(q - q^2)` and :math:`R^3(q - 3q^2 + 2q^3)`."""
        square = np.convolve(self._rate, self._rate)
        powers = self._rate, square, np.convolve(square, self._rate)
        q, q2, q3 = (power @ self.sums.totals[: power.size] for power in powers)
        return Moments(float(q[1]), float(q[2] - q2[2]), float(q[3] - 3 * q2[3] + 2 * q3[3]))

    @property
    def most(self) -> float:
        """The total if every life that can claim does."""
        return float(self.sums.totals[0 if self.extra else -1, 1])

    @property
    def chance_of_no_claim(self) -> float:
        """The transform at z = 0."""
        return math.exp(-self._coefficients.sum(axis=0) @ self.sums.overall)

    def exponent(self, lattice: Lattice, step: float, is_smooth: bool) -> Complexes:
        """The logarithm of the transform, with the amounts moved onto multiples of `step`."""
        if is_smooth:
            points, sums = self.sums.on_three_points(step)
            weights = self._coefficients @ sums
            positions = np.outer(np.arange(1, len(weights) + 1), points)
        else:
            terms = self._coefficients @ self.sums.by_amount
            positions, weights = _share_claims(terms, *split(self.sums.amounts / step))
        return lattice.transform(np.append(positions, 0), np.append(weights, -weights.sum()))

    @cached_property
    def _rate(self) -> Floats:
        """The year's rate, as a polynomial in x."""
        return np.array([self.extra, self.factor * self.sums.limit])

    @cached_property
    def _coefficients(self) -> Floats:
        """Row k - 1 is term k's coefficient, as a polynomial in x."""
        totals = self.sums.overall
        # The odds are 1 / (1 - rate) - 1, which is a geometric series in x.
        odds = (self._rate[1] / (1 - self.extra)) ** np.arange(totals.size) / (1 - self.extra)
        odds[0] *= self.extra
        rows: list[Floats] = []
        power = odds
        while power @ totals > _negligible(odds @ totals):
            rows.append(power * (-1) ** len(rows) / (len(rows) + 1))
            power = np.convolve(power, odds)[: totals.size]
        return np.array(rows)


def _negligible(claims: float) -> float:
    """A sum that is small beside the chance of any claim, and beside the exponent's rounding."""
    return _NEGLIGIBLE * min(claims, MANY_CLAIMS)


def _share_claims(terms: Floats, lower: Integers, up: Floats) -> tuple[Integers, Floats]:
    """Powers of z and their weights, when each claim goes to the point above with chance `up`.

    Term k stands for k claims, so the number of them that go up is binomial.
    """
    if not up.any():
        return np.outer(np.arange(1, len(terms) + 1), lower), terms
    negligible = _negligible(terms[0].sum()) / up.size
    needed, ups = np.arange(up.size), np.ones((1, up.size))
    positions, weights = [], []
    for k, term in enumerate(terms, start=1):
        # The later terms matter only at the few amounts that have lives with high rates.
        matters = np.abs(term[needed]) > negligible
        needed, ups = needed[matters], ups[:, matters]
        rising = ups * up[needed]
        ups = np.vstack([ups - rising, np.zeros(needed.size)])
        ups[1:] += rising
        positions.append((k * lower[needed] + np.arange(k + 1)[:, None]).ravel())
        weights.append((ups * term[needed]).ravel())
    return np.concatenate(positions), np.concatenate(weights)
