"""Rounding a year's premiums so that they still sum to what the pool paid."""

import numpy as np
from numpy.typing import NDArray

from cedant.core.checks import Floats


def whole_cents(premiums: Floats, total: int) -> NDArray[np.int64]:
    """Round premiums to whole cents by the largest remainder, keeping their total.

    Of equal remainders, the first gets the odd cent. A premium of nothing stays nothing.

    Parameters
    ----------
    premiums
        In cents, with their fractions.
    total
        The whole number of cents to which they sum.
    """
    cents = np.floor(premiums).astype(np.int64)
    payers = np.flatnonzero(premiums)
    if payers.size:
        # Remainders that differ only by rounding error count as equal.
        order = np.argsort((cents - premiums)[payers].round(6), kind="stable")
        each, odd = divmod(total - int(cents.sum()), payers.size)
        cents[payers] += each
        cents[payers[order[:odd]]] += 1
    return cents
