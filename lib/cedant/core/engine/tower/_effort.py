"""Bound the work on claims whose amounts recur, when a factor scales them.

Such a total has atoms at every scale, and to average them away can take thousands of scales, each
with its own way up the tower. So the grids are thinned, and the solver adds scales where its check
calls for them, until the work runs out. It then warns of the error that is left.
"""

import copy
import math
from collections.abc import Iterator
from contextlib import contextmanager

from cedant.core.engine.collective.grids import Grid
from cedant.core.engine.collective.model import CollectiveModel
from cedant.core.engine.collective.part import Part
from cedant.core.engine.collective.quadrature import Quadrature
from cedant.core.engine.collective.transform import Spectrum
from cedant.core.engine.lattice import LatticeTooLargeError
from cedant.core.engine.tower._memory import Memory

# The first grid has from one to two times so many scales. On two lines of round claims, starting
# from 320 left four times the error for the same work.
_SCALES = 128
# The points in all the transforms for one answer, which take about ten seconds. By judgement, one
# transform may have this share of what is left, so that the small quantiles still get their turn.
_WORK, _SHARE = 2**31, 0.25


class Effort:
    """The work on one answer about these `claims`, as counted by a `memory`."""

    def __init__(self, claims: CollectiveModel | None, memory: Memory) -> None:
        self._memory, self._left, self._rate, self._scales = memory, float(_WORK), 0.0, 0
        self._steps: set[float] = set()
        self._strides: list[int] = []
        if claims and any(part.ties and part.sigma for part in claims.parts):
            self._strides = list(map(_stride, claims.parts, claims.quadrature.grids))
            memory.counts_work = True

    @contextmanager
    def on(self, quadrature: Quadrature, spectrum: Spectrum) -> Iterator[Quadrature]:
        """The `quadrature` to use for a `spectrum`, unless that would be too much work."""
        if not self._strides:
            yield quadrature
            return
        thinned = copy.copy(quadrature)
        thinned.grids = []
        for grid, stride in zip(quadrature.grids, self._strides, strict=True):
            weights = grid.weights[:, ::stride] / grid.weights[:, ::stride].sum(axis=1)[:, None]
            thinned.grids.append(grid._replace(scales=grid.scales[::stride], weights=weights))
        scales = sum(grid.scales.size for grid in thinned.grids)
        points, others = spectrum.lattice.size, len(self._steps - {spectrum.step})
        # The first two steps are free, since without them there is no estimate of the error.
        is_free = not others or (others == 1 and scales == self._scales)
        # The solver tries fewer scales only before it halves the step. It keeps any more that it
        # tries, so those must leave room for two halvings.
        room = 4 if scales > self._scales else 2 if scales < self._scales else 1
        needed = room * self._rate * points * max(scales, self._scales)
        if not is_free and needed > _SHARE * self._left:
            raise LatticeTooLargeError
        before = self._memory.work
        yield thinned
        work = self._memory.work - before
        self._left, self._rate = self._left - work * (not is_free), work / points / scales
        self._scales = max(self._scales, scales)
        self._steps.add(spectrum.step)


def _stride(part: Part, grid: Grid) -> int:
    """One scale in so many is kept. They stay closer than the spread of the total at one scale."""
    if not part.ties or grid.scales.size < 2 * _SCALES:
        return 1
    spacing = math.log(grid.scales[1] / grid.scales[0])
    return max(min(grid.scales.size // _SCALES, int(part.usual_spread / spacing)), 1)
