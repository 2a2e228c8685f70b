"""What was released keeps working. The stored results are cut to three rows a table."""

import json
import runpy
from importlib import import_module
from pathlib import Path

import pytest

from cedant.files import read_results
from cedant.files.output.results import plain
from cedant.studies._run import check

HERE = Path(__file__).parent


def test_every_released_name_is_still_public():
    for line in (HERE / "names.txt").read_text().split():
        package, _, name = line.rpartition(".")
        assert name in import_module(package).__all__, line


def test_every_released_call_still_takes_its_arguments():
    today = runpy.run_path(str(HERE / "signatures.py"))["surface"]()
    for line in (HERE / "arguments.txt").read_text().splitlines():
        name, *released = line.split()
        in_order = [each for each in released if not each.startswith("*")]
        assert today[name][: len(in_order)] == in_order, name
        assert set(released) <= set(today[name]), name
        assert all(each.endswith("=") for each in set(today[name]) - set(released)), name


@pytest.mark.parametrize("path", sorted(HERE.glob("format-*/*.json")), ids=lambda path: path.stem)
def test_a_stored_result_opens_whole_and_its_scenario_is_still_valid(path):
    stored, result = json.loads(path.read_bytes()), read_results(path)
    assert result.to_dict() == stored
    understood = plain(check(result.inputs, path.name).model_dump(mode="json"))
    assert without_new_keys(understood, stored["inputs"]) == stored["inputs"]


def without_new_keys(today, stored):
    """A scenario may gain keys at any depth, such as those of a line."""
    if isinstance(today, dict) and isinstance(stored, dict):
        return {key: without_new_keys(today[key], stored[key]) for key in stored}
    if isinstance(today, list) and isinstance(stored, list):
        return [without_new_keys(*pair) for pair in zip(today, stored, strict=True)]
    return today
