"""Run a scenario for every combination of some of its values."""

import contextlib
import copy
import itertools
import math
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

from cedant.core import InputError
from cedant.files import Result
from cedant.files.scenario import parse_yaml
from cedant.studies._run import run

# Far beyond ordinary use: this catches a slip before it takes hours.
MAX_CASES = 2_000
_MOST_WORKERS_ON_WINDOWS = 61  # what its process pool can wait for


class Outcome(NamedTuple):
    """One case's result without its tables, or else why it failed."""

    result: Result | None = None
    error: str | None = None


def parse_grid(options: Sequence[str]) -> list[dict[str, Any]]:
    """Every combination of options such as ``loading=0.1,0.2``."""
    grid: dict[str, list[Any]] = {}
    for option in options:
        key, _, text = (part.strip() for part in option.partition("="))
        values = parse_yaml(f"[{text}]", f"--vary {key}")
        if len(values) == 1 and isinstance(values[0], list):
            values = values[0]
        if not key or not values:
            raise InputError(f'--vary "{option}" must be a key and its values: loading=0.1,0.2')
        if key in grid or key == "study":
            raise InputError(f"--vary {key}: a key can be varied once, and the study not at all.")
        grid[key] = values
    if (cases := math.prod(map(len, grid.values()))) > MAX_CASES:
        raise InputError(f"The sweep has {cases:,} cases, and the limit is {MAX_CASES:,}.")
    return [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]


def with_values(keys: Mapping[str, Any], case: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `keys` with the case's values at their paths, such as ``lines.1.loading``."""
    changed = copy.deepcopy(dict(keys))
    for path, value in case.items():
        *parents, last = path.split(".")
        holder: Any = changed
        for part in parents:
            slot = _slot(holder, part, path)
            holder = holder[slot] if isinstance(holder, list) else holder.setdefault(slot, {})
        holder[_slot(holder, last, path)] = value
    return changed


def _slot(holder: Any, part: str, path: str) -> Any:
    if isinstance(holder, dict):
        return part
    if isinstance(holder, list) and part.isdecimal() and 1 <= int(part) <= len(holder):
        return int(part) - 1
    raise InputError(f'--vary {path}: the scenario has no "{part}" there. Lists count from 1.')


def run_all(
    scenarios: Sequence[Mapping[str, Any]], folder: Path, workers: int | None, scheduler: str | None
) -> list[Outcome]:
    """The outcome of each scenario, in order, from local processes or a Dask cluster."""
    outcomes: dict[int, Outcome] = {}
    with (
        _cluster(scheduler) if scheduler else _processes(workers, len(scenarios)) as executor,
        tqdm(total=len(scenarios), unit="case") as bar,
    ):
        jobs = {executor.submit(_run_case, keys, folder): i for i, keys in enumerate(scenarios)}
        for job in as_completed(jobs):
            index, failure = jobs[job], job.exception()
            if isinstance(failure, BrokenExecutor):
                # One process that dies takes the whole pool with it, so try each case alone.
                with _processes(1) as alone:
                    job = alone.submit(_run_case, scenarios[index], folder)
                    failure = job.exception()
            crash = f"The run failed: {type(failure).__name__}: {failure}"
            outcomes[index] = Outcome(error=crash) if failure else job.result()
            bar.update()
    return [outcomes[index] for index in range(len(scenarios))]


def _run_case(keys: Mapping[str, Any], folder: Path) -> Outcome:
    try:
        result = run(keys, folder=folder)
    except InputError as error:
        return Outcome(error=str(error))
    result.tables.clear()
    return Outcome(result)


@contextlib.contextmanager
def _processes(workers: int | None, cases: int = 1) -> Iterator[Executor]:
    workers = min(workers or os.cpu_count() or 1, cases)
    if sys.platform == "win32":
        workers = min(workers, _MOST_WORKERS_ON_WINDOWS)
    # The workers leave Ctrl-C to this process, which stops them without a traceback from each.
    pool = ProcessPoolExecutor(
        workers,
        multiprocessing.get_context("spawn"),
        signal.signal,
        (signal.SIGINT, signal.SIG_IGN),
    )
    try:
        yield pool
    except BaseException:
        for worker in multiprocessing.active_children():
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def _cluster(scheduler: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: install Cedant with its dask extra.") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {scheduler}.") from None
    with client:
        if not client.nthreads():
            raise InputError(f"The Dask scheduler at {scheduler} has no workers.")
        yield client.get_executor(pure=False)
