"""Recognising a row of units under the header."""

import re
from collections.abc import Mapping

from cedant.files.cells.numbers import CURRENCY
from cedant.files.cells.text import as_text
from cedant.files.tables._header import Header

_SCALE = r"'?000'?s?|thousands?|millions?"
_MONEY = rf"(?:in )?(?:(?:{CURRENCY}|dollars|euros?|pounds)(?: ?(?:{_SCALE}|k|mn?))?|{_SCALE})"
_MEASURE = r"(?:in )?(?:years?|yrs?|%|‰|per ?(?:cent|mille|thousand|1[, ]?000))|fraction|lives"
_OTHER = r"m/f|text|date|(?:(?:dd|mm|yy|yyyy)[-/.]?)+"
# A unit that its field would not honour, such as an age in months, makes the row data.
_UNITS = {"amount": _MONEY, "number": _MEASURE}


def units_row(header: Header, kinds: Mapping[int, str]) -> list[str]:
    """Return the cells under the header if each is a unit, a dash or blank; else nothing.

    `kinds` has the kind of field in each column that is read.
    """
    cells = [as_text(cell) for row in header.below[:1] for cell in row]
    for place, cell in enumerate(cells):
        unit = _UNITS.get(kinds.get(place, ""), f"{_MONEY}|{_MEASURE}|{_OTHER}")
        if not re.fullmatch(rf"[-–]*|{unit}", cell.strip("()[] "), re.IGNORECASE):
            return []
    return cells if any(cells) else []
