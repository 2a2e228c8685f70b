"""Boor's test of his closed forms: each line at each limit, simulated and differenced."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cedant.casualty._closed_forms import Method, approximate_quantile
from cedant.casualty._costs import ECONOMICS, cost_curve
from cedant.casualty._economics import Economics
from cedant.casualty._line import Line
from cedant.casualty._resampling import BLOCKS_IN_A_SET, Statistics, resampled_sets
from cedant.casualty._simulation import simulate
from cedant.casualty._taylor import check_line, taylor_moments
from cedant.core import InputError, normal_ppf
from cedant.core._checks import Floats, number, numbers

_STEP = 0.1
_NEIGHBOURS = np.array([1 - _STEP, 1, 1 + _STEP])


@dataclass(frozen=True, eq=False)
class Estimates:
    """What an `Experiment` measures: a row for each line and limit, a column for each level.

    Repeated runs add a first axis. Derivatives are differences between limits 10% either side.

    Attributes
    ----------
    levels
        The confidence levels.
    quantile, quantile_spread
        The mean of the sets' quantiles, and their standard deviation.
    funding_slope
        The slope of the quantile, less that of the mean as `taylor_moments` gives it.
    mean_curvature, std_curvature
        The second derivatives of the mean and the standard deviation, in one column.
    """

    levels: Floats
    quantile: Floats
    quantile_spread: Floats
    funding_slope: Floats
    mean_curvature: Floats
    std_curvature: Floats

    def error_ratio(self, loading: float, *, economics: Economics = ECONOMICS) -> Floats:
        """C (3.49), from the measured curvatures."""
        scores = normal_ppf(self.levels, 0, 1)
        price = scores * economics.cost_of_funding + economics.cost_of_volatility
        curvature = loading * self.mean_curvature - price * self.std_curvature
        return economics.cost_of_funding / curvature

    def confidence_error(self, approximation: ArrayLike) -> Floats:
        """How far short of each level an approximate quantile falls, by the rule of section 2.2.4.

        That is G - 1, plus two fifths of its spread between sets, times the quantile, over the
        mean of the quantile's differences towards the neighbouring levels.
        """
        if self.levels.size < 2:
            raise InputError("confidence_error needs at least two levels.")
        rises = np.diff(self.quantile) / np.diff(self.levels)
        padded = np.concatenate([rises[..., :1], rises, rises[..., -1:]], axis=-1)
        ratio = (self.quantile + 0.4 * self.quantile_spread) / np.asarray(approximation)
        return (ratio - 1) * self.quantile / ((padded[..., :-1] + padded[..., 1:]) / 2)


class Experiment:
    """The design behind the tables of Boor's chapters 2, 4 and 7.

    Parameters
    ----------
    lines, limits
        Each line is tried at each limit. Results have a row for each pair, line by line.
    levels
        The confidence levels, in increasing order. Results have a column for each.
    years, sets
        A simulation is the mean of `sets` samples of `years` each, a multiple of 20.

    Attributes
    ----------
    limit, claims_above
        Each row's limit, and its expected claims above that limit before any scale factor.
    """

    def __init__(
        self,
        lines: Sequence[Line],
        limits: ArrayLike,
        levels: ArrayLike,
        *,
        years: int = 5_000,
        sets: int = 5,
    ) -> None:
        self._lines = tuple(lines)
        self._limits = np.ravel(numbers("limits", limits, 0, strict=True))
        self._levels = np.ravel(numbers("levels", levels, 0, 1, strict=True))
        self._years = int(number("years", years, BLOCKS_IN_A_SET, whole=True))
        self._sets = int(number("sets", sets, 2, whole=True))
        for line in self._lines:
            check_line(line)
        if not (self._lines and self._limits.size and self._levels.size):
            raise InputError("An experiment needs at least one line, one limit and one level.")
        if np.any(np.diff(self._levels) <= 0):
            raise InputError("levels must be in increasing order.")
        if self._years % BLOCKS_IN_A_SET:
            raise InputError(f"years must be a multiple of {BLOCKS_IN_A_SET}, not {years:,}.")
        self._caps = np.outer(self._limits, _NEIGHBOURS).ravel()
        self.limit = np.tile(self._limits, len(self._lines))
        self.claims_above = np.concatenate(
            [line.claim_count * line.severity.sf(self._limits) for line in self._lines]
        )

    def approximation(self, method: Method) -> Floats:
        """The normal or lognormal `approximate_quantile`."""
        limits, levels = self._limits[:, None], self._levels
        return np.vstack(
            [
                approximate_quantile(line, limits, confidence=levels, method=method)
                for line in self._lines
            ]
        )

    def normal_slope(self) -> Floats:
        """The normal approximation to `Estimates.funding_slope`."""
        slope = self._moments(1)[1] / (2 * np.sqrt(self._moments(0)[1]))
        return np.outer(slope, normal_ppf(self._levels, 0, 1))

    def exact(self) -> Estimates:
        """What the simulation would measure with no sampling error."""
        found = []
        for line in self._lines:
            curves = [cost_curve(line, self._caps, confidence=level) for level in self._levels]
            true = curves[0].mean, curves[0].std, np.column_stack([each.var for each in curves])
            found.append(Statistics(*(np.stack([each] * self._sets) for each in true)))
        return self._estimates(found)

    def simulate(self, *, seed: int = 0) -> Estimates:
        """Run the simulation once, claim by claim."""
        found = []
        for line in self._lines:
            totals = simulate(line, self._caps, years=self._sets * self._years, seed=seed)
            sets = totals.reshape(self._sets, self._years, -1)
            quantile = np.moveaxis(np.quantile(sets, self._levels, axis=1), 0, -1)
            found.append(Statistics(sets.mean(axis=1), sets.std(axis=1), quantile))
        return self._estimates(found)

    def repeat(self, *, runs: int = 1_999, seed: int = 0) -> Estimates:
        """Many runs. One more falls within the range of 1,999 with a chance of 99.9%.

        They are resampled from 100 simulated sets, whose own error is a fifth of a five-set run's.
        """
        shape = int(number("runs", runs, 1, whole=True)), self._sets
        rng = np.random.default_rng(int(number("seed", seed, 0, whole=True)))
        found = []
        for line in self._lines:
            sets = resampled_sets(line, self._caps, self._levels, years=self._years, rng=rng)
            chosen = rng.integers(len(sets.mean), size=shape)
            found.append(Statistics(*(each[chosen] for each in sets)))
        return self._estimates(found)

    def _moments(self, order: int) -> Floats:
        return np.hstack(
            [taylor_moments(each, self._limits, derivative=order) for each in self._lines]
        )

    def _estimates(self, by_line: Sequence[Statistics]) -> Estimates:
        """From each line's statistics by set and cap, to one row for each line and limit."""

        def neighbours(tables: Sequence[Floats]) -> Floats:
            joined = np.concatenate(tables, axis=-2)
            return np.stack([joined[..., first::3, :] for first in range(3)])

        def curvature(tables: Sequence[Floats]) -> Floats:
            low, middle, high = neighbours([each[..., None] for each in tables]).mean(axis=-3)
            return (low - 2 * middle + high) / step**2

        step = _STEP * self.limit[:, None]
        quantiles = neighbours([each.quantile for each in by_line])
        low, middle, high = quantiles.mean(axis=-3)
        return Estimates(
            levels=self._levels,
            quantile=middle,
            quantile_spread=quantiles[1].std(axis=-3, ddof=1),
            funding_slope=(high - low) / (2 * step) - self._moments(1)[0][:, None],
            mean_curvature=curvature([each.mean for each in by_line]),
            std_curvature=curvature([each.std for each in by_line]),
        )
