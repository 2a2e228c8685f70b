"""Which columns and rows of a file of the reader's own serve each kind of life."""

import re
from functools import cache

import numpy as np
import pandas as pd

from cedant.core import InputError
from cedant.files.records._rates import read_female, read_smoker
from cedant.files.records.mortality._headers import Layout, ages_in, check_policy_years, policy_year
from cedant.files.records.mortality._table import KINDS, MortalityTable, follows_select
from cedant.files.records.mortality._yearly import yearly_rates
from cedant.files.records.mortality.keys import MortalityFile
from cedant.files.tables.grid import quoted
from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.table import Mask, Table

# The ways to lay out rates, in order of preference. Each gives the field for each of the KINDS.
_ARRANGEMENTS = [
    [field.format(sex=sex, smoking=smoking) for sex, smoking in KINDS]
    for field in ("{sex}", "q", "{sex}_{smoking}", "male", "female", "{sex}_lx", "lx")
]
# The Human Mortality Database's title for its Mx files, whose headers say only Female and Male.
_CENTRAL_RATES = re.compile(r"death rates \((period|cohort)", re.IGNORECASE)


def tables_in(layout: Layout, options: MortalityFile) -> list[MortalityTable]:
    """Return the table for each of the `KINDS`. Those that the file does not part share one."""
    table = layout.table
    fields = ["ultimate"] * len(KINDS) if layout.policy_years else _arrangement(layout)
    parting = _parting_rows(table, fields[0])
    if "year" in parting:
        _keep_latest_year(table)

    @cache
    def table_of(field: str, sex: str | None, smoking: str | None) -> MortalityTable:
        rows, age_field = np.ones(len(table), bool), _age_field(table, field)
        if sex:
            rows &= read_female(table, options) == (sex == "female")
        if smoking:
            rows &= read_smoker(table, options) == (smoking == "smoker")
        if "duration" in parting:
            parts = [(field, rows & year) for year in _rows_by_policy_year(table)]
        else:
            parts = [(each, rows) for each in layout.policy_years or [field]]
        by_year = [yearly_rates(table, each, age_field, own, options) for each, own in parts]
        titles = [sex or field, table.header(field), table.header(age_field), *layout.titles]
        return _select_and_ultimate(by_year, layout, age_field, options, titles)

    return [
        table_of(
            field,
            kind.sex if "sex" in parting else None,
            kind.smoking if "smoker" in parting else None,
        )
        for kind, field in zip(KINDS, fields, strict=True)
    ]


def _arrangement(layout: Layout) -> list[str]:
    """The first arrangement that the file has. One that `columns` names comes before the rest."""
    table = layout.table
    complete = [fields for fields in _ARRANGEMENTS if all(map(table.has, fields))]
    named = [fields for fields in complete if any(map(table.named, fields))]
    if named:
        return next((fields for fields in named if "q" in fields), named[0])
    if _CENTRAL_RATES.search(layout.titles[0]) or (table.has("mx") and not complete):
        raise InputError(
            f"{table.source.place} has central death rates (mx), and not chances of dying within "
            "a year (qx). Use the life table that goes with it, such as the Human Mortality "
            "Database's mltper_1x1.txt, or make a file of qx = 1 - exp(-mx)."
        )
    if not complete:
        raise table.missing("q", " (or lx)")
    if layout.has_two_rows and len(set(complete[0])) == 1:
        raise InputError(
            f"{table.source.place}: it is not clear which columns belong to which sex. Put the "
            "name of each sex above the first of its columns."
        )
    return complete[0]


def _parting_rows(table: Table, field: str) -> list[str]:
    """The columns that part the rows of `field` into several tables."""
    parting = ["sex"] if table.has("sex") and field in ("q", "lx", "ultimate") else []
    # Further columns do so only where an age would otherwise have several rates.
    keys = pd.DataFrame({key: table.cells(key) for key in (_age_field(table, field), *parting)})
    if keys.duplicated().any():
        parting += filter(table.has, ("year", "smoker", "duration"))
    return parting


def _age_field(table: Table, field: str) -> str:
    """The column of ages that goes with the rates in `field`."""
    is_select = table.has("ultimate") or table.has("duration")
    if is_select and table.has("entry_age"):
        return "entry_age"
    own = f"{field.partition('_')[0]}_age"
    return next(filter(table.has, (own, "age", "male_age", "female_age")), "age")


def _keep_latest_year(table: Table) -> None:
    years = table.labels("year")
    if len(years.names) > 1:
        first, latest, header = min(years.names), max(years.names), table.header("year")
        table.leave_out(~years.where(latest.__eq__), f"Years before {latest}")
        table.source.warnings.append(
            f"{table.source.place} has rates for the years from {first} to {latest}, and the "
            f"latest, {latest}, was used. For another, set `where: {{{header}: {first}}}` beside "
            "the file's name."
        )


def _rows_by_policy_year(table: Table) -> list[Mask]:
    durations = table.labels("duration")
    labels = sorted(durations.names, key=lambda label: policy_year(label) or 0)
    check_policy_years(labels, table.source)
    return [durations.where(label.__eq__) for label in labels]


def _select_and_ultimate(
    by_year: list[pd.Series],
    layout: Layout,
    age_field: str,
    options: MortalityFile,
    titles: list[str],
) -> MortalityTable:
    """The table that has these rates in each policy year, and the last in all later years."""
    source, rates = layout.table.source, pd.DataFrame(dict(enumerate(by_year)))
    select, ultimate = rates.iloc[:, :-1], rates.iloc[:, -1]
    if (years := select.shape[1]) == 0:
        return MortalityTable.from_rates(ultimate, select, source, titles)
    ages = options.select_ages or _ages_in_headers(layout, age_field)
    later = years if ages == "issue" and follows_select(ultimate, select) else 0
    ultimate = ultimate.set_axis(ultimate.index + later)
    note = (
        f"Rows are by {ages} age. The last rate is the ultimate one, from year {years + 1} on, "
        f"for the attained age {f'{later} years later' if later else 'of its row'}."
    )
    source.notes[:] = dict.fromkeys([*source.notes, note])
    return MortalityTable.from_rates(
        ultimate, select, source, titles, by_attained_age=ages == "attained"
    )


def _ages_in_headers(layout: Layout, age_field: str) -> str:
    """Whether the rows of a select table go by the age at "issue" or the "attained" age."""
    table = layout.table
    headers = " ".join(map(table.header, [age_field, *layout.policy_years]))
    if ages := "issue" if age_field == "entry_age" else ages_in(headers):
        return ages
    raise AmbiguityError(
        f"{table.source.place} has select rates, and {quoted(table.header(age_field))} could be "
        "the age at issue or the attained age. Set `select_ages` to issue or attained.",
        file=table.source.file,
        key=("select_ages",),
        choices=["issue", "attained"],
    )
