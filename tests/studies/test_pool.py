"""The pool study, from a claims listing to the settlement."""

import json
import random
from decimal import Decimal

import numpy as np
import pytest
from scipy import integrate, optimize

from cedant import InputError
from cedant.files import data_file
from cedant.files.tables.source import reconciliation
from cedant.studies import run

LIMITS = {"A": [300, 3000], "B": [200, 500], "C": [900, 9000]}


def listing(years=range(2020, 2024), count=130):
    rng = np.random.default_rng(1)
    return [
        (member, year, round(float(amount), 2))
        for year in years
        for member, scale in (("A", 100), ("B", 60), ("C", 300))
        for amount in 1 + scale * rng.pareto(2.5, count)
    ]


@pytest.fixture
def settle(tmp_path):
    def settle(rows, **keys):
        lines = [f"{member},{year},{amount}" for member, year, amount in rows]
        (tmp_path / "claims.csv").write_text("\n".join(["member,year,amount", *lines]))
        result = run({"study": "pool", "claims": "claims.csv"} | keys, folder=tmp_path)
        assert_balanced(result)
        return result

    return settle


def assert_balanced(result):
    """In decimal arithmetic, on the figures as they are written to results.json."""
    rows = json.loads(json.dumps(result.to_dict()["tables"]["settlement"]), parse_float=Decimal)
    for year in {row["year"] for row in rows}:
        assert sum(r["recovered"] - r["premium"] for r in rows if r["year"] == year) == 0
    for row in rows:
        assert row["premium"] * 100 % 1 == row["recovered"] * 100 % 1 == 0
        assert row["net"] == row["recovered"] - row["premium"]


def cell(result, member, year, column, table="settlement"):
    return result.tables[table].set_index(["member", "year"]).loc[(member, year), column]


def stated(result, words):
    return any(words in warning for warning in result.warnings)


def papers_estimates(claims, lower, upper):
    """Equations 2.2.3 to 2.2.7, by root-finding and quadrature."""
    top = np.sort(claims)[-100:]
    h, q = top.min(), top.mean() - top.min()

    def variance_gap(p):
        return 2 * ((1 - p) ** 2 / p + p**2 / (1 - p)) * q**2 - q**2 - top.var()

    p = optimize.brentq(variance_gap, 1e-6, 0.5) if top.var() > q**2 else 0.5

    def tail(x):
        return sum(w * np.exp(-(x - h) * w / (q * (1 - w))) for w in (p, 1 - p))

    m = 100 * integrate.quad(tail, lower, upper)[0]
    m2 = 100 * integrate.quad(lambda x: 2 * (x - lower) * tail(x), lower, upper)[0]
    return np.clip(claims - lower, 0, upper - lower).sum(), m, np.sqrt(m2 - m**2 / 100)


@pytest.mark.parametrize(("half_life", "inflation"), [(5, 0), (0, 0), (2, 0.05)])
def test_the_settlement_follows_the_papers_formulas(settle, half_life, inflation):
    rows = listing()
    result = settle(rows, limits=LIMITS, half_life=half_life, inflation=inflation)
    history = []
    for age, year in enumerate(range(2020, 2024)):
        claims = {m: np.array([r[2] for r in rows if r[:2] == (m, year)]) for m in LIMITS}
        prices = (1 + inflation) ** age
        history.insert(
            0, [papers_estimates(claims[m], *np.multiply(LIMITS[m], prices)) for m in LIMITS]
        )
        weights = (0.5 ** (1 / half_life) if half_life else 0.0) ** np.arange(age + 1)
        _, m, sigma = np.average(history, axis=0, weights=weights).T
        recovered = np.array(history[0])[:, 0]
        premium = m + sigma * (recovered.sum() - m.sum()) / sigma.sum()
        found = result.tables["settlement"].query("year == @year")
        assert found["recovered"].tolist() == pytest.approx(recovered, abs=0.0051)
        assert found["premium"].tolist() == pytest.approx(premium, abs=0.025)


def test_the_statements_summarise_the_settlement(settle):
    result = settle(listing(), limits=LIMITS)
    assert result.warnings == []
    for statement in result.tables["statements"].itertuples():
        own = result.tables["settlement"].query("member == @statement.member")
        assert statement.fairness == pytest.approx(own["premium"].sum() / own["recovered"].sum())
        kept = own["premium"].var() / own["recovered"].var()
        assert statement.variance_reduction == pytest.approx(1 - kept)
    for row in result.tables["estimates"].merge(result.tables["settlement"]).itertuples():
        q = result.tables["years"].set_index("year").loc[row.year, "balancing_factor"]
        assert row.premium == pytest.approx(row.weighted_mean + q * row.weighted_std, abs=0.01)


@pytest.mark.parametrize("keys", [{}, {"limits": LIMITS}])
def test_the_order_of_the_rows_changes_nothing(settle, keys):
    rows = listing()
    rows += [("D", year, amount) for member, year, amount in rows if member == "A"]  # equal cents
    first = settle(rows, **keys).to_dict()
    for seed in range(2):
        random.Random(seed).shuffle(rows)
        again = settle(rows, **keys).to_dict()
        assert all(again[key] == first[key] for key in ("tables", "warnings", "recommendation"))


def test_a_new_year_leaves_the_settled_ones_alone(settle):
    short, long = (settle(listing(range(2020, end)), limits=LIMITS) for end in (2022, 2024))
    assert long.tables["settlement"].head(6).equals(short.tables["settlement"])


def test_proposed_limits_are_exceeded_about_five_times_a_year(settle):
    result = settle(listing(), limits={"a ": [300, 3000]})
    limits = result.tables["limits"]
    assert limits["proposed"].tolist() == [False, True, True]
    assert limits["claims_a_year"][1:].between(5, 6.5).all()
    assert (limits["upper"] == 10 * limits["lower"]).all()
    assert stated(result, "Limits were proposed (B; C)")
    agreed = settle(listing(), limits=result.recommendation["limits"])
    assert agreed.tables["settlement"].equals(result.tables["settlement"])


def test_proposals_for_few_and_tied_claims(settle):
    rows = [("few", 1, a) for a in (10, 20, 35, 40)] + [("one", 1, 80)]
    rows += [("capped", 1, a) for a in [500] * 12 + [129, 7]]
    limits = settle(rows).recommendation["limits"]
    assert limits == {"capped": [120, 1200], "few": [20, 200], "one": [40, 400]}


def test_a_member_with_few_claims_or_none(settle):
    rows = [r for r in listing() if r[:2] not in (("B", 2021), ("B", 2022))] + [("B", 2021, 260)]
    result = settle(rows, limits=LIMITS)
    assert (
        cell(result, "B", 2021, "recovered") == cell(result, "B", 2021, "mean", "estimates") == 60
    )
    assert cell(result, "B", 2022, "recovered") == cell(result, "B", 2022, "mean", "estimates") == 0
    assert cell(result, "B", 2022, "premium") > 0
    assert stated(result, "fewer than 100 claims in a year (B in 2021)")
    assert stated(result, "no claims in a year (B in 2022)")


def test_a_member_that_never_claims(settle):
    result = settle(listing(), limits=LIMITS | {"Quiet": [10, 20]})
    statement = result.tables["statements"].iloc[-1]
    assert (statement["member"], statement["premium"]) == ("Quiet", 0)
    assert "recovered nothing" in statement["remark"]


def test_joining_and_leaving(settle):
    rows = [r for r in listing() if r[0] != "C" or r[1] >= 2022]
    result = settle(rows, limits=LIMITS, last_year={"A": 2022})
    members = result.tables["settlement"].groupby("year")["member"].sum()
    assert members.tolist() == ["AB", "AB", "ABC", "BC"]
    first = cell(result, "C", 2022, ["mean", "weighted_mean"], "estimates")
    assert first["mean"] == first["weighted_mean"]
    for words in ("joins late (C in 2022)", "leaves (A after 2022)", "years (130 of A)"):
        assert stated(result, words)
    declared = settle(listing(), limits=LIMITS, first_year={"C": 2022}, last_year={"A": 2022})
    assert declared.tables["settlement"].equals(result.tables["settlement"])


def test_a_member_on_its_own_pays_what_it_recovers(settle):
    result = settle(listing(), limits=LIMITS, first_year={"B": 2021, "C": 2021})
    assert cell(result, "A", 2020, "net") == 0
    assert stated(result, "fewer than two members (2020)")


def test_tied_claims_each_recover(settle):
    rows = [("A", 1, 400)] * 100 + [("B", 1, 200)] * 3 + [("A", 2, 500)] * 100
    result = settle(rows, limits={"A": [300, 900], "B": [200, 900]})
    assert result.tables["settlement"]["recovered"].tolist() == [10_000, 0, 20_000, 0]
    assert result.tables["settlement"]["premium"].tolist() == [10_000, 0, 20_000, 0]
    assert stated(result, "tied (A in 1–2; B in 1)")
    assert stated(result, "σ is zero (1; 2)")


def test_a_lower_limit_beneath_the_claims_reported(settle):
    rows = listing([2020])
    result = settle(rows, limits=LIMITS | {"A": [0.5, 1e9]})
    everything = sum(amount - 0.5 for member, _, amount in rows if member == "A")
    assert cell(result, "A", 2020, "recovered") == pytest.approx(everything)
    assert cell(result, "A", 2020, "mean", "estimates") == pytest.approx(everything)
    assert stated(result, "beneath the smallest claim reported (A in 2020)")
    assert stated(result, "More than 100 claims exceed the lower limit (A in 2020)")


def test_a_negative_premium_stands_or_is_floored(settle):
    rows = [("A", 1, 5000), ("A", 2, 1), *[("B", 1, 200 + n) for n in range(60)], ("B", 2, 150)]
    limits = {"A": [100, 9000], "B": [100, 9000]}
    kept = settle(rows, limits=limits)
    floored = settle(rows, limits=limits, negative_premiums="floor")
    assert cell(kept, "A", 2, "premium") < 0
    assert (cell(floored, "A", 2, "premium"), cell(floored, "B", 2, "premium")) == (0, 50)
    assert stated(kept, "negative (A in 2). It stands")
    assert stated(floored, "negative (A in 2). It is raised to zero")


def test_a_half_cent_goes_up(settle):
    result = settle([("A", 1, "2.0050"), ("B", 1, "2.0049")], limits={"A": [1, 9], "B": [1, 9]})
    assert result.tables["settlement"]["recovered"].tolist() == [1.01, 1.00]
    assert stated(result, "fractions of a cent")


@pytest.mark.parametrize("scale", [1e-2, 1e4, 1e8])
@pytest.mark.parametrize("rule", ["keep", "floor"])
def test_ragged_listings_balance(settle, scale, rule):
    rng = np.random.default_rng(4)
    amounts = (rng.lognormal(0, 2, 80) * scale).round(2)
    rows = zip(rng.integers(1, 12, 80), rng.integers(2000, 2009, 80), amounts, strict=True)
    result = settle(rows, negative_premiums=rule)
    assert result.tables["limits"]["member"].astype(int).is_monotonic_increasing
    assert rule == "keep" or result.tables["settlement"]["premium"].min() >= 0


def test_limits_that_no_claim_reaches(settle):
    result = settle([("A", 1, 5), ("B", 1, 6)], limits={"A": [10, 20], "B": [10, 20]})
    assert "No member recovered anything" in result.recommendation["reason"]
    assert result.recommendation["variance_reduction"] is None


def test_the_example():
    result = run(data_file("examples/pool/scenario.yml"))
    assert_balanced(result)
    assert (result.tables["statements"]["variance_reduction"] > 0).all()


TWO = [("North", 2020, 50), ("South", 2021, 60)]


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        (TWO, {"limits": {"Nrth": [1, 2]}}, 'unknown member "Nrth". Did you mean "North"'),
        (TWO, {"limits": {"North": [2, 1]}}, 'key "North".*upper limit above the lower'),
        (TWO, {"limits": {"North": 5}}, r"must be \[lower, upper\]"),
        (TWO, {"limits": {"North": [1, 2], "NORTH": [1, 3]}}, "twice"),
        (TWO, {"last_year": {"East": 2020}}, 'unknown member "East"'),
        (TWO, {"first_year": {"North": 2030}}, "in none of the years"),
        (TWO, {"first_year": {"North": 2021}}, "no claims in its years.*Give it `limits`"),
        (TWO, {"half_life": -1}, "half_life"),
        (TWO[:1], {}, "at least two"),
        ([*TWO, ("South", 1900, 5)], {}, "the limit is 100 years"),
        ([(f"M{n}", 2020, 5) for n in range(201)], {}, "the limit is 200"),
        ([*TWO, ("South", 2021, 10**14)], {"limits": {"South": [0, 1e15]}}, "too much to settle"),
    ],
)
def test_clear_errors(settle, rows, keys, message):
    with pytest.raises(InputError, match=message):
        settle(rows, **keys)


def test_a_name_that_may_be_another_is_warned_of_and_kept_apart(settle):
    rows = [("North", 2023, 5000), ("North", 2023, 9000), ("North.", 2023, 7000)]
    result = settle([*rows, ("South", 2023, 4000)])
    assert any('"North." (1 row) may be "North"' in warning for warning in result.warnings)
    assert result.tables["statements"]["member"].tolist() == ["North", "North.", "South"]


def test_members_named_by_numbers_stay_apart(settle):
    names = ["1.1", "1.10", "010", "10"]
    result = settle([(name, 2023, 500) for name in names])
    assert sorted(result.tables["statements"]["member"]) == sorted(names)


def test_the_reconciliation_ends_with_the_claims_that_were_settled(settle):
    rows = [("A", 2020, 400), ("A", 2021, 500), ("B", 2020, 300), ("B", 2021, 0), ("B", 2021, 70)]
    result = settle(rows, first_year={"A": 2021})
    assert reconciliation(result.files[0]).to_numpy().tolist() == [
        ["Read", 5, 1270],
        ["A claim of zero", 1, 0],
        ["Outside the member's years", 1, 400],
        ["Used", 3, 870],
    ]
    assert result.tables["estimates"]["claims"].sum() == 3


def test_years_run_from_the_first_day_of_the_period(settle):
    rows = [(m, day, 1000) for m in "AB" for day in ("2022Q3", "2023Q2", "2023Q3")]
    limits = {"A": [400, 5000], "B": [900, 5000]}
    result = settle(rows, limits=limits, period=["2022-07-01", "2023-12-31"])
    assert result.tables["years"][["year", "recovered"]].to_numpy().tolist() == [
        [2022, 1400],
        [2023, 700],
    ]
    assert result.recommendation["headline"].startswith("For 2023/24 ")
    assert any("incomplete (50% of 2023/24)" in warning for warning in result.warnings)
