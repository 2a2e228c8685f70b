import math

import numpy as np
import pytest

from cedant import InputError
from cedant.treaties import Benefits, Prices, Programme, Treaty

SUMS = [100, 400, 1_000]


@pytest.mark.parametrize(
    ("treaty", "structure", "kept"),
    [
        (Treaty(), "none", SUMS),
        (Treaty(share=0.5), "quota_share", [50, 200, 500]),
        (Treaty(line=300), "surplus", [100, 300, 300]),
        (Treaty(share=0.5, line=300), "quota_share_surplus", [50, 150, 150]),
        (Treaty(share=0.5, line=300, share_first=True), "quota_share_surplus", [50, 200, 300]),
        (Treaty(share=0, line=300, share_first=True), "quota_share_surplus", [0, 0, 0]),
    ],
)
def test_what_each_structure_keeps(treaty, structure, kept):
    assert treaty.structure == structure
    assert treaty.retained(SUMS).tolist() == kept


def test_terms_and_prices_by_group():
    treaties = {"a": Treaty(share=0.5, price=0.7), "b": Treaty(line=300, price=0.9), "c": Treaty()}
    programme = Programme.by_group([*SUMS, 70], ["b", "a", "b", "c"], treaties)
    assert programme.retained([*SUMS, 70]).tolist() == [100, 200, 300, 70]
    assert programme.price.tolist() == [0.9, 0.7, 0.9, 1]


def test_a_treaty_takes_the_price_of_its_structure():
    prices = Prices(quota_share=0.1, surplus=0.2, quota_share_surplus=0.3)
    terms = [{"share": 0.5}, {"line": 9}, {"share": 0.5, "line": 9}]
    assert [prices.treaty(**each).price for each in terms] == [0.1, 0.2, 0.3]
    assert prices.treaty() == Treaty()


def test_criteria_worked_by_hand():
    # Claims of 30 on 1,500 give x = 0.02. The line cedes 0, 1/4 and 7/10 of the three benefits.
    benefits = Benefits.from_claims(SUMS, premium=[10, 20, 50], claim=[0, 30, 0])
    found = benefits.criteria(Treaty(line=300, price=0.8))
    assert found.retained_exposure == 700
    assert found.retained_premium == pytest.approx(80 - 0.8 * (5 + 35))
    assert found.retained_claims == pytest.approx(2 + 6 + 6)
    assert (found.rps, found.margin) == pytest.approx((48 / 14, 34))
    assert found.variance == pytest.approx(np.var([2, 6, 6], ddof=1))
    assert found.variance_to_mean == pytest.approx(8 / 7)


def test_each_group_has_its_own_severity():
    benefits = Benefits.from_claims(SUMS, 1, [0, 200, 55], group=["a", "b", "a"], claim_multiple=2)
    assert benefits.severity == pytest.approx([0.05, 0.5, 0.05])
    assert benefits.lives.q == pytest.approx([0.025, 0.25, 0.025])


def test_a_count_stands_for_repeated_rows():
    count, treaty = [3, 0, 2], Treaty(share=0.8, line=500, price=0.7)
    short = Benefits.from_claims(SUMS, [5, 6, 7], [1, 2, 3], count=count)
    long = Benefits.from_claims(*(np.repeat(v, count) for v in (SUMS, [5, 6, 7], [1, 2, 3])))
    assert vars(short.criteria(treaty)) == pytest.approx(vars(long.criteria(treaty)))


def test_premium_on_a_zero_sum_assured_is_kept():
    assert Benefits([0, 100], [5, 10], 0.01).criteria(Treaty(share=0)).retained_premium == 5


def test_ratios_to_no_claims_are_undefined():
    found = Benefits(SUMS, 10, q=0).criteria()
    assert found.margin == 30
    assert math.isnan(found.rps)
    assert math.isnan(found.variance_to_mean)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Treaty(share=65), "share must be a number from 0 to 1"),
        (lambda: Treaty(line=-1), "line must be"),
        (lambda: Prices(surplus=math.nan), "surplus must be"),
        (lambda: Programme([0, 500, 0]).retained(SUMS), r"less reinsured\[1\]"),
        (lambda: Programme([0, 5]).retained(SUMS), "3 values for 2 sums reinsured"),
        (lambda: Programme.by_group(SUMS, list("abc"), {"a": Treaty()}), '"b" has no treaty'),
        (lambda: Programme.by_group(SUMS, ["a", None, "a"], {}), "group has blanks"),
        (lambda: Benefits([0, 0], 1, 0.1), "nothing to reinsure"),
        (lambda: Benefits(SUMS, [1, 2], 0.1), "premium has 2 values"),
        (lambda: Benefits.from_claims(SUMS, 1, 600), "Set claim_multiple"),
    ],
)
def test_bad_arguments_are_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
