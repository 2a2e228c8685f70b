"""How large a table may be. Each limit lies above real use and is checked before the work."""

from cedant.core import InputError

FILE_BYTES = 4_000_000_000
ROWS = 20_000_000
COLUMNS = 2_000
WORKBOOK_BYTES = 1_000_000_000  # once unpacked
SHEET_CELLS = 50_000_000  # in the rectangle from A1 to the last cell in use
WHOLE_TEXT_BYTES = 50_000_000  # of a text file that is read cell by cell
HEAD_ROWS = 200  # the header must be among these


def check(place: str, size: int, limit: int, unit: str) -> None:
    """Refuse a size above its limit."""
    if size > limit:
        raise InputError(f"{place} is too large: the limit is {limit:,} {unit}.")
