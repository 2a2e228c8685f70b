import math

import pytest
import xlsxwriter

from cedant import InputError
from cedant.files.records.quotes import read_quotes
from cedant.files.tables.options import FileOptions

LAYER = {"type": "excess_of_loss", "limit": 5e6, "attachment": 2.5e6}


def read(path, claims_unit=1, **options):
    return read_quotes(path, FileOptions(**options), claims_unit=claims_unit)


def terms(path, **options):
    return [quote.terms for quote in read(path, **options)[0]]


def warnings(path):
    return " ".join(read(path)[1].warnings)


def one_row(save, **cells):
    cells = {"Layer": "5m xs 2.5m", "Premium": "400k", "Reinstatements": "nil"} | cells
    cells = {header.replace("_", " "): cell for header, cell in cells.items() if cell is not None}
    return save("\t".join(cells) + "\n" + "\t".join(cells.values()) + "\n")


@pytest.mark.parametrize(
    "typed",
    [
        "5m xs 2.5m",
        "5M XS 2.5M",
        "5m x 2,5m",
        "5mxs2.5m",
        "€5m x/s €2.5m",
        "EUR 5,000,000 excess of EUR 2,500,000",
        "5.000.000 xs 2.500.000",
        "5 000 000 xs 2 500 000",
        "5000k in excess of 2.5 million",
        "Layer 2: 5m xs 2.5m",
        "Layer 2 5m xs 2.5m",
        "2nd layer (5 mio xs 2.5 mio)",
        "1. €5m xs EUR 2.5m each and every loss",
    ],
)
def test_a_layer_in_one_cell(save, typed):
    path = one_row(save, Layer=typed, Reinsurer="North Re 2")
    assert terms(path) == [LAYER | {"premium": 4e5, "reinstatements": [], "name": "North Re 2"}]
    assert not warnings(path)


@pytest.mark.parametrize("typed", ["5m xs 2.5m (50%)", "50% 5m xs 2.5m", "5m xs 2.5m - 50%"])
def test_a_bare_percentage_beside_a_layer_is_its_share(save, typed):
    path = one_row(save, Layer=typed)
    assert terms(path)[0]["share"] == 0.5
    assert "in row 2, the 50%" in warnings(path)


@pytest.mark.parametrize(
    ("header", "rate"),
    [("Rate (‰)", "8"), ("Rate per mille", "8"), ("Rate per 1000", "8"), ("Rate bps", "80")],
)
def test_a_rate_takes_the_unit_in_its_header(save, header, rate):
    path = one_row(save, Premium=None, EPI="100m", **{header: rate})
    assert terms(path, columns={"premium_rate": header})[0]["premium"] == 8e5


def test_rates_per_mille_are_no_premiums(save, refusal):
    assert "holds rates" in refusal(read, one_row(save, Premium=None, **{"Premium (‰)": "8"}))


@pytest.mark.parametrize("header", ["Layer", "Name", "Programme"])
def test_a_label_gives_the_kind_of_cover(save, header):
    path = save(
        f"{header},Limit,Excess,Premium,Reinstatements,Share\nLayer 1,5m,5m,2m,1@100%,\n"
        "Aggregate stop loss,20m,30m,1.5m,nil,\nQuota share,,,90m,nil,20%\n"
    )
    assert [(each["type"], each.get("reinstatements")) for each in terms(path)] == [
        ("excess_of_loss", [1]),
        ("stop_loss", None),
        ("quota_share", None),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Type,Layer,GNPI,Rate\nStop loss,30% xs 110%,30m,3%\n",
        "Type,Limit,Excess,GNPI,Premium\nStop loss,30%,110%,30m,900k\n",
    ],
)
def test_a_stop_loss_in_loss_ratios(save, text):
    assert terms(save(text), claims_unit=1e6) == [
        {"type": "stop_loss", "limit": 9, "attachment": 33, "premium": 0.9}
    ]


def test_a_merged_income_serves_each_layer_and_struck_cells_are_named(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "quotes.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["Layer", "Rate", "Reinstatements", "GNPI"])
        sheet.write_row("A2", ["5m xs 5m", "2%", "nil"])
        sheet.write_row("A3", ["10m xs 10m", "1.5%", "nil"], book.add_format({"font_strikeout": 1}))
        sheet.merge_range("D2:D3", 100_000_000)
    assert [each["premium"] for each in terms(path)] == [2e6, 1.5e6]
    assert "struck through, and they were read like any other: A3, B3, C3." in warnings(path)


@pytest.mark.parametrize(
    "text",
    [
        "Layer,Limit,Attachment,Premium\n1,5000000,2500000,400000\n",
        "Limit,Deductible,Premium (100%)\n5m,2.5m,0.4m\n",
        "Cover (EUR m);Priority (EUR m);M&D Premium (EUR 000)\n5;2,5;400\n",
        "Limit £m,Excess £m,Premium £'000\n5,2.5,400\n",
        "Layer,Cover,Premium\nFirst,5m xs 2.5m,400k\n",
        "Layer (m),Premium (k)\n5 xs 2.5,400\n",
        "Limit,Retention,Premium\nEUR m,EUR m,000s\n5,2.5,400\n",
        "Quotes for 2027\nAll amounts in DKK 000\n\nLimit,Attachment,Premium\n5000,2500,400\n",
        "Limit,Attachment,Premium\n5,2.5,400k\n\nFigures are in millions of euros.\n",
        "Broker: M Smith\nProgramme of EUR 95m\nLimit,Excess,Premium\n5000000,2500000,400000\n",
    ],
)
def test_a_layer_in_columns_with_units_wherever_they_are_stated(save, text):
    assert terms(save(text)) == [LAYER | {"premium": 4e5}]


def test_a_layer_number_is_no_part_of_its_limit(save):
    assert terms(one_row(save, Layer="Layer 2 500k xs 500k"))[0]["limit"] == 5e5


def test_a_whole_quote_in_one_cell(save):
    cell = "80% of 5m xs 2.5m, 2 reinstatements at 100%, 1m aggregate deductible, 8% rate on line"
    stated = {
        "share": 0.8,
        "reinstatements": [1, 1],
        "aggregate_deductible": 1e6,
        "rate_on_line": 0.08,
    }
    assert terms(save(f'Market,Layer\nNorth,"{cell}"\n')) == [LAYER | stated | {"name": "North"}]


@pytest.mark.parametrize(
    ("typed", "rates"),
    [
        ("2 @ 100%", [1, 1]),
        ("2@100", [1, 1]),
        ("2 x 125%", [1.25, 1.25]),
        ("1 free, 1 at 50%", [0, 0.5]),
        ("1 free + 2 @ 12,5%", [0, 0.125, 0.125]),
        ("1@100%,1@50%", [1, 0.5]),
        ("First free, second at 100% A.P.", [0, 1]),
        ("Two full reinstatements at 100% additional premium", [1, 1]),
        ("1 @ 100% pro rata as to amount, 100% as to time", [1]),
        ("1 @ 100% pro rata to amount, 1 @ 50% pro rata to amount", [1, 0.5]),
        ("100% / 50%", [1, 0.5]),
        ("3 free", [0, 0, 0]),
        ("2 (50%/100%)", [0.5, 1]),
        ("2 @ 50% and 100%", [0.5, 1]),
        ("2 (100%)", [1, 1]),
        ("3 (1 free, 2 @ 100%)", [0, 1, 1]),
        ("two (2) at 100%", [1, 1]),
        ("1 (50%), 1 (100%)", [0.5, 1]),
        ("1 free then 2 @ 50% & 100%", [0, 0.5, 1]),
        ("Unlimited free of charge", None),
        ("1 pre-paid, thereafter 2 RI @ 100% p.r.a.", [0, 1, 1]),
        ("2 free of charge", [0, 0]),
        ("Unlimited @ nil", None),
        ("Nil", []),
        ("0", []),
        ("no reinstatements", []),
        ("Unlimited", None),
        ("unlimited, free", None),
    ],
)
def test_reinstatements_in_words(save, typed, rates):
    path = one_row(save, Reinstatements=typed)
    assert terms(path)[0]["reinstatements"] == rates
    assert not warnings(path)


@pytest.mark.parametrize(
    ("count", "rate", "rates"),
    [("2", "100%", [1, 1]), ("2", "50", [0.5, 0.5]), ("1", "1", [1]), ("2", "free", [0, 0]),
     ("2", "100%, 50%", [1, 0.5]), ("0", "", []),
     ("1 free, 1 paid", "50%", [0, 0.5]), ("unlimited", "free", None)],
)  # fmt: skip
def test_reinstatements_in_two_columns(save, count, rate, rates):
    path = one_row(save, Reinstatements=count, Reinstatement_rate=rate)
    assert terms(path)[0]["reinstatements"] == rates


@pytest.mark.parametrize(
    ("header", "cells"),
    [("ROL", ("8%", "0.5%")), ("Rate on line", ("0.08", "0.005")), ("ROL %", ("8", "0.5"))],
)
def test_rates_as_fractions_or_percentages(save, header, cells):
    path = save(f"Layer,{header}\n5m xs 5m,{cells[0]}\n10m xs 10m,{cells[1]}\n")
    assert [each["rate_on_line"] for each in terms(path)] == [0.08, 0.005]


def test_a_rate_on_line_that_is_the_premium_rounded_is_no_second_price(save):
    assert "rate_on_line" not in terms(one_row(save, Premium="113k", ROL="2.3%"))[0]
    assert terms(one_row(save, Premium="113k", ROL="2.5%"))[0]["rate_on_line"] == 0.025


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"Premium": "TBA"}, 'column "Premium": "TBA" is not an amount'),
        ({"Premium": "8%"}, '"8%" is not an amount'),
        ({"Premium": "1,250"}, "could have a decimal mark or a thousands separator"),
        ({"Layer": "2.5 xs 2.5m"}, "in other units than the rest of its row"),
        ({"AAD": "1"}, 'column "AAD": "1" seems to be in other units'),
        ({"Limit": "4m"}, '"4m" contradicts the limit'),
        ({"Reinstatements": "2"}, "does not say what a reinstatement costs"),
        ({"Reinstatements": "Free"}, "does not say how many"),
        ({"Reinstatements": "100%"}, "does not say how many"),
        ({"Reinstatements": "nil premium"}, "does not say how many"),
        ({"Reinstatements": "1 @ 100%, thereafter free"}, "does not say how many"),
        ({"Reinstatements": "2 @ 50% then 100%"}, "does not say how many"),
        ({"Reinstatements": "3 @ 50%/100%"}, "does not say how many"),
        ({"Reinstatements": "2 free, 100%"}, "does not say how many"),
        ({"Reinstatements": "3 (2 @ 100%)"}, "more or fewer reinstatements than it counts"),
        ({"Reinstatements": "unlimited paid"}, "unlimited but not free"),
        ({"Layer": "30% xs 110%", "GNPI": "30m"}, '"Stop loss" under "Type"'),
        ({"Layer": "Stop loss 30% xs 110%"}, 'the premium income under "GNPI"'),
        ({"Reinstatements": "2 @ 1"}, "is not understood"),
        ({"Reinstatements": "2nd at 50%"}, "does not give each reinstatement in turn"),
        ({"Reinstatements": "unlimited @ 100%"}, "unlimited but not free"),
        ({"Reinstatements": "unlimited", "AAL": "10m"}, "contradicts the aggregate limit"),
        ({"Reinstatements": "1 free", "Reinstatement_rate": "100%"}, "contradicts the reinst"),
        ({"Reinstatements": "nil", "Reinstatement_rate": "100%, 50%"}, "contradicts the reinst"),
        ({"Reinstatements": "", "Reinstatement_rate": "100%"}, "number of reinstatements"),
        ({"Premium": None, "ROL (%)": "0.8"}, "could be 0.8% or 80%"),
        ({"Layer": "5m - 10m"}, '"5m - 10m" has no limit'),
        ({"Rate": "1%", "GNPI": ""}, "the premium income is not given"),
        ({"Type": "Surplus"}, "is not per-claim excess of loss"),
    ],
)
def test_an_unclear_cell_is_refused_by_its_row(save, refusal, cells, message):
    found = refusal(read, one_row(save, **{"Layer": "5m xs 2500k"} | cells))
    assert "data.csv, row 2" in found
    assert message in found


def test_other_kinds_of_cover(save):
    path = save(
        "Type,Layer,Premium,Share,Commission\nXL,unlimited xs 5m,1m,,\n"
        "Quota share,,90m,20%,25%\n,Stop loss 30m xs 90m,1.5m,,\n"
    )
    assert terms(path, claims_unit=1e6) == [
        {"type": "excess_of_loss", "limit": math.inf, "attachment": 5, "premium": 1},
        {"type": "quota_share", "premium": 90, "share": 0.2, "commission": 0.25},
        {"type": "stop_loss", "limit": 30, "attachment": 90, "premium": 1.5},
    ]


def test_headings_and_totals_are_no_layers_but_a_sum_by_chance_is(save):
    rows = [f"{n}m,{n}m,{n}k,nil" for n in (1, 1, 2, 4, 8, 16, 32)]
    lines = ["Limit,Attachment,Premium,Reinstatements", "Main tower,,,", *rows, "Total,,64k,"]
    quotes, source = read(save("\n".join(lines)))
    assert [quote.place for quote in quotes] == [f"data.csv, row {n}" for n in range(3, 10)]
    assert 'Not used: row 2, "Main tower".' in source.notes


def test_a_programme_named_once_stands_for_the_rows_beneath(save):
    rows = "Programme,Layer,ROL\nOld,1 xs 1,9%\n{},2 xs 2,5%\nNew,3 xs 1,7%\n,4 xs 4,2%\n"
    once, each = (read(save(rows.format(second)))[0] for second in ("", "Old"))
    assert [quote.programme for quote in once] == ["Old", "Old", "New", "New"]
    assert [quote.programme for quote in each] == ["Old", "Old", "New", ""]


def test_blank_reinstatements_are_unlimited_with_a_warning(save):
    path = one_row(save, Reinstatements="")
    assert "reinstatements" not in terms(path)[0]
    assert "unlimited free ones" in warnings(path)


@pytest.mark.parametrize(
    ("cells", "named"),
    [
        ({"Notes": "Full index clause"}, "Indexation is not modelled"),
        ({"Indexation": "Yes"}, 'row 2, "Indexation: Yes"'),
        ({"Layer": "5m xs 2.5m (indexed)"}, "Indexation is not modelled"),
        ({"Hours_clause": "72"}, "An hours or event clause is not modelled"),
        ({"Reinstatements": "1 @ 100% pro rata to amount and time"}, "pro rata to time is not"),
        ({"Reinstatements": "1 @ 100% (pro rata temporis)"}, "pro rata to time is not"),
        ({"Remarks": "AAD of 1m applies"}, 'was not used: row 2, "Remarks: AAD of 1m applies"'),
        ({"Jahresselbstbehalt": "1m"}, 'was not used: row 2, "Jahresselbstbehalt: 1m"'),
        ({"Layer": "5m xs 2.5m xs 1m"}, 'was not used: row 2, "xs 1m"'),
        ({"Layer": "5m xs 2.5m (not taken up)"}, 'was not used: row 2, "not taken up"'),
        ({"Layer": "5m xs 2.5m (2)"}, 'was not used: row 2, "2"'),
        ({"Programme": "With a stop loss"}, "row 2 was read as a layer on each claim"),
        ({"Name": "QS Re"}, "row 2 was read as a layer on each claim"),
        ({"Layer": "€5m xs €2.5m", "Premium": "$400k"}, "amounts in $ and in €"),
    ],
)
def test_a_term_that_is_not_used_is_named(save, cells, named):
    assert named in warnings(one_row(save, **cells))


def test_a_term_that_is_absent_is_not_named(save):
    assert not warnings(one_row(save, Indexation="None", Notes="Firm until Friday"))


def test_a_workbook_is_searched_for_terms_in_every_corner(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "quotes.xlsx") as book:
        sheet = book.add_worksheet("Quotes")
        sheet.merge_range("A1:D1", "Fire, subject to a 72 hours clause")
        sheet.write_row("A3", ["Limit (m)", "Priority (m)", "ROL %", "Reinstatements"])
        sheet.write_row("A4", [1.125, 2.5, None, "1 free"])
        sheet.write("C4", 0.008, book.add_format({"num_format": "0.0%"}))
        sheet.write_comment("A4", "Stabilisation clause at 10%")
        sheet.write("A6", "Brokerage 10%")
        book.add_worksheet("Wording").write("B7", "Reinstatements pro rata as to time")
    (quote,), source = read(path)
    assert quote.place == 'quotes.xlsx, sheet "Quotes", row 4'
    assert quote.terms == LAYER | {"limit": 1.125e6, "rate_on_line": 0.008, "reinstatements": [0]}
    places = ["a comment", "row 1,", 'sheet "Wording", row 7', "row 6,"]
    assert all(place in text for place, text in zip(places, source.warnings, strict=True))


def test_an_amount_merged_over_two_layers_is_refused(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "quotes.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["Layer", "Premium", "Reinstatements", "AAD"])
        sheet.write_row("A2", ["5m xs 5m", "400k", "nil"])
        sheet.write_row("A3", ["10m xs 10m", "300k", "nil"])
        sheet.merge_range("D2:D3", "1m")
    with pytest.raises(InputError, match=r'row 3, column "AAD".* merged over several covers'):
        read(path)


@pytest.mark.parametrize(
    "line",
    [
        "80% of 5m xs 2.5m, 2 reinstatements at 100%, 1m aggregate deductible, 8% rate on line",
        "80% p/o 5,000,000 xs 2,500,000 xs 1m AAD, 2 @ 100% ROL 8%",
        "5m xs 2.5m @ 8% ROL with 2 reinstatements at 100% and a 1m AAD; 80% placed",
    ],
)
def test_lines_of_text_need_no_header(save, line):
    quotes, _ = read(save(f"{line}\n\nLayer 2: 10m xs 10m, nil reinstatements, premium 1m\n"))
    stated = {"share": 0.8, "reinstatements": [1, 1], "aggregate_deductible": 1e6}
    assert quotes[0].terms == LAYER | stated | {"rate_on_line": 0.08}
    assert [quote.place for quote in quotes] == ["data.csv, row 1", "data.csv, row 3"]


@pytest.mark.parametrize(("deposit", "premium"), [("", 4e5), ("320k", 4e5), ("450k", 4.5e5)])
def test_a_rate_on_premium_income(save, deposit, premium):
    path = one_row(save, Premium=None, MDP=deposit, Rate="0.8%", GNPI="50m")
    assert terms(path) == [LAYER | {"premium": premium, "reinstatements": []}]
    assert not warnings(path)


def across(path, merged_row):
    """A sheet with a column for each layer, in which one row's cell is merged across both."""
    with xlsxwriter.Workbook(path) as book:
        sheet, percentage = book.add_worksheet(), book.add_format({"num_format": "0.0%"})
        sheet.write("B1", "All amounts in EUR 000")
        rows = [
            ["", "Layer 1", "Layer 2", "Total"],
            ["Limit", 5000, 10000, 15000],
            ["Deductible", 2500, 7500],
            ["Reinstatements", "1 @ 100%", "1 @ 100%"],
            ["AAD", 1000],
            ["ROL %"],
        ]
        for number, row in enumerate(rows, start=3):
            sheet.write_row(f"B{number}", row)
        sheet.write_row("C8", [0.08, 0.009], percentage)
        sheet.merge_range(f"C{merged_row}:D{merged_row}", rows[merged_row - 3][1])
        sheet.write("B10", "Subject to the index clause")
    return path


def test_a_column_for_each_layer(tmp_path):
    quotes, source = read(across(tmp_path / "quotes.xlsx", merged_row=6))
    both = LAYER | {"reinstatements": [1]}
    assert [quote.terms for quote in quotes] == [
        both | {"aggregate_deductible": 1e6, "rate_on_line": 0.08},
        both | {"limit": 1e7, "attachment": 7.5e6, "rate_on_line": 0.009},
    ]
    assert quotes[1].place.endswith("column D")
    (warning,) = source.warnings
    assert 'row 10, "Subject to the index clause"' in warning
    with pytest.raises(InputError, match=r'column D, row "AAD".* merged over several covers'):
        read(across(tmp_path / "quotes.xlsx", merged_row=7))
