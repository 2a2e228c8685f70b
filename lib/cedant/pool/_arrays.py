"""Checks on figures that run by year and member."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cedant.core import InputError
from cedant.core.checks import Floats, numbers


def by_year_and_member(name: str, values: ArrayLike, low: float = -np.inf) -> Floats:
    """`values` as floats from `low` up, whose last two axes are the year and the member."""
    array = numbers(name, values, low)
    if array.ndim < 2:
        raise InputError(f"{name} must have a row for each year and a column for each member.")
    return array


def membership(active: ArrayLike | None) -> NDArray[np.bool_]:
    """Whether each member belongs to the pool in each year. By default all do."""
    return np.array(True) if active is None else numbers("active", active, 0, 1, whole=True) == 1


def broadcast(**arrays: NDArray[Any]) -> tuple[NDArray[Any], ...]:
    """The arrays at their common shape."""
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"These shapes do not fit together: {shapes}.") from None
