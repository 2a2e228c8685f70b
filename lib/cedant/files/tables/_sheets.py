"""The sheets of a workbook (xlsx, xlsm, xlsb, xls, ods) as grids."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cedant.core import InputError
from cedant.files.tables import _limits
from cedant.files.tables._cell_details import (
    ERRORS_AS_TEXT,
    XLS,
    ZIP,
    percentage_rows,
    retyped,
    xls_errors,
)
from cedant.files.tables.grid import quoted

_is_blank = np.frompyfunc(lambda cell: isinstance(cell, str) and not cell.strip(), 1, 1)


@dataclass
class Sheet:
    """One sheet of a workbook. `errors` holds those that `cells` shows as blanks."""

    path: Path
    cells: CalamineSheet
    errors: Mapping[tuple[int, int], str]
    head: list[list[Any]] = field(init=False)
    delimiter: str = ""
    short_rows: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.head = self.cells.to_python(skip_empty_area=False, nrows=_limits.HEAD_ROWS)

    def chunks(
        self, header: int, *, text: Mapping[int, str], decimal: str | None
    ) -> Iterator[pd.DataFrame]:
        """Yield the rows after the header. A sheet's cells have their types already."""
        rows = self.cells.to_python(skip_empty_area=False)
        for (row, column), error in self.errors.items():
            rows[row][column] = error
        if rows := rows[header + 1 :]:
            cells = np.array(rows, dtype=object)
            cells[_is_blank(cells).astype(bool)] = np.nan
            yield pd.DataFrame(cells, pd.RangeIndex(len(rows)) + header + 2, dtype=object)

    def percentage_rows(self, place: int) -> list[int]:
        """Return the rows as `Grid.percentage_rows` describes. This reads the workbook again."""
        with _refusing_damage(self.path):
            return percentage_rows(self.path.read_bytes(), self.cells.name, place)


def is_workbook(path: Path) -> bool:
    """Tell by its first bytes, since exports are often misnamed."""
    with path.open("rb") as file:
        return file.read(4) in (ZIP, XLS)


def sheets(path: Path, wanted: str | int | None) -> dict[str, Sheet]:
    """Return the wanted sheet, or else every visible one, by name."""
    found = {}
    with _refusing_damage(path):
        contents = _contents(path)
        with CalamineWorkbook.from_filelike(io.BytesIO(contents)) as book:
            for name in _names(book, wanted, path.name):
                cells = book.get_sheet_by_name(name)
                if cells.end is not None:
                    rows, columns = (last + 1 for last in cells.end)
                    place = f"{path.name}, sheet {quoted(name)},"
                    _limits.check(place, columns, _limits.COLUMNS, "columns")
                    _limits.check(place, rows * columns, _limits.SHEET_CELLS, "cells")
                    errors = xls_errors(contents, name) if contents.startswith(XLS) else {}
                    found[name] = Sheet(path, cells, errors)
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
    raise InputError(
        f"{file} has no sheet {quoted(wanted)}. "
        f"Set `sheet` to one of {', '.join(map(quoted, visible))}."
    )


def _contents(path: Path) -> bytes:
    """Return the workbook for calamine to read, once its size has been checked."""
    limit = _limits.WORKBOOK_BYTES
    _limits.check(path.name, path.stat().st_size, limit, "bytes")
    packed = path.read_bytes()
    if not packed.startswith(ZIP):
        return packed
    parts = zipfile.ZipFile(io.BytesIO(packed)).infolist()
    _limits.check(path.name, sum(part.file_size for part in parts), limit, "bytes unpacked")
    return retyped(packed, ERRORS_AS_TEXT)
