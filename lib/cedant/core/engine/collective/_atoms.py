"""List the atoms of a total and the jumps in its density, which a lattice cannot hold.

A year in which every claim is at its cap or is zero is an atom. The density jumps there too, since
in some years one claim falls just short of its cap, or one more claim is tiny. It also jumps at
each of `_jumps`, in the years when the other parts are at such an atom.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cedant.core.checks import Floats
from cedant.core.engine.collective._jumps import distinct, jumps, likeliest
from cedant.core.engine.collective._restore import Restored, shown_atoms, shown_jumps
from cedant.core.engine.collective._smoothing import FILTER_REACH
from cedant.core.engine.collective.grids import Grid
from cedant.core.engine.collective.part import Part, count_chances
from cedant.core.engine.collective.quadrature import Quadrature
from cedant.core.engine.lattice import Integers

# A limit on time: the likeliest outcomes are kept, and none with more claims in one part.
_MOST = 4096
# Nearer to zero than this many steps the lattice has not been refined, and a jump put back in
# its place would move the mean by about the square of the step.
_REFINED_FROM = 256
# The jumps at a crossing are repeated beside so many of the other parts' likeliest outcomes.
_MOST_BESIDE = 64
# The filter is about this many steps wide.
_LEAST_SPREAD = 3


class _Density(NamedTuple):
    """The `rest` of a `part`'s claims, which are not listed, and the part's `column` of counts.

    At each of its `scales`, `chances` are those of 0, 1, 2... capped claims and no other. The
    `weights` of the scales have a row for each outcome.
    """

    column: int
    part: Part
    rest: Part
    scales: Floats
    weights: Floats
    chances: Floats


class _Crossings(NamedTuple):
    """The totals at which crossings make the density jump, and the outcomes that add up to that.

    Attributes
    ----------
    counts, beyond
        For each total, the other parts' capped claims, and the amount beyond them.
    place, sizes, spreads
        For each outcome: which total it jumps at, by how much, and its standard deviation.
    """

    counts: Integers
    beyond: Floats
    place: Integers
    sizes: Floats
    spreads: Floats


class Atoms:
    """The numbers of capped claims in each part, and the chance of each such outcome.

    Parameters
    ----------
    quadrature
        The parts, and the scales over which to average.
    negligible
        Outcomes with a smaller chance are left on the lattice.
    tolerance
        So are jumps that move no quantile by much of this.

    Attributes
    ----------
    is_complete
        False if there were too many outcomes to list.
    """

    def __init__(self, quadrature: Quadrature, negligible: float, tolerance: float) -> None:
        self._quadrature, self._grids = quadrature, quadrature.grids
        self._negligible, self._tolerance = negligible, tolerance
        self._caps = np.array([part.cap for grid in self._grids for part in grid.parts])
        self._own = [_all_capped(grid, negligible) for grid in self._grids]
        pairs = zip(self._grids, self._own, strict=True)
        self._by_node = [grid.weights @ chances for grid, (_, chances) in pairs]
        self._picks, self._masses, self.is_complete = self._outcomes(quadrature.chances, _MOST)
        self._counts = self._counted(self._picks)
        self.is_complete &= all(len(counts) < _MOST for counts, _ in self._own)

    def restored(self, edges: Floats, upto: Floats, first: int, step: float) -> Restored:
        """The curve through `upto` at the `edges` of cells from `first`, with its atoms exact."""
        caps, cells = self._caps / step, range(first, first + edges.size - 1)
        amounts = self._counts @ self._caps
        # An outcome a little beyond the last cell still spreads into it.
        near = np.flatnonzero(amounts < edges[-1] + step * self._counts.sum(axis=1))
        counts, masses, amounts = self._counts[near], self._masses[near], amounts[near]
        rises = (masses * (amounts > _REFINED_FROM * step))[:, None] * self._rises(near, step)
        shown, slopes = shown_atoms(counts, caps, masses, rises, cells), rises.sum(axis=1) / step

        counts, beyond, sizes = self._worth_restoring(edges, upto, step)
        if sizes.size:
            shown += shown_jumps(counts, caps, beyond / step, sizes * step, cells)
            amounts = np.append(amounts, counts @ self._caps + beyond)
            masses, slopes = np.append(masses, 0 * sizes), np.append(slopes, sizes)
        return Restored.of(edges, upto, shown, amounts, masses, slopes)

    def _outcomes(
        self, chances: Floats, most: int, without: Grid | None = None
    ) -> tuple[Integers, Floats, bool]:
        """The `most` likely outcomes and their chances, and whether any others are negligible.

        An outcome picks one of each grid's own. The shared factors have these `chances`. One grid
        may be left out, and then picks -1.
        """
        picks, by_node = np.zeros((1, 0), dtype=np.int64), chances[:, None]
        masses, is_complete = by_node.sum(axis=0), True
        for grid, own in zip(self._grids, self._by_node, strict=True):
            own = np.ones((1, 1)) if grid is without else own
            own = np.broadcast_to(own, (len(by_node), own.shape[1]))
            before, pick, masses = likeliest(by_node.T @ own, self._negligible, most)
            picks = np.column_stack([picks[before], pick - (grid is without)])
            is_complete &= masses.size < most
            if grid is not self._grids[-1]:
                by_node = by_node[:, before] * own[:, pick]
        return picks, masses, is_complete

    def _counted(self, picks: Integers) -> Integers:
        """The number of capped claims in each part, for these outcomes."""
        pairs = zip(self._own, picks.T, strict=True)
        # A pick of -1 takes the row of zeros.
        return np.hstack([np.pad(counts, ((0, 1), (0, 0)))[pick] for (counts, _), pick in pairs])

    @cached_property
    def _crossings(self) -> _Crossings:
        counts, found = [self._counts[:0]], [np.zeros((3, 0))]
        for grid in self._grids:
            if not (stretches := grid.stretches):
                continue
            for log, (amounts, sizes, speeds) in jumps(stretches, self._negligible):
                chances = self._quadrature.chances * (grid.weights @ stretches.density(log))
                picks, masses, _ = self._outcomes(chances, _MOST_BESIDE, grid)
                weights = np.outer(masses, np.abs(sizes) * amounts)
                other, own, _ = likeliest(weights, self._negligible, _MOST)
                spreads = speeds[own] * grid.part.sigma
                counts.append(self._counted(picks[other]))
                found.append(np.array([amounts[own], masses[other] * sizes[own], spreads]))
        capped, (beyond, sizes, spreads) = np.concatenate(counts), np.hstack(found)
        # Many coincide: every crossing has a jump at each multiple of the cap.
        first, place = distinct(np.column_stack([capped, beyond]))
        return _Crossings(capped[first], beyond[first], place, sizes, spreads)

    def _worth_restoring(
        self, edges: Floats, upto: Floats, step: float
    ) -> tuple[Integers, Floats, Floats]:
        """The `counts`, `beyond` and size of each jump that bears on this lattice's quantiles."""
        counts, beyond, place, sizes, spreads = self._crossings
        # An outcome narrower than the filter shows as a spike, and no jump can be told apart in it.
        sizes = np.bincount(place, sizes * (spreads > _LEAST_SPREAD * step), beyond.size).astype(
            float
        )
        amounts = counts @ self._caps + beyond
        # The mass of a step is read on both sides, clear of any atom at the jump itself.
        beside = np.interp(amounts + step * np.array([[-9], [-8], [8], [9]]), edges, upto)
        mass = np.minimum(beside[1] - beside[0], beside[3] - beside[2])
        # A jump moves a quantile by about a quarter of a step, times its share of the density.
        # Several may coincide, so as a margin those that move it by a tenth of the tolerance count.
        kept = np.abs(sizes) * step**2 / 4 > self._tolerance / 10 * amounts * mass
        kept &= amounts > _REFINED_FROM * step
        kept &= amounts < edges[-1] + step * (FILTER_REACH + counts.sum(axis=1))
        return counts[kept], beyond[kept], sizes[kept]

    def _rises(self, outcomes: Integers, step: float) -> Floats:
        """The rise in the mass of a step at some `outcomes`, as a share of the outcome's chance.

        There is a column for each part's cap, and a last one for tiny claims.
        """
        rises = np.zeros((outcomes.size, self._caps.size + 1))
        for column, part, rest, scales, weights, chances in self._densities:
            amounts = np.array([[step], [part.cap - step], [part.cap]]) * (1 - 1e-13)
            past_step, near_cap, at_cap = rest.survival(amounts / scales)
            count, variance = self._counts[outcomes, column], part.count_variance
            same, fewer = (weights[outcomes] * chances[:, k].T for k in (count, count - 1))
            # The chance of k capped claims and one more is that of k, times this, times its own.
            rate = part.count / (1 + variance * part.count * part.positive_share) / same.sum(axis=1)
            short = rate * (1 + variance * (count - 1)) * (fewer @ (near_cap - at_cap))
            rises[:, column] = -short * (count > 0)
            rises[:, -1] += (
                rate * (1 + variance * count) * (same @ (rest.positive_share - past_step))
            )
        return rises

    @cached_property
    def _densities(self) -> list[_Density]:
        found, column = [], 0
        for index, (grid, (counts, chances)) in enumerate(zip(self._grids, self._own, strict=True)):
            if not (exact := grid.stretches):
                weights = self._weights(index)
                found.append(_Density(column, grid.part, grid.part, grid.scales, weights, chances))
            elif any(exact.rests):
                weights = self._weights(index)
                # The other parts that move with this one are ignored, in so small a correction.
                for own, (part, scales) in enumerate(zip(exact.parts, exact.scales, strict=True)):
                    if rest := exact.rests[own]:
                        by_count = chances @ np.eye(counts.max(initial=0) + 1)[counts[:, own]]
                        found.append(_Density(column + own, part, rest, scales, weights, by_count))
            column += len(grid.parts)
        return found

    def _weights(self, index: int) -> Floats:
        """The weight of one grid's scales, with a row for what the others do in each outcome."""
        weights = self._grids[index].weights
        if len(weights) == 1:
            return np.broadcast_to(weights, (len(self._picks), weights.size))
        others = self._picks * (np.arange(len(self._grids)) != index)
        others, row = np.unique(others, axis=0, return_inverse=True)
        by_node = np.tile(self._quadrature.chances[:, None], len(others))
        for other, own in enumerate(self._by_node):
            by_node *= 1 if other == index else own[:, others[:, other]]
        return (by_node.T @ weights)[row.ravel()]


def _all_capped(grid: Grid, negligible: float) -> tuple[Integers, Floats]:
    """The numbers of capped claims in a grid's parts, and their chance alone at each scale."""
    if not (stretches := grid.stretches):
        shares = grid.part.survival(grid.part.cap / grid.scales * (1 - 1e-13))
        chances = _only_capped(grid.part, shares, negligible)
        return np.arange(chances.shape[1])[:, None], chances
    counts, chances = np.zeros((1, 0), dtype=np.int64), np.ones((stretches.nodes, 1), dtype=complex)
    for index, part in enumerate(stretches.parts):
        own = _only_capped(part, stretches.capped_shares(index), negligible)
        most = np.outer(np.abs(chances).max(axis=0), np.abs(own).max(axis=0))
        before, count, _ = likeliest(most, negligible, _MOST)
        counts, chances = (
            np.column_stack([counts[before], count]),
            chances[:, before] * own[:, count],
        )
    return counts, stretches.average(chances)


def _only_capped(part: Part, shares: NDArray[Any], negligible: float) -> NDArray[Any]:
    """The chance of 0, 1, 2... capped claims and no other above zero, if `shares` are capped."""
    capped, counts = shares / part.positive_share, np.arange(min(part.most_claims, _MOST))
    chances = count_chances(part.count * part.positive_share, part.count_variance, counts.size)
    likely = chances * min(np.abs(capped).max(), 1) ** counts > negligible
    counts = counts[: np.flatnonzero(likely).max(initial=0) + 1]
    return chances[: counts.size] * capped[:, None] ** counts
