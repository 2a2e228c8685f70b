"""The three-parameter fit to a member's largest claims (equations 2.2.3 to 2.2.7)."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers, scalar_or_array
from cedant.pool._arrays import broadcast
from cedant.pool.layer import Layer, exponential_moments

REPORTED = 100
"""How many of its largest claims each member reports in a year, in the paper."""


@dataclass(frozen=True, eq=False)
class Fit:
    r"""Two exponential laws, mixed and shifted. Get one from `of_claims` or `of_moments`.

    .. math:: 1 - F(x) = p\,e^{-(x - h)/a} + (1 - p)\,e^{-(x - h)/b},
        \qquad a = q\,\frac{1 - p}{p}, \quad b = q\,\frac{p}{1 - p}.

    Attributes
    ----------
    smallest, mean_excess
        :math:`h`, the smallest claim, and :math:`q`, the mean amount by which claims exceed it.
    weight
        :math:`p`, the chance of the longer tail. It is 1/2, which makes a single exponential,
        when the claims vary too little for the family to match their variance.
    count
        How many claims the fit stands for.
    """

    smallest: Floats
    mean_excess: Floats
    weight: Floats
    count: Floats

    @classmethod
    def of_moments(
        cls,
        mean_excess: ArrayLike,
        variance: ArrayLike,
        *,
        smallest: ArrayLike = 0.0,
        count: ArrayLike = REPORTED,
    ) -> Self:
        """The law with this mean above `smallest` and, if the family allows it, this variance.

        Parameters
        ----------
        mean_excess, variance
            The mean and the variance of the amount by which a claim exceeds `smallest`.
        smallest, count
            As for the class.
        """
        excess = numbers("mean_excess", mean_excess, 0)
        spread = numbers("variance", variance, 0) / np.where(excess**2 > 0, excess**2, np.inf)
        product = 2 / (np.maximum(spread, 1) + 7)  # p (1 - p), from equation 2.2.4
        weight = 2 * product / (1 + np.sqrt(1 - 4 * product))
        start, size = numbers("smallest", smallest, 0), numbers("count", count, 0)
        return cls(*broadcast(smallest=start, mean_excess=excess, variance=weight, count=size))

    @classmethod
    def of_claims(cls, claims: ArrayLike) -> Self:
        """The law with the smallest claim, the mean and, if it can, the variance of these claims.

        Parameters
        ----------
        claims
            The amounts, along the last axis. A zero stands for no claim.

        Examples
        --------
        >>> fit = Fit.of_claims([10, 20, 60])
        >>> float(fit.smallest), float(fit.mean_excess)
        (10.0, 20.0)
        """
        amounts = numbers("claims", claims, 0)
        if amounts.ndim == 0:
            raise InputError("claims must be a list of amounts, not a single number.")
        present = amounts > 0
        count = np.count_nonzero(present, axis=-1)
        smallest = np.where(count > 0, amounts.min(axis=-1, where=present, initial=np.inf), 0)
        excess = amounts - smallest[..., np.newaxis]
        excess[~present] = 0
        mean = excess.sum(axis=-1) / np.maximum(count, 1)
        square = np.einsum("...i,...i->...", excess, excess) / np.maximum(count, 1)
        variance = np.maximum(square - mean**2, 0)
        return cls.of_moments(mean, variance, smallest=smallest, count=count)

    def sf(self, x: ArrayLike) -> Any:
        """The chance that one of the claims exceeds `x`.

        Parameters
        ----------
        x
            An amount, or an array of them.
        """
        excess = numbers("x", x) - self.smallest
        tail = sum(
            chance * np.exp(-np.maximum(excess, 0) / np.where(scale > 0, scale, 1)) * (scale > 0)
            for chance, scale in self._parts()
        )
        return scalar_or_array(np.where(excess < 0, 1.0, tail))

    def recoveries(self, layer: Layer, *, reported: int = REPORTED) -> tuple[Any, Any]:
        r"""The estimates :math:`m` and :math:`\sigma` of what `layer` pays on all the claims.

        With :math:`Y` the payment on one of the :math:`n` claims, :math:`m = n\,E[Y]` and
        :math:`\sigma^2 = n\,E[Y^2] - m^2 / n`. If there are fewer than `reported` claims,
        that number replaces the last :math:`n`, as though the missing ones had cost nothing.

        Parameters
        ----------
        layer
            The member's limits.
        reported
            How many claims a member is asked to report.
        """
        size = np.maximum(self.count, number("reported", reported, 1, whole=True))
        mean, square = self.count * sum(
            chance * np.array(exponential_moments(layer, self.smallest, scale))
            for chance, scale in self._parts()
        )
        variance = square - mean**2 / size
        # When every claim is paid the same, what is left is rounding error and not a variance.
        std = np.sqrt(np.where(variance > 1e-14 * square, variance, 0))
        return scalar_or_array(mean), scalar_or_array(std)

    def _parts(self) -> list[tuple[Floats, Floats]]:
        """The chance and the mean of each exponential."""
        chances = self.weight, 1 - self.weight
        return [(chance, self.mean_excess * (1 - chance) / chance) for chance in chances]
