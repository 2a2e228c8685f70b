"""Average over the scale with no claim smoothed, when claims take only some listed amounts.

Each amount reaches the cap at one scale, its *crossing*, and no even grid of scales resolves what
happens there. But over the *stretch* from one crossing to the next, the total's transform is an
analytic function of the scale, so the integral may leave the real axis. Off the axis, a term that
would oscillate dies away instead, and a few dozen nodes serve every frequency.

A *log* here is that of the first part's scale, less its mean.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from scipy import special

from cedant.core.checks import Floats
from cedant.core.engine.collective._smoothing import cell_filter, kernel
from cedant.core.engine.collective.part import Part
from cedant.core.engine.collective.transform import Spectrum, log_generating_function
from cedant.core.engine.lattice import Complexes, split

# An error in a stretch's chance reaches the furthest tail, so it is held to about exp(-28).
_EXPONENT = 28
# A term beneath exp(-32), or 1e-14, has died away.
_DEAD = 32
# So many frequencies are taken at once, as a square, and stay in the processor's cache.
_SIDE = 32


class Stretches:
    """Parts whose scales rise and fall together, averaged around each of some `centres`.

    Parameters
    ----------
    parts
        Their claims take listed amounts.
    centres, width, sigma
        Each average gives a log the weight ``kernel(log - centre, width, sigma)``.
    extent
        The logs are followed this far on either side.
    tolerance
        The relative error that will be asked of the quantiles.

    Attributes
    ----------
    ratios
        How far the log of each part's scale moves with the first's.
    crossings
        For each part, the log at which each of its amounts reaches the cap.
    ends
        The logs at which the stretches begin and end.
    """

    def __init__(
        self,
        parts: Sequence[Part],
        centres: Floats,
        width: float,
        sigma: float,
        extent: float,
        tolerance: float,
    ) -> None:
        self.parts, self._centres, self._width, self._sigma = parts, centres, width, sigma
        self._tolerance = tolerance
        self.ratios = np.array([part.sigma for part in parts]) / parts[0].sigma
        self.crossings = [
            (np.log(part.cap / part.survival.edges[1:]) - part.centre) / ratio
            for part, ratio in zip(parts, self.ratios, strict=True)
        ]
        inner = np.unique(np.concatenate(self.crossings))
        self.ends = np.concatenate([[-extent], inner[np.abs(inner) < extent], [extent]])

    @property
    def nodes(self) -> int:
        """The number of scales at which the transform is computed."""
        return sum(logs.size for logs, _ in self._paths)

    def density(self, log: float) -> Floats:
        """The weight of this `log` in the average around each centre."""
        return kernel(log - self._centres, self._width, self._sigma) / self._totals

    @cached_property
    def chances(self) -> Floats:
        """The weight of each stretch, with a row for each centre."""
        return np.array([each.sum(axis=1).real / self._totals for each in self._weights]).T

    @cached_property
    def capped_shares(self) -> Floats:
        """The share of claims that are capped, with a row for each part and a column by stretch."""
        pairs = zip(self.parts, self.crossings, strict=True)
        return np.array([p.survival.atoms @ (logs[:, None] <= self.ends[:-1]) for p, logs in pairs])

    def total(self, spectrum: Spectrum) -> Complexes:
        """The transform of all the parts' claims on a lattice, with a row for each centre."""
        exponents = (
            spectrum.frequencies.astype(complex) * 1j + spectrum.lattice.tilt / spectrum.step
        )
        total = np.zeros((self._centres.size, exponents.size), dtype=complex)
        at_caps = np.exp(-np.outer([part.cap for part in self.parts], exponents))
        for stretch, first in product(
            range(self.ends.size - 1), range(0, total.shape[1], _SIDE**2)
        ):
            some = slice(first, first + _SIDE**2)
            alive, beneath = self._beneath(stretch, exponents[some])
            if alive.any():
                years = self._years(stretch, at_caps[:, some], beneath)
                years -= self._years(stretch, at_caps[:, some])
                weights = self._weights[stretch][:, alive]
                used = np.flatnonzero(np.abs(weights).max(axis=1) > 1e-14)
                rows = slice(used.min(initial=len(weights)), used.max(initial=0) + 1)
                total[rows, some] += weights[rows] @ years
        total *= cell_filter(exponents * spectrum.step) / self._totals[:, None]
        # The years with nothing but capped claims go on the lattice as `Atoms` expects them.
        at_caps = np.array([_shared(spectrum, part.cap) for part in self.parts])
        total += self.chances @ [self._years(each, at_caps) for each in range(self.ends.size - 1)]
        return total

    def _years(
        self, stretch: int, at_caps: Complexes, beneath: Sequence[Complexes] | None = None
    ) -> Complexes:
        """The total's transform from those of the capped claims, and of any `beneath` the caps."""
        logs = np.zeros((), dtype=complex)
        for index, part in enumerate(self.parts):
            capped = self.capped_shares[index, stretch] * at_caps[index]
            claims = part.count * (capped - part.positive_share)
            claims = claims + beneath[index] if beneath else claims
            logs = logs + log_generating_function(claims, part.count_variance)
        return np.exp(logs, out=logs)

    def _beneath(self, stretch: int, exponents: Complexes) -> tuple[Any, list[Complexes]]:
        """The nodes at which a claim beneath the cap has not died away, and those claims there.

        For each part, they are the sum of each amount's rate times its transform.
        """
        logs, listed = self._paths[stretch][0], []
        for part, ratio, crossings in zip(self.parts, self.ratios, self.crossings, strict=True):
            amounts: Complexes = (
                np.exp(part.centre + ratio * logs)[:, None] * part.survival.edges[1:]
            )
            is_alive = ((amounts * exponents[0]).real < _DEAD) & (crossings > self.ends[stretch])
            kept = is_alive.any(axis=0)
            listed.append((part.count * part.survival.atoms[kept], amounts[:, kept], is_alive))
        alive = np.hstack([is_alive for _, _, is_alive in listed]).any(axis=1)
        return alive, [_sums_of_exponentials(rates, x[alive], exponents) for rates, x, _ in listed]

    @cached_property
    def _paths(self) -> list[tuple[Complexes, Complexes]]:
        """For each stretch, the logs along its path and the length that each stands for."""
        # By trial, nodes this far apart give the chance of a stretch to about 1e-11. The rule also
        # needs a strip about the path in which no scale turns by half a circle.
        fastest = self.ratios.max()
        spacing = min(math.hypot(0.45 * self._sigma, 0.45 * self._width), 0.25 / fastest)
        # A ripple as long as the spacing is damped until it moves a quantile by a tenth of the
        # tolerance.
        damped = max(math.log(10 * spacing * fastest / math.tau / self._tolerance), 4)
        nearest = np.full(self.ends.size, self._tolerance / fastest)
        # So little lies at the two outer ends that the nodes need not crowd there.
        nearest[[0, -1]] = spacing / 10
        pairs = (slice(each, each + 2) for each in range(self.ends.size - 1))
        return [_path(self.ends[pair], nearest[pair], spacing, damped) for pair in pairs]

    @cached_property
    def _weights(self) -> list[Complexes]:
        centres = self._centres[:, None]
        return [kernel(at - centres, self._width, self._sigma) * by for at, by in self._paths]

    @cached_property
    def _totals(self) -> Floats:
        return np.hstack(self._weights).sum(axis=1).real


def _path(
    ends: Floats, nearest: Floats, spacing: float, damped: float
) -> tuple[Complexes, Complexes]:
    """The trapezoid rule from one of the `ends` to the other, passing beneath the real axis.

    The nodes are `spacing` apart in the middle, and crowd geometrically to within `nearest` of
    each end. The rule errs by exp(-damped) in a term that oscillates, and far less in any other.
    """
    step = 2 * math.pi**2 / (_EXPONENT + damped)
    unit = spacing / step
    length = (ends[1] - ends[0]) / unit
    u = np.arange(-_DEAD, length + _DEAD, step) - 1j * damped * step / math.tau
    rise, fall = _softplus(u), _softplus(u - length)
    logs = ends[0] + unit * (rise - fall)
    lengths = spacing * (np.exp(u - rise) - np.exp(u - length - fall))
    # The nodes nearest each end are merged into one.
    first, last = (np.count_nonzero(np.abs(logs - ends[i]) < nearest[i]) for i in (0, 1))
    starts = np.append(0, np.arange(first, u.size - last + 1))
    merged = np.add.reduceat(lengths, starts)
    return (np.add.reduceat(logs * lengths, starts) / merged).astype(complex), merged


def _softplus(u: Complexes) -> Complexes:
    """log(1 + exp(u)), without overflow."""
    positive = u.real > 0
    return u * positive + special.log1p(np.exp(np.where(positive, -u, u)))


def _sums_of_exponentials(rates: Floats, amounts: Complexes, exponents: Complexes) -> Complexes:
    """``rates @ exp(-amounts * exponent)`` for each row of `amounts` and evenly spaced exponent."""
    if not rates.size:
        return np.zeros((), dtype=complex)
    # Laid out as a square, the terms are an outer product, and their sum a product of matrices.
    ratios = np.exp(-amounts * (exponents[:2][-1] - exponents[0]))[..., None].repeat(_SIDE, axis=2)
    along = np.concatenate([np.ones_like(ratios[..., :1]), ratios], axis=2).cumprod(axis=2)
    down = along[..., -1:].repeat(_SIDE, axis=2)
    down[..., 0] = rates * np.exp(-amounts * exponents[0])
    square = down.cumprod(axis=2).transpose(0, 2, 1) @ along[..., :-1]
    return square.reshape(len(amounts), -1)[:, : exponents.size]


def _shared(spectrum: Spectrum, amount: float) -> Complexes:
    """The transform of an `amount` that is shared between the two points beside it."""
    lower, up = split(np.array([amount / spectrum.step]))
    return spectrum.lattice.transform(np.append(lower, lower + 1), np.append(1 - up, up))
