"""Leaving rows out, warning of what was not used, and what the app asks of a file."""

import pickle
from datetime import date

import numpy as np
import pytest
from pydantic import ValidationError

from cedant.files.tables import _delimited
from cedant.files.tables.fields import CURRENCY, STATUS, Field
from cedant.files.tables.open import open_table, read_grids
from cedant.files.tables.options import AmbiguityError, FileOptions
from cedant.files.tables.source import reconciliation
from cedant.files.tables.table import Table, read_table

FIELDS = [
    Field("amount", "amount", "loss", required=True),
    *(Field("reserve", "amount"), Field("smoker", "text"), Field("group", "text")),
    *(Field("id", "id"), Field("born", "date"), Field("issued", "date"), STATUS, CURRENCY),
]
POLICIES = (
    "Status,Year,Kept,Amount\n"
    "In force,2020,Yes,100\nIN  FORCE,2021,No,200\nLapsed,2021,No,400\n,2022,Yes,800\n"
)


@pytest.fixture
def read(save):
    return lambda content, **keys: read_table(save(content), FIELDS, FileOptions(**keys))


@pytest.fixture
def warnings(read):
    def call(content, **keys):
        table = read(content, **keys)
        table.numbers("amount")
        table.note_unused(reserve="Name HEADER.", smoker="Give tables.")
        return table.source.warnings

    return call


@pytest.mark.parametrize(
    ("keys", "amounts"),
    [
        ({"where": {"status": "inforce"}}, [100, 200]),
        ({"where": {"Status": ["In force", None]}}, [100, 200, 800]),
        ({"where": {"Status": "In force", "Year": 2021}}, [200]),
        ({"where": {"Kept": True}}, [100, 800]),
        ({"where_not": {"Status": "Lapsed", "Year": "2020"}}, [200, 800]),
        ({"where": {"Year": 2021}, "where_not": {"Amount": 400}}, [200]),
    ],
)
def test_where_and_where_not(read, keys, amounts):
    assert read(POLICIES, **keys).numbers("amount").tolist() == amounts


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"where": {"Status": ["Lapsed", "Dead"]}},
            '"Dead", which no row has. The entries are "In',
        ),
        ({"where_not": {"Year": 2019}}, '`where_not` gives "2019", which no row has'),
        ({"where": {"Statu": "Lapsed"}}, 'Did you mean "Status"?'),
        ({"where": {"Status": "Lapsed", "Year": 2020}}, "no rows left"),
    ],
)
def test_a_condition_that_cannot_be_meant(read, refusal, keys, message):
    assert message in refusal(read, POLICIES, **keys)


def test_a_condition_needs_a_value():
    with pytest.raises(ValidationError, match="a value or a list"):
        FileOptions(where={"Status": []})


def test_a_number_in_a_condition_does_not_merge_names(read, refusal):
    content = "Plan,Amount\n1.1,1\n1.10,2\n007,4\n7,8\n"
    assert "in quotes" in refusal(read, content, where={"Plan": 1.1})
    assert read(content, where={"Plan": ["1.10", 7]}).numbers("amount").tolist() == [2, 8]


def test_rows_left_out_are_reconciled_and_their_cells_do_no_harm(read, refusal):
    table = read(POLICIES + "Lapsed,2021,No,TBC\n", where_not={"Status": "Lapsed"})
    table.leave_out(table.numbers("amount") > 500, "Too large")
    assert (len(table), table.rows.tolist()) == (2, [2, 3])
    assert table.source.totals == {"amount": 1500}
    assert reconciliation(table.source).to_numpy().tolist() == [
        ["Read", 5, 1500],
        ['Status is "Lapsed"', 2, 400],
        ["Too large", 1, 800],
        ["Used", 2, 300],
    ]
    assert "row 3," in refusal(table.refuse, "amount", np.array([False, True]), "is odd")


def test_a_stored_result_may_have_no_reconciliation():
    assert reconciliation({"file": "old.csv", "rows": 3}) is None


def test_a_mixture_is_seen_however_far_down(warnings):
    content = "Policy Status,CCY,Amount\n" + "Lapsed,EUR,5\n" * 250 + "In force,USD,5\n" * 50
    status, currency = warnings(content)
    assert '250 rows with "Lapsed", 50 rows with "In force"' in status
    assert "`where: {Policy Status: In force}`" in status
    assert "`where: {CCY: EUR}`" in currency
    assert warnings(content, where={"Policy Status": "In force"}) == []
    assert warnings(content, where={"CCY": ["EUR", "USD"]}, columns={"status": None}) == []


def test_unused_columns_share_one_warning_unless_they_say_nothing(warnings):
    content = "Amount,Reserve (EUR),Smoker,Town\n" + "5,0,N,Ely\n" * 250 + "5,,no,Bath\n"
    assert warnings(content) == []
    (warning,) = warnings(content + "5,2,Y,Ely\n5,1,N,Ely\n")
    assert '"Reserve (EUR)" has an entry in 2 rows. Name Reserve (EUR).' in warning
    assert '"Smoker" has an entry in 1 row. Give tables.' in warning


def test_names_and_ids_that_look_like_numbers_stay_apart(read):
    names = ["1.1", "1.10", "010", "10", "1e1", "TRUE", "true"]
    table = read("group,id,amount\n" + "".join(f"{name},{name},5\n" for name in names))
    assert table.text("group").tolist() == [*names[:-1], "TRUE"]
    assert table.ids("id").tolist() == list(range(7))


def test_ids_are_trimmed_and_unknown_ones_stand_alone(read):
    ids = ["A1", "A1 ", "\u00a0A1", "n/a", "n/a", "", "", "#12", "#12"]
    table = read("id,amount\n" + "".join(f"{each},5\n" for each in ids))
    assert (table.ids("id").tolist(), table.repeats("id")) == ([0, 0, 0, 1, 2, 3, 4, 5, 5], 3)


@pytest.mark.parametrize(
    "error",
    ["#N/A", "#DIV/0!", "#SPILL!", "#CALC!", "#FIELD!", "#GETTING_DATA", "#WERT!", "Err:502"],
)
def test_an_error_is_no_id_and_no_name(read, refusal, error):
    table = read(f"id,group,amount\n1,a,5\n{error},{error},5\n")
    assert "row 3" in refusal(table.ids, "id")
    assert "is a formula's error" in refusal(table.labels, "group")


def test_text_longer_than_any_near_the_top_is_not_cut_short(read, monkeypatch):
    monkeypatch.setattr(_delimited, "_CHUNK_CELLS", 300)
    names = ["a"] * 250 + ["é" * 60 + "1", "é" * 60 + "2"] + ["a"] * 100
    table = read("group,id,amount\n" + "".join(f"{name},{name},5\n" for name in names))
    assert table.text("group").tolist() == names
    assert np.bincount(table.ids("id")).tolist() == [350, 1, 1]


def test_one_column_of_dates_can_show_the_order_for_another(read):
    table = read("born,issued,amount\n15/03/57,01/06/2026,5\n01/11/86,,5\n01/11/86,31/12/9999,5\n")
    born = table.dates("born", latest=date(2026, 12, 31))
    assert born.tolist() == [date(1957, 3, 15), *[date(1986, 11, 1)] * 2]
    assert table.dates("issued", blank=True).tolist() == [date(2026, 6, 1), None, None]


@pytest.mark.parametrize(
    ("content", "key", "choices"),
    [
        ("amount,loss\n5,7\n9,4\n", ("columns", "amount"), ["amount", "loss"]),
        ("a,b\n5,7\n", ("columns", "amount"), ["a", "b"]),
        ("x;amount\n1;1.234\n", ("decimal",), [".", ","]),
        ("born,amount\n01/02/2020,5\n", ("day_first",), [True, False]),
        ("x,amount\na,5\nb,6\nAverage,5.5\n", ("total_row",), [True, False]),
    ],
)
def test_each_choice_that_an_ambiguity_offers_settles_it(read, content, key, choices):
    def attempt(day_first=None, **keys):
        table = read(content, **keys)
        return table.numbers("amount"), table.has("born") and table.dates(
            "born", day_first=day_first
        )

    with pytest.raises(AmbiguityError) as caught:
        attempt()
    error = pickle.loads(pickle.dumps(caught.value))  # as it comes back from a sweep's worker
    assert (error.file, error.key, error.choices) == ("data.csv", key, choices)
    for choice in choices:
        attempt(**{key[0]: {key[1]: choice} if key[1:] else choice})


def test_the_columns_of_a_file_can_be_listed_though_one_is_missing(save):
    header, source = open_table(save("Policies\nNo;Smoker;CCY\n1;Y;EUR\n"), FIELDS, FileOptions())
    assert (header.names, source.sheet) == (["No", "Smoker", "CCY"], None)
    assert header.places == {"smoker": [1], "currency": [2]}


@pytest.mark.parametrize("gap", ["   ", ";", "\t"])
def test_a_table_can_be_read_under_a_header_that_the_reader_makes_up(save, refusal, gap):
    lines = ["A title, with a comma", "", "Loss Women", "40 0,5 7", "41 1,5 x", "", "Notes"]
    path = save("\n".join(lines[:2] + [line.replace(" ", gap) for line in lines[2:]]))
    ((grid, _),) = read_grids(path, FileOptions())
    assert grid.rows[3][:3] == ["40", "0,5", "7"]

    def under(*names):
        header, source = open_table(path, FIELDS, FileOptions())
        return Table(header.renamed(list(names), 2, FIELDS, {}), FIELDS, FileOptions(), source)

    table = under("", "amount", "reserve")
    assert table.numbers("amount").tolist() == [0.5, 1.5]
    assert 'row 5, column "reserve"' in refusal(table.numbers, "reserve")
    assert "row 4: there are more cells" in refusal(under, "", "amount")
