"""One kind of year, in which the lives are independent, and the law of its total on a lattice."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cedant.core.checks import Floats
from cedant.core.engine.individual.risks import Claims, Risks, Strip, add_up, on_lattice
from cedant.core.engine.individual.series import Series
from cedant.core.engine.lattice import Complexes, Integers, Lattice, split, window
from cedant.core.moments import Moments

# A frequency at which the transform is beneath exp(-37), or 1e-16, adds nothing to any mass.
_DIED_AWAY = 37.0
# Chosen by timing, in units of one risk's transform at one frequency: convolution costs this
# much for each risk and for each lattice point.
_WORK_OF_A_RISK, _WORK_OF_A_POINT = 3_000, 20
# So few risks cannot make the transform die away, and they fit in a handful of groups.
_FEW_RISKS = 64


@dataclass(frozen=True, eq=False)
class Year:
    """A kind of year: its chance, its lives with low rates if it has any, and its other risks."""

    chance: float
    series: Series | None
    risks: Risks

    @cached_property
    def moments(self) -> Moments:
        """The moments of the year's total."""
        parts = [self.risks.moments, *([self.series.moments] if self.series else [])]
        return Moments(*np.sum(parts, axis=0).tolist())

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
        (least, most), mean = self.support, self.moments.mean
        if self.series and not self.risks:
            return self._window_of_series[0], min(self._window_of_series[1], most)
        parts = [self.risks.like_poisson(), *([self.series.claims()[:2]] if self.series else [])]
        amounts, rates = np.hstack(parts)
        reach = window(0, amounts, rates)[1] if rates.any() else 0
        return max(mean - reach, least), min(mean + reach, most)

    def claims(self) -> Claims:
        """Each amount that can be claimed. One may come more than once."""
        parts = [self.risks.claims(), *([self.series.claims()] if self.series else [])]
        return Claims(*np.hstack(parts))

    def listed(self) -> tuple[Floats, Floats] | None:
        """Every total and its chance, if the risks are few enough to make one group."""
        if self.series or len(self.risks) > _FEW_RISKS or len(self.risks.groups) > 1:
            return None
        return self.risks.groups[0] if self.risks else (np.zeros(1), np.ones(1))

    def points(self, step: float) -> tuple[int, int]:
        """The first and last lattice points that matter."""
        return self._points(self.window, step)

    def masses(self, step: float, last: int, is_smooth: bool) -> Strip:
        """The law of the total on multiples of `step`, up to point `last` at least."""
        dies_away = is_smooth or len(self.risks) > _FEW_RISKS
        if self.risks and dies_away and (strip := self._by_frequency(step, last, is_smooth)):
            return strip
        strips = [on_lattice(group, step, last) for group in self.risks.groups]
        if self.series:
            lattice = Lattice.covering(*self._points(self._window_of_series, step), last)
            exponent = self.series.exponent(lattice, step, is_smooth)
            alive = np.flatnonzero(exponent.real > -_DIED_AWAY)
            strips.append(_inverted(lattice, alive, np.exp(exponent[alive])))
        return add_up(strips, last) if strips else Strip(0, np.ones(1))

    def variance_of_sharing(self, step: float) -> float:
        """The variance, in squared steps, that sharing between neighbours adds to the total."""
        if len(self.risks) > _FEW_RISKS:
            groups, claims = 0, self.claims()
        else:
            groups = len(self.risks.groups)
            claims = self.series.claims() if self.series else Claims(*np.empty((3, 0)))
        up = split(claims.amounts / step)[1]
        return groups / 4 + float(claims.rates @ (up * (1 - up)))

    def _by_frequency(self, step: float, last: int, is_smooth: bool) -> Strip | None:
        """`masses` from the frequencies that matter, or None if convolution is less work."""
        lattice = Lattice.covering(*self.points(step), last)
        decay = self.risks.decay(lattice, step)
        exponent = self.series.exponent(lattice, step, is_smooth) if self.series else 0j * decay
        alive = np.flatnonzero(exponent.real - decay > -_DIED_AWAY)
        if (alive.size - _WORK_OF_A_RISK) * len(self.risks) > _WORK_OF_A_POINT * lattice.size:
            return None
        product = self.risks.transform(lattice, step, alive)
        return _inverted(lattice, alive, np.exp(exponent[alive]) * product)

    @cached_property
    def _window_of_series(self) -> tuple[float, float]:
        assert self.series
        return window(self.series.moments.mean, *self.series.claims()[:2])

    def _points(self, amounts: tuple[float, float], step: float) -> tuple[int, int]:
        # Sharing k claims between neighbours adds a standard deviation of up to sqrt(k) / 2 steps.
        # Eight of those, and eight steps more for small k, match the window's own tails.
        slack = 4 * math.sqrt(self._number_of_claims) + 8
        return max(math.floor(amounts[0] / step - slack), 0), math.ceil(amounts[1] / step + slack)

    @cached_property
    def _number_of_claims(self) -> float:
        return float(self.claims().rates.sum())


def _inverted(lattice: Lattice, alive: Integers, values: Complexes) -> Strip:
    """The law whose transform has these `values` at the frequencies `alive`, and none elsewhere."""
    transform = np.zeros(lattice.size // 2 + 1, complex)
    transform[alive] = values
    return Strip(lattice.first, lattice.invert(transform))
