"""The life study, from files to a recommendation."""

import numpy as np
import pytest
from scipy import stats

from cedant import InputError
from cedant.studies import run

BIG = "sum_assured,q,count\n100000,0.002,20000\n5000000,0.002,50\n"


@pytest.fixture
def study(tmp_path):
    def run_on(policies, **keys):
        (tmp_path / "p.csv").write_text(policies)
        return run({"study": "life", "policies": "p.csv", **keys}, folder=tmp_path)

    return run_on


def test_like_lives_give_binomial_capital_and_returns(study):
    result = study("sum_assured,q,count\n1000,0.01,2000\n", retentions=[500, 0, 2000])
    ladder = result.tables["retentions"]
    deaths = stats.binom.ppf(0.995, 2000, 0.01)
    assert list(ladder["var"]) == [0, 500 * deaths, 1000 * deaths]
    assert ladder["capital"][1] == pytest.approx(500 * (deaths - 0.9 * 20))
    assert ladder["marginal_return"][2] == pytest.approx(0.05 + 0.15 * 20 / (deaths - 18))
    assert result.to_dict()["tables"]["retentions"][0]["marginal_return"] is None


@pytest.mark.parametrize(
    ("loading", "decision", "headline"),
    [
        (0.01, "cede_everything", "Cede everything."),
        (0.15, "retain", "Keep up to "),
        (5, "keep_everything", "Keep everything."),
    ],
)
def test_the_three_kinds_of_answer(study, loading, decision, headline):
    answer = study(BIG, loading=loading).recommendation
    assert answer["decision"] == decision
    assert answer["headline"].startswith(headline)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e4])
def test_the_ladder_suits_the_units(study, unit):
    rows = "".join(f"{amount * unit:.6f},0.002\n" for amount in (120_000, 450_000, 1_800_000))
    ladder = study("sum_assured,q\n" + rows).tables["retentions"]["retention"] / unit
    assert (ladder.iloc[0], ladder.iloc[-1]) == pytest.approx((50_000, 2_000_000))


def test_policies_are_joined_before_the_retention(study):
    result = study("life_id,sum_assured,q\nA,300,0.1\nB,100,0.2\nA,300,0.1\n", retentions=400)
    assert result.tables["retentions"]["mean"][0] == pytest.approx(40 + 20)
    assert result.tables["portfolio"]["lives"][0] == 2


def test_shocks_enter_the_main_table_only_when_given(study):
    shocks = [{"probability": 0.02, "extra_q": 0.001}, {"probability": 0.01, "extra_q": 0.004}]
    ordinary, with_pandemics = study(BIG), study(BIG, shocks=shocks)
    assert ordinary.tables["pandemics"].equals(with_pandemics.tables["pandemics"])
    for result, view in ((ordinary, "without"), (with_pandemics, "with")):
        capital = result.tables["pandemics"][f"capital_{view}"]
        assert list(result.tables["retentions"]["capital"]) == list(capital)
    assert any("allows for no pandemic" in warning for warning in ordinary.warnings)


def test_a_confidence_on_the_edge_of_the_pandemic_years_is_flagged(study):
    result = study(BIG, confidence=0.99, shocks=[{"probability": 0.01, "extra_q": 0.02}])
    assert any("jumps" in warning for warning in result.warnings)


def test_a_total_that_does_not_add_up_is_flagged(study):
    result = study("id,sum_assured,q\n1,100,0.01\n2,200,0.01\nTotal,900,\n")
    assert any("total in row 4 is not the sum" in warning for warning in result.warnings)


def test_rare_claims_are_flagged(study):
    assert any("misses the risk" in each for each in study("sum_assured,q\n1000,0.001\n").warnings)


def test_group_retentions_follow_the_loadings(study):
    rows = ["A,9000000,0.002,900", "B,9000000,0.002,900", "B,100000,0.002,20000"]
    policies = "\n".join(["group,sum_assured,q,count", *rows])
    result = study(policies, loading={"A": "10%", "B": "20%"})
    kept = result.recommendation["group_retentions"]
    assert kept["B"] == pytest.approx(2 * kept["A"], rel=0.06)
    assert np.diff(result.tables["group_comparison"]["value_added"]) > 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"retension": [1]}, 'unknown key "retension". Did you mean "retentions"'),
        ({"confidence": 99.5}, r'key "confidence": must be less .* not 99.5. A rate is a fraction'),
        ({"loading": "lots"}, "key \"loading\": must be a number, not 'lots'"),
        ({"loading": {"A": -1}}, 'key "loading", key "A": must be greater'),
        ({"loading": {"A": 0.1}}, "p.csv has no group column"),
        ({"retentions": "[1, 2]"}, "is text, not a list"),
        ({"retentions": [1, True]}, "item 2: must be a number, not true or false"),
        ({"retentions": list(range(201))}, "at most 200"),
        ({"shocks": [{"probability": 0.1}]}, 'item 1: the key "extra_q" is missing'),
        ({"shocks": [{"probability": 0.1, "extraq": 0}]}, 'Did you mean "extra_q"'),
        ({"target_return": 0.01}, "below investment_return"),
        ({"study": "lfie"}, 'Did you mean "life"'),
    ],
)
def test_a_bad_key_is_named(study, keys, message):
    with pytest.raises(InputError, match=message):
        study(BIG, **keys)


def test_a_list_on_which_nothing_can_be_claimed_is_refused(study):
    with pytest.raises(InputError, match="no life can claim"):
        study("sum_assured,q\n100,0\n0,0.1\n")


@pytest.mark.parametrize(
    ("mortality", "meant"),
    [
        ({"fil": "a.csv"}, "file"),
        ({"male": 1, "femal": 2}, "female"),
        ({"male": 1, "female": {"file": "a.csv", "q_units": "percent"}}, "q_unit"),
    ],
)
def test_a_misspelt_key_under_mortality_gets_a_hint(study, mortality, meant):
    with pytest.raises(InputError, match=f'Did you mean "{meant}"'):
        study(BIG, mortality=mortality)


def test_a_table_that_finds_no_ages_is_warned_of(study):
    assert "`mortality` was not used" in " ".join(study(BIG, mortality=1076).warnings)


def test_expected_deaths_and_claims_by_age_and_sex(study):
    rows = ["A,29,M,0.001,100", "A,29,M,0.001,300", "B,30,M,0.002,500", "C,39,M,0.004,1000"]
    result = study("\n".join(["life_id,age,sex,q,sum_assured", *rows, "D,95,F,0.04,10"]))
    table = result.tables["by_age"]
    assert table[["age_band", "sex", "lives", "sum_assured"]].to_numpy().tolist() == [
        ["20 to 29", "Male", 1, 400],
        ["30 to 39", "Male", 2, 1500],
        ["90 and over", "Female", 1, 10],
    ]
    assert list(table["expected_deaths"]) == pytest.approx([0.001, 0.006, 0.04])
    assert list(table["mean"]) == pytest.approx([0.4, 5, 0.4])
    assert "by_age" not in study(BIG).tables


def test_a_life_takes_the_loading_of_its_largest_policy(study):
    policies = "life_id,group,sum_assured,q\n1,A,100,0.1\n1,B,300,0.1\n2,A,200,0.1\n"
    result = study(policies, loading={"A": 0.1, "B": 0.3}, retentions=250)
    assert result.tables["retentions"]["margin"][0] == pytest.approx(25 * 0.3 + 20 * 0.1)
    assert any("more than one group (1 of them)" in each for each in result.warnings)


def test_a_factor_with_uncertainty_gives_the_mixed_binomial(study):
    keys = {"mortality_factor": "80%", "mortality_cv": 0.2, "retentions": 1000}
    result = study("sum_assured,q,count\n1000,0.01,2000\n", **keys)
    factors = stats.gamma(25, scale=1 / 25).ppf((np.arange(20_000) + 0.5) / 20_000)
    cdf = stats.binom.cdf(np.arange(60)[:, None], 2000, 0.008 * factors).mean(axis=1)
    row = result.tables["retentions"].iloc[0]
    assert row["var"] == 1000 * np.searchsorted(cdf, 0.995)
    assert row["mean"] == pytest.approx(16_000)
    assert row["std"] ** 2 == pytest.approx(1e6 * (16 - 2000 * 0.008**2 * 1.04 + 16**2 * 0.04))
    assert any("allows twice" in each for each in result.warnings)


def test_what_if_agrees_with_running_each_setting(study):
    what_if = study(BIG, confidence=0.998, target_return=0.11).tables["what_if"]
    pairs = what_if.groupby(["confidence", "target_return"])
    assert (pairs["best"].sum() == 1).all() and pairs.ngroups == 5 * 7
    assert what_if[what_if["stated"]].equals(pairs.get_group((0.998, 0.11)))
    for level, target in [(0.998, 0.11), (0.975, 0.08), (0.999, 0.25)]:
        rows, rerun = (
            pairs.get_group((level, target)),
            study(BIG, confidence=level, target_return=target),
        )
        kept = rerun.recommendation["retention"]
        label = f"Keep up to {kept:,.0f}" if kept else "Cede everything"
        assert rows["choice"][rows["best"]].item().removesuffix(" (everything)") == label
        returns = rerun.tables["retentions"]["marginal_return"]
        assert list(rows["marginal_return"][1:]) == pytest.approx(list(returns), nan_ok=True)


def test_what_if_thins_a_long_list_but_keeps_the_best(study):
    result = study(BIG, retentions=list(range(10_000, 610_000, 10_000)))
    what_if = result.tables["what_if"]
    assert what_if["choice"].nunique() < 30
    best = what_if["choice"][what_if["best"] & what_if["stated"]].item()
    assert result.recommendation["headline"].startswith(best)
