"""The cumulants of one life's claim, for a sum assured of 1."""

from collections.abc import Iterator

from cedant.core.checks import Floats


def bernoulli_cumulants(q: Floats, order: int) -> Iterator[Floats]:
    """The cumulants from the first to `order`, which is 2, 3 or 4."""
    yield q
    variance = q * (1 - q)
    yield variance
    if order >= 3:
        yield variance * (1 - 2 * q)
    if order >= 4:
        yield variance * (1 - 6 * variance)
