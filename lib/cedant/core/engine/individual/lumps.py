r"""Whether the totals bunch into lumps, as they do when most sums assured are round.

Sharing claims between lattice points smears such lumps away, and halving the step need not bring
them back, so the solver cannot see the error. They show instead in the transform, whose modulus
at frequency :math:`t` is at most :math:`e^{-D(t)}`, where

.. math:: D(t) = \sum q(1 - q)(1 - \cos tS).

:math:`D` rises steeply from zero. If it comes down again at :math:`t`, the law has lumps
:math:`2\pi/t` apart, which move a quantile by up to :math:`e^{-D(t)}` times half of that.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from cedant.core.checks import Floats
from cedant.core.engine.lattice import Lattice, split

# D is read from a lattice, at evenly spaced frequencies. Each of those may overstate it by this.
_OVERSTATED = 2.0
# The first rise of D has ended when it reaches this share of its average, or this value, at
# which the transform has died away.
_SHARE_OF_AVERAGE, _DIED_AWAY = 0.8, 40.0
# A limit on time, of about a tenth of a second.
_MOST_POINTS = 2**22
# Noise takes under 2% off a wave that is this many of its standard deviations long.
_SMEARED_WAVES = 32
# Noise moves a sharp lump's quantiles this many standard deviations, but for one in 15,000.
_DEVIATIONS = 4


class Lumps(NamedTuple):
    """D at each frequency beyond its first rise, and the spacing of that frequency's lumps."""

    spacings: Floats
    decay: Floats

    @classmethod
    def find(cls, amounts: Floats, variances: Floats, finest: float) -> Self:
        """Look for lumps.

        Parameters
        ----------
        amounts, variances
            The amounts that can be claimed, and the variance of the number of claims of each.
        finest
            Lumps that are closer together than this do no harm.
        """
        everywhere = cls(np.array([amounts.max(), finest]), np.zeros(2))
        if not (total := float(variances.sum())):
            return everywhere
        typical = math.sqrt(variances @ amounts**2 / total)
        # Sharing adds up to total * (t * step) ** 2 / 8 to D. Missing its least value by half
        # a spacing adds total * (typical * pi / length) ** 2 / 2. With few claims, both are held
        # to what 25 would need.
        enough = math.sqrt(max(total, 25) / _OVERSTATED)
        length = math.pi * typical * enough / math.sqrt(2)
        waves_to_a_step = math.sqrt(2) / math.pi / enough
        step = max(finest * waves_to_a_step, length / _MOST_POINTS)
        lattice, shortest = Lattice.covering(0, length / step), step / waves_to_a_step
        lower, up = split(amounts / step)
        shares = np.append(variances * (1 - up), variances * up)
        waves = lattice.transform(np.append(lower, lower + 1), shares).real
        length = lattice.size * step
        decay = total - waves[: math.ceil(length / shortest) + 1]
        if shortest > 2 * finest:  # Lumps that were too fine to look for could do harm.
            decay[-1] = 0
        risen = np.flatnonzero(decay > min(_SHARE_OF_AVERAGE * total, _DIED_AWAY))
        if not risen.size:
            return everywhere
        return cls(length / np.arange(risen[0], decay.size), decay[risen[0] :])

    @property
    def sharpest(self) -> float:
        """The spacing of the sharpest lumps."""
        return float(self.spacings[np.argmin(self.decay)])

    def if_lost(self, level: float) -> float:
        """How far a quantile from this probability up can move, if every lump is smoothed away."""
        return float(np.max(np.minimum(_heights(self.decay) / level, 1) * self.spacings / 2))

    def if_smeared(self, spreads: Floats, claims: Floats) -> Floats:
        """How far quantiles can move, if noise with these standard deviations is added to them.

        `claims` is the number of claims in each, as a share of the number expected.
        """
        # Noise leaves longer waves alone. A sharp lump has waves of every length down to the last.
        longest = np.maximum(_SMEARED_WAVES * spreads, 2 * self.spacings[-1])
        least_decay = np.minimum.accumulate(self.decay[::-1])
        decay = least_decay[np.searchsorted(self.spacings[::-1], longest, side="right") - 1]
        return _DEVIATIONS * spreads * np.minimum(_heights(decay * claims), 1)


def _heights(decay: Floats) -> Floats:
    return np.exp(2 * _OVERSTATED - np.minimum(decay, 2 * _DIED_AWAY))
