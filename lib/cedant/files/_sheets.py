"""The sheets of a workbook (xlsx, xlsm, xlsb, xls, ods) as grids."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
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

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)
# calamine returns an error cell as a blank. Retyped as text, it is refused like any other text.
_ERROR_CELLS = {
    b' t="e"': b' t="str"',
    b'string-value="" calcext:value-type="error"': b'string-value="#ERROR"',
}
_is_blank = np.frompyfunc(lambda cell: isinstance(cell, str) and not cell.strip(), 1, 1)


@dataclass
class Sheet:
    """One sheet of a workbook."""

    cells: CalamineSheet
    head: list[list[Any]]
    delimiter: str = ""
    short_rows: list[int] = field(default_factory=list)

    def chunks(
        self, header: int, *, text: Mapping[int, str], decimal: str | None
    ) -> Iterator[pd.DataFrame]:
        """Yield the rows after the header. A sheet's cells have their types already."""
        rows = self.cells.to_python(skip_empty_area=False)[header + 1 :]
        if rows:
            cells = np.array(rows, dtype=object)
            cells[_is_blank(cells).astype(bool)] = np.nan
            yield pd.DataFrame(cells, pd.RangeIndex(len(rows)) + header + 2, dtype=object)


def is_workbook(path: Path) -> bool:
    """Tell by its first bytes, since exports are often misnamed."""
    with path.open("rb") as file:
        return file.read(4) in (_ZIP, _XLS)


def sheets(path: Path, wanted: str | int | None) -> dict[str, Sheet]:
    """Return the wanted sheet, or else every visible one, by name."""
    found = {}
    try:
        with CalamineWorkbook.from_filelike(_contents(path)) as book:
            for name in _names(book, wanted, path.name):
                cells = book.get_sheet_by_name(name)
                if cells.end is not None:
                    rows, columns = (last + 1 for last in cells.end)
                    place = f"{path.name}, sheet {quoted(name)},"
                    _limits.check(place, columns, _limits.COLUMNS, "columns")
                    _limits.check(place, rows * columns, _limits.SHEET_CELLS, "cells")
                    head = cells.to_python(skip_empty_area=False, nrows=_limits.HEAD_ROWS)
                    found[name] = Sheet(cells, head)
    except InputError:
        raise
    except _DAMAGE as error:
        if "limit" in str(error):  # calamine's own, met before ours can be checked
            raise InputError(
                f"{path.name} is too large: the limit is {_limits.SHEET_CELLS:,} cells a sheet, "
                "from A1 to the last one in use."
            ) from None
        raise InputError(
            f"{path.name} cannot be opened as a workbook: it is damaged, has a password or is "
            "another kind of file. Save it again as xlsx or CSV."
        ) from None
    return found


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


def _contents(path: Path) -> io.BytesIO:
    """Return the workbook for calamine to read, once its size has been checked."""
    limit = _limits.WORKBOOK_BYTES
    _limits.check(path.name, path.stat().st_size, limit, "bytes")
    packed = path.read_bytes()
    if not packed.startswith(_ZIP):
        return io.BytesIO(packed)
    unpacked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(packed)) as old, zipfile.ZipFile(unpacked, "w") as new:
        _limits.check(path.name, sum(p.file_size for p in old.infolist()), limit, "bytes unpacked")
        for part in old.infolist():
            with old.open(part) as file:
                content = file.read(part.file_size)  # no more than was declared, and checked
            if part.filename.startswith(("xl/worksheets/", "content.xml")):
                for error, text in _ERROR_CELLS.items():
                    content = content.replace(error, text)
            new.writestr(part.filename, content)
    unpacked.seek(0)
    return unpacked
