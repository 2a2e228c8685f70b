"""How a study says how far it has got: as a bar in a terminal, or to whoever is listening."""

import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[str, float], None]
"""Takes what is being done, and the share of it that is finished."""

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def tracked(items: Collection[Item], doing: str) -> Iterator[Item]:
    """Loop over `items`, and report each as a step in `doing`, such as "Costing retentions"."""
    steps: Iterable[Item] = items
    if sys.stderr and sys.stderr.isatty():
        from tqdm import tqdm

        tqdm.monitor_interval = 0  # its watching thread would rule out a fork
        steps = tqdm(items, doing, leave=False)
    for done, item in enumerate(steps):
        announce(doing, done / len(items))
        yield item


def announce(doing: str, share_done: float = 0) -> None:
    """Tell the listener, if there is one, of work that is not a loop."""
    if listener := _listener.get():
        listener(doing, share_done)


@contextmanager
def reporting_to(listener: Listener) -> Iterator[None]:
    """Send the progress of everything within the block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
