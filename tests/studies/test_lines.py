"""From a claims listing to a line: what is read, left out, developed and counted."""

import numpy as np
import pandas as pd
import pytest

from cedant import InputError
from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.source import reconciliation
from cedant.studies.lines import LinesScenario, read_lines

FEW = {"year": [2019, 2019, 2019, 2020, 2022], "amount": [100, 300, 800, 1_000, 5_000]}


@pytest.fixture
def read(tmp_path):
    def read_with(listing, *lines):
        pd.DataFrame(listing).to_csv(tmp_path / "claims.csv", index=False)
        lines = [{"claims": "claims.csv"} | line for line in lines or [{}]]
        return read_lines(LinesScenario(study="any", lines=lines), tmp_path)

    return read_with


def line(reading):
    return reading.data.company.lines[0]


def experience(reading):
    return reading.data.fitted[0].experience


def steps(reading):
    return reconciliation(reading.sources[0]).to_numpy().tolist()


def july_to_june(years=2, a_month=4, months=None):
    starts = pd.date_range("2022-07-01", periods=months or 12 * years, freq="MS")
    days = [start + pd.Timedelta(days=7 * week) for start in starts for week in range(a_month)]
    return {"Loss Date": days, "Amount": 1_000 + 250 * (np.arange(len(days)) % 5)}


def test_paid_and_outstanding_are_added(read):
    listing = {
        "Claim No": ["A", "B", "C", "D"],
        "Accident Year": [2022, 2022, 2023, 2023],
        "Paid": [3_000, 20_000, 0, 7_500],
        "Outstanding": [7_000, 0, 45_000 - 2_500, 0],
    }
    reading = read(listing)
    assert steps(reading)[-1] == ["Used", 4, 80_000]
    assert (line(reading).claim_count, line(reading).severity.mean()) == pytest.approx((2, 20_000))
    assert "`columns: {outstanding: null}`" in reading.sources[0].warnings[0]
    assert steps(read(listing, {"columns": {"outstanding": None}}))[-1] == ["Used", 3, 30_500]


def test_a_claim_counts_once_at_its_latest_valuation(read):
    listing = {
        "Claim No": ["A", "B", "A", "B", "A"],
        "Accident Year": [2022, 2023, 2022, 2023, 2022],
        "Valuation Date": ["2024-12-31", "2023-12-31", "2022-12-31", "2024-12-31", "2023-12-31"],
        "Incurred": [15_000, 21_000, 6_000, 25_000, 13_000],
    }
    reading = read(listing)
    assert experience(reading).amounts.tolist() == [15_000, 25_000]
    assert (steps(reading)[0], steps(reading)[-1]) == (["Read", 5, 80_000], ["Used", 2, 40_000])


def test_july_to_june_is_counted_in_its_own_years(read):
    reading = read(july_to_june())
    assert (line(reading).claim_count, line(reading).count_cv) == (48, 0)
    assert [year.label for year in experience(reading).past] == ["2022/23", "2023/24"]
    (warning,) = reading.sources[0].warnings
    assert "`period: [2022-07-01, 2024-06-30]`" in warning
    assert "`period: [2022-01-01, 2024-12-31]`" in warning


@pytest.mark.parametrize(
    "keys",
    [
        {"period": ["2022-01-01", "2024-12-31"]},
        {"years": [2022, 2024]},
        {"exposure": {2022: 1, 2023: 1, 2024: 1}},
    ],
)
def test_calendar_years_can_be_asked_for(read, keys):
    reading = read(july_to_june(), keys)
    assert experience(reading).counts.tolist() == [24, 48, 24]
    assert line(reading).claim_count == 32
    assert line(reading).count_cv == pytest.approx((192 - 32) ** 0.5 / 32)
    doubts = ["plainly stop short" in each for each in reading.sources[0].warnings]
    assert doubts == ([] if "period" in keys else [True])


@pytest.mark.parametrize("years", [2, [2023, 2023]])
def test_years_that_allow_for_dates_that_stop_short_get_no_warning(read, years):
    assert not read(july_to_june(), {"years": years}).sources[0].warnings


def test_a_part_year_counts_for_its_share(read):
    reading = read(july_to_june(months=18), {"period": ["2022-07-01", "2023-12-31"]})
    assert experience(reading).counts.tolist() == [48, 24]
    assert line(reading).claim_count == pytest.approx(72 / (1 + 184 / 366))
    assert not reading.sources[0].warnings


def test_split_years_are_years(read):
    years = ["2021/22", "2021/22", "2022/23", "2022/23", "2023/24", "2023/24"]
    listing = {"Policy Year": years, "Amount": [10, 20, 30, 40, 50, 60]}
    assert experience(read(listing)).counts.tolist() == [2, 2, 2]
    assert line(read(listing, {"reported": {"2023/24": 0.5}})).claim_count == 6 / 2.5


def test_immature_years_are_developed(read):
    keys = {"development": {2020: 1.5, 2022: 2}, "reported": {2021: "80%", 2022: 0.2}}
    reading = read(FEW, keys | {"inflation": 0.1, "price_year": 2022, "limit": 9_000})
    developed = [133.1, 399.3, 1_064.8, 1_815, 9_000]
    assert experience(reading).amounts == pytest.approx(developed)
    assert line(reading).claim_count == pytest.approx(5 / 3)
    table = reading.data.tables()["frequency"]
    assert table["expected"].tolist() == pytest.approx(np.array([1, 1, 0.8, 0.2]) * 5 / 3)
    assert table["exposure"].tolist() == pytest.approx([1] * 4)


@pytest.mark.parametrize("key", ["development", "reported"])
def test_an_entry_for_a_year_that_the_listing_lacks_gets_a_warning(read, key):
    (source,) = read(FEW, {"years": [2019, 2021], key: {2022: 0.9, 2202: 0.9}}).sources
    assert [f"`{key}` was not used for 2202," in each for each in source.warnings] == [True]


@pytest.mark.parametrize(("factor", "is_doubted"), [(0.4, True), (0.95, False)])
def test_a_share_developed_is_not_quietly_taken_for_a_factor(read, factor, is_doubted):
    caveats = " ".join(read(FEW, {"development": {2022: factor}}).data.caveats())
    assert (f"give {1 / factor:.3g} instead" in caveats) == is_doubted


def test_a_year_that_is_half_reported_adds_no_spread(read):
    listing = {"year": np.repeat([2020, 2021, 2022, 2023], [90, 90, 90, 30]), "amount": 100}
    assert "say so with `reported`" in " ".join(read(listing).data.caveats())
    mended = read(listing, {"reported": {2023: 1 / 3}})
    assert (line(mended).claim_count, line(mended).count_cv) == pytest.approx((90, 0))
    assert "`reported`" not in " ".join(mended.data.caveats())


def test_development_lifts_the_threshold_so_that_every_year_is_whole(read):
    seen = experience(read(FEW, {"threshold": 500, "development": {2022: 1.8}}))
    assert (seen.threshold, seen.amounts.tolist()) == (900, [1_000, 9_000])


def test_each_past_year_keeps_its_large_and_small_claims(read):
    keys = {"threshold": 500, "exposure": {2019: 1, 2020: 2, 2021: 3, 2022: 4}}
    seen = experience(read(FEW, keys))
    assert [year.claims.tolist() for year in seen.past] == [[800], [1_000], [], [5_000]]
    assert [(year.beneath, year.beneath_count) for year in seen.past] == [(400, 2), *[(0, 0)] * 3]
    assert [year.volume for year in seen.past] == [0.25, 0.5, 0.75, 1]
    assert (seen.beneath.tolist(), seen.lists_small_claims) == ([100, 300], True)
    assert not experience(read(FEW, {"threshold": 100, "inflation": -0.1})).lists_small_claims


def test_the_reconciliation_gives_each_reason_in_the_files_own_money(read):
    reading = read(FEW, {"years": [2019, 2021], "threshold": 300, "inflation": 0.5})
    assert steps(reading) == [
        ["Read", 5, 7_200],
        ["Outside the chosen years", 1, 5_000],
        ["Beneath the threshold of 1,012, as adjusted", 1, 100],
        ["Used", 3, 2_100],
    ]


def test_a_row_is_left_out_only_if_no_line_uses_it(read):
    listing = FEW | {"Line": ["Fire", "Marine", "Fire", "Fire", "Motor"]}
    lines = [{"name": "Large", "threshold": 900}, {"name": "All", "threshold": 500}]
    reading = read(listing, *(each | {"line": "Fire"} for each in lines), {"name": "Motor"})
    assert [row[1:] for row in steps(reading)] == [[5, 7_200], [1, 100], [1, 300], [3, 6_800]]


def test_an_open_question_keeps_its_choices_when_its_line_is_named(read):
    listing = {"date": ["01/02/2020", "03/04/2021"], "amount": [5, 6]}
    keys = {"period": ["2020-02-01", "2022-01-31"]}
    with pytest.raises(AmbiguityError, match='Line "A"') as caught:
        read(listing, {"name": "A"} | keys, {"name": "B"} | keys)
    assert tuple(caught.value.key) == ("day_first",)


@pytest.mark.parametrize(
    ("listing", "keys", "message"),
    [
        (FEW, {"development": {2032: 1.2}}, "`development` has an entry for 2032"),
        (FEW, {"reported": {2022: 0.5}, "years": 3.5}, r"`reported` needs `years` as \[first"),
        ({"amount": [1, 2]}, {"years": 2, "development": {2022: 2}}, "which `development` needs"),
        (FEW, {"period": ["2019-01-01", "2022-12-31"], "years": [2018, 2022]}, "beyond `period`"),
    ],
)
def test_keys_that_do_not_fit_the_listing_are_named(read, listing, keys, message):
    with pytest.raises(InputError, match=message):
        read(listing, keys)
