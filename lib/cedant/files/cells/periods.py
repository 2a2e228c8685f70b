"""Periods as insurers name them: 2019Q3, 2019-S2, H2 2019, 2019/20, AY2019, 201907, Jul-19."""

import re
from typing import NamedTuple

from cedant.files.cells.dates import MONTH_NUMBERS, YEARS

_MONTHS_IN = {"q": 3, "t": 3, "h": 6, "s": 6, "m": 1}  # t and s: trimester and semester
_PREFIX = r"(?:(?:[acfpu]y|uwy?)[ -]?)?"
_PART = r"(?P<kind>[qthsm])(?:tr)? ?(?P<number>\d\d?)"
_GAP = r"[-/_.' ]*"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_PARTS_OF_YEARS = [
    re.compile(rf"{_PREFIX}(?P<year>\d{{4}}){_GAP}{_PART}"),
    re.compile(rf"{_PART}[-/_.' ]+{_YEAR}"),
    re.compile(rf"(?P<number>\d)(?P<kind>[qh]){_GAP}{_YEAR}"),
    re.compile(r"(?P<year>\d{4})(?P<kind>)(?P<number>\d\d)"),
    re.compile(rf"(?P<kind>)(?P<number>{'|'.join(MONTH_NUMBERS)})[-' ]+(?P<year>\d\d)"),
]
_ONE_YEAR = re.compile(rf"{_PREFIX}(?!\A\d\d\Z){_YEAR}")  # two digits need a prefix
_TWO_YEARS = re.compile(rf"{_PREFIX}{_YEAR} ?[-–/] ?(?P<next>\d{{4}}|\d\d)")


class Period(NamedTuple):
    """Some months from the start of `month`. That is None for 2019/20, which does not say."""

    year: int
    month: int | None
    months: int


def parse_period(text: str) -> Period | None:
    """Return the period that the text names, or None.

    Examples
    --------
    >>> parse_period("2019 H2")
    Period(year=2019, month=7, months=6)
    """
    text = text.strip().casefold()
    period = None
    if found := _ONE_YEAR.fullmatch(text):
        period = Period(_in_full(found["year"]), 1, 12)
    elif found := _TWO_YEARS.fullmatch(text):
        year = _in_full(found["year"])
        if str(year + 1).endswith(found["next"]):
            period = Period(year, None, 12)
    elif found := next(filter(None, (form.fullmatch(text) for form in _PARTS_OF_YEARS)), None):
        months = _MONTHS_IN[found["kind"] or "m"]
        number = MONTH_NUMBERS.get(found["number"]) or int(found["number"])
        if 1 <= number <= 12 // months:
            period = Period(_in_full(found["year"]), (number - 1) * months + 1, months)
    return period if period and period.year in YEARS else None


def _in_full(year: str) -> int:
    """Two-digit years run from 1969 to 2068, as they do in dates."""
    return int(year) if len(year) == 4 else 1969 + (int(year) - 69) % 100
