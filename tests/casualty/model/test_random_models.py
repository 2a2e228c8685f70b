"""Models drawn across the stated limits: a result is within tolerance, or it warned.

For more draws, with a count of each outcome, give the kind, their number and the first seed:

    python -m tests.casualty.model.test_random_models gamma 1000 0
"""

import argparse
import collections
import math
import time
import warnings

import numpy as np
import pytest
from scipy import fft, stats

from cedant import AccuracyWarning, CasualtyPortfolio, CommonShock, InputError, Line
from cedant.core import TOLERANCE

from . import references

LEVELS = np.array([1e-6, 1e-4, 0.01, 0.2, 0.5, 0.8, 0.95, 0.995, 1 - 1e-4, 1 - 1e-6])


def between(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def perhaps(rng, low, high, otherwise=0.0):
    return between(rng, low, high) if rng.random() < 0.6 else otherwise


def holds(company, caps, sf):
    """Whether the true quantiles lie within the tolerance of the law's, and of one taken alone."""
    net, floor = company.claims(caps), company.lines[0].severity.ppf(0.5) / 1000
    levels = LEVELS[net.cdf(0) + 1e-6 < LEVELS]
    found = [*zip(levels, net.ppf(levels), strict=True), (0.995, company.quantile(0.995, caps))]
    return all(
        sf(x + room) - 1e-12 <= 1 - p <= (sf(x - room) if x > room else 1) + 1e-12
        for p, x in found
        for room in [TOLERANCE * max(x, floor)]
    )


def gamma(rng):
    """From 0.01 to a million gross gamma claims, against their closed form."""
    count, shape = between(rng, 0.01, 1e6), between(rng, 0.3, 100)
    count_cv = perhaps(rng, 0.02, 1.5) if count < 100 else 0.0
    line = Line(count, stats.gamma(shape), count_cv, severity_cv=perhaps(rng, 0.01, 1))
    sf = references.gamma_sf(shape, count, count_cv, line.severity_cv)
    return holds(CasualtyPortfolio([line]), None, sf)


def observed(rng):
    """From 1 to 1,000 observed amounts, scaled and perhaps capped, against their closed form."""
    claims = np.ceil(rng.lognormal(3, rng.uniform(0.3, 1), int(between(rng, 1, 1000)))).astype(int)
    count, severity_cv = between(rng, 0.05, 30), between(rng, 0.02, 0.4)
    cap = perhaps(rng, np.median(claims), 2 * claims.max(), math.inf)
    line = Line(count, claims, perhaps(rng, 0.05, 0.4), severity_cv)
    sf = references.observed_sf(claims, count, severity_cv, cap, line.count_cv)
    return holds(CasualtyPortfolio([line]), cap, sf)


def listed(rng):
    """Up to three lines of a few amounts under one shock, against a list of their outcomes."""
    size = rng.integers(1, 4)
    sizes = [np.ceil(rng.lognormal(7, 0.6, rng.integers(1, 5 - size))) for _ in range(size)]
    lines = [(between(rng, 0.2, 10 / size), perhaps(rng, 0.05, 0.3), each) for each in sizes]
    cv, caps = between(rng, 0.03, 0.4), 50 * rng.integers(16, 50, size)
    powers = np.append(1, rng.choice([0, 1, rng.uniform(0.3, 1.5)], size - 1))
    portfolio = CasualtyPortfolio(
        [Line(count, claims, count_cv) for count, count_cv, claims in lines],
        [CommonShock(cv, powers)],
    )
    cdf = references.listed_cdf(lines, cv, powers, caps)
    return holds(portfolio, caps, lambda x: 1 - cdf(x))


def company(rng):
    """Up to three lines and three shocks, from the median to the 99.99% point, by brute force."""
    size, points = rng.integers(1, 4), 6000
    laws = [
        [
            stats.pareto(rng.uniform(1.2, 4), scale=between(rng, 500, 2000)),
            stats.lognorm(rng.uniform(0.3, 1.5), scale=between(rng, 500, 2000)),
            stats.expon(scale=between(rng, 500, 2000)),
            rng.lognormal(7, 0.8, 200),
        ][rng.integers(4)]
        for _ in range(size)
    ]
    lines = [
        Line(between(rng, 0.2, 10), law, perhaps(rng, 0.05, 0.5), perhaps(rng, 0.02, 0.2))
        for law in laws
    ]
    shocks = [
        CommonShock(between(rng, 0.03, 0.2), rng.uniform(-0.5, 1.5, size))
        for _ in range(rng.integers(1, 4))
    ]
    portfolio, caps = CasualtyPortfolio(lines, shocks), rng.uniform(1500, 8000, size)
    # The reference needs caps on its lattice, which is far finer than the engine's first ones.
    step = portfolio.quantile(1 - 1e-4, caps, tolerance=0.01) / points
    caps = step * np.round(caps / step)
    net = portfolio.claims(caps)
    # The brute force is the rougher of the two, so where they differ it is repeated more finely.
    for fineness in (1, 4):
        size = fft.next_fast_len(points, real=True)
        x, cdf = references.company_cdf(laws, portfolio, caps, step, size, fineness)
        apart = (net.cdf(x * (1 - TOLERANCE)) > cdf) | (net.cdf(x * (1 + TOLERANCE)) < cdf)
        apart &= (cdf > 0.5) & (x > 800 * step) & (x < points * step)
        if (alone := int(np.searchsorted(cdf, 0.995))) < points:
            apart[alone] |= abs(portfolio.quantile(cdf[alone], caps) / x[alone] - 1) > TOLERANCE
        if not apart.any():
            return True
        points = int(np.flatnonzero(apart)[-1]) + 1
    return False


def outcome(kind, seed):
    with warnings.catch_warnings():
        warnings.simplefilter("error", AccuracyWarning)
        try:
            return "within tolerance" if kind(np.random.default_rng(seed)) else "wrong"
        except AccuracyWarning:
            return "warned"
        except InputError:
            return "refused"


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        *((gamma, seed) for seed in range(12)),
        *((observed, seed) for seed in range(3)),
        *((listed, seed) for seed in range(6)),
        *(pytest.param(company, seed, marks=pytest.mark.slow) for seed in range(2)),
    ],
)
def test_a_result_is_within_tolerance_or_warned(kind, seed):
    assert outcome(kind, seed) in ("within tolerance", "warned")


@pytest.mark.parametrize(
    ("kind", "seed"), [(gamma, 5433), (gamma, 200_553), (observed, 200_042), (observed, 400_009)]
)
def test_a_result_is_right_where_two_lattices_or_grids_err_alike(kind, seed):
    assert outcome(kind, seed) == "within tolerance"


if __name__ == "__main__":
    kinds = {kind.__name__: kind for kind in (gamma, observed, listed, company)}
    parser = argparse.ArgumentParser()
    parser.add_argument("kind", choices=kinds)
    parser.add_argument("draws", type=int)
    parser.add_argument("first", type=int, nargs="?", default=0)
    given, counts = parser.parse_args(), collections.Counter()
    for seed in range(given.first, given.first + given.draws):
        start = time.process_time()
        counts[found := outcome(kinds[given.kind], seed)] += 1
        print(f"seed {seed}: {found}, {time.process_time() - start:.2f} s", flush=True)
    print(dict(counts))
