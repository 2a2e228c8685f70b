"""From a study notebook's parameters to its report."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cedant.core import InputError
from cedant.files import read_results, read_scenario
from cedant.files.bundle import DATA
from cedant.files.notebook_parameters import parameter_names
from cedant.studies._run import check, compute
from cedant.studies.study import study_named

if TYPE_CHECKING:
    from cedant.display import Report

READY_RESULTS = "CEDANT_READY_RESULTS"
"""``cedant run`` names its results in this environment variable, to spare a second run."""

FOLDER = "_scenario_folder"
"""A saved report sets this variable, so that it finds its files when it is run again."""

_QUOTE_NAMES = (
    'If you did not write "{}", papermill did: it reads NO as False, 010 as 8 and 1.10 as 1.1. '
    "Put such names in quotes."
)


def open_report(name: str, namespace: Mapping[str, Any]) -> "Report":
    """Run the study `name` on the parameters in a notebook's `namespace`, its ``globals()``.

    If they name no data, the study's example is used. The `cedant.display.Report` that is
    returned holds the result, and shows its parts. Under ``cedant run`` nothing is computed here:
    the report is on the result that the command has just stored.
    """
    from cedant.display import Report

    study = study_named(name)
    if ready := os.environ.get(READY_RESULTS):
        return Report(read_results(ready), study.layout)
    fields = study.scenario.model_fields
    keys = {key: namespace.get(key) for key in [*parameter_names(namespace), *fields]}
    if keys["study"] != name:
        raise InputError(f'This is the {name} study, but the scenario is for "{keys["study"]}".')
    folder, notice = Path(namespace.get(FOLDER, ".")), ""
    if all(keys[key] is None for key in study.data_keys):
        folder = DATA / "examples" / name
        changed = {
            key: value
            for key, value in keys.items()
            if key not in fields or value not in (None, fields[key].default)
        }
        keys = read_scenario(folder / "scenario.yml") | changed
        notice = "No data were named, so this report is on the book's example."
    try:
        return Report(compute(check(keys, "The parameters"), folder), study.layout, notice)
    except InputError as error:
        if misread := _misread_name(keys, str(error)):
            raise InputError(f"{error} {_QUOTE_NAMES.format(misread)}") from None
        raise


def _misread_name(keys: Mapping[str, Any], message: str) -> str | None:
    """A name in the `message` that papermill may have made out of another, such as False of NO."""
    for value in keys.values():
        for name in value if isinstance(value, Mapping) else ():
            if re.fullmatch(r"True|False|None|[\d.]+", str(name)) and f'"{name}"' in message:
                return str(name)
    return None
