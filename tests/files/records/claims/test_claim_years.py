"""The time that a claims listing covers."""

import numpy as np
import pytest
from pydantic import ValidationError

from cedant.files.cells.dates import year_of
from cedant.files.records.claims import ClaimOptions, read_claims
from cedant.files.records.claims._years import Times, inferred_span


@pytest.fixture
def read(save):
    def call(times, header="Loss Date", infer=True, years=None, **keys):
        content = f"{header},Loss\n" + "".join(f"{time},5\n" for time in times)
        return read_claims(save(content), ClaimOptions(**keys), infer_period=infer, years=years)

    return call


def weekly(first, last):
    return np.arange(np.datetime64(first), np.datetime64(last) + 1, 7)


def counts(claims):
    return np.bincount(claims.year - claims.period[0]).tolist()


def test_july_to_june_is_whole_years_and_the_warning_names_both_readings(read):
    days = weekly("2019-07-04", "2022-06-29")
    found = read(days)
    assert (found.period, counts(found), found.label(2019)) == ((2019, 2021), [52] * 3, "2019/20")
    assert found.coverage.tolist() == [1, 1, 1]
    (warning,) = found.source.warnings
    assert "`period: [2019-07-01, 2022-06-30]`" in warning
    assert "`period: [2019-01-01, 2022-12-31]`" in warning
    calendar = read(days, period=["2019-01-01", "2022-12-31"])
    assert (counts(calendar), calendar.source.warnings) == ([26, 53, 52, 25], [])


@pytest.mark.parametrize(
    ("years", "warnings"),
    [(None, 1), (4, 1), ([2019, 2021], 1), ([2020, 2022], 1), (3, 0), ([2020, 2021], 0)],
)
def test_calendar_years_that_the_dates_do_not_fill_are_warned_of(read, years, warnings):
    found = read(weekly("2019-07-04", "2022-06-29"), infer=False, years=years)
    assert counts(found) == [26, 53, 52, 25]
    named = ["`period: [2019-07-01, 2022-06-30]`" in each for each in found.source.warnings]
    assert named == [True] * warnings


@pytest.mark.parametrize(("header", "months"), [("Month", 1), ("Loss Quarter", 3)])
def test_months_or_quarters_beside_the_years_show_what_is_covered(read, header, months):
    rows = [f"{2019 + month // 12},{month % 12 // months + 1}" for month in range(6, 30)]
    assert counts(read(rows * 4, f"Year,{header}")) == [48, 48]
    assert counts(read(rows * 4, f"Underwriting Year,{header}")) == [24, 48, 24]


@pytest.mark.parametrize("times", [["FY22", "FY23"], ["202203", "202311"], ["Mar-22", "Nov-23"]])
def test_periods_as_ledgers_write_them(read, times):
    assert read(times, "Period").year.tolist() == [2022, 2023]
    assert read(times, "Period", infer=False).year is None


def test_a_date_that_stands_for_none_is_warned_of(read):
    (warning,) = read(["1900-01-01", "2021-03-04", "2022-11-30"]).source.warnings
    assert "no claims between 1900 and 2021" in warning


def test_years_of_report_are_warned_of_if_the_day_of_loss_is_there(read):
    rows = ["2020-03-14,2021-03-14"]
    assert '{date: "Loss Dt"}' in read(rows, "Loss Dt,Report Date").source.warnings[0]
    assert read(rows, "Inception,Report Date").source.warnings == []


@pytest.mark.parametrize(
    ("first", "last", "coverage"),
    [
        ("2019-01-01", "2021-06-30", [1, 1, 181 / 365]),
        ("2019-07-01", "2020-06-30", [1]),
        ("2019-04-01", "2020-12-31", [1, 275 / 365]),
        ("2019-07-01", "2019-12-31", [184 / 366]),
    ],
)
def test_dates_that_stop_short(read, first, last, coverage):
    found = read(weekly(first, last))
    assert f"`period: [{first}, {last}]`" in found.source.warnings[0]
    assert found.coverage.tolist() == pytest.approx(coverage)


def test_a_year_column_that_only_repeats_the_dates_does_not_hide_them(read):
    days = weekly("2019-07-04", "2021-06-29")
    found = read([f"{str(day)[:4]},{day}" for day in days], "Accident Year,Loss Date")
    assert counts(found) == [52, 52]
    assert read(["2019,soon", "2020,"], "Accident Year,Loss Date").period == (2019, 2020)


def test_a_season_or_a_storm_is_no_sign_of_a_short_year(read):
    summers = [weekly(f"{year}-05-01", f"{year}-09-30") for year in range(2018, 2023)]
    storm = np.repeat(np.datetime64("2019-01-20"), 200)
    found = read(np.concatenate([*summers, storm]))
    assert (found.period, found.source.warnings) == ((2018, 2022), [])


@pytest.mark.parametrize("a_year", [3, 20, 200])
def test_chance_seldom_changes_calendar_years_and_seldom_hides_others(a_year):
    def inferred(first):
        days = np.datetime64(first) + rng.integers(0, 1826, rng.poisson(5 * a_year) + 1)
        span, plain = inferred_span(Times(year_of(days), days, days.max())) or (None, False)
        return str(span) if plain else None

    rng = np.random.default_rng(0)
    assert sum(inferred("2017-01-01") is not None for _ in range(200)) <= 2
    if a_year >= 20:
        assert sum(inferred("2017-07-01") == "[2017-07-01, 2022-06-30]" for _ in range(50)) >= 45


def test_too_few_dates_to_be_sure_keep_calendar_years_with_a_warning(read):
    found = read(np.arange("2019-07", "2023-07", 2, "M8[M]").astype("M8[D]") + 14)
    assert found.period == (2019, 2023)
    assert "Set `period: [2019-07-01, 2023-06-30]` if they do" in found.source.warnings[0]


def test_a_stated_period_leaves_out_other_claims_and_keeps_empty_years(read):
    days = ["2019-04-05", "2019-04-06", "2020-04-05", "2020-04-06", "2023-04-06"]
    found = read(days, period=["2019-04-06", "2023-04-05"])
    assert (found.year.tolist(), found.period) == ([2019, 2019, 2020], (2019, 2022))
    assert [(each.reason, each.rows) for each in found.source.left_out] == [
        ("Outside the period", 2)
    ]


def test_a_claim_is_in_the_period_if_its_first_row_is(read):
    rows = ["A,2019-12-01", "A,2020-02-01", "B,2020-12-01", "B,2021-02-01"]
    found = read(rows, "Claim No,Date", repeated_ids="sum", period=["2020-01-01", "2020-12-31"])
    assert (found.amount.tolist(), found.year.tolist()) == ([10], [2020])


def test_a_period_needs_times_that_can_be_placed_in_it(read, refusal):
    period = ["2019-07-01", "2021-06-30"]
    assert "no dates" in refusal(read, [2019, 2020, 2021], "Year", period=period)
    assert "no column for year" in refusal(read, ["a"], "Town", period=period)
    assert counts(read(["2019/20", "2020/21", "2021/22"], "Year", period=period)) == [1, 1]


@pytest.mark.parametrize(
    "period", ["2019", [2019, 2020], ["01/07/2019", "30/06/2020"], ["2020-01-01", "2019-01-01"]]
)
def test_a_period_is_two_days_in_order(period):
    with pytest.raises(ValidationError):
        ClaimOptions(period=period)


@pytest.mark.parametrize("header", ["Policy Year", "Year", "Date", "Accident Period"])
@pytest.mark.parametrize("form", ["{}Q3", "{}-S2", "{} H2", "Q1 {}"])
def test_periods_give_their_year_under_any_header(read, header, form):
    found = read([form.format(year) for year in (2019, 2019, 2020)], header)
    assert found.year.tolist() == [2019, 2019, 2020]


def test_years_written_with_the_next(read, refusal):
    found = read(["2021/22", "2021/22", "2022/23", "2023/24"], "Policy Year")
    assert (counts(found), found.label(2023)) == ([2, 1, 1], "2023/24")
    assert read(["2010-11", "2010-12", "2011-01"], "Date").year.tolist() == [2010, 2010, 2011]
    assert 'row 3, column "Year": "2021/23" is not' in refusal(read, ["2021/22", "2021/23"], "Year")


@pytest.mark.parametrize(
    "periods", [["2019H2", "2020H1", "2020H2", "2021H1"], ["2019Q3", "2019Q4", "2020Q1", "2020Q2"]]
)
def test_periods_that_stop_short_of_calendar_years(read, periods):
    found = read(np.repeat(periods, 20), "Period")
    assert len(set(counts(found))) == 1
    assert (found.label(2019), set(found.coverage)) == ("2019/20", {1})
