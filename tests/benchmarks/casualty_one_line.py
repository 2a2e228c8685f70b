"""The 15 cells of Boor's Table 2.1 beside two peers, and one exact optimum.

python3.12 -m venv PEERS && PEERS/bin/pip install aggregate prospicio
python tests/benchmarks/casualty_one_line.py PEERS/bin/python
"""

import argparse
import json
import subprocess
import time

import casualty_peers
import numpy as np
from casualty_peers import CAPS, COUNTS, LEVELS
from scipy import fft, stats

from cedant import CasualtyPortfolio, Line
from cedant.casualty import optimal_retention

PARETO = stats.pareto(2.2, scale=5000)


def reference(count, cap, step=5, points=2**21):
    """A plain transform on a very fine lattice, from the Pareto's own limited mean."""
    x = np.minimum(np.arange(points + 1) * step, cap)
    limited = np.minimum(x, 5000) + 5000 / 1.2 * (1 - (5000 / np.maximum(x, 5000)) ** 1.2)
    masses = -np.diff(np.diff(limited) / step, prepend=1)
    cdf = np.cumsum(fft.irfft(np.exp(count * (fft.rfft(masses) - 1))))
    return np.interp(LEVELS, cdf, (np.arange(points) + 0.5) * step)


def companies():
    return [CasualtyPortfolio([Line(count, PARETO)]) for count in COUNTS]


def four_quantiles():
    return [company.quantile(LEVELS, cap) for company in companies() for cap in CAPS]


def whole_laws():
    return [company.claims(cap).ppf(LEVELS) for company in companies() for cap in CAPS]


def timed(work):
    times = []
    for _ in range(5):
        start = time.process_time()
        answer = work()
        times.append(time.process_time() - start)
    return float(np.median(times)), answer


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("python", help="an interpreter that has aggregate and prospicio")
    command = [parser.parse_args().python, casualty_peers.__file__]
    peers = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    ours = {work.__name__: timed(work) for work in (four_quantiles, whole_laws)}
    truth = np.array([reference(count, cap) for count in COUNTS for cap in CAPS])
    for name, peer in peers.items():
        error = np.abs(peer["quantiles"] / truth - 1).max()
        print(f"{name} {peer['version']}: {peer['seconds']:.2f} s, worst error {error:.1e}")
    for name, (seconds, quantiles) in ours.items():
        ratios = ", ".join(f"{key} {peer['seconds'] / seconds:.0f}x" for key, peer in peers.items())
        error = np.abs(quantiles / truth - 1).max()
        print(f"cedant, {name}: {seconds:.3f} s, worst error {error:.1e}; {ratios}")
    for tolerance in (2e-5, 1e-3):
        seconds, best = timed(lambda t=tolerance: optimal_retention(Line(60, PARETO), tolerance=t))
        print(f"Optimum to {tolerance:g}: {seconds:.2f} s, retention {best.retention:,.0f}")
