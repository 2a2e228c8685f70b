"""Time and memory of ``cedant run`` on a long policy list, against an older release. Needs Linux.

python tests/benchmarks/life_study.py RELEASED [ROWS] [--no-report]

RELEASED is a checkout of that release. Both run a plain list of ROWS policies, a million by
default. Up to a million, this checkout also runs the same lives with dates and a select table.
The policies are synthetic.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parents[2]
MOST_DATED = 1_000_000
WRITE = f"""
import sys, numpy as np, pandas as pd
rows, rng = int(sys.argv[1]), np.random.default_rng(0)
plain = pd.DataFrame(dict(
    life_id=rng.integers(10**9, 10**9 + 4 * rows, rows),
    age=rng.integers(25, 61, rows),
    sex=rng.choice(["M", "F"], rows),
    sum_assured=rng.lognormal(12.5, 0.8, rows).round(2),
))
plain.to_csv("plain.csv", index=False)
if rows <= {MOST_DATED}:
    end = np.datetime64("2026-12-31")
    days = np.datetime_as_string(end - np.arange(62 * 366))
    written = np.array(["/".join(day.split("-")[::-1]) for day in days])
    lived = ((plain.pop("age") + rng.random(rows)) * 365.25).to_numpy(int)
    in_force = (rng.random(rows) * (lived - 18 * 366)).astype(int)
    dated = plain.assign(date_of_birth=written[lived], issue_date=written[in_force])
    dated.to_csv("dated.csv", index=False)
"""
PLAIN = {"study": "life", "policies": "plain.csv", "mortality": {"male": 2621, "female": 2623}}
DATED = PLAIN | {
    "policies": "dated.csv",
    "mortality": {"male": 1149, "female": 1152},
    "select": True,
    "valuation_date": "2026-12-31",
}


def run(checkout, scenario, folder, flags):
    """The seconds, peak megabytes and recommendation of one run."""
    (folder / "life.yml").write_text(json.dumps(scenario))
    out = tempfile.mkdtemp(dir=folder)
    command = [sys.executable, "-m", "cedant", "run", "life.yml", "--out", out, *flags]
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve() / "lib")}
    start = time.perf_counter()
    child = subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"The run failed in {checkout}.")
    answer = json.loads(Path(out, "results.json").read_bytes())["recommendation"]
    return seconds, usage.ru_maxrss / 1e3, answer


def show(label, measured, released):
    seconds, memory, answer = measured
    print(
        f"{label:<24}{seconds:6.1f} s ({seconds / released[0]:.2f} of released)"
        f"{memory:7.0f} MB ({memory / released[1]:.2f})"
        f"  keeps {answer['retention']:,.0f} on capital of {answer['capital']:,.0f}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("released", type=Path)
    parser.add_argument("rows", type=int, nargs="?", default=MOST_DATED)
    parser.add_argument("--no-report", action="store_const", const=["--no-report"], default=[])
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child starts with its parent's peak memory, so the files are written elsewhere.
        subprocess.run([sys.executable, "-c", WRITE, str(given.rows)], cwd=folder, check=True)
        print(f"{given.rows:,} policies")
        released = run(given.released, PLAIN, folder, given.no_report)
        show("Released, plain", released, released)
        show("Plain", run(HERE, PLAIN, folder, given.no_report), released)
        if given.rows <= MOST_DATED:
            show("Dates and select rates", run(HERE, DATED, folder, given.no_report), released)
