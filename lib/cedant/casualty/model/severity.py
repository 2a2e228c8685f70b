"""The size of one claim, and its moments beneath a limit (Boor's section 2.1)."""

import math
import reprlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers, scalar_or_array
from cedant.core.engine.collective.survival import Survival

_MAX_ATOMS = 10**6  # a guard on memory, when a discrete law is listed amount by amount


class Severity:
    """The law of one claim, with its capped and restricted moments.

    Parameters
    ----------
    source
        An array of claims, each equally likely; a frozen `scipy.stats` distribution; or any
        object with ``sf`` and ``ppf`` methods that take arrays and a ``support`` method that
        gives its two ends. Its ``pdf`` is used if it has one. To join observed claims to a
        fitted tail, use `SplicedSeverity`.

    Notes
    -----
    Every method takes a scalar or an array. A moment that does not exist is infinite.

    Examples
    --------
    >>> Severity([1_000, 9_000]).capped_moment(3_000)
    2000.0
    """

    _ppf: Callable[[Floats], Floats]

    def __init__(self, source: Any) -> None:
        if isinstance(source, Severity):
            self.__dict__.update(source.__dict__)
            return
        self._source: Any = source if hasattr(source, "sf") else None
        self._amounts, self._masses = _atoms(source)
        positive = self._amounts > 0
        if self._amounts.size:
            if not positive.any():
                raise InputError("severity has no claim above zero.")
            self._survival = Survival.of_atoms(self._amounts[positive], self._masses[positive])
            self._support = float(self._amounts[0]), float(self._amounts[-1])
            self._source, self._ppf = None, self._atom_ppf
        else:
            self._ppf = self._source_ppf
            self._support, self._survival = _continuous(source)

    @property
    def has_atoms(self) -> bool:
        """Whether any amount has a chance of its own, as observed claims do."""
        return self._amounts.size > 0

    def support(self) -> tuple[float, float]:
        """The least and the greatest claim possible."""
        return self._support

    def mean(self) -> float:
        """The expected claim."""
        return self.capped_moment(math.inf)

    def sf(self, x: ArrayLike) -> Any:
        """The probability that a claim exceeds `x`."""
        amounts = numbers("x", x, finite=False)
        return scalar_or_array(np.where(amounts < 0, 1.0, self._sf(amounts)))

    def cdf(self, x: ArrayLike) -> Any:
        """The probability that a claim is at most `x`."""
        return 1 - self.sf(x)

    def pdf(self, x: ArrayLike) -> Any:
        """The density at `x`, which is zero for an array of claims."""
        amounts = numbers("x", x, finite=False)
        if hasattr(self._source, "pdf"):
            with np.errstate(all="ignore"):
                return scalar_or_array(np.where(np.isinf(amounts), 0, self._source.pdf(amounts)))
        return scalar_or_array(np.where(amounts < 0, 0, 0 - self._survival(amounts, 1)))

    def pdf_derivative(self, x: ArrayLike) -> Any:
        """The slope of the density at `x`."""
        amounts = numbers("x", x, finite=False)
        return scalar_or_array(np.where(amounts < 0, 0, 0 - self._survival(amounts, 2)))

    def ppf(self, p: ArrayLike) -> Any:
        """The least claim whose `cdf` reaches `p`."""
        return scalar_or_array(self._ppf(numbers("p", p, 0, 1)))

    def capped_moment(self, limit: ArrayLike, order: int = 1) -> Any:
        r""":math:`E[X_c^k(L)]`, the mean of :math:`\min(X, L)^k` (2.10).

        L is the `limit`, and k the `order`.
        """
        return scalar_or_array(self._survival.moment(*_checked(limit, order)))

    def restricted_moment(self, limit: ArrayLike, order: int = 1) -> Any:
        r""":math:`E[X_r^k(L)]`, in which a claim above the limit counts as zero (2.6).

        L is the `limit`, and k the `order`.
        """
        limits, k = _checked(limit, order)
        at_limit = _finite(limits) ** k * self._survival(limits)
        restricted = np.maximum(self._survival.moment(limits, k) - at_limit, 0)
        return scalar_or_array(np.where(limits < self._support[0], 0, restricted))

    def capped_moment_derivative(self, limit: ArrayLike, order: int = 1) -> Any:
        r"""The slope in the `limit` of `capped_moment` of `order` k: :math:`kL^{k-1}P(X > L)`."""
        limits, k = _checked(limit, order)
        return scalar_or_array(k * _finite(limits) ** (k - 1) * self._sf(limits))

    def restricted_moment_derivative(self, limit: ArrayLike, order: int = 1) -> Any:
        r"""The slope of `restricted_moment` in the `limit` L (2.14, 2.16).

        It is :math:`L^k s(L)`, where k is the `order` and s the density.
        """
        limits, k = _checked(limit, order)
        densities = np.where(limits > 0, self.pdf(limits), 0)
        return scalar_or_array(_finite(limits) ** k * densities)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: mean {self.mean():,.2f}>"

    def _sf(self, x: Floats) -> Floats:
        if self._source is None:
            return np.clip(self._survival(x), 0, 1)
        with np.errstate(all="ignore"):
            return np.where(x == math.inf, 0.0, self._source.sf(x))

    def _source_ppf(self, p: Floats) -> Floats:
        return np.asarray(self._source.ppf(p), dtype=float)

    def _atom_ppf(self, p: Floats) -> Floats:
        # The 1e-13 allows for rounding in the running sum.
        rank = np.searchsorted(np.cumsum(self._masses), p - 1e-13)
        return self._amounts[np.minimum(rank, self._amounts.size - 1)]


class SplicedSeverity(Severity):
    """Observed claims up to a threshold, and a fitted distribution above it.

    Parameters
    ----------
    body
        All the observed claims. The share of them above the threshold is the tail's weight.
    tail
        The law of a claim that exceeds the threshold, which is where its support starts:
        ``stats.genpareto(shape, loc=threshold, scale=scale)``, for example.
    """

    def __init__(self, body: ArrayLike, tail: Any) -> None:
        super().__init__(numbers("body", body, 0))
        self._tail = Severity(tail)
        self._threshold, top = self._tail.support()
        self._weight = float(self._masses[self._amounts > self._threshold].sum())
        if not self._weight:
            raise InputError(f"body has no claim above {self._threshold:,.12g}, where tail starts.")
        self._support = min(self._support[0], self._threshold), top
        self._survival = self._survival.followed_by(
            self._tail._survival, self._threshold, self._weight
        )
        self._ppf = self._spliced_ppf  # an attribute, so that a plain Severity's copy keeps it

    def _spliced_ppf(self, p: Floats) -> Floats:
        in_tail = self._tail._ppf(np.clip(1 - (1 - p) / self._weight, 0, 1))
        in_body = np.minimum(self._atom_ppf(p), self._threshold)
        return np.where(p > 1 - self._weight + 1e-13, in_tail, in_body)


def _atoms(source: Any) -> tuple[Floats, Floats]:
    """The amounts and masses of a discrete severity; none for any other."""
    if hasattr(source, "pmf"):
        low, _ = _support(source)
        listed = getattr(source, "dist", source)
        if hasattr(listed, "xk"):
            return listed.xk - listed.xk[0] + low, np.asarray(listed.pk, dtype=float)
        # A tail under 1e-15 is lost in the rounding of a probability near 1.
        if source.sf(low + _MAX_ATOMS) < 1e-15:
            amounts = np.arange(low, source.ppf(1 - 1e-15) + 1)
            return amounts, source.pmf(amounts)
    if hasattr(source, "sf"):
        return np.empty(0), np.empty(0)
    if isinstance(source, str | dict) or source is None:
        raise InputError(
            "severity must be a frozen scipy.stats distribution or an array of claims, "
            f"not {reprlib.repr(source)}."
        )
    claims = np.atleast_1d(numbers("severity", source, 0))
    if claims.ndim > 1 or not claims.size:
        raise InputError("severity must be a flat list of at least one claim.")
    amounts, counts = np.unique(claims, return_counts=True)
    return amounts, counts / claims.size


def _continuous(source: Any) -> tuple[tuple[float, float], Survival]:
    """A continuous severity's support and survival function, remembered for SciPy's families."""
    family = type(getattr(source, "dist", None))
    if family.__module__ == "scipy.stats._continuous_distns" and family.__name__.endswith("_gen"):
        parameters = (source.dist.a, source.dist.b, *source.args, *source.kwds.values())
        if all(isinstance(each, int | float) for each in parameters):
            return _remembered(_Family(source, (family, *source.kwds, *parameters)))
    return _tabulated(source)


def _tabulated(source: Any) -> tuple[tuple[float, float], Survival]:
    support = _support(source)
    return support, Survival.of_function(source.sf, *support)


@dataclass(frozen=True)
class _Family:
    """A frozen distribution, which equals any other with the same family and parameters."""

    source: Any = field(compare=False)
    key: tuple[Any, ...]


@lru_cache(maxsize=32)
def _remembered(family: _Family) -> tuple[tuple[float, float], Survival]:
    return _tabulated(family.source)


def _support(source: Any) -> tuple[float, float]:
    try:
        low, high = (float(end) for end in source.support())
    except (AttributeError, TypeError):
        raise InputError(
            "severity must be one distribution with its parameters given, "
            "such as stats.pareto(2.2, scale=5000)."
        ) from None
    if not low < high and not hasattr(source, "pmf"):
        raise InputError("severity has parameters that its family does not allow.")
    if not low >= 0:
        raise InputError(f"severity must not allow negative claims, but it starts at {low:,.12g}.")
    return low, high


def _checked(limit: ArrayLike, order: int) -> tuple[Floats, int]:
    return numbers("limit", limit, 0, finite=False), int(number("order", order, 1, 4, whole=True))


def _finite(limits: Floats) -> Floats:
    """Nothing lies at an infinite limit, so its term is zero."""
    return np.where(limits < math.inf, limits, 0.0)
