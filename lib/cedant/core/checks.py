"""Checks on arguments, so that every part refuses bad ones in the same words."""

import math
import reprlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cedant.core.errors import InputError

Floats = NDArray[np.float64]


def numbers(
    name: str,
    values: ArrayLike,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    strict: bool = False,
    whole: bool = False,
    finite: bool = True,
) -> Floats:
    """Return `values` as floats from `low` to `high`; `strict` excludes those two ends."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numeric, not {reprlib.repr(values)}.") from None
    good = (array > low) & (array < high) if strict else (array >= low) & (array <= high)
    if finite:
        good &= np.isfinite(array)
    if whole:
        good &= array == np.floor(array)
    if not good.all():
        first = int(np.argmin(good))
        where = f"{name}[{first}]" if array.ndim else name
        wanted = ("a whole number" if whole else "a number") + _bounds(low, high, strict)
        raise InputError(f"{where} must be {wanted}, not {array.flat[first]:,.12g}.")
    return array


def number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, **rules: bool
) -> float:
    """Return `value` as one float, under the rules of `numbers`."""
    if isinstance(value, float) and low < value < high and not rules.get("whole"):
        return float(value)  # the usual case, which needs no array
    array = numbers(name, value, low, high, **rules)
    if array.ndim:
        raise InputError(f"{name} must be a single number, not a list of {array.size}.")
    return float(array)


def one_each(name: str, values: Floats, size: int, of: str) -> Floats:
    """Return `size` values, from that many or from a single one that stands for all."""
    if values.ndim == 0:
        return np.full(size, values)
    if values.shape != (size,):
        raise InputError(
            f"{name} has {values.size:,} values for {size:,} {of}: give one each, or one for all."
        )
    return values


def scalar_or_array(values: Floats) -> Any:
    """Answer a scalar question with a plain float."""
    return float(values) if np.ndim(values) == 0 else values


def _bounds(low: float, high: float, strict: bool) -> str:
    if math.isfinite(low) and math.isfinite(high):
        if strict:
            return f" strictly between {low:,.12g} and {high:,.12g}"
        return f" from {low:,.12g} to {high:,.12g}"
    if math.isfinite(low):
        return f" above {low:,.12g}" if strict else f" of {low:,.12g} or more"
    if math.isfinite(high):
        return f" below {high:,.12g}" if strict else f" of {high:,.12g} or less"
    return ""
