"""What a year's risk costs in surplus, profit and premium (Boor's section 3.3)."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers, scalar_or_array

_FRACTIONS = (
    "risk_free_rate",
    "asset_tax_rate",
    "underwriting_tax_rate",
    "variable_expense_ratio",
    "cost_of_capital",
)


@dataclass(frozen=True, kw_only=True)
class Economics:
    r"""The constants that turn a quantile into surplus and profit. The defaults are (4.11).

    Surplus and profit together fund net claims from their mean up to the quantile (3.1). The
    reinsurer's loading belongs to each `Line`. The methods take scalars or arrays.

    Parameters
    ----------
    risk_free_rate
        :math:`r_F`.
    asset_tax_rate
        :math:`X_A`, the tax on the return of the assets that back the surplus.
    underwriting_tax_rate
        :math:`X_U`, the tax on underwriting profit.
    volatility_loading
        :math:`\nu`, the profit that investors ask for each unit of standard deviation.
    non_admitted_assets
        :math:`U`, capital that earns nothing and does not count as surplus.
    fixed_expense
        :math:`FE`, an amount.
    variable_expense_ratio
        :math:`VER`, a share of the premium.
    cost_of_capital
        A plain yearly rate, charged on the distance from the mean to the quantile and on
        `non_admitted_assets`. It takes the place of the first four constants.

    Examples
    --------
    >>> Economics(cost_of_capital=0.1).profit(mean=500, quantile=800, std=100)
    30.0
    """

    risk_free_rate: float = 0.03
    asset_tax_rate: float = 0.15
    underwriting_tax_rate: float = 0.35
    volatility_loading: float = 0.01
    non_admitted_assets: float = 0.0
    fixed_expense: float = 0.0
    variable_expense_ratio: float = 0.0
    cost_of_capital: float | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            if field.name == "cost_of_capital" and self.cost_of_capital is None:
                continue
            value = number(field.name, getattr(self, field.name), 0)
            if field.name in _FRACTIONS and value >= 1:
                raise InputError(
                    f"{field.name} must be a fraction below 1, such as 0.15, not {value:g}."
                )
            object.__setattr__(self, field.name, value)

    @property
    def cost_of_funding(self) -> float:
        """The profit needed for each unit by which the quantile exceeds the mean."""
        if self.cost_of_capital is not None:
            return self.cost_of_capital
        return self.risk_free_rate * self.asset_tax_rate / self._divisor

    @property
    def cost_of_volatility(self) -> float:
        """The profit needed for each unit of standard deviation."""
        if self.cost_of_capital is not None:
            return 0.0
        return self.volatility_loading * (1 - self.underwriting_tax_rate) / self._divisor

    @property
    def cost_of_idle_assets(self) -> float:
        """The profit needed for the non-admitted assets, whatever the risk."""
        if self.cost_of_capital is not None:
            return self.cost_of_capital * self.non_admitted_assets
        return self.risk_free_rate * self.non_admitted_assets / self._divisor

    def charge(self, capital: Any, std: Any) -> Any:
        """`profit` without its checks, from `capital` (the quantile less the mean) and `std`."""
        # An infinite spread costs nothing when nothing is charged for it.
        volatility = self.cost_of_volatility and self.cost_of_volatility * std
        return self.cost_of_funding * capital + volatility + self.cost_of_idle_assets

    def profit(self, mean: ArrayLike, quantile: ArrayLike, std: ArrayLike) -> Any:
        r"""The benchmark profit (3.18).

        .. math::
            P = \frac{(F^{-1} - \mu) r_F X_A + \nu (1 - X_U) \sigma + r_F U}{1 + r_F X_A - X_U}

        Parameters
        ----------
        mean, quantile, std
            Those of the year's net claims.
        """
        funding, spread = np.broadcast_arrays(
            _funding(mean, quantile), numbers("std", std, 0, finite=False)
        )
        return scalar_or_array(self.charge(funding, spread))

    def surplus(self, mean: ArrayLike, quantile: ArrayLike, std: ArrayLike) -> Any:
        """The surplus (3.17): the funding that the profit does not provide.

        It is negative where the mean and the profit already exceed the quantile.

        Parameters
        ----------
        mean, quantile, std
            Those of the year's net claims.
        """
        return scalar_or_array(_funding(mean, quantile) - self.profit(mean, quantile, std))

    def premium(
        self,
        mean: ArrayLike,
        quantile: ArrayLike,
        std: ArrayLike,
        *,
        ceded: ArrayLike = 0.0,
        reinsurance_cost: ArrayLike = 0.0,
    ) -> Any:
        """The premium for net claims alone (3.7), or with reinsurance above them (3.8).

        Parameters
        ----------
        mean, quantile, std
            Those of the year's net claims.
        ceded, reinsurance_cost
            The expected claims that the reinsurer pays, and its loading on them.
        """
        claims = numbers("mean", mean, 0) + numbers("ceded", ceded, 0)
        costs = self.profit(mean, quantile, std) + numbers("reinsurance_cost", reinsurance_cost, 0)
        total = claims + costs + self.fixed_expense
        return scalar_or_array(total / (1 - self.variable_expense_ratio))

    @property
    def _divisor(self) -> float:
        return 1 + self.risk_free_rate * self.asset_tax_rate - self.underwriting_tax_rate


def checked_economics(economics: Any) -> Economics:
    """Refuse anything but an `Economics`."""
    if not isinstance(economics, Economics):
        raise InputError("economics must be a cedant.casualty.Economics(...).")
    return economics


def _funding(mean: ArrayLike, quantile: ArrayLike) -> Floats:
    return numbers("quantile", quantile) - numbers("mean", mean, 0)
