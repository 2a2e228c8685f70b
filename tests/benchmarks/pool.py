"""Time 2,000 runs of 25 years of the paper's pool against drawing and sorting every claim.

Run it with ``python tests/benchmarks/pool.py``. It fails below 20 times faster, or above 1 GB.
"""

import sys
import time
import tracemalloc

from cedant.files import published
from cedant.pool import Layer, Member, draw_and_sort, simulate

RUNS, SLOW_RUNS, YEARS = 2_000, 40, 25
LOWER_LIMITS = (69, 230, 230, 391, 300, 460, 460, 620)


def companies(trend):
    counts = published("pool/2.1.1").values.drop(columns="Sum").to_numpy()
    growth = {"count_growth": [0, trend, trend], "inflation": trend}
    return [
        Member(row, [1, 10, 100], Layer(lower, 10 * lower), **growth)
        for row, lower in zip(counts, LOWER_LIMITS, strict=True)
    ]


def whole_scheme(members):
    """The draws, the fits and both kinds of premium."""
    experience = simulate(members, years=YEARS, runs=RUNS)
    return experience.premiums(), experience.premiums(half_life=0)


def every_claim(members):
    """The draws alone, for a fraction of the runs."""
    return [draw_and_sort(member, years=YEARS, runs=SLOW_RUNS) for member in members]


def seconds(work, members):
    start = time.perf_counter()
    work(members)
    return time.perf_counter() - start


def peak_bytes(work, members):
    tracemalloc.start()
    work(members)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    passed = True
    for case, trend in (("stationary", 0.0), ("5% trend", 0.05)):
        members = companies(trend)
        quick = seconds(whole_scheme, members)
        slow = seconds(every_claim, members) * RUNS / SLOW_RUNS
        peak = peak_bytes(whole_scheme, members)
        print(
            f"{case}: {quick:.1f} s against {slow:.0f} s, {slow / quick:.0f} times faster; "
            f"{peak / 1e6:.0f} MB allocated at the peak"
        )
        passed &= slow / quick >= 20 and peak < 1e9
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
