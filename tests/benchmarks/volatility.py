"""Time the search for the exact danger zone against trying every size.

Run it with ``python tests/benchmarks/volatility.py``. It fails if the two disagree, or if the
search is less than 20 times faster.
"""

import sys
import time

import numpy as np
from scipy import stats

from cedant import LifePortfolio
from cedant.volatility import DangerZone

Q, MINIMUM, SHOCK = 0.005, 20, 0.10
SAMPLED_SIZES = 40


def timed(work, *arguments):
    start = time.perf_counter()
    return work(*arguments), time.perf_counter() - start


def search(sums):
    zone = DangerZone(LifePortfolio(sums, Q), minimum_capital=MINIMUM, mortality_shock=SHOCK)
    found = zone.critical_sizes()
    return found.c, found.a


def scan_equal_sums(up_to):
    sizes = np.arange(1, up_to + 1)
    at_risk = stats.binom.ppf(0.995, sizes, Q) - Q * sizes
    short = sizes[at_risk > np.maximum(SHOCK * Q * sizes, MINIMUM) + 1e-9]
    return short[0], short[-1]


def whole_laws(sums, up_to):
    """The life engine's quantile at a few sizes, spread evenly."""
    copies = np.linspace(1, up_to / sums.size, SAMPLED_SIZES).round()
    return [LifePortfolio(sums, Q, count).claims().ppf(0.995) for count in copies]


def main():
    found, fast = timed(search, 1)
    scanned, slow = timed(scan_equal_sums, 200_000)
    print(f"Equal sums: {slow / fast:,.0f} times faster than a scan of 200,000 sizes")

    sums = np.random.default_rng(0).lognormal(-0.36, 0.85, 1_000).round(2)
    (_, last), quick = timed(search, sums)
    _, sampled = timed(whole_laws, sums, last)
    laws = SAMPLED_SIZES * quick / sampled
    print(f"Unequal sums: {last:,} sizes settled in the time of {laws:,.0f} whole laws")
    return found != scanned or slow < 20 * fast or last < 20 * laws


if __name__ == "__main__":
    sys.exit(int(main()))
