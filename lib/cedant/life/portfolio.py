"""A list of insured lives, and the law of its claims after surplus reinsurance."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import TOLERANCE, Distribution, InputError
from cedant.core.checks import Floats, number, numbers, one_each
from cedant.core.engine.individual.cumulants import bernoulli_cumulants
from cedant.core.engine.individual.ranking import RankedLives
from cedant.core.engine.refinement import Goal
from cedant.life.shocks import Shock, states


class LifePortfolio:
    """Independent lives, each of which claims its sum assured with probability q.

    Parameters
    ----------
    sum_assured
        The amount paid on each life.
    q
        The chance of a claim within the year, from 0 to 1: one for each row, or one for all.
    count
        How many lives each row stands for; one by default.

    Examples
    --------
    >>> life = LifePortfolio(sum_assured=[100_000, 900_000], q=0.002, count=[4_000, 1_000])
    >>> life.claims(retention=500_000).ppf(0.995)
    4100000.0
    """

    def __init__(
        self, sum_assured: ArrayLike, q: ArrayLike, count: ArrayLike | None = None
    ) -> None:
        amounts = np.atleast_1d(numbers("sum_assured", sum_assured, 0))
        if amounts.ndim > 1 or not amounts.size:
            raise InputError("sum_assured must be a flat list of at least one amount.")
        lives = numbers("count", 1 if count is None else count, 0, whole=True)
        self.sum_assured = _frozen(amounts)
        self.q = _frozen(one_each("q", numbers("q", q, 0, 1), amounts.size, "sums assured"))
        self.count = _frozen(one_each("count", lives, amounts.size, "sums assured"))

    @classmethod
    def from_policies(
        cls,
        sum_assured: ArrayLike,
        q: ArrayLike,
        life_id: ArrayLike,
        count: ArrayLike | None = None,
    ) -> Self:
        r"""Join the policies that share a `life_id`, as in Bruynel's section 3.2.

        A life's sum assured is :math:`\sum S` and its q is :math:`\sum Sq / \sum S`, which
        keeps the expected claims. The lives come in the sorted order of their ids.
        """
        policies = cls(sum_assured, q, count)
        ids = np.asarray(life_id)
        if ids.shape != policies.q.shape:
            raise InputError(f"life_id has {ids.size:,} values for {policies.q.size:,} policies.")
        # NaN is the one value that differs from itself.
        if np.any(ids != ids) or (ids.dtype == object and None in ids.tolist()):
            raise InputError("life_id has blanks: give every policy the id of its life.")
        _, life, held = np.unique(
            ids.astype(str) if ids.dtype == object else ids, return_inverse=True, return_counts=True
        )
        if np.any((held[life] > 1) & (policies.count != 1)):
            raise InputError("Policies that share a life_id must each have a count of 1.")
        total = np.bincount(life, policies.sum_assured)
        expected = np.bincount(life, policies.sum_assured * policies.q)
        joined_q = np.minimum(expected / np.where(total > 0, total, 1), 1)
        return cls(total, joined_q, np.bincount(life, policies.count) / held)

    def retained(self, retention: ArrayLike | None = None) -> Floats:
        """What the insurer keeps of each row: the lesser of the sum assured and `retention`."""
        return np.minimum(self.sum_assured, self._per_row(retention))

    def cumulants(self, retention: ArrayLike | None = None) -> Floats:
        r"""The first four cumulants of net claims, :math:`\sum R^j \kappa_j(q)` (section 2.1)."""
        kept = self.retained(retention)
        per_unit = bernoulli_cumulants(self.q, 4)
        return np.array([(self.count * k) @ kept**j for j, k in enumerate(per_unit, start=1)])

    def claims(
        self,
        retention: ArrayLike | None = None,
        shocks: Sequence[Shock] = (),
        *,
        tolerance: float = TOLERANCE,
        from_level: float = 0.0,
    ) -> Distribution:
        """The law of the year's claims, net of reinsurance.

        Parameters
        ----------
        retention
            The most kept on a life: one amount, or one for each row. Leave it out for
            gross claims.
        shocks
            Pandemics, of which a year has at most one.
        tolerance
            The relative error allowed in a quantile. A search is quicker with a looser one.
        from_level
            Check the quantiles only from this probability up, which is quicker.
        """
        goal = _goal(tolerance, from_level)
        return self._laws(self.retained(retention), [math.inf], shocks, goal)[0]

    def claims_by_retention(
        self,
        retentions: ArrayLike,
        shocks: Sequence[Shock] = (),
        *,
        tolerance: float = TOLERANCE,
        from_level: float = 0.0,
    ) -> list[Distribution]:
        """`claims` at each of several retentions, from one pass through the lives."""
        goal = _goal(tolerance, from_level)
        return self._laws(self.sum_assured, retention_list(retentions), shocks, goal)

    def __repr__(self) -> str:
        assured = self.count @ self.sum_assured
        return f"<LifePortfolio: {self.count.sum():,.0f} lives, {assured:,.2f} assured>"

    def _per_row(self, retention: ArrayLike | None) -> Floats:
        limits = numbers("retention", math.inf if retention is None else retention, 0, finite=False)
        return one_each("retention", limits, self.q.size, "sums assured")

    def _laws(
        self, amounts: Floats, caps: Sequence[float], shocks: Sequence[Shock], goal: Goal
    ) -> list[Distribution]:
        mildest, *others = years = sorted(states(shocks), key=lambda year: year.extra_q)
        lives = RankedLives(amounts, self.q, self.count, caps)
        by_year = [lives.laws(mildest.extra_q, [goal] * len(caps))]
        # No quantile of the mixture lies beneath the mildest year's, so that bounds what matters.
        goals = [Goal(goal.tolerance, floor=law.ppf(goal.levels[0])) for law in by_year[0]]
        by_year += [lives.laws(year.extra_q, goals) for year in others]
        chances = [year.probability for year in years]
        return [Distribution.mixture(laws, chances) for laws in zip(*by_year, strict=True)]


def retention_list(retentions: ArrayLike) -> list[float]:
    """Check a list of alternative retentions."""
    amounts = np.atleast_1d(numbers("retentions", retentions, 0, finite=False))
    if amounts.ndim > 1 or not amounts.size:
        raise InputError("retentions must be a flat list of at least one amount.")
    return amounts.tolist()


def _goal(tolerance: float, from_level: float) -> Goal:
    levels = number("from_level", from_level, 0, 1), 1.0
    return Goal(number("tolerance", tolerance, 1e-6, 1e-2), levels)


def _frozen(values: Floats) -> Floats:
    copy = values.copy()
    copy.flags.writeable = False
    return copy
