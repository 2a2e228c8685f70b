"""When each claim happened: from its date, its year, or a period such as 2019Q3."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cedant.files.cells.columns import Codes, labelled
from cedant.files.cells.dates import YEARS, Days, year_of
from cedant.files.cells.periods import parse_period
from cedant.files.cells.text import as_text
from cedant.files.records.claims._fields import YEAR
from cedant.files.tables.table import Table

Years = NDArray[np.int64]
_LONGEST_GAP = 50  # years between two claims; any longer, and one of them is mistyped


class Times(NamedTuple):
    """When each row's claim happened: its year, and the day if the file shows more than years.

    A quarter or a half year stands at its first day, and `last` is the last day that any row
    may mean. `split` says that years are written like 2019/20.
    """

    years: Years
    days: Days | None = None
    last: np.datetime64 | None = None
    split: bool = False


def read_times(table: Table, day_first: bool | None, *, needed: bool) -> Times | None:
    """Return each row's time from the column with the best claim to give it, or None.

    Unless times are `needed`, a column of periods that `columns` does not name cannot give them.
    """
    usual = table.has_one("year") and YEAR.is_usual(table.header("year"))
    if table.named("period"):
        return _from_dates(table, "period", day_first)
    if table.has("date") and not table.named("year") and (table.named("date") or not usual):
        return _from_dates(table, "date", day_first)
    if not table.has("year"):
        if needed and table.has_one("period"):
            with table.trying("period"):
                return _from_dates(table, "period", day_first)
        return None
    times = _from_years(table)
    # Dates or months that agree with the years show what part of each year is covered.
    for field in filter(table.has_one, ("date", "period") if times.days is None else ()):
        with table.trying(field):
            finer = _beside_years(table, field, times) if usual else None
            finer = finer or _from_dates(table, field, day_first)
            table.refuse(field, finer.years != times.years, "is in another year")
            return finer
    return times


def periods_in(codes: Codes, names: Iterable[str]) -> Years:
    """Return three rows: the year, the first month and the length of each cell's period.

    What a cell does not give is 0: all three if it is no period, and the month of 2019/20.
    """
    periods = [parse_period(name) or (0, 0, 0) for name in names]
    return np.array([(year, month or 0, length) for year, month, length in periods])[codes].T


def _from_dates(table: Table, field: str, day_first: bool | None) -> Times:
    if times := _from_periods(table, field):
        return times
    days = table.dates(field, day_first=day_first)
    return Times(year_of(days), days, days.max())


def _from_years(table: Table) -> Times:
    if table.cells("year").dtype == object and (times := _from_periods(table, "year")):
        return times
    years = table.numbers("year", whole=True)
    table.refuse("year", years > YEARS[-1], "is not a year")
    # Years may be numbered 1, 2, 3, but 98, 99, 00 or a stray 201 would stretch the period.
    if np.diff(np.unique(years)).max(initial=0) > _LONGEST_GAP:
        table.refuse("year", years < YEARS[0], "is not a year in full", "Write it as in 1998.")
    return Times(years.astype(np.int64))


def _from_periods(table: Table, field: str) -> Times | None:
    """Return the times if the column holds the like of 2019Q3 or 2019/20, and else None."""
    cells = table.cells(field)
    if not (first := parse_period(as_text(cells[0]))):
        return None
    years, months, lengths = periods_in(*labelled(cells))
    # 2010-11 is a month if 2010-12 stands beside it, and 2010 may stand beside full dates.
    if field == "year" or first.months < 12:
        problem = "is not a year or a period, such as 2019, 2019/20 or 2019Q3"
        table.refuse(field, years == 0, problem)
    if not years.all():
        return None
    if (lengths == 12).any():
        return Times(years, split=not months.all())
    return _from_months(years, months, lengths)


def _beside_years(table: Table, field: str, times: Times) -> Times | None:
    """Return the times if the column numbers the months or quarters of the years in `times`."""
    part = re.search("month|quarter|qtr", table.header(field).casefold())
    if times.split or times.years.min() < YEARS[0] or not part:
        return None
    codes, names = labelled(table.cells(field))
    letter = "M" if part[0] == "month" else "Q"
    _, months, lengths = periods_in(codes, (f"2000{letter}{n.upper().lstrip('Q')}" for n in names))
    return _from_months(times.years, months, lengths) if months.all() else None


def _from_months(years: Years, months: Years, lengths: Years) -> Times:
    starts = (12 * (years - 1970) + months - 1).astype("M8[M]")
    return Times(years, starts.astype("M8[D]"), (starts + lengths).max().astype("M8[D]") - 1)
