"""Single cells: numbers and dates."""

import math
from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cedant.files.cells.dates import parse_dates
from cedant.files.cells.names import look_alikes
from cedant.files.cells.numbers import decimal_mark, parse_amount, parse_number
from cedant.files.cells.periods import parse_period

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


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("15/03/57", date(1957, 3, 15)),
        ("30/06/26", date(2026, 6, 30)),
        ("01/07/26", date(1926, 7, 1)),
        ("1-Jan-27", date(1927, 1, 1)),
        ("01/07/2027", date(2027, 7, 1)),
    ],
)
def test_a_two_digit_year_never_passes_the_latest_day(text, day):
    assert parse_date(text, True, latest=date(2026, 6, 30)) == day


def test_a_column_may_mix_its_spellings():
    cells = ["2020-02-29", "1/3/2020", "02/03/2020", "", "3 March 2020", "2021-02-29", "43894"]
    days = parse_dates(cells).day_first.tolist()
    march = [date(2020, 3, day) for day in (1, 2, 3, 4)]
    assert days == [date(2020, 2, 29), *march[:2], None, march[2], None, march[3]]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("250k", 250_000),
        ("1.5m", 1_500_000),
        ("1.1M", 1_100_000),
        ("£2.5 million", 2_500_000),
        ("2bn", 2e9),
        ("5m EUR", 5e6),
        ("1,250,000", 1_250_000),
    ],
)
def test_shortened_amounts(text, value):
    assert parse_amount(text) == value


@pytest.mark.parametrize("text", ["m", "5x", "5%", "1,5m", "1e3k", "5m xs 5m", ""])
def test_what_is_not_an_amount(text):
    assert math.isnan(parse_amount(text))


@pytest.mark.parametrize(
    ("text", "period"),
    [
        *((text, (2019, 7, 3)) for text in ("2019Q3", "2019 q3", "Q3 2019", "Q3-19", "3Q19")),
        *((text, (2019, 7, 6)) for text in ("2019-S2", "2019 H2", "H2/2019", "2H2019")),
        *((text, (2019, None, 12)) for text in ("2019/20", "2019-2020", "19/20", "FY2019–20")),
        ("1999/00", (1999, None, 12)),
        ("2019M07", (2019, 7, 1)),
        ("AY 2019", (2019, 1, 12)),
        *((text, None) for text in ("2019Q5", "2019H3", "2019/21", "Q3", "2019-07-01", "0019")),
    ],
)
def test_periods(text, period):
    assert parse_period(text) == period


@pytest.mark.parametrize(
    ("common", "rare"),
    [
        ("North", "North."),
        ("North East", "North-East"),
        ("Zurich", "Zürich"),
        ("Acme", "The Acme Co Ltd"),
        ("Farmer", "Farmers"),
        ("Smith & Son", "Smith and Son"),
        ("Property", "Propety"),
        ("Liability", "Liabiltiy"),
    ],
)
def test_names_that_may_be_one(common, rare):
    assert look_alikes({rare: 1, common: 50}) == [(rare, common)]


def test_names_that_are_plainly_different():
    names = ["North", "South", "A+", "A-", "A", "1.1", "11", "1.10", "010", "10", "Term", "Team"]
    names += ["Company C", "Company B", "Plan I", "Plan II", "Term 10", "Term 20", "Male", "Female"]
    assert look_alikes({name: 1 + 99 * (n % 2) for n, name in enumerate(names)}) == []
    assert look_alikes({"Iceland": 30, "Ireland": 50}) == []
