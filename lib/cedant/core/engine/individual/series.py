r"""The transform of many lives at once, as a power series in their odds.

With odds :math:`w = q/(1-q)`, the logarithm of :math:`1 - q + qz^R` is
:math:`\sum_k (-1)^{k+1} w^k (z^{kR} - 1) / k`, as in De Pril's recursion. Lives with the same
amount :math:`R` share each term. Each :math:`w^k` is in turn a power series in the life's own
rate, whatever the year does to it. So one pass through the lives, to sum the powers of their
rates, serves every retention and every kind of year.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cedant.core.checks import Floats
from cedant.core.engine.individual._bins import MANY_CLAIMS, Bins
from cedant.core.engine.lattice import Complexes, Integers, Lattice, split
from cedant.core.moments import Moments

SERIES_LIMIT = 1 / 3
"""The series diverges from a rate of 1/2. At 1/3 the odds are 1/2, so it needs 50 terms."""

# What is dropped from the logarithm of the transform is no more than its rounding error.
_NEGLIGIBLE = 1e-15


class PowerSums(NamedTuple):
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


def sum_powers(bins: Bins, x: Floats, count: Floats) -> Floats:
    """`PowerSums.by_amount`, with as many powers as any year that the series can take will need."""
    # A year takes a rate at the limit to 1/3 at most, which is 2/3 of the way to diverging.
    ratio, weights = 2 * SERIES_LIMIT, count * x
    sums = [bins.total(count), bins.total(weights)]
    while sums[-1].sum() * ratio ** len(sums) > _negligible(sums[1].sum()):
        weights *= x
        sums.append(bins.total(weights))
    return np.array(sums)


@dataclass(frozen=True, eq=False)
class Series:
    """The lives in `sums`, in a year in which each rate q becomes ``factor * q + extra``."""

    sums: PowerSums
    factor: float
    extra: float

    @cached_property
    def rates(self) -> Floats:
        """The expected number of claims at each of the amounts."""
        return self._rate @ self.sums.by_amount[:2]

    def claims(self) -> tuple[Floats, Floats]:
        """Each amount that can be claimed, and its expected number of claims."""
        possible = self.rates > 0
        return self.sums.amounts[possible], self.rates[possible]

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
        return math.exp(-self._coefficients.sum(axis=0) @ self.sums.by_amount.sum(axis=1))

    def exponent(self, lattice: Lattice, step: float) -> Complexes:
        """The logarithm of the transform, with each amount shared between its two neighbours."""
        terms = self._coefficients @ self.sums.by_amount
        lower, up = split(self.sums.amounts / step)
        if self.rates.sum() > MANY_CLAIMS or not up.any():
            positions, weights = _share_lives(terms, lower, up)
        else:
            positions, weights = _share_claims(terms, lower, up)
        return lattice.transform(np.append(positions, 0), np.append(weights, -weights.sum()))

    @cached_property
    def _rate(self) -> Floats:
        """The year's rate, as a polynomial in x."""
        return np.array([self.extra, self.factor * self.sums.limit])

    @cached_property
    def _coefficients(self) -> Floats:
        """Row k - 1 is term k's coefficient, as a polynomial in x."""
        totals = self.sums.by_amount.sum(axis=1)
        if not self.rates.any():
            return np.zeros((1, totals.size))
        # The odds are 1 / (1 - rate) - 1, which is a geometric series in x.
        odds = (self._rate[1] / (1 - self.extra)) ** np.arange(totals.size) / (1 - self.extra)
        odds[0] *= self.extra
        power, rows = odds, []
        while power @ totals > _negligible(odds @ totals):
            rows.append(power * (-1) ** len(rows) / (len(rows) + 1))
            power = np.convolve(power, odds)[: totals.size]
        return np.array(rows)


def _negligible(claims: float) -> float:
    """A sum that is small beside the chance of any claim, and beside the exponent's rounding."""
    return _NEGLIGIBLE * min(claims, MANY_CLAIMS)


def _share_lives(terms: Floats, lower: Integers, up: Floats) -> tuple[Integers, Floats]:
    """Powers of z and their weights, when a share `up` of each life is put on the point above.

    A fraction of a life has a law with small negative masses, which many claims smooth away.
    """
    starts = np.flatnonzero(np.diff(lower, prepend=-1))
    whole, moved = (np.add.reduceat(each, starts, axis=1) for each in (terms, terms * up))
    points = np.append(lower[starts], lower[starts] + 1)
    return np.outer(np.arange(1, len(terms) + 1), points), np.hstack([whole - moved, moved])


def _share_claims(terms: Floats, lower: Integers, up: Floats) -> tuple[Integers, Floats]:
    """The same when each claim goes to the point above with chance `up`, which is a true law.

    Term k stands for k claims, so the number of them that go up is binomial.
    """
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
