"""Keep what has been worked out, within a budget."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

# Enough for every combination of ten layers, and little beside a laptop's memory.
_BUDGET = 2**28
# What is charged for a value that is not an array: a judgement.
_SMALL = 2**14

_Value = TypeVar("_Value")


class Memory:
    """Values by key, of which those used longest ago are forgotten first.

    Attributes
    ----------
    work, counts_work
        The points in all the transforms that were called for, whether remembered or not. Counting
        takes time, so it starts only when asked for.
    """

    def __init__(self) -> None:
        self.work, self.counts_work = 0, False
        self._kept: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._bytes = 0

    def get(self, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """The value for this `key`, from `compute` unless it is remembered."""
        if (entry := self._kept.get(key)) is not None:
            self._kept.move_to_end(key)
            return entry[0]
        value = compute()
        pieces = value if isinstance(value, tuple) else [value]
        size = sum(getattr(piece, "nbytes", _SMALL) for piece in pieces)
        self._kept[key], self._bytes = (value, size), self._bytes + size
        while self._bytes > _BUDGET:
            self._bytes -= self._kept.popitem(last=False)[1][1]
        return value
