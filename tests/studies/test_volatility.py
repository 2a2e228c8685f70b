"""The volatility study, from a scenario to its result."""

import numpy as np
import pytest
from scipy import stats

from cedant import InputError, LifePortfolio
from cedant.files import data_file
from cedant.studies import run

UGANDA = {"study": "volatility", "q": 0.005, "sum_assured": 5e6, "minimum_capital": 100e6}


def sizes(result):
    rows = result.to_dict()["tables"]["critical_sizes"]
    return {(row["retained_share"], row["method"]): (row["c"], row["b"], row["a"]) for row in rows}


def from_list(folder, text, **keys):
    (folder / "policies.csv").write_text(text)
    return run({"study": "volatility", "policies": "policies.csv"} | keys, folder=folder)


def test_without_a_size_it_finds_the_zone():
    result = run(UGANDA)
    found = sizes(result)
    assert len(found) == 9
    assert found[1, "exact"] == pytest.approx((10_584, 40_000, 137_636))
    assert found[0.5, "exact"] == pytest.approx((45_194, 80_000, 137_636))
    assert found[0.25, "exact"] == (None, pytest.approx(160_000), None)
    assert round(found[1, "normal_power"][2]) == 135_728
    assert found[1, "normal"][2] == pytest.approx(stats.norm.ppf(0.995) ** 2 * 0.995 / 0.00005)
    assert "from 10,584 to 137,636 lives" in result.recommendation["headline"]
    assert result.recommendation["in_danger_zone"] is None
    assert "position" not in result.tables
    assert result.warnings == []


def test_the_example_is_in_the_zone_and_each_cure_works():
    answer = run(data_file("examples/volatility/scenario.yml")).recommendation
    at_risk = 5e6 * (stats.binom.ppf(0.995, 60_000, 0.005) - 300)
    assert answer["in_danger_zone"]
    assert answer["add_on"] == pytest.approx(at_risk - 150e6)
    assert "keep at most 44.4%" in answer["reason"]
    for cure, short in (
        ({"current_share": 0.444}, False),
        ({"current_share": 0.445}, True),
        ({"minimum_capital": answer["capital"] + answer["add_on"]}, False),
        ({"lives": answer["grows_out_at"]}, False),
        ({"lives": answer["grows_out_at"] - 1}, True),
    ):
        assert run(UGANDA | {"lives": 60_000} | cure).recommendation["in_danger_zone"] is short


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"retained_shares": "25%"}, "There is no danger zone when keeping 25%"),
        ({"minimum_capital": 1e10, "lives": 60_000}, "There is no danger zone"),
        ({"q": 0.95, "lives": 100}, "There is no danger zone"),
        ({"lives": 5_000}, "has yet to reach the zone, which runs from 10,584"),
        ({"lives": 500_000}, "has outgrown the zone"),
        ({"lives": 10_600}, "safe only narrowly"),
        ({"lives": 10_590}, "An approximation disagrees"),
        ({"lives": 1, "q": 0.001}, "value at risk misses the risk"),
        ({"lives": 500, "minimum_capital": 0}, "a quota share cannot help"),
        ({"q": None}, "`q` was not given, so Mourik's 0.005 was used"),
        ({"sum_assured": 20_000, "minimum_capital": None}, "Ugandan shillings"),
    ],
)
def test_it_says_where_the_company_stands(keys, words):
    result = run(UGANDA | keys)
    answer = result.recommendation
    assert words in " ".join([answer["headline"], answer["reason"], *result.warnings])


def test_the_drawn_zone_has_the_exact_ends():
    drawn = run(UGANDA).tables["by_size"]
    inside = drawn["largest_share"] < 1
    assert (drawn["lives"][inside].min(), drawn["lives"][inside].max()) == (10_584, 137_636)
    assert inside.equals(drawn["volatility_var"] > drawn["capital"] + 1)


def test_a_list_of_equal_lives_gives_what_the_parameters_do(tmp_path):
    by_keys = run(UGANDA | {"lives": 60_000})
    by_list = from_list(tmp_path, "sum_assured,count\n5000000,20000\n5000000,40000\n", q=0.005)
    for key, row in sizes(by_keys).items():
        assert sizes(by_list)[key] == pytest.approx(row)
    assert by_list.recommendation["reason"] == by_keys.recommendation["reason"]


def test_the_example_list_has_the_same_averages_and_a_wider_zone():
    result = run({"study": "volatility", "policies": data_file("examples/volatility/policies.csv")})
    assert result.tables["portfolio"].iloc[0].tolist() == pytest.approx([60_000, 5e6, 0.005])
    c, _, a = sizes(result)[1, "exact"]
    assert c < 10_584 < 137_636 < a
    assert a == pytest.approx(sizes(result)[1, "normal_power"][2], rel=0.02)


def test_policies_on_one_life_are_joined(tmp_path):
    rows = "".join(f"{life},100,0.1\n{life},300,0.1\n" for life in range(50))
    result = from_list(
        tmp_path, "life_id,sum_assured,q\n" + rows, minimum_capital=500, q=0.2, q_unit="fraction"
    )
    answer = result.recommendation
    assert answer["lives"] == 50
    assert answer["volatility_var"] == pytest.approx(400 * (stats.binom.ppf(0.995, 50, 0.1) - 5))
    assert any("`q` was not used" in warning for warning in result.warnings)


def test_rates_come_from_a_table_by_age(tmp_path):
    (tmp_path / "rates.csv").write_text("age,q\n40,0.01\n41,0.03\n")
    text = "age,sum_assured,count\n40,1000,300\n41,2500,200\n"
    answer = from_list(tmp_path, text, mortality="rates.csv", minimum_capital=5e3).recommendation
    gross = LifePortfolio([1000, 2500], [0.01, 0.03], [300, 200]).claims()
    assert answer["add_on"] == pytest.approx(gross.ppf(0.995) - gross.mean() - 5e3)


def test_a_list_that_falls_short_outside_the_ends_is_flagged(tmp_path):
    # The large life claims in 45% of years, but two lives drawn at random do so in under 40%.
    text = "sum_assured,q\n1,0.001\n100,0.45\n"
    result = from_list(tmp_path, text, minimum_capital=54.9, confidence=0.6, mortality_shock=1)
    assert result.recommendation["in_danger_zone"]
    assert np.isclose(result.recommendation["add_on"], 100 - 45.001 - 54.9)
    assert any("outside the zone's ends" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"q": 0}, 'key "q"'),
        ({"q": 5}, "A rate is a fraction"),
        ({"sum_assured": 0}, 'key "sum_assured"'),
        ({"lives": 10.5}, 'key "lives"'),
        ({"mortality_shock": 0}, 'key "mortality_shock"'),
        ({"minimum_capital": -1}, 'key "minimum_capital"'),
        ({"confidence": 0.005}, 'key "confidence"'),
        ({"retained_shares": [1, 0]}, 'key "retained_shares", item 2'),
        ({"retained_shares": [50]}, "A rate is a fraction"),
        ({"retained_shares": [0.5, "50%"]}, "lists a share twice"),
        ({"policies": "policies.csv"}, "Leave out sum_assured or policies"),
        ({"mortality": 2621}, "policies is missing"),
    ],
)
def test_senseless_parameters_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        run(UGANDA | keys)
