"""The law of a sum of costs, from the exact law of one cost that is close to it.

A stop-loss applies to retained claims, and reinstatement premiums are added afterwards. That needs
the joint law of the two, which no one transform holds. But a stop-loss on their sum is exact, and
differs only in the years when it pays. So simulate both, and move each exact quantile by the
difference between the simulated ones. Where they agree year by year, no sampling error arises.
"""

import math
from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy import special

from cedant.core import InputError
from cedant.core.accuracy import CHECKED_TAIL
from cedant.core.checks import Floats
from cedant.core.curve import Curve
from cedant.core.engine.collective.part import Part
from cedant.core.engine.lattice import Integers
from cedant.core.engine.tower._curves import merged
from cedant.core.engine.tower._memory import Memory
from cedant.core.engine.tower.costs import Cost, Slice

# About a second's work and 300 MB, which is 100 years beyond the 99.5% point at the least.
_CLAIMS, _MOST_YEARS, _FEWEST_YEARS = 2**24, 2**18, 20_000
# The scatter between batches gives the sampling error. Their number is a judgement, which
# Student's t allows for. A fixed seed lets a result be repeated.
_BATCHES, _SEED = 8, 0
# Each panel of a survival function is cut into this many straight pieces to invert it: a judgement.
_PIECES = 16
# Evenly spaced in their log odds, so that both tails are covered. Their number is a judgement.
_LEVELS = special.expit(np.linspace(-1, 1, 2**15) * -special.logit(CHECKED_TAIL))


class Shifts(NamedTuple):
    """Simulated years of a cost and of what is wanted in its place, a row for each batch."""

    proxy: Floats
    wanted: Floats

    def at(self, levels: Floats) -> Floats:
        """The differences between their quantiles."""
        return _at(np.sort(self.wanted, axis=None) - np.sort(self.proxy, axis=None), levels)

    def spread(self, levels: Floats) -> Floats:
        """A 99% bound on the sampling error in each of those differences."""
        return _bound(_at(np.sort(self.wanted) - np.sort(self.proxy), levels))

    def of_measures(self, levels: Floats) -> tuple[Floats, Floats]:
        """The differences in the value at risk and the mean beyond it, and 99% bounds on them."""
        tails = [_tail(each.reshape(1, -1), levels) for each in (self.wanted, self.proxy)]
        batches = _tail(self.wanted, levels) - _tail(self.proxy, levels)
        return (tails[0] - tails[1])[0], _bound(batches)


class Years:
    """Simulated years of some parts' claims. Every cost sees the same ones."""

    def __init__(self, parts: Sequence[Part], memory: Memory) -> None:
        self._memory = memory
        claims = sum(part.count for part in parts)
        self._size = min(int(_CLAIMS / max(claims, 1)), _MOST_YEARS) // _BATCHES * _BATCHES
        if self._size < _FEWEST_YEARS:
            raise InputError(
                "A stop-loss after paid reinstatements has to be simulated, which allows "
                f"{_CLAIMS // _FEWEST_YEARS:,} claims a year and not {claims:,.0f}. Give the small "
                "claims as attritional."
            )
        random = np.random.default_rng(_SEED)
        shocks = random.standard_normal((self._size, parts[0].shared.size))
        self._claims = [_claims(part, shocks, random) for part in parts]
        self._limited = cache(self._limited_total)
        self._attritional = cache(self._gamma_total)

    def shifts(self, cost: Cost, summands: Sequence[Cost]) -> Shifts:
        """The years' `cost`, beside the sum of the `summands`."""
        wanted = np.sum([self._cost(each) for each in summands], axis=0)
        return Shifts(self._cost(cost).reshape(_BATCHES, -1), wanted.reshape(_BATCHES, -1))

    def _cost(self, cost: Cost) -> Floats:
        total = np.zeros(self._size)
        for index, line in enumerate(cost.lines):
            mean, cv = line.attritional
            own = mean * self._attritional(index, cv)
            for piece in line.slices:
                own += self._memory.get((self, index, piece), partial(self._of_slice, index, piece))
            total += line.total(own)
        return cost.total(total)

    def _of_slice(self, index: int, piece: Slice) -> Floats:
        return piece.cost(self._limited(index, piece.end) - self._limited(index, piece.start))

    def _limited_total(self, index: int, limit: float) -> Floats:
        years, amounts = self._claims[index]
        return np.bincount(years, np.minimum(amounts, limit), self._size).astype(float)

    def _gamma_total(self, index: int, cv: float) -> Floats:
        random = np.random.default_rng([_SEED, index + 1])
        return random.gamma(cv**-2, cv**2, self._size) if cv else np.ones(self._size)


def shifted(curve: Curve, shifts: Shifts) -> tuple[Curve, float]:
    """A `curve` with its quantiles shifted, and their largest relative sampling error."""
    levels = np.concatenate([curve.below, curve.upto, _LEVELS])
    amounts = np.concatenate([curve.x, curve.x, curve.ppf(_LEVELS)])
    order = np.lexsort((amounts, levels))
    levels, amounts = levels[order], np.maximum(amounts[order] + shifts.at(levels[order]), 0)
    result = merged(np.maximum.accumulate(amounts), levels, levels)
    quantiles = result.ppf(_LEVELS)
    errors = shifts.spread(_LEVELS)[quantiles > 0] / quantiles[quantiles > 0]
    return result, float(errors.max(initial=0))


def _claims(part: Part, shocks: Floats, random: np.random.Generator) -> tuple[Integers, Floats]:
    """The year and the amount of each claim."""
    size, variance = len(shocks), part.count_variance
    factors = random.gamma(1 / variance, variance, size) if variance else 1.0
    years = np.repeat(np.arange(size), random.poisson(part.count * factors, size))
    scales = np.exp(part.centre + part.own * random.standard_normal(size) + shocks @ part.shared)
    edges = part.survival.edges
    shares = np.linspace(0, 1 - 1e-12, _PIECES + 1)
    amounts = np.append(edges[:-1, None] + np.outer(np.diff(edges), shares), edges[-1])
    chances = np.maximum.accumulate(1 - part.survival(amounts))
    return years, np.interp(random.random(years.size), chances, amounts) * scales[years]


def _at(rows: Floats, levels: Floats) -> Floats:
    size = rows.shape[-1]
    return rows[..., np.minimum(levels * size, size - 1).astype(int)]


def _tail(rows: Floats, levels: Floats) -> Floats:
    """Each row's value at risk and tail mean, by row, measure and level."""
    first = int(levels.min() * rows.shape[1])
    worst = np.sort(np.partition(rows, first)[:, first:])
    ranks = (levels * rows.shape[1]).astype(int) - first
    means = np.cumsum(worst[:, ::-1], axis=1)[:, ::-1] / np.arange(worst.shape[1], 0, -1)
    return np.stack([worst[:, ranks], means[:, ranks]], axis=1)


def _bound(batches: Floats) -> Floats:
    spread = batches.std(axis=0, ddof=1) / math.sqrt(_BATCHES)
    return special.stdtrit(_BATCHES - 1, 0.995) * spread
