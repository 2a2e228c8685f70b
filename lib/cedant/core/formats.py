"""Numbers as an actuary writes them: 1,250,000 or 1.25m, never 1.25e+06."""

import math
from collections.abc import Iterable
from typing import Literal

Kind = Literal["amount", "money", "count", "year", "percent", "number", "text"]
"""How a column is shown. Money always has its cents; an amount, only when it is small."""

UNDEFINED = "–"
_SUFFIXES = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k"))


def amount(value: float, decimals: int | None = None) -> str:
    """The `value` with thousands separators, and `decimals`: by default enough for four figures."""
    if not math.isfinite(value):
        return UNDEFINED if math.isnan(value) else "infinite" if value > 0 else "-infinite"
    places = decimals_for("amount", [value]) if decimals is None else decimals
    return f"{value:z,.{places}f}"


def short_amount(value: float) -> str:
    """The `value` to three figures with a suffix, as in 250k or 1.25m."""
    rounded = float(f"{value:.3g}")
    for size, suffix in _SUFFIXES:
        if size <= abs(rounded) < math.inf:
            return amount(rounded / size) + suffix
    return amount(rounded)


def percent(value: float, decimals: int | None = None) -> str:
    """The `value` as a percentage, to `decimals` or as few as it needs: 0.995 is 99.5%."""
    if not math.isfinite(value):
        return amount(value)
    if decimals is None:
        return f"{100 * value:z,.4f}".rstrip("0").rstrip(".") + "%"
    return f"{value:z,.{decimals}%}"


def decimals_for(kind: Kind, values: Iterable[float]) -> int:
    """The decimals that suit a whole column, so that its figures line up."""
    if kind in ("count", "year", "text"):
        return 0
    if kind == "money":
        return 2
    sizes = [abs(value) for value in values if math.isfinite(value) and value != 0]
    if kind == "percent":
        return min(max(-1 - _magnitude(max(sizes, default=1)), 1), 6)
    if kind == "number":
        return min(max(2 - _magnitude(max(sizes, default=1)), 2), 10)
    # Four figures of the largest, and two of the smallest unless it is negligible beside it.
    largest = max(sizes, default=1)
    smallest = max(min(sizes, default=1), largest / 1e5)
    places = min(max(3 - _magnitude(largest), 1 - _magnitude(smallest), 0), 10)
    while places and all(round(size, places) == round(size, places - 1) for size in sizes):
        places -= 1
    return places


def _magnitude(size: float) -> int:
    return math.floor(math.log10(size))
