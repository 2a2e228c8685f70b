"""The one table reader: any file in, checked columns out."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, repeat
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.cells.dates import day_comes_first, parse_date
from cedant.files.cells.names import folded
from cedant.files.cells.numbers import (
    currencies,
    decimal_mark,
    is_number,
    parse_number,
    reads_two_ways,
)
from cedant.files.tables._body import drop_footnotes, drop_total, gather
from cedant.files.tables._header import Header, check_header, no_column
from cedant.files.tables._units import units_row
from cedant.files.tables.fields import Field
from cedant.files.tables.grid import as_text, quoted
from cedant.files.tables.open import open_table
from cedant.files.tables.options import FileOptions
from cedant.files.tables.source import Source

Mask = NDArray[np.bool_]
_TEXT_TYPES = {"text": "category", "id": "object", "date": "object"}
_ERRORS = {"#N/A", "#NV", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#ERROR"}


class Labels(NamedTuple):
    """A text column held cheaply: row i reads `names[codes[i]]`."""

    codes: NDArray[np.intp]
    names: NDArray[np.object_]

    def where(self, test: Callable[[str], Any]) -> Mask:
        """Return the rows whose text passes `test`."""
        return np.array([bool(test(name)) for name in self.names])[self.codes]


def read_table(path: str | Path, fields: Sequence[Field], options: FileOptions) -> "Table":
    """Read the columns for `fields` from a text file or a workbook."""
    header, source = open_table(Path(path), fields, options)
    return Table(header, fields, options, source)


class Table:
    """The data rows of a file, by field. Each column that is asked for is recorded in `source`."""

    def __init__(
        self, header: Header, fields: Sequence[Field], options: FileOptions, source: Source
    ) -> None:
        check_header(header, fields, options.columns or {}, source)
        self.source = source
        self._header = header
        self._parsed: dict[int, Floats] = {}
        self._fields = {field.name: field for field in fields}
        found = [(f, header.places[f.name][0]) for f in fields if self.has_one(f.name)]
        self._numeric = [place for field, place in found if field.numeric]
        self._dated = [place for field, place in found if field.kind == "date"]
        self._decimal = options.decimal or decimal_mark(chain(*map(header.sample, self._numeric)))
        text = {place: _TEXT_TYPES[f.kind] for f, place in found if f.kind in _TEXT_TYPES}
        keys = {place for field, place in found if field.kind == "key"}
        keys -= {*text, *self._numeric}  # `columns` may give one header for two fields
        chunks = header.grid.chunks(header.index, text=text, decimal=self._decimal)
        self._body = body = gather(chunks, {place for _, place in found}, keys, source)

        titles = sum(any(map(as_text, row)) for row in header.grid.head[: header.index])
        source.note_rows(titles, "Text above the header was skipped")
        self._units = units_row(header, {place: field.kind for field, place in found})
        if self._units and len(body.rows) > 1:
            source.notes.append(f"Row {body.rows[0]} holds units. They do not scale any amount.")
            body.drop_first()
        drop_footnotes(body, source)
        amounts = [place for field, place in found if field.kind == "amount"]
        drop_total(body, options.total_row, self._adds_up, amounts, source)
        self._check_short_rows()
        source.rows = len(body.rows)
        blank = int(body.rows[-1] - body.rows[0]) + 1 - source.rows
        source.note_rows(blank, "Blank rows among the data were skipped")

    def has(self, field: str) -> bool:
        """Tell whether the file has a column for the field."""
        return field in self._header.places

    def has_one(self, field: str) -> bool:
        """Tell whether it has exactly one. Asking for a field that has two is refused."""
        return len(self._header.places.get(field, ())) == 1

    def header(self, field: str) -> str:
        """Return the header of the field's column."""
        return self._header.names[self._place(field)]

    def unit(self, field: str) -> str:
        """Return the field's cell in a row of units under the header, or "" if there is none."""
        return dict(enumerate(self._units)).get(self._place(field), "")

    def take_plus(self, field: str) -> Mask:
        """Return the rows written like 110+, which `numbers` will then read without the sign."""
        rows = self._where_text(field, lambda text: text.rstrip().endswith("+"))
        cells = self.cells(field)
        cells[rows] = [cell.rstrip()[:-1] for cell in cells[rows]]
        self._parsed.pop(self._place(field), None)
        return rows

    def numbers(
        self, field: str, *, blank: float | None = None, negative: bool = False, whole: bool = False
    ) -> Floats:
        """Return finite numbers. Blank cells are refused unless `blank` gives their value."""
        cells = self.cells(field)
        values = self._parse(self._place(field))
        self._refuse_unclear_marks(field)
        is_amount = self._fields[field].kind == "amount"
        bad = ~np.isfinite(values)
        if blank is not None and bad.any():
            empty = pd.isna(cells) | self._where_text(field, lambda text: text.strip() in ("", "-"))
            values[empty], bad = blank, bad & ~empty
            meaning = "unknown" if np.isnan(blank) else f"{blank:g}"
            self.source.note_rows(empty.sum(), f"A blank {field} was read as {meaning}")
        if bad.any():
            problem = "is not an amount" if is_amount else "is not a number"
            if isinstance(first := cells[bad.argmax()], str) and self._decimal and is_number(first):
                problem += f' when the decimal mark (`decimal`) is "{self._decimal}"'
            self.refuse(field, bad, problem)
        if not negative:
            self.refuse(field, values < 0, "is negative")
        if whole:
            self.refuse(field, values != np.floor(values), "is not a whole number")
        if is_amount:
            self.refuse(field, np.abs(values) > 1e30, "is too large to be an amount")
            self.refuse(field, self.has_unit(field), "is a percentage, not an amount")
            self.source.totals[field] = float(values.sum())
            if cells.dtype == object and len(signs := currencies(cells)) > 1:
                self._warn_of_mixture(self.header(field), signs)
        return values

    def has_unit(self, field: str) -> Mask:
        """Return the rows written with % or ‰, which `numbers` has turned into fractions."""
        return self._where_text(field, lambda text: "%" in text or "‰" in text)

    def shown_as_percentage(self, field: str) -> Mask:
        """Return the rows whose cell in a workbook holds a number like 0.0015, and shows 0.15%."""
        shown = np.isin(self._body.rows, self._header.grid.percentage_rows(self._place(field)))
        return shown & ~self._where_text(field, lambda text: True)

    def ids(self, field: str) -> Labels:
        """Return trimmed text, in which 007 is not 7. A blank cell has the name ""."""
        codes, distinct = pd.factorize(self.cells(field))
        if (blank := codes < 0).any():
            codes[blank], distinct = len(distinct), np.append(distinct.astype(object), "")
        try:  # several times quicker on millions of ids
            names = np.fromiter(map(str.strip, distinct), object, len(distinct))
        except TypeError:
            names = np.fromiter(map(as_text, distinct), object, len(distinct))
        if (names != distinct).any():  # trimming may have made two names one
            merged, names = pd.factorize(names)
            codes = merged[codes]
        errors = pd.Series(names, dtype=object).isin(_ERRORS).to_numpy()
        self.refuse(field, errors[codes], "is a formula's error")
        return Labels(codes, names)

    def labels(self, field: str) -> Labels:
        """Return names like `ids`, but ignoring case and spacing. The first spelling is kept."""
        codes, names = self.ids(field)
        keys = list(map(folded, names))
        merged = pd.factorize(np.array(keys, object))[0]
        first = np.unique(merged, return_index=True)[1]
        respelt = ~np.isin(np.arange(len(names)), first)
        self.source.note_rows(
            respelt[codes].sum(), f"Differences of case or spacing in {field} were ignored"
        )
        return Labels(merged[codes], names[first])

    def text(self, field: str) -> NDArray[np.object_]:
        """Return each row's name under the rules of `labels`, with "" for a blank cell."""
        codes, names = self.labels(field)
        return names[codes]

    def repeats(self, field: str) -> int:
        """Return how many rows repeat an earlier row's value. Blanks do not count."""
        if self._fields[field].kind == "key" and (hashes := self.cells(field)).dtype == np.int64:
            values = np.sort(hashes[hashes != 0])
        else:
            codes, names = self.ids(field)
            values = np.sort(codes[(names != "")[codes]])
        return int(np.count_nonzero(values[1:] == values[:-1]))

    def dates(self, field: str, *, day_first: bool | None = None) -> NDArray[np.datetime64]:
        """Return days. Unless `day_first` is given, the column itself must show the order."""
        cells = self.cells(field)
        if day_first is None:
            day_first = day_comes_first(pd.unique(cells))
        days = _each(cells, lambda cell: parse_date(cell, bool(day_first)), "M8[D]")
        order = {True: " with the day first", False: " with the month first", None: ""}[day_first]
        self.refuse(field, np.isnat(days), f"is not a date{order}")
        if day_first is None:
            self.refuse(
                field,
                days != _each(cells, lambda cell: parse_date(cell, True), "M8[D]"),
                "could have the day or the month first",
                "Set `day_first` to true or false.",
            )
        else:
            self.source.notes.append(f"Dates were read{order}.")
        return days

    def cells(self, field: str) -> NDArray[Any]:
        """Return the column unchecked: numbers, or objects with NaN for a blank."""
        self.source.columns[field] = self.header(field)
        return self._body.columns[self._place(field)]

    def refuse(self, field: str, bad: Mask, problem: str, remedy: str = "") -> None:
        """If any row is `bad`, raise an error that reads: where, the value, `problem`, `remedy`."""
        if not bad.any():
            return
        first, *others = self._body.rows[np.flatnonzero(bad)[:6]]
        cell = self.cells(field)[bad.argmax()]
        what = f"{quoted(cell)} {problem}"
        if not as_text(cell):
            what = "the cell is blank"
        if more := np.count_nonzero(bad) - 1:
            listed = ", ".join(map(str, others)) + (", …" if more > len(others) else "")
            what += f" ({more:,} more {'row' if more == 1 else 'rows'}: {listed})"
        where = f"{self.source.place}, row {first}, column {quoted(self.header(field))}"
        raise InputError(f"{where}: {what}. {remedy}".rstrip())

    def missing(self, field: str, otherwise: str = "") -> InputError:
        """Return the error for a field that the file lacks. `otherwise` offers another way."""
        return no_column(self._header, field, self.source, otherwise)

    def note_unused(self, *uniform: Field) -> None:
        """Record the columns that nobody asked for, so that the user can see none was missed.

        Warn if the first rows differ in one of them that should be `uniform`.
        """
        used = self.source.columns.values()
        if unused := self._header.listing(without=used):
            self.source.notes.append(f"Columns not used: {unused}.")
        for place, name in enumerate(self._header.names):
            if name not in used and any(field.strength(name) for field in uniform):
                entries = {folded(as_text(cell)): cell for cell in self._header.sample(place)}
                if len(entries) > 1:
                    self._warn_of_mixture(name, list(entries.values()))

    def _warn_of_mixture(self, header: str, entries: Sequence[Any]) -> None:
        self.source.warnings.append(
            f"{self.source.place}, column {quoted(header)}: there are rows with "
            f"{quoted(entries[0])} and with {quoted(entries[1])}. All were counted alike, so "
            "check that they belong together."
        )

    def _place(self, field: str) -> int:
        if not self.has(field):
            raise self.missing(field)
        first, *rivals = self._header.places[field]
        if rivals:
            names = [quoted(self._header.names[place]) for place in (first, *rivals)]
            rename = "Rename one, or choose" if len(set(names)) < len(names) else "Choose"
            raise InputError(
                f"{self.source.place}: {field} could be in column {' or '.join(names)}. "
                f"{rename} with `columns: {{{field}: {names[0]}}}`."
            )
        return first

    def _parse(self, place: int) -> Floats:
        """Return a column's values, with NaN where a cell has none."""
        cells = self._body.columns[place]
        if cells.dtype != object:
            return cells.astype(float)
        if place not in self._parsed:
            columns = (self._body.columns[each] for each in self._numeric)
            self._decimal = self._decimal or decimal_mark(
                chain(*(c for c in columns if c.dtype == object))
            )
            parse = partial(parse_number, decimal=self._decimal or ".")
            self._parsed[place] = _written(cells, cells.copy(), parse).astype(float)
        return self._parsed[place][: len(cells)].copy()  # a total row may have gone since

    def _refuse_unclear_marks(self, field: str) -> None:
        if self._decimal is None:
            # Between commas, a bare 1.234 has a decimal point.
            marks = "," if self._header.grid.delimiter == "," else ",."
            self.refuse(
                field,
                self._where_text(field, partial(reads_two_ways, marks=marks)),
                "could have a decimal mark or a thousands separator",
                'Set `decimal` to "." or ",", whichever is the decimal mark.',
            )

    def _where_text(self, field: str, test: Callable[[str], bool]) -> Mask:
        cells = self.cells(field)
        return _written(cells, np.zeros(len(cells), bool), test)

    def _check_short_rows(self) -> None:
        """Some programs leave off a row's last blanks. A lost cell looks the same, and shifts."""
        header, rows = self._header, self._body.rows
        short = rows[np.isin(rows, np.array(header.grid.short_rows, int))]
        if 0 < len(short) < len(rows) / 2 and header.is_numeric(len(header.names) - 1):
            raise InputError(
                f"{self.source.place}, row {short[0]}: there are fewer cells than headers, so "
                f"{quoted(header.names[-1])} or a column before it is missing. Fill it, or mark it "
                f"as blank with {header.grid.delimiter!r}."
            )
        self.source.note_rows(len(short), "Cells missing from the end of a row were read as blank")

    def _adds_up(self, place: int) -> bool | None:
        """Tell whether the column's last value is the sum of the others, give or take rounding."""
        if place not in self._numeric:
            return False if place in self._dated else None
        values = self._parse(place)
        total = values[:-1].sum(where=np.isfinite(values[:-1]))
        rounding = 0.5 if abs(total) > 1000 else min(0.005, abs(total) / 100)
        return bool(total and abs(values[-1] - total) <= max(rounding, 1e-6 * abs(total)))


def _written(cells: NDArray[Any], out: NDArray[Any], convert: Callable[[str], Any]) -> NDArray[Any]:
    """Fill `out` with `convert` of each cell that is not a number or a blank already."""
    if cells.dtype == object:
        written = ~np.fromiter(map(isinstance, cells, repeat(float)), bool, len(cells))
        texts = np.fromiter(map(str, cells[written]), object)
        out[written] = _each(texts, convert, out.dtype)
    return out


def _each(cells: NDArray[Any], convert: Callable[[Any], Any], dtype: Any) -> NDArray[Any]:
    """Convert every cell, working out each distinct one only once."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    return np.array([convert(cell) for cell in distinct], dtype)[codes]
