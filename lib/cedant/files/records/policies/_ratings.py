"""Raising each policy's rate by the scenario's factor and by its own ratings."""

import numpy as np

from cedant.core.checks import Floats
from cedant.files.records._rates import RateUnit, as_fractions, unit_in_header
from cedant.files.records.policies.options import PolicyOptions
from cedant.files.tables.table import Table

# For ratings with no stated unit: the usual unit, and a value that only that unit makes likely.
# Underwriters rate in steps of 25%, up to about 500%, and charge flat extras of 1 to 50 per mille.
_USUAL_UNITS: dict[str, tuple[RateUnit, float]] = {
    "extra_mortality": ("percent", 10),
    "flat_extra": ("per_mille", 0.1),
}
_LEAST_RATING = 25  # per cent, which North American offices call table 1


def rated(table: Table, q: Floats, factor: float, options: PolicyOptions) -> Floats:
    """Return `q` times the `factor` and each policy's rating, plus its flat extra, up to 1."""
    source = table.source
    if factor != 1:
        source.notes.append(f"The rates were multiplied by {factor:g}.")
        q = q * factor
    if table.named("extra_mortality"):
        extra = _rating(table, "extra_mortality", options.extra_mortality_unit)
        table.refuse("extra_mortality", extra <= -1, "would leave no mortality")
        source.note_rows((extra != 0).sum(), "Extra mortality was applied")
        if np.mean(extra == 1) > 0.5:
            table.warn(
                "extra_mortality",
                "most rows have 100%, which doubles the rate. If 100% means standard, take 100% "
                "off the column.",
            )
        q = q * (1 + extra)
    if table.named("flat_extra"):
        flat = _rating(table, "flat_extra", options.flat_extra_unit)
        table.refuse("flat_extra", (flat < 0) | (flat > 1), "is not a rate from 0 to 1")
        source.note_rows((flat > 0).sum(), "A flat extra was added to the rate")
        q = q + flat
    source.note_rows((q > 1).sum(), "A rate that came to more than 1 was cut to 1")
    return np.minimum(q, 1, out=q)


def _rating(table: Table, field: str, unit: RateUnit | None) -> Floats:
    """Return a column of ratings as fractions. A blank is a standard life."""
    values = table.numbers(field, blank=0, negative=True)
    if unit := unit or unit_in_header(table, field):
        return as_fractions(table, field, values, unit)
    bare = np.where(table.has_unit(field) | table.shown_as_percentage(field), 0, values)
    if not bare.any():
        return values
    if "table" in table.header(field).casefold() and bare.max() < _LEAST_RATING:
        table.refuse(
            field,
            bare != 0,
            "looks like the number of a rating table",
            "Give the extra mortality in per cent: each table is usually 25%. If the column is "
            f"not of table numbers, set `{field}_unit`.",
        )
    usual, telling = _USUAL_UNITS[field]
    unit = usual if bare.max() > telling else "fraction"
    fractions = as_fractions(table, field, values, unit)
    table.warn(
        field,
        f"no unit is stated, and it was read as {unit.replace('_', ' ')}, so that its largest is "
        f"{100 * fractions.max():g}%. Set `{field}_unit` to fraction, percent or per_mille.",
    )
    return fractions
