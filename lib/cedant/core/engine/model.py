"""What the solver needs to know of a year's claims, whichever part of the library they are from."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self

from cedant.core.checks import Floats
from cedant.core.curve import Curve
from cedant.core.moments import Moments


class Model(ABC):
    """A total that can be tabulated on a lattice of any step.

    A model must give `moments`, `first_step` and `tabulate`. The rest have defaults.
    """

    @property
    @abstractmethod
    def moments(self) -> Moments:
        """The closed-form moments, against which the lattice is checked."""

    @abstractmethod
    def first_step(self, span: float = math.inf) -> float:
        """A coarse step for totals up to `span`. Its halvings should hold the likeliest amounts."""

    @abstractmethod
    def tabulate(self, step: float, limit: float) -> Curve:
        """The distribution function on multiples of `step`, valid up to `limit` at least.

        It raises `LatticeTooLargeError` if that would take too much time or memory.
        """

    @property
    def support(self) -> tuple[float, float]:
        """The least and the greatest total possible."""
        return 0.0, math.inf

    @property
    def chance_of_least(self) -> float:
        """The chance of the least total. It is known, so only the levels above it are checked."""
        return 0.0

    @property
    def divisor(self) -> float | None:
        """An affordable step at which `tabulate` rounds no amount, if there is one."""
        return None

    def outcomes(self) -> Curve | None:
        """The exact distribution function, if the outcomes are few enough to list."""
        return None

    def rounding_error(self, curve: Curve, amounts: Floats, step: float) -> Floats:
        """How far a `curve`'s quantiles at these `amounts` may be out, unseen by a halving.

        A straight line between knots strays by up to an eighth of the bend. That depends on where
        a quantile falls in its cell, so two lattices can err alike. With twice that in hand, the
        error is within the tolerance whenever the move is. Point masses that were moved need more.
        """
        return curve.bends(amounts, amounts) / 4

    @property
    def probes(self) -> int:
        """The number of quantiles checked in a whole law: one to each 5% change in the odds."""
        return 601

    @property
    def negligible_amount(self) -> float:
        """The error in a smaller quantile is taken relative to this amount."""
        return 0.0

    @property
    def likely_limit(self) -> float:
        """A first guess at an amount above the few quantiles that `quantiles` is asked for."""
        return self.moments.mean + 4 * self.moments.std

    def with_tail(self) -> tuple[Moments, float]:
        """The moments with any claims too rare to tabulate, and the mean that those claims add."""
        return self.moments, 0.0

    def finer(self) -> Self | None:
        """The same model with more quadrature nodes, if it integrates over a random factor.

        The solver compares the two, and goes on to finer ones until they agree. A model whose
        average has become exact gives itself.
        """
        return None

    def replicas(self) -> Sequence[Self]:
        """Independent repeats of a model that samples. Their scatter is the sampling error."""
        return ()
