"""The moments of the company's claims, with no lattice and no Taylor series.

Given its scale a line has closed-form cumulants, and one integral averages them. The logs of
the scales are jointly normal, so Mehler's formula turns each cross moment into a sum over
Hermite coefficients, however many shocks there are.
"""

import itertools
import math
from collections.abc import Sequence
from functools import cache, cached_property, lru_cache

import numpy as np
from numpy.polynomial import hermite_e
from scipy import special

from cedant.core.checks import Floats
from cedant.core.engine.collective.part import Part
from cedant.core.moments import Moments

# The trapezoid rule over the normal score of a scale. It reaches further upwards, since the k-th
# moment of a lognormal comes from about k sigma standard deviations out.
_SCORES = np.linspace(-10, 14, 1201)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_ONE = np.ones(1)
# Where Mehler's series is cut off. Between gross lines its k-th term goes as sigma^(2 k) / k!, so
# at a sigma of one, a scale that varies by 130%, the first one left out is 1 / 16!, or 5e-14.
_ORDERS = np.arange(16)
_TERMS = np.arange(2 * _ORDERS.size)
_FACTORIALS = special.factorial(_TERMS)


class _Marginal:
    """One part's cumulants at each scale, and overall."""

    def __init__(self, part: Part) -> None:
        self.part = part
        scales, self.weights = _scales(part)
        count, spread = part.count, part.count_variance
        capped = _capped_moments(part)
        first, second, third = (count * scales**k * capped[k - 1] for k in (1, 2, 3))
        self.moments = Moments(float(self.weights @ first), math.inf, math.inf)
        if np.isinf(second).any():
            return
        self.gap = first - self.moments.mean
        variance = second + spread * first**2
        self.square = variance + self.gap**2
        third += 3 * spread * first * second + 2 * spread**2 * first**3
        third += 3 * variance * self.gap + self.gap**3
        self.moments = Moments(
            self.moments.mean, float(self.weights @ self.square), float(self.weights @ third)
        )

    @cached_property
    def gap_terms(self) -> Floats:
        return _hermite() @ self.gap

    @cached_property
    def square_terms(self) -> Floats:
        return _hermite() @ self.square

    def links(self, other: "_Marginal", orders: np.ndarray = _TERMS) -> Floats:
        """The powers of the correlation between two log scales, over their factorials."""
        correlation = self.part.shared @ other.part.shared / (self.part.sigma * other.part.sigma)
        return correlation**orders / _FACTORIALS[orders]


# A search moves one cap at a time, and asks again about the parts that stayed.
_marginal = lru_cache(maxsize=64)(_Marginal)


def moments(parts: Sequence[Part]) -> Moments:
    """The first three cumulants of the total of the `parts`."""
    marginals = [_marginal(part) for part in parts if not part.is_empty]
    mean, variance, third = (math.fsum(each.moments[k] for each in marginals) for k in range(3))
    if variance == math.inf:
        return Moments(mean, variance, third)
    linked = [each for each in marginals if each.part.shared.any()]
    for one, other in itertools.permutations(linked, 2):
        links = one.links(other) * other.gap_terms
        variance += float(links @ one.gap_terms)
        third += 3 * float(links @ one.square_terms)
    third += 6 * math.fsum(_triple(*three) for three in itertools.combinations(linked, 3))
    return Moments(mean, max(variance, 0.0), third)


def covariances(parts: Sequence[Part]) -> Floats:
    """The covariances between the parts, whose variances must be finite."""
    matrix = np.zeros((len(parts), len(parts)))
    marginals = {index: _marginal(part) for index, part in enumerate(parts) if not part.is_empty}
    for (i, one), (j, other) in itertools.product(marginals.items(), repeat=2):
        if i == j:
            matrix[i, j] = one.moments.variance
        elif one.part.shared @ other.part.shared:
            matrix[i, j] = one.links(other) @ (one.gap_terms * other.gap_terms)
    return matrix


def retained_mean(part: Part) -> float:
    """A part's expected claims."""
    scales, weights = _scales(part)
    return 0.0 if part.is_empty else part.count * float(weights @ part.moment(scales, 1))


@lru_cache(maxsize=64)
def ceded_mean(part: Part) -> float:
    """A part's expected claims above its cap."""
    if part.cap == math.inf or part.count == 0:
        return 0.0
    scales, weights = _scales(part)
    ceded = scales * part.survival.mean - scales * _capped_moments(part)[0]
    return max(part.count * float(weights @ ceded), 0.0)


def mean_between(lower: Part, upper: Part) -> float:
    """The expected claims that a part keeps with the `upper` cap and not with the `lower`."""
    if lower is upper:
        return 0.0
    # Ceded claims are the smaller figure, and so give the difference more precisely.
    ceded = ceded_mean(upper)
    if ceded < math.inf:
        return max(ceded_mean(lower) - ceded, 0.0)
    return retained_mean(upper) - retained_mean(lower)


@lru_cache(maxsize=64)
def _capped_moments(part: Part) -> list[Floats]:
    """Three moments of a claim before it is scaled, beneath the cap that each scale leaves it."""
    return part.survival.moments(part.cap / _scales(part)[0], 3)


def _scales(part: Part) -> tuple[Floats, Floats]:
    if not part.sigma:
        return _ONE, _ONE
    return np.exp(part.centre + part.sigma * _SCORES), _WEIGHTS


def _triple(one: _Marginal, two: _Marginal, three: _Marginal) -> float:
    """The mean product of three parts' gaps from their means."""
    pairs = np.add.outer(_ORDERS, _ORDERS)
    first = one.gap_terms[pairs] * one.links(three, _ORDERS)
    second = two.gap_terms[pairs] * two.links(three, _ORDERS)
    closed = ((first @ three.gap_terms[pairs]) * second).sum(axis=1)
    return float(one.links(two, _ORDERS) @ closed)


@cache
def _hermite() -> Floats:
    """The rows that take a function of the score to its mean product with each polynomial."""
    return hermite_e.hermevander(_SCORES, _TERMS[-1]).T * _WEIGHTS
