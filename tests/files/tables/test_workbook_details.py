"""Hidden rows, merged cells, formulas with no saved value, and the 1904 date system."""

import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from openpyxl import Workbook

from cedant.files.records.claims import ClaimOptions, read_claims
from cedant.files.records.policies import PolicyOptions, read_policies

SERIAL = 42400  # 1 February 2020 on the 1904 system, and 31 January 2016 on the usual one


def claims(path, **keys):
    return read_claims(path, ClaimOptions(**keys), extra=["member"])


def xlsx(path):
    with xlsxwriter.Workbook(path, {"date_1904": True}) as book:
        book.add_worksheet("Notes").set_row(1, options={"hidden": True})
        sheet = book.add_worksheet("Claims & more")
        sheet.write_row(0, 0, ["Member", "Date", "Loss"])
        sheet.merge_range("A2:A3", "North")
        sheet.write("A4", "South")
        sheet.write_column("B2", [SERIAL] * 3)
        sheet.write_column("C2", [100, 200, 400])
        sheet.set_row(3, options={"hidden": True})
    return path


def ods(path, last='office:value-type="float" office:value="400"'):
    def cell(value, extra=""):
        kind = 'string" office:string-value' if isinstance(value, str) else 'float" office:value'
        return f'<table:table-cell office:value-type="{kind}="{value}" {extra}/>'

    def row(*cells, extra=""):
        return f"<table:table-row {extra}>{''.join(cells)}</table:table-row>"

    rows = [
        row("<table:table-cell/>", extra='table:number-rows-repeated="2"'),
        row(*map(cell, ["Member", "Date", "Loss"])),
        row(cell("North", 'table:number-rows-spanned="2"'), cell(SERIAL), cell(100)),
        row("<table:covered-table-cell/>", cell(SERIAL), cell(200)),
        row(
            *(cell("South"), cell(SERIAL), f"<table:table-cell {last}/>"),
            extra='table:visibility="filter"',
        ),
    ]
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<table:null-date table:date-value="1904-01-01"/>'
            f'<table:table table:name="A &amp; B">{"".join(rows)}</table:table>',
        )
    return path


@pytest.fixture(params=["xlsx", "ods", "xls"])
def listing(request, tmp_path):
    if request.param == "xls":
        return Path(__file__).parent / "fixtures" / "details.xls"
    return {"xlsx": xlsx, "ods": ods}[request.param](tmp_path / f"book.{request.param}")


def test_hidden_rows_are_read_with_a_warning_unless_the_key_says(listing):
    def claims(path, **keys):  # without the dates, which have a warning of their own
        return read_claims(path, ClaimOptions(columns={"date": None}, **keys))

    found = claims(listing)
    assert found.amount.sum() == 700
    assert "1 hidden row" in found.source.warnings[0]
    for how, total in (("read", 700), ("skip", 300)):
        found = claims(listing, hidden_rows=how)
        assert (found.amount.sum(), found.source.warnings) == (total, [])
    assert [(each.rows, each.amount) for each in found.source.left_out] == [(1, 400)]


def test_a_cell_merged_down_serves_each_of_its_rows(listing):
    assert claims(listing).member.tolist() == ["North", "North", "South"]


def test_serial_numbers_count_from_the_workbooks_own_day(listing, save):
    assert claims(listing).period == (2020, 2020)
    assert claims(save(f"Date,Loss\n{SERIAL},5\n")).period == (2016, 2016)


def test_the_1904_system_gets_a_warning_only_for_bare_numbers(listing, tmp_path):
    (warning,) = claims(listing, hidden_rows="read").source.warnings
    assert "counted from 1904" in warning
    with xlsxwriter.Workbook(tmp_path / "dates.xlsx", {"date_1904": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_column("B1", ["Loss", 5])
        sheet.write("A1", "Date")
        sheet.write("A2", SERIAL, book.add_format({"num_format": "yyyy-mm-dd"}))
    found = claims(tmp_path / "dates.xlsx")
    assert (found.period, found.source.warnings) == ((2020, 2020), [])


def test_merged_cells_get_a_warning_where_a_blank_would_give_other_figures(tmp_path):
    def merged(header, *others):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row("A1", [header, *others])
            sheet.merge_range("A2:A3", "A")
            sheet.write_row("B2", [100, 0.01][: len(others)])
            sheet.write_row("B3", [200, 0.01][: len(others)])
        return tmp_path / "book.xlsx"

    found = claims(merged("Claim No", "Loss"), repeated_ids="sum")
    assert found.amount.tolist() == [300]
    assert "cells are merged down" in found.source.warnings[0]
    assert claims(merged("Claim No", "Loss")).source.warnings == []
    assert claims(merged("Member", "Loss")).source.warnings == []
    for header in ("Life ID", "Group"):
        policies = read_policies(merged(header, "Sum Assured", "q"), PolicyOptions())
        (warning,) = policies.sources[0].warnings
        assert f'column "{header}": cells are merged down' in warning


def test_a_merged_amount_is_not_counted_twice_nor_a_merged_header_as_data(tmp_path, refusal):
    def listing(*merged):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_column("A3", [2020, 2021])
            for cells, value in (("A1:A2", "Year"), ("B1:B2", "Loss"), *merged):
                sheet.merge_range(cells, value)
        return tmp_path / "book.xlsx"

    assert 'row 4, column "Loss": the cell is blank' in refusal(claims, listing(("B3:B4", 50)))
    assert claims(listing(("B3:C3", 50), ("B4:C4", 7))).amount.tolist() == [50, 7]


def test_a_subtotal_beside_a_merged_name_is_seen(tmp_path, refusal):
    rows = [
        ["Member", "Claim No", "Loss"],
        ["A", 1, 50],
        ["", 2, 70],
        ["", "Total", 120],
        ["B", 3, 9],
    ]
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.merge_range("A2:A4", None)
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    assert "row 4: this looks like a total" in refusal(claims, tmp_path / "book.xlsx")


def by_openpyxl(path, rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def by_xlsxwriter(path, rows, values=None):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        for cell, value in (values or {}).items():
            sheet.write_formula(cell, "=1", None, value)
    return path


@pytest.mark.parametrize("write", [by_openpyxl, by_xlsxwriter])
def test_a_formula_with_no_saved_value_is_refused_where_it_is_needed(tmp_path, refusal, write):
    path = tmp_path / "book.xlsx"
    message = refusal(claims, write(path, [["Paid", "Outstanding"], [5, 1], [7, "=A3/2"]]))
    assert 'row 3, column "Outstanding": the formula has no saved value' in message
    assert "open it in Excel and save it" in message
    for total in (["Total", "=SUM(B2:B3)", "=1"], [None, "=SUM(B2:B3)"]):
        rows = [["Year", "Loss", "Half"], [2020, 5, "=B2/2"], [2021, 7, "=B3/2"], total]
        assert claims(write(path, rows)).amount.tolist() == [5, 7]


def test_a_saved_zero_is_a_value(tmp_path):
    rows = [["Paid", "Outstanding"], [5], [7]]
    path = by_xlsxwriter(tmp_path / "book.xlsx", rows, {"B2": 0, "B3": 3})
    assert claims(path).amount.tolist() == [5, 10]


def test_a_formula_with_no_saved_value_in_ods(tmp_path, refusal):
    path = ods(tmp_path / "book.ods", 'table:formula="of:=1+1"')
    assert "no saved value" in refusal(claims, path)
