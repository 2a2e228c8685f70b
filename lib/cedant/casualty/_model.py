"""The company's distribution function on a lattice of any step."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cedant.casualty import _scales
from cedant.casualty._cumulants import chance_of_cap
from cedant.casualty._part import Part
from cedant.casualty._transform import Conditional, Spectrum, mixed
from cedant.core._checks import Floats
from cedant.core._curve import Curve
from cedant.core._lattice import EXACT_POINTS, Lattice, common_divisor, multiples, window

_FIRST_POINTS = 2**10
_NEGLIGIBLE = 1e-11
# Sums of this many different amounts leave no gaps, unless the amounts share a divisor.
_VARIED = 30


class Model:
    """Parts that are not empty, with what is known of their total before it is computed.

    Attributes
    ----------
    low, high
        The total falls outside these about once in 1e12 years.
    """

    def __init__(self, parts: Sequence[Part], tolerance: float, seed: int = 0) -> None:
        self.parts = _scales.aligned([part.truncated() for part in parts])
        self.tolerance = tolerance
        self.seed = seed
        self.is_scaled = any(part.sigma for part in parts)
        self.is_sparse = all(part.is_sparse for part in self.parts)
        amounts, rates = self._outline(+1)
        self._most_claims, self._worst_mean = float(rates.sum()), float(rates @ amounts)
        self.high = window(self._worst_mean, amounts, rates)[1]
        self.low = _floor(*self._outline(-1))
        self._mean = sum(part.body[0] for part in self.parts)

    @cached_property
    def chance_of_nothing(self) -> float:
        return math.prod(
            part.chance_that_all(1 - float(part.survival(np.zeros(())))) for part in self.parts
        )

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
        if any(part.line.severity._amounts.size for part in self.parts):
            return 4.0 if self.is_sparse else 1.0
        return 1.0 if self.is_sparse else 0.0

    @cached_property
    def grain(self) -> float:
        """The widest gap that claims of fixed amounts may leave between likely totals."""
        if self.is_scaled:
            return 0.0
        return min(_grain(part, self.is_sparse) for part in self.parts)

    def first_step(self, span: float = math.inf) -> float:
        """A coarse step for the totals up to `span`, whose halvings hold the likeliest caps."""
        step = min(self.high - self.low, span) / _FIRST_POINTS
        if not self._binding_caps:
            return step
        anchor, *others = self._binding_caps
        for cap in others:
            anchor = common_divisor(np.array([anchor, cap]), step / 4) or anchor
        # Totals bunch at the multiples of a cap that most claims reach.
        if any(part.capped_share > 0.5 for part in self.parts):
            step = min(step, max(anchor / 2, self.tolerance * self.low))
        if anchor < step:
            return anchor * 2 ** math.floor(math.log2(step / anchor))
        return anchor / math.ceil(anchor / step)

    def on_divisor(self, divisor: float) -> Curve:
        """The distribution function when no claim needs rounding."""
        spectrum = Spectrum(Lattice.covering(self.low / divisor, self.high / divisor), divisor)
        masses = self.masses(spectrum, [spectrum.total] * len(self.parts))
        return Curve.from_atoms(multiples(divisor, spectrum.lattice.first, masses.size), masses)

    def tabulate(self, step: float, limit: float) -> Curve:
        """The distribution function, valid up to `limit`."""
        spectrum = self.spectrum(step, limit)
        first = spectrum.lattice.first
        masses = self.masses(spectrum, [spectrum.total] * len(self.parts))
        if not self._has_atoms:
            return Curve.from_cells(
                np.maximum(first - 0.5 + np.arange(masses.size + 1), 0) * step, masses
            )
        atoms = self.masses(spectrum, [spectrum.atoms] * len(self.parts))
        return _with_atoms(multiples(step, first, masses.size), step, masses, atoms)

    def spectrum(self, step: float, limit: float) -> Spectrum:
        # Sharing claims between neighbouring points widens the law, at most by this much.
        slack = 8 * math.sqrt(min(self._most_claims / 4, self._worst_mean / step)) + 16
        lattice = Lattice.covering(self.low / step - slack, self.high / step + slack, limit / step)
        # Sharpening leaves a false skewness, which must be small beside the law's narrowest side.
        width = self.low * math.log(max(self._mean / self.low, 1)) / 8 if self.low else 0.0
        sharpened = not self.is_sparse and self._mean * step**2 < 0.1 * width**3
        return Spectrum(lattice, step, sharpened)

    def masses(self, spectrum: Spectrum, conditionals: Sequence[Conditional]) -> Floats:
        """Average over the scales and invert."""
        # The nodes move by half their spacing at every halving of the step, so that an error in
        # the quadrature shows as a quantile that will not settle.
        shift = math.floor(math.log2(spectrum.step)) % 2 / 2
        spreads = np.array([self._spread(part, spectrum.step) for part in self.parts])
        nodes, chances = np.zeros((1, 0)), np.ones(1)
        if self.parts[0].shared.size:
            nodes, chances = _scales.shock_nodes(self.parts, spreads, shift, self.seed)
        grids = [
            _scales.scale_nodes(
                part, spread, nodes @ part.shared if part.shared.any() else np.zeros(1), shift
            )
            for part, spread in zip(self.parts, spreads, strict=True)
        ]
        return mixed(spectrum.lattice, self.parts, conditionals, grids, chances)

    def _spread(self, part: Part, step: float) -> float:
        """The width, in the log of its scale, of the sharpest feature of a part's law."""
        smooth = min(part.body[1], part.survival.log_width, 1.0) if self.is_sparse else part.body[1]
        if not part.sigma or not (self.is_sparse and part.survival.is_jagged):
            return min(smooth, 0.5)
        # A kink leaves an error in the square of the spacing, and the lattice blurs what is finer.
        enough = math.sqrt(self.tolerance * part.sigma / 2)
        return min(smooth, max(step / part.typical_claim / 4, enough))

    @cached_property
    def _binding_caps(self) -> list[float]:
        """The caps that claims do reach, the most often reached first."""
        rates = [(part.count * chance_of_cap(part), part.cap) for part in self.parts]
        return list(dict.fromkeys(cap for rate, cap in sorted(rates, reverse=True) if rate > 1e-9))

    @cached_property
    def _has_atoms(self) -> bool:
        shares = [part.capped_share + 1 - float(part.survival(np.zeros(()))) for part in self.parts]
        return math.prod(map(Part.chance_that_all, self.parts, shares)) > _NEGLIGIBLE

    def _outline(self, side: int) -> tuple[Floats, Floats]:
        amounts, rates = zip(*(part.outline(side) for part in self.parts), strict=True)
        return np.concatenate(amounts), np.concatenate(rates)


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
    slopes = np.geomspace(1, 1e3 * rates.sum(), 60) / (rates @ amounts)
    bounds = (-np.expm1(-np.outer(slopes, amounts)) @ rates - 32) / slopes
    return max(float(bounds.max()), 0.0)


def _with_atoms(x: Floats, step: float, masses: Floats, atoms: Floats) -> Curve:
    """Spread each mass over its cell, but for the atoms, which stay at their points."""
    where = np.flatnonzero(atoms > 1e-3 * _NEGLIGIBLE + 1e-13 * atoms.max())
    smooth = masses.copy()
    smooth[where] -= atoms[where]
    cells = Curve.from_cells(np.append(x - step / 2, x[-1] + step / 2), masses)
    # The density jumps at an atom, so the left of its cell follows the cell before.
    left = np.clip(np.append(0.0, smooth)[where] / 2, 0, np.maximum(smooth[where], 0))
    ceiling = cells.upto[where + 1]
    below = np.minimum(cells.upto[where] + left, ceiling)
    upto = np.minimum(below + atoms[where], ceiling)
    knots = np.insert(cells.x, where + 1, x[where])
    start = int(knots[0] < 0 and knots[1] == 0)
    return Curve(
        np.maximum(knots[start:], 0),
        np.insert(cells.below, where + 1, below)[start:],
        np.insert(cells.upto, where + 1, upto)[start:],
    )
