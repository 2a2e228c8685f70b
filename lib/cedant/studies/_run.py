"""From a scenario to a result."""

import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from cedant.core import AccuracyWarning, InputError
from cedant.files import Result, read_scenario
from cedant.studies.keys import Scenario
from cedant.studies.progress import announce
from cedant.studies.study import Reading, study_named


def run(scenario: str | Path | Mapping[str, Any], *, folder: str | Path | None = None) -> Result:
    """Run the study that a scenario describes.

    Parameters
    ----------
    scenario
        A scenario file, or its keys as a mapping.
    folder
        What its paths are relative to: by default the file's folder, or for a mapping the
        working directory.

    Examples
    --------
    >>> result = run({"study": "volatility", "lives": 60_000, "minimum_capital": "100m"})
    >>> result.recommendation["in_danger_zone"]
    True
    """
    if isinstance(scenario, Mapping):
        return compute(check(scenario, "The scenario"), Path(folder or "."))
    path = Path(scenario)
    return compute(check(read_scenario(path), path.name), Path(folder or path.parent))


def check(keys: Mapping[str, Any], origin: str) -> Scenario:
    """The keys as their study understands them. `origin` names them in messages."""
    try:
        study = study_named(keys.get("study"))
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None
    return study.scenario.checked(keys, origin)


def read(scenario: Scenario, folder: Path) -> Reading[Any]:
    """The study's reading of its files, with each file's warnings after its own."""
    announce("Reading the files")
    reading = study_named(scenario.study).read(scenario, folder)
    of_files = [warning for source in reading.sources for warning in source.warnings]
    return replace(reading, warnings=list(dict.fromkeys(reading.warnings + of_files)))


def compute(scenario: Scenario, folder: Path) -> Result:
    """Read the scenario's files, and work out the study's answer."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        reading = read(scenario, folder)
        announce("Computing")
        found = study_named(scenario.study).compute(scenario, reading.data)
    doubts = _worst(str(each.message) for each in caught if each.category is AccuracyWarning)
    words = {"headline": found.headline, "reason": found.reason}
    result = Result(
        study=scenario.study,
        inputs=scenario.model_dump(mode="json"),
        files=[asdict(source) for source in reading.sources],
        warnings=list(dict.fromkeys(found.warnings + doubts + reading.warnings)),
        tables=found.tables,
        recommendation=words | found.recommendation,
        seed=found.seed,
    )
    # A fresh result and a stored one then behave alike.
    return Result.from_dict(result.to_dict())


def _worst(doubts: Iterable[str]) -> list[str]:
    """Of the warnings that differ only in the size of their error, the largest."""
    by_size = sorted(doubts, key=lambda text: (len(text), text))
    return list({re.sub(r"[\d.]+%\.$", "", text): text for text in by_size}.values())
