"""Ages, years in force, and the policies that are not in force."""

from datetime import date, timedelta

import numpy as np
import pytest

from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.source import reconciliation

YEAR_END = {"valuation_date": "2026-12-31"}
IN_FORCE = """Policy No,Date of Birth,Issue Date,Sex,Sum Assured,Reserve,Extra Mortality %
1,20/04/86,01/07/2026,F,500000,0,0
2,30/12/66,01/03/2024,F,200000,50000,100
3,01/10/57,01/11/1990,F,100000,60000,0
"""


@pytest.fixture
def ages(read, save):
    """The ages that a list gives, under a table that has them all."""
    save("age,q\n0+,0.01\n", "flat.csv")
    return lambda content, **keys: read(content, "flat.csv", **keys).age.tolist()


def warnings(policies):
    return " ".join(policies.sources[0].warnings)


def test_a_list_with_dates_ratings_and_reserves_under_select_rates(read):
    columns = {"reserve": "Reserve", "extra_mortality": "Extra Mortality %"}
    found = read(IN_FORCE, 1152, select=True, columns=columns, **YEAR_END)
    by_hand = 500_000 * 0.00026 + 150_000 * 2 * 0.00234 + 40_000 * 0.01358
    assert found.q @ found.sum_assured == pytest.approx(by_hand) == 1375.20
    assert not warnings(found)


def test_what_that_list_could_use_is_named_until_the_scenario_decides(read):
    said = warnings(read(IN_FORCE, 1152, **YEAR_END))
    for key in ("`select: true`", "{reserve: Reserve}", "{extra_mortality: Extra Mortality %}"):
        assert key in said
    columns = {"reserve": None, "extra_mortality": None}
    assert not warnings(read(IN_FORCE, 1152, select=False, columns=columns, **YEAR_END))


@pytest.mark.parametrize(
    ("basis", "expected"),
    [(None, [40, 39, 40, 40]), ("nearest", [40, 40, 41, 40]), ("next", [41, 40, 41, 41])],
)
def test_age_bases(ages, basis, expected):
    born = ["1986-12-31", "1987-01-01", "1986-06-30", "1986-07-01"]
    content = "DOB,sum_assured\n" + "".join(f"{day},1\n" for day in born)
    assert ages(content, age_basis=basis, **YEAR_END) == expected


@pytest.mark.parametrize("day", [date(2024, 2, 29), date(2025, 2, 28), date(2025, 3, 1)])
def test_ages_agree_with_counting_birthdays(ages, day):
    born = [date(1979, 12, 1) + timedelta(days) for days in range(500)]
    content = "DOB,sum_assured\n" + "".join(f"{each},1\n" for each in born)
    counted = [day.year - b.year - ((day.month, day.day) < (b.month, b.day)) for b in born]
    assert ages(content, valuation_date=day) == counted


def test_the_tables_basis_is_the_default_and_another_gets_a_warning(read):
    content = "DOB,sum_assured\n1986-03-01,1\n"
    assert read(content, 1152, **YEAR_END).age.tolist() == [41]
    found = read(content, 1152, age_basis="last", **YEAR_END)
    assert found.age.tolist() == [40] and "goes by the nearest birthday" in warnings(found)
    assert "nearest birthday" in warnings(read("Age Last Birthday,sum_assured\n40,1\n", 1152))


def test_two_digit_years_never_put_a_birth_in_the_future(ages):
    assert ages("DOB,sum_assured\n31/12/26,1\n01/01/27,1\n15/03/68,1\n", **YEAR_END) == [0, 99, 58]
    assert ages("DOB,sum_assured\n31/12/26,1\n", valuation_date="2026-06-30") == [99]


def test_dates_serve_only_with_a_valuation_date(ages):
    content = "Age,DOB,sum_assured\n30,1986-12-31,1\n"
    assert ages(content) == ages(content, columns={"age": "Age"}, **YEAR_END) == [30]
    assert ages(content, **YEAR_END) == [40]
    assert ages("Age at entry,Issue date,sum_assured\n30,2020-12-31,1\n", **YEAR_END) == [36]


@pytest.mark.parametrize(
    ("content", "keys", "key"),
    [
        ("DOB,sum_assured\n1986-01-01,1\n", {}, ("valuation_date",)),
        ("Issue age,Issue date,sum_assured\n30,2020-01-01,1\n", {}, ("valuation_date",)),
        ("DOB,sum_assured\n01/02/1986,1\n", YEAR_END, ("day_first",)),
        ("Issue age,Duration,sum_assured\n30,2,1\n", {}, ("age_at_entry",)),
        (
            "Issue age,Duration,sum_assured\n30,200,1\n",
            {"age_at_entry": "add_duration"},
            ("columns", "duration_months"),
        ),
    ],
)
def test_what_stays_open_names_its_key(ages, content, keys, key):
    with pytest.raises(AmbiguityError, match=key[-1]) as caught:
        ages(content, **keys)
    assert caught.value.key == key


def test_a_bare_duration_is_in_completed_years_unless_named_otherwise(read):
    def found(**columns):
        content = "Issue age,Duration,sum_assured\n30,2,1\n"
        return read(content, "one.csv", age_at_entry="add_duration", columns=columns)

    assert found().age[0] == 32 and "was read as completed years" in warnings(found())
    assert not warnings(found(duration_years="Duration"))
    assert found(policy_year="Duration").age[0] == 31
    assert found(duration_months="Duration").age[0] == 30


@pytest.mark.parametrize(
    "content",
    [
        "Issue age,Years in force,sum_assured\n57,2,1\n",
        "Age,Months in force,sum_assured\n59,35,1\n",
        "Age,Issue age,sum_assured\n59,57,1\n",
        "Age,Issue date,sum_assured\n59,2024-06-30,1\n",
        "DOB,Years in force,sum_assured\n1967-12-01,2,1\n",
    ],
)
def test_ways_to_reach_a_select_rate(read, content):
    assert read(content, 1152, select=True, **YEAR_END).q.tolist() == [0.00234]


def test_select_rates_need_a_table_and_a_list_that_allow_them(read, refusal):
    content = "Age,Years in force,sum_assured\n30,2,1\n"
    assert "has no select rates" in refusal(read, content, "one.csv", select=True)
    assert "no column for duration" in refusal(read, "Age,sum_assured\n30,1\n", 1152, select=True)
    too_old = read(content.replace("30", "105"), 1152, select=True)
    assert too_old.q[0] == read("Age,sum_assured\n105,1\n", 1152).q[0]
    assert "such as one issued at age 103" in warnings(too_old)


@pytest.mark.parametrize("columns", [{"term": "Term"}, {"expiry_date": "Expiry"}])
def test_policies_out_of_force_are_left_out_and_reconciled(read, columns):
    content = """Issue date,Term,Expiry,q,sum_assured
    31/12/16,10,31/12/26,TBC,1
    01/01/17,10,01/01/27,0.01,20
    01/01/65,,31/12/9999,0.01,300
    31/12/26,50,31/12/76,0.01,4000
    01/01/27,10,01/01/37,0.01,50000
    """
    found = read(content, columns=columns, **YEAR_END)
    assert found.sum_assured.tolist() == [20, 300, 4000]
    steps = reconciliation(found.sources[0])
    assert np.array_equal(steps[["rows", "amount"]], [[5, 54321], [1, 50000], [1, 1], [3, 4320]])
    assert not warnings(found)
    assert "{term: Term}" in warnings(read(content.replace("TBC", "0.01")))


def test_a_term_that_may_be_in_months_gets_a_warning(read):
    content = "Years in force,Term,q,sum_assured\n12,120,0.01,1\n5,240,0.01,2\n"
    assert "If it is in months" in warnings(read(content, columns={"term": "Term"}))
    found = read(content.replace("Term", "Term Months"), columns={"term": "Term Months"})
    assert found.sum_assured.tolist() == [2] and not warnings(found)


def test_an_age_at_issue_that_does_not_fit_the_age_gets_a_warning(read):
    content = "Age,Issue age,Years in force,sum_assured\n59,40,2,1\n43,40,2,1\n"
    assert "far from the age in 1 row" in warnings(read(content, 1152, select=True))
    found = read(content, 1152, select=True, columns={"entry_age": None})
    assert found.q[0] == 0.00234 and not warnings(found)


def test_a_term_can_go_by_the_duration(read):
    content = "Months in force,Term (months),q,sum_assured\n17,18,0.01,1\n18,18,0.01,2\n"
    assert read(content, columns={"term": "Term (months)"}).sum_assured.tolist() == [1]


@pytest.mark.parametrize(
    ("row", "columns", "message"),
    [
        ("2027-01-01,2020-01-01,5,", {}, "is after the valuation date"),
        ("2000-01-01,1999-01-01,5,", {}, "is after the issue date"),
        (",2020-01-01,5,", {}, 'column "DOB": the cell is blank'),
        ("1980-01-01,2020-01-01,0,", {"term": "Term"}, "blank for whole of life"),
        ("1980-01-01,2020-01-01,5,", {"term": "Term"}, "no rows left"),
        ("1980-01-01,2020-01-01,5,2019-01-01", {"expiry_date": "End"}, "before the issue date"),
    ],
)
def test_refusals(read, refusal, row, columns, message):
    content = f"DOB,Issue date,Term,End,sum_assured\n{row},1\n"
    assert message in refusal(read, content, 1152, select=True, columns=columns, **YEAR_END)


@pytest.mark.parametrize("keys", [YEAR_END, {"select": True}])
def test_a_key_that_came_to_nothing_gets_a_warning(read, keys):
    assert f"`{next(iter(keys))}` was not used" in warnings(read("q,sum_assured\n0.01,1\n", **keys))


@pytest.mark.parametrize(
    ("day", "last", "nearest"),
    [
        ("2024-02-28", 39, 40),
        ("2024-02-29", 40, 40),
        ("2024-08-28", 40, 40),
        ("2024-08-29", 40, 41),
        ("2025-02-28", 40, 41),
        ("2025-03-01", 41, 41),
    ],
)
def test_a_life_born_on_29_february(ages, day, last, nearest):
    content = "DOB,sum_assured\n1984-02-29,1\n"
    found = [ages(content, age_basis=b, valuation_date=day)[0] for b in ("last", "nearest", "next")]
    assert found == [last, nearest, last + 1]
