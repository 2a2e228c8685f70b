"""Time and memory of ``cedant run`` as a CSV policy list grows. Needs Linux.

python tests/benchmarks/life_study.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

WRITE = """
import sys, numpy as np, pandas as pd
rows, rng = int(sys.argv[1]), np.random.default_rng(0)
pd.DataFrame({
    "life_id": rng.integers(10**9, 10**9 + 4 * rows, rows),
    "age": rng.integers(25, 61, rows),
    "sex": rng.choice(["M", "F"], rows),
    "sum_assured": rng.lognormal(12.5, 0.8, rows).round(2),
}).to_csv("policies.csv", index=False)
"""
SCENARIO = "study: life\npolicies: policies.csv\nmortality: {male: 2621, female: 2623}\n"

if __name__ == "__main__":
    for rows in (100_000, 1_000_000, 3_000_000, 10_000_000):
        with tempfile.TemporaryDirectory() as folder:
            # A child starts with its parent's peak memory, so the file is written elsewhere.
            subprocess.run([sys.executable, "-c", WRITE, str(rows)], cwd=folder, check=True)
            (Path(folder) / "life.yml").write_text(SCENARIO)
            command = [sys.executable, "-m", "cedant", "run", "life.yml", "--out", "out"]
            start = time.perf_counter()
            child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            if status:
                sys.exit("The run failed.")
            taken = time.perf_counter() - start
            print(f"{rows:>10,}: {taken:5.1f} s, {usage.ru_maxrss / 1e3:5.0f} MB")
