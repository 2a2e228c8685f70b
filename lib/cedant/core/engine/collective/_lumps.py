"""How far a quantile may be moved by lumps in a total that `cell_filter` smooths away.

A year of small listed claims is hardly spread by the scale. If such years lie only a few steps
apart, two lattices hide them alike. Their height at each frequency is bounded in closed form,
since one scale for all of a year's claims spreads it more than a scale for each claim would.
"""

import math
from collections.abc import Sequence

import numpy as np

from cedant.core.engine.collective.part import Part
from cedant.core.engine.collective.transform import log_generating_function
from cedant.core.engine.lattice import Complexes

# A claim has died away once the frequency times its standard deviation is this: exp(-12.5).
_DEAD = 5
# A limit on time, which only a sigma under about 0.003 reaches. Peaks are then everywhere.
_MAX_FREQUENCIES = 2**14


class Lumps:
    """The lumps in the total of some `parts`, of which the `listed` ones are filtered."""

    def __init__(self, parts: Sequence[Part], listed: Sequence[Part]) -> None:
        low = min(1 / part.survival.listed[0][-1] for part in listed)
        high = max(_DEAD / part.sigma / part.survival.listed[0][0] for part in listed)
        # Six frequencies to a sigma catch the peaks of the claims that have not died away.
        size = 6 * math.log(high / low) / min(part.sigma for part in listed)
        self._frequencies = np.geomspace(low, high, min(max(round(size), 2), _MAX_FREQUENCIES))
        lumps, atoms = np.ones_like(self._frequencies), 1.0
        for part in parts:
            # Capped claims are taken to fit any lump, to be safe.
            unmoved = 1 - part.positive_share + float(part.survival(np.array(_crossing(part))))
            own = part.chance_that_all(unmoved)
            atoms *= own
            lumps *= own + np.abs(self._years(part, unmoved) - own) if part in listed else own
        # A ripple of height h in the density moves a quantile by 2 h over its frequency, and a row
        # of spikes by pi h. As a margin, 5 h is allowed.
        moves = 5 * (lumps - atoms) / max(1 - atoms, 1e-12) / self._frequencies
        self._moves = np.maximum.accumulate(np.append(moves, 0)[::-1])[::-1]

    def hidden_error(self, step: float) -> float:
        """The most by which the filter of this `step` may move a quantile, unseen."""
        return float(self._moves[self._frequencies.searchsorted(1 / step)])

    def _years(self, part: Part, unmoved: float) -> Complexes:
        """One part's transform, with a scale for each claim and the `unmoved` share at zero."""
        amounts, shares = part.survival.listed
        beneath = amounts <= _crossing(part)
        turns = np.outer(self._frequencies, amounts[beneath])
        claim = unmoved - 1 + np.exp(1j * turns - (part.sigma * turns) ** 2 / 2) @ shares[beneath]
        expected = part.count * claim.astype(complex)
        return np.exp(log_generating_function(expected, part.count_variance))


def _crossing(part: Part) -> float:
    """The amount that reaches the cap in a year of high severity, once in forty."""
    return part.cap / part.scale(2)
