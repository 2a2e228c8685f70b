"""A list of lives in order of size, with the sums over it that serve every retention."""

import math
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.core.engine.individual._bins import MANY_CLAIMS, Bins
from cedant.core.engine.individual.mortality_factor import Rates
from cedant.core.engine.individual.risks import Risks
from cedant.core.engine.individual.series import SERIES_LIMIT, PowerSums, Series, sum_powers
from cedant.core.engine.individual.year import Year
from cedant.core.engine.lattice import Integers

# So few rows have at most 65,536 outcomes if each is one life, and those can be listed exactly.
_FEW_ROWS = 16
# Chosen by timing: a retention sums one block of rows afresh, and takes the others as they are.
_BLOCK = 2**14
# Beneath this, the variance that a mortality factor adds is lost in rounding.
_LEAST_CV = 1e-8
# Each kind of year holds its own rows with high rates. This many take about a gigabyte.
_MOST_ROWS = 2**24


class RankedLives:
    """The rows that can cost something, by increasing amount.

    Parameters
    ----------
    amounts, q, count
        Each row's sum assured, its chance of a claim, and the number of lives that it stands for.
    """

    def __init__(self, amounts: Floats, q: Floats, count: Floats) -> None:
        order = _increasing(amounts)
        if not (amounts.all() and count.all()):
            order = order[(amounts[order] > 0) & (count[order] > 0)]
        self._amounts, self._q = amounts.take(order), q.take(order)
        self._count = count.take(order) if np.ptp(count) else count[: order.size]
        self._deaths, self._lives = float(count @ q), float(count.sum())
        self._divisions: dict[tuple[float, bool], _Division] = {}

    def years(
        self, cap: float, shocks: Sequence[tuple[float, float]], mortality_cv: float
    ) -> list[Year]:
        """Every kind of year, each with its chance and the claims that it brings.

        Parameters
        ----------
        cap
            The most that a life can cost.
        shocks
            Pairs of a chance and an addition to every rate. The chances sum to 1.
        mortality_cv
            The standard deviation of a gamma factor with mean 1 on every rate beneath 1.
        """
        cap = min(cap, self._amounts[-1] if self._amounts.size else 0)
        if not cap:
            return [Year(1.0, None, Risks.of_lives(*np.empty((3, 0))))]
        kinds = [
            (chance * weight, factor, extra)
            for chance, extra in shocks
            for factor, weight in zip(*self._factors(mortality_cv, extra), strict=True)
        ]
        divisions = [self._division(factor, extra) for _, factor, extra in kinds]
        if mortality_cv and sum(division.high.size for division in divisions) > _MOST_ROWS:
            raise InputError(
                "Too many lives have high rates, from about 0.1 up, for an uncertain level of "
                "mortality. Put like lives in one row with a count, or lower mortality_cv."
            )
        capped = cache(lambda division: division.capped(cap))
        years = []
        for (chance, factor, extra), division in zip(kinds, divisions, strict=True):
            amounts, q, count = (each[division.high] for each in self._rows)
            q = np.where(q < 1, np.minimum(factor * q + extra, 1), 1)
            series = Series(capped(division), factor, extra)
            risks = Risks.of_lives(np.minimum(amounts, cap), q, count)
            years.append(Year(chance, series if series.most else None, risks))
        return years

    def _factors(self, cv: float, extra: float) -> tuple[Floats, Floats]:
        return self._rates.factors(cv, extra) if cv > _LEAST_CV else (np.ones(1), np.ones(1))

    def _division(self, factor: float, extra: float) -> "_Division":
        """The division of the rows that suits a year with these changes to the rates."""
        # A limit that is a power of two, and no more than 1, lets many years share a division.
        highest = min((SERIES_LIMIT - extra) / factor, 1) if self._q.size > _FEW_ROWS else 0
        limit = 2.0 ** math.floor(math.log2(highest)) if highest > 0 else 0.0
        key = limit, factor * self._deaths + extra * self._lives >= MANY_CLAIMS
        if key not in self._divisions:
            bins = self._gathered if key[1] else self._distinct
            self._divisions[key] = _Division(*self._rows, limit, bins)
        return self._divisions[key]

    @property
    def _rows(self) -> tuple[Floats, Floats, Floats]:
        return self._amounts, self._q, self._count

    @cached_property
    def _gathered(self) -> Bins:
        return Bins.gather(self._amounts, self._count * self._q)

    @cached_property
    def _distinct(self) -> Bins:
        return Bins.distinct(self._amounts)

    @cached_property
    def _rates(self) -> Rates:
        return Rates(self._q, self._count)


class _Division:
    """The rows with rates beneath `limit`, summed for the series, and the `high` ones, listed."""

    def __init__(self, amounts: Floats, q: Floats, count: Floats, limit: float, bins: Bins) -> None:
        self._amounts, self._q, self._count = amounts, q, count
        self._limit, self._bins = limit, bins
        self.high = np.flatnonzero(q >= limit)
        self._by_amount = sum_powers(bins, *self._low(slice(None)))
        self._blocks = np.array([self._totals(b, math.inf) for b in range(0, q.size, _BLOCK)])

    def capped(self, cap: float) -> PowerSums:
        """The sums when no life costs more than `cap`, which is at most the largest amount."""
        block = int(np.searchsorted(self._amounts, cap)) // _BLOCK
        totals = self._blocks[:block].sum(axis=0) + self._totals(block * _BLOCK, cap)
        totals += np.outer(self._blocks[block + 1 :, :, 0].sum(axis=0), cap ** np.arange(4.0))
        cut = np.searchsorted(self._bins.amounts, cap)
        by_amount = np.column_stack(
            [self._by_amount[:, :cut], self._by_amount[:, cut:].sum(axis=1)]
        )
        amounts = np.append(self._bins.amounts[:cut], cap)
        is_exact = cap <= self._bins.amounts[self._bins.amounts < self._bins.exact_up_to][-1]
        return PowerSums(self._limit, amounts, by_amount, totals, bool(is_exact))

    def _low(self, rows: slice) -> tuple[Floats, Floats]:
        """The rates as shares of the limit, and the counts. Both are zero for the high rows."""
        q, count = self._q[rows], self._count[rows]
        if self.high.size:
            q, count = np.where(q < self._limit, q, 0), np.where(q < self._limit, count, 0)
        return q / (self._limit or 1), count

    def _totals(self, first: int, cap: float) -> Floats:
        """`PowerSums.totals` for the block of rows from `first`."""
        rows = slice(first, first + _BLOCK)
        (x, count), amounts = self._low(rows), np.minimum(self._amounts[rows], cap)
        once, squares = count * x, amounts * amounts
        weights = np.array([count, once, once * x, once * x * x, count * (x > 0)])
        return weights @ np.array([np.ones_like(x), amounts, squares, squares * amounts]).T


def _increasing(amounts: Floats) -> Integers:
    """The order that sorts amounts of zero or more, on a long list much faster than argsort.

    Such floats sort as their bits do, and NumPy sorts 16 bits at a time without comparisons. Once
    the leading 32 are in order, little is left for a sort that takes advantage of runs.
    """
    bits = amounts.view(np.int64)
    order = np.lexsort([(bits >> shift).astype(np.uint16) for shift in (32, 48)])
    return order.take(np.argsort(amounts.take(order), kind="stable"))
