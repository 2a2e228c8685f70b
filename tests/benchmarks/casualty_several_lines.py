"""The 81 correlated cases of Boor's Table 8.14 against simulation, and a five-line optimum.

python tests/benchmarks/casualty_several_lines.py
"""

import itertools
import resource
import time

import numpy as np
from scipy import stats

from cedant import CasualtyPortfolio, CommonShock, Line
from cedant.casualty import optimal_retentions

LEVELS = (0.95, 0.98, 0.99, 0.995)
CAPS = list(itertools.product((25_000, 100_000, 1_000_000), repeat=2))
HEAVY, LIGHT = stats.pareto(2.2, scale=5000), stats.pareto(4, scale=4500)


def table(cell):
    """The CPU seconds that `cell` takes over the 81 cases, and its answers."""
    start, answers = time.process_time(), []
    for first, second in itertools.product((60, 150, 400), repeat=2):
        lines = [Line(first, HEAVY, severity_cv=0.05), Line(second, LIGHT, severity_cv=0.03)]
        company = CasualtyPortfolio(lines, [CommonShock(cv=0.08, powers=[1, 1.2])])
        answers += [cell(company, caps) for caps in CAPS]
    return time.process_time() - start, np.array(answers)


def simulated(company, caps, years=25_000, batch=500):
    """Plain NumPy, which for Pareto claims is quicker than the library's general `simulate`."""
    rng, totals = np.random.default_rng(0), np.zeros(years)

    def factor(cv):
        return rng.lognormal(-np.log1p(cv**2) / 2, np.log1p(cv**2) ** 0.5, years)

    shock, shapes = factor(0.08), [(2.2, 5000, 1), (4, 4500, 1.2)]
    for line, cap, (index, least, power) in zip(company.lines, caps, shapes, strict=True):
        shared = (1 + 0.08**2) ** ((power - power**2) / 2) * shock**power
        scales = least * shared * factor(line.severity_cv)
        for first in range(0, years, batch):
            counts, some = rng.poisson(line.claim_count, batch), slice(first, first + batch)
            claims = np.exp(rng.standard_exponential(counts.sum()) / index)
            claims = np.minimum(claims * np.repeat(scales[some], counts), cap)
            totals[some] += np.add.reduceat(claims, np.cumsum(counts) - counts)
    return np.quantile(totals, LEVELS)


def five_lines():
    lines = [
        Line(60, HEAVY, severity_cv=0.05, loading=0.15),
        Line(150, LIGHT, severity_cv=0.03, loading=0.10),
        Line(400, stats.lognorm(1.5, scale=2000), count_cv=0.1, severity_cv=0.05, loading=0.20),
        Line(25, stats.pareto(1.8, scale=10_000), count_cv=0.2, loading=0.25),
        Line(1000, stats.weibull_min(0.5, scale=1500), severity_cv=0.04, loading=0.12),
    ]
    shocks = [CommonShock(0.08, [1, 1.2, 0.8, 1, 0.5]), CommonShock(0.05, [0, 0.5, 1, 1.5, 1])]
    return CasualtyPortfolio(lines, shocks)


if __name__ == "__main__":
    start = time.process_time()
    best = optimal_retentions(five_lines(), progress=True)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"Five lines: {time.process_time() - start:.0f} s, {megabytes:.0f} MB at most\n{best}")

    _, truth = table(lambda company, caps: company.quantile(LEVELS, caps, tolerance=1e-6))
    routes = {
        "25,000 years": simulated,
        "four quantiles": lambda company, caps: company.quantile(LEVELS, caps, tolerance=1e-4),
        "whole laws": lambda company, caps: company.claims(caps, tolerance=1e-4).ppf(LEVELS),
    }
    taken = {}
    for name, route in routes.items():
        taken[name], answers = table(route)
        ratio, error = taken["25,000 years"] / taken[name], np.abs(answers / truth - 1).max()
        print(f"{name}: {taken[name]:.2f} s, {ratio:.0f}x, worst error {error:.1e}")
