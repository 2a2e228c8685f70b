"""Average a transform over the lognormal factors that scale the claims.

Given the shared factors the parts are independent, so their transforms multiply. Each part's is
computed once on a grid of its scales, and each value of the shared factors reweights that grid.

The trapezoid rule converges faster than any power of the spacing if its integrand is smooth. A
law at one scale is often not: it has corners, lumps, or one narrow peak. Whatever moves with the
scale is smoothed away by the average, though, so it can as well be smoothed away first, by a
kernel that leaves slower changes alone. That is done to the severity (`Survival.smoothed`), to a
total of many claims (`Grid.rate`), and to each part as the shared factors move it (the weights).
A part with few amounts and no shared factor is averaged exactly instead, if that is quicker.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from cedant.core.checks import Floats
from cedant.core.engine.collective._smoothing import KERNEL_REACH, damping, kernel
from cedant.core.engine.collective._stretches import Stretches
from cedant.core.engine.collective.part import Part
from cedant.core.engine.collective.transform import Spectrum
from cedant.core.engine.lattice import Complexes, LatticeTooLargeError

# Nodes 1.2 standard deviations apart miss a normal integral by 2 exp(-2 pi^2 / 1.2^2) = 2e-6.
_SPACING = 1.2
# The kernel needs nodes as close as does a normal density of this share of its width.
_KERNEL_SPREAD = 2 / 3
# A grid's nodes multiply with each shared factor, so more factors than this are sampled instead.
_GRID_DIMENSIONS = 3
# A stretch has about 35 nodes. By trial, a grid with two thirds as many is slower in the end,
# since it must be refined and calls for a shorter step.
_STRETCH = 24
# A number of claims in a year at which two of them come together once in a thousand years.
_SELDOM = 0.045
# Limits that keep one transform to a few seconds and a few hundred megabytes.
_MAX_NODES, _MAX_WEIGHTS, _MAX_WORK, _MAX_STORED, _MAX_PRODUCTS = 2**17, 2**24, 2**27, 2**24, 2**35
# Arrays of this many numbers stay in the processor's cache.
_BATCH, _ROWS = 2**15, 2**7

Conditional = Callable[[Part, Floats], Complexes]
"""A part's transform, with a row for each of some scales, cut short where it has died away."""


class Settings(NamedTuple):
    """What decides the nodes, besides the parts.

    Attributes
    ----------
    fineness
        The number of nodes is in proportion to it. At one, errors are usually about 1e-5.
    reach
        The factors are followed this many standard deviations out.
    has_few_claims
        Whether years with only a few claims matter.
    in_proportion
        Whether the sum of the claims beneath the cap moves in proportion to the scale.
    on_grids
        Whether every part needs a grid of scales, and none may have `Stretches`.
    tolerance
        The relative error that will be asked of the quantiles.
    seed
        For the factors that are sampled.
    """

    fineness: float
    reach: float
    has_few_claims: bool
    in_proportion: bool
    on_grids: bool
    tolerance: float
    seed: int = 0


class Grid(NamedTuple):
    """The scales at which one part is computed.

    Attributes
    ----------
    part
        With its severity smoothed.
    weights
        Of each scale, with a row for each value of the shared factors, or one row for all.
    rate
        The transform is damped by the kernel's at this multiple of frequency times scale.
    width
        Of the kernel that smoothed the severity.
    ties
        Of the part before it was smoothed.
    stretches
        If there are any, they hold this part and any that move with it, and average them around
        each scale. No severity is then smoothed.
    """

    part: Part
    scales: Floats
    weights: Floats
    rate: float = 0.0
    width: float = 0.0
    ties: float = 0.0
    stretches: Stretches | None = None

    @property
    def parts(self) -> Sequence[Part]:
        """All the parts that the grid is for."""
        return self.stretches.parts if self.stretches else [self.part]

    def conditional(self, spectrum: Spectrum) -> Conditional:
        """The transform of all their claims."""
        if not self.stretches:
            return spectrum.total
        band = spectrum.frequencies.size
        if band * self.stretches.nodes > _MAX_WORK or band * self.scales.size > _MAX_STORED:
            raise LatticeTooLargeError
        total = self.stretches.total(spectrum)
        return lambda _, scales: total[self.scales.searchsorted(scales)]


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
        self.grids: list[Grid] = []
        groups: list[list[Part]] = []
        for part in parts:
            spacing, width = _spacing(part, settings)
            if not _suits_stretches(part, spacing, settings):
                self.grids.append(_grid(part, nodes, spacing, width, per_axis, settings))
            elif group := next((each for each in groups if _move_together(each[0], part)), None):
                group.append(part)
            else:
                groups.append([part])
        for group in groups:
            # A factor that moves no other part needs no nodes.
            is_linked = any(part.shared @ group[0].shared for part in parts if part not in group)
            self.grids.append(
                _on_stretches(group, nodes if is_linked else None, per_axis, settings)
            )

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


def _kernel_width(part: Part, fineness: float) -> float:
    """A width, in the log of the scale, that averaging over the scale all but hides.

    At 0.45 sigma the kernel moves the 99.9999% point of a lognormal by about 1e-4 sigma. A large
    sigma needs relatively less. The width shrinks more slowly than the spacing, so that refining
    reduces both the kernel's error and the trapezoid rule's. The 3 and 2/3 were chosen by trial.
    """
    return 0.45 * part.sigma / (1 + 3 * part.sigma) / fineness ** (2 / 3)


def _spacing(part: Part, settings: Settings) -> tuple[float, float]:
    """The spacing of a part's scales in the log, and the width that its severity is smoothed by."""
    fineness, reach, has_few_claims = settings[:3]
    if not part.sigma:
        return math.inf, 0.0
    # Round claims reach the cap at evenly spaced scales. Every kernel wider than that spacing hides
    # it alike, so two grids would agree. Against exact sums, hiding a spacing of 3.3% cost 9e-5.
    # That should fall with the square of the spacing, to half the tolerance at 1%.
    if has_few_claims and not part.shared.any() and (comb := part.round_amount / part.cap) > 0.01:
        fineness *= max(_kernel_width(part, 1) / comb, 1) ** 1.5
    # `detail` is the standard deviation of a normal bump as sharp as the law at one scale.
    width, detail = _kernel_width(part, fineness), part.usual_spread
    smoothed = _KERNEL_SPREAD * _kernel_width(part, 1)
    # A sum of k claims of one amount is k times as sharp as a single claim.
    # Among many claims, only a few amounts that recur can leave lumps. The 50 is a margin,
    # and sets only the first grid: the solver refines it until two agree.
    is_lumpy = part.ties > max(1, part.count / 50)
    if part.survival.corners.size and (has_few_claims or is_lumpy):
        detail = min(detail, smoothed / (1 + part.ties + reach * math.sqrt(part.ties)))
    elif not part.survival.corners.size:
        # Among k claims of nearly one amount, ripples pass as the log of the scale moves by 1 / k.
        detail = 1 / max(1 / detail, part.rippling_claims)
    detail = max(detail, smoothed * _least_total(part, settings) / part.usual_total)
    of_weights = math.hypot(part.own, smoothed) if part.shared.any() else part.sigma
    return _SPACING / math.hypot(1 / of_weights, 1 / detail) / fineness, width


def _least_total(part: Part, settings: Settings) -> float:
    return part.least_uncapped_total if settings.in_proportion else 0.0


def _grid(
    part: Part, nodes: Floats, spacing: float, width: float, per_axis: float, settings: Settings
) -> Grid:
    """One part's scales, and their weights at each of the shared factors' `nodes`."""
    if not part.sigma:
        return Grid(part, np.ones(1), np.ones((1, 1)), ties=part.ties)
    moves, shared_width = np.zeros(1), 0.0
    if part.shared.any():
        moves, shared_width = nodes @ part.shared, _kernel_width(part, per_axis)
    logs = _axis(spacing, _extent(part, shared_width, settings))
    scales, weights = np.exp(part.centre + logs), _weights(logs, moves, shared_width, part.own)
    rate = width * _least_total(part, settings)
    return Grid(part.smoothed(width), scales, weights, rate, width, part.ties)


def _suits_stretches(part: Part, spacing: float, settings: Settings) -> bool:
    """Whether a part can be averaged by `Stretches`, and sooner than on a grid of this spacing."""
    if settings.on_grids or not (part.sigma and settings.has_few_claims):
        return False
    extent = settings.reach * part.sigma
    logs, (_, shares) = part.crossings(), part.survival.listed
    crossings = np.count_nonzero(np.abs(logs) < extent)
    # A policy limit that is seldom reached, and never crosses, is as well served by a grid.
    matters = part.ties or crossings or part.count * shares @ (logs > 0) > _SELDOM
    # The first three quadratures choose alike, since a change of method makes two of them differ.
    scales = 2 * extent / spacing * max(3 / settings.fineness, 1)
    return bool(matters and _STRETCH * crossings < scales)


def _move_together(first: Part, second: Part) -> bool:
    """Whether the logs of two parts' scales have a correlation of one, but for rounding."""
    return bool(first.shared @ second.shared > (1 - 1e-12) * first.sigma * second.sigma)


def _on_stretches(
    parts: list[Part], nodes: Floats | None, per_axis: float, settings: Settings
) -> Grid:
    """The `_grid` of parts that move together, whose `Stretches` smooth them in the scale."""
    part, is_mixed = parts[0], any(each.survival.unlisted for each in parts)
    moves, own = (np.zeros(1), part.sigma) if nodes is None else (nodes @ part.shared, part.own)
    logs, weights, width, sigma = np.zeros(1), np.ones((1, 1)), 0.0, own
    if nodes is not None or is_mixed:
        width, smoothed = _kernel_width(part, per_axis), _KERNEL_SPREAD * _kernel_width(part, 1)
        spacing = _SPACING / math.hypot(1 / smoothed, 1 / math.hypot(smoothed, own))
        logs = _axis(spacing / per_axis, _extent(part, width, settings))
        # The part's own factor makes the path shorter, unless the rest of a severity forbids.
        sigma = 0.0 if is_mixed else own
        weights = _weights(logs, moves, width, own - sigma)
    extent = max(_extent(part, width, settings), logs[-1])
    stretches = Stretches(parts, logs, width, sigma, extent, settings.tolerance)
    return Grid(part, np.exp(part.centre + logs), weights, stretches=stretches)


def _extent(part: Part, width: float, settings: Settings) -> float:
    """How far the log of a part's scale is followed, under a kernel of this `width`."""
    # The 1.3 is a margin for the kernel, which reaches further than a normal density.
    return settings.reach * math.hypot(part.sigma, 1.3 * width)


def _weights(logs: Floats, moves: Floats, width: float, sigma: float) -> Floats:
    """The weights of some `logs` about each of the `moves`, in rows that add up to one."""
    if logs.size * moves.size > _MAX_WEIGHTS:
        raise LatticeTooLargeError
    weights = kernel(logs - moves[:, None], width, sigma)
    return weights / weights.sum(axis=1, keepdims=True)


def _shared_spacings(parts: Sequence[Part], fineness: float, has_few_claims: bool) -> Floats:
    """A spacing for each shared factor, from how many of its own widths the total can move."""
    shared, own = np.array([part.shared for part in parts]), np.array([part.own for part in parts])
    smoothed = np.array([_KERNEL_SPREAD * _kernel_width(part, 1) for part in parts])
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
    return _SPACING / np.hypot(1, rates) / fineness


def _shared_nodes(spacings: Floats, reach: float, seed: int) -> tuple[Floats, Floats]:
    """Values of the shared factors, a row each, and their weights."""
    sampled = spacings.size > _GRID_DIMENSIONS
    nodes = np.zeros((1, 0))
    for spacing in spacings[: 1 if sampled else None]:
        nodes = _pairs(nodes, _axis(spacing, reach)[:, None])
        nodes = nodes[np.linalg.norm(nodes, axis=1) <= reach + spacing / 2]
    weights = np.exp(-(nodes**2).sum(axis=1) / 2)
    if sampled:
        sample = _normal_sample(spacings.size - 1, seed)
        nodes, weights = _pairs(nodes, sample), np.repeat(weights, len(sample))
    return nodes, weights / weights.sum()


def _axis(spacing: float, reach: float) -> Floats:
    count = round(reach / spacing)
    if count > _MAX_NODES:
        raise LatticeTooLargeError
    return spacing * np.arange(-count, count + 1, dtype=float)


def _pairs(nodes: Floats, others: Floats) -> Floats:
    if len(nodes) * len(others) > _MAX_NODES:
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


def _factor(
    grid: Grid, conditional: Conditional, frequencies: Floats, band: int
) -> tuple[Floats | None, Complexes]:
    """A part's transforms at up to `band` frequencies, and any weights still to be applied."""
    # Where that leaves fewer rows, the weights are applied at once.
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
