"""The rows under the header, by the position of each column."""

import re
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.cells import columns
from cedant.files.cells.columns import Column, Mask, filled, is_bytes
from cedant.files.cells.numbers import decimal_mark, parse_number
from cedant.files.cells.text import UNSAVED, as_text
from cedant.files.tables import _limits
from cedant.files.tables._delimited import too_many_cells
from cedant.files.tables._header import Header

_TAIL_ROWS = 20  # the most remarks that may follow a table. Any more are refused as data
_TOTAL_WORDS = ("total", "totaal", "sum", "gesamt", "gesamtsumme", "somme")
_TOTAL = rf"(?:grand|sub)?[ -]?(?:{'|'.join(_TOTAL_WORDS)})(?:s|e|a|me)?"
BARE_TOTAL = re.compile(rf"\W*{_TOTAL}\W*", re.IGNORECASE)  # Grand total
ANY_TOTAL = re.compile(  # that, or Total for 2019, or Motor total
    rf"\W*{_TOTAL}(?:[\s:(].*)?\W*|.*\b(?:sub)?totals?\W*", re.IGNORECASE
)


class Body:
    """The wanted columns of the rows that are not blank, and enough of the rest to know a total.

    Attributes
    ----------
    kinds, columns
        The kind of field in each wanted column, and its cells.
    decimal
        The file's decimal mark, or None while nothing has shown it.
    rows, filled
        Each row's number as the user sees it, and how many of its cells are in use, wanted or not.
    tail
        The text of those cells, for the last rows.
    subtotals
        The rows that begin like a total.
    """

    rows: NDArray[np.int32]
    filled: NDArray[np.int16]
    columns: dict[int, Column]

    def __init__(
        self, header: Header, kinds: Mapping[int, str], decimal: str | None, file: str
    ) -> None:
        self.kinds, self.numeric = kinds, [i for i in kinds if kinds[i] in ("amount", "number")]
        self.decimal = decimal or decimal_mark(chain(*map(header.sample, self.numeric)))
        self.tail: list[list[str]] = []
        self.subtotals: list[int] = []
        self._parsed: dict[int, Floats] = {}
        self._gather(header, file)
        written = (self.columns[i] for i in self.numeric if self.columns[i].dtype == object)
        self.decimal = self.decimal or decimal_mark(chain(*written))

    def numbers(self, place: int) -> Floats:
        """Return a column's values, with NaN where a cell has none. Copy them to change them."""
        cells = self.columns[place]
        if cells.dtype.kind in "iuf":
            return cells.astype(float, copy=False)
        if place not in self._parsed:
            cells = columns.decoded(cells)
            parse = partial(parse_number, decimal=self.decimal or ".")
            self._parsed[place] = columns.convert_text(cells, cells.copy(), parse).astype(float)
        return self._parsed[place]

    def trim(self, *, top: int = 0, bottom: int = 0) -> None:
        """Drop some rows from either end."""
        kept = slice(top, len(self.rows) - bottom)
        self.rows, self.filled = self.rows[kept], self.filled[kept]
        self.columns = {place: cells[kept] for place, cells in self.columns.items()}
        self._parsed = {place: values[kept] for place, values in self._parsed.items()}
        self.tail = self.tail[: len(self.tail) - bottom][-len(self.rows) :]

    def fill_down(self, merged: Iterable[tuple[int, range]]) -> dict[int, list[int]]:
        """Give a `merged` cell's value to each of its rows. Return each column's rows under one."""
        under: dict[int, list[int]] = {place: [] for place in self.kinds}
        for place, rows in merged:
            top, end = np.searchsorted(self.rows, np.array([rows.start, rows.stop], np.int32))
            if place in self.kinds and end > top + 1 and self.rows[top] == rows.start:
                under[place] += self.rows[top + 1 : end].tolist()
                if self.kinds[place] != "amount":  # which would then be counted twice
                    self.columns[place][top:end] = self.columns[place][top]
                    self._parsed.pop(place, None)
        return under

    def _gather(self, header: Header, file: str) -> None:
        numbers, counts = [], []
        pieces: dict[int, list[Column]] = {place: [] for place in self.kinds}
        for rows, cells in header.grid.chunks(header.index, self.kinds, self.decimal):
            is_filled = np.array([filled(each) for each in cells])
            if (spills := is_filled[len(header.names) :].any(axis=0)).any():
                raise too_many_cells(file, rows[spills.argmax()], header.grid.delimiter)
            count = is_filled.sum(axis=0, dtype=np.int16)
            if not (in_use := count > 0).all():
                rows, count, cells = rows[in_use], count[in_use], [each[in_use] for each in cells]
            if not len(rows):
                continue
            _limits.check(file, rows[-1], _limits.ROWS, "rows")
            numbers.append(rows)
            counts.append(count)
            for place in self.kinds:
                cells[place] = columns.trimmed(cells[place])
                pieces[place].append(cells[place])
            self.tail = (self.tail + _last_rows(cells))[-_TAIL_ROWS:]
            sparse = (count < count.max()) | (count <= 2)
            self.subtotals += rows[_like_totals(cells, sparse)].tolist()
        if not numbers:
            raise InputError(f"{file} has no rows under its header.")
        self.columns = {place: columns.joined(pieces.pop(place)) for place in self.kinds}
        self.rows, self.filled = np.concatenate(numbers), np.concatenate(counts)


def _last_rows(chunk: list[Column]) -> list[list[str]]:
    rows = zip(*(map(as_text, cells[-_TAIL_ROWS:].tolist()) for cells in chunk), strict=True)
    return [[cell for cell in row if cell not in ("", UNSAVED)] for row in rows]


def _like_totals(chunk: list[Column], sparse: Mask) -> Mask:
    """Return the rows that begin with "Total", or if `sparse` with the like of "Motor total"."""
    found, undecided = np.zeros(len(sparse), bool), np.ones(len(sparse), bool)
    for cells in chunk:
        leads = undecided & filled(cells)
        if _mentions_a_total(cells[leads]):
            texts = columns.labelled(cells[leads])
            bare, loose = texts.where(BARE_TOTAL.fullmatch), texts.where(ANY_TOTAL.fullmatch)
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
