"""Years in which everyone's mortality rises together."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cedant.core import InputError
from cedant.core.checks import number


@dataclass(frozen=True)
class Shock:
    """With this `probability`, the year adds `extra_q` to every life's q (up to 1).

    The shocks in a list exclude one another: a year has at most one of them.

    Parameters
    ----------
    probability
        The chance that the year has this shock.
    extra_q
        What it adds to each rate: 0.001 is one more death in a thousand lives.
    """

    probability: float
    extra_q: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "probability", number("probability", self.probability, 0, 1))
        object.__setattr__(self, "extra_q", number("extra_q", self.extra_q, 0, 1))


PANDEMICS = (Shock(probability=0.02, extra_q=0.001), Shock(probability=0.01, extra_q=0.004))
"""The moderate and severe pandemics of Bruynel's section 5.1."""


def states(shocks: Sequence[Shock] | None) -> list[Shock]:
    """Every kind of year that can happen under these `shocks`, the ordinary one first."""
    given = [] if shocks is None else list(shocks) if isinstance(shocks, Iterable) else [None]
    checked = [shock for shock in given if isinstance(shock, Shock)]
    if len(checked) < len(given):
        raise InputError("shocks must be a list of cedant.Shock(probability=..., extra_q=...).")
    total = math.fsum(shock.probability for shock in checked)
    if total > 1 + 1e-12:
        raise InputError(
            f"The probabilities of the shocks sum to {total:g}. A year has at most one shock, "
            "so they cannot exceed 1."
        )
    ordinary = Shock(max(1 - total, 0.0), 0.0)
    return [state for state in (ordinary, *checked) if state.probability > 0]
