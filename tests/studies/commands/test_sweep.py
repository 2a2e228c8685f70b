"""The grid of a sweep. The command itself is tested with the command line."""

from unittest.mock import Mock

import pytest

from cedant import InputError
from cedant.studies.commands import _cases
from cedant.studies.commands._cases import parse_grid, with_values


def test_values_are_yaml():
    assert parse_grid(["a=0.1,15%", "b=[1,2],[3]"])[1:3] == [
        {"a": 0.1, "b": [3]},
        {"a": "15%", "b": [1, 2]},
    ]


def test_paths_reach_into_lists_and_leave_the_original_alone():
    keys = {"lines": [{"loading": 1}, {"loading": 2}]}
    changed = with_values(keys, {"lines.2.loading": 5, "economics.tax": 0})
    assert changed == {"lines": [{"loading": 1}, {"loading": 5}], "economics": {"tax": 0}}
    assert keys == {"lines": [{"loading": 1}, {"loading": 2}]}
    with pytest.raises(InputError, match="count from 1"):
        with_values(keys, {"lines.0.loading": 5})


@pytest.mark.parametrize(("platform", "workers"), [("win32", 61), ("linux", 96)])
def test_windows_gets_no_more_workers_than_it_allows(monkeypatch, platform, workers):
    monkeypatch.setattr(_cases, "sys", Mock(platform=platform))
    monkeypatch.setattr(_cases, "ProcessPoolExecutor", pool := Mock())
    with _cases._processes(96, cases=200):
        assert pool.call_args.args[0] == workers


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["loading"], "a key and its values"),
        (["a=1", "a=2"], "varied once"),
        (["retentions=100,000"], "without separators"),
        ([f"{key}=1,2,3,4,5" for key in "abcde"], "3,125 cases"),
    ],
)
def test_a_bad_grid_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        parse_grid(options)
