"""Claims listings."""

import pytest

from cedant.files.records.claims import ClaimOptions, read_claims
from cedant.files.tables.source import reconciliation


@pytest.fixture
def read(save):
    def call(content, extra=(), required=(), **keys):
        return read_claims(save(content), ClaimOptions(**keys), extra=extra, required=required)

    return call


def steps(claims):
    return list(reconciliation(claims.source).itertuples(index=False, name=None))


def test_a_date_format_as_a_header_and_an_unknown_name_for_the_amount(read):
    found = read("%Y-%m-%d;FIRE\r\n1980-01-03;1.6837\r\n1990-12-31;4.125\r\n")
    assert found.amount.tolist() == [1.6837, 4.125]
    assert found.year.tolist() == [1980, 1990]


def test_the_amount_is_told_from_its_neighbours(read):
    found = read("PolicyNum,ClaimNum,Year,ClaimStatus,Claim,Deduct\n12,34,2010,Closed,68.5,10\n")
    assert found.source.columns == {"amount": "Claim", "year": "Year", "claim_id": "ClaimNum"}


def test_amounts_beside_paid_are_named_though_they_begin_far_down(read):
    closed = "Paid,OCR,Cause\n" + "5,0,Fire\n" * 300
    (warning,) = read(closed + "5,70,Fire\n").source.warnings
    assert '"OCR"' in warning
    assert "Cause" not in warning
    assert not read("Paid,OCR\n5,0\n6,0\n").source.warnings


def test_day_or_month_first(read, refusal):
    content = "date,amount\n01/02/2020,5\n03/04/2021,6\n"
    assert "`day_first`" in refusal(read, content)
    assert read(content, day_first=True).year.tolist() == [2020, 2021]
    assert read(content + "25/12/2021,7\n").period == (2020, 2021)
    assert "row 5" in refusal(read, content + "25/12/2021,7\n12/25/2021,8\n")


def test_which_column_gives_the_year(read, refusal):
    assert read("amount\n5\n").year is None
    assert "no column for year" in refusal(read, "amount\n5\n", required=["year"])
    assert read("year,date,amount\n2019,2020-01-01,5\n").year[0] == 2019
    assert read("policy year,date,amount\n3,2020-01-01,5\n").year[0] == 2020
    assert read("year,date,amount\n2019,2020-01-01,5\n", columns={"date": "date"}).year[0] == 2020


def test_years_may_be_numbered_but_not_cut_short(read, refusal):
    assert read("year,amount\n1,5\n2,6\n").period == (1, 2)
    assert "not a year in full" in refusal(read, "year,amount\n99,5\n00,6\n")
    assert "not a year in full" in refusal(read, "year,amount\n2010,5\n201,6\n")


def test_zero_and_negative_claims_are_left_out_and_reported(read, refusal):
    found = read("year,amount\n2019,0\n2020,50\n2021,(20)\n")
    assert (found.amount.tolist(), found.year.tolist()) == ([50], [2020])
    assert found.period == (2019, 2021)
    assert (found.source.rows, found.source.totals) == (3, {"amount": 30})
    assert steps(found) == [
        ("Read", 3, 30),
        ("A claim of zero", 1, 0),
        ("A negative amount", 1, -20),
        ("Used", 1, 50),
    ]
    assert "no claim above zero" in refusal(read, "amount\n0\n")


def test_repeated_ids(read):
    content = (
        "Claim No,member,year,amount\n1,A,2021,50\n1,A,2020,-20\n1,B,2020,7\n,A,2020,8\n,A,2020,9\n"
    )
    separate = read(content, negative_claims="skip")
    assert separate.amount.tolist() == [50, 7, 8, 9]
    assert "(2 rows)" in separate.source.notes[0]
    summed = read(content, extra=["member"], repeated_ids="sum")
    assert summed.amount.tolist() == [30, 7, 8, 9]
    assert (summed.member.tolist(), summed.year[0]) == (["A", "B", "A", "A"], 2020)


def test_lines_and_members_are_read_on_request_and_may_not_be_blank(read, refusal):
    content = "LOB,Company,Loss\nMotor,,5\n"
    found = read(content, extra=["line"])
    assert (found.line.tolist(), found.member) == (["Motor"], None)
    assert "blank" in refusal(read, content, required=["member"])


PARTS = "Claim No,Paid,Outstanding\nA1,4000,6000\nA2,25000,\nA3,0,40000\nA4,1500,3500\n"


def test_paid_and_outstanding_are_added_with_a_warning_that_names_the_old_reading(read):
    found = read(PARTS)
    assert found.amount.tolist() == [10_000, 25_000, 40_000, 5_000]
    assert steps(found) == [("Read", 4, 80_000), ("Used", 4, 80_000)]
    assert "`columns: {outstanding: null}`" in found.source.warnings[0]
    paid = read(PARTS, columns={"outstanding": None})
    assert (paid.amount.sum(), paid.source.warnings) == (30_500, [])
    assert read(PARTS, columns={"outstanding": "Outstanding"}).source.warnings == []


@pytest.mark.parametrize(
    ("headers", "columns", "amounts", "warning"),
    [
        ("Paid,O/S,Incurred", None, [90, 70], None),
        ("Paid to Date,Case Reserve,Cost", None, [13, 28], "plus"),
        ("Paid,Ref,Cost", None, [10, 20], "columns: {amount: Cost}"),
        ("Claim,x,Paid", {"amount": "Claim"}, [10, 20], None),
        ("Paid,Ref,Net Incurred (EUR)", None, [10, 20], "columns: {amount: Net Incurred (EUR)}"),
        ("Paid,Reserve Balance,Ref", None, [10, 20], "columns: {outstanding: Reserve Balance}"),
        ("Paid,RBNS,Ref", None, [10, 20], "columns: {outstanding: RBNS}"),
        ("Payment,Estimate,x", None, [10, 20], "columns: {outstanding: Estimate}"),
        ("Paid,Reserve Balance,Net Incurred", {"outstanding": None}, [10, 20], None),
        ("Paid,OCR,Ref", None, [10, 20], 'columns: {outstanding: "OCR"}'),
        ("Paid,Pending,Ref", {"amount": "Paid"}, [10, 20], 'columns: {outstanding: "Pending"}'),
        ("Paid,OCR,Ref", {"outstanding": "OCR"}, [13, 28], None),
        ("Paid,OCR,Ref", {"outstanding": None}, [10, 20], None),
        ("Incurred,OCR,x", None, [10, 20], None),
        ("Incurred,TP Recovery,x", None, [10, 20], 'columns: {recoveries: "TP Recovery"}'),
        ("Incurred,TP Recovery,x", {"recoveries": "TP Recovery"}, [7, 12], None),
        ("Paid,Reserve,Ref", {"amount": "Paid"}, [10, 20], "columns: {outstanding: Reserve}"),
        ("Loss,Reserve,x", {"outstanding": "Reserve"}, [13, 28], None),
        ("Loss,ALAE,x", None, [10, 20], "columns: {expenses: ALAE}"),
        ("Loss,ALAE,x", {"expenses": "ALAE"}, [13, 28], None),
        ("Loss,Salvage,x", None, [10, 20], "columns: {recoveries: Salvage}"),
        ("Loss,Salvage,x", {"recoveries": "Salvage"}, [7, 12], None),
    ],
)
def test_which_columns_make_the_amount(read, headers, columns, amounts, warning):
    found = read(f"{headers}\n10,3,90\n20,8,70\n", columns=columns)
    assert found.amount.tolist() == amounts
    assert found.source.amount == sum(amounts)
    assert [warning in each for each in found.source.warnings] == ([True] if warning else [])


def test_paid_beside_another_amount_is_a_choice_but_beside_an_id_is_not(read, refusal):
    assert 'column "Claim" or "Paid"' in refusal(read, "Claim,Paid\n50,40\n90,10\n")
    for ids in (("A1", "B2"), (1, 2)):
        assert read("Claim,Paid\n{},40\n{},10\n".format(*ids)).amount.tolist() == [40, 10]


@pytest.mark.parametrize(
    ("header", "dates"),
    [
        ("Valuation Date", ("2022-12-31", "2023-12-31", "2024-12-31")),
        ("As At", ("30/09/2023", "31/12/2023", "31/03/2024")),
        ("Valuation Quarter", ("Q3 2023", "Q4 2023", "Q1 2024")),
        ("Development Months", (6, 12, 120)),
    ],
)
def test_a_claim_at_several_valuations_counts_at_its_latest(read, header, dates):
    rows = "A1,{2},10000\nA1,{0},8000\nA1,{1},12000\nA2,{0},20000\nA2,{1},30000\n".format(*dates)
    content = f"Claim No,{header},Incurred\n{rows}"
    found = read(content)
    assert found.amount.tolist() == [10_000, 30_000]
    assert steps(found)[1:] == [
        ("An earlier valuation of the same claim", 3, 40_000),
        ("Used", 2, 40_000),
    ]
    assert "`columns: {valuation_date: null}`" in found.source.warnings[0]
    assert read(content, columns={"valuation_date": header}).source.warnings == []
    assert len(read(content, columns={"valuation_date": None}).amount) == 5
    movements = read(content, repeated_ids="sum")
    assert movements.amount.tolist() == [30_000, 50_000]
    assert "`columns: {valuation_date:" in movements.source.warnings[0]


def test_ids_that_start_afresh_each_year_are_different_claims(read):
    content = "Claim No,Year,Development Year,Loss\n1,2022,1,5\n1,2022,2,6\n1,2023,1,7\n"
    assert read(content).amount.tolist() == [6, 7]


def test_valuations_need_ids_and_dates(read, refusal):
    found = read("As At,Loss\n2023-12-31,5\n2024-12-31,6\n")
    assert "`where: {As At:" in found.source.warnings[0]
    content = "Claim No,As At,Loss\n1,2023-12-31,5\n{},,6\n"
    assert read(content.format(2)).amount.tolist() == [5, 6]
    blank = 'row 3, column "As At": the cell is blank'
    assert blank in refusal(read, content.format(1), columns={"valuation_date": "As At"})
    assert blank in read(content.format(1)).source.warnings[0]


@pytest.mark.parametrize("owner", ["line", "member"])
@pytest.mark.parametrize(
    ("rows", "claims", "doubt"),
    [
        # It moves, and its day of loss shows that it is one claim, even where ids start afresh.
        ("1,A,2021-03-01,1,5 1,B,2021-03-01,2,6", [("B", 6)], None),
        (
            "1,A,2021-03-01,1,5 1,B,2021-03-01,2,6 1,C,2021-11-01,1,7 1,C,2021-11-01,2,8",
            [("B", 6), ("C", 8)],
            None,
        ),
        # The ids start afresh, since two claims have one id at one valuation.
        ("1,A,2021,1,5 1,B,2021,1,7 1,A,2021,2,6", [("B", 7), ("A", 6)], None),
        # The file leaves it open.
        ("1,A,2021,1,5 1,B,2021,2,6", [("B", 6)], "1 counted as one claim"),
        ("1,A,2021,1,5 1,B,2022,2,6", [("A", 5), ("B", 6)], "0 counted as one claim"),
        (
            "1,A,2021,1,5 1,B,2021,2,6 2,A,2021,2,7 2,B,2021,2,8",
            [("A", 5), ("B", 6), ("A", 7), ("B", 8)],
            "0 counted as one claim",
        ),
    ],
)
def test_a_claim_that_moves_counts_once(read, owner, rows, claims, doubt):
    header = f"Claim No,{owner},{'Date' if '-' in rows else 'Year'},As At,Loss"
    content = "\n".join([header, *rows.split()])
    found = read(content, extra=[owner], columns={"valuation_date": "As At"})
    assert list(zip(getattr(found, owner), found.amount, strict=True)) == claims
    assert [doubt in each for each in found.source.warnings] == ([True] if doubt else [])


@pytest.mark.parametrize(
    ("headers", "cells", "field"),
    [
        ("Outstanding,Case Reserve", ("3,4", "9,2"), "outstanding"),
        ("Reserve,x", ("3,a", "TBA,b"), "outstanding"),
        (
            "As At,Extract Date",
            ("2021-12-31,2023-01-05", "2022-12-31,2023-01-05"),
            "valuation_date",
        ),
        ("As At,x", ("YE21,a", "YE22,b"), "valuation_date"),
    ],
)
def test_a_column_that_was_not_asked_for_stops_nothing(read, headers, cells, field):
    content = "Claim No,Paid,{}\nA,10,{}\nA,20,{}\n".format(headers, *cells)
    found = read(content)
    assert (found.amount.tolist(), steps(found)[0]) == ([10, 20], ("Read", 2, 30))
    (warning,) = found.source.warnings
    assert headers.split(",")[0] in warning
    assert read(content, columns={field: None}).source.warnings == []


def test_leaving_out_a_latest_valuation_does_not_quietly_revive_an_earlier_one(read):
    content = "Claim No,As At,Status,Loss\nA,2021,Open,9\nA,2022,Declined,9\nB,2022,Open,7\n"
    (warning,) = read(content, where_not={"Status": "Declined"}).source.warnings
    assert "an earlier valuation may stand for 1 claim" in warning
    found = read(content, where={"As At": 2022}, where_not={"Status": "Declined"})
    assert (found.amount.tolist(), found.source.warnings) == ([7], [])


@pytest.mark.parametrize(
    ("content", "keys", "warning"),
    [
        ("Claim No,Year,Loss|A,2021,5|A,2021,7", {}, "set `repeated_ids: sum`"),
        ("Claim No,Year,Loss|A,2021,5|A,2022,7", {}, None),
        ("Claim No,Year,Loss" + "|1,2021,0.0625" * 192, {}, None),
        ("Claim No,Loss Year,Loss|A,2021,5|A,2022,7", {"repeated_ids": "sum"}, "different years"),
        ("Claim No,Loss|1.2E+15,5|1.2E+15,7", {}, "Each row was counted"),
        ("Claim No,As Of Dt,Loss|A,2021,5|A,2022,7", {}, "{valuation_date: As Of Dt}"),
        ("ID,As At,Loss|1,2021,5|2,2022,7", {}, "name the ids"),
        ("Claim No,As At,Loss|1,2021,5|2,2022,7", {}, None),
        ("Transaction Type,Loss|Payment,5|Recovery,7", {}, 'beside "Recovery" is negative'),
        ("Transaction Type,Loss|Reserve,5|Payment,7|Reserve,-5", {"negative_claims": "skip"}, None),
        ("Settlement Currency,Incurred|USD,5|GBP,7", {}, "All were counted alike"),
        ("Original Currency,Incurred EUR|USD,5|GBP,7", {}, None),
        ("Paid,Loss Reserve,ALAE Reserve|5,0,1|7,NULL,2", {}, 'without "ALAE Reserve"'),
        ("Line,Loss|1.1,5.0|1.10,7.0", {}, '"1.10" (1 row) may be "1.1"'),
        ("Line,Loss|1.1,5.0|1.2,7.0", {}, None),
    ],
)
def test_what_a_claims_system_may_mean_otherwise(read, content, keys, warning):
    found = read(content.replace("|", "\n"), extra=["line"], **keys)
    assert found.amount.sum() == 12
    assert [warning in each for each in found.source.warnings] == ([True] if warning else [])


@pytest.mark.parametrize("sign", [1, -1])
def test_a_recovery_can_be_reversed(read, sign):
    rows = f"A,100,{30 * sign}\nA,0,{-30 * sign}\nB,50,{20 * sign}\n"
    keys = {"repeated_ids": "sum", "columns": {"recoveries": "Salvage"}}
    found = read(f"Claim No,Loss,Salvage\n{rows}", **keys)
    assert (found.amount.tolist(), steps(found)[0]) == ([100, 30], ("Read", 3, 130))


def test_reserves_that_may_be_balances_are_not_quietly_added_up(read):
    keys = {"repeated_ids": "sum", "columns": {"outstanding": "O/S"}}
    content = "Claim No,Paid,O/S\nA,0,100\nA,60,{}\n"
    assert "the balance after" in read(content.format(40), **keys).source.warnings[0]
    assert read(content.format(-60), **keys).source.warnings == []


@pytest.mark.parametrize(
    ("rows", "amounts"),
    [
        ([100, -30], [70]),
        ([-30, 100, -20], [50]),
        ([100, -100, 120], [120]),
        ([100, 100, -100], [100]),
        ([50, 100, -20], [50, 80]),
        ([50, 100, -120], [30]),
        ([0.1, 0.2, -0.3], []),
    ],
)
def test_recoveries_and_reversals_net_against_their_claim(read, rows, amounts):
    content = "Claim No,Loss\n" + "".join(f"A,{amount}\n" for amount in rows) + "B,7\nB,9\n"
    found = read(content)
    assert found.amount.tolist() == [*amounts, 7, 9]
    assert steps(found)[-1] == ("Used", len(amounts) + 2, pytest.approx(sum(amounts) + 16))
    assert "`negative_claims: skip`" in found.source.warnings[0]
    skipped = read(content, negative_claims="skip")
    assert skipped.amount.tolist() == [amount for amount in rows if amount > 0] + [7, 9]
    assert skipped.source.warnings == []


def test_a_negative_amount_with_no_claim_to_net_against_is_warned_of(read):
    found = read("Claim No,Loss\n,50\n,-20\n")
    assert found.amount.tolist() == [50]
    assert "1 negative amount" in found.source.warnings[0]


def test_a_status_matters_only_if_it_says_that_there_is_no_claim(read):
    content = "Status,Currency,Loss\n" + "Open,EUR,5\nClosed,EUR,6\nDeclined,EUR,0\n" * 100
    assert read(content).source.warnings == []
    status, currency = read(content + "Void,USD,9\n").source.warnings
    assert '`where_not: {"Status": ["Void"]}`' in status
    assert '1 row with "USD"' in currency


@pytest.mark.parametrize(
    ("header", "usual", "other", "field"),
    [
        ("Count", "1", "3", "claim_count"),
        ("No. of Claims", "1", "0", "claim_count"),
        ("Our Share", "100%", "40%", "share_of_risk"),
        ("Share %", "100", "1", "share_of_risk"),
        ("Deductible", "0", "500", "deductible"),
        ("Policy Excess", "", "1", "deductible"),
        ("Exchange Rate", "1.0000", "0.85", "exchange_rate"),
        ("FX_RATE", "0", "7.46", "exchange_rate"),
    ],
)
def test_a_column_that_no_key_can_use_is_named_unless_it_is_neutral(
    read, header, usual, other, field
):
    content = f"Loss,{header}\n" + f"5,{usual}\n" * 300
    assert read(content).source.warnings == []
    content += f"7,{other}\n"
    found = read(content)
    (warning,) = found.source.warnings
    assert f'"{header}"' in warning and f"`columns: {{{field}: null}}`" in warning
    assert found.amount.sum() == 1507
    assert read(content, columns={field: None}).source.warnings == []


@pytest.mark.parametrize(
    "headers", ["Loss,County", "Loss,Account", "Loss,Claim No", "Loss EUR,FX", "Year,Our Share"]
)
def test_columns_that_are_only_like_those_get_no_warning(read, headers):
    assert read(f"{headers}\n2021,5\n2022,7\n").source.warnings == []


def test_lines_that_may_be_one_are_warned_of(read):
    found = read("Line,Loss\nMotor,5\nMotor,6\nMotor.,7\n", extra=["line"])
    assert '"Motor." (1 row) may be "Motor"' in found.source.warnings[0]
