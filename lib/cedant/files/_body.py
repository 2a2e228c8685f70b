"""The rows under the header: gathering the wanted columns, and telling data from the rest."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.core import InputError
from cedant.files import _limits
from cedant.files._grid import as_text
from cedant.files._numbers import is_number
from cedant.files._source import Source

_TAIL_ROWS = 20
_TOTAL = r"(?:(?:grand|sub)[ -]?)?(?:totals?|totaal|totale|sum|summe|gesamt|gesamtsumme|suma|somme)"
_BARE_LABEL = re.compile(rf"\W*{_TOTAL}\W*", re.IGNORECASE)
_LABEL = re.compile(rf"\W*{_TOTAL}\b.*|.*\btotals?\W*", re.IGNORECASE)


@dataclass
class Body:
    """The rows that are not blank, with the row numbers the user sees."""

    rows: NDArray[np.int32]
    filled: NDArray[np.int16]  # cells in use in each row, wanted or not
    columns: dict[int, NDArray[Any]]
    tail: list[list[str]] = field(default_factory=list)  # those cells, for the last rows
    labelled: list[int] = field(default_factory=list)  # rows that begin like a subtotal

    def drop_last(self, count: int) -> None:
        end = len(self.rows) - count
        self.rows, self.filled = self.rows[:end], self.filled[:end]
        self.columns = {place: cells[:end] for place, cells in self.columns.items()}
        del self.tail[len(self.tail) - count :]


def gather(chunks: Iterable[pd.DataFrame], places: Collection[int], source: Source) -> Body:
    """Keep the columns at `places`, and enough of the others to recognise totals and notes."""
    rows, counts, labelled = [], [], []
    tail: list[list[str]] = []
    pieces: dict[int, list[NDArray[Any]]] = {place: [] for place in places}
    for chunk in chunks:
        filled = chunk.notna().to_numpy().sum(axis=1, dtype=np.int16)
        if not filled.all():
            chunk, filled = chunk[filled > 0], filled[filled > 0]
        if chunk.empty:
            continue
        rows.append(chunk.index.to_numpy(np.int32))
        counts.append(filled)
        if rows[-1][-1] > _limits.ROWS:
            raise InputError(f"{source.place} has more than {_limits.ROWS:,} rows, the limit.")
        for place in places:
            cells = chunk[place].to_numpy(copy=True)
            pieces[place].append(cells.astype(str).astype(object) if cells.dtype == bool else cells)
        last = chunk.tail(_TAIL_ROWS).to_numpy(object)
        tail = [*tail, *([text for text in map(as_text, row) if text] for row in last)][
            -_TAIL_ROWS:
        ]
        labelled += _labelled(chunk[(filled < filled.max()) | (filled <= 2)])
    if not rows:
        raise InputError(f"{source.place} has no rows under its header.")
    columns = {place: np.concatenate(pieces.pop(place)) for place in places}
    return Body(np.concatenate(rows), np.concatenate(counts), columns, tail, labelled)


def drop_footnotes(body: Body, source: Source) -> None:
    """Drop closing remarks: lone text after a blank or total row, or a lone sentence."""
    count = 0
    for back in range(1, len(body.tail)):
        cells = body.tail[-back]
        if len(cells) > 1 or any(map(is_number, cells)):
            break
        apart = body.rows[-back] - body.rows[-back - 1] > 1
        sentence = body.filled[0] > 1 and any(len(cell.split()) > 2 for cell in cells)
        if apart or sentence or any(map(_BARE_LABEL.fullmatch, body.tail[-back - 1])):
            count = back
    source.note_rows(count, "Text below the table was skipped")
    body.drop_last(count)


def drop_total(
    body: Body, stated: bool | None, adds_up: Callable[[], bool], source: Source
) -> None:
    """Drop a closing total row and refuse subtotals. `adds_up` tests the last row's amounts."""
    if stated is False:
        return
    if len(body.rows) > 1:
        cells, above = body.tail[-1], body.filled[:-1]
        sparse = body.filled[-1] < above.min()
        labelled = any(map(_LABEL.fullmatch, cells))
        certain = stated or (cells and _BARE_LABEL.fullmatch(cells[0])) or (labelled and sparse)
        # Without a label or a gap, a sum of a few rows could be chance.
        possible = labelled or (sparse and len(above) > 1) or (len(cells) == 1 and len(above) > 4)
        agrees = (certain or possible) and adds_up()
        if certain or agrees:
            source.notes.append(
                f"Row {body.rows[-1]} is a total and was not counted. It "
                f"{'agrees' if agrees else 'does NOT agree'} with the sum of the rows above."
            )
            body.drop_last(1)
    if body.labelled and body.labelled[0] <= body.rows[-1]:
        raise InputError(
            f"{source.place}, row {body.labelled[0]}: this looks like a total among the data. "
            "Delete such rows, or set `total_row: false` if they are data."
        )


def _labelled(chunk: pd.DataFrame) -> list[int]:
    """Return the rows whose first cell in use reads like "Total" or "Motor subtotal"."""
    found: list[int] = []
    for place in chunk:
        cells = chunk[place].dropna()
        if not pd.api.types.is_numeric_dtype(cells):
            labels = [c for c in cells.unique() if isinstance(c, str) and _LABEL.fullmatch(c)]
            found += cells.index[cells.isin(labels)].tolist()
        chunk = chunk[chunk[place].isna()]
        if chunk.empty:
            break
    return sorted(found)
