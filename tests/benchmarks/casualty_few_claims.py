"""Whole laws and optima of synthetic companies with few large claims, by the wall clock.

python tests/benchmarks/casualty_few_claims.py [COMPANIES]
"""

import sys
import time
import warnings

import numpy as np
from scipy import stats

from cedant import AccuracyWarning, CasualtyPortfolio, CommonShock, Line
from cedant.casualty import SplicedSeverity, limited_severity, optimal_retentions


def between(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def severity(rng):
    """From 1 to 200 observed claims, perhaps rounded or with a tail, or else a fitted law."""
    claims = np.ceil(rng.lognormal(7, 0.8, int(between(rng, 1, 200))))
    rounded, pareto = 250 * np.ceil(claims / 250), stats.pareto(rng.uniform(1.2, 3), scale=500)
    tail = stats.pareto(2, scale=np.quantile(rounded, 0.8) - 1)
    limited = limited_severity(pareto, rng.uniform(1000, 5000))
    return [claims, rounded, SplicedSeverity(rounded, tail), limited, pareto][rng.integers(5)]


def company(rng):
    """Up to three lines, three shocks and ten claims a year, and retentions among the claims."""
    size, shocks = rng.integers(1, 4), rng.integers(4)
    lines = [
        Line(
            between(rng, 0.5, 10 / size),
            severity(rng),
            count_cv=between(rng, 0.05, 0.4) * (rng.random() < 0.4),
            severity_cv=between(rng, 0.03, 0.2) * (rng.random() < 0.4 or not (shocks or index)),
            loading=0.05,
        )
        for index in range(size)
    ]
    powers = [np.ones(size), *rng.uniform(0, 1.5, (2, size)).round(1)][:shocks]
    common = [CommonShock(between(rng, 0.03, 0.2), each) for each in powers]
    return CasualtyPortfolio(lines, common), 50 * rng.integers(16, 70, size)


def timed(call, *arguments):
    """The seconds that a call takes, and whether it warned."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        start = time.perf_counter()
        call(*arguments)
        return time.perf_counter() - start, any(w.category is AccuracyWarning for w in caught)


def report(name, runs):
    seconds, warned = np.array(runs).T
    median, most = np.quantile(seconds, [0.5, 0.9])
    print(
        f"{len(runs)} {name}: median {median:.1f} s, nine in ten within {most:.1f} s, "
        f"slowest {seconds.max():.1f} s (number {seconds.argmax()}), {warned.sum():.0f} warned"
    )


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    drawn = [company(np.random.default_rng(seed)) for seed in range(count)]
    report("laws", [timed(each.claims, retentions) for each, retentions in drawn])
    report("optima", [timed(optimal_retentions, each) for each, _ in drawn[: count // 4]])
