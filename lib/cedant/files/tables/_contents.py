"""A file's data rows, by the position of each column: gathered, pruned and read as numbers."""

from collections.abc import Mapping
from functools import partial
from itertools import chain

import numpy as np

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.cells.columns import convert_text, decoded
from cedant.files.cells.numbers import decimal_mark, parse_number
from cedant.files.cells.text import as_text
from cedant.files.tables._body import drop_footnotes, drop_total, gather
from cedant.files.tables._header import Header
from cedant.files.tables._units import units_row
from cedant.files.tables.grid import quoted
from cedant.files.tables.options import FileOptions
from cedant.files.tables.source import Source


class Contents:
    """Every row under the header that is not a blank, a row of units, a remark or a total.

    `kinds` has the kind of field in each column to keep. `decimal` is the file's decimal mark,
    or None while nothing has shown it.
    """

    def __init__(
        self, header: Header, kinds: Mapping[int, str], options: FileOptions, source: Source
    ) -> None:
        self._kinds = kinds
        self._numeric = self.places("amount", "number")
        self._parsed: dict[int, Floats] = {}
        self.decimal = options.decimal or decimal_mark(chain(*map(header.sample, self._numeric)))
        chunks = header.grid.chunks(header.index, kinds, self.decimal)
        self.body = body = gather(chunks, kinds, source)

        titles = sum(any(map(as_text, row)) for row in header.above)
        source.note_rows(titles, "Text above the header was skipped")
        self.units = units_row(header, kinds)
        if self.units and len(body.rows) > 1:
            source.notes.append(f"Row {body.rows[0]} holds units.")
            body.drop_first()
        drop_footnotes(body, source)
        drop_total(body, options.total_row, self._adds_up, self.places("amount"), source)
        self._check_short_rows(header, source)
        blank = int(body.rows[-1] - body.rows[0]) + 1 - len(body.rows)
        source.note_rows(blank, "Blank rows among the data were skipped")
        merged = [rows for place, rows in header.grid.details.merged if place in kinds]
        shared = {row for rows in merged if rows[0] >= body.rows[0] for row in rows[1:]}
        source.note_rows(len(shared), "A merged cell, unless an amount, serves each of its rows")

    def places(self, *kinds: str) -> list[int]:
        """Return the columns that hold fields of these kinds."""
        return [place for place, kind in self._kinds.items() if kind in kinds]

    def numbers(self, place: int) -> Floats:
        """Return a column's values, with NaN where a cell has none. Copy them to change them."""
        cells = self.body.columns[place]
        if cells.dtype.kind in "iuf":
            return cells.astype(float, copy=False)
        if place not in self._parsed:
            numeric = (self.body.columns[each] for each in self._numeric)
            written = chain(*(each for each in numeric if each.dtype == object))
            self.decimal = self.decimal or decimal_mark(written)
            cells, parse = decoded(cells), partial(parse_number, decimal=self.decimal or ".")
            self._parsed[place] = convert_text(cells, cells.copy(), parse).astype(float)
        return self._parsed[place][: len(cells)]  # a total row may have gone since

    def _adds_up(self, place: int) -> bool | None:
        """Tell whether the column's last value is the sum of the others, give or take rounding."""
        if place not in self._numeric:
            return False if self._kinds[place] == "date" else None
        values = self.numbers(place)
        total = values[:-1].sum(where=np.isfinite(values[:-1]))
        # A total is typed to the unit if it is large, and else to the cent or to two figures.
        rounding = 0.5 if abs(total) > 1000 else min(0.005, abs(total) / 100)
        return bool(total and abs(values[-1] - total) <= max(rounding, 1e-6 * abs(total)))

    def _check_short_rows(self, header: Header, source: Source) -> None:
        """Some programs leave off a row's last blanks. A lost cell looks the same, and shifts."""
        rows = self.body.rows
        short = rows[np.isin(rows, np.array(header.grid.details.short_rows, int))]
        if 0 < len(short) < len(rows) / 2 and header.is_numeric(len(header.names) - 1):
            raise InputError(
                f"{source.place}, row {short[0]}: there are fewer cells than headers, so "
                f"{quoted(header.names[-1])} or a column before it is missing. Fill it, or mark it "
                f"as blank with {header.grid.delimiter!r}."
            )
        source.note_rows(len(short), "Cells missing from the end of a row were read as blank")
