import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cedant import InputError
from cedant.files import data_file
from cedant.studies import run

# Claims of 30 on 1,500 give x = 0.02, and a line of 300 keeps 700.
THREE = {"sum_assured": [100, 400, 1_000], "premium": [10, 20, 50], "claim": [0, 30, 0]}
TWO_GROUPS = {name: 2 * values for name, values in THREE.items()} | {"group": list("aaabbb")}
STRUCTURES = ["none", "quota_share", "surplus", "quota_share_surplus"]


@pytest.fixture
def study(tmp_path):
    def run_on(rows, **keys):
        pd.DataFrame(rows).to_csv(tmp_path / "benefits.csv", index=False)
        return run({"study": "treaties", "policies": "benefits.csv", **keys}, folder=tmp_path)

    return run_on


def by_structure(result, table="treaties"):
    return result.tables[table].set_index("structure")


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def test_the_comparison_worked_by_hand(study):
    result = study(THREE, retained_share=7 / 15, surplus_price=0.8, combined_share=7 / 9)
    found = by_structure(result)
    assert list(found.index) == STRUCTURES
    assert found["retained_exposure"].tolist() == pytest.approx([1_500, 700, 700, 700])
    assert by_structure(result, "terms")["line"].tolist()[1:] == pytest.approx([300, 400])
    premiums = np.array([80, 80 - 0.7 * 80 * 8 / 15, 48, 80 - 0.6 * (80 - 50 * 7 / 9)])
    claims = np.array([30, 14, 14, 14])
    assert found["rps"].to_numpy() == pytest.approx(premiums / claims)
    assert found["margin"].to_numpy() == pytest.approx(premiums - claims)
    assert found.loc["surplus", "variance_to_mean"] == pytest.approx(8 / 7)
    best = result.recommendation["best"]["All"]
    assert (best["margin"], best["variance_to_mean"]) == ("quota_share_surplus", "surplus")


def test_capital_and_stop_loss_against_the_binomial_law(study):
    rows = {"sum_assured": [1_000], "premium": [30], "q": [0.01], "count": [2_000]}
    risk = by_structure(study(rows, retained_share=0.5, stop_loss_attachment=1.2), "risk")
    deaths = stats.binom(2_000, 0.01)
    capital = 1_000 * (deaths.ppf(0.995) - 0.9 * 20)
    assert risk.loc["none", "capital"] == pytest.approx(capital)
    assert risk.loc["quota_share", "std"] == pytest.approx(500 * deaths.std())
    assert risk.loc["quota_share", "return_on_capital"] == pytest.approx(29_000 / (capital / 2))
    recovery = 1_000 * deaths.expect(lambda n: np.maximum(n - 24, 0))
    assert risk.loc["stop_loss", "margin"] == pytest.approx(40_000 - recovery)


def test_rates_give_what_the_same_claims_give(study):
    rates = {"sum_assured": THREE["sum_assured"], "premium": THREE["premium"], "q": 0.01}
    for table in ("treaties", "risk"):
        pd.testing.assert_frame_equal(
            study(rates).tables[table], study(THREE, years=2).tables[table], check_dtype=False
        )


def test_claims_come_before_rates_unless_told_otherwise(study):
    both = THREE | {"q": 0.01}
    assert warned(study(both), "the claims were used")
    assert study(both).tables["groups"]["claims"].item() == pytest.approx(30)
    assert study(both, columns={"claim": None}).tables["groups"]["claims"].item() == 15


def test_monthly_benefits_take_their_multiple_from_the_claims(study):
    result = study(THREE | {"claim": [0, 2_400, 0]})
    assert result.tables["groups"]["claim_multiple"].item() == 6
    q = 400 / 1_500
    std = 6 * np.sqrt(q * (1 - q) * np.square(THREE["sum_assured"]).sum())
    assert by_structure(result, "risk").loc["none", "std"] == pytest.approx(std)


def test_each_group_has_its_own_appetite_and_prices(study):
    result = study(
        TWO_GROUPS, retained_share={"a": 0.5, "b": "80%"}, quota_share_price={"a": 0.1, "b": 1}
    )
    shares = by_structure(result).loc["quota_share"]
    assert shares["retained_exposure"].tolist() == pytest.approx([750, 1_200])
    assert shares["margin"].tolist() == pytest.approx([80 - 4 - 15, 80 - 16 - 24])
    assert result.recommendation["best"]["a"]["margin"] == "quota_share"
    assert result.recommendation["best"]["b"]["margin"] != "quota_share"


@pytest.mark.parametrize(("price", "position"), [(0.9, "beneath"), (0.5, "on"), (0.1, "above")])
def test_the_current_programme_against_the_frontier(study, price, position):
    rows = THREE | {"reinsured": [40, 160, 400]}
    prices = {"quota_share_price": 0.5, "surplus_price": 2, "quota_share_surplus_price": 2}
    result = study(rows, current_price=price, **prices)
    assert by_structure(result)["retained_exposure"].tolist()[1:] == pytest.approx([900] * 4)
    current = result.tables["current"].iloc[0]
    assert current["position"] == position
    assert current["share"] == pytest.approx(0.6, rel=2e-3)
    assert current["frontier_margin"] - current["margin"] == pytest.approx(
        32 * (price - 0.5), abs=0.02
    )


def test_dear_capital_turns_the_choice_from_margin_to_risk(study):
    rows = THREE | {"count": 100}
    cheap, dear = (
        study(rows, surplus_price=0.65, cost_of_capital=c).recommendation for c in (0, 1)
    )
    assert cheap["structures"]["All"] == cheap["best"]["All"]["margin"] == "quota_share_surplus"
    assert dear["structures"]["All"] == dear["best"]["All"]["capital"] == "surplus"


def test_a_tie_is_reported(study):
    prices = dict.fromkeys(["quota_share_price", "surplus_price", "quota_share_surplus_price"], 0.7)
    best = study(THREE | {"premium": [5, 20, 50]}, **prices).tables["best"].set_index("criterion")
    assert best.loc["rps", "tied_with"] == "surplus, quota_share_surplus"
    assert best.loc["variance", "tied_with"] == ""


@pytest.mark.parametrize(
    ("changes", "keys", "words", "rows"),
    [
        ({"claim": [0, 30, 0, 0, 0, 0]}, {}, '"b" is left out: it has no claims', 4),
        ({"sum_assured": [100, 400, 1_000, 0, 0, 0]}, {}, "it has no sum assured", 4),
        ({"reinsured": [0, 0, 9, 100, 400, 1_000]}, {}, "all of it is reinsured", 5),
        ({"reinsured": [0, 0, 9, 100, 400, 1_000]}, {"retained_share": 0.5}, "keeps no claims", 9),
        ({}, {"retained_share": {"a": 0.5, "b": 0.9}, "combined_share": 0.8}, "out of reach", 7),
        ({"reinsured": 0}, {}, "no treaty cedes anything", 10),
        ({}, {"surplus_price": 0.1}, "pays back more in claims than it costs", 8),
        ({"premium": 1}, {}, "no treaty leaves a margin", 8),
        ({"claim": [0, 0.1, 0] * 2}, {}, "claims are so rare", 8),
    ],
)
def test_awkward_groups_are_explained_without_nan(study, changes, keys, words, rows):
    result = study(TWO_GROUPS | changes, **keys)
    assert warned(result, words)
    assert len(result.tables["treaties"]) == rows
    for table in ("treaties", "groups", "best"):
        assert result.tables[table].notna().all(axis=None)
    assert "nan" not in json.dumps(result.recommendation).lower()


@pytest.mark.parametrize(
    ("rows", "keys", "words"),
    [
        (THREE | {"claim": 0}, {}, "nothing to compare.*no claims"),
        ({"sum_assured": [1, 5], "premium": [1, 2]}, {}, "neither claims nor rates"),
        ({"sum_assured": [1, 5], "claim": [1, 2]}, {}, "premium"),
        (THREE | {"reinsured": [0, 401, 0]}, {}, "row 3, .* more than the sum assured"),
        (THREE | {"claim": [0, 9_000, 0]}, {"claim_multiple": 1}, '"All".*Set claim_multiple'),
        (THREE, {"retained_share": 1.2}, "retained_share"),
        (THREE, {"surplus_price": {"a": 0.7}}, "has no group column"),
        (TWO_GROUPS, {"surplus_price": {"a": 0.7}}, 'no value for the group "b"'),
        (TWO_GROUPS, {"surplus_price": {"aa": 0.7}}, 'unknown group "aa"'),
        ({"group": range(101), "sum_assured": 9, "premium": 1, "q": 0.01}, {}, "limit is 100"),
    ],
)
def test_bad_input_is_named(study, rows, keys, words):
    with pytest.raises(InputError, match=words):
        study(rows, **keys)


def test_without_capital_the_choice_is_by_margin(study):
    result = study(THREE, with_capital=False)
    assert set(result.tables) == {"treaties", "terms", "best", "groups"}
    assert result.recommendation["margin"] == by_structure(result)["margin"][STRUCTURES[1:]].max()


def test_the_example_recommends_what_adds_most_value():
    result = run(data_file("examples/treaties/scenario.yml"))
    risk = result.tables["risk"].query("structure in @STRUCTURES[1:]")
    best = risk.loc[(risk["margin"] - 0.1 * risk["capital"]).groupby(risk["group"]).idxmax()]
    assert result.recommendation["structures"] == best.set_index("group")["structure"].to_dict()
    assert result.recommendation["margin"] == pytest.approx(best["margin"].sum())
    assert not result.warnings


def test_keeping_everything_recommends_no_treaty_and_says_so_once(study):
    result = study(TWO_GROUPS, retained_share=1)
    assert result.recommendation["structures"] == {"a": "none", "b": "none"}
    assert result.recommendation["headline"] == "Choose no reinsurance for every group."
    assert result.recommendation["margin"] == pytest.approx(2 * (80 - 30))
    (warning,) = [each for each in result.warnings if "keep everything" in each]
    assert warning.startswith('In the groups "a", "b", ')
