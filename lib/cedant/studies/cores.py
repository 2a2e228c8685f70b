"""Share a loop with a second process, where one can be forked in a few milliseconds."""

import multiprocessing
import os
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from cedant.studies.progress import Item, tracked

_Result = TypeVar("_Result")


def on_two_cores(
    work: Callable[[Item], _Result], items: Sequence[Item], doing: str
) -> list[_Result]:
    """The `work` on each of the `items`, with its warnings, as a `tracked` loop would give them."""
    if len(items) < 2 or not _may_fork():
        return [work(item) for item in tracked(items, doing)]
    half, (receiver, sender) = (len(items) + 1) // 2, multiprocessing.Pipe(duplex=False)

    def second_half() -> None:
        receiver.close()
        # Whatever goes wrong here is met again, and reported, when the first process takes over.
        with suppress(BaseException), warnings.catch_warnings(record=True) as caught:
            sender.send(([work(item) for item in items[half:]], [each.message for each in caught]))

    other = multiprocessing.get_context("fork").Process(target=second_half)
    other.start()
    sender.close()
    try:
        first = [work(item) for item in tracked(items[:half], doing)]
        try:
            second, doubts = receiver.recv()
        except EOFError:
            second, doubts = [work(item) for item in items[half:]], []
    finally:
        other.kill()
        other.join()
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return first + second


def _may_fork() -> bool:
    """A fork is safe only on Linux, with one thread. A sweep's workers already fill the cores."""
    alone = threading.active_count() == 1 and not multiprocessing.parent_process()
    return sys.platform == "linux" and alone and len(os.sched_getaffinity(0)) > 1
