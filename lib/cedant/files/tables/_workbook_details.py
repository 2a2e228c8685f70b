"""What calamine does not tell of a workbook, for xlsx, xls and ods in turn.

That is: which cells are errors, formulas with no saved value, percentages or struck through;
which rows are hidden; and the day from which serial numbers count.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from html import unescape
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from cedant.files.cells.text import UNSAVED
from cedant.files.tables import _limits
from cedant.files.tables.grid import Details

ZIP, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ODS_ROWS = 2**20 + 1  # a sheet's last row, and one
_TRUE = rb"""=["'](?:1|true)["']"""
_FORMULA_CELL = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c\b(?P<attributes>[^>/]*)>\s*<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</[^>]*>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v>(?P<value>[^<]*)</[^>]*>)?\s*</(?:\w+:)?c>"
)
_ODS_BARE_FORMULA = re.compile(
    rb'<table:table-cell(?![^>]*value-type)(?=[^>]*table:formula)(?=(?:"[^"]*"|[^">])*/>)'
)


class Workbook:
    """A workbook's bytes. This class knows no details, and serves for xlsb as it stands."""

    def __init__(self, contents: bytes) -> None:
        self._contents = contents

    def marked(self) -> bytes:
        """Return the bytes for calamine, with text in cells that it would wrongly give as blank."""
        return self._contents

    def errors(self, sheet: str) -> dict[tuple[int, int], str]:
        """Return the errors that `marked` could not mark, by row and column from 0."""
        return {}

    def details(self, sheet: str) -> Details:
        """Return the sheet's hidden rows and date system, and merged cells that calamine lacks."""
        return Details()

    def formats(self, sheet: str, column: int) -> Iterator[str]:
        """Yield the number format of each cell of a column, from row 1."""
        return iter(())

    def struck(self, sheet: str) -> list[str]:
        """Return the cells that are struck through."""
        return []

    def _part(self, name: str) -> bytes:
        return zipfile.ZipFile(io.BytesIO(self._contents)).read(name)

    def _rewritten(self, folder: str, rewrite: Callable[[bytes], bytes]) -> bytes:
        """Return the archive uncompressed, with `rewrite` applied to the parts in `folder`."""
        old, unpacked = zipfile.ZipFile(io.BytesIO(self._contents)), io.BytesIO()
        with zipfile.ZipFile(unpacked, "w") as new:
            for part in old.infolist():
                with old.open(part) as file:
                    xml = file.read(part.file_size)  # no more than was declared, and checked
                wanted = part.filename.startswith(folder)
                new.writestr(part.filename, rewrite(xml) if wanted else xml)
        return unpacked.getvalue()


def open_workbook(path: Path) -> Workbook:
    """Return the workbook as the class that knows its format, once its size has been checked."""
    _limits.check(path.name, path.stat().st_size, _limits.WORKBOOK_BYTES, "bytes")
    contents = path.read_bytes()
    if contents.startswith(XLS):
        return _Xls(contents)
    archive = zipfile.ZipFile(io.BytesIO(contents))
    unpacked = sum(part.file_size for part in archive.infolist())
    _limits.check(path.name, unpacked, _limits.WORKBOOK_BYTES, "bytes unpacked")
    if "content.xml" in archive.namelist():
        return _Ods(contents)
    return _Xlsx(contents) if "xl/workbook.xml" in archive.namelist() else Workbook(contents)


class _Xlsx(Workbook):
    def marked(self) -> bytes:
        return self._rewritten(
            "xl/worksheets/", lambda xml: self._mark_unsaved(xml.replace(b' t="e"', b' t="str"'))
        )

    def details(self, sheet: str) -> Details:
        xml, hidden, number = self._part(self._part_of(sheet)), [], 0
        if b"hidden" in xml:
            for row in re.finditer(rb"<(?:\w+:)?row\b[^>]*", xml):
                stated = re.search(rb"""\sr=["'](\d+)""", row[0])
                number = int(stated[1]) if stated else number + 1
                if re.search(rb"hidden" + _TRUE, row[0]):
                    hidden.append(number)
        return Details(hidden, 1904 if self._is_set(b"date1904") else 1900)

    def formats(self, sheet: str, column: int) -> Iterator[str]:
        cells = self._styled(sheet, min_col=column + 1, max_col=column + 1)
        return (cell.number_format or "" for cell in cells)

    def struck(self, sheet: str) -> list[str]:
        with suppress(KeyError):  # a workbook need have no styles
            if b"strike" in self._part("xl/styles.xml"):
                return [c.coordinate for c in self._styled(sheet) if c.value and c.font.strike]
        return []

    def _styled(self, sheet: str, **columns: int) -> Iterator[Any]:
        from openpyxl import load_workbook

        with warnings.catch_warnings(action="ignore"):  # about features that it would not save
            cells = load_workbook(io.BytesIO(self._contents), read_only=True, data_only=True)[sheet]
            cells.reset_dimensions()  # some programs understate them
            for row in cells.iter_rows(min_row=1, **columns):
                yield from row

    def _is_set(self, setting: bytes) -> bool:
        return bool(re.search(setting + _TRUE, self._part("xl/workbook.xml")))

    def _part_of(self, sheet: str) -> str:
        listed = ElementTree.fromstring(self._part("xl/workbook.xml")).iterfind(".//{*}sheet")
        entry = next(each for each in listed if each.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        links = ElementTree.fromstring(self._part("xl/_rels/workbook.xml.rels"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        return "xl/" + target.lstrip("/").removeprefix("xl/")

    def _mark_unsaved(self, xml: bytes) -> bytes:
        if not re.search(rb"[<:]f[ >]", xml):
            return xml
        # Some programs write 0 for every formula, and ask Excel to work them out on opening.
        placeholders = self._is_set(b"fullCalcOnLoad") and all(
            cell["value"] in (None, b"", b"0") for cell in _FORMULA_CELL.finditer(xml)
        )

        def mark(cell: re.Match[bytes]) -> bytes:
            empty_text = b't="str"' in cell["attributes"]  # as from =IF(A1>0, A1, "")
            if not placeholders and (cell["value"] or empty_text):
                return cell[0]
            prefix, attributes = cell["prefix"], re.sub(rb'\st="\w+"', b"", cell["attributes"])
            value = b"<%sv>%s</%sv>" % (prefix, UNSAVED.encode(), prefix)
            return b'<%sc%s t="str">%s</%sc>' % (prefix, attributes, value, prefix)

        return _FORMULA_CELL.sub(mark, xml)


class _Xls(Workbook):
    def errors(self, sheet: str) -> dict[tuple[int, int], str]:
        import xlrd

        cells = self._book.sheet_by_name(sheet)
        return {
            (row, column): xlrd.error_text_from_code.get(cells.cell_value(row, column), "#ERROR")
            for row in range(cells.nrows)
            for column, kind in enumerate(cells.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }

    def details(self, sheet: str) -> Details:
        rows = self._book.sheet_by_name(sheet).rowinfo_map
        hidden = [index + 1 for index, row in rows.items() if row.hidden]
        return Details(hidden, 1904 if self._book.datemode else 1900)

    def formats(self, sheet: str, column: int) -> Iterator[str]:
        cells = self._book.sheet_by_name(sheet)
        for row in range(cells.nrows):
            style = self._book.xf_list[cells.cell_xf_index(row, column)]
            yield self._book.format_map[style.format_key].format_str or ""

    @cached_property
    def _book(self) -> Any:
        import xlrd

        return xlrd.open_workbook(
            file_contents=self._contents,
            formatting_info=True,
            on_demand=True,
            ignore_workbook_corruption=True,
            logfile=io.StringIO(),
        )


class _Ods(Workbook):
    def marked(self) -> bytes:
        unsaved = b'<table:table-cell office:value-type="string" office:string-value="%s"'

        def mark(xml: bytes) -> bytes:
            xml = xml.replace(b'"" calcext:value-type="error"', b'"#ERROR"')
            return _ODS_BARE_FORMULA.sub(unsaved % UNSAVED.encode(), xml)

        return self._rewritten("content.xml", mark)

    def details(self, sheet: str) -> Details:
        xml = self._part("content.xml").decode()
        from_1904 = re.search(r'<table:null-date[^>]*"1904-01-01"', xml)
        hidden: list[int] = []
        merged, name, row, rows, column = [], None, 1, 0, 0
        tags = r'<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])((?:"[^"]*"|[^">])*)'
        for tag in re.finditer(tags, xml):
            given = dict(re.findall(r'table:([\w-]+)="([^"]*)"', tag[2]))
            if tag[1] == "table":
                name, row, rows = unescape(given.get("name", "")), 1, 0
            elif name == sheet and tag[1] == "table-row":
                row, rows, column = row + rows, int(given.get("number-rows-repeated", 1)), 0
                if given.get("visibility", "visible") != "visible":
                    hidden += range(row, min(row + rows, _ODS_ROWS))
            elif name == sheet:
                if (spanned := int(given.get("number-rows-spanned", 1))) > 1:
                    merged.append((column, range(row, row + spanned)))
                column += int(given.get("number-columns-repeated", 1))
        return Details(hidden, 1904 if from_1904 else 1900, merged)

    def formats(self, sheet: str, column: int) -> Iterator[str]:
        percentage = b'office:value-type="percentage" office:value='
        sign = b'office:string-value="%" office:was='
        signs = self._rewritten("content.xml", lambda xml: xml.replace(percentage, sign))
        with CalamineWorkbook.from_filelike(io.BytesIO(signs)) as book:
            rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        return (str(row[column]) for row in rows)
