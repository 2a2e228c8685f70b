"""Life lists drawn at random across the stated limits: a law is within tolerance, or it warned.

Each is compared with a route that shares no code with the engine. The tests take a few draws. To
take more, and count the outcomes:

    python tests/core/engine/individual/test_drawn_lists.py 2000 [FIRST_SEED]
"""

import sys
import warnings
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from scipy import special, stats

from cedant import AccuracyWarning, LifePortfolio, Shock
from cedant.life import PANDEMICS

# Probabilities this close are not told apart: the independent routes round too.
ROUNDING = 1e-10


def listed(amounts, q, count):
    """Every total of some rows, in order, and its chance in each year (a row of `q`)."""
    totals, chances = np.zeros(1), np.ones((len(q), 1))
    for amount, rates, lives in zip(amounts, q.T, count, strict=True):
        deaths = np.arange(lives + 1)
        masses = stats.binom.pmf(deaths, lives, rates[:, None])
        likely = masses.max(axis=0) > 1e-18
        totals = np.add.outer(totals, amount * deaths[likely]).ravel()
        chances = (chances[:, :, None] * masses[:, None, likely]).reshape(len(q), -1)
    order = np.argsort(totals)
    return totals[order], chances[:, order]


def by_two_halves(amounts, q, count, x):
    """P(A + B <= x), with every outcome of the odd rows A and of the even rows B listed."""
    (a, of_a), (b, of_b) = (listed(amounts[i::2], q[:, i::2], count[i::2]) for i in (0, 1))
    up_to = np.pad(np.cumsum(of_b, axis=1), ((0, 0), (1, 0)))
    return np.array([(of_a * up_to[:, np.searchsorted(b, v - a, "right")]).sum(axis=1) for v in x])


def by_convolution(amounts, q, count, x):
    """Add one life at a time. The amounts are whole numbers, but for a nudge."""
    size = int(x.max()) + 1
    masses = np.zeros((len(q), size))
    masses[:, 0] = 1
    for amount, rates in zip(np.rint(amounts).astype(int), q.T[:, :, None], strict=True):
        claimed = rates * masses[:, : max(size - amount, 0)]
        masses *= 1 - rates
        masses[:, amount:] += claimed
    return np.cumsum(masses, axis=1).T[x.astype(int)]


def by_gil_pelaez(amounts, q, count, x):
    """Invert the product of every life's own transform, for a smooth law. Nothing is rounded."""
    columns = []
    for rates in q:
        mean, std = (count * rates) @ amounts, np.sqrt((count * rates * (1 - rates)) @ amounts**2)
        spacing, cdf, frequency = 2 * np.pi / (26 * std), np.full(x.size, 0.5), 0.5
        while True:
            factors = 1 + rates * np.expm1(1j * frequency * spacing * amounts)
            transform = np.prod(factors**count)
            cdf -= np.imag(np.exp(-1j * frequency * spacing * x) * transform) / frequency / np.pi
            frequency += 1
            if abs(transform) < 1e-14:
                break
        columns.append(np.where(np.abs(x - mean) < 13 * std, cdf, x > mean))
    return np.transpose(columns)


def some_rates(rng, size):
    """Low, ordinary, near one half, anywhere, or near one; sometimes with a 0 and a 1."""
    low, high = rng.choice([(1e-5, 1e-3), (1e-3, 0.05), (0.05, 0.35), (0.4, 0.6), (0, 1), (0.9, 1)])
    q = rng.uniform(low, high, size)
    if size > 4 and rng.random() < 0.2:
        q[:2] = 0, 1
    return q


def short_list(rng, cv):
    size = rng.integers(1, 19 if cv else 27)
    sums = rng.lognormal(12, rng.choice([0.1, 0.8, 2]), size)
    return sums, some_rates(rng, size), np.ones(size), by_two_halves


def few_amounts(rng, cv):
    """Rows of like lives, with amounts near a simple ratio, which bunch the totals into lumps."""
    size = rng.integers(2, 3 if cv else 5)
    sums = 1e5 * rng.integers(1, 6, size) * (1 + rng.normal(0, 10 ** rng.uniform(-5, -1), size))
    q = some_rates(rng, size)
    count = np.ceil(10 ** rng.uniform(-0.5, 1.8 if cv else 2.4, size) / q)
    return sums, q, np.minimum(count, 10**4), by_two_halves


def whole_sums(rng, cv):
    """Whole sums. Most lists are nudged, which hides the divisor and leaves the lumps."""
    size = int(10 ** rng.uniform(1.3, 1.6 if cv else 3))
    q = some_rates(rng, size)
    largest = 10 ** rng.uniform(0.5, np.log10((1e4 if cv else 3e5) / (q.sum() + 3)))
    sums = np.ceil(largest * rng.random(size) ** rng.choice([1, 4]))
    return (
        sums * (1 + 1e-9 * rng.random(size) * (rng.random() < 0.8)),
        q,
        np.ones(size),
        by_convolution,
    )


def long_list(rng, cv):
    """Up to ten million lives, with enough uncertain deaths for the law to be smooth."""
    size = int(10 ** (2.2 if cv else rng.uniform(2.5, 4.5)))
    q = np.clip(some_rates(rng, size), 1e-4, 0.1 if cv else 0.999)
    least = (600 if cv else 150) / (q @ (1 - q))
    count = np.ceil(least * 10 ** rng.uniform(0, 0.3 if cv else 1) * rng.uniform(1, 2, size))
    return rng.lognormal(12, rng.choice([0.3, 0.8]), size), q, count, by_gil_pelaez


KINDS = short_list, few_amounts, whole_sums, long_list


def kinds_of_year(q, count, shocks, cv):
    """Chances, and the rates in each. The factor is integrated on many short, plain panels."""
    chances, rates = [], []
    for shock in [Shock(1 - sum(each.probability for each in shocks), 0), *shocks]:
        factors, weights = np.ones(1), np.ones(1)
        if cv:
            law = stats.gamma(cv**-2, scale=cv**2)
            low, high = law.ppf(1e-12), law.isf(1e-12)
            width = 2 / np.sqrt(count @ q + cv**-2)
            edges = np.arange(np.sqrt(low), np.sqrt(high), width) ** 2
            caps = (1 - shock.extra_q) / q[(q > 0) & (q < 1)]
            edges = np.unique(np.clip([*edges, high, *caps], low, high))
            places, shares = special.roots_legendre(10)
            factors = np.ravel([a + (b - a) * (places + 1) / 2 for a, b in pairwise(edges)])
            weights = np.outer(np.diff(edges) / 2, shares).ravel() * law.pdf(factors)
        chances.append(shock.probability * weights)
        rates.append(np.where(q < 1, np.minimum(np.outer(factors, q) + shock.extra_q, 1), 1))
    return np.concatenate(chances), np.vstack(rates)


def outcome(seed):
    """What came of one draw: "exact", "within tolerance", "warned" or "WRONG"."""
    rng = np.random.default_rng(seed)
    # A mortality factor makes both routes slow, so it comes in a tenth of the draws.
    kind, cv = KINDS[seed % len(KINDS)], rng.choice([0.05, 0.2, 0.5]) * (rng.random() < 0.1)
    cv = min(cv, 0.2) if kind is long_list else cv
    sums, q, count, route = kind(rng, cv)
    extra = min(q.mean() * 10 ** rng.uniform(-1, 0.5), 1)
    if kind is long_list:  # Its route needs every year's law to be smooth, and so not certain.
        extra = min(extra, (1 - q.max()) / 2)
    shocks = [(), (), () if cv else PANDEMICS, [Shock(0.1, extra)]]
    shocks = shocks[rng.integers(len(shocks))]
    retention = np.ceil(np.quantile(sums, rng.uniform(0.6, 1))) if rng.random() < 0.5 else np.inf
    tolerance, from_level = rng.choice([2e-5, 2e-4, 2e-4, 1e-3]), rng.choice([0, 0.5, 0.995])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        law = LifePortfolio(sums, q, count).claims(
            retention, shocks, mortality_cv=cv, tolerance=tolerance, from_level=from_level
        )
    if caught:
        return "warned"
    levels = special.expit(rng.uniform(special.logit(max(from_level, 1e-6)), 13.8, 40))
    margin = 1e-7 if law.accuracy.exact else tolerance
    chances, rates = kinds_of_year(q, count, shocks, cv)
    kept, found = np.minimum(sums, retention), law.ppf(levels)
    cdf = route(kept, rates, count, np.append(found * (1 - margin), found * (1 + margin))) @ chances
    beneath, above = cdf.reshape(2, -1)
    good = (above >= levels - ROUNDING) & ((beneath <= levels + ROUNDING) | (found == 0))
    if not good.all() or law.mean() != pytest.approx(chances @ rates @ (count * kept), rel=2e-6):
        return "WRONG"
    return "exact" if law.accuracy.exact else "within tolerance"


# In the last, a refinement is cut short of a tail so thin that it could pass for rounding.
@pytest.mark.parametrize("seed", [*range(12), 300_058])
def test_a_drawn_list_is_within_tolerance(seed):
    assert outcome(seed) in ("exact", "within tolerance")


if __name__ == "__main__":
    draws, first, *_ = *map(int, sys.argv[1:]), 0
    counts = Counter()
    for seed in range(first, first + draws):
        counts[result := outcome(seed)] += 1
        if result in ("warned", "WRONG"):
            print(f"Seed {seed}: {result}", flush=True)
    print(dict(counts))
    sys.exit(int("WRONG" in counts))
