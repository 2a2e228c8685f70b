"""Results appear whole or not at all, and open again."""

import json
import subprocess
import sys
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


@pytest.mark.parametrize("failing_move", range(9))
def test_a_locked_file_undoes_the_whole_swap(out, monkeypatch, failing_move):
    replace, moves = Path.replace, iter(range(99))

    def locked(source, target):
        if next(moves) == failing_move:
            raise PermissionError(13, "Permission denied", str(out / "a"))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="open in Excel"):
        write(out, NAMES)
    assert contents(out) == dict.fromkeys([*NAMES, "mine"], "old")


def test_a_file_that_is_open_in_excel_is_reported_before_the_work(out, monkeypatch):
    replace = Path.replace

    def as_on_windows(source, target):
        if source == out / "b":
            raise PermissionError(13, "The file is being used by another process", str(source))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(InputError, match=r"b cannot be replaced\. If it is open in Excel"):
        write(out, NAMES, lambda: pytest.fail("the work began"))
    assert contents(out) == dict.fromkeys([*NAMES, "mine"], "old")


def test_the_next_run_clears_up_after_a_killed_one_but_not_a_live_one(out):
    # It is killed in mid-swap, when it holds the only copy of an earlier result.
    script = (
        "import sys, pathlib; from cedant.files.output.folder import staged\n"
        "with staged(out := pathlib.Path(sys.argv[1]), ['mine'], ()) as stage:\n"
        "    (out / 'mine').replace(stage / 'earlier-mine'); print(stage, flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, out], text=True, **pipes) as other:
        stage = Path(other.stdout.readline().strip())
        write(out, NAMES)
        assert (stage / "earlier-mine").exists()
        other.kill()
    write(out, NAMES)
    assert contents(out) == dict.fromkeys(NAMES, "new") | {"mine": "old"}


def test_folders_of_other_machines_and_of_the_user_are_left_alone(out):
    kept = {".cedant-00000000-999999999-abcd", ".cedant-notes"}
    for name in {*kept, ".cedant-k2x_9fqa"}:
        (out / name).mkdir()
    write(out, NAMES)
    assert {path.name for path in out.glob(".cedant-*")} == kept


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
