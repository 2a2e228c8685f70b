"""Single cells: numbers and dates."""

import math
from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cedant.files.cells.dates import parse_dates
from cedant.files.cells.numbers import decimal_mark, parse_number

seeded = settings(derandomize=True, deadline=None, database=None)


def parse_date(cell, day_first, **keys):
    readings = parse_dates([cell], **keys)
    return (readings.day_first if day_first else readings.month_first)[0].item()


def day_comes_first(cells):
    return parse_dates(cells).shown


@pytest.mark.parametrize(
    ("text", "decimal", "value"),
    [
        ("$1,250,000.50", ".", 1_250_000.5),
        ("1.250.000,50 €", ",", 1_250_000.5),
        ("1\u202f250,5", ",", 1250.5),
        ("CHF 1'250.50", ".", 1250.5),
        ("₹12,50,000", ".", 1_250_000),
        ("(300)", ".", -300),
        ("($300)", ".", -300),
        ("-£300", ".", -300),
        ("300-", ".", -300),
        ("$ -", ".", 0),
        ("0,15 %", ",", 0.0015),
        ("1.5‰", ".", 0.0015),
        ("1,5E+06", ",", 1_500_000),
        (".5", ".", 0.5),
    ],
)
def test_numbers_as_people_write_them(text, decimal, value):
    assert parse_number(text, decimal) == value


@pytest.mark.parametrize(
    "cell", ["TBC", "", "nan", "inf", "1,23", "1,2345", "1.2.3", "(3", "--3", "10k", "1_000", True]
)
def test_what_is_not_a_number(cell):
    assert math.isnan(parse_number(cell, "."))


@pytest.mark.parametrize(
    ("cells", "mark"),
    [
        (["1,234", "500"], None),
        (["1.234"], None),
        (["1,234", "1,234,567"], "."),
        (["1.234", "0,001"], ","),
        (["1234,567"], ","),
        (["$1,234"], "."),
    ],
)
def test_only_a_cell_with_one_reading_shows_the_decimal_mark(cells, mark):
    assert decimal_mark(cells) == mark


@pytest.mark.parametrize(
    "cell",
    [
        "2020-02-03",
        "2020/2/3 14:30:00",
        "2020-02-03T14:30:00Z",
        "20200203",
        "03/02/2020",
        "3.2.20",
        "3-Feb-20",
        "03FEB2020:00:00:00",
        "Monday, February 3rd, 2020",
        43864.0,
        datetime(2020, 2, 3, 9),
    ],
)
def test_date_spellings(cell):
    assert parse_date(cell, True) == date(2020, 2, 3)


@pytest.mark.parametrize("cell", ["31/02/2020", "soon", "", 12.0, "1/2/202", "3 Foo 2020"])
def test_what_is_not_a_date(cell):
    assert parse_date(cell, True) is None


def test_the_order_of_day_and_month_needs_evidence():
    assert day_comes_first(["01/02/2020", "2020-12-25"]) is None
    assert day_comes_first(["01/02/2020", "25/12/2020"]) is True
    assert day_comes_first(["01/02/2020", "12/25/2020"]) is False
    assert day_comes_first(["01.02.2020"]) is True


@seeded
@given(st.dates(date(1900, 1, 1), date(2200, 1, 1)))
def test_any_date_survives_its_spellings(day):
    for spelling in ("%Y-%m-%d", "%d/%m/%Y", "%d %B %Y", "%b %d, %Y"):
        assert parse_date(day.strftime(spelling), True) == day
    assert parse_date(day.strftime("%m/%d/%Y"), False) == day


@seeded
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_survives_to_the_last_bit(value):
    assert parse_number(repr(value), ".") == value
    assert parse_number(repr(value).replace(".", ","), ",") == value
