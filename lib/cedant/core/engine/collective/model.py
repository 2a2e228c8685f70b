"""The total of several parts, as a model for the solver: its window, its step and its tables.

`CollectiveModel` has three sections: how the law is tabulated at a given step, what the solver
checks as it halves that step, and where it starts.

A number called a margin has no derivation. It was tried on the models drawn in
`tests/casualty/model/test_random_models.py`, against routes that share nothing with the engine.
"""

import copy
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from cedant.core.accuracy import CHECKED_TAIL, TOLERANCE
from cedant.core.checks import Floats
from cedant.core.curve import Curve, running_totals
from cedant.core.engine.collective import cumulants
from cedant.core.engine.collective._atoms import Atoms
from cedant.core.engine.collective._lumps import Lumps
from cedant.core.engine.collective._restore import Restored
from cedant.core.engine.collective._smoothing import FILTER_REACH
from cedant.core.engine.collective.grids import Settings
from cedant.core.engine.collective.part import REACH, Part
from cedant.core.engine.collective.quadrature import (
    Quadrature,
    is_sampled,
    on_fewest_factors,
)
from cedant.core.engine.collective.transform import Spectrum
from cedant.core.engine.lattice import (
    EXACT_POINTS,
    Complexes,
    Lattice,
    aligned_step,
    common_divisor,
    lower_bound,
    multiples,
    window,
)
from cedant.core.engine.model import Model
from cedant.core.moments import Moments

# These bear on speed alone, and were chosen by timing the benchmarks. A first lattice has at
# least the first number of points, and up to the second if it can then be sharpened.
_FIRST_POINTS, _SMOOTH_POINTS = 2**9, 2**13
# The points to each step at which a transform that has died away is inverted.
_SUBDIVISIONS = 8
# Each quadrature has this many times the nodes of the last.
_GROWTH = 1.6
# Chernoff's window ends this many standard deviations out, where exp(-z^2 / 2) is exp(-32).
_WINDOW_SCORE = 8
# The least level that is checked, 0.0001%, lies 4.75 standard deviations out. This is rounded up.
_LOW_SCORE = 5
# With fewer nodes than this, by timing, the shortest step takes about a second.
_SHORT_PATH = 300
# Each repeat costs a whole solution. Student's 99% bound on their mean is 2.9 times their scatter
# with four, 1.6 times with six, and 1.2 times with eight.
_REPLICAS = 6


class CollectiveModel(Model):
    """The total of some parts.

    Parameters
    ----------
    parts
        None of them empty.
    tolerance
        The relative error that will be asked of the quantiles.
    from_level, to_level
        The probabilities between which they are wanted.
    in_proportion
        False if `quadrature` will average conditionals in which the claims beneath the cap do not
        simply add up, as under a tower of layers.
    on_grids
        True if it will average any conditionals of the caller's, which are for single scales.

    Attributes
    ----------
    low, high
        The total falls outside these about once in 1e12 years.
    has_few_claims
        Whether years with only a few claims beneath their caps bear on those quantiles.
    """

    def __init__(
        self,
        parts: Sequence[Part],
        tolerance: float,
        from_level: float = 0.0,
        to_level: float = 1.0,
        *,
        in_proportion: bool = True,
        on_grids: bool = False,
    ) -> None:
        self._given, self._held = parts, [part.truncated() for part in parts]
        self.parts = on_fewest_factors(self._held)
        self.tolerance, self.from_level, self.to_level = tolerance, from_level, to_level
        self._upper_half_only = from_level >= 0.5
        self.is_scaled = any(part.sigma for part in parts)
        # A chance beneath this cannot move a quantile by the tolerance.
        self._negligible = tolerance * max(min(from_level, 1 - to_level), CHECKED_TAIL)
        # Among so many claims, a total that is a multiple of the cap is smooth to the tolerance.
        self._is_dense = any(
            part.extreme_count(-1) * part.positive_share * tolerance > 1 for part in parts
        )
        chance_of_few = 0 if self._is_dense else math.prod(p.chance_of_few for p in self.parts)
        # Such years are ignored only if far rarer than the least level. The factors are margins.
        self.has_few_claims = chance_of_few > 1e-3 * max(0.1 * from_level, CHECKED_TAIL)
        # The log of the trapezoid rule's error falls with the square of the number of nodes.
        # As a margin, that error is held to a tenth of the tolerance.
        fineness = math.sqrt(math.log(tolerance / 10, TOLERANCE / 10))
        # The mean of a lognormal comes from about sigma standard deviations further out.
        for_mean = max(part.sigma for part in parts) - special.ndtri(tolerance / 10)
        reach = min(max(-special.ndtri(self._negligible), for_mean), REACH)
        on_grids = on_grids or not in_proportion
        self._settings = Settings(
            fineness, reach, self.has_few_claims, in_proportion, on_grids, tolerance
        )
        amounts, rates = self._sizes_and_rates(REACH, +1)
        self._most_claims, self._worst_mean = float(rates.sum()), float(rates @ amounts)
        self.high = window(self._worst_mean, amounts, rates)[1]
        self.low = lower_bound(*self._sizes_and_rates(-REACH, -1))
        self.usual_total = sum(part.usual_total for part in self.parts)

    # How the law is tabulated at a given step.

    def tabulate(self, step: float, limit: float) -> Curve:
        """The distribution function on multiples of `step`, valid up to `limit`."""
        if step == self.divisor and limit == math.inf:
            spectrum = Spectrum(Lattice.covering(self.low / step, self.high / step), step)
            masses = spectrum.lattice.invert(self.transform(spectrum))
            return Curve.from_atoms(multiples(step, spectrum.lattice.first, masses.size), masses)
        spectrum = self.spectrum(step, limit)
        lattice, transform = spectrum.lattice, self.transform(spectrum)
        if spectrum.sharpened and 2 * transform.size < lattice.size <= 2 * _SMOOTH_POINTS:
            # A whole law needs fewer points, since its lower tail calls for a short step anyway.
            points = _SUBDIVISIONS if self.from_level else _SUBDIVISIONS // 2
            lattice, step = lattice.subdivided(points), step / points
        masses, cut_short = lattice.invert(transform, self._spill), lattice.tilt > 0
        if (spectrum.sharpened or self._spill) and limit < (lattice.last - 2) * step:
            # Two cells beyond the limit are kept, so that the curve covers it.
            masses, cut_short = masses[: max(math.ceil(limit / step) - lattice.first, 0) + 2], True
        edges = (lattice.first - 0.5 + np.arange(masses.size + 1.0)) * step
        edges[0] = max(edges[0], 0)
        if spectrum.sharpened or not self._atoms:
            return Curve.from_cells(edges, masses, cut_short=cut_short)
        curve = self._atoms.restored(edges, running_totals(masses, cut_short), lattice.first, step)
        if self.from_level and not lattice.first:
            # The smallest totals are not refined, and spreading them upwards would move the mean.
            curve.upto[0] = curve.below[1]
        return curve

    def spectrum(self, step: float, limit: float) -> Spectrum:
        """The lattice of this `step` that holds the totals up to `limit`."""
        # Sharing a claim between neighbouring points adds variance, in steps: at most a quarter,
        # and at most the claim itself. The window widens to match, with a margin of 16 steps.
        added_variance = min(self._most_claims / 4, self._worst_mean / step)
        slack = _WINDOW_SCORE * math.sqrt(added_variance) + 16
        low, high = self.low / step - slack, self.high / step + slack
        # A lattice for the tail is good to 1e-10, a hundredth of the least chance allowed here.
        # In a trough, what wraps round or overshoots can move a quantile to another crest.
        has_troughs = not self.is_scaled and all(part.has_troughs for part in self.parts)
        for_tail = self._upper_half_only and self._negligible > 1e-8 and not has_troughs
        spill = self._spill
        low, high, last = low - spill, high + spill, limit / step + spill
        lattice = Lattice.covering(low, high, last, for_tail=for_tail, spare=spill)
        # A total is not smooth on a lattice that shows the gaps between its atoms.
        sharpened = step <= self._smooth_step and not step < self._widest_gap < math.inf
        return Spectrum(lattice, step, sharpened and not has_troughs)

    def transform(self, spectrum: Spectrum) -> Complexes:
        """The total's transform, averaged over the scales."""
        return self.quadrature.total(spectrum)

    @cached_property
    def quadrature(self) -> Quadrature:
        """The scales over which the transform is averaged."""
        return Quadrature(self.parts, self._settings)

    @property
    def _spill(self) -> int:
        """The steps by which the filters on `Stretches` may move a total, past zero or a limit."""
        return FILTER_REACH * sum(bool(grid.stretches) for grid in self.quadrature.grids)

    @cached_property
    def divisor(self) -> float | None:
        """A usable step of which every retained claim is a multiple."""
        if self.is_scaled or any(part.cap > part.survival.steps_end for part in self.parts):
            return None
        amounts = [np.minimum(part.survival.edges[1:], part.cap) for part in self.parts]
        return common_divisor(np.concatenate(amounts), (self.high - self.low) / EXACT_POINTS)

    @cached_property
    def _atoms(self) -> Atoms | None:
        """The years in which every claim is capped or zero, if they are likely enough to matter."""
        shares = [part.capped_share + 1 - part.positive_share for part in self.parts]
        chance = math.prod(map(Part.chance_that_all, self.parts, shares))
        matter = self._spill or (chance > self._negligible and not self._is_dense)
        return Atoms(self.quadrature, self._negligible, self.tolerance) if matter else None

    @cached_property
    def _smooth_step(self) -> float:
        """The longest step that can be sharpened: a third of the spread, and far beneath a year."""
        if self.has_few_claims or (sigma := self._log_spread) == math.inf:
            return 0.0
        # Both are shares of a usual year, in a lognormal's lower tail. The 3 and 8 are margins.
        spread, least_year = sigma * math.exp(-_LOW_SCORE * sigma), math.exp(-REACH * sigma)
        return self.usual_total * min(spread / 3, least_year / 8)

    @cached_property
    def _widest_gap(self) -> float:
        """The widest gap between likely totals that claims of fixed amounts leave."""
        if self.is_scaled or not any(part.ties for part in self.parts):
            return 0.0
        return min(part.widest_gap for part in self.parts)

    @cached_property
    def _log_spread(self) -> float:
        """The sigma of a lognormal like the total, on the side where quantiles are wanted."""
        if self._upper_half_only:
            alone = [p.usual_total * math.hypot(p.usual_spread, p.own) for p in self.parts]
            shared = sum((p.usual_total * p.shared for p in self.parts), np.zeros(1))
            return math.hypot(*alone, *shared) / self.usual_total
        if not 0 < self.low < self.usual_total:
            return math.inf
        # The window ends `_WINDOW_SCORE` deviations out for the claims, and `REACH` for the scale.
        unscaled = lower_bound(*self._sizes_and_rates(0, -1)) if self.is_scaled else self.low
        of_claims = math.log(self.usual_total / unscaled) / _WINDOW_SCORE
        return math.hypot(of_claims, math.log(unscaled / self.low) / REACH)

    def _sizes_and_rates(self, score: float, side: int) -> tuple[Floats, Floats]:
        """Every part's `outline`, end to end."""
        amounts, rates = zip(*(part.outline(score, side) for part in self._held), strict=True)
        return np.concatenate(amounts), np.concatenate(rates)

    # What the solver checks, and against what.

    @cached_property
    def moments(self) -> Moments:
        """The moments with the rarest claims cut down, as the lattice holds them."""
        return cumulants.moments(self._held)

    def with_tail(self) -> tuple[Moments, float]:
        """The true moments, and the mean of what was cut from the rarest claims."""
        if self._held == list(self._given):
            return self.moments, 0.0
        beyond = sum(map(cumulants.mean_between, self._held, self._given))
        return cumulants.moments(self._given), beyond

    @cached_property
    def chance_of_least(self) -> float:
        """The chance of no claim above zero."""
        return math.prod(part.chance_that_all(1 - part.positive_share) for part in self.parts)

    @property
    def levels(self) -> tuple[float, float]:
        """The levels to check. Rounding hides the quantiles just above an atom at zero."""
        # If claims are rare, the outer thousandths of the years that have any go unchecked.
        rare = min(CHECKED_TAIL, 1e-3 * (1 - self.chance_of_least))
        return max(self.chance_of_least + rare, self.from_level), 1 - rare

    @property
    def probes(self) -> int:
        """Ten times as many if claims are few, to find the thin stretches beside the atoms."""
        return 10 * super().probes if self.has_few_claims else super().probes

    @cached_property
    def negligible_amount(self) -> float:
        """A thousandth of a typical claim, or a millionth of a usual year if that is more."""
        return max(1e-3 * min(part.typical_claim for part in self.parts), 1e-6 * self.usual_total)

    def rounding_error(self, curve: Curve, amounts: Floats, step: float) -> Floats:
        """The step, among totals that may have atoms or corners which the lattice has moved."""
        if self._atoms and not self._atoms.is_complete:
            return np.full_like(amounts, step)
        has_atoms, grids = any(part.ties for part in self.parts), self.quadrature.grids
        if self._spill or (self.is_scaled and has_atoms and self.has_few_claims):
            # Claims of one amount are all rounded alike, unless smoothing has spread them over
            # a few steps each. The factors of 4 were chosen by trial against exact sums.
            errors = [
                step * min(4 * grid.ties, 1) * (4 * (2 + grid.ties) * step > grid.width * amounts)
                for grid in grids
            ]
            if self._spill and isinstance(curve, Restored):
                hidden = self._lumps.hidden_error(step)
                errors.append(np.maximum(self._left_on_lattice(curve, amounts, step), hidden))
            return np.max(errors, axis=0)
        # A scale smooths the severity's corners, and so do many claims unless they are atoms.
        if has_atoms and self._upper_half_only and not (self.is_scaled or self.has_few_claims):
            return np.full_like(amounts, self.hidden_error(step))
        least = np.maximum(super().rounding_error(curve, amounts, step), self.hidden_error(step))
        if self.is_scaled or not (has_atoms or self.has_few_claims):
            return least
        corners = np.concatenate([part.survival.corners for part in self.parts])
        # Corners add up only if they are atoms, and then no more often than there are claims:
        # the busiest year's count and six standard deviations. The other numbers are margins.
        claims = self._most_claims + 6 * math.sqrt(self._most_claims) + 4
        times = 2 + has_atoms * claims
        last = math.inf if self._likely_caps else times * corners.max(initial=0)
        among = (0.9 * corners.min(initial=math.inf) <= amounts) & (amounts <= last)
        moved = step * among * (2 if has_atoms and self.has_few_claims else 1)
        return np.maximum(moved, least)

    def _left_on_lattice(self, curve: Restored, amounts: Floats, step: float) -> Floats:
        """The error from corners and jumps that were not put back."""
        if self.to_level == 1:  # in a whole law, they may lie between the amounts
            # To follow them into a gap takes a very short step, which only a short path affords.
            lone = [g.stretches for g in self.quadrature.grids if g.scales.size == 1]
            share = 0 if any(each and each.nodes < _SHORT_PATH for each in lone) else CHECKED_TAIL
            return curve.error_up_to(amounts, step, self._negligible, share)
        levels = np.clip(curve.cdf(amounts), self.from_level, self.to_level)
        return curve.error_at(amounts, levels, step)

    @cached_property
    def _lumps(self) -> Lumps:
        grids = self.quadrature.grids
        return Lumps(self.parts, [part for grid in grids if grid.stretches for part in grid.parts])

    def hidden_error(self, step: float) -> float:
        """How far a quantile may be moved by gaps or ripples that this `step` smooths away."""
        if self.is_scaled:
            return 0.0
        return max(min(step, self._widest_gap), *(part.hidden_error(step) for part in self.parts))

    def finer(self) -> Self | None:
        """The same model with more scales, or itself if its average over them is exact."""
        if not self.is_scaled:
            return None
        has_grid = any(grid.scales.size > 1 for grid in self.quadrature.grids)
        return self._finer if has_grid else self

    def replicas(self) -> list[Self]:
        """The same model with other samples of the shared factors, if those are sampled."""
        seeds = range(1, _REPLICAS if is_sampled(self.parts) else 1)
        return [self._with(self._settings._replace(seed=seed)) for seed in seeds]

    @cached_property
    def _finer(self) -> Self:
        return self._with(self._settings._replace(fineness=self._settings.fineness * _GROWTH))

    def _with(self, settings: Settings) -> Self:
        """A copy with another quadrature, which shares all that does not depend on it."""
        model = copy.copy(self)
        model._settings = settings
        for stale in ("quadrature", "_atoms", "_lumps", "_finer"):
            vars(model).pop(stale, None)
        return model

    # Where the solver starts.

    @property
    def likely_limit(self) -> float:
        """A bad year of usual claims, and the largest claim that such a year may have."""
        # A first guess, so the 4, 3 and 1.2 are margins: the solver raises a limit that is too low.
        highs = [p.usual_total * (1 + 4 * p.usual_spread) * p.scale(3) for p in self.parts]
        chance = max(1 - self.to_level, CHECKED_TAIL) / len(self.parts)
        largest = [min(p.survival.exceeded(chance / p.count), p.cap) for p in self.parts]
        return 1.2 * (sum(highs) + max(*largest, self.parts[0].typical_claim))

    def first_step(self, span: float = math.inf) -> float:
        """A coarse step for the totals up to `span`, whose halvings hold the likeliest caps."""
        width = min(self.high - self.low, span)
        step = width / _FIRST_POINTS
        if width < _SMOOTH_POINTS * self._smooth_step:
            # The likely step is an estimate, and may shorten the step threefold at most.
            step = min(step, self._smooth_step, max(self._likely_step, step / 3))
        if self._likely_caps and any(part.gathers_at_cap for part in self.parts):
            # A step longer than the cap would hide the peaks from the check. It takes two steps
            # to the cap to show them. The 16 and 8 are margins on the time that this may take.
            affordable = width / _SMOOTH_POINTS / (1 if self.is_scaled else 16)
            needed = max(self._likely_caps[0] / 2, self.tolerance * self.low)
            if needed > affordable / 8 or not self.is_scaled:
                step = min(step, max(needed, affordable))
        # Holding a second amount as well is allowed to cost two more halvings.
        return aligned_step(step, [*self._round_amounts, *self._likely_caps], step / 4)

    @property
    def _round_amounts(self) -> list[float]:
        """The parts' round amounts, if blurring them would cost more than blurring the caps."""
        if not self._widest_gap or self.has_few_claims or self._settings.on_grids:
            return []
        if any(part.gathers_at_cap for part in self.parts):
            return []
        least = self.tolerance * self.usual_total * min(self._log_spread, 1)
        return [part.round_amount for part in self.parts if part.round_amount > least]

    @property
    def _likely_step(self) -> float:
        """A sharpened step h that should meet the tolerance.

        Sharpening errs in the fourth cumulant, by 2 h^3 times the total if claims are smaller than
        a step and by 11 h^4 / 30 a claim if not. Cornish and Fisher's series turns that into the
        error of a quantile at the score z: the cumulant times (z^3 - 3 z) / 24, over the cube of
        the standard deviation.
        """
        sigma, count = self._log_spread, sum(part.count for part in self.parts)
        if self._upper_half_only:
            # At the 99.5% point, relative to its distance from the mean: 12 / (z^2 - 3) is about 3.
            spread, error = sigma, 3 * self.tolerance * sigma
        else:
            # At the 0.0001% point, (z^3 - 3 z) / 12 is about 8.
            spread, error = sigma * math.exp(-_LOW_SCORE * sigma), self.tolerance / 8
        # The 5 is 2 over 11 / 30, rounded down.
        if_small, if_large = error ** (1 / 3), (5 * error / count / sigma) ** 0.25
        return self.usual_total * spread * max(if_small, if_large)

    @cached_property
    def _likely_caps(self) -> list[float]:
        """The caps that claims reach more than once in 1e9 years, the most often reached first."""
        rates = [(part.capped_count, part.cap) for part in self._held]
        return [cap for rate, cap in sorted(rates, reverse=True) if rate > 1e-9]
