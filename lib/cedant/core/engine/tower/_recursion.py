r"""The transform of a line's cost under a tower.

Annual terms make the layers depend on each other, but only through one number. If n claims pass
through a slice of width w and m end in it, its losses are nw plus m independent excesses, and
n + m claims pass through the slice beneath. So let :math:`\psi_n` be the transform of the cost up
to the top of a slice, given that n claims pass through it. Going up the tower,

.. math:: \psi_n = \sum_m P(m \mid n)\,G_{n,m}\,\psi^{\text{beneath}}_{n+m},

where :math:`G_{n,m}` is the transform of the slice's own cost. The answer is :math:`\psi_0` at
the top. Once n exhausts every layer so far, all costs are linear, the sum is the generating
function of the count, and :math:`\psi_n` is geometric in n. So only a few rows are ever held.
"""

from collections.abc import Callable, Hashable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from cedant.core.checks import Floats
from cedant.core.engine.collective.part import Part
from cedant.core.engine.collective.transform import Spectrum
from cedant.core.engine.lattice import Complexes
from cedant.core.engine.tower._rounding import claim, point_transform, rounding_matrix
from cedant.core.engine.tower._slice import Rows, SliceClaims
from cedant.core.engine.tower.costs import NOTHING, Slice

Remember = Callable[[Hashable, Callable[[], Any]], Any]
"""Given a key and a way to compute its value, the value: perhaps from an earlier call."""

# A frequency has died away when it is lost in the rounding of frequency zero.
_DEAD = 1e-17


class Setting(NamedTuple):
    """How a tower is to be worked out.

    Attributes
    ----------
    spectrum
        The lattice of the cost.
    resolution
        A layer's losses have a lattice of their own. It is no coarser than that of the cost, and
        it cuts a typical loss into this many steps at least.
    remember
        Keeps the transforms, if other towers are to be put on the same lattice.
    claims_in
        Makes a `SliceClaims`, or finds one that was made before.
    """

    spectrum: Spectrum
    resolution: float
    remember: Remember
    claims_in: Callable[[Slice, bool, Part, tuple[float, ...]], SliceClaims]


def tower_transform(
    setting: Setting, slices: tuple[Slice, ...], part: Part, scales: Floats
) -> Complexes:
    """The transform of the cost of these `slices` of a part's claims, at each of its `scales`."""
    spectrum, listed = setting.spectrum, tuple(scales.tolist())

    def up_to(lower: tuple[Slice, ...], is_top: bool = False) -> Rows:
        if not lower:
            ones = np.ones((1, scales.size, spectrum.lattice.size // 2 + 1), dtype=complex)
            return Rows(ones, ones[0])
        beneath = setting.remember((spectrum, part, listed, lower[:-1]), lambda: up_to(lower[:-1]))
        return _Crossing(setting, setting.claims_in(lower[-1], is_top, part, listed)).over(beneath)

    room = (spectrum.lattice.last + 1) * spectrum.step
    return up_to(_that_count(slices, part.cap, room), is_top=True).rows[0]


def _that_count(slices: tuple[Slice, ...], cap: float, room: float) -> tuple[Slice, ...]:
    """The slices that cost anything, up to the `cap` or to where one claim fills all the `room`."""
    kept: list[Slice] = []
    for piece in slices:
        if piece.start >= cap or room < 0:
            break
        if kept or any(piece.cost.slopes):
            kept.append(piece if piece.end <= cap else piece._replace(end=cap))
            room -= piece.cost.at(kept[-1].width)
    while kept and not any(kept[-1].cost.slopes):
        kept.pop()
    if kept and not kept[-1].cost.is_linear:
        # All larger claims count as ending in the top slice, but whole limits should stay whole.
        kept.append(Slice(kept[-1].end, 2 * kept[-1].end, NOTHING))
    return tuple(kept)


class _Crossing:
    """One step of the recursion, over the slice that these `claims` reach."""

    def __init__(self, setting: Setting, claims: SliceClaims) -> None:
        self.setting, self.spectrum, self.claims = setting, setting.spectrum, claims
        self.cost, self.width = claims.piece.cost, claims.piece.width

    def over(self, beneath: Rows) -> Rows:
        """The transforms up to the top of the slice, from those up to its bottom."""
        claims, band = self.claims, beneath.ratio.shape[1]
        count = max(len(beneath.rows) - 1, claims.exhausting)
        count = count and min(count, len(claims.chances_of_passing))
        terms = [self._recall(n, partial(self._terms, n)) for n in range(count)]
        lower = beneath.extended(max([count + 1, *(n + len(t) for n, t in enumerate(terms))]))
        rows = np.empty((count + 1, *beneath.ratio.shape), dtype=complex)
        for n, each in enumerate(terms):
            np.sum(each[..., :band] * lower[n : n + len(each)], axis=0, out=rows[n])
        if count and claims.is_top:
            return Rows(rows, beneath.ratio)

        linear = self._linear[:, :band] * beneath.ratio + claims.ending * (beneath.ratio - 1)
        all_ending, per_passer = claims.generating(linear, count)
        rows[count] = lower[count] * all_ending
        if claims.is_top:
            return Rows(rows, beneath.ratio)
        rows[count] *= self._point(self.cost.at(count * self.width))[:band]
        ratio = beneath.ratio * per_passer * self._point(self.cost.slopes[-1] * self.width)[:band]
        sizes = np.abs(rows).max(axis=0)
        band = np.flatnonzero((sizes > _DEAD * sizes[:, :1]).any(axis=0)).max(initial=0) + 1
        return Rows(*map(np.ascontiguousarray, (rows[..., :band], ratio[:, :band])))

    def _terms(self, n: int) -> Complexes:
        """P(m | n) G(n, m), by m, scale and frequency."""
        claims, weights = self.claims, self.claims.weights(n)
        if n < claims.exhausting:
            amounts, masses = claims.excesses(self.spectrum, self.setting.resolution)
            masses = (masses[: len(weights)] * weights).reshape(-1, amounts.size)
            rounded = masses @ rounding_matrix(self.spectrum, self.cost(n * self.width + amounts))
            return fft.rfft(rounded).reshape(*weights.shape[:2], -1)
        one = (self._linear + claims.ending) / claims.unit
        first = np.broadcast_to(self._point(self.cost.at(n * self.width)), one.shape)
        return Rows(first[None], one).extended(len(weights)) * weights

    @cached_property
    def _linear(self) -> Complexes:
        """The expected sum of ``z**cost - 1`` over the claims that end here, at the last slope."""
        tails = partial(self.claims.tails, self.spectrum, self.cost.slopes[-1])
        return self._recall("linear", lambda: claim(self.spectrum, tails()))

    def _point(self, amount: float) -> Complexes:
        compute = partial(point_transform, self.spectrum, amount)
        return self.setting.remember((self.spectrum, amount), compute)

    def _recall(self, name: Hashable, compute: Callable[[], Any]) -> Any:
        return self.setting.remember((self.spectrum, self.claims, name), compute)
