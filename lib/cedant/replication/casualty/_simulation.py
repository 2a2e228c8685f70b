"""Boor's own method: draw the scale factors, the count and then every claim of each year."""

from collections.abc import Iterable

import numpy as np

from cedant.casualty.model.line import Line
from cedant.casualty.model.portfolio import CasualtyPortfolio, Retention, as_portfolio
from cedant.core.checks import Floats, number

_DRAWS_AT_ONCE = 2**17


def simulate(
    company: CasualtyPortfolio | Line,
    retentions: Iterable[Retention],
    *,
    years: int = 25_000,
    seed: int = 0,
    by_line: bool = False,
) -> Floats:
    """Simulate net claims, with a row for each year and a column for each retention.

    Every retention sees the same claims. An entry of `retentions` is one amount for all lines,
    one for each, or `None` for gross claims. With `by_line`, a third axis keeps the lines apart.
    """
    portfolio = as_portfolio(company)
    caps = portfolio._alternatives(retentions)
    size = int(number("years", years, 1, whole=True))
    rng = np.random.default_rng(int(number("seed", seed, 0, whole=True)))
    shocks = rng.standard_normal((size, len(portfolio.common_shocks)))
    totals = np.empty((size, *caps.shape))
    for index, part in enumerate(portfolio._parts(None)):
        scales = np.exp(part.centre + part.own * rng.standard_normal(size) + shocks @ part.shared)
        distinct, column = np.unique(caps[:, index], return_inverse=True)
        totals[:, :, index] = _years(rng, part.line, scales, distinct)[:, column]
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
        claims = line.severity._ppf(rng.random(last - first))
        claims *= np.repeat(scales[years[some]], np.diff(bounds))
        for column, cap in enumerate(caps):
            totals[years[some], column] += np.add.reduceat(np.minimum(claims, cap), bounds[:-1])
    return totals
