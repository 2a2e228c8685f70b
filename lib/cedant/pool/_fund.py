"""An equalisation fund for the pool. Section 1.1 leaves this open, so the rules are ours."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cedant.core.checks import Floats, number, numbers
from cedant.pool._arrays import broadcast, by_year_and_member, membership


@dataclass(frozen=True, eq=False)
class FundHistory:
    """What `run_fund` found. The last two axes of each figure are the year and the member.

    Attributes
    ----------
    levies
        What each member paid at the start of the year.
    calls
        What it paid at the end, because the fund had run dry.
    transfers
        The stake that it paid on joining, less the account that it took on leaving.
    accounts
        What it owns of the fund at the end of the year; negative if it is overdrawn.
    """

    levies: Floats
    calls: Floats
    transfers: Floats
    accounts: Floats

    @property
    def payments(self) -> Floats:
        """Levies and calls together: what takes the place of the premium."""
        return self.levies + self.calls

    @property
    def dry(self) -> NDArray[np.bool_]:
        """For each year, whether the fund ran dry."""
        return np.any(self.calls > 0, axis=-1)


def run_fund(
    premiums: ArrayLike,
    *,
    budget: ArrayLike,
    stake: ArrayLike,
    restore: float = 0.2,
    active: ArrayLike | None = None,
) -> FundHistory:
    """Pay the pool's `premiums` out of a fund in which each member has an account.

    A member pays its `stake` into its account on joining. Each year it pays a levy of its
    `budget`, plus `restore` times the amount by which the account is short of the stake, and
    the account pays its premium. On leaving it takes its account, or pays off its overdraft.
    If the fund would then be negative, the overdrawn members make up the shortfall in proportion
    to their overdrafts. The fund earns no interest.

    Parameters
    ----------
    premiums
        What each member would pay without a fund. The last two axes are year and member.
    budget, stake
        One for all, one for each member, or one for each year and member. They should be
        known at the start of the year.
    restore
        The share of an account's shortfall or surplus that each year's levy puts right.
    active
        True for the years in which each member belongs to the pool. Other years are ignored.

    Examples
    --------
    >>> run_fund([[0], [30], [0]], budget=10, stake=50).payments.ravel().round(1).tolist()
    [10.0, 8.0, 12.4]
    """
    speed = number("restore", restore, 0, 1)
    due, planned, target, inside = broadcast(
        premiums=by_year_and_member("premiums", premiums),
        budget=numbers("budget", budget),
        stake=numbers("stake", stake, 0),
        active=membership(active),
    )
    levies, calls, transfers, accounts = np.zeros((4, *due.shape))
    account, years = accounts[..., 0, :].copy(), due.shape[-2]
    for year in range(years):
        now, present = np.s_[..., year, :], inside[..., year, :]
        joins = present & ~inside[..., year - 1, :] if year else present
        paid_in = joins * target[now]
        account += paid_in
        levies[now] = present * (planned[now] + speed * (target[now] - account))
        account += levies[now] - present * due[now]
        taken_out = account * ~inside[..., min(year + 1, years - 1), :]
        account -= taken_out
        calls[now] = _calls(account)
        account += calls[now]
        transfers[now], accounts[now] = paid_in - taken_out, account
    return FundHistory(levies, calls, transfers, accounts)


def _calls(accounts: Floats) -> Floats:
    shortfall = np.maximum(-accounts.sum(axis=-1, keepdims=True), 0)
    overdrafts = np.maximum(-accounts, 0)
    overdrawn = overdrafts.sum(axis=-1, keepdims=True)
    return shortfall * overdrafts / np.where(overdrawn > 0, overdrawn, 1)
