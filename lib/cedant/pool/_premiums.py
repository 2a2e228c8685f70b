"""From the estimates to premiums that pay for the year (equations 2.2.1, 2.2.2, 2.2.8, 2.2.9)."""

import numpy as np
from numpy.typing import ArrayLike

from cedant.core.checks import Floats, number, numbers
from cedant.pool._arrays import broadcast, by_year_and_member, membership

HALF_LIFE = 5.0
"""The years over which the paper halves the weight of an estimate."""


def weighted_estimates(
    estimates: ArrayLike, *, half_life: float = HALF_LIFE, active: ArrayLike | None = None
) -> Floats:
    """Average each year's estimate with the earlier ones, whose weight halves every `half_life`.

    Parameters
    ----------
    estimates
        The last two axes are the year and the member.
    half_life
        In years. Zero takes each year alone, and infinity weighs all years alike.
    active
        True for the years in which each member belongs to the pool. Other years get no weight,
        and their result is zero.

    Examples
    --------
    >>> weighted_estimates([[30], [0]], half_life=1).ravel().tolist()
    [30.0, 10.0]
    """
    life = number("half_life", half_life, 0, finite=False)
    decay = 0.5 ** (1 / life) if life else 0.0
    values, inside = broadcast(
        estimates=by_year_and_member("estimates", estimates), active=membership(active)
    )
    totals, weights = np.where(inside, values, 0.0), inside.astype(float)
    for year in range(1, values.shape[-2]):
        totals[..., year, :] += decay * totals[..., year - 1, :]
        weights[..., year, :] += decay * weights[..., year - 1, :]
    return np.divide(totals, weights, out=np.zeros(values.shape), where=inside)


def balanced_premiums(
    recovered: ArrayLike, mean: ArrayLike, share: ArrayLike, *, floor: bool = False
) -> Floats:
    r"""The premiums :math:`m + Q\sigma`, with :math:`Q` set so that they sum to `recovered`.

    Parameters
    ----------
    recovered, mean
        What the pool paid each member, and what it expected to. The last axis is the member.
    share
        In proportion to what the members share the difference: :math:`\sigma` in the paper. If
        it is zero for all of them they share by `mean`, and failing that by `recovered`.
    floor
        Let no premium fall below zero, and lower :math:`Q` for the others to match.

    Examples
    --------
    >>> balanced_premiums(recovered=[0, 70], mean=[10, 20], share=[1, 3]).tolist()
    [20.0, 50.0]
    """
    paid, expected, shares = broadcast(
        recovered=np.atleast_1d(numbers("recovered", recovered, 0)),
        mean=numbers("mean", mean, 0),
        share=numbers("share", share, 0),
    )
    total = paid.sum(axis=-1, keepdims=True)
    # Each pass excuses those who would pay less than nothing, which lowers Q for the rest.
    while True:
        gap = total - expected.sum(axis=-1, keepdims=True)
        premiums = expected + gap * _proportions(shares, expected, paid)
        excused = premiums < 0
        if not floor or not (excused & (expected + shares > 0)).any():
            return np.maximum(premiums, 0) if floor else premiums
        expected, shares = np.where(excused, 0, expected), np.where(excused, 0, shares)


def _proportions(*bases: Floats) -> Floats:
    """Each member's part of the first basis that is not zero for all."""
    parts = np.zeros(bases[0].shape)
    for basis in reversed(bases):
        total = basis.sum(axis=-1, keepdims=True)
        np.divide(basis, total, out=parts, where=total > 0)
    return parts
