"""What a table keeps track of: the column of each field, and the rows that are still in."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.cells.columns import Codes, Column, Mask
from cedant.files.cells.numbers import is_number
from cedant.files.cells.text import UNSAVED, as_text
from cedant.files.tables._body import Body
from cedant.files.tables._header import Header, check_columns_key, resembling
from cedant.files.tables._not_data import drop_all_but_data
from cedant.files.tables._selection import conditions
from cedant.files.tables.fields import Field
from cedant.files.tables.grid import quoted
from cedant.files.tables.options import AmbiguityError, FileOptions
from cedant.files.tables.source import Source, counted

LARGEST_AMOUNT = 1e30  # far above any money, and its tenth power is still a float


class _UnsavedError(InputError):
    """A formula has no saved value, which is a fault of the workbook and not of one column."""


class Rows:
    """The data rows of a file, less those that have been left out. `Table` reads their cells.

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
        self.source = source
        self._header, self._options, self._overrides = header, options, options.columns or {}
        self._fields = {field.name: field for field in fields}
        self._given_up: set[str] = set()
        check_columns_key(header, fields, self._overrides, source.place)
        if lacking := header.lacking(fields):
            raise self.missing(lacking[0])
        self._conditions = list(conditions(header, options, source.place))
        self._resembling = resembling(header, fields, self._overrides)

        self._body = Body(header, self._kinds(), options.decimal, source.place)
        self._units = drop_all_but_data(self._body, header, options.total_row, source)
        self._hidden, self._date_system, merged = header.grid.details
        self._under_merged = self._body.fill_down(() if options.merged_cells == "blank" else merged)
        source.note_rows(
            len(set().union(*self._under_merged.values())),
            "A merged cell, unless an amount, serves each of its rows",
        )
        source.headers, source.rows = list(filter(None, header.names)), len(self._body.rows)

        amounts = [f.name for f in fields if f.kind == "amount" and self.has_one(f.name)]
        self.reconcile(dict.fromkeys(amounts[:1], 1))
        if not options.hidden_rows and (count := self._among(self._hidden).sum()):
            source.warnings.append(
                f"{source.place} has {counted(count, 'hidden row')}, as a filter leaves them, and "
                "they were counted. Set `hidden_rows: skip` to leave them out, or "
                "`hidden_rows: read`."
            )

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
        return bool(self._overrides.get(field))

    def headers(self, field: str) -> list[str]:
        """Return the header of each column that could hold the field."""
        return [self._header.names[place] for place in self._header.places.get(field, ())]

    def header(self, field: str) -> str:
        """Return the header of the field's column."""
        return self._header.names[self._place(field)]

    def unit(self, field: str) -> str:
        """Return the field's cell in a row of units under the header, or "" if there is none."""
        return dict(enumerate(self._units)).get(self._place(field), "")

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
            self.leave_out(self._among(self._hidden), "Hidden in the workbook")
        for condition in self._conditions:
            self._refuse_unsaved(place := condition.place)
            rows, reason = condition.unwanted(self._body.columns[place], self.source.place)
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
        header, place = self._header, self.source.place
        if not header.places and any(map(is_number, header.names)):
            return InputError(f'{place} has no header row. Add one that names "{field}".')
        return AmbiguityError(
            f"{place} has no column for {field} among {header.listing()}. "
            f"Name it with `columns: {{{field}: HEADER}}`{otherwise}.",
            file=self.source.file,
            key=["columns", field],
            choices=list(filter(None, header.names)),
        )

    def rivals(self, field: str, headers: Sequence[str]) -> InputError:
        """Return the error for a field that could be under any of several `headers`."""
        rename = "Rename one, or choose" if len(set(headers)) < len(headers) else "Choose"
        return AmbiguityError(
            f"{self.source.place}: {field} could be in column {' or '.join(map(quoted, headers))}. "
            f"{rename} with `columns: {{{field}: {quoted(headers[0])}}}`.",
            file=self.source.file,
            key=["columns", field],
            choices=list(dict.fromkeys(headers)),
        )

    def warn(self, field: str, doubt: str) -> None:
        """Record a warning that names the field's column and goes on with `doubt`, if any."""
        self._warn_at(self._place(field), doubt)

    # From a field to its cells

    def _kinds(self) -> dict[int, str]:
        """Return the kind of field in each column that may be wanted."""
        kinds: dict[int, str] = {
            place: self._fields[name].kind for place, name in self._resembling.items()
        }
        kinds |= {condition.place: "text" for condition in self._conditions}
        # Where `columns` gives one header for two fields, it must be kept as text.
        for name in sorted(self._header.places, key=lambda name: not self._fields[name].numeric):
            kinds |= dict.fromkeys(self._header.places[name], self._fields[name].kind)
        return kinds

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
            sign * total(self._body.numbers(self._place(field))[rows])
            for field, sign in self._signs.items()
        )

    def _among(self, rows: Sequence[int]) -> Mask:
        """Return the rows that are still in and have one of these numbers."""
        return np.isin(self.rows, rows) if rows else np.zeros(len(self), bool)


def total(values: Floats) -> float:
    """Add up amounts. A cell that holds none counts as zero."""
    usable = (values >= -LARGEST_AMOUNT) & (values <= LARGEST_AMOUNT)
    return float((values if usable.all() else values[usable]).sum())
