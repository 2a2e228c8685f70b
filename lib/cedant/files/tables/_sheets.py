"""The sheets of a workbook (xlsx, xlsm, xlsb, xls, ods) as grids."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cedant.core import InputError
from cedant.files.tables import _limits
from cedant.files.tables._workbook_details import XLS, ZIP, Workbook, open_workbook
from cedant.files.tables.grid import Details, Grid, quoted
from cedant.files.tables.options import AmbiguityError

_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # in a number format


@dataclass
class Sheet(Grid):
    """One sheet of a workbook. Only its first rows are fetched until it is chosen."""

    path: Path
    book: Workbook
    cells: CalamineSheet

    @property
    def rows(self) -> list[list[Any]]:
        """All the rows, fetched afresh so that they need not be held."""
        rows = self.cells.to_python(skip_empty_area=False)
        with _refusing_damage(self.path):
            for (row, column), error in self.book.errors(self.cells.name).items():
                rows[row][column] = error
        return rows

    @cached_property
    def details(self) -> Details:
        """The hidden rows, date system and merged cells."""
        with _refusing_damage(self.path):
            details = self.book.details(self.cells.name)
            ranges = self.cells.merged_cell_ranges or ()
        merged = [(column, range(top + 1, bottom + 2)) for (top, column), (bottom, _) in ranges]
        return details._replace(merged=details.merged or merged)

    @property
    def merged_across(self) -> list[tuple[int, range]] | None:
        """Each merged cell's row from 0 and columns from 1; None if the format hides them."""
        if (ranges := self.cells.merged_cell_ranges) is None:
            return None
        return [(top, range(left + 1, right + 2)) for (top, left), (_, right) in ranges]

    def percentage_rows(self, place: int) -> list[int]:
        """Return the rows in which a column shows 0.0015 as 0.15%. This reads the file again."""
        with _refusing_damage(self.path):
            codes = enumerate(self.book.formats(self.cells.name, place), start=1)
            return [row for row, code in codes if "%" in code and "%" in _LITERAL.sub("", code)]

    def struck_cells(self) -> list[str]:
        """Return the cells, such as B3, that are struck through, if the format shows them."""
        with _refusing_damage(self.path):
            return self.book.struck(self.cells.name)


def is_workbook(path: Path) -> bool:
    """Tell by its first bytes, since exports are often misnamed."""
    with path.open("rb") as file:
        return file.read(4) in (ZIP, XLS)


def sheets(path: Path, wanted: str | int | None) -> dict[str, Sheet]:
    """Return the wanted sheet, or else every visible one, by name."""
    found = {}
    with _refusing_damage(path):
        book = open_workbook(path)
        with CalamineWorkbook.from_filelike(io.BytesIO(book.marked())) as opened:
            for name in _names(opened, wanted, path.name):
                cells = opened.get_sheet_by_name(name)
                if cells.end is not None:
                    rows, columns = (last + 1 for last in cells.end)
                    place = f"{path.name}, sheet {quoted(name)},"
                    _limits.check(place, columns, _limits.COLUMNS, "columns")
                    _limits.check(place, rows * columns, _limits.SHEET_CELLS, "cells")
                    head = cells.to_python(skip_empty_area=False, nrows=_limits.HEAD_ROWS)
                    found[name] = Sheet(head, "", path, book, cells)
    return found


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries share no list of what a damaged file raises
        if "limit" in str(error):  # calamine's own, met before ours can be checked
            raise InputError(
                f"{path.name} is too large: the limit is {_limits.SHEET_CELLS:,} cells a sheet, "
                "from A1 to the last one in use."
            ) from None
        raise InputError(
            f"{path.name} cannot be opened as a workbook: it is damaged, has a password or is "
            "another kind of file. Save it again as xlsx or CSV."
        ) from None


def _names(book: CalamineWorkbook, wanted: str | int | None, file: str) -> list[str]:
    listed = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = [sheet.name for sheet in listed if sheet.visible == SheetVisibleEnum.Visible]
    if wanted is None:
        return visible
    for sheet in listed:
        if sheet.name.strip().casefold() == str(wanted).strip().casefold():
            return [sheet.name]
    if isinstance(wanted, int) and 1 <= wanted <= len(visible):
        return [visible[wanted - 1]]
    raise AmbiguityError(
        f"{file} has no sheet {quoted(wanted)}. "
        f"Set `sheet` to one of {', '.join(map(quoted, visible))}.",
        file=file,
        key=["sheet"],
        choices=visible,
    )
