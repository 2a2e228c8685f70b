"""The individual model as the solver sees it: kinds of year, each of independent risks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cedant.core import TOLERANCE, Distribution
from cedant.core.accuracy import CHECKED_TAIL
from cedant.core.checks import Floats
from cedant.core.curve import ROUNDING, Curve
from cedant.core.engine.individual._bins import MANY_CLAIMS, Bins
from cedant.core.engine.individual.risks import Outcomes, Risks, Strip, add_up, on_lattice
from cedant.core.engine.individual.series import Series
from cedant.core.engine.lattice import (
    EXACT_POINTS,
    Lattice,
    LatticeTooLargeError,
    common_divisor,
    multiples,
    split,
    window,
)
from cedant.core.engine.model import Model
from cedant.core.engine.solver import solve
from cedant.core.moments import Moments

# A frequency at which the transform is beneath exp(-37), or 1e-16, adds nothing to any mass.
_DIED_AWAY = 37.0
# A limit on time: the lattices of all the kinds of year together take a few seconds at this size.
_MAX_POINTS_IN_ALL = 2**26
# An ordinary year and three kinds of pandemic may each take the longest exact lattice.
_EXACT_YEARS = 4
# Chosen by timing, in units of one risk's transform at one frequency: convolution costs this
# much for each risk and for each lattice point. Up to `_FEW_RISKS` it is always the cheaper.
_WORK_OF_A_RISK, _WORK_OF_A_POINT, _FEW_RISKS = 3_000, 20, 64
# Chosen by trial against brute force: an amount with this share of the claims makes lumps.
_FREQUENT = 0.02


@dataclass(frozen=True, eq=False)
class Year:
    """A kind of year: its chance, its lives with low rates if it has any, and its other risks."""

    chance: float
    series: Series | None
    risks: Risks

    @cached_property
    def moments(self) -> Moments:
        """The moments of the year's total."""
        if not self.series:
            return self.risks.moments
        return Moments(*np.add(self.series.moments, self.risks.moments).tolist())

    @property
    def support(self) -> tuple[float, float]:
        """The least and the greatest total."""
        least, most = self.risks.support
        return least, most + (self.series.most if self.series else 0)

    @property
    def chance_of_least(self) -> float:
        """The chance of the least total, in such a year."""
        return self.risks.chance_of_least * (self.series.chance_of_no_claim if self.series else 1)

    @cached_property
    def window(self) -> tuple[float, float]:
        """The range outside which the total is too unlikely to matter."""
        if self.series and not self.risks:
            return self._window_of_series[0], min(self._window_of_series[1], self.series.most)
        parts = [self.risks.like_poisson(), *([self.series.claims()] if self.series else [])]
        amounts, rates = np.hstack(parts)
        reach = window(0, amounts, rates)[1] if rates.any() else 0
        (least, most), mean = self.support, self.moments.mean
        return max(mean - reach, least), min(mean + reach, most)

    def claims(self) -> tuple[Floats, Floats]:
        """The distinct amounts that can be claimed, and the expected number of claims of each."""
        parts = [self.risks.claims(), *([self.series.claims()] if self.series else [])]
        amounts, rates = np.hstack(parts)
        order = np.argsort(amounts, kind="stable")
        bins = Bins.distinct(amounts[order])
        return bins.amounts, bins.total(rates[order])

    def points(self, step: float) -> tuple[int, int]:
        """The first and last lattice points that matter."""
        return self._points(self.window, step)

    def masses(self, step: float, last: int) -> Strip:
        """The law of the total on multiples of `step`, up to point `last` at least."""
        if len(self.risks) > _FEW_RISKS and (strip := self._by_frequency(step, last)):
            return strip
        strips = [on_lattice(group, step, last) for group in self.risks.groups]
        if self.series:
            lattice = Lattice.covering(*self._points(self._window_of_series, step), last)
            exponent = self.series.exponent(lattice, step)
            alive = np.flatnonzero(exponent.real > -_DIED_AWAY)
            strips.append(_inverted(lattice, alive, np.exp(exponent[alive])))
        return add_up(strips, last) if strips else Strip(0, np.ones(1))

    def smear(self, step: float) -> float:
        """The steps by which sharing claims between neighbours can move a quantile.

        Where totals stand apart, the shares of k claims smear each one, with a standard deviation
        of up to half the root of k, and this allows three of those. Totals stand apart when the
        claims are of a few amounts, or from a few risks. The constants were chosen by trial
        against brute force.
        """
        amounts, rates = self._frequent_claims
        claims = 2 * min(rates[split(amounts / step)[1] > 0].sum(), 2 * MANY_CLAIMS)
        if self.risks.surprises + (self.series.rates.sum() if self.series else 0) > MANY_CLAIMS:
            return 2 + 1.5 * math.sqrt(claims)
        return 3 + 1.5 * math.sqrt(claims + min(len(self.risks.groups), _FEW_RISKS))

    def _by_frequency(self, step: float, last: int) -> Strip | None:
        """`masses` from the frequencies that matter, or None if convolution is less work."""
        lattice = Lattice.covering(*self.points(step), last)
        decay = self.risks.decay(lattice, step)
        exponent = self.series.exponent(lattice, step) if self.series else np.zeros_like(decay)
        alive = np.flatnonzero(exponent.real - decay > -_DIED_AWAY)
        if (alive.size - _WORK_OF_A_RISK) * len(self.risks) > _WORK_OF_A_POINT * lattice.size:
            return None
        product = self.risks.transform(lattice, step, alive)
        return _inverted(lattice, alive, np.exp(exponent[alive]) * product)

    @cached_property
    def _window_of_series(self) -> tuple[float, float]:
        return window(self.series.moments.mean, *self.series.claims()) if self.series else (0, 0)

    def _points(self, amounts: tuple[float, float], step: float) -> tuple[int, int]:
        # Sharing k claims between neighbours adds a standard deviation of up to sqrt(k) / 2 steps.
        # Eight of those, and eight steps more for small k, match the window's own tails.
        slack = 4 * math.sqrt(self._number_of_claims) + 8
        return max(math.floor(amounts[0] / step - slack), 0), math.ceil(amounts[1] / step + slack)

    @cached_property
    def _frequent_claims(self) -> tuple[Floats, Floats]:
        """The frequent amounts among the claims that are shared one by one, and their rates."""
        if len(self.risks) > _FEW_RISKS:
            amounts, rates = self.claims()
        else:
            amounts, rates = self.series.claims() if self.series else np.empty((2, 0))
        frequent = rates >= _FREQUENT * rates.sum()
        return amounts[frequent], rates[frequent]

    @cached_property
    def _number_of_claims(self) -> float:
        return sum(float(part.claims()[1].sum()) for part in (self.series, self.risks) if part)


def law(years: Sequence[Year], tolerance: float = TOLERANCE, from_level: float = 0) -> Distribution:
    """The law of the total, when exactly one of `years` applies.

    Parameters
    ----------
    years
        The kinds of year, whose chances sum to 1.
    tolerance, from_level
        The relative error allowed in the quantiles from this probability up.
    """
    # A round level may be just the chance of no pandemic. The quantile leaps there, and so cannot
    # settle, but it can a little lower.
    levels = max(from_level - CHECKED_TAIL / math.e, 0), 1
    return solve(_Mixture(years, tolerance, from_level), tolerance, levels)


class _Mixture(Model):
    """The model that `law` solves. `tolerance` and `from_level` decide only where it starts."""

    def __init__(self, years: Sequence[Year], tolerance: float, from_level: float) -> None:
        self._years = sorted(years, key=lambda year: year.moments.mean)
        self._chances = [year.chance for year in self._years]
        self._tolerance, self._from_level = tolerance, from_level

    @cached_property
    def moments(self) -> Moments:
        """The closed-form moments of each kind of year, mixed."""
        return Moments.mix([year.moments for year in self._years], self._chances)

    @cached_property
    def support(self) -> tuple[float, float]:
        """The least and the greatest total in any kind of year."""
        least, most = zip(*(year.support for year in self._years), strict=True)
        return min(least), max(most)

    @property
    def chance_of_least(self) -> float:
        """The chance that only the certain claims are made."""
        mildest = [year for year in self._years if year.support[0] == self.support[0]]
        return sum(year.chance * year.chance_of_least for year in mildest)

    @property
    def divisor(self) -> float | None:
        """The amounts' greatest common divisor, if the lattices on it are short enough."""
        if not all(year.series.sums.is_exact for year in self._years if year.series):
            return None
        # Whoever asks for less than full accuracy wants speed, which a long lattice would lose.
        points = EXACT_POINTS * min(TOLERANCE / self._tolerance, 1)
        smallest = max(self._widths.max(), self._widths.sum() / _EXACT_YEARS) / points
        # A total with no spread is still held to a precision, beneath which any step would fit.
        smallest, found = max(smallest, ROUNDING * self.support[1]), []
        for year in self._years[::-1]:
            if year.moments.mean:
                if not (step := common_divisor(np.append(found, year.claims()[0]), smallest)):
                    return None
                found = [step]
        return found[0]

    def outcomes(self) -> Curve | None:
        """Every combination of outcomes, if there are few."""
        for year in self._years:
            if year.series or len(year.risks) > _FEW_RISKS or len(year.risks.groups) > 1:
                return None
        listed = [
            (group.amounts, year.chance * group.masses)
            for year in self._years
            for group in year.risks.groups or [Outcomes(np.zeros(1), np.ones(1))]
        ]
        return Curve.from_outcomes(*np.hstack(listed))

    def first_step(self, span: float = math.inf) -> float:
        """A step that, for a large portfolio, one halving should confirm."""
        place = np.searchsorted(np.cumsum(self._chances[:-1]), max(self._from_level, 0.5))
        year = next(each for each in self._years[place:] + self._years[::-1] if each.moments.mean)
        (amounts, rates), (mean, std) = year.claims(), (year.moments.mean, year.moments.std)
        # The least quantile that is checked lies about five standard deviations beneath the mean.
        step = self._tolerance * max(mean - 5 * std, self._widths.max())
        if rates.sum() > MANY_CLAIMS and std:
            # Sharing adds a sixth of a squared step to the variance of every claim. One halving
            # then moves that quantile by 5 * claims * step ** 2 / (16 * std).
            step = min(step, 1.5 * math.sqrt(step * std / rates.sum()))
        return _aligned(step, amounts, rates)

    def tabulate(self, step: float, limit: float) -> Curve:
        """Each kind of year on its own lattice, added up where they overlap."""
        ends = np.array([year.points(step) for year in self._years], dtype=float)
        ends[:, 1] = np.minimum(ends[:, 1], max(np.ceil(limit / step) + 1, ends[:, 0].min()))
        if np.maximum(ends[:, 1] - ends[:, 0], 0).sum() > _MAX_POINTS_IN_ALL:
            raise LatticeTooLargeError
        amounts, masses = [], []
        for group in _overlapping(ends):
            first, last = int(ends[group, 0].min()), int(ends[group, 1].max())
            total = np.zeros(last + 1 - first)
            for year in (self._years[index] for index in group):
                _add(year.chance, year.masses(step, last), Strip(first, total))
            amounts.append(multiples(step, first, total.size))
            masses.append(total)
        return Curve.from_atoms(np.concatenate(amounts), np.concatenate(masses))

    def rounding_error(self, amounts: Floats, step: float) -> Floats:
        """How far sharing claims between neighbours can move a quantile, unseen by halving."""
        means = [year.moments.mean for year in self._years]
        return step * np.interp(amounts, means, [year.smear(step) for year in self._years])

    @cached_property
    def _widths(self) -> Floats:
        return np.array([year.window[1] - year.window[0] for year in self._years])


def _inverted(lattice: Lattice, alive: np.ndarray, values: np.ndarray) -> Strip:
    """The law whose transform has these `values` at the frequencies `alive`, and none elsewhere."""
    transform = np.zeros(lattice.size // 2 + 1, complex)
    transform[alive] = values
    return Strip(lattice.first, lattice.invert(transform))


def _overlapping(ends: Floats) -> list[np.ndarray]:
    """The rows of first and last points, in groups that have gaps between them."""
    order = np.argsort(ends[:, 0])
    order = order[ends[order, 0] <= ends[order, 1]]
    reached = np.maximum.accumulate(ends[order, 1])
    return np.split(order, np.flatnonzero(ends[order[1:], 0] > reached[:-1]) + 1)


def _add(chance: float, strip: Strip, total: Strip) -> None:
    """Add to `total` as much of `strip` as it covers."""
    masses = strip.masses[max(total.first - strip.first, 0) :]
    covered = total.masses[max(strip.first - total.first, 0) :][: masses.size]
    covered += chance * masses[: covered.size]


def _aligned(step: float, amounts: Floats, rates: Floats) -> float:
    """A step no longer than `step` whose halvings hold all the amounts, or the most frequent.

    Those amounts, the retention above all, put lumps in the law that sharing would smear.
    """
    frequent = np.flatnonzero(rates >= min(_FREQUENT * rates.sum(), rates.max()))
    frequent = frequent[np.argsort(-rates[frequent], kind="stable")]
    anchor = float(amounts[frequent[0]])
    for others in (*amounts[frequent[1:]], amounts):
        anchor = common_divisor(np.append(anchor, others), step) or anchor
    if anchor < step:
        return anchor * 2 ** math.floor(math.log2(step / anchor))
    return anchor / math.ceil(anchor / step)
