"""The sheets of a workbook (xlsx, xlsm, xlsb, xls, ods) as grids."""

import zipfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from cedant.core import InputError
from cedant.files import _limits
from cedant.files._grid import quoted


@dataclass
class Sheet:
    """One sheet of a workbook."""

    cells: CalamineSheet
    head: list[list[Any]]
    delimiter: str = ""

    def chunks(
        self, header: int, *, text: Collection[int], decimal: str | None
    ) -> Iterator[pd.DataFrame]:
        """Yield the rows after the header. A sheet's cells have their types already."""
        rows = self.cells.to_python(skip_empty_area=False)[header + 1 :]
        if rows:
            cells = np.array(rows, dtype=object)
            cells[cells == ""] = np.nan
            yield pd.DataFrame(cells, pd.RangeIndex(len(rows)) + header + 2, dtype=object)


def is_workbook(path: Path) -> bool:
    """Tell by its first bytes, since exports are often misnamed."""
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def sheets(path: Path, wanted: str | int | None) -> dict[str, Sheet]:
    """Return the wanted sheet, or else every visible one, by name."""
    try:
        _check_size(path)
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            found = {name: book.get_sheet_by_name(name) for name in _names(book, wanted, path.name)}
    except (CalamineError, zipfile.BadZipFile):
        raise InputError(
            f"{path.name} cannot be opened as a workbook: it is damaged, has a password or is "
            "another kind of file. Save it again as xlsx or CSV."
        ) from None
    return {
        name: Sheet(cells, cells.to_python(skip_empty_area=False, nrows=_limits.HEAD_ROWS))
        for name, cells in found.items()
        if cells.start is not None
    }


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


def _check_size(path: Path) -> None:
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(part.file_size for part in archive.infolist())
        if size > _limits.WORKBOOK_BYTES:
            raise InputError(
                f"{path.name} unpacks to {size:,} bytes; the limit is "
                f"{_limits.WORKBOOK_BYTES:,}. Save the sheet as CSV."
            )
