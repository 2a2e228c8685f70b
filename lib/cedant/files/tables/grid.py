"""What a text file and a sheet have in common: rows of cells."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from cedant.files.cells.columns import Column, filled
from cedant.files.cells.text import as_text

_is_blank = np.frompyfunc(lambda cell: isinstance(cell, str) and not cell.strip(), 1, 1)


class Chunk(NamedTuple):
    """Some rows, numbered as the user sees them, and each column's cells in those rows."""

    rows: NDArray[np.int32]
    columns: list[Column]


@dataclass
class Details:
    """What a grid knows besides its cells. Rows are numbered from 1, and columns from 0.

    `percentage_rows` gives the rows in which a column holds a fraction, but shows a percentage.
    """

    hidden_rows: Collection[int] = ()
    date_system: int = 1900  # of dates that are bare serial numbers
    merged: list[tuple[int, range]] = field(default_factory=list)  # a column, and its rows
    short_rows: list[int] = field(default_factory=list)  # known once `chunks` has run
    percentage_rows: Callable[[int], list[int]] = lambda column: []


class Grid(Protocol):
    """One way to see a file as rows of cells: a sheet, or text split at one delimiter."""

    delimiter: str  # empty for a sheet

    @property
    def head(self) -> list[list[Any]]:
        """The first rows, from row 1, with "" for a blank cell."""

    @property
    def details(self) -> Details:
        """What else is known of the rows."""

    def whole(self) -> "Cells":
        """Return all the rows."""

    def chunks(self, header: int, kinds: Mapping[int, str], decimal: str | None) -> Iterator[Chunk]:
        """Yield every row after `head[header]`.

        `kinds` has the kind of field in each column that is wanted. A cell of a text file becomes
        a number only if a number is wanted, and it is whole or has the `decimal` mark.
        """


@dataclass
class Cells:
    """A grid that is held whole. `rows` are of one length, with "" for a blank cell."""

    rows: list[list[Any]]
    delimiter: str
    details: Details = field(default_factory=Details)

    @property
    def head(self) -> list[list[Any]]:
        """All the rows."""
        return self.rows

    def whole(self) -> "Cells":
        """Return itself."""
        return self

    def chunks(self, header: int, kinds: Mapping[int, str], decimal: str | None) -> Iterator[Chunk]:
        """Yield the rows after the header. Cells that are merged down share their value."""
        if not (rows := self.rows[header + 1 :]):
            return
        cells, first = np.array(rows, dtype=object), header + 2
        cells[_is_blank(cells).astype(bool)] = np.nan
        in_use = np.count_nonzero(filled(cells), axis=1) > 0
        for place, merged in self.details.merged:
            # An amount that served two rows would be counted twice.
            if kinds.get(place) not in (None, "amount") and first <= merged[0] < first + len(rows):
                span = slice(merged.start - first, merged.stop - first)
                cells[span, place][in_use[span]] = cells[span.start, place]
        yield Chunk(np.arange(first, first + len(rows), dtype=np.int32), list(cells.T))


def quoted(cell: Any) -> str:
    """Return a cell for a message: in quotes, on one line, and short."""
    text = " ".join(as_text(cell).split())
    return f'"{text if len(text) <= 40 else text[:39] + "…"}"'
