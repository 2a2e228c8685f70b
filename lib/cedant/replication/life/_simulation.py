"""Bruynel's Monte Carlo method (section 3.1), and a quicker route to the same law."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from cedant.core.checks import Floats, number
from cedant.life.portfolio import LifePortfolio, retention_list
from cedant.life.shocks import Shock, states

# This many random numbers stay in the processor's cache.
_DRAWS_AT_ONCE = 2**17

# Given the generator, each row's q, count and retained amounts, and a number of years.
_Sampler = Callable[[np.random.Generator, Floats, np.ndarray, Floats, int], Floats]


def simulate(
    portfolio: LifePortfolio,
    retentions: ArrayLike,
    *,
    years: int = 10_000,
    shocks: Sequence[Shock] = (),
    seed: int = 0,
) -> Floats:
    """Draw one uniform number for each life in each year; the life claims if it is under q.

    Returns the net claims, with a row for each year and a column for each retention. Every
    retention sees the same deaths.

    Parameters
    ----------
    portfolio, retentions, shocks
        The lives, the alternative retentions and the pandemics, as for
        `cedant.LifePortfolio.claims_by_retention`.
    years
        How many years to simulate.
    seed
        The same seed gives the same years.

    Examples
    --------
    >>> simulate(LifePortfolio([100, 900], q=1), retentions=[500, 1_000], years=1).tolist()
    [[600.0, 1000.0]]
    """
    return _run(_every_life, portfolio, retentions, years, shocks, seed)


def simulate_deaths(
    portfolio: LifePortfolio,
    retentions: ArrayLike,
    *,
    years: int = 10_000,
    shocks: Sequence[Shock] = (),
    seed: int = 0,
) -> Floats:
    """`simulate`, in a time that grows with the deaths and not with the lives.

    It draws how many of a row's life-years end in a claim, and then which ones.

    Parameters
    ----------
    portfolio, retentions, years, shocks, seed
        As for `simulate`.
    """
    return _run(_deaths_only, portfolio, retentions, years, shocks, seed)


def _run(
    sampler: _Sampler,
    portfolio: LifePortfolio,
    retentions: ArrayLike,
    years: int,
    shocks: Sequence[Shock],
    seed: int,
) -> Floats:
    rng = np.random.default_rng(seed)
    kept = np.minimum.outer(portfolio.sum_assured, retention_list(retentions))
    kinds = states(shocks)
    size = int(number("years", years, 1, whole=True))
    kind_of_year = rng.choice(len(kinds), size, p=[kind.probability for kind in kinds])
    totals = np.empty((size, kept.shape[1]))
    for index, kind in enumerate(kinds):
        these = kind_of_year == index
        q = np.minimum(portfolio.q + kind.extra_q, 1)
        totals[these] = sampler(rng, q, portfolio.count.astype(np.int64), kept, int(these.sum()))
    return totals


def _every_life(
    rng: np.random.Generator, q: Floats, count: np.ndarray, kept: Floats, years: int
) -> Floats:
    q, kept = np.repeat(q, count), np.repeat(kept, count, axis=0)
    totals = np.zeros((years, kept.shape[1]))
    batch = max(_DRAWS_AT_ONCE // max(q.size, 1), 1)
    for first in range(0, years, batch):
        draws = rng.random((min(batch, years - first), q.size))
        totals[first : first + batch] = (draws < q) @ kept
    return totals


def _deaths_only(
    rng: np.random.Generator, q: Floats, count: np.ndarray, kept: Floats, years: int
) -> Floats:
    from scipy import sparse

    deaths = rng.binomial(count * years, q)
    death_years = [
        rng.choice(lives * years, died, replace=False, shuffle=False) // max(lives, 1)
        for lives, died in zip(count, deaths, strict=True)
    ]
    year_by_row = sparse.csc_array(
        (np.ones(deaths.sum()), np.concatenate(death_years), np.append(0, np.cumsum(deaths))),
        shape=(years, q.size),
    )
    return year_by_row @ kept
