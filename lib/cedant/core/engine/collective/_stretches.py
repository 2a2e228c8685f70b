"""Average over the scale with no claim smoothed, when claims take listed amounts.

Each amount reaches the cap at one scale, its *crossing*, and no even grid of scales resolves what
happens there. But over the *stretch* from one crossing to the next, the total's transform is an
analytic function of the scale, so the integral may leave the real axis. Off the axis, a term that
would oscillate dies away instead, and a few dozen nodes serve every frequency.

A *listed* amount is one with a chance of its own: an observed claim, or a policy limit.
A *log* here is that of the first part's scale, less its mean.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cedant.core.checks import Floats
from cedant.core.engine.collective._path import path
from cedant.core.engine.collective._smoothing import KERNEL_REACH, cell_filter, kernel
from cedant.core.engine.collective.part import Part
from cedant.core.engine.collective.transform import Spectrum, log_generating_function
from cedant.core.engine.lattice import Complexes, Integers, split

# A term beneath exp(-32), or 1e-14, has died away.
_DEAD = 32
# So many frequencies are taken at once, as a square, and stay in the processor's cache.
_SIDE = 32


class _Stretch(NamedTuple):
    """The nodes of one stretch, which begins at the log `start`.

    Attributes
    ----------
    rows, weights
        The centres that are near it, and the weight of each node around each of them.
    capped
        For each part, the share of its claims that are capped: at each node, or one for all.
    """

    start: float
    logs: Complexes
    rows: slice
    weights: Complexes
    capped: list[Complexes]


class Stretches:
    """Parts whose scales rise and fall together, averaged around each of some logs, the `centres`.

    Parameters
    ----------
    parts
        Some or all of their claims take listed amounts.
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
    scales
        For each part, its scale at each of the `centres`.
    rests
        For each part, any claims that are not of listed amounts. They are smoothed, computed at
        the `scales`, and interpolated to the path by the kernel, for which `sigma` must be zero.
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
        self._tolerance, self._reach = tolerance, (KERNEL_REACH + 1) * math.hypot(width, sigma)
        self.ratios = np.array([part.sigma for part in parts]) / parts[0].sigma
        pairs = list(zip(parts, self.ratios, strict=True))
        self.crossings = [part.crossings() / ratio for part, ratio in pairs]
        self.scales = [np.exp(part.centre + ratio * centres) for part, ratio in pairs]
        self.rests = [(rest := p.unlisted()) and rest.smoothed(r * width) for p, r in pairs]
        inner = np.unique(np.concatenate(self.crossings))
        inner = inner[np.abs(inner) < extent]
        # Crossings that differ by little more than rounding are taken as one.
        self.ends = np.concatenate(
            [[-extent], inner[np.diff(inner, append=extent) > 1e-9], [extent]]
        )

    @property
    def nodes(self) -> int:
        """The number of scales at which the transform is computed."""
        return sum(logs.size for logs, _ in self._paths)

    def density(self, log: float) -> Floats:
        """The weight of this `log` in the average around each centre."""
        return kernel(log - self._centres, self._width, self._sigma) / self._totals

    def capped_shares(self, index: int) -> Complexes:
        """The share of one part's claims that are capped, at each node."""
        shares = [np.broadcast_to(each.capped[index], each.logs.shape) for each in self._stretches]
        return np.concatenate(shares)

    def average(self, by_node: Complexes) -> Floats:
        """The average around each centre of a real function, given with a row for each node."""
        sums = np.zeros((self._centres.size, by_node.shape[1]))
        for stretch in self._stretches:
            own, by_node = np.split(by_node, [stretch.logs.size])
            sums[stretch.rows] += (stretch.weights @ own).real
        return sums / self._totals[:, None]

    def total(self, spectrum: Spectrum) -> Complexes:
        """The transform of all the parts' claims on a lattice, with a row for each centre."""
        damped = spectrum.lattice.tilt / spectrum.step
        exponents = damped + 1j * spectrum.frequencies.astype(complex)
        filtered = cell_filter(exponents * spectrum.step)
        exact = np.exp(-np.outer([part.cap for part in self.parts], exponents))
        shared = np.array([_between_points(spectrum, part.cap) for part in self.parts])
        rests = [
            _uncapped(spectrum, rest, scales) if rest else None
            for rest, scales in zip(self.rests, self.scales, strict=True)
        ]
        total = np.zeros((self._centres.size, exponents.size), dtype=complex)
        for stretch in self._stretches:
            rows, weights = stretch.rows, stretch.weights / self._totals[stretch.rows, None]
            chances = weights.sum(axis=1, keepdims=True).real
            for first in range(0, exponents.size, _SIDE**2):
                some = slice(first, first + _SIDE**2)
                # Years with no listed claim beneath a cap go on the lattice as any others do.
                years = self._years(self._other_claims(stretch, shared, rests, some))
                total[rows, some] += chances * years if len(years) == 1 else weights @ years
                # The other years have a true transform, which is filtered to fit the lattice.
                alive, beneath = self._beneath(stretch, exponents[some])
                if alive.size:
                    claims = self._other_claims(stretch, exact, rests, some)
                    claims = [each[alive] if len(each) > 1 else each for each in claims]
                    years = self._years(list(map(np.add, claims, beneath))) - self._years(claims)
                    total[rows, some] += filtered[some] * (weights[:, alive] @ years)
        return total

    def _other_claims(
        self, stretch: _Stretch, caps: Complexes, rests: list[Complexes | None], some: slice
    ) -> list[Complexes]:
        """Each part's claims that are capped or not listed, at `some` frequencies."""
        claims = []
        for shares, cap, rest in zip(stretch.capped, caps, rests, strict=True):
            claims.append(shares[:, None] * cap[some])
            if rest is not None:
                claims[-1] += _interpolation_weights(stretch.weights) @ rest[stretch.rows, some]
        return claims

    def _years(self, claims: Sequence[Complexes]) -> Complexes:
        """The total's transform over the years in which each part has only these `claims`."""
        logs = np.zeros((), dtype=complex)
        for part, claim in zip(self.parts, claims, strict=True):
            expected = part.count * (claim - part.positive_share)
            logs = logs + log_generating_function(expected, part.count_variance)
        return np.exp(logs, out=logs)

    def _beneath(self, stretch: _Stretch, exponents: Complexes) -> tuple[Integers, list[Complexes]]:
        """The nodes at which a listed claim beneath its cap has not died away, and those claims.

        For each part, they are the sum of each amount's share times its transform.
        """
        listed = []
        for part, ratio, crossings in zip(self.parts, self.ratios, self.crossings, strict=True):
            unscaled, shares = part.survival.listed
            amounts: Complexes = np.exp(part.centre + ratio * stretch.logs)[:, None] * unscaled
            is_alive = ((amounts * exponents[0]).real < _DEAD) & (crossings > stretch.start)
            kept = is_alive.any(axis=0)
            listed.append((shares[kept], amounts[:, kept], is_alive))
        alive = np.flatnonzero(np.hstack([is_alive for _, _, is_alive in listed]).any(axis=1))
        return alive, [_sums_of_exponentials(each, x[alive], exponents) for each, x, _ in listed]

    @cached_property
    def _stretches(self) -> list[_Stretch]:
        stretches = []
        for start, (logs, lengths) in zip(self.ends, self._paths, strict=False):
            near = np.abs(self._centres[:, None] - logs.real).min(axis=1) < self._reach
            rows = slice(int(near.argmax()), near.size - int(near[::-1].argmax()))
            weights = kernel(logs - self._centres[rows, None], self._width, self._sigma) * lengths
            # Any imaginary part left in a chance would spread over all totals, into the far tail.
            sizes = np.abs(weights)
            weights -= 1j * sizes * (weights.imag.sum(axis=1) / sizes.sum(axis=1))[:, None]
            capped = []
            for index, (part, rest) in enumerate(zip(self.parts, self.rests, strict=True)):
                listed = part.survival.listed[1] @ (self.crossings[index] <= start)
                capped.append(np.full(1, listed, dtype=complex))
                if rest:
                    shares = rest.survival(part.cap / self.scales[index][rows])
                    capped[-1] = listed + _interpolation_weights(weights) @ shares
            stretches.append(_Stretch(start, logs, rows, weights, capped))
        return stretches

    @cached_property
    def _paths(self) -> list[tuple[Complexes, Complexes]]:
        """For each stretch, the logs along its path and the length that each stands for."""
        # By trial, nodes this far apart follow the weights as closely as the rule needs. It also
        # needs a strip about the path in which no scale turns by half a circle.
        fastest = self.ratios.max()
        spacing = min(0.45 * math.hypot(self._sigma, self._width), 0.25 / fastest)
        # A ripple as long as the spacing is damped until it moves a quantile by a fortieth of the
        # tolerance, since the solver multiplies up the gap between two quadratures.
        damped = max(math.log(40 * spacing * fastest / math.tau / self._tolerance), 4)
        nearest = np.full(self.ends.size, min(self._tolerance / fastest, spacing / 100))
        # So little lies at the two outer ends that the nodes need not crowd there.
        nearest[[0, -1]] = spacing / 10
        pairs = (slice(each, each + 2) for each in range(self.ends.size - 1))
        return [path(self.ends[pair], nearest[pair], spacing, damped) for pair in pairs]

    @cached_property
    def _totals(self) -> Floats:
        """The sum of the weights around each centre, which falls short of one near the ends."""
        totals = np.zeros(self._centres.size)
        for stretch in self._stretches:
            totals[stretch.rows] += stretch.weights.sum(axis=1).real
        return totals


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


def _interpolation_weights(weights: Complexes) -> Complexes:
    """The weights that take a smooth function from the centres to the nodes."""
    return (weights / weights.sum(axis=0)).T


def _uncapped(spectrum: Spectrum, part: Part, scales: Floats) -> Complexes:
    """The transform of one claim, over the outcomes above zero and beneath the cap."""
    capped = np.outer(part.survival(part.cap / scales), _between_points(spectrum, part.cap))
    return spectrum.claim(spectrum.tails(part, scales)) + part.positive_share - capped


def _between_points(spectrum: Spectrum, amount: float) -> Complexes:
    """The transform of an `amount` that is shared between the two points beside it."""
    lower, up = split(np.array([amount / spectrum.step]))
    return spectrum.lattice.transform(np.append(lower, lower + 1), np.append(1 - up, up))
