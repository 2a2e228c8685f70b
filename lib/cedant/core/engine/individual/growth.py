"""The exact law of claims at any size, as a portfolio grows by lives like those it has.

Each life is drawn at random from the list. The number of deaths is then binomial, and each
death costs a sum assured drawn in proportion to the list's expected deaths.

A search asks about thousands of sizes. So the solver finds a step for each doubling of size, and
the powers of one life's transform on that step serve every size in it.
"""

import bisect
import math
import warnings
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from cedant.core import AccuracyWarning
from cedant.core.checks import Floats
from cedant.core.curve import ROUNDING, Curve
from cedant.core.engine.individual._bins import Bins
from cedant.core.engine.lattice import Integers, Lattice, common_divisor, multiples, split, window
from cedant.core.engine.model import Model
from cedant.core.engine.solver import quantiles
from cedant.core.moments import Moments

# A critical size goes with the square of the value at risk, so this moves it by 0.1%.
_TOLERANCE = 5e-4
# The step is checked at this level or above. Nearer the mean, the value at risk vanishes.
_LEAST_LEVEL = 0.99
# The points that span the likely totals, unless the solver asks for more. With few deaths no
# frequency dies away, so a long lattice would make every size slow.
_MANY_DEATHS, _POINTS_FOR_FEW, _POINTS_FOR_MANY = 128, 2**16, 2**19
# A guard on memory, since several lattices are kept.
_MOST_POINTS = 2**21
# A frequency at which the transform is this small adds nothing to a probability.
_NEGLIGIBLE = 1e-15
# A search passes through about this many doublings of size, and a plot this many sizes or fewer.
_LATTICES_KEPT, _QUANTILES_KEPT = 32, 4_096


class Growth:
    """One quantile of gross claims, by the number of lives.

    Parameters
    ----------
    amounts, q, count
        Each row's sum assured, its chance of a claim, and the number of lives that it
        stands for.
    confidence
        The level of the quantile.
    """

    def __init__(self, amounts: Floats, q: Floats, count: Floats, confidence: float) -> None:
        deaths = count * q
        rows = np.flatnonzero((deaths > 0) & (amounts > 0))
        rows = rows[np.argsort(amounts[rows])]
        bins = Bins.gather(amounts[rows], deaths[rows])
        self._amounts, self._rates = bins.amounts, bins.total(deaths[rows]) / count.sum()
        self._rate, self._confidence = float(self._rates.sum()), confidence
        self.mean = float(self._rates @ self._amounts)
        self._mean_square = float(self._rates @ self._amounts**2)
        self.quantile = lru_cache(_QUANTILES_KEPT)(self._quantile)
        self._transform = lru_cache(_LATTICES_KEPT)(self._new_transform)

    def exceeds(self, size: int, amount: float) -> bool:
        """Whether the quantile of the claims of `size` lives is above `amount`."""
        law = self._law(size, amount)
        return not self._covers(law, size, math.floor(amount / law.step * (1 + ROUNDING)))

    def safe_from(self, margin: float) -> float:
        """A size beyond which the mean plus `margin` a life is enough, by Bernstein's bound."""
        spread = self._mean_square + self._amounts[-1] * margin / 3
        return float(-2 * math.log1p(-self._confidence) * spread / margin**2)

    def _quantile(self, size: int) -> float:
        odds = self._confidence / (1 - self._confidence)
        most = size * self.mean + math.sqrt(size * self._mean_square * odds)  # Cantelli's bound
        law = self._law(size, most)
        candidates = range(math.ceil(most / law.step))
        return law.step * bisect.bisect_left(
            candidates, True, key=lambda steps: self._covers(law, size, steps)
        )

    def _covers(self, law: "_Binomial | _Transform", size: int, steps: int) -> bool:
        return law.tail(size, steps) <= 1 - self._confidence + ROUNDING

    def _law(self, size: int, amount: float) -> "_Binomial | _Transform":
        """A law that is right up to `amount`, or up to the quantile if that is less."""
        if self._amounts.size == 1:
            return _Binomial(float(self._amounts[0]), self._rate)
        deaths = _power_of_two_above(max(size * self._rate, 1))
        # Any sum above `amount` breaches it, so a giant need not stretch the lattice.
        return self._transform(deaths, min(_power_of_two_above(2 * amount), self._amounts[-1]))

    def _new_transform(self, deaths: float, cap: float) -> "_Transform":
        """The transform for sizes with up to so many expected `deaths`."""
        most = math.ceil(deaths / self._rate)
        lives = _Lives(self._amounts, self._rates, most, cap)
        if not (step := lives.divisor):
            level = np.array([max(self._confidence, _LEAST_LEVEL)])
            settled = quantiles(lives, level, lives.moments.mean, _TOLERANCE)
            if (lower_cap := _power_of_two_above(2 * settled.figures[0])) < cap:
                return self._transform(deaths, lower_cap)
            step = max(min(settled.step, lives.affordable_step), lives.span / _MOST_POINTS)
            if settled.error * max(step / settled.step, 1) > _TOLERANCE:
                warnings.warn(
                    "The sums assured had to be rounded so far that the exact critical sizes "
                    f"may be out by more than {2 * _TOLERANCE:.1%}.",
                    AccuracyWarning,
                    stacklevel=2,
                )
        return _Transform(step, *lives.on_lattice(step), most / 2 if deaths > 2 else 1, most)


@dataclass(frozen=True, eq=False)
class _Lives(Model):
    """So many lives, each of which claims one of `amounts` at these `rates`, up to a `cap`."""

    amounts: Floats
    rates: Floats
    size: int
    cap: float

    @cached_property
    def moments(self) -> Moments:
        first, second, third = (float(self.rates @ self._capped**power) for power in (1, 2, 3))
        of_one = first, second - first**2, third - 3 * first * second + 2 * first**3
        return Moments(*(self.size * each for each in of_one))

    @property
    def divisor(self) -> float | None:
        whole = self.amounts[self.amounts <= self.cap]
        return common_divisor(whole, self.affordable_step) if whole.size else self.cap

    @cached_property
    def span(self) -> float:
        """The width of the likely totals."""
        low, high = window(self.moments.mean, self._capped, self.size * self.rates)
        return high - low

    @property
    def affordable_step(self) -> float:
        is_many = self.size * self.rates.sum() >= _MANY_DEATHS
        return self.span / (_POINTS_FOR_MANY if is_many else _POINTS_FOR_FEW)

    def first_step(self, span: float = math.inf) -> float:
        # Half of this is just within tolerance, two standard deviations from the mean.
        return _TOLERANCE * min(4 * self.moments.std, span)

    def tabulate(self, step: float, limit: float) -> Curve:
        positions, rates = self.on_lattice(step)
        deaths = self.size * rates
        ends = window(float(deaths @ positions), positions.astype(float), deaths)
        lattice = Lattice.covering(*ends, limit / step)
        one_life = 1 - rates.sum() + lattice.transform(positions, rates)
        masses = lattice.invert(one_life**self.size)
        return Curve.from_atoms(multiples(step, lattice.first, masses.size), masses)

    def rounding_error(self, curve: Curve, amounts: Floats, step: float) -> Floats:
        return np.full_like(amounts, step)

    def on_lattice(self, step: float) -> tuple[Integers, Floats]:
        """The points either side of each amount, and rates that keep its mean."""
        beyond = math.ceil(self.cap / step)
        lower, up = split(np.where(self.amounts <= self.cap, self._capped / step, beyond))
        return np.append(lower, lower + 1), np.append(self.rates * (1 - up), self.rates * up)

    @cached_property
    def _capped(self) -> Floats:
        return np.minimum(self.amounts, self.cap)


@dataclass(frozen=True)
class _Binomial:
    """Equal sums assured of one `step` each."""

    step: float
    q: float

    def tail(self, size: int, steps: int) -> float:
        return float(special.betainc(steps + 1, size - steps, self.q)) if steps < size else 0.0


class _Transform:
    """One life's transform, whose powers give the law of `least` to `most` lives.

    A tail probability is a single sum over the frequencies that have not died away. With many
    deaths there are only dozens of those, so a size costs far less than an inverse transform.
    """

    def __init__(
        self, step: float, positions: Integers, rates: Floats, least: float, most: float
    ) -> None:
        self.step = step
        self._mean = float(rates @ positions)
        low, high = window(most * self._mean, positions.astype(float), most * rates)
        lattice = Lattice.covering(0, high - low + 1)
        self._points, self._reach = lattice.size, high - most * self._mean

        change = lattice.transform(positions, rates)[1:] - rates.sum()
        alive = np.flatnonzero(np.abs(1 + change) > _NEGLIGIBLE ** (1 / least))
        logarithm = special.log1p(change[alive])
        self._decay, self._phase = logarithm.real.copy(), logarithm.imag.copy()
        frequency = alive + 1
        self._half_angle = np.pi * frequency / lattice.size
        # Each frequency stands for its mirror image too, unless it is its own.
        self._weight = np.where(2 * frequency == lattice.size, 1, 2) / np.sin(self._half_angle)

    def tail(self, size: int, steps: int) -> float:
        """The chance that `size` lives claim more than `steps`."""
        first, last = steps + 1, math.ceil(size * self._mean + self._reach)
        width = last - steps
        if not 0 < width < self._points:
            return float(width > 0)
        waves = np.cos(size * self._phase + (first + last) * self._half_angle)
        waves *= np.exp(size * self._decay) * np.sin(width * self._half_angle)
        return (width + float(waves @ self._weight)) / self._points


def _power_of_two_above(value: float) -> float:
    return math.ldexp(1, math.frexp(value)[1])
