"""Where a file gives other figures than in version 0.1, the warning's key gives the old ones.

Each case is a file, and a plain one that spells out how 0.1 read it.
"""

import pandas as pd
import pytest
import xlsxwriter

from cedant import InputError
from cedant.studies import run

AMOUNTS = [round(100 * 1.07**n + 13 * (n % 5)) for n in range(60)]
LINE = {"name": "1.1", "loading": 0.2, "severity": "lognormal"}
LAYER = {"type": "excess_of_loss", "limit": 500, "attachment": 500, "premium": 3000}
OF_POLICIES = {
    "life": {"retentions": [500, 2000]},
    "treaties": {"with_capital": False},
    "volatility": {"retained_shares": 1, "minimum_capital": 0},
}
OF_LINES = {"casualty": {"cost_of_capital": 0.1}, "renewal": {"programmes": {"One": [LAYER]}}}
OF_CLAIMS = [pytest.param("casualty", marks=pytest.mark.slow), "renewal", "pool"]


def outcome(study, path, **keys):
    if study in OF_POLICIES:
        scenario = OF_POLICIES[study] | {"policies": path.name, **keys}
    elif study in OF_LINES:
        scenario = OF_LINES[study] | {
            "resamples": 0,
            "lines": [LINE | {"claims": path.name, **keys}],
        }
    else:
        scenario = {"claims": path.name, **keys}
    result = run({"study": study, **scenario}, folder=path.parent)
    return result.to_dict()["tables"], " ".join(result.warnings)


def table(study, names=("1.1", "2"), **others):
    names = list(names) * (len(AMOUNTS) // len(names))
    if study in OF_POLICIES:
        columns = {"Group": names, "Sum Assured": AMOUNTS, "q": 0.015, "Premium": 40.5}
    else:
        days = [43831 + 18 * n for n in range(len(AMOUNTS))]  # from 1 January 2020, for three years
        owner = "Member" if study == "pool" else "Line"
        columns = {owner: names, "Loss": [amount + 0.5 for amount in AMOUNTS], "Date": days}
    return pd.DataFrame(columns | others)


def workbook(path, rows, merged=(), **options):
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet()
        for top, column in merged:
            sheet.merge_range(top + 1, column, top + 2, column, None)
        for number, row in enumerate([rows.columns, *rows.to_numpy()]):
            sheet.write_row(number, 0, row)
    return path


def assert_key_gives(plain, study, path, key, old, new, **keys):
    expected = outcome(study, plain, **keys)[0]
    tables, warnings = outcome(study, path, **keys)
    assert tables != expected
    for value, figures in ((old, expected), (new, tables)):
        assert f"`{key}: {str(value).lower()}`" in warnings
        found, remaining = outcome(study, path, **keys, **{key: value})
        assert found == figures
        assert key not in remaining


@pytest.mark.parametrize("study", [*OF_POLICIES, *OF_CLAIMS])
def test_merged_cells(tmp_path, study):
    ids = [f"A{n}" if n % 2 == 0 else "" for n in range(len(AMOUNTS))]
    header, keys = (
        ("Life ID", {}) if study in OF_POLICIES else ("Claim No", {"repeated_ids": "sum"})
    )
    if study == "treaties":  # which joins no lives
        header, ids = "Group", ["Term", ""] * (len(AMOUNTS) // 2)
    rows = table(study, ("1.1", "1.1", "2", "2"), **{header: ids})
    merged = [(top, rows.columns.get_loc(header)) for top in range(0, len(rows), 2)]
    path, plain = workbook(tmp_path / "a.xlsx", rows, merged), workbook(tmp_path / "b.xlsx", rows)
    assert_key_gives(plain, study, path, "merged_cells", "blank", "fill", **keys)


@pytest.mark.parametrize("study", OF_CLAIMS)
def test_the_1904_system(tmp_path, study):
    path = workbook(tmp_path / "a.xlsx", table(study), date_1904=True)
    plain = workbook(tmp_path / "b.xlsx", table(study))
    assert_key_gives(plain, study, path, "date_system", 1900, 1904)


@pytest.mark.parametrize("study", ["treaties", *OF_CLAIMS])
def test_names_that_are_one_number(tmp_path, study):
    table(study, ("1.1", "1.10", "010", "10")).to_csv(tmp_path / "a.csv", index=False)
    table(study, ("1.1", "1.1", "10", "10")).to_csv(tmp_path / "b.csv", index=False)
    assert_key_gives(tmp_path / "b.csv", study, tmp_path / "a.csv", "numeric_names", True, False)


def test_loadings_for_names_that_are_one_number(tmp_path):
    table("life", ("1.1", "1.10", "010", "10")).to_csv(tmp_path / "a.csv", index=False)
    table("life", ("1.1", "1.1", "10", "10")).to_csv(tmp_path / "b.csv", index=False)
    loading = {"1.1": 0.1, "10": 0.3}
    with pytest.raises(InputError, match="`numeric_names: true`"):
        outcome("life", tmp_path / "a.csv", loading=loading)
    joined = outcome("life", tmp_path / "a.csv", loading=loading, numeric_names=True)
    assert joined == outcome("life", tmp_path / "b.csv", loading=loading)


@pytest.mark.parametrize(
    ("study", "keys", "column"),
    [
        ("life", {"loading": {"1": 0.1, "2": 0.3}}, "Group"),
        ("life", {"mortality": [1136, 1139], "sex_codes": {"male": 1, "female": 2}}, "Sex"),
        ("renewal", {"line": "1"}, "Line"),
        ("pool", {"limits": {"1": [200, 900], "2": [300, 800]}}, "Member"),
    ],
)
def test_a_scenario_may_call_a_name_by_its_number(tmp_path, study, keys, column):
    def figures(*names):
        rows = table(study, Age=40, **{column: list(names) * (len(AMOUNTS) // 2)})
        rows.to_csv(tmp_path / "a.csv", index=False)
        tables = outcome(study, tmp_path / "a.csv", **keys)[0]
        return {name: [row | {column.lower(): ""} for row in rows] for name, rows in tables.items()}

    assert figures("01", "2.0") == figures("1", "2")
