"""The company's distribution function on a lattice of any step."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cedant.core.accuracy import CHECKED_TAIL
from cedant.core.checks import Floats
from cedant.core.curve import Curve
from cedant.core.engine.collective import _features, _scales
from cedant.core.engine.collective.cumulants import ceded_mean, chance_of_cap, moments
from cedant.core.engine.collective.part import REACH, Part
from cedant.core.engine.collective.transform import Conditional, Spectrum, mixed
from cedant.core.engine.lattice import (
    EXACT_POINTS,
    Complexes,
    Lattice,
    common_divisor,
    multiples,
    window,
)
from cedant.core.engine.model import Model
from cedant.core.moments import Moments

_REPLICAS = 6
_FIRST_POINTS = 2**9
_SMOOTH_POINTS = 2**13
_SUBDIVISIONS = 8
_NEGLIGIBLE = 1e-11
# Sums of this many different amounts leave no gaps, unless the amounts share a divisor.
_VARIED = 30
_SLOPES = np.linspace(0, 1, 40)


class CollectiveModel(Model):
    """Parts that are not empty, with what is known of their total before it is computed.

    Attributes
    ----------
    low, high
        The total falls outside these about once in 1e12 years.
    """

    def __init__(
        self, parts: Sequence[Part], tolerance: float, from_level: float, seed: int = 0
    ) -> None:
        self._given = parts
        self._held = [part.truncated() for part in parts]
        self.parts = _scales.aligned(self._held)
        self.tolerance = tolerance
        self.from_level = from_level
        self.seed = seed
        self.is_scaled = any(part.sigma for part in parts)
        # How much the years with few claims count in the quantiles that are wanted.
        chance_of_few = math.prod(part.chance_of_few for part in self.parts)
        self._sparseness = min(1.0, chance_of_few / max(0.1 * from_level, CHECKED_TAIL))
        self.is_sparse = self._sparseness > 1e-3
        amounts, rates = self._outline(REACH, +1)
        self._most_claims, self._worst_mean = float(rates.sum()), float(rates @ amounts)
        self.high = window(self._worst_mean, amounts, rates)[1]
        self.low = _floor(*self._outline(-REACH, -1))
        self._mean = sum(part.body[0] for part in self.parts)
        self.is_concentrated = self.low > 0.75 * self._mean

    @cached_property
    def moments(self) -> Moments:
        return moments(self._held)

    def with_tail(self) -> tuple[Moments, float]:
        return moments(self._given), sum(map(_cut_off, self._given, self._held))

    def replicas(self) -> Sequence[Model]:
        seeds = range(1, _REPLICAS if _scales.is_sampled(self.parts) else 1)
        return [CollectiveModel(self._held, self.tolerance, self.from_level, n) for n in seeds]

    def rounding_error(self, amounts: Floats, step: float) -> Floats:
        return step * self.blur * ((self.blurred[0] <= amounts) & (amounts <= self.blurred[1]))

    @cached_property
    def chance_of_least(self) -> float:
        return math.prod(part.chance_that_all(1 - part.positive_share) for part in self.parts)

    @cached_property
    def divisor(self) -> float | None:
        """A usable step of which every retained claim is a multiple."""
        if self.is_scaled:
            return None
        amounts = [np.array([part.cap for part in self.parts])]
        for part in self.parts:
            if part.cap > part.survival.steps_end:
                return None
            edges = part.survival.edges[1:]
            amounts.append(edges[edges < part.cap])
        return common_divisor(np.concatenate(amounts), (self.high - self.low) / EXACT_POINTS)

    @cached_property
    def blur(self) -> float:
        """The steps by which a quantile may be out though halving the step does not move it."""
        if self.is_scaled:
            return 1.0 if self.is_sparse and len(self._binding_caps) > 1 else 0.0
        if any(part.survival.largest_atom for part in self.parts):
            return 2.0 if self.is_sparse else 1.0
        return 1.0 if self.is_sparse else 0.0

    @cached_property
    def blurred(self) -> tuple[float, float]:
        """The totals among which the distribution function may have corners."""
        corners = np.concatenate([part.survival.corners[0] for part in self.parts])
        first = min(*self._binding_caps, corners.min(initial=math.inf), math.inf)
        if self._binding_caps:
            return 0.9 * first, math.inf
        # Corners add up only if they are atoms, and then no more often than there are claims.
        atoms = any(part.survival.largest_atom for part in self.parts)
        times = 2 + atoms * (self._most_claims + 6 * math.sqrt(self._most_claims) + 4)
        return 0.9 * first, times * corners.max(initial=0)

    @cached_property
    def grain(self) -> float:
        """The widest gap that claims of fixed amounts may leave between likely totals."""
        if self.is_scaled:
            return 0.0
        return min(_grain(part, self.is_sparse) for part in self.parts)

    @property
    def likely_limit(self) -> float:
        """A first guess at an amount above the quantiles that are wanted."""
        highs = [part.body[0] * (1 + 4 * part.body[1]) * part.scale(3) for part in self.parts]
        return 1.5 * sum(highs) + max(part.typical_claim for part in self.parts)

    @property
    def levels(self) -> tuple[float, float]:
        """The levels to check. Rounding hides the quantiles just above an atom at zero."""
        rare = min(CHECKED_TAIL, 1e-3 * (1 - self.chance_of_least))
        return max(self.chance_of_least + rare, self.from_level), 1 - rare

    @cached_property
    def negligible_amount(self) -> float:
        return max(1e-3 * min(part.typical_claim for part in self.parts), 1e-6 * self._mean)

    @property
    def stubborn(self) -> float:
        stairs = max(_features.staircase(part, self.tolerance) for part in self.parts)
        return stairs if self.is_sparse else 0.0

    def first_step(self, span: float = math.inf) -> float:
        """A coarse step for the totals up to `span`, whose halvings hold the likeliest caps."""
        if span == math.inf and not (self.from_level or self.is_scaled or self.is_sparse):
            # The lower tail seldom settles at the first halving, so a cheap law starts one later.
            return self.first_step(self.high) / 2
        span = min(self.high - self.low, span)
        step = span / _FIRST_POINTS
        if span < _SMOOTH_POINTS * self._smooth_step:
            step = min(step, self._smooth_step)
        if not self._binding_caps:
            return step
        anchor, *others = self._binding_caps
        for cap in others:
            anchor = common_divisor(np.array([anchor, cap]), step / 4) or anchor
        if any(part.bunches for part in self.parts):
            affordable = span / _SMOOTH_POINTS / (1 if self.is_scaled else 16)
            step = min(step, max(anchor / 2, self.tolerance * self.low, affordable))
        if anchor < step:
            return anchor * 2 ** math.floor(math.log2(step / anchor))
        return anchor / math.ceil(anchor / step)

    def on_divisor(self, divisor: float) -> Curve:
        """The distribution function when no claim needs rounding."""
        spectrum = Spectrum(Lattice.covering(self.low / divisor, self.high / divisor), divisor)
        masses = spectrum.lattice.invert(self.transform(spectrum, spectrum.total))
        return Curve.from_atoms(multiples(divisor, spectrum.lattice.first, masses.size), masses)

    def tabulate(self, step: float, limit: float) -> Curve:
        """The distribution function, valid up to `limit`."""
        if step == self.divisor and limit == math.inf:
            return self.on_divisor(step)
        spectrum = self.spectrum(step, limit)
        lattice, transform = spectrum.lattice, self.transform(spectrum, spectrum.total)
        if spectrum.sharpened and 2 * transform.size < lattice.size <= 2 * _SMOOTH_POINTS:
            # A whole law needs fewer points, since its lower tail calls for a short step anyway.
            points = _SUBDIVISIONS if self.from_level else _SUBDIVISIONS // 2
            lattice, step = lattice.subdivided(points), step / points
        masses, cut_short = lattice.invert(transform), lattice.tilt > 0
        if spectrum.sharpened and limit < (lattice.last - 2) * step:
            masses, cut_short = masses[: max(math.ceil(limit / step) - lattice.first, 0) + 2], True
        edges = (lattice.first - 0.5 + np.arange(masses.size + 1)) * step
        cells = Curve.from_cells(np.maximum(edges, 0), masses, cut_short=cut_short)
        if spectrum.sharpened or not self._has_atoms:
            return cells
        atoms = lattice.invert(self.transform(spectrum, spectrum.atoms))
        if self.from_level:
            # The smallest totals are not refined, and spreading them upwards would move the mean.
            atoms[0] = masses[0]
        return _with_atoms(cells, multiples(step, lattice.first, masses.size), masses, atoms)

    def spectrum(self, step: float, limit: float) -> Spectrum:
        # Sharing claims between neighbouring points widens the law, at most by this much.
        slack = 8 * math.sqrt(min(self._most_claims / 4, self._worst_mean / step)) + 16
        lattice = Lattice.covering(self.low / step - slack, self.high / step + slack, limit / step)
        return Spectrum(lattice, step, sharpened=step <= self._smooth_step)

    def transform(
        self, spectrum: Spectrum, conditionals: Conditional | Sequence[Conditional]
    ) -> Complexes:
        """The transform of the total, from one kind of conditional transform or one a part."""
        if callable(conditionals):
            conditionals = [conditionals] * len(self.parts)
        # The nodes move by half their spacing at every halving of the step, so that an error in
        # the quadrature shows as a quantile that will not settle.
        shift = math.floor(math.log2(spectrum.step)) % 2 / 2
        # A smooth law that has not settled by a very fine step is waiting for the quadrature.
        crowding = math.sqrt(max(self._smooth_step / spectrum.step / 32, 1))
        spreads = self._spreads(spectrum) / crowding
        nodes, chances = np.zeros((1, 0)), np.ones(1)
        if self.parts[0].shared.size:
            spacings = _scales.shock_spacings(self.parts, spreads, self.is_sparse) / crowding
            nodes, chances = _scales.shock_nodes(self.parts, spacings, shift, self.seed)
        grids = [
            _scales.scale_nodes(
                part, spread, nodes @ part.shared if part.shared.any() else np.zeros(1), shift
            )
            for part, spread in zip(self.parts, spreads, strict=True)
        ]
        return mixed(spectrum.lattice, self.parts, conditionals, grids, chances)

    def _spreads(self, spectrum: Spectrum) -> Floats:
        """The width, in the log of its scale, of the sharpest feature of each part's law."""
        total = _features.Total(self._mean, self._noise, self._sparseness)
        spreads = [
            min(
                _features.of_sum(part, spectrum),
                _features.of_corners(part, spectrum.step, self.tolerance, total),
            )
            if part.sigma
            else part.body[1]
            for part in self.parts
        ]
        return np.array(spreads)

    @cached_property
    def _smooth_step(self) -> float:
        """The longest step at which sharpening's false skewness is small beside the lower tail."""
        if self.is_sparse or (spread := self._log_spread) == math.inf:
            return 0.0
        width = self._mean * math.exp(-5 * spread) * spread / math.sqrt(len(self.parts))
        claims = sum(part.count for part in self.parts)
        longest = width * max(math.sqrt(0.1 * spread), claims ** (-1 / 3))
        return min(longest, self._mean * math.exp(-7 * spread) / 8)

    @property
    def _log_spread(self) -> float:
        """The sigma of a lognormal like the total, on the side where quantiles are wanted."""
        if self.from_level >= 0.5:
            of_scales = math.hypot(*(part.body[0] * part.sigma for part in self.parts))
            return math.hypot(self._noise, of_scales) / self._mean
        if not 0 < self.low < self._mean:
            return math.inf
        unscaled = _floor(*self._outline(0, -1)) if self.is_scaled else self.low
        return math.hypot(
            math.log(self._mean / unscaled) / 8, math.log(unscaled / self.low) / REACH
        )

    @property
    def _noise(self) -> float:
        """The standard deviation of the usual claims at one scale."""
        return math.hypot(*(math.prod(part.body) for part in self.parts))

    @cached_property
    def _binding_caps(self) -> list[float]:
        """The caps that claims do reach, the most often reached first."""
        rates = [(part.count * chance_of_cap(part), part.cap) for part in self.parts]
        return list(dict.fromkeys(cap for rate, cap in sorted(rates, reverse=True) if rate > 1e-9))

    @cached_property
    def _has_atoms(self) -> bool:
        shares = [part.capped_share + 1 - part.positive_share for part in self.parts]
        return math.prod(map(Part.chance_that_all, self.parts, shares)) > _NEGLIGIBLE

    def _outline(self, score: float, side: int) -> tuple[Floats, Floats]:
        outlines = [part.outline(part.scale(score), side) for part in self.parts]
        amounts, rates = zip(*outlines, strict=True)
        return np.concatenate(amounts), np.concatenate(rates)


def _cut_off(part: Part, held: Part) -> float:
    """The expected claims that lie between the cap that was held and the true one."""
    if held is part:
        return 0.0
    ceded = ceded_mean(part)
    if ceded < math.inf:
        return max(ceded_mean(held) - ceded, 0.0)
    return moments([part]).mean - moments([held]).mean


def _grain(part: Part, is_sparse: bool) -> float:
    edges = part.survival.edges[1:]
    amounts = edges[edges < min(part.cap, part.survival.steps_end)]
    if not amounts.size:
        return 0.0 if part.cap > part.survival.steps_end else math.inf
    if is_sparse or amounts.size < _VARIED:
        return math.inf
    return common_divisor(amounts, 1e-6 * amounts[-1]) or 0.0


def _floor(amounts: Floats, rates: Floats) -> float:
    """Chernoff's lower bound on a compound Poisson total, which a heavy tail does not loosen."""
    if rates.sum() <= 32:
        return 0.0
    # The best slope is set by the claims that every year has plenty of.
    order = np.argsort(-amounts)
    usual = amounts[order[np.searchsorted(np.cumsum(rates[order]), 32)]]
    least = 1 / (rates @ np.minimum(amounts, usual))
    slopes = least * (10 / usual / least) ** _SLOPES
    bounds = (-np.expm1(-np.outer(slopes, amounts)) @ rates - 32) / slopes
    return max(float(bounds.max()), 0.0)


def _with_atoms(cells: Curve, x: Floats, masses: Floats, atoms: Floats) -> Curve:
    """Gather the part of each cell's mass that is an atom back to the cell's point, `x`."""
    where = np.flatnonzero(atoms > 1e-3 * _NEGLIGIBLE + 1e-13 * atoms.max())
    smooth = masses.copy()
    smooth[where] -= atoms[where]
    # The density jumps at an atom, so the left of its cell follows the cell before.
    left = np.clip(np.append(0.0, smooth)[where] / 2, 0, np.maximum(smooth[where], 0))
    ceiling = cells.upto[where + 1]
    below = np.minimum(cells.upto[where] + left, ceiling)
    upto = np.minimum(below + atoms[where], ceiling)
    knots = np.insert(cells.x, where + 1, x[where])
    start = int(knots[1] == 0)
    return Curve(
        knots[start:],
        np.insert(cells.below, where + 1, below)[start:],
        np.insert(cells.upto, where + 1, upto)[start:],
    )


Model = CollectiveModel  # type: ignore[misc, assignment]
