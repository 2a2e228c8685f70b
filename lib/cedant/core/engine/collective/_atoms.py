"""The years in which every claim is at its cap or is zero, which a lattice cannot hold.

Each such outcome is an atom. The density jumps there too, since in some years one claim falls
just short of its cap, or one more claim is tiny. Sharing claims between neighbouring points
spreads both over several steps, an error in the first power of the step. How it spreads them is
known, so they are taken off the lattice and put back where they belong.
"""

import math

import numpy as np
from scipy import fft

from cedant.core.checks import Floats
from cedant.core.curve import Curve
from cedant.core.engine.collective.part import count_chances
from cedant.core.engine.collective.quadrature import Grid, Quadrature
from cedant.core.engine.lattice import Complexes, Integers, split

# A limit on time: the likeliest outcomes are kept, and none with more claims in one part.
_MOST = 4096
# Nearer to zero than this many steps the lattice has not been refined, and a jump put back in
# its place would move the mean by about the square of the step.
_REFINED_FROM = 256


class Atoms:
    """The numbers of capped claims in each part, and the chance of each such outcome.

    Parameters
    ----------
    quadrature
        The parts, and the scales over which to average.
    negligible
        Outcomes with a smaller chance are left on the lattice.

    Attributes
    ----------
    is_complete
        False if there were too many outcomes to list.
    """

    def __init__(self, quadrature: Quadrature, negligible: float) -> None:
        self._quadrature, self._grids = quadrature, quadrature.grids
        self._caps = np.array([grid.part.cap for grid in self._grids])
        self._by_scale = [_all_capped(grid, negligible) for grid in self._grids]
        self.is_complete = all(each.shape[1] < _MOST for each in self._by_scale)
        self._counts, by_node = np.zeros((1, 0), dtype=np.int64), quadrature.chances[:, None]
        for grid, by_scale in zip(self._grids, self._by_scale, strict=True):
            own = np.broadcast_to(grid.weights @ by_scale, (len(by_node), by_scale.shape[1]))
            chances = by_node.T @ own
            likely = np.flatnonzero(chances > negligible)
            self.is_complete &= likely.size <= _MOST
            likely = likely[np.argsort(-chances.flat[likely])[:_MOST]]
            before, count = np.unravel_index(likely, chances.shape)
            self._counts = np.column_stack([self._counts[before], count])
            self._masses = chances.flat[likely]
            if grid is not self._grids[-1]:
                by_node = by_node[:, before] * own[:, count]

    def restored(self, cells: Curve, first: int, step: float) -> Curve:
        """`cells`, which surround the multiples of `step` from `first`, with the atoms exact."""
        amounts = self._counts @ self._caps
        # An outcome a little beyond the last cell still spreads into it.
        near = amounts < cells.x[-1] + step * self._counts.sum(axis=1)
        if not near.any():
            return cells
        counts, masses, amounts = self._counts[near], self._masses[near], amounts[near]
        jumps = (masses * (amounts > _REFINED_FROM * step))[:, None] * self._jumps(counts, step)
        shown = _on_lattice(counts, self._caps / step, masses, jumps, first, cells.x.size - 1)
        smooth = cells.upto - np.append(0, np.cumsum(shown))

        amounts = np.maximum(amounts, cells.x[0])
        x = np.sort(np.append(cells.x, amounts[amounts < cells.x[-1]]), kind="stable")
        x = x[np.append(True, x[1:] > x[:-1])]
        where = np.searchsorted(x, amounts)
        atoms = np.bincount(where, masses, x.size + 1)[:-1]
        slopes = np.cumsum(np.bincount(where, jumps.sum(axis=1), x.size + 1)[:-2]) / step
        upto = np.interp(x, cells.x, smooth) + np.cumsum(atoms)
        upto[1:] += np.cumsum(slopes * np.diff(x))
        both = np.maximum.accumulate(np.column_stack([upto - atoms, upto]).ravel())
        both = np.clip(both, 0, 1)
        return Curve(x, both[::2].copy(), both[1::2].copy())

    def _jumps(self, counts: Integers, step: float) -> Floats:
        """The rise in the mass of a step at each outcome, as a share of the outcome's chance.

        There is a column for each part's cap, and a last one for tiny claims. A share is taken
        from its own part alone, which is near enough for a correction of this size.
        """
        jumps = np.zeros((len(counts), len(self._grids) + 1))
        for index, (grid, by_scale) in enumerate(zip(self._grids, self._by_scale, strict=True)):
            part, count = grid.part, counts[:, index]
            weights = self._quadrature.marginal_weights(grid)
            amounts = np.array([[step], [part.cap - step], [part.cap]]) * (1 - 1e-13)
            past_step, near_cap, at_cap = part.survival(amounts / grid.scales)
            # The chance of k capped claims and one more is that of k, times this, times its own.
            variance = part.count_variance
            one_more = part.count * (1 + variance * np.arange(by_scale.shape[1], dtype=float))
            one_more /= 1 + variance * part.count * part.positive_share
            tiny = one_more * (weights * (part.positive_share - past_step) @ by_scale)
            short = one_more * (weights * (near_cap - at_cap) @ by_scale)
            chances = (weights @ by_scale)[count]
            jumps[:, index] = -np.append(0, short)[count] / chances
            jumps[:, -1] += tiny[count] / chances
        return jumps


def _all_capped(grid: Grid, negligible: float) -> Floats:
    """At each scale, the chance of 0, 1, 2... capped claims and no other above zero."""
    part = grid.part
    capped = part.survival(part.cap / grid.scales * (1 - 1e-13)) / part.positive_share
    counts = np.arange(min(part.most_claims, _MOST))
    chances = count_chances(part.count * part.positive_share, part.count_variance, counts.size)
    likely = chances * min(capped.max(), 1) ** counts > negligible
    counts = counts[: np.flatnonzero(likely).max(initial=0) + 1]
    return chances[: counts.size] * capped[:, None] ** counts


def _on_lattice(
    counts: Integers, caps: Floats, masses: Floats, jumps: Floats, first: int, size: int
) -> Floats:
    """The masses that the atoms and jumps leave on `size` points, with `caps` given in steps."""
    beneath, up = split(np.append(np.minimum(caps, 2.0**40), 0))
    counts = np.column_stack([counts, np.ones(len(counts), dtype=np.int64)])
    # The shares of k claims stay within seven standard deviations, 3.5 root k, of their mean.
    points = fft.next_fast_len(8 + math.ceil(7 * math.sqrt((counts @ (up > 0)).max())), real=True)
    z = np.exp(-2j * np.pi / points * np.arange(points // 2 + 1))
    offsets = np.rint(counts @ up).astype(np.int64) - points // 2
    up = up[:, None]
    # An atom is shared between two points, and a jump in the density among three.
    atom = 1 - up + up * z + 1e-20
    jump = (1 - up) ** 2 / 2 + (0.5 + up - up**2) * z + up**2 / 2 * z**2
    atoms = np.exp(counts @ np.log(atom) - np.outer(offsets, np.log(z)))
    where = (counts @ beneath + offsets - first)[:, None] + np.arange(points)
    where = np.clip(where, 0, size).ravel()

    def gathered(transforms: Complexes) -> Floats:
        totals = np.bincount(where, fft.irfft(transforms, points).ravel(), size + 1)
        return totals[:size].astype(float, copy=False)

    return gathered(masses[:, None] * atoms) + np.cumsum(gathered(jumps @ (jump / atom) * atoms))
