"""What ``cedant run`` does: compute a scenario, and write its results and its report."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cedant.files import Result, read_scenario
from cedant.files.bundle import STUDY_NOTEBOOKS
from cedant.files.output.folder import relative, staged
from cedant.files.output.results import flatten, write_json
from cedant.files.output.workbook import write_results_workbook
from cedant.studies._notebook import FOLDER, READY_RESULTS
from cedant.studies._run import check, compute
from cedant.studies.progress import announce
from cedant.studies.study import study_named

OUTPUTS = ("results.json", "results.xlsx", "report.ipynb", "report.html")


class ReportError(RuntimeError):
    """The figures were computed, but their notebook failed."""


def run_and_save(path: Path, out: Path, *, report: bool) -> Result:
    """Run the scenario at `path`, and write the results into `out`, with a `report` or none."""
    keys = read_scenario(path)
    scenario = check(keys, path.name)
    with staged(out, OUTPUTS, input_files(path, keys)) as stage:
        result = compute(scenario, path.parent)
        announce("Writing the results")
        write_json(stage / "results.json", result.to_dict())
        write_results_workbook(stage / "results.xlsx", result, study_named(result.study).layout)
        if report:
            announce("Drawing the report")
            _report(stage, result, keys | {FOLDER: relative(path.parent, out)})
    return result


def _report(stage: Path, result: Result, parameters: Mapping[str, Any]) -> None:
    from nbclient.exceptions import CellExecutionError

    from cedant.files.output.notebooks import execute, write_report

    ready = {READY_RESULTS: str((stage / "results.json").resolve())}
    try:
        notebook = execute(STUDY_NOTEBOOKS / f"{result.study}.ipynb", parameters, ready)
    except CellExecutionError as error:
        raise ReportError(
            f"Cedant could not draw the report ({error.ename}: {error.evalue}), and wrote nothing. "
            "The fault is ours. Add --no-report to get the figures."
        ) from error
    write_report(stage, notebook, result)


def input_files(path: Path, keys: Mapping[str, Any]) -> list[Path]:
    """The scenario, and every file that any of its values could be naming."""
    named = (path.parent / value for _, value in flatten(keys) if isinstance(value, str))
    return [path, *filter(os.path.isfile, named)]
