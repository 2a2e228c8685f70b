import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cedant import InputError
from cedant.studies import run
from cedant.studies._renewal import advice, search

PARETO = {"family": "pareto", "b": 1.5, "scale": 100}
FIRE = {"name": "Fire", "claim_count": 6, "severity": PARETO, "limit": 5000}
QUOTES = [
    {"limit": 200, "attachment": 300, "premium": 170, "reinstatements": [1, 0.5]},
    {"limit": 500, "attachment": 500, "premium": 165, "reinstatements": [1], "share": 0.8},
    {"limit": 700, "attachment": 300, "premium": 260, "aggregate_deductible": 300},
    {"limit": 1500, "attachment": 1000, "rate_on_line": 0.12, "reinstatements": [0]},
    {"limit": 2500, "attachment": 2500, "premium": 140, "reinstatements": []},
]
# Three years that can be settled by hand. With a threshold of 50, the small claims are attritional.
LISTING = {2021: [10, 30, 150, 400], 2022: [20, 60, 250, 260, 900], 2023: [60, 40, 20, 70]}


def renewal(folder=None, **keys):
    return run({"study": "renewal", "lines": [FIRE]} | keys, folder=folder)


def programmes(result):
    return result.tables["programmes"].set_index("programme")


def refusal(folder=None, **keys):
    with pytest.raises(InputError) as caught:
        renewal(folder, **keys)
    return str(caught.value)


def listed(folder, years=LISTING, **keys):
    rows = [(year, claim) for year, claims in years.items() for claim in claims]
    pd.DataFrame(rows, columns=["year", "amount"]).to_csv(folder / "claims.csv", index=False)
    return {"name": "Fire", "claims": "claims.csv"} | keys


def settled(claims, layer):
    """A layer's recoveries, reinstatement premiums and premium, for rows of claims."""
    limit, rates, share = layer["limit"], layer.get("reinstatements"), layer.get("share", 1)
    premium = layer.get("premium") or layer["rate_on_line"] * limit
    paid = np.clip(claims - layer["attachment"], 0, limit).sum(axis=1)
    paid = np.maximum(paid - layer.get("aggregate_deductible", 0), 0)
    if rates is not None:
        paid = np.minimum(paid, limit * (1 + len(rates)))
    owed = sum(rate * np.clip(paid / limit - n, 0, 1) for n, rate in enumerate(rates or []))
    return share * paid, share * premium * (owed + 0 * paid), share * premium


@pytest.fixture(scope="module")
def quoted():
    return renewal(quotes=QUOTES, programmes={"Expiring": [QUOTES[0], QUOTES[1]]})


@pytest.fixture(scope="module")
def simulated():
    """Gross claims, and each quote's settlement, in 400,000 years."""
    random = np.random.default_rng(0)
    counts = random.poisson(6, 400_000)
    claims = np.zeros((counts.size, counts.max()))
    sizes = np.minimum(100 * (1 + random.pareto(1.5, counts.sum())), 5000)
    claims[np.arange(counts.max()) < counts[:, None]] = sizes
    return claims.sum(axis=1), [settled(claims, layer) for layer in QUOTES]


def test_the_pure_premiums_of_a_published_case():
    layer = {"limit": 100, "attachment": 100, "premium": 30}
    result = renewal(
        lines=[{"claim_count": 0.5, "severity": {"family": "pareto", "b": 1.2, "scale": 100}}],
        programmes={"a": [layer | {"reinstatements": []}], "b": [layer | {"reinstatements": [1]}]},
    )
    layers = result.tables["layers"]
    assert layers["pure_premium"].tolist() == pytest.approx([27.8476, 24.9798], abs=1e-4)
    assert layers["multiple"].tolist() == pytest.approx([30 / 27.8476, 30 / 24.9798], rel=1e-5)
    assert layers["chance_of_attaching"].tolist() == pytest.approx(
        [1 - math.exp(-0.5)] * 2,
        abs=1e-4,  # the engine's stated accuracy for a chance
    )


def test_each_quote_agrees_with_simulated_years(quoted, simulated):
    for row, (paid, owed, premium) in zip(
        quoted.tables["quotes"].itertuples(), simulated[1], strict=True
    ):
        for figure, years in [
            (row.recovery, paid),
            (row.reinstatement_premium, owed),
            (row.margin, premium + owed - paid),
            (row.chance_of_attaching, paid > 0),
        ]:
            assert figure == pytest.approx(years.mean(), abs=4 * stats.sem(years) + 1e-9)


def test_every_combination_agrees_with_simulated_years(quoted, simulated):
    gross, layers = simulated
    options, totals = quoted.tables["options"].set_index("programme"), {}
    for size in range(6):
        for chosen in itertools.combinations(range(5), size):
            if 2 in chosen and {0, 1} & set(chosen):  # 700 xs 300 overlaps the first two
                continue
            letters = " + ".join("ABCDE"[each] for each in chosen)
            name = {"": "No reinsurance", "A + B": "Expiring"}.get(letters)
            name = name or f"Quote{'s' * (size > 1)} {letters}"
            net = gross - sum(layers[each][0] - layers[each][1] for each in chosen)
            margin = sum(layers[each][2] for each in chosen) + net.mean() - gross.mean()
            # Four standard errors of the rank of the quantile either way.
            low, var, high = np.quantile(net, [0.995 - 4.5e-4, 0.995, 0.995 + 4.5e-4]) - net.mean()
            assert low < options.loc[name, "capital"] < high
            totals[name] = margin + 0.1 * var
    assert set(totals) == set(options.index)
    assert quoted.recommendation["programme"] == min(totals, key=totals.get)


def test_the_figures_of_a_programme_follow_their_definitions(quoted):
    table, layers = programmes(quoted), quoted.tables["layers"].query("programme == 'Expiring'")
    gross, own = table.loc["No reinsurance"], table.loc["Expiring"]
    relief = (layers["recovery"] - layers["reinstatement_premium"]).sum()
    assert gross["mean"] == pytest.approx(6 * (300 - 200 * 50**-0.5))
    assert own["mean"] == pytest.approx(gross["mean"] - relief)
    assert own["margin"] == pytest.approx(170 + 0.8 * 165 - relief)
    assert own["capital"] == pytest.approx(own["var"] - own["mean"])
    assert own["total_cost"] == pytest.approx(own["margin"] + 0.1 * own["capital"])
    assert own["margin"] == pytest.approx(own["break_even"] * (gross["capital"] - own["capital"]))
    rare = quoted.tables["return_periods"].query("programme == 'Expiring' and return_period == 200")
    assert rare[["net_cost", "with_premiums"]].values[0] == pytest.approx(
        own["var"] + np.r_[0, 302]
    )


def test_the_chosen_covers_can_be_pasted_into_a_scenario(quoted):
    again = renewal(programmes={"Chosen": quoted.recommendation["covers"]})
    assert again.recommendation["programme"] == "Chosen"
    assert again.recommendation["total_cost"] == pytest.approx(quoted.recommendation["total_cost"])


def test_the_sliders_and_the_ranges_agree_with_a_fresh_run(quoted):
    best = quoted.tables["what_if"].query("best").set_index(["confidence", "cost_of_capital"])
    assert len(best) == 28
    assert best.index.is_unique
    assert best.query("stated")["choice"].item() == quoted.recommendation["programme"]
    fresh = renewal(quotes=QUOTES, confidence=0.99, cost_of_capital=0.04).recommendation
    assert best.loc[(0.99, 0.04), "choice"] == fresh["programme"]
    assert best.loc[(0.99, 0.04), "total_cost"] == pytest.approx(fresh["total_cost"], rel=2e-3)
    options, ranges = quoted.tables["options"], quoted.tables["costs_of_capital"]
    assert len(ranges) > 2
    for low, high, name in ranges.fillna(10).to_numpy():
        for rate in (low + 1e-9, high - 1e-9):
            totals = options["margin"] + rate * options["capital"]
            assert options.loc[totals.idxmin(), "programme"] == name


def test_a_cap_on_capital(quoted):
    options, cap = quoted.tables["options"], 0.9 * quoted.recommendation["capital"]
    capped = renewal(quotes=QUOTES, max_capital=cap)
    within = options[options["capital"] <= cap]
    assert capped.recommendation["programme"] == within["programme"].iloc[0]
    assert "Without the cap" in capped.recommendation["reason"]
    unmet = renewal(quotes=QUOTES, max_capital=10)
    assert unmet.recommendation["programme"] == options.set_index("programme")["capital"].idxmin()
    assert "above `max_capital`" in unmet.warnings[0]


def test_with_nothing_on_offer_only_the_gross_figures_are_given():
    result = renewal()
    assert programmes(result).index.tolist() == ["No reinsurance"]
    assert "Give `quotes`" in result.warnings[0]


def test_a_quota_share_can_put_a_layer_above_all_experience(tmp_path):
    share = {"type": "quota_share", "share": 0.5, "premium": 900}
    layer = {"limit": 500, "attachment": 500, "premium": 100}
    covers = {"Before": [share, layer], "After": [layer, share]}
    layers = renewal(tmp_path, lines=[listed(tmp_path)], programmes=covers, resamples=0).tables[
        "layers"
    ]
    assert layers["claims_reaching"].dropna().tolist() == [0, 1]


def test_no_reinsurance_wins_when_capital_is_cheap():
    answer = renewal(quotes=QUOTES[:2], cost_of_capital=0.001).recommendation
    assert (answer["headline"], answer["covers"]) == ("Buy no reinsurance.", [])


@pytest.mark.parametrize("payout", [[0.5, 0.3, 0.2], ["50%", "80%", "100%"]])
def test_capital_is_held_until_claims_are_paid(payout):
    table = programmes(
        renewal(lines=[FIRE | {"payout": payout}], quotes=QUOTES[:1], risk_measure="tvar")
    )
    held = (table["tvar"] - table["mean"]) * (1 + 0.5 + 0.2)
    assert table["total_cost"].tolist() == pytest.approx((table["margin"] + 0.1 * held).tolist())


def test_attritional_claims_add_to_the_net_cost_and_a_quota_share_takes_its_part(quoted):
    share = {"type": "quota_share", "share": 0.2, "premium": 7000, "commission": 0.25}
    line = FIRE | {"attritional": {"mean": 3000, "cv": 0.1}}
    table, large = programmes(renewal(lines=[line], quotes=[share])), programmes(quoted).iloc[0]
    mean, std = large["mean"] + 3000, math.hypot(large["std"], 300)
    assert table[["mean", "std"]].values.ravel() == pytest.approx(
        [mean, std, 0.8 * mean, 0.8 * std], rel=2e-5
    )
    assert table.loc["Quote A", "margin"] == pytest.approx(0.2 * (7000 * 0.75 - mean))


def test_past_years_worked_by_hand(tmp_path):
    low = {"limit": 100, "attachment": 100, "premium": 80, "reinstatements": [0.5]}
    high = {"limit": 500, "attachment": 200, "premium": 200, "aggregate_deductible": 100}
    covers = [low, high | {"share": 0.5}, {"limit": 1000, "attachment": 1000, "premium": 10}]
    line = listed(tmp_path, threshold=50)
    result = renewal(tmp_path, lines=[line], programmes={"P": covers}, resamples=0)
    years, layers = result.tables["as_if"].query("programme == 'P'"), result.tables["layers"]
    # The low layer loses 150, 300 and 0, and the high one 200, 610 and 0.
    assert years["gross"].tolist() == [590, 1490, 190]
    assert years["recovery"].tolist() == [150 + 50, 200 + 255, 0]
    assert years["reinstatement_premium"].tolist() == [40, 40, 0]
    assert years["with_premiums"].tolist() == [430 + 190, 1075 + 190, 190 + 190]
    assert layers["burning_cost"].tolist() == pytest.approx([350 / 3, 305 / 3, 0])
    assert layers["claims_reaching"].tolist() == [5, 4, 0]
    assert layers["note"].tolist() == ["", "", "Above all experience"]
    assert any("does not reach 1,000 xs 1,000" in warning for warning in result.warnings)
    # The years' small claims are 40, 20 and 60, and their squares add up to 3,400.
    small = result.tables["lines"].loc[0, ["attritional", "attritional_cv"]].tolist()
    assert small == pytest.approx([40, math.sqrt(3400 / 3) / 40])
    assert programmes(result).loc["No reinsurance", "mean"] == pytest.approx(2270 / 3)


def test_past_years_are_scaled_to_the_coming_year(tmp_path):
    exposure = {"exposure": {2021: 1, 2022: 1, 2023: 2}, "next_exposure": 2}
    line = listed(tmp_path, threshold=50, **exposure)
    layer = {"limit": 100, "attachment": 100, "premium": 250}
    tables = renewal(tmp_path, lines=[line], quotes=[layer], resamples=0).tables
    assert tables["quotes"].loc[0, "burning_cost"] == pytest.approx(450 / 2)
    assert tables["lines"].loc[0, "attritional"] == pytest.approx(120 / 2)


def test_claims_beneath_a_raised_threshold_become_attritional(tmp_path):
    line = listed(tmp_path, threshold=10, development={2023: 3}, severity="empirical")
    result = renewal(tmp_path, lines=[line], resamples=0)
    years = [590, 1490, 3 * 190]
    assert programmes(result).loc["No reinsurance", "mean"] == pytest.approx(np.mean(years))
    assert result.tables["as_if"]["gross"].tolist() == pytest.approx(years)


def test_a_line_without_a_listing_has_no_past(tmp_path):
    lines = [listed(tmp_path), FIRE | {"name": "Motor"}]
    covers = [
        {"line": "fire", "limit": 100, "attachment": 100, "premium": 200},
        QUOTES[2] | {"line": "Motor"},
        {"type": "stop_loss", "limit": 1000, "attachment": 5000, "premium": 60},
    ]
    tables = renewal(tmp_path, lines=lines, programmes={"P": covers}, resamples=0).tables
    assert tables["layers"]["burning_cost"].fillna(-1).tolist() == [150, -1, -1]
    years = tables["as_if"].query("programme == 'P'")
    assert years["with_premiums"].tolist() == [590 - 150 + 200, 1490 - 300 + 200, 190 + 200]


@pytest.mark.slow
def test_other_severities_and_resamples(tmp_path):
    sizes = 100 * (1 + np.random.default_rng(1).pareto(1.5, (10, 6)))
    line = listed(tmp_path, dict(enumerate(sizes, 2011)), threshold=100, limit=5000)
    result = renewal(tmp_path, lines=[line], quotes=QUOTES[2:], resamples=20)
    wins, others = result.tables["bootstrap"], result.tables["severities"].set_index("model")
    assert wins["share_best"].sum() == pytest.approx(1)
    assert (wins["share_best"] > 0).sum() > 1
    fresh = renewal(
        tmp_path, lines=[line | {"severity": "empirical"}], quotes=QUOTES[2:], resamples=0
    )
    totals = fresh.tables["options"].set_index("programme")["total_cost"]
    assert others.loc["empirical", "programme"] == fresh.recommendation["programme"]
    extra = totals[result.recommendation["programme"]] - totals.min()
    assert others.loc["empirical", "extra_cost"] == pytest.approx(extra, abs=0.01 * totals.min())


@pytest.mark.parametrize(("extra", "words"), [(51, "none is clearly"), (80, '"B" costs 30 less')])
def test_a_rival_is_named_only_if_it_saves_more_than_the_resamples_can_err(extra, words):
    both = pd.DataFrame({"programme": ["A", "B"], "share_best": 0.5, "share_within_cap": 1.0})
    tables = {
        "costs_of_capital": both.assign(from_rate=[0, 0.2], to_rate=[0.2, math.inf]),
        "programmes": both.assign(capital_cost=1000),
        "bootstrap": both.assign(extra_cost=[extra, 50]),
    }
    assert words in " ".join(advice._how_sure("A", tables))


@pytest.mark.slow
@pytest.mark.parametrize("others", [False, True], ids=["layers", "with other covers and a cap"])
def test_the_search_finds_what_costing_every_option_finds(tmp_path, monkeypatch, others):
    sizes = 100 * (1 + np.random.default_rng(1).pareto(1.5, (10, 6)))
    line = listed(tmp_path, dict(enumerate(sizes, 2011)), threshold=100, limit=5000)
    keys = {"quotes": QUOTES}
    if others:
        share = {"type": "quota_share", "share": 0.2, "premium": 2400, "commission": 0.25}
        stop_loss = {"type": "stop_loss", "limit": 2000, "attachment": 3000, "premium": 130}
        keys = {"quotes": [share, *QUOTES[2:], stop_loss], "max_capital": 2000}
    searched = renewal(tmp_path, lines=[line], resamples=20, **keys).tables
    for constant in ("_COSTED", "_COSTED_IF_ROUGH"):
        monkeypatch.setattr(search, constant, len(searched["options"]))
    costed = renewal(tmp_path, lines=[line], resamples=20, **keys).tables
    for name, key in ("bootstrap", "share_best"), ("severities", "model"):
        found, true = (
            each[name].set_index(["programme", key])["extra_cost"].sort_index()
            for each in (searched, costed)
        )
        # The stated accuracy: 3% of the charge for capital.
        allowed = 0.03 * searched["programmes"]["capital_cost"].max()
        pd.testing.assert_series_equal(found, true, rtol=0, atol=allowed)


def test_a_sheet_gives_the_same_answer_as_a_list(tmp_path, quoted):
    (tmp_path / "quotes.csv").write_text(
        "Programme;Layer;Reinstatements;AAD;Premium;ROL;Placed\n"
        "Expiring;200m xs 300m;1 @ 100%, 1 @ 50%;;170m;85%;\n"
        "Expiring;500m xs 500m;1 @ 100%;;165m;;80%\n"
        ";700m xs 300m;unlimited;300m;260m;;\n"
        ";1.5bn xs 1bn;1 free;;;12%;\n"
        ";2.5bn xs 2.5bn;nil;;140m;;\n"
    )
    result = renewal(tmp_path, quotes="quotes.csv", claims_unit="1m")
    assert result.recommendation == quoted.recommendation
    pd.testing.assert_frame_equal(result.tables["layers"], quoted.tables["layers"])
    assert "set `claims_unit: 1m`" in refusal(tmp_path, quotes="quotes.csv")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("500 xs 400,200,100%,1 free,", "overlaps sheet.csv, row 2"),
        ("500 xs 500,200,120%,1 free,", "120% is above 100%"),
        ("500 xs 500,200000,100%,1 free,", "same units"),
        ("500 xs 500,0.2,100%,1 free,", "same units"),
        ("500 xs 500,1200,100%,1 free,", "more than the 1,000 that it can pay"),
        ("0.5 xs 0.5,0.04,100%,1 free,", "same units"),
        ("500 xs 500,200,100%,1 free,5000", "give 1,000 of cover in a year"),
        ("500 xs 500,,100%,1 free,", "has no price"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    header = "Layer,Premium,Share,Reinstatements,Aggregate limit\n200 xs 300,170,100%,nil,\n"
    (tmp_path / "sheet.csv").write_text(f"{header}{row}\n")
    found = refusal(tmp_path, programmes="sheet.csv")
    assert found.startswith("sheet.csv, row 3")
    assert message in found


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"quotes": [QUOTES[0] | {"indexation": 0.03}]}, 'item 1: "indexation" is not modelled'),
        ({"quotes": [QUOTES[0] | {"reinstatements": 2}]}, "must list a rate for each"),
        ({"quotes": [QUOTES[0] | {"commission": 0.2}]}, 'has no "commission"'),
        ({"quotes": [QUOTES[0] | {"line": "Fyre"}]}, 'item 1: unknown line "Fyre"'),
        ({"quotes": [{"type": "quota_share", "premium": 9}]}, 'needs its "share"'),
        ({"programmes": {"P": QUOTES[1:3]}}, 'Programme "P", item 2 (700 xs 300) overlaps'),
        ({"programmes": {"No reinsurance": QUOTES[:1]}}, "Two different programmes"),
        ({"quotes": QUOTES, "sheet": "Claims"}, "is for a broker's sheet"),
        ({"quotes": QUOTES, "lines": [FIRE, FIRE | {"name": "B"}]}, "say which line"),
        ({"quotes": QUOTES, "lines": [FIRE | {"payout": [0.5, 0.3]}]}, "adds up to 80%"),
    ],
)
def test_a_bad_scenario_is_explained(keys, message):
    assert message in refusal(**keys)
