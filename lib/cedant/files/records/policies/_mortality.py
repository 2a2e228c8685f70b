"""Each policy's mortality rate: from the tables, and from its own ratings."""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.records._rates import (
    RateUnit,
    as_fractions,
    read_female,
    read_smoker,
    unit_in_header,
)
from cedant.files.records.mortality import AgeBasis, Basis, MortalityTable, age_basis_in
from cedant.files.records.policies._ages import Ages
from cedant.files.records.policies.options import PolicyOptions
from cedant.files.tables.grid import quoted
from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.table import Mask, Table

Whole = NDArray[np.int16]

# For ratings with no stated unit: the usual unit, and a value that only that unit makes likely.
# Underwriters rate in steps of 25%, up to about 500%, and charge flat extras of 1 to 50 per mille.
_USUAL_UNITS: dict[str, tuple[RateUnit, float]] = {
    "extra_mortality": ("percent", 10),
    "flat_extra": ("per_mille", 0.1),
}


def look_up(
    table: Table, ages: Ages, basis: Basis, options: PolicyOptions
) -> tuple[Floats, Whole, Mask | None]:
    """Return each policy's rate in the tables, its attained age, and whether it is on a female."""
    age_basis = _age_basis(table, ages, basis, options)
    age = ages.attained(age_basis)
    female = _sexes(table, basis, options)
    kind = np.zeros(len(table), np.int8) if female is None else female * np.int8(2)
    if basis.by_smoking:
        if not table.has("smoker"):
            raise table.missing(
                "smoker", f", or give tables for all lives in place of {basis.name}"
            )
        kind += read_smoker(table, options)

    q = basis.ultimate(kind, age)
    _doubt_tables(table, basis, kind, age, sexes_known=female is not None)
    if options.select:
        _use_select_rates(q, table, basis, kind, ages.at_issue(age_basis, age), ages)
    elif basis.select_years:
        table.source.notes.append("The ultimate rates were used, and the select rates were not.")
        if options.select is None and (ages.duration_field or table.has("issue_date")):
            table.source.warnings.append(
                f"{basis.name} has select rates, and {table.source.place} shows how long each "
                "policy has been in force, but the ultimate rates were used. Set `select: true` "
                "to use the select rates, or `select: false` to confirm this."
            )

    if (absent := np.isnan(q)).any():
        first = absent.argmax()
        lacking = list(basis.tables.values())[kind[first]]
        problem = f"needs a rate at age {age[first]}, which {lacking.source.file} lacks"
        table.refuse(str(ages.field), absent, problem, _span(lacking, options))
    zero = (q == 0).sum()
    table.source.note_rows(
        zero, f"Lives at ages where {basis.name} has a rate of zero cannot claim"
    )
    return q, age, female


def rated(table: Table, q: Floats, factor: float, options: PolicyOptions) -> Floats:
    """Return `q` times the `factor` and each policy's rating, plus its flat extra, up to 1."""
    notes = table.source.notes
    if factor != 1:
        notes.append(f"The rates were multiplied by {factor:g}.")
        q = q * factor
    if table.named("extra_mortality"):
        extra = _rating(table, "extra_mortality", options.extra_mortality_unit)
        table.refuse("extra_mortality", extra <= -1, "would leave no mortality")
        table.source.note_rows((extra != 0).sum(), "Extra mortality was applied")
        if extra.min() == 1 and np.mean(extra == 1) > 0.5 and np.ptp(extra):
            table.source.warnings.append(
                f"{table.source.place}: most of {quoted(table.header('extra_mortality'))} is "
                "100%, which doubles the rate. If 100% means standard, take 100% off the column."
            )
        q = q * (1 + extra)
    if table.named("flat_extra"):
        flat = _rating(table, "flat_extra", options.flat_extra_unit)
        table.refuse("flat_extra", (flat < 0) | (flat > 1), "is not a rate from 0 to 1")
        table.source.note_rows((flat > 0).sum(), "A flat extra was added to the rate")
        q = q + flat
    table.source.note_rows((q > 1).sum(), "A rate that came to more than 1 was cut to 1")
    return np.minimum(q, 1, out=q)


def sexes_if_plain(table: Table, options: PolicyOptions) -> Mask | None:
    """Whether each life is female, or None if the list does not say so plainly for all."""
    with suppress(InputError):
        return read_female(table, options)
    table.source.columns.pop("sex", None)
    return None


def _age_basis(table: Table, ages: Ages, basis: Basis, options: PolicyOptions) -> AgeBasis:
    """The basis of the list's ages. It warns if the tables have another."""
    source, stated = table.source, basis.age_bases
    if ages.field != "birth_date":
        own = age_basis_in(table.header(ages.field)) if ages.field else None
        remedy = "Give dates of birth, or a table on the list's basis."
    elif options.age_basis is None and len(stated) > 1:
        raise AmbiguityError(
            f"{basis.name} differ in their age basis. Set `age_basis` to {' or '.join(stated)}.",
            file=source.file,
            key=("age_basis",),
            choices=stated,
        )
    else:
        own, remedy = options.age_basis, "Leave out `age_basis` to follow the table."
    if own and (others := [other for other in stated if other != own]):
        source.warnings.append(
            f"The ages in {source.place} are at the {own} birthday, but {basis.name} goes by the "
            f"{others[0]} birthday. {remedy}"
        )
    return own or next(iter(stated), "last")


def _span(table: MortalityTable, options: PolicyOptions) -> str:
    ages = np.flatnonzero(~np.isnan(table.ultimate))
    span = f"Its ages run from {ages[0]} to {ages[-1]}." if ages.size else ""
    if table.select.size and not options.select:
        return f"{span} Younger lives may have select rates, with `select: true`."
    return span


def _sexes(table: Table, basis: Basis, options: PolicyOptions) -> Mask | None:
    if basis.by_sex:
        if not table.has("sex"):
            raise table.missing(
                "sex", f", or give one table for all lives in place of {basis.name}"
            )
        return read_female(table, options)
    if table.has("sex") and not any(each.sex for each in basis.tables.values()):
        table.source.notes.append(
            f"{basis.name} has one rate for each age, which served for both sexes."
        )
    return sexes_if_plain(table, options)


def _doubt_tables(
    table: Table, basis: Basis, kind: NDArray[np.int8], age: Whole, *, sexes_known: bool
) -> None:
    """Warn of a table that serves the other sex, and of an odd rate that some policy needs."""
    source, tables = table.source, list(basis.tables.items())
    for used in dict.fromkeys(basis.tables.values()):
        kinds = [code for code, (_, each) in enumerate(tables) if each is used]
        others = [code for code in kinds if used.sex not in (None, tables[code][0].sex)]
        if others and table.has("sex"):
            rows = np.count_nonzero(np.isin(kind, others))
            served = f"{rows:,} {tables[others[0]][0].sex} {'row' if rows == 1 else 'rows'}"
            if rows or not sexes_known:
                source.warnings.append(
                    f"{used.source.file} is a {used.sex} table, and it served "
                    f"{served if sexes_known else 'every row'} of {source.place}. Give a table "
                    "for each sex with `mortality: {male: ..., female: ...}`."
                )
        for odd in used.ages_out_of_line():
            if np.isin(kind[age == odd], kinds).any():
                source.warnings.append(
                    f"{used.source.place}: the rate at age {odd}, {used.ultimate[odd]:g}, is far "
                    "out of line with the ages on either side. Check it, since the list has "
                    "lives of that age."
                )


def _use_select_rates(
    q: Floats, table: Table, basis: Basis, kind: NDArray[np.int8], issue_age: Whole, ages: Ages
) -> None:
    """Put select rates into `q` for the policies that are still within the select period."""
    if not basis.select_years:
        raise InputError(f"`select` is true, but {basis.name} has no select rates.")
    years = ages.years_in_force()
    select = basis.select(kind, issue_age, years)
    found = ~np.isnan(select)
    np.copyto(q, select, where=found)
    table.source.note_rows(found.sum(), "Select rates were used")
    periods = np.array([each.select.shape[1] for each in basis.tables.values()])
    if (lacking := ~found & (years < periods[kind])).any() or not periods[kind].all():
        lacking |= periods[kind] == 0
        table.source.warnings.append(
            f"{basis.name} has no select rate for {np.count_nonzero(lacking):,} of the policies in "
            f"{table.source.place}, such as one issued at age {issue_age[lacking.argmax()]}. They "
            "have the ultimate rate."
        )


def _rating(table: Table, field: str, unit: RateUnit | None) -> Floats:
    """Return a column of ratings as fractions. A blank is a standard life."""
    values = table.numbers(field, blank=0, negative=True)
    if unit := unit or unit_in_header(table, field):
        return as_fractions(table, field, values, unit)
    bare = values[~table.has_unit(field) & ~table.shown_as_percentage(field)]
    if not bare.any():
        return values
    usual, telling = _USUAL_UNITS[field]
    unit = usual if bare.max() > telling else "fraction"
    fractions = as_fractions(table, field, values, unit)
    table.source.warnings.append(
        f"{table.source.place}: {quoted(table.header(field))} states no unit, and was read as "
        f"{unit.replace('_', ' ')}, so that its largest is {100 * fractions.max():g}%. "
        f"Set `{field}_unit` to fraction, percent or per_mille."
    )
    return fractions
