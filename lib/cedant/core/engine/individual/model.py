"""The individual model as the solver sees it: a mixture of kinds of year."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cedant.core import TOLERANCE, Distribution, InputError
from cedant.core.accuracy import CHECKED_TAIL
from cedant.core.checks import Floats
from cedant.core.curve import ROUNDING, Curve
from cedant.core.engine.individual.lumps import Lumps
from cedant.core.engine.individual.risks import Claims, Strip
from cedant.core.engine.individual.year import Year
from cedant.core.engine.lattice import (
    EXACT_POINTS,
    Integers,
    LatticeTooLargeError,
    aligned_step,
    common_divisor,
    lower_bound,
    multiples,
)
from cedant.core.engine.model import Model
from cedant.core.engine.solver import solve
from cedant.core.moments import Moments

# A limit on time: the lattices of all the kinds of year together take a few seconds at this size.
_MAX_POINTS_IN_ALL = 2**26
# An ordinary year and three kinds of pandemic may each take the longest exact lattice.
_EXACT_YEARS = 4
# The quantiles that are checked lie within about this many standard deviations of the mean.
_CHECKED_DEVIATIONS = 5
# A law counts as smooth if its lumps take no more than this share of the tolerance.
_SHARE_FOR_LUMPS = 0.1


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
    try:
        return solve(_Mixture(years, tolerance, from_level), tolerance, levels)
    except LatticeTooLargeError:
        raise InputError(
            "The claims distribution needs more points than the engine can hold. "
            "Lower mortality_cv, or ask for a looser tolerance."
        ) from None


class _Mixture(Model):
    """The model that `law` solves."""

    def __init__(self, years: Sequence[Year], tolerance: float, from_level: float) -> None:
        self._years = sorted(years, key=lambda year: year.moments.mean)
        self._chances = [year.chance for year in self._years]
        self._tolerance, self._level = tolerance, max(from_level, CHECKED_TAIL)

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

    @cached_property
    def divisor(self) -> float | None:
        """The amounts' greatest common divisor, if the lattices on it are short enough."""
        if not all(year.series.sums.is_exact for year in self._years if year.series):
            return None
        # Whoever asks for less than full accuracy wants speed, which a long lattice would lose.
        points = EXACT_POINTS * min(TOLERANCE / self._tolerance, 1)
        smallest = max(self._widths.max(), self._widths.sum() / _EXACT_YEARS) / points
        # Any amount is a multiple of a step that is lost in its rounding.
        smallest, found = max(smallest, ROUNDING * self.support[1]), np.empty(0)
        for year in (each for each in self._years[::-1] if each.moments.mean):
            if not (step := common_divisor(np.append(found, year.claims().amounts), smallest)):
                return None
            found = np.array([step])
        return float(found[0])

    def outcomes(self) -> Curve | None:
        """Every combination of outcomes, if there are few."""
        totals = []
        for year in self._years:
            if (listed := year.listed()) is None:
                return None
            totals.append((listed[0], year.chance * listed[1]))
        return Curve.from_outcomes(*np.hstack(totals))

    def first_step(self, span: float = math.inf) -> float:
        """A step that, for a large portfolio, one halving should confirm."""
        if not self._is_smooth:
            typical = self._years_from(max(self._level, 0.5))[0]
            least = self._least_checked(typical.moments.mean, typical.moments.std)
            return self._aligned(self._tolerance * max(least, *self._widths))
        return self._smooth_step

    @cached_property
    def _smooth_step(self) -> float:
        year = self._mildest
        # An added variance v moves the furthest quantile by 5 v / (2 std). Straight lines between
        # points add up to step ** 2 / 4, and each claim shared between two adds step ** 2 / 6.
        added = 1 / 4 + year.risks.claims().rates.sum() / 6
        allowed = 2 * year.moments.std * self._error_allowed / _CHECKED_DEVIATIONS
        # Three points hold a claim well only if it is a few steps long.
        claim = year.moments.mean / year.claims().rates.sum()
        return min(math.sqrt(allowed / added), claim / 2, self._lumps.spacings[0] / 4)

    def tabulate(self, step: float, limit: float) -> Curve:
        """Each kind of year on its own lattice, added up where they overlap."""
        is_smooth = not self.divisor and self._is_smooth
        ends = np.array([year.points(step) for year in self._years], dtype=float)
        end = max(np.ceil(limit / step) + 1, ends[:, 0].min())
        cut_short, ends[:, 1] = bool(end < ends[:, 1].max()), np.minimum(ends[:, 1], end)
        if np.maximum(ends[:, 1] - ends[:, 0], 0).sum() > _MAX_POINTS_IN_ALL:
            raise LatticeTooLargeError
        amounts, masses = [], []
        for group in _overlapping(ends):
            first, last = int(ends[group, 0].min()), int(ends[group, 1].max())
            # One point more, with no mass, closes the last cell of a smooth law.
            total = np.zeros(last + 2 - first)
            for year in (self._years[index] for index in group):
                _add(year.chance, year.masses(step, last, is_smooth), first, total[:-1])
            amounts.append(multiples(step, first, total.size))
            masses.append(total)
        x, chances = np.hstack(amounts), np.hstack(masses)
        if is_smooth:
            return Curve.from_cells(x - step / 2, chances[:-1], cut_short=cut_short)
        return Curve.from_atoms(x, chances, cut_short=cut_short)

    def rounding_error(self, curve: Curve, amounts: Floats, step: float) -> Floats:
        """How far sharing claims between neighbours can move a quantile, unseen by halving.

        A lone total may move by a step or two, and a lump of them is smeared.
        """
        if self._is_smooth:
            return np.zeros_like(amounts)
        years = [year for year in self._years if year.moments.mean]
        means = [year.moments.mean for year in years]
        variances = np.interp(amounts, means, [year.variance_of_sharing(step) for year in years])
        # A total is made of more claims the greater it is, but less than in proportion. Both
        # the noise and the decay below take the cautious end of that.
        variances *= np.sqrt(amounts / np.clip(amounts, means[0], means[-1]))
        (least, most), mean = self.support, self._lumpiest.moments.mean
        with np.errstate(divide="ignore", invalid="ignore"):
            deaths, survivors = (amounts - least) / (mean - least), (most - amounts) / (most - mean)
            claims = np.nan_to_num(np.minimum(np.minimum(deaths, np.sqrt(deaths)), survivors))
        smear = self._lumps.if_smeared(step * np.sqrt(variances), np.maximum(claims, 0))
        return 2 * step + np.minimum(smear, self._error_of_smoothing)

    @cached_property
    def _widths(self) -> Floats:
        return np.array([year.window[1] - year.window[0] for year in self._years])

    def _years_from(self, level: float) -> list[Year]:
        """The kinds of year from the one at this probability up, if not all are free of claims."""
        place = np.searchsorted(np.cumsum(self._chances[:-1]), level)
        return [year for year in self._years[place:] if year.moments.mean]

    @cached_property
    def _mildest(self) -> Year:
        """The kind of year with the fewest claims among those that bear on the checked levels."""
        return self._years_from(self._level / 2)[0]

    def _least_checked(self, mean: float, std: float) -> float:
        return mean - _CHECKED_DEVIATIONS * std * (self._level < 0.5)

    @cached_property
    def _error_allowed(self) -> float:
        """The tolerance of the least quantile that is made of more than a few claims."""
        amounts, rates, variances = _without_giants(self._mildest.claims())
        least = self._least_checked(float(rates @ amounts), math.sqrt(variances @ amounts**2))
        if 2 * least < rates @ amounts:  # A heavy tail makes the normal law far too cautious.
            least = max(least, lower_bound(amounts, rates))
        return self._tolerance * max(least, 4 * math.sqrt(rates @ amounts**2 / rates.sum()))

    @cached_property
    def _lumpiest(self) -> Year:
        """The mildest kind of year, or the worst if rates near 1 leave it even less in doubt."""
        return min(self._mildest, self._years[-1], key=lambda year: year.claims().variances.sum())

    @cached_property
    def _lumps(self) -> Lumps:
        amounts, _, variances = _without_giants(self._lumpiest.claims())
        return Lumps.find(amounts, variances, self._error_allowed)

    @cached_property
    def _error_of_smoothing(self) -> float:
        return self._lumps.if_lost(self._level)

    @cached_property
    def _is_smooth(self) -> bool:
        """Whether the law has no lumps, and a lattice that shows its shape is affordable."""
        if self._error_of_smoothing > _SHARE_FOR_LUMPS * self._error_allowed:
            return False
        return bool(self._widths.max() < EXACT_POINTS / 4 * self._smooth_step)

    def _aligned(self, step: float) -> float:
        """A step no longer than `step` whose halvings hold the lumps and the commonest claim."""
        amounts, rates, _ = self._mildest.claims()
        distinct, place = np.unique(amounts, return_inverse=True)
        anchor = float(distinct[np.argmax(np.bincount(place, rates))])
        if self._lumps.sharpest > step:
            anchor /= max(round(anchor / self._lumps.sharpest), 1)
        return aligned_step(step, [anchor], step)


def _without_giants(claims: Claims) -> Claims:
    """All but the largest amounts, which between them are claimed in under one year in ten.

    Those swell the variance, and yet have no part in the usual totals or in their lumps.
    """
    order = np.argsort(-claims.amounts, kind="stable")
    running = np.cumsum(claims.rates[order])
    usual = order[running >= min(running[-1], 1) / 10]
    return Claims(*(each[usual] for each in claims))


def _overlapping(ends: Floats) -> list[Integers]:
    """The rows of first and last points, in groups that have gaps between them."""
    order = np.argsort(ends[:, 0])
    order = order[ends[order, 0] <= ends[order, 1]]
    reached = np.maximum.accumulate(ends[order, 1])
    return np.split(order, np.flatnonzero(ends[order[1:], 0] > reached[:-1] + 1) + 1)


def _add(chance: float, strip: Strip, first: int, total: Floats) -> None:
    """Add to `total`, which starts at point `first`, as much of `strip` as it covers."""
    masses = strip.masses[max(first - strip.first, 0) :]
    covered = total[max(strip.first - first, 0) :][: masses.size]
    covered += chance * masses[: covered.size]
