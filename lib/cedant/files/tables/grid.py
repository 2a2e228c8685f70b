"""What a text file and a sheet have in common: rows of cells."""

from collections.abc import Iterator, Mapping
from typing import Any, Protocol

import pandas as pd


class Grid(Protocol):
    """One way to see a file as rows of cells: a sheet, or text split at one delimiter."""

    head: list[list[Any]]  # the first rows, from row 1, with "" for a blank cell
    delimiter: str  # empty for a sheet
    short_rows: list[int]  # rows with fewer cells than headers, once `chunks` has run

    def chunks(
        self, header: int, *, text: Mapping[int, str], decimal: str | None
    ) -> Iterator[pd.DataFrame]:
        """Yield every row after `head[header]`, indexed by row number, with NaN for blanks.

        Columns are labelled by position. A cell of a text file may be turned into a number only
        outside the `text` columns, and only if it is whole or written with the `decimal` mark.
        `text` gives the quickest pandas type for each of those columns.
        """

    def percentage_rows(self, place: int) -> list[int]:
        """Return the rows in which a column holds a fraction, but shows it as a percentage."""


def as_text(cell: Any) -> str:
    """Return a cell as the user sees it: 7 for 7.0, and nothing for a blank."""
    if isinstance(cell, float):
        return "" if cell != cell else repr(float(cell)).removesuffix(".0")
    return str(cell).strip()


def quoted(cell: Any) -> str:
    """Return a cell for a message: in quotes, on one line, and short."""
    text = " ".join(as_text(cell).split())
    return f'"{text if len(text) <= 40 else text[:39] + "…"}"'
