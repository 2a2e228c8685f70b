"""What a pool knows at the end of each year."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import InputError
from cedant.core.checks import Floats, numbers
from cedant.pool._premiums import HALF_LIFE, balanced_premiums, weighted_estimates
from cedant.pool.fit import Fit
from cedant.pool.layer import Layer


@dataclass(frozen=True, eq=False)
class Experience:
    r"""A pool's figures. The last two axes of each are the year and the member.

    Attributes
    ----------
    recovered
        :math:`S`, what the pool paid the member.
    mean, std
        :math:`m` and :math:`\sigma`, as estimated from that year's largest claims alone.
    """

    recovered: Floats
    mean: Floats
    std: Floats

    @classmethod
    def of_claims(cls, claims: Sequence[ArrayLike], layers: Sequence[Layer]) -> Self:
        """The recoveries on the members' claims, and the estimates from a `Fit` to each year's.

        Parameters
        ----------
        claims
            For each member, its largest claims in a row for each year. A row must hold every
            claim above the lower limit. A zero stands for no claim.
        layers
            Each member's limits.

        Examples
        --------
        >>> claims = [[[5, 20, 60]], [[10, 15, 30]]]
        >>> experience = Experience.of_claims(claims, [Layer(10, 50), Layer(10, 50)])
        >>> experience.recovered.tolist(), float(experience.premiums().sum().round(2))
        ([[50.0, 25.0]], 75.0)
        """
        if not 0 < len(claims) == len(layers):
            raise InputError(
                f"Give one layer for each of the {len(claims)} members, not {len(layers)}."
            )
        figures = [
            observe(numbers("claims", amounts, 0), layer)
            for amounts, layer in zip(claims, layers, strict=True)
        ]
        if len({each.shape for each in figures}) > 1:
            raise InputError("Every member must have claims for the same years.")
        return cls(*np.stack(figures, axis=-1))

    def premiums(self, *, half_life: float = HALF_LIFE) -> Floats:
        r"""The premiums :math:`m + Q\sigma`, from `balanced_premiums`.

        Parameters
        ----------
        half_life
            As for `weighted_estimates`. Zero gives the unweighted premiums.
        """
        mean, std = (weighted_estimates(x, half_life=half_life) for x in (self.mean, self.std))
        return balanced_premiums(self.recovered, mean, std)


def observe(claims: Floats, layer: Layer) -> Floats:
    """One member's recoveries and its two estimates, along a new first axis."""
    estimates = Fit.of_claims(claims).recoveries(layer, reported=max(claims.shape[-1], 1))
    return np.array([layer.pays(claims).sum(axis=-1), *estimates])
