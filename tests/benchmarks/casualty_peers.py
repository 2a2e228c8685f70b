"""Table 2.1 by the peers. `casualty_one_line.py` runs this in their own environment.

It prints JSON: for each peer, its version, its seconds by the wall clock and its quantiles.
With `--fixture` it prints the answers of `aggregate` on a fine lattice, which the tests keep in
`tests/casualty/model/aggregate.json`.
"""

import json
import sys
import time
from importlib.metadata import version

COUNTS = (60, 150, 400)
CAPS = (25_000, 50_000, 100_000, 250_000, 1_000_000)
LEVELS = (0.95, 0.98, 0.99, 0.995)
POINTS = 65_536


def by_aggregate(count, cap, count_cv=0, **lattice):
    from aggregate import build

    frequency = f"mixed gamma {count_cv}" if count_cv else "poisson"
    severity = "sev 5000 * pareto 2.2"
    law = build(f"agg Cell {count} claims {cap} xs 0 {severity} {frequency}", **lattice)
    return [float(law.q(level)) for level in LEVELS]


def by_prospicio(count, cap):
    from prospicio.aggregate import fft
    from prospicio.distributions import Grid, Pareto, Poisson

    # The finest round step at which the lattice holds the total; its last point is the cap.
    step = next(step for step in (25, 50, 100, 125) if step * POINTS > 11_000 * count + 3 * cap)
    severity, _ = Grid.local_moment(Pareto(5000.0, 2.2), step, cap // step + 1)
    law, _ = fft(Poisson(count), severity, POINTS)
    return [law.quantile(level) for level in LEVELS]


def timed(name, cell):
    cell(COUNTS[0], CAPS[0])
    times = []
    for _ in range(3):
        start = time.perf_counter()
        quantiles = [cell(count, cap) for count in COUNTS for cap in CAPS]
        times.append(time.perf_counter() - start)
    return {"version": version(name), "seconds": sorted(times)[1], "quantiles": quantiles}


def fixture():
    cases = [(60, 25_000, 0), (150, 250_000, 0), (400, 1_000_000, 0), (60, 100_000, 0.2)]
    rows = [
        {"claim_count": count, "retention": cap, "count_cv": cv}
        | {"quantiles": by_aggregate(count, cap, cv, log2=20, bs=10)}
        for count, cap, cv in cases
    ]
    severity = {"family": "pareto", "b": 2.2, "scale": 5000}
    about = {"package": "aggregate", "version": version("aggregate"), "log2": 20, "bs": 10}
    return about | {"severity": severity, "levels": LEVELS, "cases": rows}


if __name__ == "__main__":
    if "--fixture" in sys.argv:
        print(json.dumps(fixture(), indent=1))
    else:
        peers = {"aggregate": by_aggregate, "prospicio": by_prospicio}
        print(json.dumps({name: timed(name, cell) for name, cell in peers.items()}))
