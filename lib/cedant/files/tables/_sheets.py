"""The sheets of a workbook (xlsx, xlsm, xlsb, xls, ods) as grids."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cedant.core import InputError
from cedant.files.tables import _limits
from cedant.files.tables._workbook_details import XLS, ZIP, Workbook, workbook
from cedant.files.tables.grid import Cells, Chunk, Details, quoted
from cedant.files.tables.options import AmbiguityError, FileOptions

_LITERAL = re.compile(r'"[^"]*"|[\\_*].')  # in a number format


@dataclass
class Sheet:
    """One sheet of a workbook. Only its first rows are fetched until it is chosen."""

    path: Path
    book: Workbook
    cells: CalamineSheet
    fills_merged: bool
    delimiter: str = ""

    @cached_property
    def head(self) -> list[list[Any]]:
        """The first rows."""
        return self.cells.to_python(skip_empty_area=False, nrows=_limits.HEAD_ROWS)

    @cached_property
    def details(self) -> Details:
        """The hidden rows, merged cells, percentages and date system."""
        with _refusing_damage(self.path):
            details = self.book.details(self.cells.name)
            for (top, column), (bottom, _) in self.cells.merged_cell_ranges or ():
                details.merged.append((column, range(top + 1, bottom + 2)))
        if not self.fills_merged:
            details.merged.clear()
        details.percentage_rows = self._percentage_rows
        return details

    def whole(self) -> Cells:
        """Return all the rows."""
        rows = self.cells.to_python(skip_empty_area=False)
        with _refusing_damage(self.path):
            for (row, column), error in self.book.errors(self.cells.name).items():
                rows[row][column] = error
        return Cells(rows, self.delimiter, self.details)

    def chunks(self, header: int, kinds: Mapping[int, str], decimal: str | None) -> Iterator[Chunk]:
        """Yield the rows after the header."""
        return self.whole().chunks(header, kinds, decimal)

    def _percentage_rows(self, place: int) -> list[int]:
        """Return the rows in which a column shows 0.0015 as 0.15%. This reads the file again."""
        with _refusing_damage(self.path):
            codes = enumerate(self.book.formats(self.cells.name, place), start=1)
            return [row for row, code in codes if "%" in code and "%" in _LITERAL.sub("", code)]


def is_workbook(path: Path) -> bool:
    """Tell by its first bytes, since exports are often misnamed."""
    with path.open("rb") as file:
        return file.read(4) in (ZIP, XLS)


def sheets(path: Path, options: FileOptions) -> dict[str, Sheet]:
    """Return the wanted sheet, or else every visible one, by name."""
    found = {}
    with _refusing_damage(path):
        book = workbook(_contents(path))
        with CalamineWorkbook.from_filelike(io.BytesIO(book.marked())) as opened:
            for name in _names(opened, options.sheet, path.name):
                cells = opened.get_sheet_by_name(name)
                if cells.end is not None:
                    rows, columns = (last + 1 for last in cells.end)
                    place = f"{path.name}, sheet {quoted(name)},"
                    _limits.check(place, columns, _limits.COLUMNS, "columns")
                    _limits.check(place, rows * columns, _limits.SHEET_CELLS, "cells")
                    found[name] = Sheet(path, book, cells, options.merged_cells != "blank")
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


def _contents(path: Path) -> bytes:
    """Return the workbook's bytes, once their size has been checked."""
    limit = _limits.WORKBOOK_BYTES
    _limits.check(path.name, path.stat().st_size, limit, "bytes")
    packed = path.read_bytes()
    if not packed.startswith(ZIP):
        return packed
    parts = zipfile.ZipFile(io.BytesIO(packed)).infolist()
    _limits.check(path.name, sum(part.file_size for part in parts), limit, "bytes unpacked")
    return packed
