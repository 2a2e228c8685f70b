"""The equalisation fund."""

import numpy as np
import pytest

from cedant import InputError
from cedant.pool import run_fund


def test_three_years_by_hand():
    fund = run_fund([[14, 8], [30, 10], [10, 10]], budget=10, stake=6, restore=0.5)
    assert fund.levies.tolist() == [[10, 10], [12, 9], [16.5, 9.5]]
    assert fund.calls.tolist() == [[0, 0], [9, 0], [0, 0]]
    assert fund.accounts.tolist() == [[2, 8], [-7, 7], [-0.5, 6.5]]
    assert fund.dry.tolist() == [False, True, False]


def test_a_member_pays_exactly_its_premiums_whenever_it_joins_and_leaves():
    rng = np.random.default_rng(1)
    premiums, active = rng.exponential(10, (50, 12, 4)), rng.random((50, 12, 4)) < 0.7
    fund = run_fund(premiums, budget=10, stake=[2, 4, 6, 8], active=active)
    paid = (fund.payments + fund.transfers).cumsum(axis=1) - fund.accounts
    np.testing.assert_allclose(paid, (premiums * active).cumsum(axis=1), atol=1e-9)
    assert fund.dry.any()
    assert fund.accounts.sum(axis=-1).min() > -1e-9
    for figure in (fund.payments, fund.transfers, fund.accounts):
        assert not figure[~active].any()


def test_a_leaver_takes_its_account_and_a_joiner_pays_its_stake():
    fund = run_fund([[7, 0], [0, 10]], budget=10, stake=5, active=[[1, 0], [0, 1]])
    assert fund.transfers.tolist() == [[5 - 8, 0], [0, 5]]


@pytest.mark.parametrize("restore", [0.1, 0.5])
def test_the_variance_of_the_levy_has_its_closed_form(restore):
    premiums = np.random.default_rng(2).normal(100, 10, (20_000, 40, 1))
    fund = run_fund(premiums, budget=100, stake=1_000, restore=restore)
    assert fund.payments[:, -1].var() == pytest.approx(100 * restore / (2 - restore), rel=0.04)


def test_bad_arguments():
    with pytest.raises(InputError, match="restore must be"):
        run_fund([[1]], budget=1, stake=1, restore=2)
    with pytest.raises(InputError, match=r"budget \(3,\)"):
        run_fund([[1, 2]], budget=[1, 2, 3], stake=1)
