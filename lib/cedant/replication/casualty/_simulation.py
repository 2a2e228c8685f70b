"""Boor's own method: draw the scale factors, the count and then every claim of each year."""

from collections.abc import Iterable

import numpy as np

from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import (
    CasualtyPortfolio,
    Retention,
    as_portfolio,
    cap_rows,
    parts_of,
)
from cedant.core.checks import Floats, number

_DRAWS_AT_ONCE = 2**17  # a megabyte of claims, which stays in the processor's cache


def simulate(
    company: CasualtyPortfolio | Line,
    retentions: Iterable[Retention],
    *,
    years: int = 25_000,
    seed: int = 0,
    by_line: bool = False,
) -> Floats:
    """Simulate net claims, with a row for each year and a column for each retention.

    Parameters
    ----------
    company
        A `CasualtyPortfolio`, or one `Line`.
    retentions
        Each entry is one amount for all lines, one for each, or `None` for gross claims. Every
        entry sees the same claims.
    years, seed
        How many years to draw, and the seed of the random numbers.
    by_line
        Keep the lines apart, on a third axis.
    """
    portfolio = as_portfolio(company)
    caps = cap_rows(portfolio, retentions)
    size = int(number("years", years, 1, whole=True))
    rng = np.random.default_rng(int(number("seed", seed, 0, whole=True)))
    shocks = rng.standard_normal((size, len(portfolio.common_shocks)))
    totals = np.empty((size, *caps.shape))
    for index, part in enumerate(parts_of(portfolio)):
        scales = np.exp(part.centre + part.own * rng.standard_normal(size) + shocks @ part.shared)
        distinct, column = np.unique(caps[:, index], return_inverse=True)
        totals[:, :, index] = _years(rng, portfolio.lines[index], scales, distinct)[:, column]
    return totals if by_line else totals.sum(axis=2)


def _years(rng: np.random.Generator, line: Line, scales: Floats, caps: Floats) -> Floats:
    """One line's total in each year beneath each cap, a batch of claims at a time."""
    spread = line.count_cv**2
    factors = rng.gamma(1 / spread, spread, scales.size) if spread else np.ones(scales.size)
    counts = rng.poisson(line.claim_count * factors)
    years = np.flatnonzero(counts)
    ends = np.cumsum(counts[years])
    totals = np.zeros((scales.size, caps.size))
    for first in range(0, int(counts.sum()), _DRAWS_AT_ONCE):
        last = min(first + _DRAWS_AT_ONCE, ends[-1])
        some = slice(np.searchsorted(ends, first, side="right"), np.searchsorted(ends, last) + 1)
        bounds = np.append(0, np.minimum(ends[some], last) - first)
        claims = line.severity.ppf(rng.random(last - first))
        claims *= np.repeat(scales[years[some]], np.diff(bounds))
        for column, cap in enumerate(caps):
            totals[years[some], column] += np.add.reduceat(np.minimum(claims, cap), bounds[:-1])
    return totals
