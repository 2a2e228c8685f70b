"""The 15 cells of Boor's Table 2.1 beside two peers, and years of few claims, by the wall clock.

python3.12 -m venv PEERS && PEERS/bin/pip install aggregate prospicio
python tests/benchmarks/casualty_one_line.py PEERS/bin/python
"""

import argparse
import itertools
import json
import subprocess
import time

import casualty_peers
import numpy as np
from casualty_peers import CAPS, COUNTS, LEVELS
from scipy import fft, stats

from cedant import CasualtyPortfolio, CommonShock, Line
from cedant.casualty import optimal_retention, optimal_retentions

# Each run has a severity of its own, so that nothing kept from the last run can help it.
SCALES = (5000 + n * 1e-9 for n in itertools.count())


def reference(count, cap, step=5, points=2**21):
    """A plain transform on a very fine lattice, from the Pareto's own limited mean."""
    x = np.minimum(np.arange(points + 1) * step, cap)
    limited = np.minimum(x, 5000) + 5000 / 1.2 * (1 - (5000 / np.maximum(x, 5000)) ** 1.2)
    masses = -np.diff(np.diff(limited) / step, prepend=1)
    cdf = np.cumsum(fft.irfft(np.exp(count * (fft.rfft(masses) - 1))))
    return np.interp(LEVELS, cdf, (np.arange(points) + 0.5) * step)


def cells(answer):
    pareto = stats.pareto(2.2, scale=next(SCALES))
    companies = [CasualtyPortfolio([Line(count, pareto)]) for count in COUNTS]
    return [answer(company, cap) for company in companies for cap in CAPS]


CALLS = {
    "claims(retention=r).ppf": lambda company, cap: company.claims(retention=cap).ppf(LEVELS),
    "quantile": lambda company, cap: company.quantile(LEVELS, cap),
}


def timed(work, *arguments, runs=9):
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        answer = work(*arguments)
        times.append(time.perf_counter() - start)
    return float(np.median(times)), answer


def few_claims():
    """Models whose every corner shows in the total, with their retentions."""
    heavy, light = stats.pareto(2.2, scale=5000), stats.pareto(4, scale=4500)
    observed = np.random.default_rng(0).lognormal(9, 1, 100)
    lines = [Line(3, heavy), Line(2, light), Line(1, stats.lognorm(1, scale=6000))]
    shocks = [(0.1, [1, 1, 1]), (0.15, [1, 0.3, 0]), (0.08, [0, 0.5, 1.5])]
    yield "5 observed claims, severity_cv", CasualtyPortfolio([Line(5, observed, 0, 0.1)]), 25_000
    company = CasualtyPortfolio(lines, [CommonShock(*shock) for shock in shocks])
    yield "3 lines, 6 claims, 3 shocks", company, [23_456, 11_111, 19_999]


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("python", help="an interpreter that has aggregate and prospicio")
    command = [parser.parse_args().python, casualty_peers.__file__]
    peers = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    ours = {name: timed(cells, call) for name, call in CALLS.items()}
    truth = np.array([reference(count, cap) for count in COUNTS for cap in CAPS])
    for name, peer in peers.items():
        error = np.abs(peer["quantiles"] / truth - 1).max()
        print(f"{name} {peer['version']}: {peer['seconds']:.2f} s, worst error {error:.1e}")
    for name, (seconds, quantiles) in ours.items():
        ratios = ", ".join(f"{key} {peer['seconds'] / seconds:.0f}x" for key, peer in peers.items())
        error = np.abs(quantiles / truth - 1).max()
        print(f"cedant, {name}: {seconds:.3f} s, worst error {error:.1e}; {ratios}")
    for name, company, retention in few_claims():
        law, net = timed(company.claims, retention, runs=1)
        search = optimal_retentions if len(company.lines) > 1 else optimal_retention
        optimum, _ = timed(search, company, runs=1)
        print(f"{name}: law {law:.2f} s ({net.accuracy}), optimum {optimum:.1f} s")
