"""A list of insured lives, and the law of its claims after surplus reinsurance."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import TOLERANCE, Distribution, InputError
from cedant.core.checks import Floats, number, numbers, one_each
from cedant.core.engine.individual.lives import RankedLives
from cedant.core.engine.individual.model import law
from cedant.core.engine.individual.risks import bernoulli_cumulants
from cedant.life.shocks import Shock, states

MOST_MORTALITY_CV = 0.5
"""The greatest `mortality_cv`. At this one the factor already ranges from 0.17 to 2.7 in 99% of
years, and beyond it the gamma density is too steep at zero for the engine's quadrature."""


class LifePortfolio:
    """Independent lives, each of which claims its sum assured with probability q.

    The portfolio takes its own copy of each list, which cannot be written to. It keeps the work
    that does not depend on the retention, so trying many retentions costs little more than one.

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
        self._given = tuple(map(_frozen, _checked_rows(sum_assured, q, count)))
        self.sum_assured, self.q, self.count = self._given
        self._ranked: RankedLives | None = None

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

        Parameters
        ----------
        sum_assured, q, count
            As for the class, with a row for each policy.
        life_id
            The number or name of each policy's life.

        Examples
        --------
        >>> LifePortfolio.from_policies([100, 300, 50], 0.01, life_id=["ann", "ann", "bo"])
        <LifePortfolio: 2 lives, 450.00 assured>
        """
        amounts, rates, lives = _checked_rows(sum_assured, q, count)
        life = _life_numbers(life_id, amounts.size)
        held = np.bincount(life)
        if np.any(held[life[lives != 1]] > 1):
            raise InputError("Policies that share a life_id must each have a count of 1.")
        total, expected, counted = (
            np.bincount(life, weights)[held > 0] for weights in (amounts, amounts * rates, lives)
        )
        joined_q = np.minimum(expected / np.where(total > 0, total, 1), 1)
        return cls(total, joined_q, counted / held[held > 0])

    def retained(self, retention: ArrayLike | None = None) -> Floats:
        r"""What the insurer keeps of each row, :math:`\min(S, R)`.

        Parameters
        ----------
        retention
            The most kept on a life: one amount, or one for each row. By default all is kept.
        """
        limits = _limits(retention)
        return np.minimum(
            self.sum_assured, one_each("retention", limits, self.q.size, "sums assured")
        )

    def cumulants(self, retention: ArrayLike | None = None) -> Floats:
        r"""The first four cumulants of net claims, :math:`\sum R^j \kappa_j(q)` (section 2.1).

        Parameters
        ----------
        retention
            As for `retained`.
        """
        kept = self.retained(retention)
        weights, sums = self.count * kept, []
        for per_unit in bernoulli_cumulants(self.q, 4):
            sums.append(weights @ per_unit)
            weights *= kept
        return np.array(sums)

    def claims(
        self,
        retention: ArrayLike | None = None,
        shocks: Sequence[Shock] = (),
        *,
        mortality_cv: float = 0.0,
        tolerance: float = TOLERANCE,
        from_level: float = 0.0,
    ) -> Distribution:
        r"""The law of the year's claims, net of reinsurance.

        Its generating function is :math:`E \prod (1 - q' + q' z^{\min(S, R)})` over the lives,
        where :math:`q' = \min(Gq + e, 1)` is a life's rate in a year with the mortality factor
        :math:`G` and the pandemic's addition :math:`e`.

        Parameters
        ----------
        retention
            The most kept on a life: one amount, or one for each row. Leave it out for
            gross claims.
        shocks
            Pandemics, of which a year has at most one.
        mortality_cv
            The uncertainty in the level of mortality, from 0 to 0.5. It is the standard deviation
            of :math:`G`, which is gamma with mean 1, the same for every life, and independent of
            the pandemics. A rate of exactly 1 stays 1. The mean is unchanged unless :math:`G` can
            carry a rate past 1, which lowers it.
        tolerance
            The relative error allowed in a quantile. A search is quicker with a looser one.
        from_level
            Check the quantiles only from this probability up, which is quicker.

        Examples
        --------
        >>> life = LifePortfolio(sum_assured=100_000, q=0.002, count=50_000)
        >>> life.claims().ppf(0.995)
        12700000.0
        >>> life.claims(mortality_cv=0.1).ppf(0.995)
        13900000.0
        """
        limits, terms = _limits(retention), (shocks, mortality_cv, tolerance, from_level)
        if limits.ndim:
            return _law(RankedLives(self.retained(limits), self.q, self.count), math.inf, *terms)
        return _law(self._lives(), float(limits), *terms)

    def claims_by_retention(
        self,
        retentions: ArrayLike,
        shocks: Sequence[Shock] = (),
        *,
        mortality_cv: float = 0.0,
        tolerance: float = TOLERANCE,
        from_level: float = 0.0,
    ) -> list[Distribution]:
        """`claims` at each of several retentions.

        Parameters
        ----------
        retentions
            The alternatives, each one amount for all the lives.
        shocks, mortality_cv, tolerance, from_level
            As for `claims`.
        """
        lives, terms = self._lives(), (shocks, mortality_cv, tolerance, from_level)
        return [_law(lives, retention, *terms) for retention in retention_list(retentions)]

    def __repr__(self) -> str:
        assured = self.count @ self.sum_assured
        return f"<LifePortfolio: {self.count.sum():,.0f} lives, {assured:,.2f} assured>"

    def _lives(self) -> RankedLives:
        """The ranked lives. They are kept only while the lists cannot have changed."""
        rows = self.sum_assured, self.q, self.count
        # An attribute can be replaced, and a copied or unpickled array can be written to.
        if any(a is not b or not _is_frozen(a) for a, b in zip(rows, self._given, strict=True)):
            return RankedLives(*_checked_rows(*rows))
        self._ranked = self._ranked or RankedLives(*rows)
        return self._ranked

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_ranked": None}


def retention_list(retentions: ArrayLike) -> list[float]:
    """Check a list of alternative `retentions`."""
    amounts = np.atleast_1d(numbers("retentions", retentions, 0, finite=False))
    if amounts.ndim > 1 or not amounts.size:
        raise InputError("retentions must be a flat list of at least one amount.")
    return amounts.tolist()


def _law(
    lives: RankedLives,
    cap: float,
    shocks: Sequence[Shock],
    mortality_cv: float,
    tolerance: float,
    from_level: float,
) -> Distribution:
    cv = number("mortality_cv", mortality_cv, 0, MOST_MORTALITY_CV)
    tolerance = number("tolerance", tolerance, 1e-6, 1e-2)
    from_level = number("from_level", from_level, 0, 1)
    years = lives.years(cap, [(each.probability, each.extra_q) for each in states(shocks)], cv)
    return law(years, tolerance, from_level)


def _checked_rows(
    sum_assured: ArrayLike, q: ArrayLike, count: ArrayLike | None
) -> tuple[Floats, Floats, Floats]:
    amounts = np.atleast_1d(numbers("sum_assured", sum_assured, 0))
    if amounts.ndim > 1 or not amounts.size:
        raise InputError("sum_assured must be a flat list of at least one amount.")
    lives = numbers("count", 1 if count is None else count, 0, whole=True)
    return (
        amounts,
        one_each("q", numbers("q", q, 0, 1), amounts.size, "sums assured"),
        one_each("count", lives, amounts.size, "sums assured"),
    )


def _limits(retention: ArrayLike | None) -> Floats:
    return numbers("retention", math.inf if retention is None else retention, 0, finite=False)


def _life_numbers(life_id: ArrayLike, policies: int) -> np.ndarray:
    """Whole numbers beneath `policies`, in the order of the ids. Some may go unused."""
    ids = np.asarray(life_id)
    if ids.shape != (policies,):
        raise InputError(f"life_id has {ids.size:,} values for {policies:,} policies.")
    if ids.dtype.kind in "iu" and ids.min() >= 0 and ids.max() < policies:
        return ids.astype(np.intp, copy=False)
    # NaN is the one value that differs from itself.
    if np.any(ids != ids) or (ids.dtype == object and None in ids.tolist()):
        raise InputError("life_id has blanks: give every policy the id of its life.")
    return np.unique(ids.astype(str) if ids.dtype == object else ids, return_inverse=True)[1]


def _frozen(values: Floats) -> Floats:
    """A copy that lives in immutable bytes, so that NumPy will never make it writeable."""
    return np.frombuffer(values.tobytes())


def _is_frozen(values: Floats) -> bool:
    return isinstance(values.base, bytes) and not values.flags.writeable
