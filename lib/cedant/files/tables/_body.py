"""The rows under the header: gathering the wanted columns, and telling data from the rest."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.core import InputError
from cedant.files.cells.numbers import is_number
from cedant.files.tables import _limits
from cedant.files.tables.grid import as_text
from cedant.files.tables.source import Source

_TAIL_ROWS = 20
_TOTAL_WORDS = ("total", "totaal", "sum", "gesamt", "gesamtsumme", "somme")
_TOTAL = rf"(?:grand|sub)?[ -]?(?:{'|'.join(_TOTAL_WORDS)})(?:s|e|a|me)?"
_BARE_LABEL = re.compile(rf"\W*{_TOTAL}\W*", re.IGNORECASE)
_LABEL = re.compile(rf"\W*{_TOTAL}(?:[\s:(].*)?\W*|.*\b(?:sub)?totals?\W*", re.IGNORECASE)
_AVERAGE = re.compile(r"\W*(?:averages?|avg|mean)\W*", re.IGNORECASE)
_BEYOND_CHANCE = 8

# Is a column's last cell the sum of the others? None for a column of names or ids.
SumTest = Callable[[int], bool | None]


@dataclass
class Body:
    """The rows that are not blank, with the row numbers the user sees."""

    rows: NDArray[np.int32]
    filled: NDArray[np.int16]  # cells in use in each row, wanted or not
    columns: dict[int, NDArray[Any]]
    tail: list[list[str]]  # those cells, for the last rows
    labelled: list[int]  # rows that begin like a subtotal

    def drop_first(self) -> None:
        self.rows, self.filled = self.rows[1:], self.filled[1:]
        self.columns = {place: cells[1:] for place, cells in self.columns.items()}
        del self.tail[: -len(self.rows)]

    def drop_last(self, count: int) -> None:
        end = len(self.rows) - count
        self.rows, self.filled = self.rows[:end], self.filled[:end]
        self.columns = {place: cells[:end] for place, cells in self.columns.items()}
        del self.tail[len(self.tail) - count :]


def gather(
    chunks: Iterable[pd.DataFrame], places: Collection[int], keys: Collection[int], source: Source
) -> Body:
    """Keep the columns at `places`, and enough of the others to recognise totals and notes.

    Those among `keys` are kept as hashes, with 0 for a blank, at a tenth of the memory.
    """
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
        _limits.check(source.place, rows[-1][-1], _limits.ROWS, "rows")
        for place in places:
            pieces[place].append(_hashes(chunk[place]) if place in keys else _cells(chunk[place]))
        tail = (tail + _last_rows(chunk))[-_TAIL_ROWS:]
        labelled += _labelled(chunk, (filled < filled.max()) | (filled <= 2))
    if not rows:
        raise InputError(f"{source.place} has no rows under its header.")
    columns = {place: np.concatenate(pieces.pop(place)) for place in places}
    return Body(np.concatenate(rows), np.concatenate(counts), columns, tail, labelled)


def drop_footnotes(body: Body, source: Source) -> None:
    """Drop closing remarks: text set apart by a blank or total row, or a lone sentence."""
    count = 0
    for back in range(1, len(body.tail)):
        cells, above = body.tail[-back], body.tail[-back - 1]
        first = cells[0] if cells else ""
        lone, sentence = len(cells) <= 1, len(first.split()) > 2 or ": " in first
        if is_number(first) or not (lone or (sentence and not any(map(is_number, cells)))):
            break
        after_total = any(map(_BARE_LABEL.fullmatch, above))
        apart = after_total or body.rows[-back] - body.rows[-back - 1] > 1
        if apart or (lone and sentence and (body.filled[0] > 1 or ": " in first)):
            count = back
    source.note_rows(count, "Text below the table was skipped")
    body.drop_last(count)


def drop_total(
    body: Body, stated: bool | None, adds_up: SumTest, amounts: Collection[int], source: Source
) -> None:
    """Drop a closing total row. Refuse subtotals, and a last row that may be some other summary."""
    if stated is False:
        return
    last = body.rows[-1]
    if len(body.rows) > 1:
        _drop_closing_total(body, stated, adds_up, source)
    if body.rows[-1] == last and _may_be_summary(body, filter(adds_up, amounts)):
        raise InputError(
            f"{source.place}, row {last}: this looks like a summary of the rows above. "
            "Set `total_row` to true if it is one, or false if it is data."
        )
    if body.labelled and body.labelled[0] <= body.rows[-1]:
        raise InputError(
            f"{source.place}, row {body.labelled[0]}: this looks like a total among the data. "
            "Delete such rows, or set `total_row: false` if they are data."
        )


def _may_be_summary(body: Body, summed: Iterable[int]) -> bool:
    """Tell whether the last row is an average, or has a sum beside figures that are not sums."""
    # Ten lives of 100,000 and one of a million is a fair list, so equal amounts prove nothing.
    varied = (len(pd.unique(body.columns[place][:-1])) >= _BEYOND_CHANCE for place in summed)
    return any(map(_AVERAGE.fullmatch, body.tail[-1][:1])) or any(varied)


def _drop_closing_total(body: Body, stated: bool | None, adds_up: SumTest, source: Source) -> None:
    row, cells, above = body.rows[-1], body.tail[-1], body.filled[:-1]
    sparse = body.filled[-1] < above.min()
    labelled = any(map(_LABEL.fullmatch, cells))
    bare = any(map(_BARE_LABEL.fullmatch, cells if sparse else cells[:1]))
    # A zero is no figure: it is what a formula shows until the workbook is recalculated.
    used = [place for place, column in body.columns.items() if as_text(column[-1]) not in ("", "0")]
    sums = list(map(adds_up, used))
    # With no label, every figure must be a sum, and of too many rows for that to be chance.
    enough = len(above) >= (3 if sparse and None not in sums else 5)
    if not (stated or labelled or (enough and any(sums) and False not in sums)):
        return
    if any(sums):
        check = " It agrees with the sum of the rows above."
    elif stated or (bare and (sparse or len(cells) <= 2)):
        has_figure = any(is_number(cell) and cell != "0" for cell in cells)
        check = " It does NOT agree with the sum of the rows above." if has_figure else ""
        if has_figure:
            source.warnings.append(
                f"{source.place}: the total in row {row} is not the sum of the rows above. "
                "Check that no rows are missing."
            )
    elif bare or sparse:
        raise InputError(
            f"{source.place}, row {row}: this is labelled as a total, but is not the sum of the "
            "rows above. Set `total_row` to true if it is a total, or false if it is data."
        )
    else:
        return  # data that happens to say "Total loss"
    source.notes.append(f"Row {row} is a total and was not counted.{check}")
    body.drop_last(1)


def _last_rows(chunk: pd.DataFrame) -> list[list[str]]:
    return [
        list(filter(None, map(as_text, row))) for row in chunk.tail(_TAIL_ROWS).to_numpy(object)
    ]


def _cells(column: pd.Series) -> NDArray[Any]:
    """Copy a column out of its chunk. pandas takes TRUE for a boolean, which would pass for 1."""
    return (column.astype(str) if column.dtype == bool else column).to_numpy(copy=True)


def _hashes(column: pd.Series) -> NDArray[np.int64]:
    if column.dtype == np.int64:  # which are their own hashes
        return _cells(column)
    return np.fromiter(map(hash, column.to_numpy(object, na_value=0)), np.int64, len(column))


def _labelled(chunk: pd.DataFrame, sparse: NDArray[np.bool_]) -> list[int]:
    """Return the rows that begin with "Total", or if `sparse` with the like of "Motor total"."""
    found: list[int] = []
    undecided = np.ones(len(chunk), bool)
    for _, column in chunk.items():
        leads = undecided & column.notna().to_numpy()
        if not pd.api.types.is_numeric_dtype(column):
            texts = list(map(str, column.to_numpy(object)[leads]))
            joined = "".join(texts).casefold()  # one search spares a match for each cell
            if any(word in joined for word in _TOTAL_WORDS):
                rows = zip(chunk.index[leads], texts, sparse[leads], strict=True)
                found += [
                    r for r, text, few in rows if (_LABEL if few else _BARE_LABEL).fullmatch(text)
                ]
        undecided &= ~leads
        if not undecided.any():
            break
    return sorted(found)
