"""From the columns of a file of the reader's own to a table for each kind of life."""

import re
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.cells.names import folded
from cedant.files.cells.numbers import parse_number
from cedant.files.cells.text import as_text
from cedant.files.records._rates import RateUnit, read_female, read_rates, read_smoker
from cedant.files.records.mortality._headers import Layout, check_policy_years, policy_year
from cedant.files.records.mortality._table import (
    KINDS,
    OLDEST,
    Kind,
    MortalityTable,
    follows_select,
)
from cedant.files.records.mortality.keys import MortalityFile
from cedant.files.tables.grid import quoted
from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.table import Mask, Table

# The ways to lay out rates, in order of preference, as the field that serves each kind of life.
_ARRANGEMENTS = ("{sex}", "q", "{sex}_{smoking}", "male", "female", "{sex}_lx", "lx")
_BAND = re.compile(r"(\d+)(?:[-–—]|to)(\d+)")
_AND_OVER = re.compile(r"(\d+)(?:\+|(?:and|or|&)(?:over|above|more|older))")
_UNDER = re.compile(r"(?:<|under)(\d+)")
_OVER_THE_BAND = re.compile(r"[n5] ?_?q")  # as in nqx


def tables_in(layout: Layout, options: MortalityFile) -> dict[Kind, MortalityTable]:
    """Return the table for each kind of life. Kinds that the file does not part share one."""
    table = layout.table
    arrangement = "ultimate" if layout.policy_years else _arrangement(layout)
    by_sex = arrangement in ("q", "lx", "ultimate") and table.has("sex")
    keys = [_age_field(table, arrangement.format(**KINDS[0]._asdict())), *["sex"] * by_sex]
    # Further columns part the rows only where an age would otherwise have several rates.
    repeated = pd.DataFrame({key: table.cells(key) for key in keys}).duplicated()
    parting = [key for key in ("year", "smoker", "duration") if table.has(key) and repeated.any()]
    if "year" in parting:
        _keep_latest_year(table)
    female = read_female(table, options) if by_sex else None
    smoker = read_smoker(table, options) if "smoker" in parting else None

    @cache
    def table_of(field: str, sex: str | None, smoking: str | None) -> MortalityTable:
        rows = np.ones(len(table), bool)
        rows &= True if female is None else female == (sex == "female")
        rows &= True if smoker is None else smoker == (smoking == "smoker")
        if "duration" in parting:
            parts = [(field, rows & year) for year in _rows_by_policy_year(table)]
        else:
            parts = [(each, rows) for each in layout.policy_years or [field]]
        by_year = [_by_age(table, *part, options.q_unit) for part in parts]
        titles = [sex or field, table.header(field), table.header(_age_field(table, field))]
        return _select_and_ultimate(by_year, layout, field, options, titles + layout.titles)

    return {
        kind: table_of(
            arrangement.format(**kind._asdict()),
            None if female is None else kind.sex,
            None if smoker is None else kind.smoking,
        )
        for kind in KINDS
    }


def _arrangement(layout: Layout) -> str:
    table = layout.table
    fields = {each: {each.format(**kind._asdict()) for kind in KINDS} for each in _ARRANGEMENTS}
    complete = [each for each in _ARRANGEMENTS if all(map(table.has, fields[each]))]
    named = [each for each in complete if any(map(table.named, fields[each]))]
    if not complete:
        raise table.missing("q", " (or lx)")
    chosen = "q" if "q" in named else (named or complete)[0]
    if layout.has_two_rows and not named and len(fields[chosen]) == 1:
        raise InputError(
            f"{table.source.place}: it is not clear which columns belong to which sex. Put the "
            "name of each sex above the first of its columns."
        )
    return chosen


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


def _by_age(table: Table, field: str, rows: Mask, unit: RateUnit | None) -> pd.Series:
    """The yearly rate at each age that the `rows` of a column cover."""
    age_field = _age_field(table, field)
    first, last = _bands(table, age_field)
    is_open = last == OLDEST
    banded = ((last > first) & ~is_open).sum()
    lx = field if field.endswith("lx") else "lx" if field == "q" else f"{field}_lx"
    # Beside lx, the q of a band is the chance of dying in the whole of it.
    if field == lx or (banded and table.has(lx)):
        rates, last = _from_survivors(table, lx, first, rows)
    else:
        rates = read_rates(table, field, unit, gaps=True)
        if _OVER_THE_BAND.match(table.header(field)):
            rates = 1 - (1 - rates) ** (1 / (last - first + 1))
        else:
            table.source.note_rows(banded, "Each band's rate was read as that of one year")
    # A life table's closing 1 is the chance of ever dying, not a year's rate.
    used = np.flatnonzero(rows & ~np.isnan(rates) & ~(is_open & (rates == 1)))
    row = np.repeat(used, last[used] - first[used] + 1)
    ages = first[row] + np.arange(row.size) - np.searchsorted(row, row)
    table.refuse(
        age_field,
        np.isin(np.arange(len(table)), row[pd.Index(ages).duplicated()]),
        "has a rate already",
        "Keep one row for each age and sex.",
    )
    return pd.Series(rates[row], ages)


def _bands(table: Table, field: str) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The first and last age of each row."""
    first, last = np.array([_band(folded(as_text(cell))) for cell in table.cells(field)]).T
    is_age = (first >= 0) & (first <= last) & (last <= OLDEST) & (first == np.floor(first))
    table.refuse(field, ~is_age, "is not an age", "Write a whole age, or a band such as 35-39.")
    and_over = (last == OLDEST) & (first < last)
    table.refuse(field, and_over & (first < first.max()), "is open-ended, but is not the last age")
    table.source.note_rows(
        and_over.sum(), f"A rate at {first.max():.0f}+ serves all older ages too, unless it is 1"
    )
    return first.astype(np.int64), last.astype(np.int64)


def _band(text: str) -> tuple[float, float]:
    if found := _BAND.fullmatch(text):
        return float(found[1]), float(found[2])
    if found := _AND_OVER.fullmatch(text):
        return float(found[1]), OLDEST
    if found := _UNDER.fullmatch(text):
        return 0, float(found[1]) - 1
    age = parse_number(text.replace(",", "."), ".")
    return age, age


def _from_survivors(
    table: Table, field: str, ages: NDArray[np.int64], rows: Mask
) -> tuple[Floats, NDArray[np.int64]]:
    """The yearly rate from each row's age until the next one's, and the last age that it serves."""
    alive = table.numbers(field, blank=np.nan)
    known = np.flatnonzero(rows & ~np.isnan(alive))
    order = known[np.argsort(ages[known], kind="stable")]
    here, following = order[:-1], order[1:]
    years, every = ages[following] - ages[here], np.arange(len(table))
    repeated, rising = following[years == 0], following[alive[following] > alive[here]]
    table.refuse(field, np.isin(every, repeated), "is a second number of survivors for its age")
    table.refuse(field, np.isin(every, rising), "is more than survive to the age before")
    rates, last = np.full(len(table), np.nan), ages.copy()
    with np.errstate(invalid="ignore"):  # nobody is left
        rates[here] = 1 - (alive[following] / alive[here]) ** (1 / years)
    last[here] += years - 1
    note = f"Yearly rates were worked out from the fall in {quoted(table.header(field))}"
    table.source.note_rows(len(table), note)
    return rates, last


def _select_and_ultimate(
    by_year: list[pd.Series], layout: Layout, field: str, options: MortalityFile, titles: list[str]
) -> MortalityTable:
    """The table that has these rates in each policy year, and the last in all later years."""
    source, rates = layout.table.source, pd.DataFrame(dict(enumerate(by_year)))
    select, ultimate = rates.iloc[:, :-1], rates.iloc[:, -1]
    if (years := select.shape[1]) == 0:
        return MortalityTable.from_rates(ultimate, select, source, titles)
    ages = options.select_ages or _ages_in_headers(layout, field)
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


def _ages_in_headers(layout: Layout, field: str) -> str:
    table, age_field = layout.table, _age_field(layout.table, field)
    headers = " ".join(map(table.header, [age_field, *layout.policy_years])).casefold()
    if age_field == "entry_age" or re.search(r"\[x\] ?\+", headers):
        return "issue"
    if re.search(r"attained|\[x ?-", headers):
        return "attained"
    raise AmbiguityError(
        f"{table.source.place} has select rates, and {quoted(table.header(age_field))} could be "
        "the age at issue or the attained age. Set `select_ages` to issue or attained.",
        file=table.source.file,
        key=("select_ages",),
        choices=["issue", "attained"],
    )
