"""Workbooks: xlsx, xls and ods."""

import zipfile
from datetime import date
from pathlib import Path

import pytest
from openpyxl import Workbook

from cedant.files.records.claims import ClaimOptions, read_claims
from cedant.files.records.policies import PolicyOptions, read_policies
from cedant.files.tables import _limits

FIXTURES = Path(__file__).parent / "fixtures"
CLAIMS = [["Date", "Loss"], [date(2020, 2, 1), 1250.5], [date(2021, 3, 4), 300]]


@pytest.fixture
def workbook(tmp_path):
    def write(name="book.xlsx", hidden=(), **sheets):
        book = Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            sheet.sheet_state = "hidden" if title in hidden else "visible"
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / name)
        return tmp_path / name

    return write


def claims(path, **keys):
    found = read_claims(path, ClaimOptions(**keys))
    return list(zip(found.year, found.amount, strict=True))


def ods(path, last_cell):
    def text(words):
        return f'<table:table-cell office:value-type="string" office:string-value="{words}"/>'

    day = '<table:table-cell office:value-type="date" office:date-value="2020-02-01"/>'
    rows = "".join(
        f"<table:table-row>{cells}</table:table-row>"
        for cells in (text("Date") + text("Loss"), day + f"<table:table-cell {last_cell}/>")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="One">{rows}</table:table>')
    return path


def test_xlsx_with_a_title_an_offset_and_a_total(workbook):
    rows = [[], [None, "Claims"], *([None, *row] for row in CLAIMS), [" "], [None, "Total", "=1+1"]]
    assert claims(workbook(One=rows)) == [(2020, 1250.5), (2021, 300)]


def test_xls():
    assert claims(FIXTURES / "claims.xls") == [(2020, 1250.5), (2021, 300)]


def test_ods(tmp_path, refusal):
    path = tmp_path / "book.ods"
    assert claims(ods(path, 'office:value-type="float" office:value="7.5"')) == [(2020, 7.5)]
    error = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
    assert '"#ERROR" is not an amount' in refusal(claims, ods(path, error))


def test_a_misnamed_workbook(workbook):
    assert len(claims(workbook("export.csv", One=CLAIMS))) == 2


def test_numbers_and_ids_may_be_stored_as_text(workbook):
    rows = [["Life ID", "Sum Insured", "qx"], [7, "1,250.50", "0.15%"], ["7", 300, 0.002]]
    found = read_policies(workbook(One=rows), PolicyOptions())
    assert found.sum_assured.tolist() == [1250.5, 300]
    assert found.q.tolist() == [0.0015, 0.002]
    assert found.life_id.tolist() == [0, 0]


@pytest.mark.parametrize("cell", ["#N/A", True, date(2020, 1, 1)])
def test_other_cells_never_pass_for_a_number_or_a_blank(workbook, refusal, cell):
    path = workbook(One=[[], ["sum_assured", "q", "claim"], [9, 0.001, 1], [5, 0.001, cell]])
    message = refusal(read_policies, path, PolicyOptions(), extra=["claim"])
    assert message.startswith('book.xlsx, sheet "One", row 4, column "claim"')


def test_an_error_in_xls_is_no_blank(refusal):
    options = PolicyOptions(sheet="Errors")
    message = refusal(read_policies, FIXTURES / "rates.xls", options, extra=["reinsured"])
    assert 'row 3, column "Ceded": "#N/A" is not an amount' in message


@pytest.mark.parametrize("name", ["rates.xlsx", "rates.xls", "rates.ods"])
@pytest.mark.parametrize("unit", [None, "percent"])
def test_a_cell_shown_as_a_percentage_is_not_divided_again(name, unit):
    # Under "q (%)", LibreOffice shows 0.15%, 0.2, 0.25 with a literal sign, and 0.3%.
    found = read_policies(FIXTURES / name, PolicyOptions(sheet="Rates", q_unit=unit))
    assert found.q.tolist() == pytest.approx([0.0015, 0.002, 0.0025, 0.003], rel=1e-12)


def test_the_one_visible_sheet_with_the_columns_is_read(workbook):
    path = workbook(Notes=[["Read me"]], Old=CLAIMS[:2], Empty=[], Data=CLAIMS, hidden=["Old"])
    source = read_claims(path, ClaimOptions()).source
    assert (source.sheet, source.rows) == ("Data", 2)
    assert '"Notes"' in source.notes[0]


def test_two_such_sheets_need_the_key(workbook, refusal):
    path = workbook(Motor=CLAIMS, Fire=CLAIMS[:2])
    assert '"Motor", "Fire". Choose one with `sheet`' in refusal(claims, path)
    assert claims(path, sheet="fire") == claims(path, sheet=2) == [(2020, 1250.5)]
    assert 'no sheet "Life"' in refusal(claims, path, sheet="Life")


def test_a_damaged_workbook(workbook, save, refusal):
    cut = save(workbook(One=CLAIMS).read_bytes()[:900], "cut.xlsx")
    assert "damaged" in refusal(claims, cut)


def test_limits(workbook, refusal, monkeypatch):
    path = workbook(One=CLAIMS)
    monkeypatch.setattr(_limits, "SHEET_CELLS", 5)
    assert "the limit is 5 cells" in refusal(claims, path)
    monkeypatch.setattr(_limits, "WORKBOOK_BYTES", path.stat().st_size)
    assert "bytes unpacked" in refusal(claims, path)


def test_a_stray_cell_in_the_far_corner(tmp_path, refusal):
    book = Workbook()
    book.active["A1"], book.active["XFD1048576"] = "Loss", 1
    book.save(tmp_path / "far.xlsx")
    assert "too large" in refusal(claims, tmp_path / "far.xlsx")
