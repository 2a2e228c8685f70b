"""The exact law of claims at any size, as a portfolio grows by lives like those it has.

Each life is drawn at random from the list. The number of deaths is then binomial, and each
death costs a sum assured drawn in proportion to the list's expected deaths.
"""

import bisect
import math
import warnings
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from cedant.core import AccuracyWarning
from cedant.core.checks import Floats
from cedant.core.curve import ROUNDING
from cedant.core.engine.individual._bins import Bins
from cedant.core.engine.lattice import Lattice, common_divisor, split, window

# With few deaths no frequency dies away, so a fine lattice would make every size slow. The
# sizes were chosen by trial: rounding lognormal sums then moves a critical size by under 0.1%.
_MANY_DEATHS = 128
_POINTS_FOR_FEW, _POINTS_FOR_MANY = 2**16, 2**19
# A frequency at which the transform is this small adds nothing to a probability.
_NEGLIGIBLE = 1e-15
# A critical size is in proportion to the variance, so this moves it by 0.1%.
_MOST_ADDED_VARIANCE = 1e-3
# A search passes through about this many doublings of size, and a plot this many sizes or fewer.
_LATTICES_KEPT, _QUANTILES_KEPT = 32, 4_096


class Growth:
    """Tail probabilities and quantiles of gross claims, by the number of lives.

    Parameters
    ----------
    amounts, q, count
        Each row's sum assured, its chance of a claim, and the number of lives that it
        stands for.
    """

    def __init__(self, amounts: Floats, q: Floats, count: Floats) -> None:
        deaths = count * q
        rows = np.flatnonzero((deaths > 0) & (amounts > 0))
        rows = rows[np.argsort(amounts[rows])]
        bins = Bins.gather(amounts[rows], deaths[rows])
        self.amounts = bins.amounts
        self.rates = bins.total(deaths[rows]) / count.sum()
        self.rate = float(self.rates.sum())
        self.mean = float(self.rates @ self.amounts)
        self.mean_square = float(self.rates @ self.amounts**2)
        self.quantile = lru_cache(_QUANTILES_KEPT)(self._quantile)
        self._transform = lru_cache(_LATTICES_KEPT)(self._new_transform)

    def exceeds(self, size: int, amount: float, confidence: float) -> bool:
        """Whether the quantile of the claims of `size` lives is above `amount`."""
        law = self._law(size, amount)
        steps = math.floor(amount / law.step * (1 + ROUNDING))
        return not _covers(law, size, steps, confidence)

    def _quantile(self, size: int, confidence: float) -> float:
        odds = confidence / (1 - confidence)
        most = size * self.mean + math.sqrt(size * self.mean_square * odds)  # Cantelli's bound
        law = self._law(size, most)
        candidates = range(math.ceil(most / law.step))
        return law.step * bisect.bisect_left(
            candidates, True, key=lambda steps: _covers(law, size, steps, confidence)
        )

    def safe_from(self, margin: float, confidence: float) -> float:
        """A size beyond which the mean plus `margin` a life is enough, by Bernstein's bound."""
        spread = self.mean_square + self.amounts[-1] * margin / 3
        return float(-2 * math.log1p(-confidence) * spread / margin**2)

    def _law(self, size: int, amount: float) -> "_Binomial | _Transform":
        """A law that is right up to `amount`. One transform serves sizes up to twice apart."""
        if self.amounts.size == 1:
            return _Binomial(float(self.amounts[0]), self.rate)
        deaths = _power_of_two_above(max(size * self.rate, 1))
        # Any sum above `amount` breaches it, so a giant need not stretch the lattice.
        cap = min(_power_of_two_above(2 * amount), float(self.amounts[-1]))
        return self._transform(deaths, cap)

    def _new_transform(self, deaths: float, cap: float) -> "_Transform":
        most = deaths / self.rate
        capped = np.minimum(self.amounts, cap)
        low, high = window(most * self.rates @ capped, capped, most * self.rates)
        finest = (high - low) / (_POINTS_FOR_MANY if deaths >= _MANY_DEATHS else _POINTS_FOR_FEW)
        whole = self.amounts <= cap
        step = (common_divisor(capped[whole], finest) or finest) if whole.any() else cap
        lower, up = split(np.where(whole, capped / step, math.ceil(cap / step)))
        added = step**2 * (self.rates @ (up * (1 - up))) / (self.rates @ capped**2)
        if added > _MOST_ADDED_VARIANCE:
            warnings.warn(
                "So many deaths are needed that rounding the sums assured may move the exact "
                f"critical sizes by more than {_MOST_ADDED_VARIANCE:.1%}.",
                AccuracyWarning,
                stacklevel=2,
            )
        rates = np.concatenate([self.rates * (1 - up), self.rates * up])
        least = most / 2 if deaths > 2 else 1
        return _Transform(step, np.concatenate([lower, lower + 1]), rates, least, most)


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
        self, step: float, positions: np.ndarray, rates: Floats, least: float, most: float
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


def _covers(law: _Binomial | _Transform, size: int, steps: int, confidence: float) -> bool:
    return law.tail(size, steps) <= 1 - confidence + ROUNDING


def _power_of_two_above(value: float) -> float:
    return math.ldexp(1, math.frexp(value)[1])
