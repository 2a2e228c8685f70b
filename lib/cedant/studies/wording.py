"""Turns of phrase that the studies' advice shares."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_DOWN, Context, Decimal

_MOST_NAMED = 5  # more would swamp a warning


def listed(words: Iterable[str]) -> str:
    """The `words` as a sentence lists them: "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def first_few(cases: Sequence[str]) -> str:
    """The first of some `cases`, and how many more there are."""
    more = len(cases) - _MOST_NAMED
    return "; ".join(cases[:_MOST_NAMED]) + (f"; and {more:,} more" if more > 0 else "")


def stated(*rules: tuple[str, Sequence[str], str]) -> list[str]:
    """A warning for each rule that applies. A rule is a case, where it arose, and what was done."""
    return [f"{case} ({first_few(cases)}). {done}" for case, cases, done in rules if cases]


def to_figures(value: float, figures: int) -> float:
    """A `value` rounded to a few significant `figures`, as a treaty would state it."""
    return float(f"{value:.{figures}g}")


def down_to_figures(value: float, figures: int) -> Decimal:
    """A `value` rounded down to a few `figures`. Floating point's last digits do not count."""
    return Context(prec=figures, rounding=ROUND_DOWN).create_decimal(f"{value:.12g}")
