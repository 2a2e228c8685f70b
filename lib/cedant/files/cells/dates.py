"""Dates in their usual spellings."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any

from cedant.files.tables.grid import as_text

YEARS = range(1900, 2201)

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:length]: number for number, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, 9)
}
_TIME = re.compile(r"(?:[t:]|,?\s+)\d{1,2}:\d\d.*")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_PARTS = re.compile(r"(\d+)(?:st|nd|rd|th)?|([a-z]+)")
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_EXCEL_DAYS = range(10_000, 80_000)  # 1927 to 2119


def parse_date(cell: Any, day_first: bool) -> date | None:
    """Return the cell's date, or None. `day_first` matters only for dates like 01/02/2024."""
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = as_text(cell).casefold()
    if re.fullmatch(r"\d{5}([.,]\d+)?", text) and int(text[:5]) in _EXCEL_DAYS:
        return _EXCEL_DAY_ZERO + timedelta(int(text[:5]))
    return _spelt_date(_WEEKDAY.sub("", _TIME.sub("", text)), day_first)


@lru_cache(maxsize=1 << 16)  # times of day make many cells of one date
def _spelt_date(text: str, day_first: bool) -> date | None:
    try:
        year, month, day = _in_order([a or b for a, b in _PARTS.findall(text)], day_first)
        found = datetime.strptime(year, "%y").year if len(year) == 2 else int(year)
        return (
            date(found, _MONTH_NUMBERS.get(month) or int(month), int(day))
            if found in YEARS
            else None
        )
    except (ValueError, OverflowError):
        return None


def day_comes_first(cells: Iterable[Any]) -> bool | None:
    """Return the order shown by the first date that can be read in only one way."""
    dotted = False
    for cell in cells:
        day_first, month_first = parse_date(cell, True), parse_date(cell, False)
        if (day_first is None) != (month_first is None):
            return month_first is None
        dotted |= day_first != month_first and as_text(cell)[:3].count(".") > 0
    return True if dotted else None  # nobody puts the month first in 01.02.2024


def _in_order(parts: list[str], day_first: bool) -> tuple[str, str, str]:
    """Return the year, month and day. What is left out is the first of its kind."""
    match parts:
        case [digits] if len(digits) == 8:
            return digits[:4], digits[4:6], digits[6:]
        case [year] if len(year) == 4:
            return year, "1", "1"
        case [year, month] if len(year) == 4:
            return year, month, "1"
        case [month, year] if len(year) == 4:
            return year, month, "1"
        case [year, month, day] if len(year) == 4:
            return year, month, day
        case [first, second, year]:
            if second.isalpha() or (day_first and not first.isalpha()):
                return year, second, first
            return year, first, second
    raise ValueError(parts)
