"""One line beneath its cap, in the terms that the engine works in."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from cedant.core.checks import Floats
from cedant.core.curve import ROUNDING
from cedant.core.engine.collective._ripples import misfits
from cedant.core.engine.collective.survival import Survival

REACH = 7.0
"""Lognormal factors are followed this many standard deviations out, to a chance of 1e-12."""

# The gamma factor on the count is followed to this chance, a tenth of the lognormal's.
_FAINT = 1e-13
# Claims are cut off where a larger one is expected this rarely in a year. That is 1e-4 of the
# furthest tail that is checked.
_NEVER = 1e-10
# A sum of more claims than this has a density with two derivatives, whatever their corners.
_FEW = 3
# Fewer different amounts than this can ripple together at more lengths than are searched.
_VARIED = 30
# The scores of the scale at which a part is summarised, their weights, and the index of 5.
_SCORES = np.linspace(-3, REACH, 21)
_WEIGHTS, _VERY_HIGH = special.softmax(-(_SCORES**2) / 2), 16
_PANEL_EDGES = np.linspace(0, 1, 100)  # only the window rests on these, so they may be coarse


@dataclass(frozen=True, eq=False)
class Part:
    """A line whose claims are scaled by ``exp(centre + own * Z + shared @ W)`` and then capped.

    Z and W are independent standard normals, and every part sees the same W. Make one with
    `part_of`.

    Attributes
    ----------
    count, count_variance
        The number of claims is Poisson, with a mean of `count` times a gamma factor that has
        mean one and this variance.
    survival
        The law of a claim before it is scaled.
    cap
        The retention: the most kept of any one claim. It is infinite for no reinsurance.
    own, shared
        The standard deviation of the log of the line's own factor, and of each shared one.
    """

    count: float
    count_variance: float
    survival: Survival
    cap: float
    own: float
    shared: Floats

    @cached_property
    def sigma(self) -> float:
        """The standard deviation of the log of the scale."""
        return math.hypot(self.own, *self.shared)

    @property
    def centre(self) -> float:
        """The mean of the log of the scale, which makes the mean of the scale one."""
        return -(self.sigma**2) / 2

    @property
    def positive_share(self) -> float:
        """The share of claims that are not zero."""
        return float(self.survival.coefficients[-1, 0])

    @property
    def is_empty(self) -> bool:
        """Whether the part has no claims, or keeps nothing of them."""
        return self.count == 0 or self.cap == 0

    @property
    def ties(self) -> float:
        """The expected number of claims of the likeliest single amount."""
        return self.count * self.survival.largest_atom

    @property
    def most_claims(self) -> int:
        """The `count_bound` in the busiest year."""
        return math.ceil(count_bound(self.extreme_count(+1)))

    def scale(self, score: float) -> float:
        """The scale whose log lies `score` standard deviations above its mean."""
        return math.exp(self.centre + self.sigma * score)

    def moment(self, scales: Floats, order: int, cap: float = math.inf) -> Floats:
        """A moment of one retained claim at each of the `scales`, beneath a further `cap`."""
        return scales**order * self.survival.moment(min(self.cap, cap) / scales, order)

    def with_cap(self, cap: float) -> "Part":
        """The same claims beneath another `cap`."""
        return part_of(self.count, self.count_variance, self.survival, cap, self.own, *self.shared)

    def with_factors(self, own: float, shared: Floats) -> "Part":
        """The same claims, scaled by other factors."""
        return part_of(self.count, self.count_variance, self.survival, self.cap, own, *shared)

    def unlisted(self) -> "Part | None":
        """The claims that are not of listed amounts, if there are any."""
        rest = self.survival.unlisted
        return self._with_survival(rest) if rest else None

    def crossings(self) -> Floats:
        """The log of the scale, less its mean, at which each listed amount reaches the cap."""
        return np.log(self.cap / self.survival.listed[0]) - self.centre

    def truncated(self, chance: float = _NEVER) -> "Part":
        """The same part, capped where a larger claim has at most this `chance` in a year."""
        largest = self.survival.exceeded(chance / max(self.count, 1)) * self.scale(REACH)
        return self.with_cap(largest) if largest < self.cap else self

    def smoothed(self, width: float) -> "Part":
        """The same part with its severity smoothed over this `width`, if that is safe."""
        # Smoothing an atom overshoots by a tenth of its mass. Where the cap cuts the overshoot
        # off, the transform grows by exp(count * overshoot), which must stay small.
        # The bound of 1.5 on that exponent keeps the growth under fivefold.
        corners = self.survival.corners / self.cap
        near_cap = np.any((corners * self.scale(-REACH) < 1) & (corners * self.scale(REACH) > 1))
        survival = self.survival.smoothed(width)
        if near_cap and self.count * survival.overshoot > 1.5:
            return self
        return self._with_survival(survival)

    def _with_survival(self, survival: Survival) -> "Part":
        return part_of(self.count, self.count_variance, survival, self.cap, self.own, *self.shared)

    def chance_that_all(self, share: float) -> float:
        """The chance that a year's claims all come from this `share` of the severity."""
        missed, variance = self.count * (1 - share), self.count_variance
        return math.exp(-math.log1p(variance * missed) / variance if variance else -missed)

    def extreme_count(self, side: int) -> float:
        """The expected number of claims in the quietest year (`side` -1) or the busiest (+1)."""
        variance = self.count_variance
        if not variance:
            return self.count
        inverse = special.gammainccinv if side > 0 else special.gammaincinv
        return self.count * variance * float(inverse(1 / variance, _FAINT))

    def outline(self, score: float, side: int) -> tuple[Floats, Floats]:
        """A hundred claim sizes at the scale of this `score`, and their `extreme_count`."""
        scale = self.scale(score)
        sizes, chances = _representative_sizes(self.survival, self.cap / scale)
        return scale * sizes, self.extreme_count(side) * chances

    @property
    def capped_share(self) -> float:
        """The share of claims that reach the cap in a year of very high severity."""
        return float(self._capped_shares[_VERY_HIGH if self.sigma else 0])

    @property
    def capped_count(self) -> float:
        """About how many claims are expected to reach the cap."""
        return self.count * self._average(self._capped_shares)

    @cached_property
    def chance_of_few(self) -> float:
        """The chance of so few claims beneath the cap that their sum is not smooth."""
        beneath = self.count * np.maximum(self.positive_share - self._capped_shares, 0)
        # A count whose variance is within a millionth of the Poisson's is taken to be Poisson.
        if (variance := self.count_variance) * self.count < 1e-6:
            chances = special.pdtr(_FEW, beneath)
        else:
            chances = special.betainc(1 / variance, _FEW + 1, 1 / (1 + variance * beneath))
        return self._average(chances)

    @cached_property
    def widest_gap(self) -> float:
        """About the widest gap that atoms leave between likely totals, if claims are many."""
        top = min(self.cap, self.survival.steps_end)
        spread_out = max(_chance_above(self.survival, top) - self.capped_share, 0)
        is_varied = self.survival.edges.searchsorted(top) > _VARIED
        if not is_varied and self.chance_that_all(1 - spread_out) > _NEVER:
            return math.inf
        return max((period * height for period, _, height in self._ripples), default=0.0)

    def hidden_error(self, step: float) -> float:
        """How far a lattice of this `step` may move a quantile by smoothing its ripples away.

        Sharing n claims between points blurs the total by at most root n / 2 steps, and twice
        that is allowed. It adds about (2 pi step / period)^2 / 12 to the misfit. A ripple is
        resolved once that is under a fifth both of the misfit and of 1 / n.
        """
        if not self._ripples:
            return 0.0
        # A lattice holds the cap, unless it holds every amount beneath the cap.
        error, capped, steps = 0.0, self.capped_count, self.round_amount / step
        is_held = steps > 0 and math.isclose(steps, round(steps))
        n = max(capped if is_held else self.count * self.positive_share - capped, 1)
        for period, misfit, height in self._ripples:
            if (4 * step / period) ** 2 > min(misfit, 1 / n):
                error = max(error, min(period * height / 2, math.sqrt(n) * step))
        return error

    @property
    def round_amount(self) -> float:
        """The longest period of which every claim beneath the cap is a multiple, or zero."""
        return max((period for period, misfit, _ in self._ripples if misfit < ROUNDING), default=0)

    @property
    def rippling_claims(self) -> float:
        """The most claims whose sum has ripples higher than exp(-10), about the tolerance."""
        fits = [misfit for _, misfit, height in self._ripples if height > math.exp(-10)]
        return 10 / max(min(fits), 10 / self.most_claims) if fits else 0.0

    @property
    def has_troughs(self) -> bool:
        """Whether the total's density, which ripples as 1 + 2 height cos, may fall to nothing."""
        return any(height > 0.5 for _, _, height in self._ripples)

    @cached_property
    def _ripples(self) -> list[tuple[float, float, float]]:
        """Each ripple's period, misfit and height. Capped claims are taken to fit, to be safe."""
        periods, by_edge = misfits(self.survival)
        beneath = by_edge[self.survival.edges.searchsorted(self.cap) - 1]
        pairs = zip(periods.tolist(), beneath.tolist(), strict=True)
        return [(period, misfit, self.chance_that_all(1 - misfit)) for period, misfit in pairs]

    @cached_property
    def gathers_at_cap(self) -> bool:
        """Whether so many claims reach the cap that totals gather at its multiples.

        Those peaks have a height of about exp(-2 pi^2 m), where m is the sum of x (1 - x) over
        the claims, as shares x of the cap. The bounds were chosen by trial.
        """
        if self.capped_share <= 0.2:
            return False
        mean, square = (float(self.moment(np.array(self.scale(4)), k)) for k in (1, 2))
        return self.extreme_count(-1) * (mean / self.cap - square / self.cap**2) < 5

    @cached_property
    def typical_claim(self) -> float:
        """About the median of the retained claims that are not zero."""
        return min(self.survival.exceeded(self.positive_share / 2), self.cap)

    @property
    def usual_total(self) -> float:
        """The mean of a year's total at a scale of one, with its three largest claims cut down."""
        return self.count * self._usual_moments[0]

    @property
    def usual_spread(self) -> float:
        """The coefficient of variation of that total."""
        mean, square = self._usual_moments
        # A gamma factor is skewed, and narrower on its lower side. Counting half its spread is
        # a margin towards a shorter step and more scales.
        return math.sqrt(square / mean**2 / self.count + self.count_variance / 4)

    @cached_property
    def least_uncapped_total(self) -> float:
        """A floor under the sum of the claims beneath the cap, for each unit of the scale.

        A compound Poisson sum falls z standard deviations short of its mean with a chance under
        exp(-z^2 / 2), which is 1e-9 at the 6.5 used here.
        """
        # Such claims stay beneath the cap at scores up to 5, in all but 3 years in ten million.
        top = np.array(min(self._usual_claim, self.cap / self.scale(REACH - 2)))
        beyond, count = float(self.survival(top)), self.extreme_count(-1)
        if count * (self.positive_share - beyond) < 6.5**2:
            return 0.0
        mean, square = (float(self.survival.moment(top, k) - top**k * beyond) for k in (1, 2))
        return max(count * mean - 6.5 * math.sqrt(count * max(square, 0)), 0.0)

    @cached_property
    def _usual_claim(self) -> float:
        """The amount that three claims a year exceed, or the median if more.

        All but one year in twenty, exp(-3), has such a claim.
        """
        return self.survival.exceeded(min(3 / self.count, self.positive_share / 2))

    @cached_property
    def _usual_moments(self) -> tuple[float, float]:
        return _two_moments(self.survival, min(self._usual_claim, self.cap))

    @cached_property
    def _capped_shares(self) -> Floats:
        scales = np.exp(self.centre + self.sigma * _SCORES) if self.sigma else np.ones(1)
        # Just beneath the cap, by more than rounding, so that an atom at the cap counts.
        return self.survival(self.cap / scales * (1 - 1e-13))

    def _average(self, by_score: Floats) -> float:
        return float(by_score @ _WEIGHTS if self.sigma else by_score[0])


@lru_cache(maxsize=256)
def part_of(
    count: float, count_variance: float, survival: Survival, cap: float, own: float, *shared: float
) -> Part:
    """The same `Part` for the same terms, so that what it has worked out is remembered."""
    return Part(count, count_variance, survival, cap, own, np.array(shared))


def count_bound(mean: float) -> float:
    """A number that a Poisson count passes less than once in 1e14, whatever its `mean`."""
    return mean + 8 * math.sqrt(mean) + 16


def count_chances(mean: float, variance: float, size: int) -> Floats:
    """The first `size` chances of a count as in `Part`, from the ratio of each to the last."""
    counts = np.arange(1, size)
    ratios = mean * (1 + variance * (counts - 1)) / (1 + variance * mean) / counts
    none = -math.log1p(variance * mean) / variance if variance else -mean
    return np.exp(none + np.append(0, np.cumsum(np.log(ratios))))


# A search moves the cap, and mostly asks these two about the same amount again.
@lru_cache(maxsize=16)
def _two_moments(survival: Survival, limit: float) -> tuple[float, float]:
    mean, square = survival.moments(np.array(limit), 2)
    return float(mean), float(square)


@lru_cache(maxsize=16)
def _chance_above(survival: Survival, amount: float) -> float:
    return float(survival(np.array(amount)))


@lru_cache(maxsize=64)
def _representative_sizes(survival: Survival, top: float) -> tuple[Floats, Floats]:
    """A few sizes that stand for a claim capped at `top`, and their chances."""
    first = min(survival.edges[1], top / 2)
    edges = np.concatenate([[0.0], first * (top / first) ** _PANEL_EDGES])
    chances = np.minimum.accumulate(np.maximum(survival(edges), 0))
    masses = chances[:-1] - chances[1:]
    # Each panel is stood for by its mean, so that the year's mean is right.
    sums = survival.moment(edges, 1) - edges * chances
    # The floor only keeps an empty panel from dividing by zero.
    means = (sums[1:] - sums[:-1]) / np.maximum(masses, 1e-300)
    means = np.minimum(np.maximum(means, edges[:-1]), edges[1:])
    return np.concatenate([means, [top]]), np.concatenate([masses, chances[-1:]])
