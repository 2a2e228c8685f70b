"""Results appear whole or not at all, and open again."""

import json
from pathlib import Path

import pytest

from cedant import InputError
from cedant.files import read_results
from cedant.files.output.folder import staged

NAMES = ["a", "b", "c"]


@pytest.fixture
def out(tmp_path):
    for name in [*NAMES, "mine"]:
        (tmp_path / name).write_text("old")
    return tmp_path


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def write(out, names, then=lambda: None):
    with staged(out, NAMES, inputs=()) as stage:
        for name in names:
            (stage / name).write_text("new")
        then()


def test_new_results_replace_all_the_old_ones_and_nothing_else(out):
    write(out, "ab")
    assert contents(out) == {"a": "new", "b": "new", "mine": "old"}


def test_an_interrupted_run_changes_nothing(out):
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write(out, NAMES, interrupt)
    assert contents(out) == dict.fromkeys([*NAMES, "mine"], "old")


@pytest.mark.parametrize("failing_move", range(6))
def test_a_locked_file_undoes_the_whole_swap(out, monkeypatch, failing_move):
    replace, moves = Path.replace, iter(range(99))

    def locked(source, target):
        if next(moves) == failing_move:
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="open in Excel"):
        write(out, NAMES)
    assert contents(out) == dict.fromkeys([*NAMES, "mine"], "old")


def test_an_input_is_never_replaced(out):
    with pytest.raises(InputError, match="is an input"), staged(out, NAMES, [out / "." / "b"]):
        pass


@pytest.mark.parametrize(
    ("stored", "message"),
    [({"format": 2}, "newer Cedant"), ([1], "does not hold"), ({"cells": []}, "does not hold")],
)
def test_other_files_are_not_taken_for_results(tmp_path, stored, message):
    (tmp_path / "r.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match=message):
        read_results(tmp_path / "r.json")
