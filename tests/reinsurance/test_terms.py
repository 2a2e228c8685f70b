"""Terms, their checks, and years worked by hand."""

import math

import numpy as np
import pytest

from cedant import InputError, Line
from cedant.reinsurance import Account, ExcessOfLoss, Programme, QuotaShare, StopLoss


def test_the_aggregate_deductible_comes_first_and_is_not_reinstated():
    layer = ExcessOfLoss(500, 500, 700, reinstatements=[1, 0.5], aggregate_deductible=250)
    # Losses of 200 + 500 + 300, less 250, use one limit and half of the next.
    year = Programme([layer]).settle([400, 700, 1500, 800])
    assert year.recoveries == pytest.approx([750])
    assert year.reinstatement_premiums == pytest.approx([700 + 0.5 * 0.5 * 700])
    assert year.net == pytest.approx(3400 - 750 + 875)


@pytest.mark.parametrize(
    ("terms", "recovery", "reinstatement_premium"),
    [
        ({}, 400, 0),
        ({"reinstatements": []}, 100, 0),
        ({"reinstatements": [0]}, 200, 0),
        ({"reinstatements": [1]}, 200, 30),
        ({"reinstatements": [1], "share": 0.5}, 100, 15),
        ({"aggregate_limit": 250}, 250, 0),
    ],
)
def test_four_total_losses(terms, recovery, reinstatement_premium):
    year = Programme([ExcessOfLoss(100, 100, rate_on_line=0.3, **terms)]).settle([500] * 4)
    assert (*year.recoveries, *year.reinstatement_premiums) == (recovery, reinstatement_premium)


def test_a_tower_sees_the_same_claims_and_later_covers_see_the_net():
    tower = [ExcessOfLoss(100, 100, 10, reinstatements=[1]), ExcessOfLoss(200, 300)]
    quota, stop = QuotaShare(0.5, 1000), StopLoss(100, 250)
    after = Programme([*tower, quota, stop]).settle([150, 600], attritional=200)
    assert after.recoveries == pytest.approx([150, 200, 300, 50])
    assert after.net == pytest.approx(250 + 10)
    before = Programme([quota, *tower, stop]).settle([150, 600], attritional=200)
    assert before.recoveries == pytest.approx([475, 100, 0, 100])


def test_a_second_tower_sees_each_claim_net_of_the_first():
    first = ExcessOfLoss(100, 100, reinstatements=[])
    year = Programme([first, QuotaShare(0.5), ExcessOfLoss(None, 60)]).settle([200, 200])
    assert year.recoveries == pytest.approx([100, 150, 40])


def test_covers_on_one_line_and_on_all():
    covers = [
        ExcessOfLoss(100, 100, line="Fire"),
        QuotaShare(0.1),
        StopLoss(50, 200, line="Motor"),
        StopLoss(1000, 400),
        QuotaShare(0.5),
    ]
    year = Programme(covers).settle({"Fire": [300], "Motor": [100]}, {"Motor": 300})
    assert year.recoveries == pytest.approx([100, 60, 50, 90, 200])
    assert year.net == pytest.approx(200)


def test_many_years_at_once_and_a_year_without_claims():
    programme = Programme([ExcessOfLoss(100, 100, 20, reinstatements=[1])])
    assert programme.settle(np.array([[150, 0], [300, 300]])).net == pytest.approx([110, 420])
    assert programme.settle([]).net == 0


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"share": 80}, "above 100%"),
        ({"limit": 0}, "limit must be a number above 0"),
        ({"attachment": -1}, "attachment must be"),
        ({"premium": 10, "rate_on_line": 0.5}, "is a premium of 50, but premium is 10"),
        ({"reinstatements": [1], "aggregate_limit": 300}, "give 200 of cover"),
        ({"reinstatements": 2}, "a rate for each"),
        ({"limit": None, "reinstatements": [1]}, "no limit to reinstate"),
        ({"limit": math.inf, "rate_on_line": 0.1}, "no rate on line"),
    ],
)
def test_bad_terms_name_their_cover(terms, message):
    with pytest.raises(InputError, match=f"^row 4: .*{message}"):
        ExcessOfLoss(**{"limit": 100, "attachment": 100, "name": "row 4"} | terms)


@pytest.mark.parametrize(
    ("covers", "message"),
    [
        ([ExcessOfLoss(5, 5, name="row 2"), ExcessOfLoss(5, 9, name="row 3")], "row 3 .* row 2"),
        ([ExcessOfLoss(5, 5, line="Fire"), ExcessOfLoss(5, 9)], "overlaps"),
        ([StopLoss(5, 5), StopLoss(5, 9)], "overlaps"),
        ([StopLoss(5, 5), ExcessOfLoss(5, 9)], "Put the layers first"),
        ([StopLoss(5, 5), QuotaShare(0.5, line="A"), QuotaShare(0.5, line="B")], "Put it first"),
        (ExcessOfLoss(5, 5), "must be a list"),
    ],
)
def test_bad_programmes(covers, message):
    with pytest.raises(InputError, match=message):
        Programme(covers)


def test_a_layer_needs_a_known_line():
    with pytest.raises(InputError, match="needs a line"):
        Programme([ExcessOfLoss(5, 5)]).settle({"A": [1], "B": [2]})
    with pytest.raises(InputError, match='unknown line "C"'):
        Programme([ExcessOfLoss(5, 5, line="C")]).settle({"A": [1], "B": [2]})


def test_capital_is_held_while_claims_are_unpaid():
    line = Line(1, [10], name="Fire")
    assert Account(line, payout={"Fire": [0.5, 0.3, 0.2]}).years_held == pytest.approx([1.7])
    with pytest.raises(InputError, match="adds up to 230%"):
        Account(line, payout={"Fire": [0.5, 0.8, 1]})
    with pytest.raises(InputError, match='unknown line "Motor"'):
        Account(line, attritional={"Motor": (10, 0.1)})
