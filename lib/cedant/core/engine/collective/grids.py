"""The scales at which each part is computed, and their weights.

The trapezoid rule converges faster than any power of the spacing if its integrand is smooth. A
law at one scale is often not: it has corners, lumps, or one narrow peak. Whatever moves with the
scale is smoothed away by the average, though, so it can as well be smoothed away first, by a
kernel that leaves slower changes alone. That is done to the severity (`Survival.smoothed`), to a
total of many claims (`Grid.rate`), and to each part as the shared factors move it (the weights).

Smoothing a listed amount blurs the moment at which it reaches the cap, and among few claims that
shows. Such parts are averaged around each scale by `Stretches` instead, if the amounts are few.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cedant.core.checks import Floats
from cedant.core.engine.collective._smoothing import kernel
from cedant.core.engine.collective._stretches import Stretches
from cedant.core.engine.collective.part import Part
from cedant.core.engine.lattice import LatticeTooLargeError

# Nodes 1.2 standard deviations apart miss a normal integral by 2 exp(-2 pi^2 / 1.2^2) = 2e-6.
SPACING = 1.2
# The kernel needs nodes as close as does a normal density of this share of its width.
_KERNEL_SPREAD = 2 / 3
# A stretch has about 45 nodes. By trial, a grid with half as many is slower in the end,
# since it must be refined and calls for a shorter step.
_STRETCH = 24
# A number of claims in a year at which two of them come together once in a thousand years.
_SELDOM = 0.045
# Limits that keep one transform to a few seconds and a few hundred megabytes.
MAX_NODES, _MAX_WEIGHTS = 2**17, 2**24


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
    """The scales at which one part is computed, or several that move together.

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


def grids_for(
    parts: Sequence[Part], nodes: Floats, per_axis: float, settings: Settings
) -> list[Grid]:
    """The grids of some `parts`, at the shared factors' `nodes` of this fineness `per_axis`.

    There is one for each part, in order, if the settings say `on_grids`.
    """
    grids: list[Grid] = []
    groups: list[list[Part]] = []
    for part in parts:
        spacing, width = _spacing(part, settings)
        if not _suits_stretches(part, spacing, settings):
            grids.append(_grid(part, nodes, spacing, width, per_axis, settings))
        elif group := next((each for each in groups if _move_together(each[0], part)), None):
            group.append(part)
        else:
            groups.append([part])
    for group in groups:
        # A factor that moves no other part needs no nodes.
        is_linked = np.count_nonzero([part.shared @ group[0].shared for part in parts]) > len(group)
        grids.append(_on_stretches(group, nodes if is_linked else None, per_axis, settings))
    return grids


def sharpest_detail(part: Part) -> float:
    """The standard deviation, in the log, of a normal bump as sharp as the part's first kernel."""
    return _KERNEL_SPREAD * _kernel_width(part, 1)


def axis(spacing: float, reach: float) -> Floats:
    """Evenly spaced values about zero, out to this `reach`."""
    count = round(reach / spacing)
    if count > MAX_NODES:
        raise LatticeTooLargeError
    return spacing * np.arange(-count, count + 1, dtype=float)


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
    smoothed = sharpest_detail(part)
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
    return SPACING / math.hypot(1 / of_weights, 1 / detail) / fineness, width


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
    logs = axis(spacing, _extent(part, shared_width, settings))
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
    # Beyond the first few dozen, each 32 amounts beneath the cap take as long again, by timing.
    work = (crossings + 1) * max(np.count_nonzero(logs > -extent) / 32 - 1, 1) - 1
    return bool(matters and _STRETCH * work < scales)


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
        width, smoothed = _kernel_width(part, per_axis), sharpest_detail(part)
        spacing = SPACING / math.hypot(1 / smoothed, 1 / math.hypot(smoothed, own))
        logs = axis(spacing / per_axis, _extent(part, width, settings))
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
