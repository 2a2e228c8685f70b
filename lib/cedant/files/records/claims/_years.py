"""When each claim happened, the time that a listing covers, and the years that this falls into."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.cells.columns import labelled
from cedant.files.cells.dates import YEARS, Days, year_of
from cedant.files.cells.periods import parse_period
from cedant.files.records.claims import _fields as known
from cedant.files.tables.source import Source
from cedant.files.tables.table import Table

Years = NDArray[np.int64]
_DAY = np.timedelta64(1, "D")
_LONGEST_GAP = 50  # years between two claims; any longer, and one of them is mistyped
# The claims to be expected before the first date, or after the last, are exponential with mean 1.
# These are the 99.9% points of one such number, and of the sum of two.
_PLAIN_AT_ONE_END, _PLAIN_AT_BOTH = 6.9, 9.2
_DOUBTFUL_AT_BOTH = 4.7  # the 95% point
_ENOUGH_DATES = 10  # to give a rate of claims when no other year can


class Times(NamedTuple):
    """When each row's claim happened: its year, and the day if the file shows more than years.

    A quarter or a half year stands at its first day, and `last` is the last day that any row
    may mean. `split` says that years are written like 2019/20.
    """

    years: Years
    days: Days | None = None
    last: np.datetime64 | None = None
    split: bool = False


@dataclass(frozen=True)
class Span:
    """The first and last day of a listing. Its years run from the first."""

    first: date
    last: date

    def __str__(self) -> str:
        return f"[{self.first}, {self.last}]"

    def year_of(self, days: Days) -> Years:
        """Return each day's year, named after the calendar year in which it begins."""
        years = year_of(days)
        return years - (days < self._start_of(years))

    @property
    def years(self) -> range:
        """The years that it touches."""
        return range(self.first.year, self.year_of(np.array([self.last], "M8[D]"))[0] + 1)

    @property
    def coverage(self) -> Floats:
        """The share of each of those years that lies within it."""
        starts = self._start_of(np.arange(self.years.start, self.years.stop + 1))
        return np.diff(np.minimum(starts, np.datetime64(self.last) + _DAY)) / np.diff(starts)

    def _start_of(self, years: Years) -> Days:
        months = (12 * (years - 1970) + self.first.month - 1).astype("M8[M]")
        return months.astype("M8[D]") + (self.first.day - 1)


def read_times(
    table: Table, day_first: bool | None, *, stated: bool, infer: bool, required: bool
) -> Times | None:
    """Return each row's time from the column with the best claim to give it, or None.

    `stated` says that the scenario has `period`, and `infer` that one may be inferred.
    """
    usual = table.has_one("year") and known.YEAR.strength(table.header("year")) == 2
    if table.named("period"):
        return _from_dates(table, "period", day_first)
    if table.has("date") and not table.named("year") and (table.named("date") or not usual):
        return _from_dates(table, "date", day_first)
    finer = [name for name in ("date", "period") if table.has_one(name) and (stated or infer)]
    if table.has("year"):
        times = _from_years(table)
        for name in finer if times.days is None else ():
            # Dates that only repeat the year column show what part of each year is covered.
            with suppress(InputError):
                if ((dated := _from_dates(table, name, day_first)).years == times.years).all():
                    return dated
            table.source.columns.pop(name, None)
        return times
    if table.has_one("period") and (finer or required):
        with suppress(InputError):
            return _from_dates(table, "period", day_first)
        table.source.columns.pop("period", None)
    if required or stated:
        raise table.missing("year", ", or its date" if stated else "")
    return None


def infer(times: Times, source: Source) -> Span | None:
    """Return what the dates cover, with a warning, if that is plainly not calendar years."""
    if not (found := inferred_span(times)):
        return None
    span, plain = found
    calendar = Span(date(times.years.min(), 1, 1), date(times.years.max(), 12, 31))
    source.warnings.append(
        f"The dates in {source.place} stop short of whole calendar years, so it was taken to cover "
        f"`period: {span}`, with years that run from its first day. Set that key to confirm it, "
        f"or `period: {calendar}` for calendar years."
        if plain
        else f"The dates in {source.place} were taken to cover whole calendar years, but would fit "
        f"in a year fewer. Set `period: {span}` if they do, or else `period: {calendar}`."
    )
    return span if plain else None


def in_years(
    rows: pd.DataFrame, times: Times, span: Span | None, source: Source
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the rows with their years, and what `Claims` says of those years.

    With a `span`, a row's `side` is -1 before it, 0 within it and 1 after it.
    """
    if span is None:
        first, last = int(times.years.min()), int(times.years.max())
        about = {"period": (first, last), "coverage": np.ones(last + 1 - first)}
        return rows.assign(year=times.years), about | {"split": times.split}
    first, last = span.years[0], span.years[-1]
    split = (span.first.month, span.first.day) != (1, 1)
    if times.days is not None:
        years = span.year_of(times.days)
        early, late = times.days < np.datetime64(span.first), times.days > np.datetime64(span.last)
    else:
        years, early, late = times.years, times.years < first, times.years > last
        if split and not times.split and (late & (years == span.last.year)).any():
            raise InputError(
                f"{source.place} has years but no dates, so its claims of {span.last.year} cannot "
                f"be placed in years that begin on {span.first.day} {span.first:%B}. Name a column "
                "of dates with `columns: {date: HEADER}`, or leave out `period`."
            )
    about = {"period": (first, last), "coverage": span.coverage, "split": split or times.split}
    return rows.assign(year=years, side=late.astype(int) - early), about


def inferred_span(times: Times) -> tuple[Span, bool] | None:
    """Return what the dates cover, if not whole calendar years, and whether that is plain.

    The evidence is the claims that one would expect in the months that are empty at either end.
    """
    if times.days is None or times.last is None:
        return None
    days, end = np.sort(times.days), times.last
    first_month, last_month = days[0].astype("M8[M]"), end.astype("M8[M]")
    starts = np.arange(days[0].astype("M8[Y]").astype("M8[M]"), first_month + 1)
    december = (end.astype("M8[Y]") + 1).astype("M8[M]") - 1

    def before(month: np.datetime64) -> float:
        return _expected(days, end, month.astype("M8[D]"), days[0])

    def after(month: np.datetime64) -> float:
        return _expected(days, end, end + _DAY, (month + 1).astype("M8[D]"))

    def span(first: np.datetime64, last: np.datetime64) -> Span:
        return Span(first.astype("M8[D]").item(), ((last + 1).astype("M8[D]") - _DAY).item())

    lacking = before(starts[0]) + after(december)
    if lacking <= _DOUBTFUL_AT_BOTH:
        return None
    # Whole years from some other month, which is likeliest to begin a quarter.
    whole = [(start, last_month + (start - last_month - 1).astype(int) % 12) for start in starts]
    fewer = [(start, last) for start, last in whole[:0:-1] if last < december]
    fitting = [
        (start.astype(int) % 3 > 0, expected, span(start, last))
        for start, last in fewer
        if (expected := before(start) + after(last)) <= _PLAIN_AT_BOTH
    ]
    if fitting:
        return min(fitting, key=lambda each: each[:2])[2], lacking > _PLAIN_AT_BOTH
    first = first_month if before(starts[0]) > _PLAIN_AT_ONE_END else starts[0]
    last = last_month if after(december) > _PLAIN_AT_ONE_END else december
    return None if (first, last) == (starts[0], december) else (span(first, last), True)


def _expected(days: Days, end: np.datetime64, start: np.datetime64, stop: np.datetime64) -> float:
    """Return the claims to expect from `start` up to `stop`, which lie outside the sorted `days`.

    The same season of the nearest three years is the guide, since hail has no claims in winter.
    Their median is not swayed by one storm.
    """
    if not (length := (stop - start) / _DAY):
        return 0
    years = np.arange(1, (end - days[0]) // (365 * _DAY) + 2)
    shifts = np.round(365.25 * years).astype(int) * (1 if start < days[0] else -1)
    windows = np.clip([start + shifts, stop + shifts], days[0], end + _DAY)
    seen = np.diff(windows, axis=0)[0] / _DAY / length
    counts = np.diff(np.searchsorted(days, windows), axis=0)[0]
    if (usable := seen >= 0.5).any():
        return float(np.median((counts[usable] / seen[usable])[:3]))
    if np.count_nonzero(np.diff(days)) < _ENOUGH_DATES and end == days[-1]:
        return 0
    return float(len(days) * length / ((end - days[0]) / _DAY + 1))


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
    years = np.array([period.year for period in periods])
    lengths = np.array([period.months for period in periods])
    if (lengths == 12).any():
        return Times(years[codes], split=any(period.month is None for period in periods))
    months = (12 * (years - 1970) + [(period.month or 1) - 1 for period in periods]).astype("M8[M]")
    last = (months + lengths).max().astype("M8[D]") - _DAY
    return Times(years[codes], months.astype("M8[D]")[codes], last)
