"""The part of each claim that the pool pays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers, scalar_or_array


@dataclass(frozen=True)
class Layer:
    """A member's two limits, :math:`G_L` and :math:`G_U` (section 2.2).

    Parameters
    ----------
    lower, upper
        The pool pays the part of each claim that lies between these amounts.

    Examples
    --------
    >>> Layer(lower=100, upper=1_000).pays([50, 300, 5_000]).tolist()
    [0.0, 200.0, 900.0]
    """

    lower: float
    upper: float

    def __post_init__(self) -> None:
        lower, upper = number("lower", self.lower, 0), number("upper", self.upper, 0)
        if upper <= lower:
            raise InputError(
                f"The upper limit, {upper:,.12g}, must be above the lower limit, {lower:,.12g}."
            )
        object.__setattr__(self, "lower", lower)
        object.__setattr__(self, "upper", upper)

    def pays(self, claims: ArrayLike) -> Any:
        r"""What the pool pays on each claim, :math:`\min(\max(x, G_L), G_U) - G_L`.

        Parameters
        ----------
        claims
            An amount :math:`x`, or an array of them.
        """
        paid = np.clip(numbers("claims", claims, 0), self.lower, self.upper)
        paid -= self.lower
        return scalar_or_array(paid)


def exponential_moments(layer: Layer, start: ArrayLike, scale: Floats) -> tuple[Floats, Floats]:
    """The mean and mean square of what `layer` pays on `start` plus an exponential amount."""
    start = np.asarray(start)
    certain = layer.pays(start)
    # A scale of zero leaves only the certain part.
    divisor = np.where(scale > 0, scale, 1.0)
    reaches = np.exp(-np.maximum(layer.lower - start, 0) / divisor)
    width = (layer.upper - layer.lower - certain) / divisor
    stops_inside = -np.expm1(-width)
    first = scale * reaches * stops_inside
    second = 2 * scale**2 * reaches * (stops_inside - width * np.exp(-width))
    return certain + first, certain**2 + 2 * certain * first + second
