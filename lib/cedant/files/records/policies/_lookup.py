"""Looking up each policy's rate in the tables, and the doubts that this can raise."""

import numpy as np
from numpy.typing import NDArray

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.records._rates import read_female, read_smoker, sexes_if_plain
from cedant.files.records.mortality import KINDS, AgeBasis, Basis, MortalityTable, age_basis_in
from cedant.files.records.policies._ages import Ages, Years
from cedant.files.records.policies.options import PolicyOptions
from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.source import Source, counted
from cedant.files.tables.table import Mask, Table

Kinds = NDArray[np.int8]


def look_up(
    table: Table, ages: Ages, basis: Basis, options: PolicyOptions
) -> tuple[Floats, Years, Mask | None]:
    """Return each policy's rate in the tables, its attained age, and whether it is on a female."""
    age_basis = _age_basis(table, ages, basis, options)
    age = ages.attained(age_basis)
    for field, is_needed in (("sex", basis.by_sex), ("smoker", basis.by_smoking)):
        if is_needed and not table.has(field):
            raise table.missing(field, f", or give one table for all in place of {basis.name}")
    female = read_female(table, options) if basis.by_sex else sexes_if_plain(table, options)
    kind = np.zeros(len(table), np.int8) if female is None else female * np.int8(2)
    if basis.by_smoking:
        kind += read_smoker(table, options)

    q = basis.ultimate(kind, age)
    if table.has("sex"):
        _doubt_sexes(table.source, basis, None if female is None else kind)
    _doubt_odd_rates(basis, kind, age)
    if options.select:
        _use_select_rates(q, table.source, basis, kind, ages.at_issue(age_basis, age), ages)
    elif basis.select_years:
        table.source.notes.append("The ultimate rates were used, and the select rates were not.")
        if options.select is None and (ages.duration_field or table.has("issue_date")):
            table.source.warnings.append(
                f"There are select rates in {basis.name}, and {table.source.place} shows how long "
                "each policy has been in force, but the ultimate rates were used. Set "
                "`select: true` to use the select rates, or `select: false` to confirm this."
            )

    if (absent := np.isnan(q)).any():
        first = absent.argmax()
        lacking = basis.tables[kind[first]]
        problem = f"needs a rate at age {age[first]}, which {lacking.source.file} lacks"
        table.refuse(str(ages.field), absent, problem, _span(lacking, options))
    table.source.note_rows(
        (q == 0).sum(), f"Lives with a rate of zero in {basis.name} cannot claim"
    )
    return q, age, female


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
            f"The ages in {source.place} are at the {own} birthday, but the basis of {basis.name} "
            f"goes by the {others[0]} birthday. {remedy}"
        )
    return own or next(iter(stated), "last")


def _use_select_rates(
    q: Floats, source: Source, basis: Basis, kind: Kinds, issue_age: Years, ages: Ages
) -> None:
    """Put select rates into `q` for the policies that are still within the select period."""
    if not basis.select_years:
        raise InputError(f"`select` is true, but `mortality` has no select rates in {basis.name}.")
    years = ages.years_in_force()
    select = basis.select(kind, issue_age, years)
    found = ~np.isnan(select)
    np.copyto(q, select, where=found)
    source.note_rows(found.sum(), "Select rates were used")
    # A table with no select rates fails the policies that the other tables would have served.
    periods = np.array([each.select_years or basis.select_years for each in basis.tables])
    if (lacking := ~found & (years < periods[kind])).any():
        source.warnings.append(
            f"There is no select rate in {basis.name} for {lacking.sum():,} of the policies in "
            f"{source.place}, such as one issued at age {issue_age[lacking.argmax()]}. They have "
            "the ultimate rate."
        )


def _span(table: MortalityTable, options: PolicyOptions) -> str:
    ages = np.flatnonzero(~np.isnan(table.ultimate))
    span = f"Its ages run from {ages[0]} to {ages[-1]}." if ages.size else ""
    if table.select_years and not options.select:
        return f"{span} Younger lives may have select rates, with `select: true`."
    return span


def _doubt_sexes(source: Source, basis: Basis, kind: Kinds | None) -> None:
    """Warn of a table for one sex that serves the other, or may do so if `kind` is not known."""
    if not basis.by_sex and not any(each.sex for each in basis.tables):
        source.notes.append(f"{basis.name} has one rate for each age, which served for both sexes.")
    for used, codes in basis.kinds_served().items():
        others = [code for code in codes if used.sex not in (None, KINDS[code].sex)]
        if not others:
            continue
        if kind is None:
            served = "every row"
        elif rows := np.count_nonzero(np.isin(kind, others)):
            served = counted(rows, f"{KINDS[others[0]].sex} row")
        else:
            continue
        source.warnings.append(
            f"{used.source.file} is a {used.sex} table, and it served {served} of {source.place}. "
            "Give a table for each sex with `mortality: {male: ..., female: ...}`."
        )


def _doubt_odd_rates(basis: Basis, kind: Kinds, age: Years) -> None:
    """Warn of each rate that is out of line with its neighbours, if some policy needs it."""
    for used, codes in basis.kinds_served().items():
        for odd in used.ages_out_of_line():
            if np.isin(kind[age == odd], codes).any():
                used.source.warnings.append(
                    f"{used.source.place}: the rate at age {odd}, {used.ultimate[odd]:g}, is far "
                    "out of line with the ages on either side. Check it, since the list has "
                    "lives of that age."
                )
