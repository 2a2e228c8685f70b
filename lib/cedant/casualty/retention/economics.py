"""What a year's risk costs in surplus, profit and premium (Boor's section 3.3)."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers, scalar_or_array

_SHARES = ("asset_tax_rate", "underwriting_tax_rate", "variable_expense_ratio")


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
    """

    risk_free_rate: float = 0.03
    asset_tax_rate: float = 0.15
    underwriting_tax_rate: float = 0.35
    volatility_loading: float = 0.01
    non_admitted_assets: float = 0.0
    fixed_expense: float = 0.0
    variable_expense_ratio: float = 0.0

    def __post_init__(self) -> None:
        for field in fields(self):
            value = number(field.name, getattr(self, field.name), 0)
            if field.name in (*_SHARES, "risk_free_rate") and value >= 1:
                raise InputError(
                    f"{field.name} must be a fraction below 1, such as 0.15, not {value:g}."
                )
            object.__setattr__(self, field.name, value)

    @property
    def cost_of_funding(self) -> float:
        """The profit needed for each unit by which the quantile exceeds the mean."""
        return self.risk_free_rate * self.asset_tax_rate / self._divisor

    @property
    def cost_of_volatility(self) -> float:
        """The profit needed for each unit of standard deviation."""
        return self.volatility_loading * (1 - self.underwriting_tax_rate) / self._divisor

    def profit(self, mean: ArrayLike, quantile: ArrayLike, std: ArrayLike) -> Any:
        r"""The benchmark profit (3.18).

        .. math::
            P = \frac{(F^{-1} - \mu) r_F X_A + \nu (1 - X_U) \sigma + r_F U}{1 + r_F X_A - X_U}
        """
        spread = numbers("std", std, 0, finite=False)
        # An infinite spread costs nothing when nothing is charged for it.
        volatility = self.cost_of_volatility * np.where(self.volatility_loading, spread, 0)
        idle = self.risk_free_rate * self.non_admitted_assets / self._divisor
        return scalar_or_array(self.cost_of_funding * _funding(mean, quantile) + volatility + idle)

    def surplus(self, mean: ArrayLike, quantile: ArrayLike, std: ArrayLike) -> Any:
        """The surplus (3.17): the funding that the profit does not provide.

        It is negative where the mean and the profit already exceed the quantile.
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

        `ceded` is the expected claims that the reinsurer pays, and `reinsurance_cost` is its
        loading on them.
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
