"""Ten quoted layers on one line, every combination, against the released casualty example.

python tests/benchmarks/renewal.py PATH

PATH is a checkout of commit 8e1f3de. Both sides are ``cedant run --no-report`` on the Danish
claims, with the other severities, and are timed in turn by the wall clock. The best try counts.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TRIES = 5
# Invented. No two overlap, so that there are 1,024 combinations.
QUOTES = """Layer,Reinstatements,AAD,Premium
5m xs 10m,9 @ 50%,,13m
5m xs 15m,4 @ 100%,5m,5m
10m xs 20m,3 @ 100%,,8.5m
10m xs 30m,2 @ 100%,,6m
20m xs 40m,2 @ 100%,,9m
20m xs 60m,1 @ 100%,,6.5m
40m xs 80m,1 @ 100%,,8m
60m xs 120m,1 @ 100%,,7m
120m xs 180m,1 @ 100%,,7.5m
200m xs 300m,1 free,,7m
"""
SCENARIO = """study: renewal
lines: [{name: Fire, claims: danish-fire.csv, threshold: 1, tail_threshold: 10}]
quotes: quotes.csv
claims_unit: 1m
"""


def seconds(checkout, scenario, out):
    command = [sys.executable, "-m", "cedant", "run", scenario, "--no-report", "--out", out]
    environment = os.environ | {"PYTHONPATH": str(checkout / "lib")}
    start = time.perf_counter()
    subprocess.run(command, env=environment, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    released = Path(sys.argv[1]).resolve()
    example = released / "data" / "examples" / "casualty"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(example / "danish-fire.csv", folder)
        (folder / "quotes.csv").write_text(QUOTES)
        (folder / "quick.yml").write_text(SCENARIO + "resamples: 0\n")
        (folder / "full.yml").write_text(SCENARIO)
        runs = [(released, example / "scenario.yml")]
        runs += [(ROOT, folder / "quick.yml"), (ROOT, folder / "full.yml")]
        tries = [[seconds(*run, folder / "out") for run in runs] for _ in range(TRIES)]
        options = json.loads((folder / "out" / "results.json").read_bytes())["tables"]["options"]
    before, *after = map(min, zip(*tries, strict=True))
    print(f"Released casualty example: {before:.1f} s")
    for label, taken in zip(("no bootstrap", "the default bootstrap"), after, strict=True):
        case = f"{len(options):,} combinations, {label}"
        print(f"Renewal, {case}: {taken:.1f} s, {taken / before:.2f} of that")
