"""Verdicts, and checks on the prose."""

import numpy as np
import pytest

from cedant import InputError
from cedant.display import (
    Chapter,
    Erratum,
    reconcile,
)
from cedant.files import published

RATIOS = "life/4.3-ratios"  # 327%, 192%, 144%, 193%, 171%, 165%, 165%


def test_each_cell_gets_the_first_verdict_that_it_earns():
    expected = np.array([3.2749, 1.9251, 1.50, 2.50, 1.50, np.nan, 1.60])
    slip = Erratum("A slip.", gives=[3.27, 1.92, 1.44, 1.90, 1.71, np.nan, 1.66])
    result = reconcile(
        RATIOS, expected, band=(expected - 0.01, expected + 0.01), errata=[slip], private="Sums."
    )
    assert list(result.verdicts["Value"]) == [
        "agrees",
        "within sampling error",
        "erratum",
        "differs",
        "erratum",
        "not reproducible",
        "differs",
    ]
    assert result.errata == {"A slip.": 2}
    assert "printed 193%, exact 250.0% (-22.8%)" in result._repr_mimebundle_()["text/html"]


def test_a_band_is_shown_to_three_figures_but_judged_in_full():
    low, high = np.full(7, 3.2751), np.full(7, 123_456.789)
    result = reconcile(RATIOS, np.full(7, 5.0), band=(low, high))
    assert "328% to 12,300,000%" in result._repr_mimebundle_()["text/html"]
    low[0] = 3.2749
    assert result.counts == {"differs": 7}
    assert reconcile(RATIOS, np.full(7, 5.0), band=(low, high)).counts["differs"] == 6


@pytest.mark.parametrize(
    ("expected", "message"),
    [
        ([1, 2], "do not fit"),
        ({"1,000 policies, gross": 3.27}, "no expected value"),
        ({"Valu": np.ones(7)}, "unknown label"),
    ],
)
def test_no_cell_can_be_left_out_by_accident(expected, message):
    with pytest.raises(InputError, match=message):
        reconcile(RATIOS, expected)


def test_a_word_passes_only_where_the_simulation_can_give_it():
    printed = published("casualty/8.12")
    first_half = np.indices(printed.printed.shape)[0] < 40
    result = reconcile("casualty/8.12", printed.values.fillna(0), words=first_half)
    over = (printed.printed == "over").to_numpy()
    assert set(result.verdicts.to_numpy()[over & first_half]) == {"within sampling error"}
    assert set(result.verdicts.to_numpy()[over & ~first_half]) == {"differs"}


def test_a_zero_with_an_exponent_is_exactly_zero():
    printed = published("casualty/8.19")
    assert set(printed.rounding.to_numpy()[printed.values == 0]) == {0}


def test_printed_cells_keep_their_precision():
    assert published("life/4.2-5000").rounding.iloc[4:6, -1].tolist() == [0.005, 0.05]


def test_a_chapter_checks_its_prose_only_with_its_own_parameters():
    chapter = Chapter({"loading": 0.15}, loading=0.15)
    chapter.quotes(1_254_000, "1.25m")
    with pytest.raises(AssertionError, match=r"says 18\.2%"):
        chapter.quotes(0.1826, "18.2%")
    with pytest.raises(AssertionError, match="it rises"):
        chapter.holds(False, "it rises")
    changed = Chapter({"loading": 0.2}, loading=0.15)
    changed.holds(False, "it rises")
    assert "With your parameters" in repr(changed.reconcile(RATIOS, np.ones(7)))


def test_a_list_passed_as_text_is_explained():
    with pytest.raises(InputError, match="not with -p"):
        Chapter({"loadings": "[0.1]"}, loadings=[0.1])


def test_a_misprint_is_caught_only_if_it_leaves_the_band_in_both_directions():
    printed = published(RATIOS).values.to_numpy().ravel()
    low = printed * [0.999, 0.95, 0.95, 0.7, 0.1, 0.999, 0.999]
    high = printed * [1.001, 1.05, 1.2, 1.5, 1.001, 1.001, 1.001]
    expected = np.append(printed[:5] + 0.02, printed[5:])  # the last two agree, and are left out
    bundle = reconcile(RATIOS, expected, band=(low, high))._repr_mimebundle_()
    record = bundle["application/vnd.cedant.reconciliation+json"]
    assert record["misprints"] == {"1%": 1, "10%": 2, "a factor of 2": 4}
