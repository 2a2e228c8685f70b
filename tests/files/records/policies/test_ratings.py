"""Ratings, flat extras and reserves, and the warnings when a list's columns go unused."""

import pytest

from cedant.files.tables.source import reconciliation


def warnings(policies):
    return " ".join(policies.sources[0].warnings)


def test_the_factor_and_the_rating_multiply_the_rate_and_the_flat_extra_adds(read):
    content = (
        "q,EM %,Flat per 1000,sum_assured\n0.002,50,3,1\n0.002,,,1\n0.002,-25,,1\n0.6,200,,1\n"
    )
    columns = {"extra_mortality": "EM %", "flat_extra": "Flat per 1000"}
    found = read(content, reading={"mortality_factor": 0.8}, columns=columns)
    assert found.q == pytest.approx([0.002 * 0.8 * 1.5 + 0.003, 0.0016, 0.0012, 1])
    assert not warnings(found)


@pytest.mark.parametrize(
    ("field", "cell", "unit", "is_guess"),
    [
        ("extra_mortality", "100%", None, False),
        ("extra_mortality", "100", None, True),
        ("extra_mortality", "1", None, True),
        ("extra_mortality", "1", "fraction", False),
        ("flat_extra", "2‰", None, False),
        ("flat_extra", "2", None, True),
        ("flat_extra", "0.002", None, True),
        ("flat_extra", "0.2", "percent", False),
    ],
)
def test_units_of_ratings(read, field, cell, unit, is_guess):
    keys = {"columns": {field: "Extra"}, f"{field}_unit": unit}
    found = read(f"q,Extra,sum_assured\n0.002,{cell},1\n0.002,0,1\n", **keys)
    assert found.q == pytest.approx([0.004, 0.002])
    assert (f"`{field}_unit`" in warnings(found)) == is_guess


@pytest.mark.parametrize("other", [150, 100, 75])
def test_ratings_in_which_100_is_standard_get_a_warning(read, other):
    content = f"q,Rating %,sum_assured\n0.002,100,1\n0.002,100,1\n0.002,{other},1\n"
    assert "means standard" in warnings(read(content, columns={"extra_mortality": "Rating %"}))


def test_the_amount_at_risk_is_net_of_the_reserve(read):
    content = (
        "q,Reserve,sum_assured,Ceded\n.01,40,100,50\n.01,120,100,0\n.01,,100,0\n.01,-5,100,0\n"
    )
    found = read(content, reading={"extra": ["reinsured"]}, columns={"reserve": "Reserve"})
    assert found.sum_assured.tolist() == [60, 0, 100, 105]
    assert found.reinsured[0] == pytest.approx(30)
    assert reconciliation(found.sources[0])["amount"].tolist() == [400, 135, 265]


@pytest.mark.parametrize(
    ("header", "usual", "other", "key"),
    [
        ("Smoker", "N", "Y", "male_smoker"),
        ("Smoker", "NS", "S", "male_smoker"),
        ("Extra Mortality %", "0", "50", "{extra_mortality: Extra Mortality %}"),
        ("Flat Extra", "", "2.5", "{flat_extra: Flat Extra}"),
        ("Reserve (EUR)", "0", "10", "{reserve: Reserve (EUR)}"),
        ("Maturity Date", "", "2020-01-01", "{expiry_date: Maturity Date}"),
        ("Date of Death", "", "2026-01-01", "where: {Date of Death: null}"),
        ("Current Sum Assured", "", "0.5", "{sum_assured: Current Sum Assured}"),
        ("Accrued Bonus", "0", "0.5", "add it to the sum assured"),
        ("INIT_POLS_IF", "", "20", "{count: INIT_POLS_IF}"),
        ("DOB_2", "", "19650101", "joint lives"),
        ("Risk Class", "Non-tobacco", "Standard Tobacco", "male_smoker"),
        ("Valuation Date", "2026-12-31", "2025-12-31", "where: {Valuation Date:"),
        ("Status", "In force", "Lapsed", "where: {Status: In force}"),
        ("RECORD_STATUS", "IF", "LA", "where: {RECORD_STATUS: IF}"),
        ("Sum Assured Currency", "EUR", "USD", "where: {Sum Assured Currency: EUR}"),
        ("Smoker/Non-smoker", "No", "Yes", "male_smoker"),
        ("ClosingReserve", "0", "10", "{reserve: ClosingReserve}"),
        ("State", "In force", "Lapsed", "where: {State: In force}"),
        ("Contract State", "", "Surrendered", "where: {Contract State: null}"),
        ("Status", "", "Lapsed", "where: {Status: null}"),
        ("Remaining Term", "0", "5", "where_not: {Remaining Term: 0}"),
        ("Years to Maturity", "", "5", "where_not: {Years to Maturity: 0}"),
        ("Mortality %", "100", "150", "{extra_mortality: Mortality %}"),
        ("qx", "", "0.02", "{q: qx}"),
        ("Medical Extra", "", "50", "{extra_mortality: Medical Extra}"),
    ],
)
def test_an_unused_column_is_named_if_any_row_has_an_entry(read, header, usual, other, key):
    content = f"age,{header},sum_assured\n" + f"30,{usual},1\n" * 300
    assert not warnings(read(content, "one.csv"))
    found = read(content + f"30,{other},1\n", "one.csv")
    assert key in warnings(found)
    assert found.q @ found.sum_assured == pytest.approx(0.301)


@pytest.mark.parametrize("header", ["Marital Status", "State", "Reserve Basis", "Operating Unit"])
def test_a_column_that_changes_nothing_is_not(read, header):
    assert not warnings(read(f"q,{header},sum_assured\n0.01,A,1\n0.01,B,1\n"))


def test_a_state_is_judged_by_its_entries(read):
    content = "q,State,sum_assured\n.01,LA,1\n.01,Maine,2\n.01,Indiana,3\n.01,,4\n"
    assert not warnings(read(content))
    content += ".01,Lapsed,5\n"
    assert '"State"' in warnings(read(content))
    assert not warnings(read(content, where_not={"State": "Lapsed"}))


def test_lapsed_policies_can_be_left_out(read):
    content = (
        "Status,q,sum_assured\n" + "In force,0.002,100000\n" * 250 + "Lapsed,0.002,100000\n" * 50
    )
    found, kept = read(content), read(content, where={"Status": "In force"})
    assert found.q @ found.sum_assured == pytest.approx(60_000)
    assert '50 rows with "Lapsed"' in warnings(found)
    assert kept.q @ kept.sum_assured == pytest.approx(50_000)
    assert not warnings(kept)


def test_ages_and_sexes_that_no_rate_needs_never_stop_the_run(read):
    found = read("q,age,sex,sum_assured\n0.01,unknown,U,1\n")
    assert (found.age, found.female) == (None, None)
    assert found.sources[0].columns.keys() == {"q", "sum_assured"}


def test_a_rating_that_has_no_rate_to_raise_gets_a_warning(read):
    keys = {"reading": {"extra": ["claim"]}, "columns": {"extra_mortality": "EM %"}}
    assert "no rates to raise" in warnings(read("sum_assured,claim,EM %\n5,0,50\n", **keys))


def test_the_numbers_of_rating_tables_are_not_taken_for_multiples(read, refusal):
    content = "q,Table Rating,sum_assured\n0.002,0,1\n0.002,4,1\n"
    columns = {"extra_mortality": "Table Rating"}
    assert 'row 3, column "Table Rating"' in refusal(read, content, columns=columns)
    assert read(content.replace(",4,", ",100,"), columns=columns).q.tolist() == [0.002, 0.004]


def test_reserves_in_another_unit_get_a_warning(read):
    content = "q,Reserve,Sum Assured (000s)\n.01,12000,250\n.01,30000,100\n.01,0,100\n"
    assert "Check their units" in warnings(read(content, columns={"reserve": "Reserve"}))


@pytest.mark.parametrize(
    ("header", "reserve", "doubt"),
    [("Sum Assured", -40, "Check its sign"), ("Sum at Risk", 40, "net of it already")],
)
def test_reserves_that_may_not_belong_get_a_warning(read, header, reserve, doubt):
    found = read(f"q,Reserve,{header}\n.01,{reserve},100\n", columns={"reserve": "Reserve"})
    assert found.sum_assured.tolist() == [100 - reserve] and doubt in warnings(found)


def test_policies_that_have_ended_early_are_named_beside_a_term(read):
    content = "q,Years in force,Term,Lapse Date,sum_assured\n.01,2,10,,1\n.01,2,10,1/3/2024,2\n"
    assert "{Lapse Date: null}" in warnings(read(content, columns={"term": "Term"}))
    kept = read(content, columns={"term": "Term"}, where={"Lapse Date": None})
    assert kept.sum_assured.tolist() == [1] and not warnings(kept)
