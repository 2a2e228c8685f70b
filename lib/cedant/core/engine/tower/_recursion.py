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

import bisect
import math
import sys
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, lru_cache, partial
from typing import NamedTuple, TypeVar

import numpy as np
from scipy import fft

from cedant.core.checks import Floats
from cedant.core.engine.collective.model import CollectiveModel
from cedant.core.engine.collective.part import Part
from cedant.core.engine.collective.transform import Spectrum
from cedant.core.engine.lattice import Complexes, LatticeTooLargeError
from cedant.core.engine.tower._memory import Memory
from cedant.core.engine.tower._rounding import (
    BENEATH_ZERO,
    SMOOTH,
    lattice_for,
    masses_transform,
    point_transform,
)
from cedant.core.engine.tower._slice import UNLIKELY, Rows, SliceClaims
from cedant.core.engine.tower.costs import NOTHING, Slice

# By judgement, it saves little to learn that a count of claims above this is off the lattice.
_MANY = 64
# The most points in all the transforms of one slice: about half a minute's work.
_MAX_WORK = 2**31
# By trial, for speed: with fewer points than this in all, a call costs more than its arithmetic.
_FEW = 2**17
# Rough, and only to count work: the linear part of a slice's cost is taken as so many terms, and
# the calls for one scale as so many points. Three layers then take 4 to 12 ns for each point.
_LINEAR_TERMS, _CALLS = 8, 2**12

_Value = TypeVar("_Value")


class Setting(NamedTuple):
    """How a tower is to be worked out.

    Attributes
    ----------
    spectrum
        The lattice of the cost.
    resolution
        A layer's losses have a lattice of their own. It is no coarser than that of the cost, and
        it cuts a typical loss into this many steps at least.
    is_shared
        Whether other towers will be put on the same lattice, so that transforms are worth keeping.
    beneath
        A shorter step for the cost beneath the top slice, if that spans few steps of the lattice.
    negligible
        Counts of claims with no more chance than this are left out.
    """

    spectrum: Spectrum
    resolution: float
    memory: Memory
    is_shared: bool = False
    beneath: float | None = None
    negligible: float = UNLIKELY

    def recall(self, key: Hashable, compute: Callable[[], _Value]) -> _Value:
        """A value that depends on the lattice, from `compute` unless another tower needed it."""
        if not self.is_shared:
            return compute()
        # Plain numbers are hashed far more quickly than the spectrum is.
        spectrum, lattice = self.spectrum, self.spectrum.lattice
        shape = spectrum.step, spectrum.sharpened, lattice.last, lattice.size, lattice.tilt
        return self.memory.get((shape, self.negligible, key), compute)


class Tower:
    """The cost of some `slices` of a `part`'s claims at each of its `scales`."""

    def __init__(self, slices: Sequence[Slice], part: Part, scales: Floats) -> None:
        self._slices, self._part, self._scales = slices, part, tuple(scales.tolist())

    def transform(self, setting: Setting) -> Complexes:
        """A row for each scale, cut short where it has died away."""
        slices = _that_count(self._slices, self._part.cap, _room(setting.spectrum))
        if not slices:
            return self._up_to((), setting).rows[0]
        beneath = self._beneath_top(slices[:-1], setting)
        return self._cross(slices, setting, beneath, is_top=True).rows[0]

    def _up_to(self, slices: tuple[Slice, ...], setting: Setting, trimmed: bool = True) -> Rows:
        """The rows psi at the top of these `slices`, without dead frequencies if `trimmed`."""
        if not slices:
            ones = np.ones((1, len(self._scales), setting.spectrum.lattice.size // 2 + 1), complex)
            return Rows(ones, ones[0])

        def compute() -> Rows:
            beneath = self._up_to(slices[:-1], setting, trimmed)
            rows = self._cross(slices, setting, beneath, is_top=False)
            return rows.trimmed() if trimmed else rows

        return setting.recall((self._part, self._scales, slices), compute)

    def _beneath_top(self, slices: tuple[Slice, ...], setting: Setting) -> Rows:
        """`_up_to`, but on a shorter lattice if a heavy tail above the tower has set the length."""
        spectrum = setting.spectrum
        if setting.is_shared or not (most := _most_beneath(self._part, slices)):
            return self._up_to(slices, setting)
        step = setting.beneath or spectrum.step
        lattice = lattice_for(most / step + BENEATH_ZERO)
        if not setting.beneath and 2 * lattice.size > spectrum.lattice.size:
            return self._up_to(slices, setting)

        def masses_if(sharpened: bool) -> Floats:
            own = Spectrum(lattice, step, sharpened)

            def compute() -> Floats:
                rows, ratio = self._up_to(slices, setting._replace(spectrum=own), trimmed=False)
                return fft.irfft(np.concatenate([rows, ratio[None]]), lattice.size)

            return setting.memory.get((own, self._part, self._scales, slices), compute)

        if not setting.beneath:
            masses = masses_if(spectrum.sharpened)
        # No halving checks a shorter step, so many claims are sharpened, lest their errors add up.
        elif (
            self._part.chance_that_all(0) > SMOOTH
            or (masses := masses_if(True))[0, :, 0].max() > SMOOTH
        ):
            masses = masses_if(False)
        points = np.roll(np.arange(lattice.size, dtype=float) - BENEATH_ZERO, -BENEATH_ZERO)
        amounts = step * (points if spectrum.sharpened else np.maximum(points, 0))
        transforms = masses_transform(spectrum, amounts, masses)
        return Rows(transforms[:-1], transforms[-1])

    def _cross(
        self, slices: tuple[Slice, ...], setting: Setting, beneath: Rows, is_top: bool
    ) -> Rows:
        """One step of the recursion: over the last of these `slices`, from what is `beneath` it."""
        key = slices[-1], is_top, self._part, self._scales, setting.negligible
        claims = setting.memory.get(key, partial(SliceClaims, *key))
        crossing = _Crossing(setting, claims, _too_many(slices[:-1], setting))
        return crossing.over(beneath)


def most_cost(parts: Sequence[Part], slices: Sequence[Slice]) -> float:
    """An amount that the cost of these `slices` of some `parts` passes about once in 1e12 years."""
    claims = CollectiveModel(parts, tolerance=1.0).high
    steepest = max(piece.cost.slopes[-1] for piece in slices)
    return steepest * claims + sum(piece.cost.at(piece.cost.knots[-1]) for piece in slices)


def most_beneath_top(part: Part, slices: Sequence[Slice]) -> float:
    """`most_cost` for all but the top of the slices that count; zero if those are all linear."""
    return _most_beneath(part, _that_count(slices, part.cap, math.inf)[:-1])


@lru_cache(maxsize=64)
def _most_beneath(part: Part, slices: tuple[Slice, ...]) -> float:
    if all(piece.cost.is_linear for piece in slices):
        return 0.0
    return most_cost([part.with_cap(slices[-1].end)], slices)


class _Crossing:
    """The sum over m, for the slice that these `claims` reach. Fewer than `most` reach it."""

    def __init__(self, setting: Setting, claims: SliceClaims, most: int) -> None:
        self._setting, self._spectrum = setting, setting.spectrum
        self._claims, self._most = claims, most
        self._cost, self._width = claims.piece.cost, claims.piece.width

    def over(self, beneath: Rows) -> Rows:
        """The transforms up to the top of the slice, from those up to its bottom."""
        claims, band = self._claims, beneath.ratio.shape[1]
        count = max(len(beneath.rows) - 1, claims.exhausting)
        too_many = min(len(claims.chances_of_passing), self._most) if count else 1
        count = min(count, too_many)
        if count * claims.unit.sum() * self._spectrum.lattice.size > _MAX_WORK:
            raise LatticeTooLargeError
        ends = [min(n + len(claims.weights(n)), self._most) for n in range(count)]
        if self._setting.memory.counts_work:
            self._setting.memory.work += self._work(ends)
        lower = beneath.extended(max([count + 1, *ends]))
        rows = np.zeros((count + 1, *beneath.ratio.shape), dtype=complex)
        for n, end in enumerate(ends):
            terms = self._setting.recall((claims, n, end), partial(self._terms, n, end - n))
            (terms[..., :band] * lower[n:end]).sum(axis=0, out=rows[n])
        if count == too_many:
            # So many never pass, or else take the cost off the lattice.
            return Rows(rows, rows[count])

        linear = self._linear[:, :band] * beneath.ratio + claims.ending * (beneath.ratio - 1)
        all_ending, per_passer = claims.generating(linear, count)
        rows[count] = lower[count] * all_ending
        if claims.is_top:
            return Rows(rows, beneath.ratio)
        rows[count] *= self._point(self._cost.at(count * self._width))[:band]
        ratio = beneath.ratio * per_passer * self._point(self._cost.slopes[-1] * self._width)[:band]
        return Rows(rows, ratio)

    def _work(self, ends: list[int]) -> int:
        """The points in the terms, on the cost's lattice and the layer's own, and in the rest."""
        terms = [end - n for n, end in enumerate(ends)]
        mapped = sum(terms[: self._claims.exhausting])
        own = mapped and mapped * self._excesses[0].size
        points = (sum(terms) + _LINEAR_TERMS) * self._spectrum.lattice.size + own + _CALLS
        return points * self._claims.scales.size

    def _terms(self, n: int, counts: int) -> Complexes:
        """P(m | n) G(n, m) for so many `counts` m, by m, scale and frequency."""
        claims, weights = self._claims, self._claims.weights(n)[:counts]
        if n < claims.exhausting:
            if self._at_once is not None:
                return self._at_once[n, :counts] * weights
            amounts, masses = self._excesses
            costs = self._cost(n * self._width + amounts)
            return masses_transform(self._spectrum, costs, masses[:counts] * weights)
        terms = np.empty((counts, *self._linear.shape), dtype=complex)
        terms[0], one = self._point(self._cost.at(n * self._width)), self._one
        for m in range(1, counts):
            np.multiply(terms[m - 1], one, out=terms[m])
        terms.view(float)[:] *= weights
        return terms

    @cached_property
    def _one(self) -> Complexes:
        return (self._linear + self._claims.ending) * (1 / self._claims.unit)

    @cached_property
    def _at_once(self) -> Complexes | None:
        """G(n, m) for every n that leaves the cost not linear, if they are few and short."""
        claims, (amounts, masses) = self._claims, self._excesses
        passers = min(claims.exhausting, len(claims.chances_of_passing), self._most)
        if passers * masses[..., 0].size * max(self._spectrum.lattice.size, amounts.size) > _FEW:
            return None
        costs = self._cost(self._width * np.arange(passers)[:, None] + amounts)
        return masses_transform(self._spectrum, costs, masses)

    @cached_property
    def _excesses(self) -> tuple[Floats, Floats]:
        claims, counts = self._claims, min(self._claims.counts, self._most)
        own = claims.own_spectrum(self._spectrum, self._setting.resolution, counts)
        compute = partial(claims.excesses, own, counts)
        return self._setting.memory.get((claims, own, counts), compute)

    @cached_property
    def _linear(self) -> Complexes:
        """The expected sum of ``z**cost - 1`` over the claims that end here, at the last slope."""
        tails = partial(self._claims.tails, self._spectrum, self._cost.slopes[-1])
        return self._setting.recall(self._claims, lambda: self._spectrum.claim(tails()))

    def _point(self, amount: float) -> Complexes:
        return self._setting.recall(amount, partial(point_transform, self._spectrum, amount))


def _that_count(slices: Sequence[Slice], cap: float, room: float) -> tuple[Slice, ...]:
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


def _too_many(beneath: tuple[Slice, ...], setting: Setting) -> int:
    """So many claims passing through the slices `beneath` take the cost off a tilted lattice."""
    # A shared slice must serve whatever lies beneath it.
    if setting.is_shared or not setting.spectrum.lattice.tilt:
        return sys.maxsize
    count = bisect.bisect(_costs_of_passing(beneath), _room(setting.spectrum))
    return count if count < _MANY else sys.maxsize


@lru_cache(maxsize=64)
def _costs_of_passing(slices: tuple[Slice, ...]) -> list[float]:
    counts = np.arange(_MANY)
    return sum((piece.cost(counts * piece.width) for piece in slices), 0.0 * counts).tolist()


def _room(spectrum: Spectrum) -> float:
    return (spectrum.lattice.last + 1) * spectrum.step
