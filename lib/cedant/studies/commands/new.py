"""What ``cedant new`` does: write a scenario to start from, for the example or the user's file."""

import shutil
from collections.abc import Collection, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from cedant.core import InputError
from cedant.files.bundle import DATA
from cedant.files.output.folder import relative, staged
from cedant.files.tables.options import AmbiguityError
from cedant.studies.commands.check import read_files
from cedant.studies.commands.choices import columns_of, nested, settled
from cedant.studies.commands.scenario_text import Hint, scenario_text
from cedant.studies.study import study_named

SCENARIO = "scenario.yml"
_ANSWERS_TRIED = 5  # each costs a reading of the file
# To get past a question that has no list of answers. The table is any that has ages 0 to 100.
_TRIAL_ANSWERS: dict[tuple[str, ...], list[Any]] = {
    ("mortality",): [17],
    ("valuation_date",): [date.today()],
}


def example_files(study: str) -> list[Path]:
    """The scenario of a `study`'s example, and its data."""
    study_named(study)
    return sorted(path for path in (DATA / "examples" / study).iterdir() if path.is_file())


def copy_example(study: str, folder: Path) -> Path:
    """Copy the example into `folder`, and return the path of its scenario."""
    paths = example_files(study)
    names = _untaken([path.name for path in paths], folder)
    with staged(folder, names, inputs=()) as stage:
        for path in paths:
            shutil.copyfile(path, stage / path.name)
    return folder / SCENARIO


def write_for_file(study: str, file: Path, folder: Path) -> tuple[Path, list[str]]:
    """Write into `folder` a scenario that names `file`. Return its path, and its notes."""
    *lists, file_key = study_named(study).main_keys[0].split(".")
    if not file.is_file():
        raise InputError(f"{file}: there is no such file.")
    with staged(folder, _untaken([SCENARIO], folder), inputs=()) as stage:
        keys: dict[str, Any] = {file_key: relative(file, folder)}
        for name in reversed(lists):
            keys = {name: [keys]}
        keys = {"study": study, **keys}
        hints, still_open, warnings = _try_reading(keys, folder)
        notes = [f"To settle: {each}" for each in still_open] + [f"Warning: {w}" for w in warnings]
        (stage / SCENARIO).write_text(scenario_text(keys, notes, hints), encoding="utf-8")
    return folder / SCENARIO, notes


def _untaken(names: Sequence[str], folder: Path) -> Sequence[str]:
    if taken := [name for name in names if (folder / name).exists()]:
        raise InputError(f"{folder / taken[0]} is there already. Choose another folder with --out.")
    return names


def _try_reading(keys: dict[str, Any], folder: Path) -> tuple[list[Hint], list[str], list[str]]:
    """What to suggest beside the file, what stops it from being read, and the warnings."""
    columns, questions, obstacles, warnings = {}, [], [], []
    try:
        if at_first_sight := columns_of(keys, folder):
            columns = at_first_sight.found
        reading = read_files(keys, folder, SCENARIO)
        columns, warnings = columns | reading.sources[0].columns, reading.warnings
    except AmbiguityError as question:
        questions = _with_later_ones([question], keys, folder, columns.values())
    except InputError as error:
        obstacles = [str(error)]
    found = (Hint(("columns", field), [header]) for field, header in columns.items())
    hints = {hint.key: hint for hint in found}
    hints |= {each.key: Hint(each.key, each.choices, is_open=True) for each in questions}
    return list(hints.values()), [*map(str, questions), *obstacles], warnings


def _with_later_ones(
    questions: list[AmbiguityError], keys: dict[str, Any], folder: Path, taken: Collection[str]
) -> list[AmbiguityError]:
    """Add the questions that come after the last, by trying answers to it. No answer is kept.

    The headers that are `taken` by other fields are not tried, since those would then seem missing.
    """
    last = questions[-1]
    free = [choice for choice in last.choices if choice not in taken]
    for choice in _TRIAL_ANSWERS.get(last.key, free[:_ANSWERS_TRIED]):
        trial = settled(keys, last.file, nested(last.key, choice))
        try:
            read_files(trial, folder, SCENARIO)
            break
        except AmbiguityError as question:
            if question.key not in [each.key for each in questions]:
                return _with_later_ones([*questions, question], trial, folder, taken)
        except InputError:
            continue  # the answer may be at fault, rather than the file
    return questions
