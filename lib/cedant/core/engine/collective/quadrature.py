"""Average a transform over the lognormal factors that scale the claims.

Given the shared factors the parts are independent, so their transforms multiply. Each part's is
computed once on a grid of its scales, and each value of the shared factors reweights that grid.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from scipy import special

from cedant.core.checks import Floats
from cedant.core.engine.collective._smoothing import KERNEL_REACH, damping
from cedant.core.engine.collective.grids import (
    MAX_NODES,
    SPACING,
    Grid,
    Settings,
    axis,
    grids_for,
    sharpest_detail,
)
from cedant.core.engine.collective.part import Part
from cedant.core.engine.collective.transform import Spectrum
from cedant.core.engine.lattice import Complexes, LatticeTooLargeError

# A grid's nodes multiply with each shared factor, so more factors than this are sampled instead.
_GRID_DIMENSIONS = 3
# Limits that keep one transform to a few seconds and a few hundred megabytes.
_MAX_WORK, _MAX_STORED, _MAX_PRODUCTS = 2**27, 2**24, 2**35
# Arrays of this many numbers stay in the processor's cache.
_BATCH, _ROWS = 2**15, 2**7

Conditional = Callable[[Part, Floats], Complexes]
"""A part's transform, with a row for each of some scales, cut short where it has died away."""


class Quadrature:
    """The nodes and weights for some `parts`, as `on_fewest_factors` returns them."""

    def __init__(self, parts: Sequence[Part], settings: Settings) -> None:
        nodes, self.chances = np.zeros((1, 0)), np.ones(1)
        dimensions = parts[0].shared.size
        # The growth in the number of nodes is shared out among the axes.
        axes = dimensions if 0 < dimensions <= _GRID_DIMENSIONS else 1
        per_axis = settings.fineness ** (1 / axes)
        if dimensions:
            spacings = _shared_spacings(parts, per_axis, settings.has_few_claims)
            nodes, self.chances = _shared_nodes(spacings, settings.reach, settings.seed)
        self.grids = grids_for(parts, nodes, per_axis, settings)

    def total(self, spectrum: Spectrum) -> Complexes:
        """The transform of all the parts' claims, averaged over the scales."""
        conditionals = [_all_claims(grid, spectrum) for grid in self.grids]
        return self.average(conditionals, spectrum.frequencies)

    def average(self, conditionals: Sequence[Conditional], frequencies: Floats) -> Complexes:
        """The total's transform at these angular `frequencies`, as far as it stays alive."""
        band = frequencies.size
        if len(self.grids) == 1 and not self.grids[0].part.sigma:
            return conditionals[0](self.grids[0].part, self.grids[0].scales)[0]
        if 2 * band * max(grid.scales.size for grid in self.grids) > _MAX_WORK:
            raise LatticeTooLargeError
        factors = []
        for grid, conditional in zip(self.grids, conditionals, strict=True):
            factors.append(_factor(grid, conditional, frequencies, band))
            band = factors[-1][1].shape[1]
        return _average_product(factors, self.chances, band)


def on_fewest_factors(parts: Sequence[Part]) -> list[Part]:
    """The same model on the fewest shared factors, with the first moving the total most."""
    if not parts[0].shared.size:
        return list(parts)
    shared = np.array([part.shared for part in parts])
    alone = np.count_nonzero(shared, axis=0) <= 1
    own = np.hypot([part.own for part in parts], np.linalg.norm(shared[:, alone], axis=1))
    shared = shared[:, ~alone]
    if shared.size:
        sigmas = np.linalg.norm(shared, axis=1)
        axes, sizes, _ = np.linalg.svd(shared / np.where(sigmas, sigmas, 1)[:, None], False)
        # The least eigenvalue of the correlations is a share of each variance that is not shared.
        linked = np.count_nonzero(sigmas)
        least = sizes[linked - 1] if sizes.size >= linked else 0.0
        own = np.hypot(own, least * sigmas)
        sizes = np.sqrt(np.maximum(sizes**2 - least**2, 0))
        shared = (sigmas[:, None] * axes * sizes)[:, sizes > 1e-7]
        gradient = np.array([part.usual_total for part in parts]) @ shared
        shared = shared @ np.linalg.qr(gradient[:, None], mode="complete")[0]
    return [
        part.with_factors(float(sigma), row)
        for part, sigma, row in zip(parts, own, shared, strict=True)
    ]


def is_sampled(parts: Sequence[Part]) -> bool:
    """Whether the shared factors are too many for a grid."""
    return parts[0].shared.size > _GRID_DIMENSIONS


def _shared_spacings(parts: Sequence[Part], fineness: float, has_few_claims: bool) -> Floats:
    """A spacing for each shared factor, from how many of its own widths the total can move."""
    shared, own = np.array([part.shared for part in parts]), np.array([part.own for part in parts])
    smoothed = np.array([sharpest_detail(part) for part in parts])
    sharpest = np.abs(shared) / np.maximum(np.hypot(own, smoothed), 1e-300)[:, None]
    if has_few_claims:
        # Lumps in several parts add their sharpness in full. Corners are softened in a sum.
        lumpy = np.array([part.survival.largest_atom > 0 for part in parts])
        rates = np.hypot(sharpest[lumpy].sum(axis=0), np.linalg.norm(sharpest[~lumpy], axis=0))
        # Only a small part of the law is that sharp. By trial, 0.6 seldom needs refining.
        rates *= 0.6
    else:
        # The parts' shares of the total are tried four standard deviations along each axis.
        moves = 4 * np.vstack([shared.T, -shared.T])
        means = [part.usual_total for part in parts] * np.exp([*moves, *(moves - 3 * own)])
        widths = np.hypot([part.usual_spread for part in parts], own)
        rates = np.abs(means @ shared) / np.linalg.norm(means * widths, axis=1, keepdims=True)
        rates = np.minimum(rates.max(axis=0), sharpest.sum(axis=0))
    return SPACING / np.hypot(1, rates) / fineness


def _shared_nodes(spacings: Floats, reach: float, seed: int) -> tuple[Floats, Floats]:
    """Values of the shared factors, a row each, and their weights."""
    sampled = spacings.size > _GRID_DIMENSIONS
    nodes = np.zeros((1, 0))
    for spacing in spacings[: 1 if sampled else None]:
        nodes = _pairs(nodes, axis(spacing, reach)[:, None])
        nodes = nodes[np.linalg.norm(nodes, axis=1) <= reach + spacing / 2]
    weights = np.exp(-(nodes**2).sum(axis=1) / 2)
    if sampled:
        sample = _normal_sample(spacings.size - 1, seed)
        nodes, weights = _pairs(nodes, sample), np.repeat(weights, len(sample))
    return nodes, weights / weights.sum()


def _pairs(nodes: Floats, others: Floats) -> Floats:
    if len(nodes) * len(others) > MAX_NODES:
        raise LatticeTooLargeError
    return np.hstack([np.repeat(nodes, len(others), axis=0), np.tile(others, (len(nodes), 1))])


@lru_cache(maxsize=8)
def _normal_sample(dimensions: int, seed: int) -> Floats:
    """Scrambled Sobol points, mirrored and whitened so that three moments are exact."""
    from scipy.stats import qmc

    doublings = max(5, math.ceil(math.log2(2 * dimensions)))
    points = special.ndtri(qmc.Sobol(dimensions, seed=seed).random_base2(doublings) + 2.0**-31)
    left, _, right = np.linalg.svd(points, full_matrices=False)
    points = left @ right * math.sqrt(len(points))
    return np.vstack([points, -points])


def _all_claims(grid: Grid, spectrum: Spectrum) -> Conditional:
    if not grid.stretches:
        return spectrum.total
    band = spectrum.frequencies.size
    if band * grid.stretches.nodes > _MAX_WORK or band * grid.scales.size > _MAX_STORED:
        raise LatticeTooLargeError
    total = grid.stretches.total(spectrum)
    return lambda _, scales: total[grid.scales.searchsorted(scales)]


def _factor(
    grid: Grid, conditional: Conditional, frequencies: Floats, band: int
) -> tuple[Floats | None, Complexes]:
    """A part's transforms at up to `band` frequencies, and any weights still to be applied."""
    # The weights are applied at once if that leaves fewer rows. Many rows must be far fewer, since
    # `_average_product` can skip the scales that a block of nodes does not use.
    at_once = len(grid.weights) <= min(grid.scales.size, max(_ROWS, grid.scales.size // 2))
    stored = len(grid.weights) if at_once else grid.scales.size
    if stored * band > _MAX_STORED:
        raise LatticeTooLargeError
    transforms, alive = np.zeros((stored, band), dtype=complex), 1
    rows = max(_BATCH // frequencies.size, len(grid.weights) // 4 * at_once, 1)
    # Batches that nest from step to step let a conditional reuse its work.
    rows = 1 << (rows.bit_length() - 1)
    for first in range(0, grid.scales.size, rows):
        some = slice(first, first + rows)
        batch = np.ascontiguousarray(conditional(grid.part, grid.scales[some]))[:, :band]
        if grid.rate:
            rates = grid.rate * grid.scales[some]
            kept = frequencies[: batch.shape[1]]
            kept = kept[rates[0] * kept < KERNEL_REACH]
            batch = batch[:, : kept.size] * damping(np.outer(rates, kept))
        alive = max(alive, batch.shape[1])
        if at_once:
            transforms[:, : batch.shape[1]] += _weighted(grid.weights[:, some], batch)
        else:
            transforms[some, : batch.shape[1]] = batch
    return None if at_once else grid.weights, transforms[:, :alive]


def _average_product(
    factors: Sequence[tuple[Floats | None, Complexes]], chances: Floats, band: int
) -> Complexes:
    if band * sum(weights.size for weights, _ in factors if weights is not None) > _MAX_PRODUCTS:
        raise LatticeTooLargeError
    total, columns = np.zeros(band, dtype=complex), max(_BATCH // min(chances.size, _ROWS), 1)
    for first in range(0, chances.size, _ROWS):
        nodes = slice(first, first + _ROWS)
        blocks: list[tuple[Floats | None, Complexes]] = []
        for weights, transforms in factors:
            if weights is None:
                blocks.append((None, transforms[nodes] if len(transforms) > 1 else transforms))
            else:
                # Neighbouring nodes give weight to only a stretch of the grid.
                used = np.flatnonzero(chances[nodes] @ np.abs(weights[nodes]) > 1e-14)
                scales = slice(used.min(initial=len(transforms)), used.max(initial=0) + 1)
                blocks.append((weights[nodes, scales], transforms[scales]))
        for start in range(0, band, columns):
            some = slice(start, min(start + columns, band))
            product = np.ones((chances[nodes].size, some.stop - start), dtype=complex)
            for weights, rows in blocks:
                product *= rows[:, some] if weights is None else _weighted(weights, rows[:, some])
            total[some] += _weighted(chances[nodes], product)
    return total


def _weighted(weights: Floats, transforms: Complexes) -> Complexes:
    """``weights @ transforms``, in half the work of a complex product."""
    return (weights @ transforms.view(float)).view(complex)
