"""Quadrature over the lognormal factors that scale the claims.

With many claims the law at one scale is narrow, so the nodes are set by the ratio of that
spread to the factor's. On a normal density the trapezoid rule then converges faster than any
power of the spacing.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.polynomial import hermite_e
from scipy import special

from cedant.core.checks import Floats
from cedant.core.engine.collective.part import REACH, Part, part_of
from cedant.core.engine.lattice import LatticeTooLargeError

if TYPE_CHECKING:
    from scipy import sparse

# Nodes this many standard deviations apart miss a normal integral by about 2e-6.
_SPACING = 1.2
_GRID_DIMENSIONS = 3
_MAX_NODES = 2**17
# On a longer grid, skipping a row's zeros is quicker than a dense product.
_DENSE_GRID = 256
_STENCIL = np.arange(-3, 5)
_LAGRANGE = np.linalg.inv(np.vander(_STENCIL))
_GAUSS_HERMITE = hermite_e.hermegauss(5)

Weights: TypeAlias = "Floats | sparse.csr_array"
"""The weight of each scale on a grid, with a row for each value of the shared factors."""


def aligned(parts: Sequence[Part]) -> list[Part]:
    """The same model on the fewest shared factors, with the first moving the total most."""
    if not parts[0].shared.size:
        return list(parts)
    shared = np.array([part.shared for part in parts])
    alone = np.count_nonzero(shared, axis=0) <= 1
    own = np.hypot([part.own for part in parts], np.linalg.norm(shared[:, alone], axis=1))
    shared = shared[:, ~alone]
    if shared.size:
        left, sizes, _ = np.linalg.svd(shared, full_matrices=False)
        shared = (left * sizes)[:, sizes > 1e-9 * sizes[0]]
        gradient = np.array([part.body[0] for part in parts]) @ shared
        shared = shared @ np.linalg.qr(gradient[:, None], mode="complete")[0]
    return [
        part_of(
            part.count,
            part.count_variance,
            part.survival,
            part.cap,
            float(spread),
            *(row * part.shared.any()),
        )
        for part, spread, row in zip(parts, own, shared, strict=True)
    ]


def is_sampled(parts: Sequence[Part]) -> bool:
    """Whether the shared factors are too many for a grid."""
    return parts[0].shared.size > _GRID_DIMENSIONS


def shock_spacings(parts: Sequence[Part], spreads: Floats, is_sparse: bool) -> Floats:
    """A spacing for each shared factor, from how many of its own widths the total can move.

    `spreads` are the widths, in the log of its scale, of the features of each part's law.
    """
    shared, own = np.array([part.shared for part in parts]), np.array([part.own for part in parts])
    moves = 4 * np.vstack([shared.T, -shared.T])
    means = np.array([part.body[0] for part in parts]) * np.exp([*moves, *(moves - 3 * own)])
    widths = np.hypot(spreads, own)
    total = np.abs(means @ shared) / np.linalg.norm(means * widths, axis=1, keepdims=True)
    # Where every line has few claims, any one of them may be all there is in a year.
    alone = np.abs(shared) / widths[:, None] * is_sparse
    return _SPACING / np.hypot(1, np.vstack([total, alone]).max(axis=0))


def shock_nodes(
    parts: Sequence[Part], spacings: Floats, shift: float, seed: int
) -> tuple[Floats, Floats]:
    """Values of the shared factors, a row each, and their weights."""
    dimensions = parts[0].shared.size
    nodes, weights = np.zeros((1, 0)), np.ones(1)
    for spacing in spacings[: 1 if is_sampled(parts) else dimensions]:
        axis = _axis(spacing, REACH, shift)
        nodes, weights = _product(nodes, weights, axis[:, None], np.exp(-(axis**2) / 2))
        likely = np.linalg.norm(nodes, axis=1) <= REACH
        nodes, weights = nodes[likely], weights[likely]
    if is_sampled(parts):
        sample = _normal_sample(dimensions - 1, seed)
        nodes, weights = _product(nodes, weights, sample, np.ones(len(sample)))
    return nodes, weights / weights.sum()


def scale_nodes(part: Part, spread: float, moves: Floats, shift: float) -> tuple[Floats, Weights]:
    """One grid of scales for a part, and its weights after each of the shocks' `moves`."""
    if not part.sigma:
        return np.ones(1), np.ones((1, 1))
    smooths_itself = part.own >= spread / 4 or not moves.any()
    spacing = _SPACING / math.hypot(1 / part.own, 1 / spread) if smooths_itself else spread / 2
    reach = max(REACH * part.sigma, np.abs(moves).max())
    logs = _axis(spacing, reach if smooths_itself else reach + _STENCIL.size * spacing, shift)
    scales = np.exp(part.centre + logs)
    if smooths_itself:
        if logs.size * moves.size > 64 * _MAX_NODES:
            raise LatticeTooLargeError
        weights = np.exp(-(((logs - moves[:, None]) / part.own) ** 2) / 2)
        return scales, weights / weights.sum(axis=1, keepdims=True)
    scores, chances = _GAUSS_HERMITE if part.own else (np.zeros(1), np.ones(1))
    positions = (np.add.outer(moves, part.own * scores) - logs[0]) / spacing
    return scales, _interpolation(positions, chances / chances.sum(), logs.size)


def _axis(spacing: float, reach: float, shift: float) -> Floats:
    count = math.floor(reach / spacing + shift)
    if count > _MAX_NODES:
        raise LatticeTooLargeError
    return spacing * np.arange(shift - count, count - shift + 0.5)


def _product(
    nodes: Floats, weights: Floats, others: Floats, other_weights: Floats
) -> tuple[Floats, Floats]:
    if len(nodes) * len(others) > _MAX_NODES:
        raise LatticeTooLargeError
    pairs = np.hstack([np.repeat(nodes, len(others), axis=0), np.tile(others, (len(nodes), 1))])
    return pairs, np.outer(weights, other_weights).ravel()


def _normal_sample(dimensions: int, seed: int) -> Floats:
    """Scrambled Sobol points, mirrored and whitened so that three moments are exact."""
    from scipy.stats import qmc

    doublings = max(5, math.ceil(math.log2(2 * dimensions)))
    points = special.ndtri(qmc.Sobol(dimensions, seed=seed).random_base2(doublings) + 2.0**-31)
    left, _, right = np.linalg.svd(points, full_matrices=False)
    points = left @ right * math.sqrt(len(points))
    return np.vstack([points, -points])


def _interpolation(positions: Floats, chances: Floats, size: int) -> Weights:
    """Lagrange's weights on a grid for each row of `positions`, averaged with these `chances`."""
    beneath = np.floor(positions).astype(int)
    powers = np.vander((positions - beneath).ravel(), _STENCIL.size)
    weights = (powers @ _LAGRANGE).reshape(*positions.shape, -1) * chances[:, None]
    if size > _DENSE_GRID and len(positions) > 1:
        from scipy import sparse

        columns = (beneath[..., None] + _STENCIL).ravel()
        starts = np.arange(len(positions) + 1) * weights[0].size
        return sparse.csr_array((weights.ravel(), columns, starts), (len(positions), size))
    cells = (beneath + size * np.arange(len(positions))[:, None])[..., None] + _STENCIL
    totals = np.bincount(cells.ravel(), weights.ravel(), len(positions) * size)
    return totals.astype(float, copy=False).reshape(-1, size)
