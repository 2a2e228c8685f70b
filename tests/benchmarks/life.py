"""The life engine against one NumPy simulation, and its growth with the number of policies.

python tests/benchmarks/life.py
"""

import time
import tracemalloc

import numpy as np

from cedant import LifePortfolio
from cedant.life import PANDEMICS

RETENTIONS = np.array([100, 200, 300, 500, 700, 1_000, 2_000, 5_000]) * 1e3
YEARS = 10_000


def synthetic(policies):
    rng = np.random.default_rng(0)
    return rng.lognormal(13.2, 0.8, policies), rng.uniform(0.0002, 0.004, policies)


def exact(sums, q):
    laws = LifePortfolio(sums, q).claims_by_retention(RETENTIONS, PANDEMICS)
    return [law.ppf(0.995) for law in laws]


def simulated(sums, q):
    rng, kept = np.random.default_rng(1), np.minimum(sums, 1e6)
    return np.quantile([(rng.random(q.size) < q) @ kept for _ in range(YEARS)], 0.995)


def seconds(work, *arguments, repeats=1):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work(*arguments)
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def peak_megabytes(work, *arguments):
    tracemalloc.start()
    work(*arguments)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


if __name__ == "__main__":
    taken = {}
    for policies in (100_000, 1_000_000, 3_000_000, 10_000_000):
        lives = synthetic(policies)
        taken[policies] = seconds(exact, *lives, repeats=3)
        print(f"{policies:>10,}: {taken[policies]:5.2f} s, {peak_megabytes(exact, *lives):5.0f} MB")
    yardstick = seconds(simulated, *synthetic(1_000_000))
    print(
        f"Simulating one case: {yardstick:.0f} s, {yardstick / taken[1_000_000]:.0f} times as long"
    )
