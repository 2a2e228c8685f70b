"""Gather a long list of sums assured onto fewer amounts."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from cedant.core.checks import Floats
from cedant.core.engine._lattice import Integers

# Sharing a sum between two amounts 0.2% apart adds under a millionth to the variance. That is
# harmless only where many claims smooth the law, and needless unless the list is long.
_SPACING = 2e-3
_LONG_LIST = 20_000
MANY_CLAIMS = 100
# The largest lives shape the tail one by one, and a popular sum makes the law lumpy.
_LARGEST_CLAIMS = 3
_POPULAR_SHARE = 1e-3


@dataclass(frozen=True)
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
    def gather(cls, amounts: Floats, rates: Floats, caps: Floats) -> Self:
        """Bins for sorted `amounts` with these expected numbers of claims, split at `caps`."""
        starts = np.flatnonzero(np.diff(amounts, prepend=0))
        if starts.size <= _LONG_LIST or rates.sum() < MANY_CLAIMS:
            return cls(amounts[starts], starts)
        distinct = amounts[starts]
        kept = _worth_keeping(distinct, np.add.reduceat(rates, starts), caps)
        if kept.all():
            return cls(distinct, starts)
        nodes, starts = distinct[kept], starts[kept]
        rows = np.diff(starts, append=amounts.size)
        upward = amounts - np.repeat(nodes, rows)
        upward /= np.repeat(np.diff(nodes, append=np.inf), rows)
        return cls(nodes, starts, upward, float(distinct[np.argmin(kept)]))

    def total(self, weights: Floats) -> Floats:
        """The weight that lands on each of the amounts."""
        totals = np.add.reduceat(weights, self.starts)
        if self.upward is not None:
            moved = np.add.reduceat(weights * self.upward, self.starts)
            totals += np.roll(moved, 1) - moved
        return totals


def _worth_keeping(amounts: Floats, rates: Floats, caps: Floats) -> np.ndarray:
    total = rates.sum()
    kept = rates > _POPULAR_SHARE * total
    kept[np.searchsorted(np.cumsum(rates), total - _LARGEST_CLAIMS) :] = True
    grid = np.exp(np.arange(math.log(amounts[0]), math.log(amounts[-1]), _SPACING))
    after = np.searchsorted(amounts, np.concatenate([grid, caps]))
    # Keeping both neighbours of each edge stops a row from being shared across a gap or a cap.
    kept[np.clip(np.concatenate([after - 1, after, [0]]), 0, amounts.size - 1)] = True
    return kept
