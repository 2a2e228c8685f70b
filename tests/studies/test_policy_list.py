"""Every study that reads a policy list gives it the same basis."""

import pytest

from cedant import InputError
from cedant.studies import run

POLICIES = """DOB,Issue Date,Term,Sum Assured,Reserve,Premium,Count
1986-04-20,2026-07-01,20,500000,0,200,100
1966-12-30,2024-03-01,20,200000,50000,900,100
1957-10-01,1990-11-01,20,100000,60000,700,100
"""
BASIS = {
    "policies": "p.csv",
    "mortality": 1152,
    "mortality_factor": 0.5,
    "select": True,
    "valuation_date": "2026-12-31",
    "columns": {"reserve": "Reserve", "term": "Term"},
}
STUDIES = pytest.mark.parametrize(
    ("keys", "table", "column"),
    [
        ({"study": "life", "retentions": 100_000}, "portfolio", "mean"),
        ({"study": "treaties", "with_capital": False}, "groups", "claims"),
        ({"study": "volatility", "retained_shares": 1, "minimum_capital": 0}, "position", "mean"),
    ],
)


@STUDIES
def test_expected_claims_on_a_select_basis(tmp_path, keys, table, column):
    (tmp_path / "p.csv").write_text(POLICIES)
    result = run(BASIS | keys, folder=tmp_path)
    by_hand = 100 * 0.5 * (500_000 * 0.00026 + 150_000 * 0.00234)
    assert result.tables[table][column][0] == pytest.approx(by_hand)
    assert result.to_dict()["inputs"]["valuation_date"] == "2026-12-31"


# Worked by hand on 28 February 2026, under the table below, whose select period is two years.
AWKWARD = """Life No,DOB,Issue Date,Expiry,Sum Assured,Reserve,EM %,Flat per 1000,Premium
A,1984-02-29,2024-02-29,2044-02-29,1000,0,0,0,9
A,1984-02-29,2024-02-28,2026-03-01,2000,500,0,0,9
B,1985-02-28,2026-02-28,,4000,0,50,2,9
C,1985-03-01,2025-03-01,2026-02-28,8000,0,0,0,9
D,1985-03-01,2025-03-01,,16000,17000,0,0,9
E,1985-03-01,2026-03-01,,32000,0,0,0,9
"""
SELECT = "Attained Age,0,1,2+\n39,.009,.019,.029\n40,.010,.020,.030\n41,.011,.021,.031\n"
AWKWARD_CLAIMS = [
    1000 * 0.5 * 0.021,  # issued at 40, and a day short of its second anniversary
    1500 * 0.5 * 0.031,  # two years are complete, and the life is 41 until tomorrow
    4000 * (0.5 * 0.011 * 1.5 + 0.002),  # issued today, on the 41st birthday
]  # C expires today, D's reserve is above its sum, and E starts tomorrow


@STUDIES
def test_lives_on_the_edge_of_each_rule(tmp_path, keys, table, column):
    (tmp_path / "p.csv").write_text(AWKWARD)
    (tmp_path / "select.csv").write_text(SELECT)
    headers = {"extra_mortality": "EM %", "flat_extra": "Flat per 1000", "expiry_date": "Expiry"}
    own = {"mortality": "select.csv", "valuation_date": "2026-02-28"}
    result = run(
        BASIS | own | keys | {"columns": headers | {"reserve": "Reserve"}}, folder=tmp_path
    )
    assert result.tables[table][column][0] == pytest.approx(sum(AWKWARD_CLAIMS))
    if keys["study"] == "life":
        totals = result.tables["by_age"][["lives", "sum_assured", "mean"]].sum()
        assert totals.tolist() == pytest.approx([3, 6500, sum(AWKWARD_CLAIMS)])


@pytest.mark.parametrize("study", ["treaties", "volatility"])
def test_uncertainty_in_the_level_of_mortality_is_for_the_life_study(study):
    with pytest.raises(InputError, match="only the life study has `mortality_cv`"):
        run({"study": study, "policies": "p.csv", "mortality_cv": 0.1})


def test_the_keys_of_a_list_need_a_list():
    with pytest.raises(InputError, match="valuation_date applies to a policy list"):
        run({"study": "volatility", "lives": 100, "valuation_date": "2026-12-31"})
