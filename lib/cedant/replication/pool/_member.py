"""A member of the pool, as section 2.1 models it."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers, one_each, scalar_or_array
from cedant.pool.layer import Layer, exponential_moments


@dataclass(frozen=True, eq=False)
class Member:
    """An insurer whose claims fall into classes, each with a Poisson count of exponential sizes.

    Years are counted from 0, and the arguments describe year 0.

    Parameters
    ----------
    claim_counts, mean_sizes
        For each class, the expected number of claims in a year and their mean size.
    layer
        The member's limits.
    count_growth
        The yearly growth of the expected number of claims: one rate, or one for each class.
    inflation
        The yearly growth of every claim, and of both limits.
    """

    claim_counts: Any
    mean_sizes: Any
    layer: Layer
    _: KW_ONLY
    count_growth: Any = 0.0
    inflation: float = 0.0

    def __post_init__(self) -> None:
        counts = np.array(numbers("claim_counts", self.claim_counts, 0), ndmin=1)
        if counts.ndim > 1 or not counts.any():
            raise InputError("claim_counts must have a number for each class, not all of them 0.")
        if not isinstance(self.layer, Layer):
            raise InputError(f"layer must be a Layer(lower, upper), not {self.layer!r}.")
        object.__setattr__(self, "claim_counts", counts)
        for name, least in (("mean_sizes", 0), ("count_growth", -1)):
            values = numbers(name, getattr(self, name), least, strict=True)
            object.__setattr__(self, name, one_each(name, values, counts.size, "classes").copy())
        object.__setattr__(self, "inflation", number("inflation", self.inflation, -1, strict=True))

    def claims_above(self, amount: ArrayLike) -> Any:
        r"""The expected number of claims above an amount in year 0, :math:`\sum n e^{-x/\mu}`.

        Parameters
        ----------
        amount
            An amount :math:`x`, or an array of them.
        """
        amounts = numbers("amount", amount, 0)[..., np.newaxis]
        return scalar_or_array(np.exp(-amounts / self.mean_sizes) @ self.claim_counts)

    def recoveries(self, year: ArrayLike = 0) -> tuple[Any, Any]:
        """The exact mean and standard deviation of what the pool pays the member in `year`.

        Parameters
        ----------
        year
            A year counted from 0, or an array of them.
        """
        counts, prices = grown(self, numbers("year", year, 0))
        first, second = exponential_moments(self.layer, 0.0, self.mean_sizes)
        mean, std = prices * (counts @ first), prices * np.sqrt(counts @ second)
        return scalar_or_array(mean), scalar_or_array(std)


def grown(member: Member, years: Floats) -> tuple[Floats, Floats]:
    """Each year's expected counts, with the classes on a last axis, and its price level."""
    counts = member.claim_counts * (1 + member.count_growth) ** years[..., np.newaxis]
    return counts, (1 + member.inflation) ** years
