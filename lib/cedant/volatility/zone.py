"""A portfolio under a capital rule that ignores chance, at its own size and at any other."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers, scalar_or_array
from cedant.core.curve import ROUNDING
from cedant.core.engine.individual.growth import Growth
from cedant.core.errors import unknown
from cedant.core.moments import Moments
from cedant.life import LifePortfolio
from cedant.volatility._expansion import Expansion
from cedant.volatility.search import MOST_LIVES, Search

METHODS = ("normal", "normal_power", "exact")
"""The laws under which a `DangerZone` can measure volatility."""

# The exact search takes time in inverse proportion to the shock.
LEAST_SHOCK = 0.001


@dataclass(frozen=True)
class CriticalSizes:
    """Mourik's three numbers of lives. Where there is a danger zone, it runs from `c` to `a`.

    Attributes
    ----------
    a
        Where the level and trend charge overtakes the value at risk, or None if it is never
        beneath it. Under the exact law, the last size at which capital falls short.
    b
        Where that charge overtakes the minimum capital.
    c
        Where the value at risk overtakes the minimum capital. Under the exact law, the first
        size at which capital falls short; `a` and `c` are then both None if there is none.
    has_zone
        Whether capital falls short at some size. If not, the approximations still give the
        paper's formulas, with `c` at or above `a`.
    """

    a: float | None
    b: float
    c: float | None
    has_zone: bool


class DangerZone:
    r"""Where the volatility of a year's claims exceeds the capital held for mortality.

    With claims :math:`B` net of a quota share, capital falls short when

    .. math:: \mathrm{VaR}_p(B) - \mathrm{E}[B] > \max(s\,\mathrm{E}[B],\ RC^{min}).

    The methods share three arguments. `size` is a number of lives, or an array of them. Leave
    it out for the portfolio itself. At a given size the approximations scale the portfolio's
    cumulants, and the exact law draws each life at random from it. `retained_share` is the
    share of every claim that the insurer keeps. `method` is one of `METHODS`.

    Parameters
    ----------
    portfolio
        The lives, before reinsurance.
    minimum_capital
        The least capital that may be held for mortality, :math:`RC^{min}`.
    mortality_shock
        The level and trend charge as a share of expected net claims, s. At least 0.001.
    confidence
        The one-sided probability p.
    retention
        The most kept on a life under a surplus treaty, which applies before the quota share.

    Examples
    --------
    >>> lives = LifePortfolio(sum_assured=5e6, q=0.005, count=60_000)
    >>> zone = DangerZone(lives, minimum_capital=100e6)
    >>> zone.critical_sizes()
    CriticalSizes(a=137636, b=40000.0, c=10584, has_zone=True)
    >>> zone.add_on()
    75000000.0
    """

    def __init__(
        self,
        portfolio: LifePortfolio,
        *,
        minimum_capital: float,
        mortality_shock: float = 0.10,
        confidence: float = 0.995,
        retention: ArrayLike | None = None,
    ) -> None:
        if not isinstance(portfolio, LifePortfolio):
            raise InputError("portfolio must be a cedant.LifePortfolio.")
        self._minimum = number("minimum_capital", minimum_capital, 0)
        shock = number("mortality_shock", mortality_shock, LEAST_SHOCK)
        self._confidence = number("confidence", confidence, 0.5, 1, strict=True)
        self._kept = LifePortfolio(portfolio.retained(retention), portfolio.q, portfolio.count)
        self._lives = float(portfolio.count.sum())
        cumulants = self._kept.cumulants()[:3]
        if not cumulants[1] > 0:
            raise InputError(
                "The claims are certain, so they have no volatility. Some life needs a sum "
                "assured above 0 and a q strictly between 0 and 1."
            )
        self._life = Moments(*(cumulants / self._lives).tolist())
        self._charge = shock * self._life.mean

    def expected_claims(self, size: ArrayLike | None = None, *, retained_share: float = 1) -> Any:
        """The mean of the year's net claims.

        Parameters
        ----------
        size, retained_share
            As described for the class.
        """
        return scalar_or_array(_share(retained_share) * self._life.mean * self._sizes(size))

    def value_at_risk(
        self, size: ArrayLike | None = None, *, retained_share: float = 1, method: str = "exact"
    ) -> Any:
        """The volatility value at risk: the quantile of net claims, less their mean.

        Parameters
        ----------
        size, retained_share, method
            As described for the class.
        """
        share, sizes = _share(retained_share), self._sizes(size)
        if method != "exact":
            return scalar_or_array(share * self._expansion(method).value_at_risk(sizes))
        if size is None:
            quantiles = self._own_quantile
        else:
            whole = numbers("size", sizes, 1, MOST_LIVES, whole=True).astype(np.int64)
            quantile = np.vectorize(self._search.growth.quantile, otypes=[float])
            quantiles = quantile(whole)
        return scalar_or_array(share * (quantiles - self._life.mean * sizes))

    def charge(self, size: ArrayLike | None = None, *, retained_share: float = 1) -> Any:
        """The charge for level and trend risk: the shock times expected net claims.

        Parameters
        ----------
        size, retained_share
            As described for the class.
        """
        return scalar_or_array(_share(retained_share) * self._charge * self._sizes(size))

    def capital(self, size: ArrayLike | None = None, *, retained_share: float = 1) -> Any:
        """The capital that the rule requires: the greater of the charge and the minimum.

        Parameters
        ----------
        size, retained_share
            As described for the class.
        """
        charge = self.charge(size, retained_share=retained_share)
        return scalar_or_array(np.maximum(charge, self._minimum))

    def add_on(
        self, size: ArrayLike | None = None, *, retained_share: float = 1, method: str = "exact"
    ) -> Any:
        """The value at risk that the capital leaves uncovered. It is zero outside the zone.

        Parameters
        ----------
        size, retained_share, method
            As described for the class.
        """
        at_risk = self.value_at_risk(size, retained_share=retained_share, method=method)
        return scalar_or_array(self._uncovered(at_risk, size, retained_share))

    def largest_share(self, size: ArrayLike | None = None, *, method: str = "exact") -> Any:
        """The largest retained share, up to 1, at which capital does not fall short.

        A quota share shrinks the charge as fast as the risk, so it cures a shortfall only by
        bringing the risk within the minimum capital. Without a minimum, that takes a share of 0.

        Parameters
        ----------
        size, method
            As described for the class.
        """
        at_risk = self.value_at_risk(size, method=method)
        short = self._uncovered(at_risk, size, retained_share=1) > 0
        shares = np.divide(self._minimum, at_risk, out=np.ones(short.shape), where=short)
        return scalar_or_array(shares)

    def critical_sizes(self, *, retained_share: float = 1, method: str = "exact") -> CriticalSizes:
        """The sizes A, B and C of the paper's sections 4 and 5.

        Deaths are whole numbers, so under the exact law some sizes between C and A are safe.

        Parameters
        ----------
        retained_share, method
            As described for the class.
        """
        minimum = self._minimum / _share(retained_share)
        b = minimum / self._charge
        if method == "exact":
            first, last = self._search.ends(minimum)
            return CriticalSizes(last, b, first, has_zone=last is not None)
        c, a = self._expansion(method).ends(self._charge, minimum)
        return CriticalSizes(a, b, c, has_zone=a is not None and c < a * (1 - ROUNDING))

    def closing_share(self, *, method: str = "exact") -> float:
        """The largest retained share, up to 1, at which no size is in the danger zone.

        Parameters
        ----------
        method
            As described for the class.
        """
        if method == "exact":
            needed = self._search.closing_minimum
        else:
            needed = self._charge * (self.critical_sizes(method=method).a or 0)
        return self._minimum / needed if needed > self._minimum else 1.0

    def __repr__(self) -> str:
        return f"<DangerZone: {self._lives:,.0f} lives, minimum capital {self._minimum:,.2f}>"

    @cached_property
    def _own_quantile(self) -> Any:
        return self._kept.claims().ppf(self._confidence)

    @cached_property
    def _search(self) -> Search:
        growth = Growth(self._kept.sum_assured, self._kept.q, self._kept.count, self._confidence)
        return Search(growth, self._charge)

    def _sizes(self, size: ArrayLike | None) -> Floats:
        return numbers("size", self._lives if size is None else size, 0)

    def _expansion(self, method: str) -> Expansion:
        if method not in METHODS:
            raise InputError(unknown("method", method, METHODS))
        build = Expansion.normal if method == "normal" else Expansion.normal_power
        return build(self._life, self._confidence)

    def _uncovered(self, at_risk: Any, size: ArrayLike | None, retained_share: float) -> Floats:
        capital = self.capital(size, retained_share=retained_share)
        # Round figures often tie exactly, and a tie is no shortfall.
        noise = ROUNDING * (capital + self.expected_claims(size, retained_share=retained_share))
        return np.where(at_risk - capital > noise, at_risk - capital, 0.0)


def _share(retained_share: float) -> float:
    if not (share := number("retained_share", retained_share, 0, 1)):
        raise InputError("retained_share must be above 0: an insurer that keeps nothing is safe.")
    return share
