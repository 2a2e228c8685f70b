"""A cost under towers, as a model for the solver."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial

import numpy as np
from scipy import fft, special

from cedant.core.accuracy import CHECKED_TAIL
from cedant.core.checks import Floats
from cedant.core.curve import Curve
from cedant.core.engine.collective.model import CollectiveModel
from cedant.core.engine.collective.part import Part
from cedant.core.engine.collective.survival import Survival
from cedant.core.engine.collective.transform import Spectrum
from cedant.core.engine.lattice import Complexes, Lattice, common_divisor, multiples
from cedant.core.engine.model import Model
from cedant.core.engine.tower._curves import mapped, with_spikes
from cedant.core.engine.tower._recursion import Remember, Setting, tower_transform
from cedant.core.engine.tower._rounding import claim, rounding_matrix
from cedant.core.engine.tower._slice import SliceClaims
from cedant.core.engine.tower.costs import WHOLE, Cost, LineCost
from cedant.core.moments import Moments

# Sharpening makes the distribution function overshoot at an atom, by a sixteenth of its mass at
# most. That is well within the tolerance if the upper half of the transform is this small.
_SMOOTH = 1e-4
FIRST_POINTS = 2**9
# A common divisor is used if it spans the likely costs in this many steps: about a second's work.
_EXACT_POINTS = 2**18
# So many scales at once keep the tables of the recursion within memory.
_BATCH = 16
_RESOLUTION = 16
# Points just beneath the end of a lattice feel the amounts that were cut down to it.
_SPARE_STEPS = 4


@dataclass(frozen=True, eq=False)
class TowerModel(Model):
    """A `cost` of the claims of some `parts`, one for each of its lines.

    Attributes
    ----------
    mean
        The expected cost, from another route.
    claims
        The model of the parts at the positions in `live`, which integrates over their scales.
    finer_claims
        Gives the next finer such model, and the same one each time, so that work can be shared.
    """

    parts: Sequence[Part]
    cost: Cost
    live: tuple[int, ...]
    claims: CollectiveModel | None
    finer_claims: Callable[[CollectiveModel], CollectiveModel | None]
    remember: Remember
    claims_in: Callable[..., SliceClaims]
    mean: float = math.nan
    smooth: dict[float, bool] = field(default_factory=dict)
    _errors: dict[float, tuple[Floats, Floats]] = field(default_factory=dict, init=False)

    @property
    def moments(self) -> Moments:
        return Moments(self.mean, math.nan, math.nan)

    def finer(self) -> "TowerModel | None":
        claims = self.claims and self.finer_claims(self.claims)
        return claims and replace(self, claims=claims)

    def replicas(self) -> Sequence[Model]:
        others = self.claims.replicas() if self.claims else ()
        return [replace(self, claims=claims) for claims in others]

    @cached_property
    def high(self) -> float:
        """The sum of the lines' costs passes this about once in 1e12 years."""
        high = sum(_attritional(*line.attritional).cap for line in self._with_attritional)
        if not self.live:
            return high
        slices = [piece for index in self.live for piece in self.cost.lines[index].slices]
        claims = CollectiveModel(self._capped, 1.0, 0.0).high
        steepest = max(piece.cost.slopes[-1] for piece in slices)
        return high + steepest * claims + sum(piece.cost.values[-1] for piece in slices)

    @cached_property
    def chance_of_least(self) -> float:
        if any(line.attritional[1] for line in self._with_attritional):
            return 0.0
        return self.claims.chance_of_least if self.claims else 1.0

    @property
    def levels(self) -> tuple[float, float]:
        """The levels to check. Rounding hides the quantiles just above an atom at zero."""
        rare = min(CHECKED_TAIL, 1e-3 * (1 - self.chance_of_least))
        return self.chance_of_least + rare, 1 - rare

    @cached_property
    def negligible_amount(self) -> float:
        # Where the first losses cost nothing, small costs are differences between large losses.
        lowest = [self.cost.lines[index].slices[0].cost for index in self.live]
        free = [cost.knots[-1] * max(cost.slopes) for cost in lowest if 0 in cost.slopes]
        return max(1e-3 * self.typical_cost, max(free, default=0) / 4)

    @property
    def typical_cost(self) -> float:
        """The size of the smallest line's usual claim."""
        return min((part.typical_claim for part in self._capped), default=self.high)

    @property
    def support(self) -> tuple[float, float]:
        total = self.cost.total
        if not (self.live or self._with_attritional):
            return 0.0, 0.0
        return 0.0, math.inf if total.slopes[-1] else float(total.values[-1])

    @cached_property
    def divisor(self) -> float | None:
        if any(line.attritional[1] for line in self._with_attritional):
            return None
        amounts = [line.attritional[0] for line in self._with_attritional]
        for index, part in zip(self.live, self._capped, strict=True):
            line, edges = self.cost.lines[index], part.survival.edges
            if part.sigma or part.cap > part.survival.steps_end or line.total != WHOLE:
                return None
            for piece in line.slices:
                inside = edges[(piece.start < edges) & (edges < min(piece.end, part.cap))]
                ends = [min(piece.end, part.cap) - piece.start] * (piece.start < part.cap)
                losses = [*(inside - piece.start), *ends, *piece.cost.knots]
                amounts.extend(np.outer(losses, piece.cost.slopes).flat)
        return self._common_divisor(amounts, self.high / _EXACT_POINTS) if any(amounts) else 1.0

    def first_step(self, span: float = math.inf) -> float:
        """A coarse step whose halvings hold, if they can, the costs of whole limits."""
        step = min(span, self.high) / FIRST_POINTS
        amounts = [
            line.attritional[0] for line in self._with_attritional if not line.attritional[1]
        ]
        for index, part in zip(self.live, self._capped, strict=True):
            for piece in self.cost.lines[index].slices:
                whole = [piece.width] * (piece.end <= part.cap)
                amounts.extend(piece.cost([*whole, *piece.cost.knots]))
        if not any(amounts):
            return step
        first = next(filter(None, amounts))
        anchor = self._common_divisor(amounts, first / FIRST_POINTS) or first
        return anchor * 2.0 ** math.floor(math.log2(step / anchor))

    def tabulate(self, step: float, limit: float) -> Curve:
        if step == self.divisor and limit == math.inf:
            lattice = Lattice.covering(0, self.high / step + 1)
            masses = lattice.invert(self._transform(Spectrum(lattice, step), 1))
            curve = Curve.from_atoms(multiples(step, 0, masses.size), masses)
            return mapped(curve, self.cost.total)
        # Sharing amounts between neighbouring points widens the law, at most by this much.
        high = self.high / step + 8 * math.sqrt(self.high / step) + 16
        reach = self.cost.total.reach(limit) if limit < math.inf else limit
        return self._curve(
            Lattice.covering(0, high, reach / step + _SPARE_STEPS), step, _RESOLUTION
        )

    def up_to(self, step: float, reach: float) -> Curve:
        """The curve as far as a sum of the lines of `reach`, on a lattice that any cost can share."""
        return self._curve(_tilted(reach / step), step, reach / step / 8)

    def rounding_error(self, amounts: Floats, step: float) -> Floats:
        """The largest error that the latest curve on this `step` has beneath each amount.

        It looks back as far as the amount before, since the solver sees nothing in between.
        """
        return self.error_at(amounts, step, since=np.append(amounts[0], amounts[:-1]))

    def error_at(self, amounts: Floats, step: float, since: Floats | None = None) -> Floats:
        """The error of the latest curve on this `step` at these `amounts`, or `since` others."""
        costs, errors = self._errors[step]
        starts = np.searchsorted(costs, amounts if since is None else since) - 1
        bounds = np.column_stack([starts, np.searchsorted(costs, amounts) + 1]).ravel()
        return np.maximum.reduceat(errors, np.clip(bounds, 0, costs.size - 1))[::2]

    def _curve(self, lattice: Lattice, step: float, resolution: float) -> Curve:
        # Sharpen if the law was smooth at the step before, unless it then proves not to be.
        hopeful = self.smooth.get(2 * step, self.chance_of_least < _SMOOTH)
        for sharpened in (True, False) if hopeful else (False,):
            transform = self._transform(Spectrum(lattice, step, sharpened), resolution)
            roughness = np.abs(transform[lattice.size // 4 :]).max(initial=0)
            self.smooth[step] = roughness < _SMOOTH * abs(transform[0])
            if self.smooth[step]:
                break
        masses, cut_short = lattice.invert(transform), lattice.tilt > 0
        curve, errors = with_spikes(masses[: -2 if cut_short else None], step, cut_short)
        costs = self.cost.total(step * np.arange(errors.size + 1))
        self._errors[step] = costs[:-1], errors * np.diff(costs)
        return mapped(curve, self.cost.total)

    def _transform(self, spectrum: Spectrum, resolution: float) -> Complexes:
        """The transform of the sum of the lines' costs."""
        setting = Setting(spectrum, resolution, self.remember, self.claims_in)
        conditionals = [partial(self._of_line, setting, line) for line in self.cost.lines]
        factors = [
            conditionals[index](None, np.ones(1))[0]
            for index, line in enumerate(self.cost.lines)
            if index not in self.live and line.attritional[0]
        ]
        if self.claims:
            factors.append(self.claims.transform(spectrum, [conditionals[i] for i in self.live]))
        band = min(map(len, factors), default=spectrum.lattice.size // 2 + 1)
        return math.prod((factor[:band] for factor in factors), start=np.ones(band, dtype=complex))

    def _of_line(
        self, setting: Setting, line: LineCost, part: Part | None, scales: Floats
    ) -> Complexes:
        """The transform of a line's cost at each of its `scales`."""
        if line.total != WHOLE:
            return self._of_total(setting, line, part, scales)
        spectrum = setting.spectrum
        rows = np.zeros((scales.size, spectrum.lattice.size // 2 + 1), dtype=complex)
        band = 1
        for first in range(0, scales.size, _BATCH):
            some = slice(first, first + _BATCH)
            if part is None:
                batch = np.ones_like(rows)
            else:
                batch = tower_transform(setting, line.slices, part, scales[some])
            rows[some, : batch.shape[1]], band = batch, max(band, batch.shape[1])
        if not line.attritional[0]:
            return rows[:, :band]
        compute = partial(_attritional_transform, spectrum, line.attritional)
        return rows[:, :band] * self.remember((spectrum, line.attritional), compute)[:, :band]

    def _of_total(
        self, setting: Setting, line: LineCost, part: Part | None, scales: Floats
    ) -> Complexes:
        """A schedule of one line's total needs that total's masses, and transforms them again."""
        spectrum = setting.spectrum
        reach = line.total.reach((spectrum.lattice.last + 1) * spectrum.step)
        inner = replace(spectrum, lattice=_tilted(reach / spectrum.step))
        rows = self._of_line(
            setting._replace(spectrum=inner), line._replace(total=WHOLE), part, scales
        )
        masses = np.array([inner.lattice.invert(row) for row in rows])
        masses[:, -1] += 1 - masses.sum(axis=1)
        costs = line.total(spectrum.step * np.arange(masses.shape[1]))
        return fft.rfft(masses @ rounding_matrix(spectrum, costs))

    @cached_property
    def _capped(self) -> list[Part]:
        """The live parts, without the tops of claims that cost nothing or hardly ever occur."""
        parts = [(self.parts[index].truncated(), self.cost.lines[index].cap) for index in self.live]
        return [replace(part, cap=cap) if cap < part.cap else part for part, cap in parts]

    @property
    def _with_attritional(self) -> list[LineCost]:
        return [line for line in self.cost.lines if line.attritional[0]]

    @staticmethod
    def _common_divisor(amounts: Sequence[float], smallest: float) -> float | None:
        # Differences and products of round amounts are round only to twelve figures or so.
        rounded = [float(f"{amount:.12g}") for amount in amounts if amount]
        return common_divisor(np.array(rounded), smallest)


def _tilted(steps: float) -> Lattice:
    """A lattice that is valid for so many steps, however far the law goes on."""
    return Lattice.covering(0, 4 * (steps + 2 * _SPARE_STEPS), steps + _SPARE_STEPS)


@lru_cache(maxsize=64)
def _attritional(mean: float, cv: float) -> Part:
    """A gamma amount, as the one claim of a part."""
    if cv:
        shape = cv**-2
        survival = Survival.of_function(
            lambda x: special.gammaincc(shape, shape * x / mean), 0, math.inf
        )
    else:
        survival = Survival.of_atoms(np.array([mean]), np.ones(1))
    return Part(1.0, 0.0, survival, math.inf, 0.0, np.zeros(0)).truncated(1e-14)


def _attritional_transform(spectrum: Spectrum, attritional: tuple[float, float]) -> Complexes:
    return 1 + claim(spectrum, spectrum.tails(_attritional(*attritional), np.ones(1)))
