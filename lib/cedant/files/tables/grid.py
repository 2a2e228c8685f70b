"""What a text file and a sheet have in common: rows of cells."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cedant.files.cells.columns import Column
from cedant.files.cells.text import as_text

_is_blank = np.frompyfunc(lambda cell: isinstance(cell, str) and not cell.strip(), 1, 1)

Chunk = tuple[NDArray[np.int32], list[Column]]
"""Some rows, numbered as the user sees them, and each column's cells in those rows."""


class Details(NamedTuple):
    """What a sheet has besides its cells. Rows are numbered from 1, and columns from 0."""

    hidden_rows: Sequence[int] = ()
    date_system: int = 1900
    merged: Sequence[tuple[int, range]] = ()  # a column, and its rows


@dataclass
class Grid:
    """One way to see a file as rows of cells: a sheet, or text split at one delimiter.

    The `head` has the first rows, from row 1, with "" for a blank cell. In this class it has all.
    """

    head: list[list[Any]]
    delimiter: str  # empty for a sheet
    short_rows: list[int] = field(default_factory=list, init=False)  # known after `chunks`

    @property
    def rows(self) -> list[list[Any]]:
        """All the rows, made up to one length."""
        return self.head

    @property
    def details(self) -> Details:
        """The hidden rows, date system and merged cells."""
        return Details()

    @property
    def merged_across(self) -> list[tuple[int, range]] | None:
        """Each merged cell's row from 0 and columns from 1; None if the format hides them."""
        return []

    def percentage_rows(self, place: int) -> list[int]:
        """Return the rows in which a column holds 0.0015, but shows 0.15%."""
        return []

    def struck_cells(self) -> list[str]:
        """Return the cells, such as B3, that are struck through, if the format shows them."""
        return []

    def chunks(self, header: int, kinds: Mapping[int, str], decimal: str | None) -> Iterator[Chunk]:
        """Yield every row after `head[header]`.

        `kinds` has the kind of field in each column that is wanted. A cell of a text file becomes
        a number only if a number is wanted, and it is whole or has the `decimal` mark.
        """
        if rows := self.rows[header + 1 :]:
            cells = np.array(rows, dtype=object)
            cells[_is_blank(cells).astype(bool)] = np.nan
            yield np.arange(len(rows), dtype=np.int32) + (header + 2), list(cells.T)


def quoted(cell: Any) -> str:
    """Return a cell for a message: in quotes, on one line, and short."""
    text = " ".join(as_text(cell).split())
    return f'"{text if len(text) <= 40 else text[:39] + "…"}"'
