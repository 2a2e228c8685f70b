"""Add the parts that no factor scales to the law of those that some factor does.

A few unscaled claims of listed amounts leave atoms all through a total, and only a very short step
holds them. An average over the scales would be slow at that step, and has no need of it. The two
totals are independent, so the scaled one is solved first, at its own steps.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from cedant.core.checks import Floats
from cedant.core.curve import Curve
from cedant.core.engine import solver
from cedant.core.engine.collective.model import CollectiveModel
from cedant.core.engine.collective.part import Part
from cedant.core.engine.collective.transform import Spectrum
from cedant.core.engine.lattice import Complexes

# A limit on time. A quantile nearer to the mean than this share of itself may be warned of.
_LEAST_SHARE = 0.1


class _Law(NamedTuple):
    """A curve whose quantiles are out by `error` times their amount, or times `least` if more."""

    curve: Curve
    error: float
    least: float


def model_of(
    parts: Sequence[Part], tolerance: float, from_level: float = 0.0, to_level: float = 1.0
) -> CollectiveModel:
    """The model of these `parts`, which is in two stages if that is the quicker."""
    model = CollectiveModel(parts, tolerance, from_level, to_level)
    if not (model.is_scaled and model.has_few_claims and any(part.ties for part in parts)):
        return model
    # A whole law must follow each corner of a severity, too, where the density jumps.
    if any(p.ties or (to_level == 1 and p.survival.corners.size) for p in parts if not p.sigma):
        return _Convolved(parts, tolerance, from_level, to_level)
    return model


class _Convolved(CollectiveModel):
    """A total whose scaled parts enter as one amount, with the law that was found for them."""

    def tabulate(self, step: float, limit: float) -> Curve:
        """The distribution function, with the years of no claims put back at zero."""
        curve = super().tabulate(step, limit)
        at_zero = min(self.chance_of_least, curve.below[1]) * (curve.x[0] == 0)
        return Curve(curve.x, curve.below, np.append(at_zero, curve.upto[1:]))

    def transform(self, spectrum: Spectrum) -> Complexes:
        """The transform of the scaled total, rounded to the nearest step, times the others'."""
        curve = self._scaled.curve
        steps = min(spectrum.lattice.last + 1, math.ceil(curve.x[-1] / spectrum.step))
        tails = 1 - curve.cdf(spectrum.step * np.arange(-0.5, steps))
        tails[0] = 0
        total = 1 + spectrum.claim(tails[None])[0]
        for part in self.parts:
            if not part.sigma:
                own = spectrum.total(part, np.ones(1))[0, : total.size]
                total = total[: own.size] * own
        return total

    def rounding_error(self, curve: Curve, amounts: Floats, step: float) -> Floats:
        """Two steps wherever there may be atoms, or the error in the scaled total if more."""
        corners = [p.survival.corners.min(initial=math.inf) for p in self.parts if not p.sigma]
        first = min(*corners, *(part.cap for part in self.parts))
        moved = np.where(amounts > first - 2 * step, 2 * step, curve.bends(amounts, amounts) / 4)
        _, error, least = self._scaled
        return np.maximum(moved, error * np.maximum(amounts, least))

    def finer(self) -> None:
        """Nothing, since the scaled total has had its own checks."""

    def replicas(self) -> list["_Convolved"]:
        """None, for the same reason."""
        return []

    @property
    def _atoms(self) -> None:
        return None

    @property
    def _spill(self) -> int:
        return 0

    @cached_property
    def _scaled(self) -> _Law:
        """The law of the scaled parts' total."""
        share, least = 1.0, 0.0
        if self.to_level < 1:
            # A few quantiles are held to a share of the capital, guessed here as for a normal law.
            spread = math.hypot(*(part.usual_total * part.usual_spread for part in self.parts))
            capital = spread * np.abs(special.ndtri([self.from_level, self.to_level])).min()
            share = max(capital / (self.usual_total + capital), _LEAST_SHARE)
            # From the median up, a total is seldom under half the usual one.
            least = self.usual_total / 2 * (self.from_level >= 0.5)
        model = CollectiveModel([p for p in self._held if p.sigma], share * self.tolerance / 2)
        model.negligible_amount = least = max(least, self.negligible_amount)
        curve, _, error, _ = solver.refine(model, model.tolerance, model.levels)
        return _Law(curve, error, least)
