"""Dates in their usual spellings.

Cells that differ only in their digits have one shape, such as 00/00/0000. The year, month and day
are located once for each shape, and then read from all its cells together.
"""

import re
from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.files.cells.text import as_text

Days = NDArray[np.datetime64]
YEARS = range(1900, 2201)  # from Excel's first year to past the end of any life now insured
# Excel's two systems of day numbers. The first is a day early, as Excel takes 1900 for a leap year.
_DAY_ZERO = {1900: date(1899, 12, 30), 1904: date(1904, 1, 1)}
_LATEST = date(2068, 12, 31)  # POSIX's rule for two-digit years
_EXCEL_DAYS = range(10_000, 80_000)  # 1927 to 2119; a smaller number may be a year
_LONGEST = 80  # characters: a weekday, a date in words, a time and its zone
_MONTHS = "january february march april may june july august september october november december"
MONTH_NUMBERS = {
    name[:length]: number for number, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, 9)
}
_AS_ZEROS = str.maketrans("123456789", "0" * 9)
_SERIAL = re.compile(r"0{5}([.,]0+)?")
_WEEKDAY_OR_TIME = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?:[t:]|,?\s+)0{1,2}:00.*")
_PARTS = re.compile(r"(0+)(?:st|nd|rd|th)?|([a-z]+)")
_NO_DATE = np.datetime64("NaT", "D")

_Part = slice | int  # where its digits are, or its value


class Readings(NamedTuple):
    """Each cell's day, or NaT, under the two orders in which 01/02/2024 can be read.

    `shown` is True if the cells show that the day comes first, False if the month, else None.
    """

    day_first: Days
    month_first: Days
    shown: bool | None


def parse_dates(
    cells: Iterable[Any], *, latest: date | None = None, date_system: int = 1900
) -> Readings:
    """Read cells as dates.

    Parameters
    ----------
    cells
        Text, dates, or a spreadsheet's serial numbers.
    latest
        A two-digit year falls in the hundred years that end on this day: by default, in 2068.
    date_system
        The year from which serial numbers count: 1900 or 1904.

    Examples
    --------
    >>> parse_dates(["15/03/57"], latest=date(2026, 12, 31)).day_first
    array(['1957-03-15'], dtype='datetime64[D]')
    """
    texts = np.array([as_text(cell).casefold() for cell in cells], object)
    shapes = pd.Series([text.translate(_AS_ZEROS) for text in texts], dtype=object)
    days, dotted = np.full((2, len(texts)), _NO_DATE), np.zeros(len(texts), bool)
    for shape, rows in shapes.groupby(shapes).indices.items():
        if 0 < len(shape) <= _LONGEST:
            letters = texts[rows].astype(f"U{len(shape)}").view(np.int32).reshape(len(rows), -1)
            days[:, rows] = _read(shape, letters - ord("0"), latest or _LATEST, date_system)
            dotted[rows] = "." in shape[:3]
    valid = ~np.isnat(days)
    if (one_way := valid[0] != valid[1]).any():
        return Readings(days[0], days[1], bool(valid[0, one_way.argmax()]))
    dotted &= valid[0] & (days[0] != days[1])  # nobody puts the month first in 01.02.2024
    return Readings(days[0], days[1], True if dotted.any() else None)


def means_never(text: str) -> bool:
    """Tell whether text is blank, or a date such as 31/12/9999, Excel's last, which means none."""
    return not text or bool(re.search(r"[29]999|^2958465$", text))


def is_serial(cell: Any) -> bool:
    """Tell whether the cell is a bare number of days, as a spreadsheet counts them."""
    return bool(_SERIAL.fullmatch(as_text(cell).translate(_AS_ZEROS)))


def year_of(days: Days | np.datetime64) -> NDArray[np.int64]:
    """Return the calendar year of each day."""
    return days.astype("M8[Y]").astype(np.int64) + 1970


def _read(shape: str, digits: NDArray[np.int32], latest: date, date_system: int) -> Days:
    """Return the days of the cells of one shape: with the day first, then with the month."""

    def number(part: _Part) -> NDArray[np.int64]:
        if isinstance(part, int):
            return np.full(len(digits), part)
        return digits[:, part] @ 10 ** np.arange(_length(part))[::-1]

    days = np.full((2, len(digits)), _NO_DATE)
    if _SERIAL.fullmatch(shape):
        serial = number(slice(0, 5))
        usual = (serial >= _EXCEL_DAYS.start) & (serial < _EXCEL_DAYS.stop)
        days[:, usual] = np.datetime64(_DAY_ZERO[date_system]) + serial[usual]
        return days
    for order, day_first in enumerate((True, False)):
        if parts := _in_order(_parts(shape), day_first):
            year, month, day = map(number, parts)
            if _length(parts[0]) == 2:
                year = latest.year - (latest.year - year) % 100
                later = 100 * month + day > 100 * latest.month + latest.day
                year -= 100 * ((year == latest.year) & later)
            days[order] = _days(year, month, day)
    return days


def _parts(shape: str) -> list[_Part]:
    """Return the runs of digits and the names of months. Any other word counts as month 0."""
    bare = _WEEKDAY_OR_TIME.sub(lambda found: " " * len(found[0]), shape)
    return [
        slice(*found.span(1)) if found[1] else MONTH_NUMBERS.get(found[2], 0)
        for found in _PARTS.finditer(bare)
    ]


def _length(part: _Part) -> int:
    return part.stop - part.start if isinstance(part, slice) else 0


def _in_order(parts: list[_Part], day_first: bool) -> tuple[_Part, _Part, _Part] | None:
    """Return the year, month and day. What is left out is the first of its kind."""
    match parts, list(map(_length, parts)):
        case [slice(start=at)], [8]:
            return slice(at, at + 4), slice(at + 4, at + 6), slice(at + 6, at + 8)
        case [year], [4]:
            return year, 1, 1
        case ([year, month], [4, 0 | 1 | 2]) | ([month, year], [0 | 1 | 2, 4]):
            return year, month, 1
        case (
            ([year, month, day], [4, 0 | 1 | 2, 1 | 2])
            | ([day, month, year], [1 | 2, 0, 2 | 4])
            | ([month, day, year], [0, 1 | 2, 2 | 4])
        ):
            return year, month, day
        case [first, second, year], [1 | 2, 1 | 2, 2 | 4]:
            return (year, second, first) if day_first else (year, first, second)
    return None


def _days(year: NDArray[np.int64], month: NDArray[np.int64], day: NDArray[np.int64]) -> Days:
    months = (12 * (year - 1970) + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (day - 1)
    real = (month >= 1) & (month <= 12) & (days.astype("M8[M]") == months)
    return np.where(real & (year >= YEARS.start) & (year < YEARS.stop), days, _NO_DATE)
