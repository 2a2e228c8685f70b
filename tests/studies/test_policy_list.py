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


@pytest.mark.parametrize(
    ("keys", "table", "column"),
    [
        ({"study": "life", "retentions": 100_000}, "portfolio", "mean"),
        ({"study": "treaties", "with_capital": False}, "groups", "claims"),
        ({"study": "volatility", "retained_shares": 1, "minimum_capital": 0}, "position", "mean"),
    ],
)
def test_expected_claims_on_a_select_basis(tmp_path, keys, table, column):
    (tmp_path / "p.csv").write_text(POLICIES)
    result = run(BASIS | keys, folder=tmp_path)
    by_hand = 100 * 0.5 * (500_000 * 0.00026 + 150_000 * 0.00234)
    assert result.tables[table][column][0] == pytest.approx(by_hand)
    assert result.to_dict()["inputs"]["valuation_date"] == "2026-12-31"


def test_the_keys_of_a_list_need_a_list():
    with pytest.raises(InputError, match="valuation_date applies to a policy list"):
        run({"study": "volatility", "lives": 100, "valuation_date": "2026-12-31"})
