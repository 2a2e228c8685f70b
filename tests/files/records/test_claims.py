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
