"""When each claim happened: from its date, its year, or a period such as 2019Q3."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cedant.files.cells.columns import labelled
from cedant.files.cells.dates import YEARS, Days, year_of
from cedant.files.cells.periods import parse_period
from cedant.files.records.claims import _fields as known
from cedant.files.tables.grid import quoted
from cedant.files.tables.table import Table

Years = NDArray[np.int64]
_LONGEST_GAP = 50  # years between two claims; any longer, and one of them is mistyped
_REPORTED = re.compile("report|notif", re.IGNORECASE)
_DAY_OF_LOSS = re.compile(r"(?=.*(loss|acc|occ|event|incident)).*(date|dt|day)", re.IGNORECASE)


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
    usual = table.has_one("year") and known.YEAR.is_usual(table.header("year"))
    if table.named("period"):
        return _from_dates(table, "period", day_first)
    if table.has("date") and not table.named("year") and (table.named("date") or not usual):
        _warn_of_report_dates(table)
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


def _warn_of_report_dates(table: Table) -> None:
    if table.named("date") or not _REPORTED.search(header := table.header("date")):
        return
    if of_loss := next(filter(_DAY_OF_LOSS.match, table.source.headers), None):
        table.warn(
            "date",
            "this gave each claim its year. To go by the day of the loss, set `columns: "
            f"{{date: {quoted(of_loss)}}}`, or else confirm it with `{{date: {quoted(header)}}}`.",
        )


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
    if parse_period(labelled(cells[:1]).names[0]) is None:
        return None
    codes, names = labelled(cells)
    periods = [period for period in map(parse_period, names) if period]
    if len(periods) < len(names):
        # 2010-11 is a month if 2010-12 stands beside it, and 2010 may stand beside full dates.
        if field == "year" or periods[0].months < 12:
            bad = np.array([parse_period(name) is None for name in names])[codes]
            table.refuse(field, bad, "is not a year or a period, such as 2019, 2019/20 or 2019Q3")
        return None
    years = np.array([period.year for period in periods])[codes]
    lengths = np.array([period.months for period in periods])[codes]
    if (lengths == 12).any():
        return Times(years, split=any(period.month is None for period in periods))
    return _from_months(years, np.array([period.month for period in periods])[codes], lengths)


def _beside_years(table: Table, field: str, times: Times) -> Times | None:
    """Return the times if the column numbers the months or quarters of the years in `times`."""
    part = re.search("month|quarter|qtr", table.header(field).casefold())
    if times.split or times.years.min() < YEARS[0] or not part:
        return None
    codes, names = labelled(table.cells(field))
    letter = "M" if part[0] == "month" else "Q"
    periods = [parse_period(f"2000{letter}{name.upper().lstrip('Q')}") for name in names]
    if None in periods:
        return None
    months = np.array([period.month for period in periods if period])
    return _from_months(times.years, months[codes], 1 if letter == "M" else 3)


def _from_months(years: Years, months: Years, lengths: Years | int) -> Times:
    starts = (12 * (years - 1970) + months - 1).astype("M8[M]")
    return Times(years, starts.astype("M8[D]"), (starts + lengths).max().astype("M8[D]") - 1)
