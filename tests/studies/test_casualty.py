import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cedant import CasualtyPortfolio, CommonShock, InputError, Line
from cedant.casualty import Economics, cost_curve, evaluate, fit_severity, optimal_retention
from cedant.files import data_file, read_scenario
from cedant.studies import run
from cedant.studies._run import _worst

PARETO = {"family": "pareto", "b": 2.2, "scale": 5000}
STATED = {"claim_count": 60, "severity": PARETO}
FEW = {"year": [2019, 2019, 2019, 2020, 2022], "amount": [100, 300, 800, 1_000, 5_000]}


@pytest.fixture
def study(tmp_path):
    def run_with(*lines, listing=None, **keys):
        if listing is not None:
            pd.DataFrame(listing).to_csv(tmp_path / "claims.csv", index=False)
            lines = [{"claims": "claims.csv"} | line for line in lines or [{}]]
        scenario = {"study": "casualty", "lines": list(lines), "resamples": 0}
        return run(scenario | keys, folder=tmp_path)

    return run_with


def pareto_listing(index, size=200):
    """Claims at evenly spaced quantiles, so that they hold no sampling error."""
    amounts = stats.pareto.ppf((np.arange(size) + 0.5) / size, index, scale=1_000)
    return {"year": 2015 + np.arange(size) % 8, "amount": amounts}


def first(result, table):
    return result.tables[table].iloc[0]


def warns(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.fixture(scope="module")
def example():
    """The example under Boor's economics, at which the answer is far out in the tail."""
    path = data_file("examples/casualty/scenario.yml")
    keys = {"resamples": 0, "retentions": [250], "cost_of_capital": None}
    return run(read_scenario(path) | keys, folder=path.parent)


def test_boors_line_gives_the_known_figures(study):
    result = study(STATED, retentions=[25_000, 100_000, 250_000])
    answer, row = result.recommendation, first(result, "retentions")
    assert answer["retentions"] == {"line 1": pytest.approx(199_000, rel=0.01)}
    assert answer["total_cost"] == pytest.approx(3_518, abs=0.5)
    assert answer["closed_form_retentions"] == {"line 1": pytest.approx(560_000, rel=0.01)}
    assert answer["offered_retentions"] == {"line 1": 250_000}
    assert answer["premium"] == pytest.approx(550_000 + answer["total_cost"])
    assert first(result, "other_minima")["retention"] == pytest.approx(1.75e6, rel=0.03)
    assert row["var"] == pytest.approx(720_296, rel=2e-5)
    assert row["reinsurance_cost"] == pytest.approx(0.15 * 60 * 25_000 / 5**2.2 / 1.2)
    assert row["surplus"] + row["profit"] == pytest.approx(row["var"] - row["mean"])
    edges = first(result, "best_retentions")[["near_best_low", "near_best_high"]].tolist()
    costs = cost_curve(Line(60, stats.pareto(2.2, scale=5000)), edges).total_cost
    assert costs == pytest.approx(1.01 * answer["total_cost"], rel=1e-4)
    assert (result.seed, result.warnings) == (None, [])


def test_the_example_is_the_danish_data_with_its_warning(example):
    copy, source = (data_file(f"{f}/danish-fire.csv") for f in ("examples/casualty", "sources"))
    assert copy.read_bytes() == source.read_bytes()
    counts = pd.read_csv(source)["year"].value_counts()
    line = first(example, "lines")
    assert (line["model"], line["claim_count"]) == ("spliced", 197)
    assert line["count_cv"] == pytest.approx(math.sqrt(counts.var() - 197) / 197)
    assert warns(example, "beyond the largest claim seen, 263.3")
    assert warns(example, "more frequent")
    json.dumps(example.to_dict(), allow_nan=False)


def test_the_examples_quantile_agrees_with_simulation(example):
    losses = pd.read_csv(data_file("sources/danish-fire.csv"))["amount"].to_numpy()
    fit, cv = first(example, "fits"), first(example, "lines")["count_cv"]
    random, years = np.random.default_rng(1), 40_000
    counts = random.poisson(197 * random.gamma(cv**-2, cv**2, years))
    claims = random.choice(losses, counts.sum())
    large = claims > 10
    claims[large] = stats.genpareto(fit["shape"], 10, fit["scale"]).rvs(large.sum(), random)
    totals = np.add.reduceat(np.minimum(claims, 250), counts.cumsum() - counts)
    exceeded = int((totals > first(example, "retentions")["var"]).sum())
    assert stats.binomtest(exceeded, years, 0.005).pvalue > 0.001


def test_sensitivity_agrees_with_the_full_search(example):
    losses = pd.read_csv(data_file("sources/danish-fire.csv"))["amount"]
    line = Line(197, fit_severity(losses, "pareto").severity, first(example, "lines")["count_cv"])
    best = optimal_retention(line)
    followed = evaluate(line, example.recommendation["retentions"]["Fire"]).total_cost
    row = example.tables["sensitivity"].set_index("model").loc["pareto"]
    assert row["retention"] == pytest.approx(best.retention, rel=0.005)
    assert row["extra_cost"] == pytest.approx(followed / best.total_cost - 1, abs=2e-4)


def test_sensitivity_marks_a_model_that_fits_poorly(example):
    notes = example.tables["sensitivity"].set_index("model")["note"]
    assert (notes["gamma"], notes["spliced"], notes["empirical"]) == ("Fits poorly", "Used", "")


def test_the_bootstrap_agrees_with_a_plain_transform_of_each_resample():
    # From NumPy's transform at a step of 0.25 and SciPy's minimiser, on the same 100 resamples.
    path = data_file("examples/casualty/scenario.yml")
    result = run(read_scenario(path) | {"cost_of_capital": None}, folder=path.parent)
    spread = first(result, "bootstrap")
    assert (spread["low"], spread["median"]) == pytest.approx((214.3, 322.4), rel=3e-3)
    assert spread["extra_cost"] == pytest.approx(0.02979, abs=1e-4)


@pytest.mark.slow
def test_the_bootstrap_is_seeded_and_surrounds_the_answer(study, capsys):
    line = {"severity": "pareto", "loading": 0.02}
    keys = {"listing": pareto_listing(2.5), "retentions": 1e4, "resamples": 20}
    one, again, other = (study(line, seed=seed, **keys) for seed in (7, 7, 8))
    assert one.seed == 7
    assert one.to_dict() == again.to_dict()
    assert not one.tables["bootstrap"].equals(other.tables["bootstrap"])
    spread = first(one, "bootstrap")
    assert spread["low"] < one.recommendation["retentions"]["line 1"] < spread["high"]
    low = f"{float(format(spread['low'], '.3g')):,.0f}"
    assert f"interval runs from {low} to" in one.recommendation["reason"]
    assert capsys.readouterr() == ("", ""), "progress bars are for terminals"


def test_a_plain_cost_of_capital_is_charged_on_the_quantile_less_the_mean(study):
    # Equal claims make the year a multiple of a Poisson count, and the cost a straight line.
    listing = {"year": np.repeat([2022, 2023], 20), "amount": 1_000}
    capital = 1_000 * (stats.poisson(20).ppf(0.995) - 20)
    result = study({"loading": 0.15}, listing=listing, cost_of_capital="20%", retentions=400)
    row, answer = first(result, "retentions"), result.recommendation
    assert row["total_cost"] == pytest.approx(0.2 * 0.4 * capital + 0.15 * 20 * 600)
    assert answer["retentions"] == {"line 1": None}
    assert (answer["capital"], answer["total_cost"]) == pytest.approx((capital, 0.2 * capital))
    assert answer["cost_of_capital"] == 0.2
    dearer = study({"loading": 0.15}, listing=listing, cost_of_capital=0.3, retentions=400)
    assert dearer.recommendation["headline"] == "Cede everything."


def test_the_rate_that_the_economics_imply_is_stated_and_costs_the_same(example):
    answer = example.recommendation
    assert answer["cost_of_capital"] == pytest.approx(answer["profit"] / answer["capital"])
    assert "imply a cost of capital of 1.0%" in answer["reason"]


def test_economics_that_a_cost_of_capital_replaces_are_named(study):
    economics = {"risk_free_rate": 0.05, "asset_tax_rate": 0.15, "non_admitted_assets": 1_000}
    result = study(STATED, cost_of_capital=0.1, economics=economics, retentions=5e4)
    answer = result.recommendation
    assert warns(result, "takes the place of `risk_free_rate`. ")
    assert answer["profit"] == pytest.approx(0.1 * (answer["capital"] + 1_000))


def test_what_if_holds_every_setting_and_agrees_with_the_recommendation(study):
    result = study(STATED, confidence=0.98)
    table, answer = result.tables["what_if"], result.recommendation
    settings = table.groupby(["confidence", "cost_of_capital"])
    assert settings["best"].sum().tolist() == [1] * 5 * 7
    (own,) = table[table["stated"] & table["best"]].itertuples()
    assert (own.confidence, own.cost_of_capital) == (0.98, answer["cost_of_capital"])
    assert own.total_cost == pytest.approx(answer["total_cost"])
    assert own.choice.split(", as")[0] in answer["headline"]
    other = settings.get_group((0.999, 0.1)).set_index("choice")
    line, economics = Line(60, stats.pareto(2.2, scale=5000)), Economics(cost_of_capital=0.1)
    found = evaluate(line, 25_000, confidence=0.999, economics=economics)
    assert other.loc["25,000", "total_cost"] == pytest.approx(found.total_cost, rel=2e-3)
    assert other["total_cost"].idxmin() == other["best"].idxmax() == "25,000"


def test_several_lines_share_out_the_whole(study):
    lines = [
        {"name": "Fire", "loading": 0.1} | STATED,
        {"name": "Motor", "claim_count": 90, "severity": PARETO | {"b": 2.5}, "loading": 0.15},
    ]
    economics = {"non_admitted_assets": 10_000}
    result = study(*lines, retentions=[1e5, 2e5, 4e5], economics=economics)
    answer, shares = result.recommendation, result.tables["allocation"]
    assert answer["retentions"]["Fire"] < answer["retentions"]["Motor"]
    assert shares["surplus"].sum() == pytest.approx(answer["surplus"], rel=1e-3)
    company = CasualtyPortfolio(
        [
            Line(n, stats.pareto(b, scale=5000), loading=x)
            for n, b, x in [(60, 2.2, 0.1), (90, 2.5, 0.15)]
        ]
    )
    apart = sum(optimal_retention(line, tolerance=1e-3).total_cost for line in company.lines)
    together = evaluate(company, list(answer["retentions"].values())).total_cost
    assert answer["cost_saved_by_diversification"] == pytest.approx(apart - together, rel=2e-3)
    pairs = [(a, b) for a in (1e5, 2e5, 4e5, None) for b in (1e5, 2e5, 4e5, None)]
    cheapest = pairs[cost_curve(company, pairs, tolerance=1e-4).total_cost.argmin()]
    assert tuple(answer["offered_retentions"].values()) == cheapest


def test_a_common_shock_reaches_the_engine(study):
    severity = {"family": "gamma", "a": 2, "scale": 100}
    shocks = [{"cv": "10%", "powers": [2]}]
    result = study({"claim_count": 200, "severity": severity}, common_shocks=shocks, retentions=300)
    company = CasualtyPortfolio([Line(200, stats.gamma(2, scale=100))], [CommonShock(0.1, [2])])
    assert first(result, "retentions")["std"] == pytest.approx(company.claims(300).std())


def test_one_file_holds_several_lines(study):
    listing = FEW | {"Line of business": ["Fire", "Marine", "FIRE", "M", "M"]}
    result = study(
        {"name": "Fire"}, {"name": "Motor", "line": "M"}, listing=listing, retentions=500
    )
    assert result.tables["lines"]["claim_count"].tolist() == [2 / 4, 2 / 4]
    assert result.tables["lines"]["mean_claim"].tolist() == pytest.approx([450, 3_000])
    assert len(result.files) == 1
    assert warns(result, '"Marine"')
    with pytest.raises(InputError, match='unknown line "Fier"'):
        study({"name": "Fier"}, {"name": "M"}, listing=listing)


@pytest.mark.parametrize(
    ("keys", "claim_count", "mean_claim"),
    [
        ({}, 5 / 4, 1_440),
        ({"years": 10}, 5 / 10, 1_440),
        ({"years": 3.5}, 5 / 3.5, 1_440),
        ({"years": [2020, 2024]}, 2 / 5, 3_000),
        ({"threshold": 800}, 3 / 4, 6_800 / 3),
        ({"limit": 1_000}, 5 / 4, 640),
        ({"exposure": {2019: 4, 2020: 3, 2021: 2, 2022: 1}, "next_exposure": 6}, 3, 1_440),
        ({"inflation": 0.1}, 5 / 4, (1_200 * 1.1**4 + 1_000 * 1.1**3 + 5_500) / 5),
        # 2020's claim of 1,000 would not have been reported a year earlier.
        ({"inflation": 0.3, "threshold": 800, "price_year": 2022}, 2 / 4, (1_757.6 + 5_000) / 2),
    ],
)
def test_experience_becomes_a_count_and_a_size(study, keys, claim_count, mean_claim):
    line = first(study({"count_cv": 0} | keys, listing=FEW, retentions=500), "lines")
    assert (line["claim_count"], line["mean_claim"]) == pytest.approx((claim_count, mean_claim))


def test_a_long_listing_is_gathered_without_moving_its_moments(study):
    amounts = np.random.default_rng(1).uniform(500, 1_000, 21_000)
    line = {"years": 10, "severity": "empirical"}
    result = study(line, listing={"amount": amounts}, retentions=2_000)
    row = first(result, "retentions")
    assert "took their average" in result.files[0]["notes"][-1]
    assert row["mean"] == pytest.approx(amounts.sum() / 10, rel=1e-9)
    assert row["std"] == pytest.approx(math.sqrt(amounts @ amounts / 10), rel=1e-6)
    assert first(result, "experience")["largest_claim"] == pytest.approx(amounts.max())


def test_few_claims_are_used_as_they_stand_with_warnings(study):
    result = study(listing=FEW, retentions=500)
    assert result.tables["frequency"]["claims"].tolist() == [3, 1, 0, 1]
    assert result.recommendation["retentions"] == {"line 1": None}
    assert result.recommendation["headline"] == "Buy no reinsurance."
    assert warns(result, "too few to fit")
    assert warns(result, "allows for nothing larger")


def test_a_listing_without_dates_needs_years(study):
    listing = {"amount": FEW["amount"]}
    with pytest.raises(InputError, match="the key `years`"):
        study(listing=listing)
    result = study({"years": 2}, listing=listing, retentions=500)
    assert first(result, "lines")[["claim_count", "count_cv"]].tolist() == [2.5, 0]
    assert warns(result, "taken as Poisson")


def test_the_unit_of_money_only_scales_the_answer(study):
    listing, found = pareto_listing(1.8), []
    for unit in (1e-6, 100):
        scaled = listing | {"amount": listing["amount"] * unit}
        answer = study(listing=scaled, retentions=1e4 * unit).recommendation
        found.append([answer["retentions"]["line 1"] / unit, answer["total_cost"] / unit])
    assert found[0] == pytest.approx(found[1], rel=5e-3)


def test_an_infinite_mean_is_explained_and_a_limit_mends_it(study):
    with pytest.raises(InputError, match=r"infinite mean.*`limit`"):
        study({"severity": "pareto"}, listing=pareto_listing(0.8))
    assert warns(study(listing=pareto_listing(0.8), retentions=1e5), "has an infinite mean")
    capped = study(STATED | {"severity": PARETO | {"b": 0.5}, "limit": 500_000}, retentions=1e5)
    assert first(capped, "lines")["mean_claim"] == pytest.approx(5_000 * (2 * 100**0.5 - 1))


def test_free_reinsurance_is_taken_in_full(study):
    result = study(STATED | {"loading": 0}, retentions=1e5)
    assert result.recommendation["retentions"] == {"line 1": 0}
    assert result.recommendation["headline"] == "Cede everything."


@pytest.mark.parametrize(
    ("lines", "keys", "message"),
    [
        ([STATED] * 11, {}, "at most 10 items"),
        ([STATED | {"name": "A"}] * 2, {}, '2 lines are called "A"'),
        ([STATED], {"common_shocks": [{"cv": 0.1, "powers": [1, 1]}]}, "one entry for each line"),
        ([STATED], {"common_shocks": [{"cv": -0.1}]}, 'key "cv": must be greater'),
        ([STATED], {"economics": {"risk_free": 0.02}}, 'Did you mean "risk_free_rate"'),
        ([STATED], {"retentions": list(range(201))}, "at most 200 items"),
        ([STATED | {"claim_count": 2e6}], {}, "less than or equal to 1000000"),
        ([STATED | {"claims": "claims.csv"}], {}, 'either "claims"'),
        ([STATED | {"inflation": 0.03}], {}, '"inflation" is for a line with a "claims" file'),
        ([STATED | {"severity": "pareto"}], {}, "with its parameters"),
        ([STATED | {"severity": {"family": "paretto", "b": 2}}], {}, 'Did you mean "pareto"'),
        ([STATED | {"severity": {"family": "pareto", "alpha": 2}}], {}, "It takes b, loc, scale"),
        ([{"severity": "lognromal"}], {"listing": FEW}, 'Did you mean "lognormal"'),
        ([{"severity": "spliced"}], {"listing": FEW}, "10 different amounts"),
        ([{"years": 1}], {"listing": FEW}, "the claims run from 2019 to 2022"),
        ([{"exposure": {2019: 1}}], {"listing": FEW}, "no entry for 2020"),
        ([{"threshold": 1e6}], {"listing": FEW}, "has 0 claims to use"),
    ],
)
def test_bad_keys_are_named(study, lines, keys, message):
    with pytest.raises(InputError, match=message):
        study(*lines, **keys)


@pytest.mark.parametrize(
    ("severity", "keys", "words"),
    [
        (PARETO | {"b": -2}, {}, 'item 1, key "severity": pareto does not allow'),
        ({"family": "norm", "loc": 5}, {}, "can be negative"),
        (PARETO, {"years": 3}, 'key "years": belongs to a line'),
        (PARETO, {"resamples": 20.5}, "must be a whole number, not 20.5"),
    ],
)
def test_common_slips_are_named_with_their_place(study, severity, keys, words):
    with pytest.raises(InputError, match=words):
        study(STATED | {"severity": severity}, **keys)


def test_of_several_accuracy_warnings_only_the_worst_is_kept():
    short = "The claims distribution is short of the tolerance of 0.002%: errors may reach {}."
    doubts = [short.format(size) for size in ("0.900%", "10.000%", "0.003%")]
    assert _worst([*doubts, "Unchecked."]) == ["Unchecked.", short.format("10.000%")]
