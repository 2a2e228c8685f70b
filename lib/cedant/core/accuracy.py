"""What the engine knows about the error of its own answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

TOLERANCE = 2e-5
"""The relative error in a quantile that the engine works to."""

CHECKED_TAIL = 1e-6
"""Quantiles are checked from this probability up to one minus it."""


@dataclass(frozen=True)
class Accuracy:
    """How far a `Distribution` can be trusted.

    Attributes
    ----------
    exact
        No amount was rounded, so quantiles carry no lattice error at all.
    quantile_error
        The largest relative error in a quantile, estimated by halving the lattice step.
    mean_error, std_error
        The relative gaps between the lattice's moments and the closed-form ones.
    step
        The finest lattice step used; zero when no lattice was needed.
    points
        The number of amounts at which the distribution function is held.
    sampling_error
        The part of `quantile_error` that comes from quasi-Monte Carlo, at 99% confidence.
        It is zero unless a company has many common shocks.
    tolerance
        The relative error that was asked for.
    """

    exact: bool
    quantile_error: float
    mean_error: float
    std_error: float
    step: float
    points: int
    sampling_error: float = 0.0
    tolerance: float = TOLERANCE

    @property
    def within_tolerance(self) -> bool:
        """Whether the quantiles and the mean met the `tolerance`."""
        return self.quantile_error <= self.tolerance and self.mean_error <= self.tolerance

    @classmethod
    def worst(cls, parts: Sequence[Self]) -> Self:
        """The accuracy of a mixture, which is no worse than that of the worst of its `parts`."""
        return cls(
            exact=all(part.exact for part in parts),
            quantile_error=max(part.quantile_error for part in parts),
            mean_error=max(part.mean_error for part in parts),
            std_error=max(part.std_error for part in parts),
            step=min(part.step for part in parts),
            points=sum(part.points for part in parts),
            sampling_error=max(part.sampling_error for part in parts),
            tolerance=max(part.tolerance for part in parts),
        )

    def __str__(self) -> str:
        if not self.within_tolerance:
            error = max(self.quantile_error, self.mean_error)
            return f"short of the tolerance of {self.tolerance:.3%}: errors may reach {error:.3%}"
        if self.exact:
            return "exact: no amount was rounded"
        return f"quantiles within {self.tolerance:.3%}"
