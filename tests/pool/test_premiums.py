"""Weighted estimates, premiums and their rounding."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from cedant import InputError
from cedant.pool import Experience, balanced_premiums, weighted_estimates
from cedant.pool.cents import whole_cents

ESTIMATES = np.random.default_rng(3).random((2, 9, 3))
amounts = st.integers(0, 10**12) | st.integers(0, 5)
pools = st.lists(st.tuples(amounts, amounts, amounts), min_size=1, max_size=8)


def test_weights_halve_in_the_half_life():
    found = weighted_estimates(ESTIMATES, half_life=5)
    for year in range(9):
        weights = 0.5 ** (np.arange(year, -1, -1) / 5)
        expected = np.average(ESTIMATES[:, : year + 1], axis=1, weights=weights)
        np.testing.assert_allclose(found[:, year], expected)


def test_the_two_extreme_half_lives():
    np.testing.assert_array_equal(weighted_estimates(ESTIMATES, half_life=0), ESTIMATES)
    last = weighted_estimates(ESTIMATES, half_life=np.inf)[:, -1]
    np.testing.assert_allclose(last, ESTIMATES.mean(axis=1))


def test_years_outside_the_pool_have_no_weight():
    found = weighted_estimates(ESTIMATES, active=np.arange(9)[:, None] >= 4)
    assert not found[:, :4].any()
    np.testing.assert_allclose(found[:, 4:], weighted_estimates(ESTIMATES[:, 4:]))


def test_the_premium_by_hand():
    # Q = (90 - 60) / 15 = 2
    assert balanced_premiums([90, 0], [20, 40], [10, 5]) == pytest.approx([40, 50])


def test_experience_weights_both_estimates():
    recovered, mean, std = np.array([[[0, 0], [9, 9]], [[3, 0], [0, 6]], [[1, 4], [4, 1]]], float)
    # The weighted means are 1 and 4, the weighted deviations 3 and 2, and Q is 13 / 5.
    assert Experience(recovered, mean, std).premiums(half_life=1)[1] == pytest.approx([8.8, 9.2])


def test_without_any_deviation_members_share_by_mean():
    assert balanced_premiums([8, 0], [1, 3], 0) == pytest.approx([2, 6])
    assert balanced_premiums([8, 0], 0, 0) == pytest.approx([8, 0])


def test_the_floor_solves_for_q_again():
    mean, std = np.array([1.0, 12, 50, 80]), np.array([20.0, 10, 10, 5])
    assert (balanced_premiums([100, 0, 0, 0], mean, std) < 0).sum() == 1
    q = optimize.brentq(lambda q: np.maximum(mean + q * std, 0).sum() - 100, -99, 0)
    floored = balanced_premiums([100, 0, 0, 0], mean, std, floor=True)
    assert floored == pytest.approx(np.maximum(mean + q * std, 0))
    assert (floored == 0).sum() == 2


@settings(derandomize=True, max_examples=200, deadline=None)
@given(pools, st.booleans())
def test_every_year_balances_to_the_cent(pool, floor):
    recovered, mean, std = np.transpose(pool)
    premiums = balanced_premiums(recovered, mean, std, floor=floor)
    cents = whole_cents(premiums, int(recovered.sum()))
    assert cents.sum() == recovered.sum()
    assert np.abs(cents - premiums).max() < 1.01
    assert not floor or cents.min() >= 0


def test_odd_cents_go_to_the_largest_remainders_then_the_first():
    assert list(whole_cents(np.array([1.2, -0.3, 0, 2.1]), 3)) == [1, 0, 0, 2]
    assert list(whole_cents(np.array([0, 100 / 3, 100 / 3, 100 / 3]), 100)) == [0, 34, 33, 33]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: weighted_estimates([1, 2]), "a row for each year"),
        (lambda: weighted_estimates([[1]], half_life=-1), "half_life"),
        (lambda: balanced_premiums([1, 2], [1, 2, 3], 1), "do not fit together"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(InputError, match=message):
        call()
