"""Thousands of repeats of one line's simulation, by resampling a long run of simulated years."""

import math
from typing import NamedTuple

import numpy as np

from cedant.casualty._line import Line
from cedant.casualty._severity import Severity
from cedant.core._checks import Floats

BLOCKS_IN_A_SET = 20
_SETS_IN_THE_POOL = 100
_RESAMPLED_SETS = 2_000
_TABLE_SIZE = 2**16
_CLAIMS_AT_ONCE = 2**18


class Statistics(NamedTuple):
    """Net claims beneath each cap. `quantile` has a further axis for the level."""

    mean: Floats
    std: Floats
    quantile: Floats


def resampled_sets(
    line: Line, caps: Floats, levels: Floats, *, years: int, rng: np.random.Generator
) -> Statistics:
    """A row for each of many sets of `years`, each made of blocks drawn from one pool."""
    pool = _pool(line, caps, _SETS_IN_THE_POOL * years, rng)
    blocks = pool.reshape(caps.size, -1, years // BLOCKS_IN_A_SET)
    chosen = rng.integers(blocks.shape[1], size=(_RESAMPLED_SETS, BLOCKS_IN_A_SET))
    mean, square = ((blocks**power).mean(axis=2)[:, chosen].mean(axis=2).T for power in (1, 2))
    quantile = np.stack([_quantiles(each, chosen, levels) for each in blocks], axis=1)
    return Statistics(mean, np.sqrt(square - mean**2), quantile)


def _quantiles(blocks: Floats, chosen: np.ndarray, levels: Floats) -> Floats:
    """Each set's quantiles, from just the worst years of each of its blocks."""
    expected = blocks.shape[1] * (1 - levels.min())
    keep = math.ceil(expected + 5 * math.sqrt(expected)) + 2
    worst = np.sort(blocks, axis=1)[:, -keep:]
    ranked = np.sort(worst[chosen].reshape(len(chosen), -1), axis=1)[:, ::-1]
    rank, part = np.divmod((chosen.shape[1] * blocks.shape[1] - 1) * (1 - levels), 1)
    return (1 - part) * ranked[:, rank.astype(int)] + part * ranked[:, rank.astype(int) + 1]


def _pool(line: Line, caps: Floats, years: int, rng: np.random.Generator) -> Floats:
    """Net claims by cap and year. Only claims that might reach a cap are drawn one by one."""
    spread, log_variance = line.count_cv**2, math.log1p(line.severity_cv**2)
    counts = line.claim_count * (rng.gamma(1 / spread, spread, years) if spread else np.ones(years))
    scales = rng.lognormal(-log_variance / 2, math.sqrt(log_variance), years)
    totals = np.empty((caps.size, years))
    # The few years with a large scale would otherwise make every year draw many more claims.
    ordinary = scales <= np.quantile(scales, 0.97)
    for group in filter(np.any, (ordinary, ~ordinary)):
        safe = line.severity.cdf(caps.min() / scales[group].max())
        small = _sums(line.severity, safe, rng.poisson(safe * counts[group]), rng)
        large = rng.poisson((1 - safe) * counts[group])
        net = _capped_sums(line.severity, safe, large, scales[group], caps, rng)
        totals[:, group] = net + scales[group] * small
    return totals


def _sums(severity: Severity, share: float, counts: np.ndarray, rng: np.random.Generator) -> Floats:
    """Sums of claims from the lowest `share`, put together from sums of 1, 2, 4, 8 and so on."""
    table = severity.ppf(share * (np.arange(_TABLE_SIZE) + 0.5) / _TABLE_SIZE)
    sums = np.zeros(counts.size)
    for bit in range(int(counts.max()).bit_length()):
        sums += (counts >> bit & 1) * rng.choice(table, counts.size)
        table = table + rng.permutation(table)
    return sums


def _capped_sums(
    severity: Severity,
    share: float,
    counts: np.ndarray,
    scales: Floats,
    caps: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Sums of scaled claims from above the lowest `share`, beneath each cap."""
    totals = np.empty((caps.size, counts.size))
    batch = max(int(_CLAIMS_AT_ONCE / (counts.mean() + 1)), 1)
    for first in range(0, counts.size, batch):
        some = slice(first, first + batch)
        size = counts[some].size
        year = np.repeat(np.arange(size), counts[some])
        claims = scales[some][year] * severity.ppf(rng.uniform(share, 1, year.size))
        claims = np.minimum(claims, caps.max())
        gross = np.bincount(year, claims, size)
        for index in np.argsort(caps):
            above = claims > caps[index]
            year, claims = year[above], claims[above]
            totals[index, some] = gross - np.bincount(year, claims - caps[index], size)
    return totals
