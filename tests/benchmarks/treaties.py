"""Time the paper's comparison on its 425,958 synthetic benefits against pandas reading them.

Run it with ``python tests/benchmarks/treaties.py``. It fails above 5 times as long.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from cedant.files import data_file
from cedant.studies import run
from cedant.treaties import Statistics, SyntheticBenefits

REPEATS, LIMIT = 7, 5


def synthetic_list():
    targets = pd.read_csv(data_file("sources/treaties-targets.csv"), index_col=[0, 1])
    for name, rows in targets.groupby("class"):
        wanted = {key: Statistics(*row[:5]) for (_, key), row in rows.iterrows()}
        source = SyntheticBenefits(rows["size"].max(), unit=rows["unit"].max(), **wanted)
        benefits, reinsured = source.draw()
        sums = benefits.sum_assured
        yield pd.DataFrame(
            {
                "group": name,
                "sum_assured": sums.astype(int),
                "reinsured": reinsured.astype(int),
                "premium": benefits.premium.clip(min=0).round(2),
                "claim": (benefits.severity * sums).round(2),
            }
        )


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "benefits.csv"
        pd.concat(synthetic_list()).sample(frac=1, random_state=0).to_csv(path, index=False)
        scenario = {"study": "treaties", "policies": str(path)}
        cases = [lambda: pd.read_csv(path), lambda: run(scenario | {"with_capital": False})]
        rounds = [[seconds(case) for case in cases] for _ in range(REPEATS)]
        reading, comparing = map(statistics.median, zip(*rounds, strict=True))
        whole = seconds(lambda: run(scenario))
    print(f"pandas reads the list in {reading:.3f} s")
    print(f"Reading and comparing: {comparing:.3f} s, {comparing / reading:.1f} times as long")
    print(f"With capital and frontiers: {whole:.1f} s, {whole / reading:.0f} times as long")
    return 0 if comparing / reading <= LIMIT else 1


if __name__ == "__main__":
    sys.exit(main())
