"""What ``cedant new`` does: hand over a study's example to start from."""

import shutil
from pathlib import Path

from cedant.core import InputError
from cedant.files.bundle import DATA
from cedant.files.output.folder import staged
from cedant.studies.registry import study_named


def copy_example(study: str, folder: Path) -> Path:
    """Copy the example into `folder`, and return the path of its scenario."""
    study_named(study)
    example = DATA / "examples" / study
    names = sorted(path.name for path in example.iterdir() if path.is_file())
    if taken := [name for name in names if (folder / name).exists()]:
        raise InputError(f"{folder / taken[0]} is there already. Choose another folder with --out.")
    with staged(folder, names, inputs=()) as stage:
        for name in names:
            shutil.copyfile(example / name, stage / name)
    return folder / "scenario.yml"
