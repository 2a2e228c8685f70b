"""Gather a long list of sums assured onto fewer amounts."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from cedant.core.checks import Floats
from cedant.core.engine.lattice import Integers

MANY_CLAIMS = 100
"""With this many claims, moving one of them by 0.2% moves the total by the tolerance."""

# Sharing a sum between two amounts 0.2% apart adds under a millionth to the variance.
_SPACING = 2e-3
# Chosen by timing: with fewer distinct sums than this, the transforms take most of the time.
_LONG_LIST = 20_000
# The largest lives shape the tail one by one, so those that make this many claims are not moved.
_LARGEST_CLAIMS = 3
# No bin holds more than this share of the claims. So a popular sum, which makes the law lumpy,
# is not moved, and a retention that falls inside a bin moves the mean by under a millionth.
_LARGEST_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class Bins:
    """Rows ``starts[i]`` onwards lie from ``amounts[i]`` up to the next of the `amounts`.

    Each row sends its share `upward` to that next amount, which keeps the mean. Beneath
    `exact_up_to` no row is moved at all.
    """

    amounts: Floats
    starts: Integers
    upward: Floats | None = None
    exact_up_to: float = math.inf

    @classmethod
    def distinct(cls, amounts: Floats) -> Self:
        """A bin for each distinct one of the sorted `amounts`, so that no row is moved."""
        starts = np.flatnonzero(_differs(amounts))
        return cls(amounts[starts], starts)

    @classmethod
    def gather(cls, amounts: Floats, rates: Floats) -> Self:
        """As few bins as suit the sorted `amounts`, with these expected numbers of claims."""
        differs = _differs(amounts)
        if np.count_nonzero(differs) <= _LONG_LIST or rates.sum() < MANY_CLAIMS:
            return cls.distinct(amounts)
        nodes = np.unique(amounts[_worth_keeping(amounts, np.cumsum(rates))])
        starts = np.searchsorted(amounts, nodes)
        rows = np.diff(starts, append=amounts.size)
        upward = np.repeat(nodes, rows)
        np.subtract(amounts, upward, out=upward)
        upward /= np.repeat(np.diff(nodes, append=np.inf), rows)
        differs[starts] = False
        first_moved = amounts[np.argmax(differs)] if differs.any() else math.inf
        return cls(nodes, starts, upward, float(first_moved))

    def total(self, weights: Floats) -> Floats:
        """The weight that lands on each of the amounts."""
        totals = np.add.reduceat(weights, self.starts)
        if self.upward is not None:
            moved = np.add.reduceat(weights * self.upward, self.starts)
            totals += np.roll(moved, 1) - moved
        return totals


def _differs(amounts: Floats) -> np.ndarray:
    """Whether each amount is the first of its size."""
    return np.append(True, amounts[1:] > amounts[:-1])[: amounts.size]


def _worth_keeping(amounts: Floats, cumulative: Floats) -> Integers:
    """The rows whose amounts stay as they are, given the running total of expected claims."""
    total = cumulative[-1]
    largest = np.arange(np.searchsorted(cumulative, total - _LARGEST_CLAIMS), amounts.size)
    by_share = np.searchsorted(cumulative, total * np.arange(0, 1, _LARGEST_SHARE))
    grid = np.exp(np.arange(math.log(amounts[0]), math.log(amounts[-1]), _SPACING))
    after = np.searchsorted(amounts, grid)
    # Keeping both neighbours of each edge stops a row from being shared across a gap.
    rows = np.concatenate([after - 1, after, by_share, largest, [amounts.size - 1]])
    return np.clip(rows, 0, amounts.size - 1)
