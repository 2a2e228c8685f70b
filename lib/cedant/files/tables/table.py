"""The one table reader: any file in, checked columns out."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.cells import columns
from cedant.files.cells.columns import Codes, Column, Labels, Mask
from cedant.files.cells.dates import EXCEL_DAY_ZERO, Days, is_serial, means_never, parse_dates
from cedant.files.cells.ids import is_rounded, is_unknown, parse_ids
from cedant.files.cells.names import folded
from cedant.files.cells.numbers import currencies, is_number, reads_two_ways
from cedant.files.cells.text import UNSAVED, as_text, is_error
from cedant.files.tables import _selection, _warnings
from cedant.files.tables._body import Body
from cedant.files.tables._delimited import too_many_cells
from cedant.files.tables._header import Header, check_header, given_header, no_column, rival_columns
from cedant.files.tables._not_data import drop_all_but_data
from cedant.files.tables.fields import Field
from cedant.files.tables.grid import Cells, quoted
from cedant.files.tables.open import open_table
from cedant.files.tables.options import AmbiguityError, FileOptions
from cedant.files.tables.source import Source, counted

__all__ = ["Mask", "Table", "read_table", "table_at"]

_BLANKS = ("", "-", "NULL")
_LARGEST_AMOUNT = 1e30  # far above any money, and its tenth power is still a float


class _UnsavedError(InputError):
    """A formula has no saved value, which is a fault of the workbook and not of one column."""


def read_table(path: str | Path, fields: Sequence[Field], options: FileOptions) -> "Table":
    """Read the columns for `fields` from the text file or workbook at `path`, as `options` say."""
    header, source = open_table(Path(path), fields, options)
    return Table(header, fields, options, source)


def table_at(
    grid: Cells,
    names: Sequence[str],
    rows: range,
    fields: Sequence[Field],
    options: FileOptions,
    source: Source,
) -> "Table":
    """Make a table of a block of cells, under a header that the caller has worked out.

    Parameters
    ----------
    grid, source
        As `read_grids` gave them.
    names
        The header of each column from the first, with "" for one to ignore. In a text file, a cell
        beyond the last of them is refused.
    rows
        The block's positions in `grid.rows`.
    fields, options
        As for `read_table`.
    """
    for index in rows if grid.delimiter else ():
        if any(map(as_text, grid.rows[index][len(names) :])):
            raise too_many_cells(source.file, index + 1, grid.delimiter)
    block = replace(grid, rows=grid.rows[: rows.stop])
    header = given_header(block, rows.start - 1, names, fields, options.columns or {})
    return Table(header, fields, options, source)


class Table:
    """The data rows of a file, by field, less those that have been left out.

    Each column that is asked for is checked, and recorded in `source`.

    Parameters
    ----------
    header, source
        As `open_table` gave them.
    fields, options
        The columns that the reader may ask for, and the scenario's keys for the file.
    """

    def __init__(
        self, header: Header, fields: Sequence[Field], options: FileOptions, source: Source
    ) -> None:
        check_header(header, fields, options.columns or {}, source)
        self.source = source
        self._header, self._options = header, options
        self._fields = {field.name: field for field in fields}
        self._given_up: set[str] = set()
        self._conditions = _selection.conditions(header, options, source)
        # Where `columns` gives one header for two fields, it must be kept as text.
        found = sorted(header.places.items(), key=lambda each: not self._fields[each[0]].numeric)
        kinds = {condition.place: "text" for condition in self._conditions} | {
            place: self._fields[name].kind for name, places in found for place in places
        }
        self._body = Body(header, kinds, options.decimal, source.place)
        self._units = drop_all_but_data(self._body, header, options.total_row, source)
        source.headers, source.rows = list(filter(None, header.names)), len(self._body.rows)
        amounts = [f.name for f in fields if f.kind == "amount" and self.has_one(f.name)]
        self.reconcile(dict.fromkeys(amounts[:1], 1))
        source.note_rows(
            self._merged_rows(*kinds), "A merged cell, unless an amount, serves each of its rows"
        )
        if options.hidden_rows is None:
            _selection.warn_of_hidden(self.rows, header.grid.details.hidden_rows, source)

    def __len__(self) -> int:
        return len(self._body.rows if isinstance(self._kept, slice) else self._kept)

    # What the file has

    @property
    def rows(self) -> NDArray[np.int32]:
        """The number of each row, as the user sees it."""
        return self._body.rows[self._kept]

    @property
    def head(self) -> list[list[Any]]:
        """The first rows of the file as they were typed, from row 1."""
        return self._header.grid.head

    @property
    def header_row(self) -> int:
        """The number of the header's row."""
        return self._header.index + 1

    def has(self, field: str) -> bool:
        """Tell whether the file has a column for the field."""
        return field in self._header.places

    def has_one(self, field: str) -> bool:
        """Tell whether it has exactly one. Asking for a field that has two is refused."""
        return len(self._header.places.get(field, ())) == 1

    def named(self, field: str) -> bool:
        """Tell whether the scenario's `columns` names the field's column."""
        return bool((self._options.columns or {}).get(field))

    def headers(self, field: str) -> list[str]:
        """Return the header of each column that could hold the field."""
        return self._header.headers(field)

    def header(self, field: str) -> str:
        """Return the header of the field's column."""
        return self._header.names[self._place(field)]

    def unit(self, field: str) -> str:
        """Return the field's cell in a row of units under the header, or "" if there is none."""
        return dict(enumerate(self._units)).get(self._place(field), "")

    # Columns

    def cells(self, field: str) -> Column:
        """Return the field's column unchecked: numbers, or objects with NaN for a blank."""
        return columns.decoded(self._column(field))

    def peek(self, field: str) -> Labels:
        """Return the field's column as text, without recording it as used."""
        return columns.labelled(self._cells_at(self._place(field)))

    def numbers(
        self, field: str, *, blank: float | None = None, negative: bool = False, whole: bool = False
    ) -> Floats:
        """Return the field's column as finite numbers.

        Parameters
        ----------
        blank
            The value of a blank cell. By default one is refused.
        negative, whole
            Whether a number may be below zero, and whether it must be whole.
        """
        cells = self.cells(field)
        in_file = self._body.numbers(self._place(field))
        values = np.array(in_file[self._kept])
        self._refuse_unclear_marks(field)
        is_amount = self._fields[field].kind == "amount"
        bad = ~np.isfinite(values)
        if blank is not None and bad.any():
            empty = pd.isna(cells) | self._where_text(field, lambda text: text.strip() in _BLANKS)
            values[empty], bad = blank, bad & ~empty
            meaning = "unknown" if np.isnan(blank) else f"{blank:g}"
            self.source.note_rows(empty.sum(), f"A blank {field} was read as {meaning}")
        if bad.any():
            problem = "is not an amount" if is_amount else "is not a number"
            first, decimal = cells[bad.argmax()], self._body.decimal
            if isinstance(first, str) and decimal and is_number(first):
                problem += f' when the decimal mark (`decimal`) is "{decimal}"'
            self.refuse(field, bad, problem)
        if not negative:
            self.refuse(field, values < 0, "is negative")
        if whole:
            self.refuse(field, values != np.floor(values), "is not a whole number")
        if is_amount:
            self.refuse(field, np.abs(values) > _LARGEST_AMOUNT, "is too large to be an amount")
            self.refuse(field, self.has_unit(field), "is a percentage, not an amount")
            self.source.totals[field] = _total(in_file)
            if unit := self.unit(field).strip("-– "):
                self.source.notes.append(f"The unit {quoted(unit)} does not scale {field}.")
            if cells.dtype == object and len(signs := currencies(cells)) > 1:
                self.warn(
                    field,
                    f"there are rows with {quoted(signs[0])} and with {quoted(signs[1])}. All were "
                    "counted alike, so check that they belong together.",
                )
        return values

    def has_unit(self, field: str) -> Mask:
        """Return the rows written with % or ‰, which `numbers` has turned into fractions."""
        return self._where_text(field, lambda text: "%" in text or "‰" in text)

    def shown_as_percentage(self, field: str) -> Mask:
        """Return the rows whose cell in a workbook holds a number like 0.0015, and shows 0.15%."""
        shown = np.isin(self.rows, self._header.grid.details.percentage_rows(self._place(field)))
        return shown & ~self._where_text(field, lambda text: True)

    def labels(self, field: str, *, look_alikes: bool = False) -> Labels:
        """Return the field's names, whatever their case and spacing, each as it was first spelt.

        A blank cell has the name "". With `look_alikes`, two names that may be one get a warning.
        """
        exact = columns.labelled(self._column(field))
        self.refuse(field, exact.where(is_error), "is a formula's error")
        labels = exact.merged(folded)
        if len(labels.names) < len(exact.names):
            count = np.count_nonzero(~exact.where(set(labels.names).__contains__))
            self.source.note_rows(count, f"Differences of case or spacing in {field} were ignored")
        if look_alikes:
            # A spreadsheet that opens such a file takes 1.1 and 1.10 for one number.
            as_numbers = bool(self._header.grid.delimiter) and self._body.decimal == "."
            self.warn(field, _warnings.of_look_alikes(labels, field, as_numbers=as_numbers))
        return labels

    def text(self, field: str, *, look_alikes: bool = False) -> NDArray[np.object_]:
        """Return each row's name under the rules of `labels`."""
        codes, names = self.labels(field, look_alikes=look_alikes)
        return names[codes]

    def ids(self, field: str) -> Codes:
        """Return a code from 0 for each id, by which rows can be joined. 007 is not 7.

        A row whose id is blank, or the like of N/A, has a code to itself.
        """
        codes, odd = parse_ids(self._column(field))
        self.refuse(field, odd.where(is_error), "is a formula's error")
        self.refuse(
            field,
            odd.where(is_rounded),
            "is an id that a spreadsheet has rounded, so it may stand for several",
            "Export the ids again as text.",
        )
        unknown = odd.where(is_unknown)
        if not unknown.any():
            return codes
        self.source.note_rows(
            unknown.sum(),
            f"A row whose {field.replace('_', ' ')} is blank or the like of N/A stands alone",
        )
        return pd.factorize(np.where(unknown, -1 - np.arange(unknown.size), codes))[0]

    def repeats(self, field: str) -> int:
        """Return how many rows repeat an earlier row's id. One that is not known does not count."""
        codes, odd = parse_ids(self._column(field))
        known = codes[~odd.where(is_unknown)]
        return len(known) - int(np.count_nonzero(np.bincount(known)))

    def shares_id_with_left_out(self, field: str) -> Mask:
        """Return the rows whose id is also that of a row which has been left out."""
        if isinstance(self._kept, slice):
            return np.zeros(len(self), bool)
        codes = columns.distinct(self._body.columns[self._place(field)])[0]
        return np.isin(codes[self._kept], np.delete(codes, self._kept))

    def dates(
        self,
        field: str,
        *,
        day_first: bool | None = None,
        latest: date | np.datetime64 | None = None,
        blank: bool = False,
    ) -> Days:
        """Return the field's column as days.

        Parameters
        ----------
        day_first
            How to read 01/02/2024. By default this column must show that, or else another.
        latest
            A two-digit year falls in the hundred years that end on this day: by default, in 2068.
        blank
            Whether a cell may be blank, or in the year 9999 or 2999 for "never". It is then NaT.
        """
        day_zero = self._header.grid.details.day_zero
        parse = partial(parse_dates, day_zero=day_zero)
        codes, values = columns.distinct(self._column(field))
        last = None if latest is None else np.array(latest, "M8[D]").item()
        readings = parse(values.tolist(), latest=last)
        if day_first is None:
            day_first = readings.shown
        unclear = (readings.day_first != readings.month_first) & ~np.isnat(readings.day_first)
        if day_first is None and unclear.any():
            dated = (place for place, kind in self._body.kinds.items() if kind == "date")
            others = (columns.distinct(self._body.columns[place])[1] for place in dated)
            shown = {parse(cells.tolist()).shown for cells in others} - {None}
            day_first = shown.pop() if len(shown) == 1 else None
        days = readings.day_first if day_first else readings.month_first
        order = {True: " with the day first", False: " with the month first", None: ""}[day_first]
        bad = np.isnat(days)
        if blank:
            bad[bad] = ~columns.labelled(values[bad]).where(means_never)
        self.refuse(field, bad[codes], f"is not a date{order}")
        if day_first is None:
            self.refuse(
                field,
                unclear[codes],
                "could have the day or the month first",
                "Set `day_first` to true or false.",
                key=["day_first"],
                choices=[True, False],
            )
        elif (note := f"Dates were read{order}.") not in self.source.notes:
            self.source.notes.append(note)
        if day_zero != EXCEL_DAY_ZERO and any(map(is_serial, values[~np.isnat(days)])):
            self.warn(
                field,
                "dates that are bare numbers were counted from 1904, as the workbook is set to. "
                "They would be four years earlier on Excel's usual system. Format them as dates "
                "to confirm this.",
            )
        return days[codes]

    @contextmanager
    def trying(self, field: str, otherwise: str = "") -> Iterator[None]:
        """Read a field that can be done without, unless `columns` names it.

        If it is refused, the block is left and the column counts as unused. Given `otherwise`,
        which says what was done instead, the refusal becomes a warning.
        """
        try:
            yield
        except InputError as error:
            if self.named(field) or (otherwise and isinstance(error, _UnsavedError)):
                raise
            self.source.columns.pop(field, None)
            if otherwise:
                self._given_up.add(field)
                self.source.warnings.append(f"{error} {otherwise}")

    # Leaving out, refusing and warning

    def reconcile(self, signs: Mapping[str, int]) -> None:
        """Start again from every row, and leave out those that the scenario's keys say.

        The amount to reconcile is the sum of the fields in `signs`, each times its sign. Until a
        reader says so, it is the first amount among its fields that the file has.
        """
        self._signs = signs
        self._kept: slice | Codes = slice(None)
        self.source.left_out.clear()
        self.source.amount = self._amount(slice(None)) if signs else None
        if self._options.hidden_rows == "skip":
            hidden = list(self._header.grid.details.hidden_rows)
            self.leave_out(np.isin(self.rows, hidden), "Hidden in the workbook")
        for condition in self._conditions:
            self._refuse_unsaved(condition.place)
        for rows, reason in _selection.unwanted(self._conditions, self._body.columns, self.source):
            self.leave_out(rows[self._kept], reason)

    def leave_out(self, rows: Mask, reason: str) -> None:
        """Drop some `rows`, and record them under `reason`. Later columns and masks lack them."""
        if not rows.any():
            return
        if rows.all():
            raise InputError(f"{self.source.place} has no rows left without these: {reason}.")
        kept = np.arange(len(self._body.rows))[self._kept]
        self.source.leave_out(reason, rows.sum(), self._amount(kept[rows]))
        self._kept = kept[~rows]

    def refuse(
        self,
        field: str,
        bad: Mask,
        problem: str,
        remedy: str = "",
        *,
        key: Sequence[str] = (),
        choices: Sequence[Any] = (),
    ) -> None:
        """If any row is `bad`, raise an error that reads: where, the value, `problem`, `remedy`.

        It is an `AmbiguityError` if one of the `choices` for `key` would settle the matter.
        """
        if not bad.any():
            return
        message = self._message(self._place(field), bad, problem, remedy)
        if key:
            raise AmbiguityError(message, file=self.source.file, key=key, choices=choices)
        raise InputError(message)

    def missing(self, field: str, otherwise: str = "") -> InputError:
        """Return the error for a field that the file lacks. `otherwise` offers another way."""
        return no_column(self._header, field, self.source, otherwise)

    def rivals(self, field: str, headers: Sequence[str]) -> InputError:
        """Return the error for a field that could be under any of several `headers`."""
        return rival_columns(field, headers, self.source)

    def warn(self, field: str, doubt: str) -> None:
        """Record a warning that names the field's column and goes on with `doubt`, if any."""
        self._warn_at(self._place(field), doubt)

    def warn_of_merged(self, *fields: str) -> None:
        """Warn of cells merged down, in those of the `fields` where a blank would pass as well."""
        for field in filter(self.has, fields):
            if count := self._merged_rows(self._place(field)):
                self.warn(
                    field,
                    f"cells are merged down, and their value was also given to {counted(count)} "
                    "that would else be blank. Unmerge them, and fill in the rows that share it.",
                )

    def note_unused(self, **remedies: str) -> None:
        """Record the columns that nobody asked for, and warn of those that may matter.

        Call it last. It warns if the rows differ in a `uniform` field, unless `where` chose them.

        Parameters
        ----------
        remedies
            For each field that would change the answer, a sentence that says how to use it, in
            which HEADER stands for its header. It is shown if the file has such a column, which
            was not used and is not all blank, zero or no. For a `uniform` field, it ends the
            warning that the rows differ. An empty one says that the column is harmless.
        """
        names = self._header.names
        used = {*self.source.columns.values(), *(each.header for each in self._conditions)}
        if unused := self._header.listing(without=used):
            self.source.notes.append(f"Columns not used: {unused}.")
        passed_over = []
        for field, places in self._header.places.items():
            for place in places:
                if names[place] in used or field in self._given_up or remedies.get(field) == "":
                    continue
                column = _warnings.Unused(names[place], self._cells_at(place), remedies.get(field))
                if self._fields[field].uniform:
                    self._warn_at(place, _warnings.of_mixture(column))
                elif column.remedy:
                    passed_over.append(column)
        if warning := _warnings.of_passed_over(passed_over, self.source.place):
            self.source.warnings.append(warning)

    # From a field to its cells

    def _place(self, field: str) -> int:
        if not self.has(field):
            raise self.missing(field)
        if not self.has_one(field):
            raise self.rivals(field, self.headers(field))
        return self._header.places[field][0]

    def _cells_at(self, place: int) -> Column:
        return self._body.columns[place][self._kept]

    def _column(self, field: str) -> Column:
        """Return the field's cells as they are held, and record that it was used."""
        if field not in self.source.columns:
            self._refuse_unsaved(self._place(field))
        self.source.columns[field] = self.header(field)
        return self._cells_at(self._place(field))

    def _refuse_unsaved(self, place: int) -> None:
        cells = self._cells_at(place)
        if not self._header.grid.delimiter and (unsaved := cells == UNSAVED).any():
            remedy = "A program wrote this workbook: open it in Excel and save it."
            raise _UnsavedError(self._message(place, unsaved, "", remedy))

    def _message(self, place: int, bad: Mask, problem: str, remedy: str) -> str:
        first, *others = self.rows[np.flatnonzero(bad)[:6]]
        cell = as_text(self._cells_at(place)[bad.argmax()])
        plainly = {"": "the cell is blank", UNSAVED: "the formula has no saved value"}
        what = plainly.get(cell, f"{quoted(cell)} {problem}")
        if more := np.count_nonzero(bad) - 1:
            listed = ", ".join(map(str, others)) + (", …" if more > len(others) else "")
            what += f" ({counted(more, 'more row')}: {listed})"
        where = f"{self.source.place}, row {first}, column {quoted(self._header.names[place])}"
        return f"{where}: {what}. {remedy}".rstrip()

    def _warn_at(self, place: int, doubt: str) -> None:
        if doubt:
            header = quoted(self._header.names[place])
            self.source.warnings.append(f"{self.source.place}, column {header}: {doubt}")

    def _amount(self, rows: slice | Codes) -> float:
        """Return the amount to reconcile in some of the body's rows."""
        return math.fsum(
            sign * _total(self._body.numbers(self._place(field))[rows])
            for field, sign in self._signs.items()
        )

    def _merged_rows(self, *places: int) -> int:
        """Count the rows that take a value from a cell merged down over them."""
        merged = [rows for place, rows in self._header.grid.details.merged if place in places]
        beneath = [row for rows in merged if rows[0] >= self._body.rows[0] for row in rows[1:]]
        return int(np.isin(self.rows, beneath).sum()) if beneath else 0

    def _refuse_unclear_marks(self, field: str) -> None:
        if self._body.decimal is None:
            # Between commas, a bare 1.234 has a decimal point.
            marks = "," if self._header.grid.delimiter == "," else ",."
            self.refuse(
                field,
                self._where_text(field, partial(reads_two_ways, marks=marks)),
                "could have a decimal mark or a thousands separator",
                'Set `decimal` to "." or ",", whichever is the decimal mark.',
                key=["decimal"],
                choices=[".", ","],
            )

    def _where_text(self, field: str, test: Callable[[str], bool]) -> Mask:
        cells = self.cells(field)
        return columns.convert_text(cells, np.zeros(len(cells), bool), test)


def _total(values: Floats) -> float:
    """Add up amounts. A cell that holds none counts as zero."""
    usable = (values >= -_LARGEST_AMOUNT) & (values <= _LARGEST_AMOUNT)
    return float((values if usable.all() else values[usable]).sum())
