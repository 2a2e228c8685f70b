"""A cost under towers, as a model for the solver."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial, reduce
from typing import Self

import numpy as np
from scipy import special

from cedant.core.accuracy import CHECKED_TAIL, TOLERANCE
from cedant.core.checks import Floats
from cedant.core.curve import Curve
from cedant.core.engine.collective.model import CollectiveModel
from cedant.core.engine.collective.part import Part, count_bound, part_of
from cedant.core.engine.collective.survival import Survival
from cedant.core.engine.collective.transform import Spectrum, log_generating_function
from cedant.core.engine.lattice import Complexes, aligned_step, common_divisor
from cedant.core.engine.model import Model
from cedant.core.engine.tower._curves import Table, has_even_masses
from cedant.core.engine.tower._effort import Effort
from cedant.core.engine.tower._memory import Memory
from cedant.core.engine.tower._recursion import Setting, Tower, most_beneath_top, most_cost
from cedant.core.engine.tower._rounding import (
    SMOOTH,
    lattice_for,
    masses_of,
    masses_transform,
)
from cedant.core.engine.tower._slice import UNLIKELY
from cedant.core.engine.tower.costs import WHOLE, Cost, LineCost, Slice
from cedant.core.moments import Moments

# A gamma's own transform serves if the lattice cuts it off beneath this: 1e-3 of the furthest tail.
_RESOLVED = 1e-9
# These bear on speed alone: the points of a first lattice, and the scales worked out at once.
_FIRST_POINTS, _BATCH = 2**9, 8
# While the cost beneath the top slice spans fewer steps than the first number, it is worked out
# once, on up to the second. Rounding a claim there adds 1/16 of the variance that the step would.
# The ratio of the two sets that share; their size is a judgement.
_FEW_STEPS, _OWN_STEPS = 256, 1024
# By judgement, a common divisor is worth its exactness up to so many points in one transform, and
# in all.
_EXACT_POINTS, _EXACT_WORK = 2**18, 2**24
# With so many steps to a typical loss, a kink in a layer's cost moves its mean by under a 3,000th
# of that loss (a twelfth of the square), which is within the tolerance wherever steps are longer.
_RESOLUTION = 16
# The steps by which the layers may move an atom, and how many times larger a lump may be than it
# looks once its claims are rounded. Both are margins, tried against the exact laws of random towers
# on 12 to 400 observed amounts, with 1 to 120 claims a year.
_MOVED, _BLURRED = 1.5, 3
# A short lattice rounds chances by about 1e-10, so it serves if they may be out by this much: a
# margin of a thousand.
_ROUGH = 1e-7
# Counts of claims are left out beneath this share of the error allowed in a chance. They add up to
# some tens of times as much, and the capital may be as little as a hundredth of the cost.
_NEGLIGIBLE_SHARE = 1e-5


@dataclass(frozen=True, eq=False)
class TowerModel(Model):
    """A `cost` of the claims of some `parts`, one for each of its lines.

    Attributes
    ----------
    live
        The positions of the lines whose claims cost anything.
    claims
        The model of those parts, which averages over their scales.
    mean
        The expected cost, from another route.
    smooth
        For each step so far, whether the law was smooth enough to be sharpened.
    """

    parts: Sequence[Part]
    cost: Cost
    live: tuple[int, ...]
    claims: CollectiveModel | None
    memory: Memory
    effort: Effort
    tolerance: float
    mean: float = math.nan
    smooth: dict[float, bool] = field(default_factory=dict)
    _tables: dict[float, Table] = field(default_factory=dict, init=False)

    @property
    def moments(self) -> Moments:
        """Only the mean is known before the law is."""
        return Moments(self.mean, math.nan, math.nan)

    @property
    def support(self) -> tuple[float, float]:
        """Bounds on the cost."""
        if not (self.live or self._attritional):
            return 0.0, 0.0
        total = self.cost.total
        return 0.0, math.inf if total.slopes[-1] else total.at(total.knots[-1])

    @cached_property
    def chance_of_least(self) -> float:
        """The chance of no claims, unless attritional claims vary."""
        if any(cv for _, cv in self._attritional):
            return 0.0
        return self.claims.chance_of_least if self.claims else 1.0

    @property
    def levels(self) -> tuple[float, float]:
        """The levels to check, as for the claims alone."""
        return self.claims.levels if self.claims and self.chance_of_least else (0, 1 - CHECKED_TAIL)

    @property
    def typical_claim(self) -> float:
        """That of the line with the smallest claims, or else the attritional total."""
        return min((part.typical_claim for part in self._capped), default=self._high)

    @cached_property
    def negligible_amount(self) -> float:
        """As for the claims alone, unless small costs are differences between large losses."""
        lowest = [self.cost.lines[index].slices[0].cost for index in self.live]
        totals = [self.cost.total, *(line.total for line in self.cost.lines)]
        free = [cost.knots[-1] for cost in lowest if 0 in cost.slopes]
        free += [total.reach(0) for total in totals]
        # The thousandth is the collective model's, and the quarter is a judgement.
        return max(1e-3 * self.typical_claim, max(free) / 4)

    @cached_property
    def divisor(self) -> float | None:
        """A usable step of which the sum of the lines' costs is always a multiple."""
        if any(cv for _, cv in self._attritional) or any(
            line.total != WHOLE for line in self.cost.lines
        ):
            return None
        amounts = [mean for mean, _ in self._attritional]
        for index, part in zip(self.live, self._capped, strict=True):
            if part.sigma or part.cap > part.survival.steps_end:
                return None
            sizes = np.minimum(part.survival.edges, part.cap)
            for start, end, cost in self.cost.lines[index].slices:
                losses = np.unique(np.append(np.clip(sizes, start, end) - start, cost.knots))
                amounts.extend(np.outer(losses, cost.slopes).flat)
        found = _round_amounts(amounts) or [self._high or 1.0]
        return common_divisor(np.array(found), self._high / self._affordable_steps)

    def finer(self) -> Self | None:
        """The same model with more scales, if it has any."""
        claims = self.claims and self.claims.finer()
        return replace(self, claims=claims) if claims else None

    def replicas(self) -> list[Self]:
        """The same model with other samples of the shared factors, if those are sampled."""
        replicas = self.claims.replicas() if self.claims else []
        return [replace(self, claims=each, effort=Effort(each, self.memory)) for each in replicas]

    def first_step(self, span: float = math.inf) -> float:
        """A coarse step whose halvings hold, if they can, the costs of whole limits."""
        amounts = [*self._units, *(mean for mean, cv in self._attritional if not cv)]
        for index, part in zip(self.live, self._capped, strict=True):
            for start, end, cost in self.cost.lines[index].slices:
                amounts.extend(map(cost.at, [max(min(end, part.cap) - start, 0), *cost.knots]))
        step, amounts = min(span, self._high) / _FIRST_POINTS, _round_amounts(amounts)
        if self.mean < step:
            # A heavy tail has set the span, and so long a step would show nothing of a usual year.
            # The 4 is a judgement.
            step /= 4
        # A whole law ends on far shorter steps than its first, so it can wait for them to align.
        smallest = step if span < math.inf else min(amounts, default=step) / _FIRST_POINTS
        return aligned_step(step, amounts, smallest)

    def tabulate(self, step: float, limit: float) -> Curve:
        """The distribution function on multiples of `step`, valid up to `limit`."""
        if step == self.divisor and limit == math.inf:
            return self.exact_table(step).curve
        resolution = _RESOLUTION * math.sqrt(max(TOLERANCE / self.tolerance, 1))
        reach = self.cost.total.reach(limit) if limit < math.inf else limit
        spectrum = Spectrum(lattice_for(self._high / step, reach / step), step)
        setting = Setting(spectrum, resolution, self.memory, beneath=self._beneath(step))
        self._tables[step] = self._table(setting)
        return self._tables[step].curve

    def exact_table(self, divisor: float) -> Table:
        """The whole law, on a step that rounds no amount."""
        spectrum = Spectrum(lattice_for(self._high / divisor), divisor)
        transform = self._transform(Setting(spectrum, 1, self.memory))
        masses = masses_of(spectrum, transform)
        return Table(masses, divisor, self.cost.total, is_exact=True)

    def up_to(self, step: float, reach: float, allowed: float = 0.0) -> Table:
        """The law until the lines' costs add up to `reach`, on a lattice that any cost can share.

        Its layers' own lattices are refined with it, since a mean is read from it more closely
        than a quantile is. It is quicker if some error is `allowed` in the chances of the tail.
        """
        spectrum = Spectrum(lattice_for(math.inf, reach / step, allowed > _ROUGH), step)
        negligible = max(_NEGLIGIBLE_SHARE * allowed, UNLIKELY)
        # By judgement, a typical loss has an eighth as many steps as the whole reach.
        setting = Setting(spectrum, reach / step / 8, self.memory, True, negligible=negligible)
        return self._table(setting)

    def rounding_error(self, curve: Curve, amounts: Floats, step: float) -> Floats:
        """The largest error since the amount before, for the solver sees nothing in between."""
        if self._beneath(2 * step) and not self._beneath(step):
            # Each claim is rounded here, and only their sum was before, so the two may err alike.
            return np.full_like(amounts, step)
        errors = self._tables[step].error_between(np.append(amounts[0], amounts[:-1]), amounts)
        return np.maximum(errors, self._among_atoms(errors, step)) if self._units else errors

    def _among_atoms(self, errors: Floats, step: float) -> Floats:
        """What a `step` may hide of lumps that show as these `errors`, and of gaps between them."""
        pairs = list(zip(self._capped, self._units, strict=True))
        rounded = sum(p.count for p, unit in pairs if not unit or round(unit / step, 9) % 1)
        # Rounding a claim adds a variance of a sixth of a step squared, on average.
        moved = step * (_MOVED + math.sqrt(rounded / 6))
        gaps = [max(p.hidden_error(step), unit) for p, unit in pairs if p.widest_gap < math.inf]
        return np.minimum(np.maximum(_BLURRED * errors, min(gaps, default=moved)), moved)

    @cached_property
    def _units(self) -> list[float]:
        """The `_unit` of each live line, unless something smooths their total."""
        smoothed = any(part.sigma or not part.ties for part in self._capped)
        if smoothed or any(cv for _, cv in self._attritional):
            return []
        return list(map(_unit, self._capped, (self.cost.lines[each].slices for each in self.live)))

    def _beneath(self, step: float) -> float | None:
        """A step for `Setting.beneath`, which is the same for all the long steps."""
        if not 0 < (steps := self._most_beneath / step) < _FEW_STEPS:
            return None
        return step / 2 ** math.floor(math.log2(_OWN_STEPS / steps))

    @cached_property
    def _most_beneath(self) -> float:
        pairs = [(self.parts[index], self.cost.lines[index].slices) for index in self.live]
        return max(itertools.starmap(most_beneath_top, pairs), default=0.0)

    def _table(self, setting: Setting) -> Table:
        lattice, step = setting.spectrum.lattice, setting.spectrum.step
        # Sharpen if the law was smooth at the step before, unless it then proves not to be.
        hopeful = self.smooth.get(2 * step, self._has_many_claims and not self.mean < step)
        cut_short = lattice.tilt > 0
        for sharpened in (True, False) if hopeful else (False,):
            spectrum = Spectrum(lattice, step, sharpened)
            transform = self._transform(setting._replace(spectrum=spectrum))
            masses = masses_of(spectrum, transform)[: -2 if cut_short else None]
            # A tilt hides the higher atoms, but they are no heavier than the lowest, which shows.
            # Atoms are what keeps the upper half of the frequencies alive.
            roughness = np.abs(transform[lattice.size // 4 :]).max(initial=0)
            # That lowest may lie among years too rare to be checked.
            self.smooth[step] = roughness < SMOOTH * abs(transform[0]) or (
                sharpened and has_even_masses(masses)
            )
            if self.smooth[step]:
                break
        is_smooth = sharpened and self.smooth[step]
        return Table(masses, step, self.cost.total, cut_short, is_smooth=is_smooth)

    @cached_property
    def _has_many_claims(self) -> bool:
        """Whether hardly a year is without a claim that costs something."""
        floors = [(self.parts[index], self.cost.lines[index].floor) for index in self.live]
        if self.chance_of_least and any(floor for _, floor in floors):
            shares = ((part, 1 - float(part.survival(np.array(floor)))) for part, floor in floors)
            return math.prod(part.chance_that_all(share) for part, share in shares) < SMOOTH
        return self.chance_of_least < SMOOTH

    def _transform(self, setting: Setting) -> Complexes:
        """The transform of the sum of the lines' costs."""
        lines = self.cost.lines
        factors = [np.ones(setting.spectrum.lattice.size // 2 + 1, dtype=complex)]
        if self.claims:
            conditionals = [partial(_of_line, setting, lines[index]) for index in self.live]
            with self.effort.on(self.claims.quadrature, setting.spectrum) as quadrature:
                factors.append(quadrature.average(conditionals, setting.spectrum.frequencies))
        for index, line in enumerate(lines):
            if line.attritional[0] and index not in self.live:
                factors.append(
                    _of_line(setting, line, self.parts[index].with_cap(0), np.ones(1))[0]
                )
        band = min(map(len, factors))
        return reduce(np.multiply, (factor[:band] for factor in factors))

    @cached_property
    def _high(self) -> float:
        """The sum of the lines' costs passes this about once in 1e12 years."""
        slices = [piece for index in self.live for piece in self.cost.lines[index].slices]
        of_claims = most_cost(self._capped, slices) if slices else 0.0
        return of_claims + sum(_gamma(*each).cap for each in self._attritional)

    @property
    def _affordable_steps(self) -> float:
        """The most steps of a common divisor. A layer takes a transform for each n and m."""
        transforms = 1.0
        for index, part in zip(self.live, self._capped, strict=True):
            for start, end, cost in self.cost.lines[index].slices:
                if not cost.is_linear:
                    reaching = part.extreme_count(+1) * float(part.survival(np.array(start)))
                    counts = count_bound(reaching)
                    transforms += counts * min(counts, cost.knots[-1] / (end - start))
        return min(_EXACT_POINTS, _EXACT_WORK / transforms)

    @cached_property
    def _capped(self) -> list[Part]:
        """The live parts, without the tops of claims that cost nothing."""
        pairs = [(self.parts[index], self.cost.lines[index].cap) for index in self.live]
        return [part.with_cap(min(cap, part.cap)) for part, cap in pairs]

    @property
    def _attritional(self) -> list[tuple[float, float]]:
        return [line.attritional for line in self.cost.lines if line.attritional[0]]


def _unit(part: Part, slices: Sequence[Slice]) -> float:
    """An amount of which all claims that end in the lowest slice cost multiples, or else zero."""
    atoms, (start, end, cost) = part.survival.atoms, next(s for s in slices if any(s.cost.slopes))
    amounts = part.survival.edges[1 : atoms.size + 1]
    costs = max(cost.slopes) * (amounts[(atoms > 0) & (start < amounts) & (amounts < end)] - start)
    listed = min(atoms[amounts < part.cap].sum() + part.capped_share, 1)
    # Years with a claim of a continuous size leave no gaps, and may be all the years that count.
    if not costs.size or part.chance_that_all(listed) < _RESOLVED:
        return 0.0
    # A unit shorter than the tolerance of the least cost cannot move any quantile by as much.
    return common_divisor(np.array(_round_amounts(costs.tolist())), TOLERANCE * costs.min()) or 0.0


def _of_line(setting: Setting, line: LineCost, part: Part, scales: Floats) -> Complexes:
    """The transform of a line's cost at each of its `scales`."""
    spectrum = setting.spectrum
    if line.total != WHOLE:
        return _of_total(setting, line, part, scales)
    rows, band = np.zeros((scales.size, spectrum.lattice.size // 2 + 1), dtype=complex), 1
    for first in range(0, scales.size, _BATCH):
        batch = Tower(line.slices, part, scales[first : first + _BATCH]).transform(setting)
        rows[first : first + _BATCH, : batch.shape[1]], band = batch, max(band, batch.shape[1])
    if not line.attritional[0]:
        return rows[:, :band]
    compute = partial(_gamma_transform, spectrum, *line.attritional)
    attritional = setting.recall(line.attritional, compute)
    return rows[:, :band] * attritional[:band]


def _of_total(setting: Setting, line: LineCost, part: Part, scales: Floats) -> Complexes:
    """A schedule of one line's total needs that total's masses, and transforms them again."""
    spectrum = setting.spectrum
    reach = line.total.reach((spectrum.lattice.last + 1) * spectrum.step)
    lattice = lattice_for(math.inf, reach / spectrum.step)
    inner = setting._replace(spectrum=replace(spectrum, lattice=lattice))
    transforms = _of_line(inner, line._replace(total=WHOLE), part, scales)
    masses = masses_of(inner.spectrum, transforms)
    masses[:, -1] += 1 - masses.sum(axis=1)
    return masses_transform(
        spectrum, line.total(spectrum.step * np.arange(masses.shape[1])), masses
    )


def _gamma_transform(spectrum: Spectrum, mean: float, cv: float) -> Complexes:
    """The transform of an attritional total. Its closed form is spared the noise of rounding."""
    exponents = -1j * spectrum.frequencies.astype(complex) - spectrum.lattice.tilt / spectrum.step
    exact = np.exp(log_generating_function(mean * exponents, cv**2))
    if abs(exact[-1]) < _RESOLVED * abs(exact[0]):
        return exact
    return 1 + spectrum.claim(spectrum.tails(_gamma(mean, cv), np.ones(1)))[0]


@lru_cache(maxsize=64)
def _gamma(mean: float, cv: float) -> Part:
    """An attritional total, as the one claim of a part."""
    survival = Survival.of_atoms(np.array([mean]), np.ones(1))
    if cv:
        exceeded = partial(special.gammaincc, cv**-2)
        survival = Survival.of_function(lambda x: exceeded(x / mean / cv**2), 0, math.inf)
    return part_of(1.0, 0.0, survival, math.inf, 0.0).truncated(UNLIKELY)


def _round_amounts(amounts: Sequence[float]) -> list[float]:
    """Those that are not zero. Sums and products of round amounts are round to twelve figures."""
    return [float(f"{amount:.12g}") for amount in amounts if amount]
