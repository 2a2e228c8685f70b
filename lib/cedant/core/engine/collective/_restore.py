"""Take atoms and jumps in the density off a lattice, and put them back where they belong.

A lattice spreads each of them over several steps, an error in the first power of the step. How it
spreads them is known: a capped claim is shared between two points, and the rest of a total from
`Stretches` passes through `cell_filter`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from cedant.core.checks import Floats
from cedant.core.curve import ROUNDING, Curve
from cedant.core.engine.collective._smoothing import FILTER_REACH, cell_filter
from cedant.core.engine.lattice import Complexes, Integers, split

# The filter's ripples are no longer than this many steps.
_RIPPLE_STEPS = 8
# By trial against exact sums, it moves a quantile by at most three steps beside a corner. Between
# two spikes it may move one right across the gap, unless that is wider than their ripples.
_STEPS_AT_CORNER, _STEPS_AT_SPIKE = 3, 2 * (FILTER_REACH + _RIPPLE_STEPS)
# An error of this share of the tail above it is taken to come from a spike.
_SPIKE = 1e-3
# About the square root of the longest lattice.
_BLOCK = 1024


@dataclass(frozen=True, eq=False)
class Restored(Curve):
    """A curve with exact atoms and jumps. The `rest` of it is known only at a lattice's `edges`."""

    edges: Floats = field(default_factory=lambda: np.zeros(0))
    rest: Floats = field(default_factory=lambda: np.zeros(0))

    @classmethod
    def of(
        cls,
        edges: Floats,
        upto: Floats,
        shown: Floats,
        amounts: Floats,
        masses: Floats,
        jumps: Floats,
    ) -> Self:
        """The curve through `upto`, with atoms and jumps in place of the masses `shown` for them.

        They lie at these `amounts`, and are of these `masses` and these `jumps` in the density.
        """
        rest = upto - np.append(0, _long_sums(shown))
        amounts = np.maximum(amounts, edges[0])
        x = np.sort(np.append(edges, amounts[amounts < edges[-1]]), kind="stable")
        x = x[np.append(True, x[1:] > x[:-1])]
        where = np.searchsorted(x, amounts)
        atoms = np.bincount(where, masses, x.size + 1)[:-1]
        slopes = np.cumsum(np.bincount(where, jumps, x.size + 1)[:-2])
        upto = np.interp(x, edges, rest) + np.cumsum(atoms)
        upto[1:] += _long_sums(slopes * np.diff(x))
        both = np.column_stack([upto - atoms, upto]).ravel()
        both = _without_dips(x.repeat(2), both, _RIPPLE_STEPS * (edges[-1] - edges[-2]))
        return cls(x, both[::2].copy(), both[1::2].copy(), edges, rest)

    def error_at(self, amounts: Floats, levels: Floats, step: float) -> Floats:
        """How far what is left on the lattice may have moved the `amounts` at these `levels`."""
        errors = self._level_errors(amounts)
        moves = np.maximum(self.ppf(levels + errors) - amounts, amounts - self.ppf(levels - errors))
        return np.minimum(moves, _most_steps(errors, levels) * step)

    def error_up_to(self, amounts: Floats, step: float, negligible: float, share: float) -> Floats:
        """The most by which it may have moved a quantile between each amount and the last.

        An error in a level is ignored if `negligible`, or under this `share` of the tail above it.
        """
        errors, widths = self._level_errors(self.x[1:]), np.diff(self.x)
        moves = errors * widths / np.maximum(self.below[1:] - self.upto[:-1], 1e-30)
        # An atom of `negligible` mass is not listed, and shows as up to seven times that.
        moves *= errors > np.maximum(7 * negligible, share * (1 - self.below[1:]))
        moves = np.minimum(moves, _most_steps(errors, self.below[1:]) * step)
        # Two jumps that differ only by rounding leave a sliver between them.
        moves *= widths > step / 100
        ends = np.minimum(self.x.searchsorted(amounts), moves.size)
        return np.maximum.reduceat(np.append(moves, 0), np.append(max(ends[0] - 1, 0), ends))[:-1]

    def _level_errors(self, amounts: Floats) -> Floats:
        """How far the probability may be out at these `amounts`.

        A straight line between edges strays by an eighth of the second difference. The filter errs
        by up to three times the third difference, at a corner, a jump or a spike of the density.
        """
        second, third = (np.abs(np.diff(self.rest, order)) for order in (2, 3))
        nearby = sliding_window_view(np.pad(third, (3, 4)), 5).max(axis=1)
        return np.interp(amounts, self.edges, np.pad(second, 1) / 8 + 3 * nearby)


def shown_atoms(
    counts: Integers, caps: Floats, masses: Floats, jumps: Floats, cells: range
) -> Floats:
    """The masses that atoms and the jumps at them leave in the `cells`, with amounts in steps.

    Each atom is some `counts` of the `caps`. Its `jumps` have a column for a claim just short of
    each cap, and a last one for a tiny claim.
    """
    caps, counts = np.append(caps, 0), np.column_stack([counts, np.ones(len(counts), np.int64)])
    exponents, atoms, gathered = _short_transforms(counts, caps, 0, 4, cells)
    z, up = np.exp(-exponents), split(np.minimum(caps, 2.0**40))[1][:, None]
    # An atom is shared between two points, and a jump in the density among three.
    atom = 1 - up + up * z + 1e-20
    jump = (1 - up) ** 2 / 2 + (0.5 + up - up**2) * z + up**2 / 2 * z**2
    return gathered(masses[:, None] * atoms) + np.cumsum(gathered(jumps @ (jump / atom) * atoms))


def shown_jumps(
    counts: Integers, caps: Floats, beyond: Floats, jumps: Floats, cells: range
) -> Floats:
    """The same for filtered `jumps`, which lie `beyond` some `counts` of the `caps`."""
    whole, part = np.divmod(beyond + 0.5, 1)
    shifts = whole.astype(np.int64)
    exponents, atoms, gathered = _short_transforms(counts, caps, shifts, FILTER_REACH + 2, cells)
    # The rise from one cell's mass to the next is the jump spread over one more step.
    rise = cell_filter(exponents) * np.sinc(exponents.imag / math.tau)
    return np.cumsum(gathered(jumps[:, None] * np.exp(-np.outer(part, exponents)) * rise * atoms))


def _short_transforms(
    counts: Integers, caps: Floats, shifts: Integers | int, room: int, cells: range
) -> tuple[Complexes, Complexes, Callable[[Complexes], Floats]]:
    """Each outcome in a short transform of its own, with `room` steps to spare on either side.

    This gives i times its frequencies, the outcomes' transforms there, and the function
    that adds up any such transforms in the `cells`, each moved by its `shifts`.
    """
    beneath, up = split(np.minimum(caps, 2.0**40))
    # The shares of k claims stay within seven standard deviations, 3.5 root k, of their mean.
    reach = room + math.ceil(3.5 * math.sqrt((counts @ (up > 0)).max(initial=0)))
    half = fft.next_fast_len(reach, real=True)
    exponents = np.linspace(0, np.pi * 1j, half + 1, dtype=complex)
    offsets = np.rint(counts @ up).astype(np.int64) - half
    shared = 1 - up[:, None] + up[:, None] * np.exp(-exponents) + 1e-20
    where = (counts @ beneath + shifts + offsets - cells.start)[:, None] + np.arange(2 * half)
    where = np.clip(where, 0, len(cells)).ravel()

    def gathered(transforms: Complexes) -> Floats:
        totals = np.bincount(where, fft.irfft(transforms, 2 * half).ravel(), len(cells) + 1)
        return totals[:-1].astype(float, copy=False)

    return exponents, np.exp(counts @ np.log(shared) + np.outer(offsets, exponents)), gathered


def _most_steps(errors: Floats, levels: Floats) -> Floats:
    return np.where(errors > _SPIKE * (1 - levels), _STEPS_AT_SPIKE, _STEPS_AT_CORNER)


def _without_dips(x: Floats, levels: Floats, length: float) -> Floats:
    """The `levels` at `x`, made never to fall. Those within `length` of a dip are not trusted."""
    if (dips := x[1:][levels[1:] < levels[:-1] - ROUNDING]).size:
        # The filter ripples beside a spike. Were the ripples not held between the trusted levels
        # on either side, one would move a whole gap in the law, and alike at every step.
        starts, ends = (
            np.bincount(x.searchsorted(dips + by), None, x.size + 1) for by in (-length, length)
        )
        is_trusted = (starts - ends).cumsum()[:-1] == 0
        floor = np.maximum.accumulate(np.where(is_trusted, levels, 0))
        ceiling = np.minimum.accumulate(np.where(is_trusted, levels, 1)[::-1])[::-1]
        levels = np.where(is_trusted, levels, np.minimum(np.maximum(levels, floor), ceiling))
    # What is left is filled in from each end, lest an overshoot in the middle swallow a tail.
    lower, upper = np.maximum.accumulate(levels), np.minimum.accumulate(levels[::-1])[::-1]
    return np.clip(np.where(upper > 0.5, upper, np.minimum(lower, 0.5)), 0, 1)


def _long_sums(terms: Floats) -> Floats:
    """`np.cumsum` by blocks, since a million like terms would all be rounded the same way."""
    sums = np.pad(terms, (0, -terms.size % _BLOCK)).reshape(-1, _BLOCK).cumsum(axis=1)
    sums[1:] += sums[:-1, -1:].cumsum(axis=0)
    return sums.ravel()[: terms.size]
