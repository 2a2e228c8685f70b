"""What calamine does not tell of a workbook's cells: which are errors, and which percentages."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any

from python_calamine import CalamineWorkbook

ZIP, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# calamine returns an error cell as a blank. Retyped as text, it is refused like any other text.
ERRORS_AS_TEXT = {
    b' t="e"': b' t="str"',
    b'string-value="" calcext:value-type="error"': b'string-value="#ERROR"',
}
_ODS_PERCENTAGES_AS_SIGNS = {
    b'office:value-type="percentage" office:value=': b'office:string-value="%" office:was='
}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].')


def retyped(packed: bytes, replacements: Mapping[bytes, bytes]) -> bytes:
    """Return a zipped workbook, uncompressed and with `replacements` made in its sheets."""
    unpacked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(packed)) as old, zipfile.ZipFile(unpacked, "w") as new:
        for part in old.infolist():
            with old.open(part) as file:
                content = file.read(part.file_size)  # no more than was declared, and checked
            if part.filename.startswith(("xl/worksheets/", "content.xml")):
                for before, after in replacements.items():
                    content = content.replace(before, after)
            new.writestr(part.filename, content)
    return unpacked.getvalue()


def xls_errors(contents: bytes, sheet: str) -> dict[tuple[int, int], str]:
    """Return the text of each error cell of an xls sheet, by its row and column from 0."""
    import xlrd

    cells = _xls_sheet(contents, sheet)
    return {
        (row, column): xlrd.error_text_from_code.get(cells.cell_value(row, column), "#ERROR")
        for row in range(cells.nrows)
        for column, kind in enumerate(cells.row_types(row))
        if kind == xlrd.XL_CELL_ERROR
    }


def percentage_rows(contents: bytes, sheet: str, column: int) -> list[int]:
    """Return the rows, from 1, in which a column (from 0) shows 0.0015 as 0.15%."""
    if contents.startswith(XLS):
        formats = _xls_formats
    elif "content.xml" in zipfile.ZipFile(io.BytesIO(contents)).namelist():
        formats = _ods_formats
    else:
        formats = _xlsx_formats
    codes = enumerate(formats(contents, sheet, column), start=1)
    return [row for row, code in codes if "%" in code and "%" in _LITERAL.sub("", code)]


def _xls_sheet(contents: bytes, sheet: str) -> Any:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=contents,
        formatting_info=True,
        on_demand=True,
        ignore_workbook_corruption=True,
        logfile=io.StringIO(),
    )
    return book.sheet_by_name(sheet)


def _xls_formats(contents: bytes, sheet: str, column: int) -> Iterator[str]:
    cells = _xls_sheet(contents, sheet)
    for row in range(cells.nrows):
        style = cells.book.xf_list[cells.cell_xf_index(row, column)]
        yield cells.book.format_map[style.format_key].format_str or ""


def _ods_formats(contents: bytes, sheet: str, column: int) -> Iterator[str]:
    marked = io.BytesIO(retyped(contents, _ODS_PERCENTAGES_AS_SIGNS))
    with CalamineWorkbook.from_filelike(marked) as book:
        rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    return (str(row[column]) for row in rows)


def _xlsx_formats(contents: bytes, sheet: str, column: int) -> Iterator[str]:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):  # about features that it would not save
        cells = load_workbook(io.BytesIO(contents), read_only=True, data_only=True)[sheet]
        cells.reset_dimensions()  # some programs understate them
        for (cell,) in cells.iter_rows(min_row=1, min_col=column + 1, max_col=column + 1):
            yield cell.number_format or ""
