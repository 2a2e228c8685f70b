"""The casualty study and the joint optimum, by the wall clock, against another checkout.

git worktree add ../released 8e1f3de
python tests/benchmarks/casualty_optimum.py ../released
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parents[2]
TRIES = 7


def five_lines():
    from scipy import stats

    from cedant import CasualtyPortfolio, CommonShock, Line

    lines = [
        Line(60, stats.pareto(2.2, scale=5000), severity_cv=0.05, loading=0.15),
        Line(150, stats.pareto(4, scale=4500), severity_cv=0.03, loading=0.10),
        Line(400, stats.lognorm(1.5, scale=2000), count_cv=0.1, severity_cv=0.05, loading=0.20),
        Line(25, stats.pareto(1.8, scale=10_000), count_cv=0.2, loading=0.25),
        Line(1000, stats.weibull_min(0.5, scale=1500), severity_cv=0.04, loading=0.12),
    ]
    shocks = [CommonShock(0.08, [1, 1.2, 0.8, 1, 0.5]), CommonShock(0.05, [0, 0.5, 1, 1.5, 1])]
    return CasualtyPortfolio(lines, shocks)


def few_claims():
    from scipy import stats

    from cedant import CasualtyPortfolio, CommonShock, Line

    lines = [
        Line(5, stats.pareto(2.2, scale=5000), loading=0.15),
        Line(3, stats.pareto(1.8, scale=10_000), count_cv=0.2, loading=0.25),
        Line(2, stats.lognorm(1.5, scale=8000), loading=0.20),
    ]
    powers = [[1, 1.2, 0.8], [0, 0.5, 1], [1, 0, 0.5]]
    return CasualtyPortfolio(lines, list(map(CommonShock, (0.08, 0.05, 0.1), powers)))


def python(checkout, *arguments):
    """The seconds that a fresh interpreter takes on a checkout's library, and what it prints."""
    start, environment = time.perf_counter(), os.environ | {"PYTHONPATH": str(checkout / "lib")}
    done = subprocess.run(
        [sys.executable, *arguments], env=environment, check=True, stdout=subprocess.PIPE, text=True
    )
    return time.perf_counter() - start, done.stdout


def study(checkout, scenario):
    with tempfile.TemporaryDirectory() as out:
        return python(checkout, "-m", "cedant", "run", scenario, "--out", out, "--no-report")[0]


def optimum(checkout, company):
    """The seconds that the search alone takes, and the cost at which it ends."""
    return map(float, python(checkout, __file__, "--search", company.__name__)[1].split())


def search(name):
    from cedant.casualty import optimal_retentions

    company, start = globals()[name](), time.perf_counter()
    cost = optimal_retentions(company).total_cost
    print(time.perf_counter() - start, cost)


def compare(released):
    scenario = released / "data" / "examples" / "casualty" / "scenario.yml"
    tries = [(study(released, scenario), study(HERE, scenario)) for _ in range(TRIES)]
    before, after = map(min, zip(*tries, strict=True))
    print(f"cedant run, one line: {after:.1f} s for {before:.1f} s, {after / before:.2f} of it")

    (before, old), (after, new) = (optimum(each, five_lines) for each in (released, HERE))
    print(f"Five lines, two shocks: {after:.1f} s for {before:.1f} s, {after / before:.2f} of it")
    print(f"  its least cost differs by {new / old - 1:+.4%}")

    seconds, _ = optimum(HERE, few_claims)
    print(f"Ten claims a year in three lines, three shocks: {seconds:.1f} s")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--search", name]:
            search(name)
        case [released]:
            compare(Path(released).resolve())
        case _:
            sys.exit(__doc__)
