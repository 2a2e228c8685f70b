"""The rows under the header: gathering the wanted columns, and telling data from the rest."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.core import InputError
from cedant.files.cells.columns import Column, Mask, filled, is_bytes, joined, labelled, trimmed
from cedant.files.cells.numbers import is_number
from cedant.files.cells.text import UNSAVED, as_text
from cedant.files.tables import _limits
from cedant.files.tables.grid import Chunk
from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.source import Source

_TAIL_ROWS = 20  # the most remarks that may follow a table
_TOTAL_WORDS = ("total", "totaal", "sum", "gesamt", "gesamtsumme", "somme")
_TOTAL = rf"(?:grand|sub)?[ -]?(?:{'|'.join(_TOTAL_WORDS)})(?:s|e|a|me)?"
_BARE_LABEL = re.compile(rf"\W*{_TOTAL}\W*", re.IGNORECASE)
_LABEL = re.compile(rf"\W*{_TOTAL}(?:[\s:(].*)?\W*|.*\b(?:sub)?totals?\W*", re.IGNORECASE)
_AVERAGE = re.compile(r"\W*(?:averages?|avg|mean)\W*", re.IGNORECASE)
_BEYOND_CHANCE = 8  # different amounts, whose sum is unlikely to be the next one too

# Is a column's last cell the sum of the others? None for a column of names or ids.
SumTest = Callable[[int], bool | None]


@dataclass
class Body:
    """The rows that are not blank, with the row numbers the user sees."""

    rows: NDArray[np.int32]
    filled: NDArray[np.int16]  # cells in use in each row, wanted or not
    columns: dict[int, Column]
    tail: list[list[str]]  # those cells, for the last rows
    subtotals: list[int]  # rows that begin like one

    def drop_first(self) -> None:
        """Drop the first row."""
        self.rows, self.filled = self.rows[1:], self.filled[1:]
        self.columns = {place: cells[1:] for place, cells in self.columns.items()}
        del self.tail[: -len(self.rows)]

    def drop_last(self, count: int) -> None:
        """Drop the last `count` rows."""
        end = len(self.rows) - count
        self.rows, self.filled = self.rows[:end], self.filled[:end]
        self.columns = {place: cells[:end] for place, cells in self.columns.items()}
        del self.tail[len(self.tail) - count :]


def gather(chunks: Iterable[Chunk], places: Collection[int], source: Source) -> Body:
    """Keep the columns at `places`, and enough of the others to recognise totals and notes."""
    numbers, counts, subtotals = [], [], []
    tail: list[list[str]] = []
    pieces: dict[int, list[Column]] = {place: [] for place in places}
    for rows, columns in chunks:
        count = np.add.reduce([filled(cells) for cells in columns], dtype=np.int16)
        if not (in_use := count > 0).all():
            rows, count, columns = rows[in_use], count[in_use], [each[in_use] for each in columns]
        if not len(rows):
            continue
        numbers.append(rows)
        counts.append(count)
        _limits.check(source.place, rows[-1], _limits.ROWS, "rows")
        for place in places:
            cells = columns[place]
            columns[place] = trimmed(cells) if is_bytes(cells) else cells.copy()
            pieces[place].append(columns[place])
        tail = (tail + _last_rows(columns))[-_TAIL_ROWS:]
        subtotals += rows[_like_totals(columns, (count < count.max()) | (count <= 2))].tolist()
    if not numbers:
        raise InputError(f"{source.place} has no rows under its header.")
    whole = {place: joined(pieces.pop(place)) for place in places}
    return Body(np.concatenate(numbers), np.concatenate(counts), whole, tail, subtotals)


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
        raise _unclear_total(
            f"{source.place}, row {last}: this looks like a summary of the rows above. "
            "Set `total_row` to true if it is one, or false if it is data.",
            source,
        )
    if body.subtotals and body.subtotals[0] <= body.rows[-1]:
        raise InputError(
            f"{source.place}, row {body.subtotals[0]}: this looks like a total among the data. "
            "Delete such rows, or set `total_row: false` if they are data."
        )


def _may_be_summary(body: Body, summed: Iterable[int]) -> bool:
    """Tell whether the last row is an average, or has a sum beside figures that are not sums."""
    # Ten lives of 100,000 and one of a million is a fair list, so equal amounts prove nothing.
    varied = (len(pd.unique(body.columns[place][:-1])) >= _BEYOND_CHANCE for place in summed)
    return any(map(_AVERAGE.fullmatch, body.tail[-1][:1])) or any(varied)


def _drop_closing_total(body: Body, stated: bool | None, adds_up: SumTest, source: Source) -> None:
    row, cells, above = body.rows[-1], body.tail[-1], body.filled[:-1]
    sparse = len(cells) < above.min()
    named = any(map(_LABEL.fullmatch, cells))
    bare = any(map(_BARE_LABEL.fullmatch, cells if sparse else cells[:1]))
    # A zero is no figure: it is what a formula shows until the workbook is recalculated.
    last = {place: as_text(column[-1]) for place, column in body.columns.items()}
    used = [place for place, cell in last.items() if cell not in ("", "0", UNSAVED)]
    if sparse and not cells:  # nothing but formulas that have no saved values
        stated = True
    sums = list(map(adds_up, used))
    # With no label, every figure must be a sum, and of too many rows for that to be chance.
    enough = len(above) >= (3 if sparse and None not in sums else 5)
    if not (stated or named or (enough and any(sums) and False not in sums)):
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
        raise _unclear_total(
            f"{source.place}, row {row}: this is labelled as a total, but is not the sum of the "
            "rows above. Set `total_row` to true if it is a total, or false if it is data.",
            source,
        )
    else:
        return  # data that happens to say "Total loss"
    source.notes.append(f"Row {row} is a total and was not counted.{check}")
    body.drop_last(1)


def _unclear_total(problem: str, source: Source) -> AmbiguityError:
    return AmbiguityError(problem, file=source.file, key=["total_row"], choices=[True, False])


def _last_rows(columns: list[Column]) -> list[list[str]]:
    rows = zip(*(map(as_text, cells[-_TAIL_ROWS:].tolist()) for cells in columns), strict=True)
    return [[cell for cell in row if cell not in ("", UNSAVED)] for row in rows]


def _like_totals(columns: list[Column], sparse: Mask) -> Mask:
    """Return the rows that begin with "Total", or if `sparse` with the like of "Motor total"."""
    found, undecided = np.zeros(len(sparse), bool), np.ones(len(sparse), bool)
    for cells in columns:
        leads = undecided & filled(cells)
        if _mentions_a_total(cells[leads]):
            texts = labelled(cells[leads])
            bare, loose = texts.where(_BARE_LABEL.fullmatch), texts.where(_LABEL.fullmatch)
            found[leads] = np.where(sparse[leads], loose, bare)
        undecided &= ~leads
        if not undecided.any():
            break
    return found


def _mentions_a_total(cells: Column) -> bool:
    """Search all the text at once, which spares a match for each cell."""
    if is_bytes(cells):
        text = cells.tobytes().translate(None, b"\x000123456789").decode(errors="ignore")
    else:
        text = "".join(map(str, cells)) if cells.dtype == object else ""
    return any(map(text.casefold().__contains__, _TOTAL_WORDS))
