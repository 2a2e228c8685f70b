"""Numbers as people write them: 1,250.50, 1.250,50 €, (300), 0.15%."""

import math
import re
from collections.abc import Iterable
from typing import Any

CURRENCY = (
    r"(?:[A-Z]{0,3}[$£€¥₹₩₪₺₽]|R|[Kk]r\.?|Fr\.|Rs\.?|zł|Kč"
    r"|USD|EUR|GBP|CHF|AUD|NZD|CAD|DKK|NOK|SEK|ZAR|JPY|CNY|INR|HKD|SGD|PLN|CZK|BRL|MXN)"
)
_CODES = {"€": "EUR", "£": "GBP", "$": "USD AUD NZD CAD HKD SGD", "US$": "USD", "¥": "JPY CNY"}
_CODES |= {"₹": "INR", "R": "ZAR", "zł": "PLN", "Kč": "CZK", "Fr.": "CHF"}
_CODES |= dict.fromkeys(("kr", "kr.", "Kr", "Kr."), "DKK NOK SEK")
_WRITTEN = re.compile(
    rf"(?P<before>[-−+(]?\s*{CURRENCY}?\s*[-−+(]?)\s*"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,'’\s]*[0-9])?\.?)(?:[eE](?P<power>[-+]?[0-9]{1,3}))?"
    rf"\s*(?P<after>[-)]?\s*(?:[%‰]|{CURRENCY})?\)?)"
)
_ACCOUNTING_ZERO = re.compile(rf"{CURRENCY}\s*-|-\s*{CURRENCY}")
_INVISIBLE = re.compile(r"[\u200b-\u200f\u202a-\u202e\ufeff]")  # pasted in from web pages
_NOT_A_SIGN = re.compile(r"[^-−+()]")
_NOT_A_DIGIT = re.compile(r"\D")
_NO_DIGITS = str.maketrans("", "", "0123456789")
_SIGNS = {"": "", "+": "", "-": "-", "−": "-", "()": "-"}
_POWERS = {"%": -2, "‰": -3}
_MULTIPLES = {
    **dict.fromkeys(("k", "thousand"), 3),
    **dict.fromkeys(("m", "mm", "mn", "mio", "mln", "million"), 6),
    **dict.fromkeys(("b", "bn", "billion"), 9),
}
_SHORTENED = re.compile(
    rf"(?P<figure>.{{0,50}}\d)\s?(?P<multiple>(?i:{'|'.join(_MULTIPLES)}))(?P<after>\s?{CURRENCY}?)"
)


def _digits(mark: str, other: str) -> re.Pattern[str]:
    gap = rf"[{other}'’\s]"
    thousands = rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+"
    lakhs = rf"[1-9]\d?(?:{gap}\d\d)+{gap}\d{{3}}"
    return re.compile(rf"(\d*|{thousands}|{lakhs})(?:[{mark}](\d*))?")


_DIGITS = {".": _digits(".", ","), ",": _digits(",", ".")}


def parse_number(cell: Any, decimal: str) -> float:
    """Return the cell's value under that decimal mark, or NaN if it has none."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, float) else parse_number(str(cell), decimal)
    text = (cell if cell.isascii() else _INVISIBLE.sub("", cell)).strip()
    written = _WRITTEN.fullmatch(text) if len(text) < 100 else None
    if written is None:
        return 0.0 if _ACCOUNTING_ZERO.fullmatch(text) else math.nan
    digits = _DIGITS[decimal].fullmatch(written["digits"])
    sign = _SIGNS.get(_NOT_A_SIGN.sub("", written["before"] + written["after"]))
    if digits is None or sign is None:
        return math.nan
    # Shifting the exponent keeps 0.15% equal to 0.0015 to the last bit; dividing would not.
    power = int(written["power"] or 0) + _POWERS.get(written["after"].rstrip(")")[-1:], 0)
    whole = _NOT_A_DIGIT.sub("", digits[1])
    return float(f"{sign}0{whole}.{digits[2] or 0}e{power}")


def parse_amount(text: str, decimal: str = ".") -> float:
    """Return an amount that may be shortened, as in 250k, 1.5m or 2bn, or NaN if it is none.

    Examples
    --------
    >>> parse_amount("1.5m"), parse_amount("$250k"), parse_amount("1,250,000")
    (1500000.0, 250000.0, 1250000.0)
    """
    if "%" in text or "‰" in text:
        return math.nan
    if not (short := _SHORTENED.fullmatch(text.strip())):
        return parse_number(text, decimal)
    power = _MULTIPLES[short["multiple"].lower()]
    return parse_number(f"{short['figure']}e{power}{short['after']}", decimal)


def is_number(cell: Any) -> bool:
    """Tell whether the cell is a number under either decimal mark."""
    return not (math.isnan(parse_number(cell, ".")) and math.isnan(parse_number(cell, ",")))


def reads_two_ways(text: str, marks: str) -> bool:
    """Tell whether text that holds one of `marks` has a different value under each decimal mark."""
    if not any(mark in text for mark in marks):
        return False
    return abs(parse_number(text, ".") - parse_number(text, ",")) > 0


def currencies(cells: Iterable[Any]) -> list[str]:
    """Return the different currency signs and codes in the cells. € beside EUR is not another."""
    shapes = {cell.translate(_NO_DIGITS) for cell in cells if isinstance(cell, str)}
    found = set(re.findall(CURRENCY, " ".join(shapes)))
    return sorted(each for each in found if found.isdisjoint(_CODES.get(each, "").split()))


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """Return the mark shown by the first cell that can be read in only one way."""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            marks = [mark for mark in ".," if not math.isnan(parse_number(cell, mark))]
            if len(marks) == 1:
                return marks[0]
            if marks and re.match(r"\s*[$£].*,", cell):  # nobody means $1.234 by $1,234
                return "."
    return None
