"""A cell as the user sees it, and the marks that a spreadsheet leaves in place of a value."""

import re
from typing import Any

UNSAVED = "#UNSAVED"
"""Stands for a formula whose value the workbook does not hold."""

# Excel adds errors over the years and translates them, so most are known by their form.
_ERROR = re.compile(r"#(?:[¡¿]?[^\W\d][\w/]*[!?]|N/[ABD]|NV|GETTING_DATA|ERROR|##+)|Err:5\d\d")


def as_text(cell: Any) -> str:
    """Return a cell as the user sees it: 7 for 7.0, and nothing for a blank."""
    if isinstance(cell, float):
        return "" if cell != cell else repr(float(cell)).removesuffix(".0")
    return (cell.decode(errors="ignore") if isinstance(cell, bytes) else str(cell)).strip()


def is_error(text: str) -> bool:
    """Tell whether the text is a formula's error, such as #N/A or #SPILL!."""
    return bool(_ERROR.fullmatch(text))
