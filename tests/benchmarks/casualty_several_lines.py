"""The 81 correlated cases of Boor's Table 8.14 against simulation.

python tests/benchmarks/casualty_several_lines.py
"""

import itertools
import time

import numpy as np
from scipy import stats

from cedant import CasualtyPortfolio, CommonShock, Line

LEVELS = (0.95, 0.98, 0.99, 0.995)
CAPS = list(itertools.product((25_000, 100_000, 1_000_000), repeat=2))
HEAVY, LIGHT = stats.pareto(2.2, scale=5000), stats.pareto(4, scale=4500)


def table(cell):
    """The seconds that `cell` takes over the 81 cases, and its answers."""
    start, answers = time.perf_counter(), []
    for first, second in itertools.product((60, 150, 400), repeat=2):
        lines = [Line(first, HEAVY, severity_cv=0.05), Line(second, LIGHT, severity_cv=0.03)]
        company = CasualtyPortfolio(lines, [CommonShock(cv=0.08, powers=[1, 1.2])])
        answers += [cell(company, caps) for caps in CAPS]
    return time.perf_counter() - start, np.array(answers)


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


if __name__ == "__main__":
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
