"""Looking up each policy's rate in the tables, and the doubts that this can raise."""

from collections import Counter

import numpy as np

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.records._rates import has_no_smokers, read_female, read_smoker, sexes_if_plain
from cedant.files.records.mortality.basis import AGE_BASES, KINDS, AgeBasis, Basis, Codes, stated
from cedant.files.records.policies._ages import Ages, Years
from cedant.files.records.policies.options import PolicyOptions
from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.source import counted
from cedant.files.tables.table import Mask, Table


def look_up(
    table: Table, ages: Ages, basis: Basis, options: PolicyOptions
) -> tuple[Floats, Years, Mask | None]:
    """Return each policy's rate in the tables, its attained age, and whether it is on a female."""
    source, age_basis = table.source, _age_basis(table, ages, basis, options)
    age = ages.attained(age_basis)
    for field, is_needed in (("sex", basis.by_sex), ("smoker", basis.by_smoking)):
        if is_needed and not table.has(field):
            raise table.missing(field, f", or give one table for all in place of {basis.name}")
    female = read_female(table, options) if basis.by_sex else sexes_if_plain(table, options)
    kind = np.zeros(len(table), np.int8) if female is None else female * np.int8(2)
    if basis.by_smoking:
        kind += read_smoker(table, options)
    _doubt_kinds(table, basis, kind, knows_sex=female is not None)
    _doubt_odd_rates(basis, kind, age)

    q = basis.ultimate(kind, age)
    if options.select:
        _use_select_rates(q, table, basis, kind, ages.at_issue(age_basis, age), ages)
    elif basis.select_years:
        source.notes.append("The ultimate rates were used, and the select rates were not.")
        if options.select is None and (ages.duration_field or table.has("issue_date")):
            source.warnings.append(
                f"There are select rates in {basis.name}, and {source.place} shows how long "
                "each policy has been in force, but the ultimate rates were used. Set "
                "`select: true` to use the select rates, or `select: false` to confirm this."
            )

    if (absent := np.isnan(q)).any():
        lacking = basis.tables[kind[absent][0]]
        known = np.flatnonzero(~np.isnan(lacking.ultimate))
        remedy = f"Its ages run from {known[0]} to {known[-1]}." if known.size else ""
        if lacking.select_years and not options.select:
            remedy += " Younger lives may have select rates, with `select: true`."
        problem = f"needs a rate at age {age[absent][0]}, which {lacking.source.file} lacks"
        table.refuse(str(ages.field), absent, problem, remedy)
    source.note_rows((q == 0).sum(), f"Lives with a rate of zero in {basis.name} cannot claim")
    return q, age, female


def _age_basis(table: Table, ages: Ages, basis: Basis, options: PolicyOptions) -> AgeBasis:
    """The basis of the list's ages. It warns if the tables have another."""
    source, theirs = table.source, sorted({t.age_basis for t in basis.tables if t.age_basis})
    if ages.field != "birth_date":
        own = stated(AGE_BASES, table.header(ages.field)) if ages.field else None
        remedy = "Give dates of birth, or a table on the list's basis."
    elif options.age_basis is None and len(theirs) > 1:
        raise AmbiguityError(
            f"{basis.name} differ in their age basis. Set `age_basis` to {' or '.join(theirs)}.",
            file=source.file,
            key=("age_basis",),
            choices=theirs,
        )
    else:
        own, remedy = options.age_basis, "Leave out `age_basis` to follow the table."
    if own and (others := [other for other in theirs if other != own]):
        source.warnings.append(
            f"The ages in {source.place} are at the {own} birthday, but the basis of {basis.name} "
            f"goes by the {others[0]} birthday. {remedy}"
        )
    return own or next(iter(theirs), "last")


def _use_select_rates(
    q: Floats, table: Table, basis: Basis, kind: Codes, issue_age: Years, ages: Ages
) -> None:
    """Put select rates into `q` for the policies that are still within the select period."""
    if not basis.select_years:
        raise InputError(f"`select` is true, but `mortality` has no select rates in {basis.name}.")
    source, years = table.source, ages.years_in_force()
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


def _doubt_kinds(table: Table, basis: Basis, kind: Codes, *, knows_sex: bool) -> None:
    """Warn of a table for one sex or smoker status that serves the other, or that may do so."""
    source, has_sex = table.source, table.has("sex")
    if has_sex and not basis.by_sex and not basis.tables[0].sex:
        source.notes.append(f"{basis.name} has one rate for each age, which served for both sexes.")
    knows_smoking = basis.by_smoking or has_no_smokers(table)
    misfits: Counter[tuple[str, str | None, str]] = Counter()
    for code, ((sex, smoking), used) in enumerate(zip(KINDS, basis.tables, strict=True)):
        rows = int(np.count_nonzero(kind == code))
        if has_sex and used.sex and (used.sex != sex or not knows_sex):
            misfits[used.source.file, used.sex, sex] += rows
        if knows_smoking and used.smoking not in (None, smoking):
            misfits[used.source.file, used.smoking, smoking] += rows
    for (file, made_for, served), rows in (+misfits).items():  # those with any rows
        is_sex = served in ("male", "female")
        lives = "every row" if is_sex and not knows_sex else counted(rows, f"{served} row")
        keys = "male: ..., female: ..." if is_sex else "male_smoker: ..., male_nonsmoker: ..., ..."
        source.warnings.append(
            f"{file} is a {made_for} table, and it served {lives} of {source.place}. "
            f"Give each its own table with `mortality: {{{keys}}}`."
        )


def _doubt_odd_rates(basis: Basis, kind: Codes, age: Years) -> None:
    """Warn of each rate that is out of line with its neighbours, if some policy needs it."""
    for used in dict.fromkeys(basis.tables):
        for odd in used.ages_out_of_line():
            if any(basis.tables[code] is used for code in np.unique(kind[age == odd])):
                used.source.warnings.append(
                    f"{used.source.place}: the rate at age {odd}, {used.ultimate[odd]:g}, is far "
                    "out of line with the ages on either side. Check it, since the list has "
                    "lives of that age."
                )
