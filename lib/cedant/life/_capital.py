"""Capital, and the return on it as the retention rises (sections 4.5 to 4.7)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers, scalar_or_array


def fluctuation_capital(
    mean: ArrayLike, quantile: ArrayLike, *, mortality_margin: float = 0.10
) -> Any:
    r"""Capital for claims fluctuation, :math:`m\,E[X] + (\mathrm{VaR} - E[X])` (section 4.5).

    It is never negative, though the formula can be when any claim at all is unlikely.

    Parameters
    ----------
    mean, quantile
        Of the net claims.
    mortality_margin
        The share :math:`m` of expected claims that is held against a wrong mortality table.

    Examples
    --------
    >>> fluctuation_capital(mean=1_000, quantile=1_800)
    900.0
    """
    expected = numbers("mean", mean, 0)
    margin = number("mortality_margin", mortality_margin, 0)
    excess = numbers("quantile", quantile, 0) - expected
    return scalar_or_array(np.maximum(margin * expected + excess, 0))


class Ladder:
    """Rising retentions, each with the margin it keeps and the capital it needs.

    Parameters
    ----------
    retentions
        In increasing order. Ceding everything is the implied step before the first.
    margin
        The reinsurer's loading that the insurer saves: the loading times expected net claims.
    capital
        The capital at each retention. This and `margin` may have a row for each of many runs.
    investment_return
        What capital earns whether or not it backs any risk.

    Examples
    --------
    >>> ladder = Ladder([100, 200, 300], margin=[15, 27, 32], capital=[100, 200, 300])
    >>> ladder.marginal_return().round(2).tolist()
    [0.2, 0.17, 0.1]
    >>> ladder.best(target_return=0.15)
    200.0
    """

    def __init__(
        self,
        retentions: ArrayLike,
        margin: ArrayLike,
        capital: ArrayLike,
        *,
        investment_return: float = 0.05,
    ) -> None:
        self.retentions = numbers("retentions", retentions, 0, finite=False)
        self.margin = numbers("margin", margin)
        self.capital = numbers("capital", capital)
        self.investment_return = number("investment_return", investment_return)
        if self.retentions.ndim != 1 or np.any(self.retentions[1:] <= self.retentions[:-1]):
            raise InputError("retentions must be a list of increasing amounts.")
        if not self.margin.shape[-1:] == self.capital.shape[-1:] == self.retentions.shape:
            raise InputError("margin and capital must each have a value for every retention.")

    def profit(self) -> Floats:
        """The margin, plus the investment return on the capital."""
        return self.margin + self.investment_return * self.capital

    def marginal_return(self) -> Floats:
        """The extra profit of each step over its extra capital; NaN if it needs no more."""
        extra_capital = np.diff(self.capital, prepend=0)
        needs_more = extra_capital > 1e-9 * self.capital
        return np.diff(self.profit(), prepend=0) / np.where(needs_more, extra_capital, np.nan)

    def value_added(self, target_return: float = 0.15) -> Floats:
        """The profit left after paying `target_return` on the capital.

        Parameters
        ----------
        target_return
            The return that shareholders require on capital.
        """
        return self.profit() - number("target_return", target_return) * self.capital

    def best(self, target_return: float = 0.15) -> Any:
        """The retention that adds most value, or 0 (cede everything) if none adds any.

        Where marginal returns fall steadily, this is the last step that meets the target.
        Unlike that rule, it is not misled by one poor step before several good ones.

        Parameters
        ----------
        target_return
            The return that shareholders require on capital.
        """
        value = self.value_added(target_return)
        best = self.retentions[np.argmax(value, axis=-1)]
        return scalar_or_array(np.where(value.max(axis=-1) > 0, best, 0.0))
