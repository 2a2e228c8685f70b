"""The process that runs a scenario for the page. It reports on standard output, in lines of JSON.

It takes the scenario file, and the folder in which to leave the results and the archive.
"""

import json
import sys
import zipfile
from pathlib import Path

from cedant.core import InputError
from cedant.files import read_scenario
from cedant.studies.commands.run import ReportError, input_files, run_and_save
from cedant.studies.progress import announce, reporting_to

RESULTS = "results"
ARCHIVE = "study.zip"


def _send(**message: object) -> None:
    print(json.dumps(message), flush=True)


def _archive(scenario: Path, out: Path) -> None:
    """The scenario with its files and its results, laid out as ``cedant run`` would have them."""
    announce("Packing the files")
    files = set(input_files(scenario, read_scenario(scenario)))
    with zipfile.ZipFile(out / ARCHIVE, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in sorted(path for path in files if path.parent == scenario.parent):
            archive.write(path, path.name)
        for path in sorted((out / RESULTS).iterdir()):
            archive.write(path, f"{RESULTS}/{path.name}")


def _main(scenario: Path, out: Path) -> None:
    try:
        with reporting_to(lambda doing, share: _send(doing=doing, share=share)):
            run_and_save(scenario, out / RESULTS, report=True)
            _archive(scenario, out)
    except (InputError, ReportError) as error:
        _send(error=str(error))
        sys.exit(1)


if __name__ == "__main__":
    _main(*map(Path, sys.argv[1:]))
