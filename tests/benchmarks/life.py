"""The life engine's plain calls by the wall clock, against simulating one case in NumPy.

Run it with ``python tests/benchmarks/life.py``. It fails if the loop over retentions is less than
200 times as fast as the simulation. All the lists are synthetic.
"""

import statistics
import sys
import time

import numpy as np

from cedant import LifePortfolio
from cedant.life import PANDEMICS

RETENTIONS = np.array([100, 200, 300, 500, 700, 1_000, 2_000, 5_000]) * 1e3
# The simulation takes the same time for every year, so a tenth of them are timed.
YEARS, TIMED_YEARS = 10_000, 1_000


def synthetic(policies, rates=(0.0002, 0.004)):
    rng = np.random.default_rng(0)
    return rng.lognormal(13.2, 0.8, policies), rng.uniform(*rates, policies)


def eight_retentions(sums, q):
    lives = LifePortfolio(sums, q)
    return [lives.claims(retention=r, shocks=PANDEMICS).ppf(0.995) for r in RETENTIONS]


def uncertain_level(sums, q):
    return LifePortfolio(sums, q).claims(1e6, PANDEMICS, mortality_cv=0.1).ppf(0.995)


def whole_law(sums, q):
    return LifePortfolio(sums, q).claims()


def simulated(sums, q):
    rng, kept = np.random.default_rng(1), np.minimum(sums, 1e6)
    return np.quantile([(rng.random(q.size) < q) @ kept for _ in range(TIMED_YEARS)], 0.995)


def seconds(work, lives, repeats=1):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work(*lives)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main():
    million = synthetic(1_000_000)
    yardstick = seconds(simulated, million) * YEARS / TIMED_YEARS
    loop, level = seconds(eight_retentions, million, 5), seconds(uncertain_level, million)
    print(f"A million policies: simulating {YEARS:,} years of one case takes {yardstick:.0f} s")
    print(f"  Eight retentions with pandemics: {loop:.2f} s, {yardstick / loop:.0f} times faster")
    print(f"  One with a mortality_cv of 10%: {level:.2f} s, {yardstick / level:.0f} times faster")
    longer = seconds(eight_retentions, synthetic(10_000_000))
    print(
        f"Ten million policies, eight retentions: {longer:.1f} s, {longer / loop:.0f} times as long"
    )
    print("The whole law, with rates from 0.4 to 0.6 and sums with no common divisor:")
    for policies in (20, 50, 70, 100, 1_000, 100_000, 1_000_000):
        print(
            f"  {policies:>9,} lives: {seconds(whole_law, synthetic(policies, (0.4, 0.6))):.2f} s"
        )
    return int(yardstick < 200 * loop)


if __name__ == "__main__":
    sys.exit(main())
