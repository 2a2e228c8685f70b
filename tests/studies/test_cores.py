import os
import sys
import threading
import warnings

import pytest

from cedant import AccuracyWarning, InputError
from cedant.studies import cores


@pytest.fixture(autouse=True)
def forking(monkeypatch):
    """Fork even where the test runner has threads of its own."""
    if sys.platform != "linux":
        pytest.skip("Only Linux forks.")
    monkeypatch.setattr(threading, "active_count", lambda: 1)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {0, 1})


def test_results_keep_their_order_and_come_from_two_processes():
    squares, pids = zip(
        *cores.on_two_cores(lambda n: (n * n, os.getpid()), range(5), ""), strict=True
    )
    assert squares == (0, 1, 4, 9, 16)
    assert len(set(pids)) == 2


def test_a_warning_or_an_error_in_the_second_half_is_not_lost():
    def work(item):
        if item == "doubtful":
            warnings.warn("In doubt.", AccuracyWarning, stacklevel=1)
        if item == "bad":
            raise InputError("Bad.")
        return item

    with pytest.warns(AccuracyWarning, match="In doubt"):
        assert cores.on_two_cores(work, ["good", "doubtful"], "") == ["good", "doubtful"]
    with pytest.raises(InputError, match="Bad"):
        cores.on_two_cores(work, ["good", "bad"], "")


def test_a_program_with_threads_is_not_forked(monkeypatch):
    monkeypatch.setattr(threading, "active_count", lambda: 2)
    assert cores.on_two_cores(lambda _: os.getpid(), range(2), "") == [os.getpid()] * 2
