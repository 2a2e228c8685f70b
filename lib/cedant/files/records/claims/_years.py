"""The time that a listing covers, and the years that this falls into."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.cells.dates import Days, year_of
from cedant.files.records.claims._times import Times, Years
from cedant.files.tables.source import Source

Counted = float | Sequence[int] | None  # a scenario's number of years, or its first and last

_DAY = np.timedelta64(1, "D")
_ODD_GAP = 10  # years with no claims: at one claim a year, a chance of 1 in 22,000
_SLACK = 0.25  # of a year, by which a stated length may round that of the dates
# The claims to be expected before the first date, or after the last, are exponential with mean 1.
# These are the 99.9% points of one such number, and of the sum of two.
_PLAIN_AT_ONE_END, _PLAIN_AT_BOTH = 6.9, 9.2
_DOUBTFUL_AT_BOTH = 4.7  # the 95% point
_ENOUGH_DATES = 10  # to give the rate of claims to within a third, when no other year can


@dataclass(frozen=True)
class Span:
    """The first and last day of a listing. Its years run from the first."""

    first: np.datetime64
    last: np.datetime64

    @classmethod
    def of(cls, first: np.datetime64, last: np.datetime64) -> "Span":
        """Return the span from the start of one day, month or year to the end of another."""
        return cls(first.astype("M8[D]"), (last + 1).astype("M8[D]") - _DAY)

    def __str__(self) -> str:
        return f"[{self.first}, {self.last}]"

    def year_of(self, days: Days) -> Years:
        """Return each day's year, named after the calendar year in which it begins."""
        years = year_of(days)
        return years - (days < self._start_of(years))

    @property
    def years(self) -> range:
        """The years that it touches."""
        first, last = self.year_of(np.array([self.first, self.last]))
        return range(first, last + 1)

    @property
    def coverage(self) -> Floats:
        """The share of each of those years that lies within it."""
        starts = self._start_of(np.arange(self.years.start, self.years.stop + 1))
        return np.diff(np.minimum(starts, self.last + _DAY)) / np.diff(starts)

    @property
    def is_split(self) -> bool:
        """Whether its years straddle two calendar years."""
        return bool(self.first != self.first.astype("M8[Y]"))

    def _start_of(self, years: Years) -> Days:
        month = self.first.astype("M8[M]")
        return (month + 12 * (years - year_of(month))).astype("M8[D]") + (self.first - month)


def covered(
    times: Times, period: list[date] | None, source: Source, *, infer: bool, counted: Counted
) -> Span:
    """Return the stated `period`, or else calendar years unless the dates plainly stop short.

    Unless it may `infer`, it only warns of that, and not if the years `counted` allow for it.
    """
    if period:
        return Span.of(*np.array(period, "M8[D]"))
    years = np.unique(times.years)
    calendar = Span.of(*(years[[0, -1]] - 1970).astype("M8[Y]"))
    if counted is None and (gaps := np.diff(years) > _ODD_GAP).any():
        source.warnings.append(
            f"{source.place} has no claims between {years[gaps.argmax()]} and "
            f"{years[gaps.argmax() + 1]}, and those years were counted. If a date is mistyped, or "
            "stands for none, mend it. Or say what the listing covers with `period`."
        )
    if not (found := inferred_span(times)):
        return calendar
    span, plain = found
    if plain and infer:
        source.warnings.append(
            f"The dates in {source.place} stop short of whole calendar years, so it was taken to "
            f"cover `period: {span}`, with years that run from its first day. Set that key to "
            f"confirm it, or `period: {calendar}` for calendar years."
        )
        return span
    if infer or (plain and not _allows_for(counted, span)):
        doubt = "plainly stop short of them" if plain else "would fit in a year fewer"
        source.warnings.append(
            f"The dates in {source.place} were taken to cover whole calendar years, but {doubt}. "
            f"Set `period: {span}` if they do, or else `period: {calendar}`."
        )
    return calendar


def in_years(times: Times, span: Span, file: str) -> tuple[Years, NDArray[np.int8]]:
    """Return each row's year in the `span`, and its side: -1 before it, 0 within it, 1 after it."""
    if (days := times.days) is not None:
        return span.year_of(days), (days > span.last).astype(np.int8) - (days < span.first)
    years, last_year = times.years, span.years[-1]
    if span.is_split and not times.split and year_of(span.last) in years[years > last_year]:
        raise InputError(
            f"{file} has years but no dates, so its claims of {last_year + 1} cannot be placed in "
            f"years that run from {span.first}. Name a column of dates with "
            "`columns: {date: HEADER}`, or leave out `period`."
        )
    return years, (years > last_year).astype(np.int8) - (years < span.years[0])


def inferred_span(times: Times) -> tuple[Span, bool] | None:
    """Return what the dates cover, if not whole calendar years, and whether that is plain.

    The evidence is the claims that one would expect in the months that are empty at either end.
    """
    if times.days is None or times.last is None:
        return None
    days, end = np.sort(times.days), times.last
    first_month, last_month = days[0].astype("M8[M]"), end.astype("M8[M]")
    january = first_month.astype("M8[Y]").astype("M8[M]")
    december = end.astype("M8[Y]").astype("M8[M]") + 11

    def before(month: np.datetime64) -> float:
        return _expected(days, end, month.astype("M8[D]"), days[0])

    def after(month: np.datetime64) -> float:
        return _expected(days, end, end + _DAY, (month + 1).astype("M8[D]"))

    lacking = before(january) + after(december)
    if lacking <= _DOUBTFUL_AT_BOTH:
        return None
    # First try a year fewer from some later month, which is likeliest to begin a quarter.
    fitting = []
    for start in np.arange(first_month, january, -1):
        last = last_month + (start - last_month - 1).astype(int) % 12
        if last < december and (expected := before(start) + after(last)) <= _PLAIN_AT_BOTH:
            fitting.append(((start.astype(int) % 3 > 0, expected), Span.of(start, last)))
    if fitting:
        return min(fitting, key=lambda each: each[0])[1], lacking > _PLAIN_AT_BOTH
    first = first_month if before(january) > _PLAIN_AT_ONE_END else january
    last = last_month if after(december) > _PLAIN_AT_ONE_END else december
    return None if (first, last) == (january, december) else (Span.of(first, last), True)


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


def _allows_for(counted: Counted, span: Span) -> bool:
    """Tell whether a number of years is that of the `span`, or a first and last lie within it."""
    if isinstance(counted, Sequence):
        whole = range(span.years[0] + span.is_split, year_of(span.last + _DAY))
        return counted[0] in whole and counted[-1] in whole
    return counted is not None and abs(counted - span.coverage.sum()) <= _SLACK
