"""Synthetic benefits, calibrated to a table of summary statistics (section 4)."""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers
from cedant.treaties.benefits import Benefits

# All five were chosen by trial, against the statistics of the paper's eight classes: the points on
# which a curve is fitted, the shapes from which it starts, the misfit at which it stops, the share
# of the sums reinsured that may be cut to the sums assured, and the rounds of pairing.
_NODES = 300
_STARTS = ((0, 0, 0), (0, -1, 2), (1, -1, -1))
_GOOD_FIT = 1e-4
_CUT_OFF = 0.002
_PAIRING_ROUNDS = 2


class Statistics(NamedTuple):
    """The summary of one variable, as in the paper's Tables 1 to 4.

    Attributes
    ----------
    mean, std, skew
        Its mean, standard deviation and skewness.
    least, most
        Its smallest and largest values.
    """

    mean: float
    std: float
    least: float
    most: float
    skew: float

    @classmethod
    def of(cls, values: ArrayLike) -> Self:
        """The statistics of a sample.

        Parameters
        ----------
        values
            The sample. Its standard deviation divides by its size.
        """
        sample = numbers("values", values)
        gaps = sample - sample.mean()
        std = math.sqrt(np.mean(gaps * gaps))
        skew = float(np.mean(gaps * gaps * gaps)) / std**3 if std else math.nan
        return cls(float(sample.mean()), std, float(sample.min()), float(sample.max()), skew)


class SyntheticBenefits:
    """A source of **synthetic** lists of `size` benefits with the given `Statistics`.

    Each variable's values are fixed, on a smooth curve with the right range and, as nearly as
    that allows, the right mean, spread and skewness. The seed decides which of them go together.
    Premiums and sums reinsured rise in proportion to the sum assured, with lognormal scatter.
    A severity is the claim over the sum assured, so the two are paired to make it resemble
    `severity`, which is met least closely.

    Parameters
    ----------
    size
        The number of benefits.
    sum_assured, reinsured, premium, severity, claim
        The statistics that each variable should have.
    unit
        Sums assured and reinsured are whole multiples of this.
    """

    def __init__(
        self,
        size: int,
        *,
        sum_assured: Statistics,
        reinsured: Statistics,
        premium: Statistics,
        severity: Statistics,
        claim: Statistics,
        unit: float = 1.0,
    ) -> None:
        size = int(number("size", size, 10, whole=True))
        unit = number("unit", unit, 0, strict=True)
        sums, ceded = (np.rint(_values(each, size) / unit) for each in (sum_assured, reinsured))
        self._sums, self._reinsured = unit * np.maximum(sums, 1), unit * ceded
        self._premium, self._severity, self._claim = (
            _values(each, size) for each in (premium, severity, claim)
        )

    def draw(
        self, seed: int = 0, *, claim_multiple: float = 1.0, premium_power: float = 1.0
    ) -> tuple[Benefits, Floats]:
        """One list of benefits, in order of size, and the sum reinsured on each.

        Parameters
        ----------
        seed
            The same seed gives the same list.
        claim_multiple
            As for `Benefits`.
        premium_power
            Premiums rise with this power of the sum assured. Beneath 1, large sums pay less
            for each unit of cover.
        """
        rng = np.random.default_rng(int(number("seed", seed, 0, whole=True)))
        power = number("premium_power", premium_power, 0)
        basis = self._sums**power
        rate = rng.lognormal(0, _scatter(self._premium, basis), basis.size)
        premium = _ranked_like(self._premium, rate * basis)
        reinsured = self._sums_reinsured(rng)
        q = self._severities(rng) / number("claim_multiple", claim_multiple, 0, strict=True)
        return Benefits(self._sums, premium, q, claim_multiple=claim_multiple), reinsured

    def _severities(self, rng: np.random.Generator) -> Floats:
        """Rank the claims by severity times sum, and the severities by claim over sum, in turn."""
        claim = _ranked_like(self._claim, rng.permutation(self._severity) * self._sums)
        for _ in range(_PAIRING_ROUNDS):
            severity = _ranked_like(self._severity, claim / self._sums)
            claim = _ranked_like(self._claim, severity * self._sums)
        severity = np.clip(claim / self._sums, *self._severity[[0, -1]])
        return severity * (claim.sum() / (severity @ self._sums))

    def _sums_reinsured(self, rng: np.random.Generator) -> Floats:
        """Scattered as widely as they can be while hardly any exceeds its sum assured."""
        noise = rng.normal(0, _scatter(self._reinsured, self._sums), self._sums.size)
        for damping in (1, 0.7, 0.5, 0.35, 0.25, 0.1, 0):
            ceded = _ranked_like(self._reinsured, self._sums * np.exp(damping * noise))
            ceded = np.minimum(ceded, self._sums)
            if ceded.sum() >= (1 - _CUT_OFF) * self._reinsured.sum():
                break
        return ceded


def _ranked_like(ascending: Floats, key: Floats) -> Floats:
    """The `ascending` values, rearranged into the order of `key`."""
    arranged = np.empty_like(ascending)
    arranged[np.argsort(key)] = ascending
    return arranged


def _scatter(values: Floats, sums: Floats) -> float:
    """The sigma of a lognormal rate that, times `sums`, gives the spread of `values`."""
    spreads = [math.log(np.mean(each**2) / each.mean() ** 2) for each in (values, sums)]
    return math.sqrt(max(spreads[0] - spreads[1], 0))


def _values(target: Statistics, size: int) -> Floats:
    """`size` ascending values: normal scores, bent and then squeezed into the range."""
    from scipy import optimize

    numbers("Statistics", target)
    if not (target.least < target.mean < target.most and target.std > 0):
        raise InputError(f"{target} needs a mean inside its range, and a std above 0.")
    scores = special.ndtri((np.arange(size) + 0.5) / size)
    # The fit runs on the means of narrow bands of scores. The extreme ones stand alone.
    starts = np.unique(np.searchsorted(scores, np.linspace(scores[0], scores[-1], _NODES)))
    sizes = np.diff(starts, append=size)
    nodes, weights = np.add.reduceat(scores, starts) / sizes, sizes / size

    def misses(shape: Floats) -> list[float]:
        values = _curve(nodes, shape, target)
        mean = float(weights @ values)
        gaps = values - mean
        std = math.sqrt(weights @ (gaps * gaps))
        skew = float(weights @ (gaps * gaps * gaps)) / std**3
        # When not all can be met the mean counts for most. The last term settles ties.
        return [
            30 * (mean - target.mean) / target.std,
            10 * (std / target.std - 1),
            (skew - target.skew) / max(abs(target.skew), 1),
            *(1e-3 * shape[1:]),
        ]

    centre = special.logit((target.mean - target.least) / (target.most - target.least))
    fits = []
    for start in _STARTS:
        fits.append(optimize.least_squares(misses, [centre, *start], ftol=1e-4, max_nfev=40))
        if fits[-1].cost < _GOOD_FIT:
            break
    return _curve(scores, min(fits, key=lambda fit: fit.cost).x, target)


def _curve(scores: Floats, shape: Floats, target: Statistics) -> Floats:
    """A logistic curve of the scores, whose slope changes from one value to another at a knee."""
    centre, knee = np.clip(shape[0], -200, 200), shape[3]
    low, high = np.exp(np.clip(shape[1:3], -6, 5))
    turn = np.logaddexp(0, 3 * (scores - knee)) - np.logaddexp(0, -3 * knee)
    bent = special.expit(centre + low * scores + (high - low) * turn / 3)
    return np.interp(bent, bent[[0, -1]], [target.least, target.most])
