"""The retentions that carry least risk for a given cost of reinsurance (section 2)."""

from collections.abc import Callable, Hashable, Mapping
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import Distribution, InputError
from cedant.core.checks import Floats, number, numbers, one_each
from cedant.core.engine.individual.risks import bernoulli_cumulants
from cedant.life.portfolio import LifePortfolio

# Chosen by trial against de Finetti's formula, which the search meets to about 1%: the points in
# a scan, a guard on the rounds of trading, and the accuracy of each law.
_SCAN_POINTS = 9
_MAX_ROUNDS = 10
_SEARCH_TOLERANCE = 5e-4


def minimum_risk_retentions(
    portfolio: LifePortfolio, loading: ArrayLike, cost: float, *, cumulant: int = 2
) -> Floats:
    r"""The retention on each row that minimises a cumulant of net claims (2.3 and 2.4).

    It is :math:`\min(S, c\,(\lambda q / \kappa_j(q))^{1/(j-1)})`, with the constant :math:`c`
    set so that the reinsurer's expected margin, :math:`\sum \lambda q (S - R)`, equals `cost`.

    Parameters
    ----------
    portfolio
        The lives.
    loading
        The reinsurer's margin :math:`\lambda` on expected claims: one for all, or one a row.
    cost
        What the insurer is willing to pay, as that expected margin.
    cumulant
        2 for the variance, 3 or 4 for the third or fourth cumulant.

    Examples
    --------
    >>> lives = LifePortfolio([1_000, 1_000], q=0.01)
    >>> minimum_risk_retentions(lives, loading=[0.1, 0.2], cost=2).round().tolist()
    [200.0, 400.0]
    """
    order = int(number("cumulant", cumulant, 2, 4, whole=True))
    q, sums = portfolio.q, portfolio.sum_assured
    price = q * one_each("loading", numbers("loading", loading, 0), q.size, "sums assured")
    *_, risk = bernoulli_cumulants(q, order)
    uncertain = (q > 0) & (q < 1)
    if np.any(uncertain & (risk <= 0)):
        raise InputError(
            f"Cumulant {order} is no measure of risk for a life with q = "
            f"{q[np.argmax(uncertain & (risk <= 0))]:g}: keeping more of it would not raise "
            "the cumulant. Use the variance, cumulant=2."
        )
    shape = (price[uncertain] / risk[uncertain]) ** (1 / (order - 1))
    scale = _scale_for_cost(sums[uncertain], shape, (portfolio.count * price)[uncertain], cost)
    retentions = sums.copy()
    retentions[uncertain] = np.minimum(sums[uncertain], scale * shape)
    return retentions


def best_group_retentions(
    portfolio: LifePortfolio,
    group: ArrayLike,
    loading: Mapping[Hashable, float],
    cost: float,
    risk: Callable[[Distribution], float],
) -> dict[Hashable, float]:
    """One retention for each group, to minimise any measure of `risk` at a given `cost`.

    Each pair of groups in turn trades its shares of the cost, by a scan and then a local
    search, until no trade helps. With two groups the scan covers every possibility.

    Parameters
    ----------
    portfolio, cost
        As for `minimum_risk_retentions`.
    group
        The group of each row.
    loading
        The reinsurer's margin for each group, above zero.
    risk
        A function of the law of net claims, such as ``lambda net: net.tvar(0.995)``.
    """
    names, member = _members(group, loading, portfolio.q.size)
    margins = numbers("loading", [loading[name] for name in names], 0, strict=True)
    price = portfolio.count * portfolio.q * margins[member]
    parts = [(portfolio.sum_assured[member == g], price[member == g]) for g in range(len(names))]
    most = np.array([sums @ prices for sums, prices in parts])

    def retentions(spend: Floats) -> Floats:
        shares = zip(parts, np.clip(spend, 0, most), strict=True)
        return np.array([_scale_for_cost(s, np.ones_like(s), p, c) for (s, p), c in shares])

    def measure(spend: Floats) -> float:
        return risk(portfolio.claims(retentions(spend)[member], tolerance=_SEARCH_TOLERANCE))

    spend = most * _affordable(cost, most.sum()) / (most.sum() or 1)
    for _ in range(1 if len(names) <= 2 else _MAX_ROUNDS):
        before = spend
        for pair in combinations(range(len(names)), 2):
            spend = _best_trade(measure, spend, most, *pair)
        if np.allclose(spend, before, rtol=0, atol=1e-3 * cost):
            break
    return dict(zip(names, retentions(spend).tolist(), strict=True))


def _members(
    group: ArrayLike, loading: Mapping[Hashable, float], rows: int
) -> tuple[list[Hashable], np.ndarray]:
    names, member = np.unique(np.asarray(group), return_inverse=True)
    if member.shape != (rows,):
        raise InputError(f"group has {member.size:,} values for {rows:,} sums assured.")
    if missing := [name for name in names.tolist() if name not in loading]:
        raise InputError(f"loading has no margin for the group {missing[0]!r}.")
    return names.tolist(), member


def _best_trade(
    measure: Callable[[Floats], float], spend: Floats, most: Floats, gains: int, gives: int
) -> Floats:
    from scipy import optimize

    direction = np.zeros_like(spend)
    direction[[gains, gives]] = 1, -1
    room = most - spend
    scan = np.linspace(
        -min(spend[gains], room[gives]), min(spend[gives], room[gains]), _SCAN_POINTS
    )
    if scan[-1] <= scan[0]:
        return spend
    risks = [measure(spend + move * direction) for move in scan]
    best = int(np.argmin(risks))
    found = optimize.minimize_scalar(
        lambda move: measure(spend + move * direction),
        bounds=(scan[max(best - 1, 0)], scan[min(best + 1, scan.size - 1)]),
        method="bounded",
        options={"xatol": 1e-3 * (scan[-1] - scan[0])},
    )
    return spend + (found.x if found.fun < risks[best] else scan[best]) * direction


def _affordable(cost: float, most: float) -> float:
    if number("cost", cost, 0) > most * (1 + 1e-12):
        raise InputError(f"cost is {cost:,.2f}, but ceding everything costs only {most:,.2f}.")
    return min(cost, most)


def _scale_for_cost(sums: Floats, shape: Floats, price: Floats, cost: float) -> float:
    """The c at which ``price @ (sums - minimum(sums, c * shape))`` equals `cost`."""
    most = float(price @ sums)
    kept_margin = most - _affordable(cost, most)
    priced = price > 0
    corners = sums[priced] / shape[priced]
    order = np.argsort(corners)
    slopes = np.cumsum((price * shape)[priced][order][::-1])[::-1]
    # The margin kept is straight in c between the corners at which a life is kept whole.
    corners = np.append(0, corners[order])
    return float(
        np.interp(kept_margin, np.append(0, np.cumsum(slopes * np.diff(corners))), corners)
    )
