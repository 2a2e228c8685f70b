"""The one table reader: any file in, checked columns out."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.core.checks import Floats
from cedant.files.cells import columns
from cedant.files.cells.columns import Codes, Column, Labels, Mask
from cedant.files.cells.dates import Days, is_serial, means_never, parse_dates
from cedant.files.cells.ids import is_rounded, is_unknown, parse_ids
from cedant.files.cells.names import as_numbers, folded
from cedant.files.cells.numbers import currencies, is_number, reads_two_ways
from cedant.files.cells.text import is_error
from cedant.files.tables import _warnings
from cedant.files.tables._rows import LARGEST_AMOUNT, Rows, total
from cedant.files.tables.fields import Field
from cedant.files.tables.grid import quoted
from cedant.files.tables.open import open_table
from cedant.files.tables.options import FileOptions
from cedant.files.tables.source import counted

__all__ = ["Mask", "Table", "read_table"]

_BLANKS = ("", "-", "NULL")


def read_table(path: str | Path, fields: Sequence[Field], options: FileOptions) -> "Table":
    """Read the columns for `fields` from the text file or workbook at `path`, as `options` say."""
    header, source = open_table(Path(path), fields, options)
    return Table(header, fields, options, source)


class Table(Rows):
    """The data rows of a file, by field.

    Each column that is asked for is checked, and recorded in `source`. `Rows` has the arguments,
    and the methods that leave rows out, refuse them and warn of them.
    """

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
            self.refuse(field, np.abs(values) > LARGEST_AMOUNT, "is too large to be an amount")
            self.refuse(field, self.has_unit(field), "is a percentage, not an amount")
            self.source.totals[field] = total(in_file)
            if unit := self.unit(field).strip("-– "):
                self.source.notes.append(f"The unit {quoted(unit)} does not scale {field}.")
            if "‰" in self.header(field):
                self.warn(field, "this is headed as a rate, but was read as amounts of money.")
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
        shown = self._among(self._header.grid.percentage_rows(self._place(field)))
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
        if self._options.numeric_names:
            labels = Labels(labels.codes, np.array(as_numbers(labels.names), object)).merged(str)
        if look_alikes:
            # A spreadsheet that opens such a file takes 1.1 and 1.10 for one number.
            in_doubt = bool(self._header.grid.delimiter) and self._body.decimal == "."
            in_doubt &= self._options.numeric_names is None
            self.warn(field, _warnings.of_names(labels, field, as_numbers=in_doubt))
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
        parse = partial(parse_dates, date_system=self._options.date_system or self._date_system)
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
        unconfirmed = self._date_system == 1904 and not self._options.date_system
        if unconfirmed and any(map(is_serial, values[~np.isnat(days)])):
            self.warn(
                field,
                "dates that are bare numbers were counted from 1904, as the workbook is set to. "
                "Set `date_system: 1904` to confirm this, or `date_system: 1900` for Excel's usual "
                "system, on which they are four years earlier.",
            )
        return days[codes]

    def under_merged(self, field: str) -> Mask:
        """Return the rows whose cell for the field is covered by one merged down from above."""
        return self._among(self._under_merged[self._place(field)])

    def warn_of_merged(self, *fields: str) -> None:
        """Warn of cells merged down, in those of the `fields` where a blank would pass as well."""
        for field in filter(self.has, fields):
            if not self._options.merged_cells and (count := self.under_merged(field).sum()):
                self.warn(
                    field,
                    f"cells are merged down, and their value was also given to {counted(count)} "
                    "that would else be blank. Set `merged_cells: fill` to confirm this, or "
                    "`merged_cells: blank` to leave those rows blank.",
                )

    def spare_amounts(self) -> list[str]:
        """Return the headers of the columns that may hold amounts, and are like no field."""
        known = {*self._resembling, *(each.place for each in self._conditions)}
        places = self._header.spare_amounts(more_rows=self._body.rows[-1] > len(self.head))
        return [self._header.names[place] for place in places if place not in known]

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
        used = {*self.source.columns.values(), *(each.header for each in self._conditions)}
        if unused := self._header.listing(without=used):
            self.source.notes.append(f"Columns not used: {unused}.")
        passed_over: dict[str, list[str]] = {}  # each remedy is given once, for its first column
        found = [(each, field) for field, places in self._header.places.items() for each in places]
        for place, field in [*found, *self._resembling.items()]:
            header, remedy = self._header.names[place], remedies.get(field)
            if header in used or field in self._given_up or remedy == "":
                continue
            cells = self._cells_at(place)
            if _warnings.is_harmless(self._fields[field], cells):
                continue
            advice = (remedy or "").replace("HEADER", _warnings.as_yaml(header))
            if self._fields[field].uniform:
                if mixture := _warnings.of_mixture(header, cells):
                    self._warn_at(place, f"{mixture} {advice}".rstrip())
            elif remedy and (entries := _warnings.of_entries(header, cells)):
                passed_over.setdefault(remedy, [advice]).insert(-1, entries)
        if sentences := list(chain(*passed_over.values())):
            self.source.warnings.append(
                f"{'Columns' if sentences[2:] else 'A column'} of {self.source.place} that could "
                f"change the answer went unused. {' '.join(sentences)}"
            )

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
