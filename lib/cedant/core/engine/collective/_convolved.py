"""Add the parts that no factor scales to the law of those that some factor does.

A few unscaled claims of listed amounts leave atoms all through a total, and only a very short step
holds them. An average over the scales would be slow at that step, and has no need of it. The two
totals are independent, so the scaled one is solved first, at its own steps.
"""

import math
from typing import Self

import numpy as np

from cedant.core.checks import Floats
from cedant.core.curve import Curve
from cedant.core.engine import solver
from cedant.core.engine.collective.model import CollectiveModel
from cedant.core.engine.collective.transform import Spectrum
from cedant.core.engine.lattice import Complexes
from cedant.core.engine.model import Model


def suits_two_stages(model: CollectiveModel) -> bool:
    """Whether a `model` is solved sooner as `Convolved`."""
    if not (model.is_scaled and model.has_few_claims and any(part.ties for part in model.parts)):
        return False
    # A whole law must follow each corner of a severity too, where the density jumps.
    unscaled, is_whole = [part for part in model.parts if not part.sigma], model.to_level == 1
    return any(part.ties or (is_whole and part.survival.corners.size) for part in unscaled)


class Convolved(CollectiveModel):
    """The same `model`, with its scaled parts as one amount whose law has been found.

    That law's quantiles are held to the `tolerance` times their amount, or times `least` if more.
    Those above the amount `most` are not wanted.
    """

    def __init__(
        self, model: CollectiveModel, tolerance: float, least: float, most: float = math.inf
    ) -> None:
        super().__init__(model._given, model.tolerance, model.from_level, model.to_level)
        scaled = CollectiveModel([part for part in self._held if part.sigma], tolerance)
        scaled.negligible_amount = self._least = least
        scaled._negligible = max(scaled._negligible, self._negligible)
        low, high = scaled.levels
        if most < math.inf:
            # A first lattice is good enough for that level, with a fifth of the amount to spare.
            rough = scaled.tabulate(scaled.first_step(2 * most), 2 * most)
            high = float(np.clip(rough.cdf(np.array(1.2 * most)), low, high))
        self._scaled, _, self._error, _ = solver.refine(scaled, tolerance, (low, high))

    def tabulate(self, step: float, limit: float) -> Curve:
        """The distribution function, with the years of no claims put back at zero."""
        curve = super().tabulate(step, limit)
        at_zero = min(self.chance_of_least, curve.below[1]) * (curve.x[0] == 0)
        return Curve(curve.x, curve.below, np.append(at_zero, curve.upto[1:]))

    def transform(self, spectrum: Spectrum) -> Complexes:
        """The transform of the scaled total, rounded to the nearest step, times the others'."""
        steps = min(spectrum.lattice.last + 1, math.ceil(self._scaled.x[-1] / spectrum.step))
        tails = 1 - self._scaled.cdf(spectrum.step * np.arange(-0.5, steps))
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
        smooth = Model.rounding_error(self, curve, amounts, step)
        moved = np.where(amounts > first - 2 * step, 2 * step, smooth)
        return np.maximum(moved, self._error * np.maximum(amounts, self._least))

    def finer(self) -> None:
        """Nothing, since the scaled total has had its own checks."""

    def replicas(self) -> list[Self]:
        """None, for the same reason."""
        return []

    @property
    def _atoms(self) -> None:
        return None

    @property
    def _spill(self) -> int:
        return 0
