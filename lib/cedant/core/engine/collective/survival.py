"""A survival function as polynomials on panels, so that its integrals are quick and exact."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
from numpy.polynomial import legendre

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.core.engine.collective._smoothing import KERNEL_REACH, kernel

# Each panel's polynomial passes through this many Gauss-Legendre nodes. The number bears on speed
# alone: panels are halved until they fit, so with fewer terms the same error takes more of them.
_TERMS = 6
_NODES = (legendre.leggauss(_TERMS)[0] + 1) / 2
_WEIGHTS = legendre.leggauss(_TERMS)[1] / 2
_FIT = np.linalg.inv(np.vander(_NODES))
_MAX_PANELS = 200_000  # a guard on memory: their coefficients then take about 10 MB
# The panels follow a tail until it is this unlikely, or this many times the median.
_FAINTEST, _FURTHEST = 1e-40, 1e30
# A survival function that gives out before this chance is taken to be computed as 1 - cdf.
_FAINT = 1e-20
# A smaller jump is within ten times the error allowed in the fit, and is not counted as one.
_LEAST_ATOM = 1e-7


@dataclass(frozen=True, eq=False)
class Survival:
    """P(X > x) between `edges`, and a power tail with this `index` after the last of them.

    Each column of `coefficients` is a polynomial, highest power first, in the share of its
    panel that lies beneath x. Edges start at zero.
    """

    edges: Floats
    coefficients: Floats
    remainder: float = 0.0
    index: float = math.inf

    @classmethod
    def of_atoms(cls, amounts: Floats, masses: Floats) -> Self:
        """The steps made by increasing positive `amounts`. What `masses` lack lies at zero."""
        return cls(np.append(0.0, amounts), np.cumsum(masses[::-1])[None, ::-1])

    @classmethod
    def of_function(cls, sf: Callable[[Floats], Any], low: float, high: float) -> Self:
        """Fit `sf` on its support, halving any panel that holds a kink or a jump."""

        def survival(x: Floats) -> Floats:
            with np.errstate(all="ignore"):
                return np.asarray(sf(x.ravel()), dtype=float).reshape(x.shape)

        edges, remainder, index = _first_edges(survival, low, high)
        lefts, coefficients = _fit(survival, edges[:-1], edges[1:])
        if low > 0:
            lefts = np.append(0.0, lefts)
            coefficients = np.column_stack([np.eye(_TERMS)[-1], coefficients])
        return cls(np.append(lefts, edges[-1]), coefficients, remainder, index)

    def followed_by(self, tail: Self, start: float, weight: float) -> Self:
        """These steps beneath `start`, and from there on `tail` with this `weight`."""
        head, skip = np.searchsorted(self.edges, start), np.searchsorted(tail.edges, start)
        steps = np.zeros((len(tail.coefficients), head))
        steps[-1] = self.coefficients[-1, :head]
        return type(self)(
            np.concatenate([self.edges[:head], tail.edges[skip:]]),
            np.hstack([steps, weight * tail.coefficients[:, skip:]]),
            weight * tail.remainder,
            tail.index,
        )

    def smoothed(self, width: float) -> "Survival":
        """This function convolved, in the log of the amount, with the kernel of this `width`.

        Only the stretch that has corners is changed. The result is not monotone.
        """
        return _smoothed(self, width) if self.corners.size else self

    def __call__(self, x: Floats, derivative: int = 0) -> Floats:
        """P(X > x), or a `derivative` of it."""
        end = self.edges[-1]
        inside = self._polynomial(np.minimum(np.maximum(x, 0), end) / self._unit, derivative)
        outside = 0.0
        if self.remainder and (x >= end).any():
            slopes = math.prod(-(self.index + k) / end for k in range(derivative))
            falls = (end / np.maximum(x, end)) ** (self.index + derivative)
            outside = self.remainder * slopes * falls
        return np.where(x < end, inside / self._unit**derivative, outside)

    def moment(self, limit: Floats, order: int) -> Floats:
        """The mean of ``min(X, limit) ** order``."""
        return self.moments(limit, order)[-1]

    def moments(self, limit: Floats, highest: int) -> list[Floats]:
        """`moment` for each order from one to the `highest`."""
        end, unit = self.edges[-1], self._unit
        # The second moment is seldom wanted without the third, so they share a table.
        inside = _integrals(self, 3 if highest == 2 else highest)(np.minimum(limit, end) / unit)
        moments = [inside[..., k] * unit ** (k + 1) for k in range(highest)]
        if not self.remainder or not (limit > end).any():
            return moments
        for order in range(1, highest + 1):
            # An index that differs from the order only by rounding must still diverge.
            growth = order - self.index if abs(order - self.index) > 1e-5 else 1e-12
            with np.errstate(over="ignore"):
                stretch = np.expm1(growth * np.log(np.maximum(limit, end) / end)) / growth
            moments[order - 1] += order * self.remainder * end**order * stretch
        return moments

    def exceeded(self, chance: float) -> float:
        """The first edge, or amount in the tail, that is exceeded with at most this `chance`."""
        if self.remainder > chance:
            return float(self.edges[-1] * (self.remainder / chance) ** (1 / self.index))
        return float(self.edges[-1 - self._highest_from_end.searchsorted(chance, side="right")])

    @cached_property
    def mean(self) -> float:
        """The expected claim."""
        return float(self.moment(np.array(math.inf), 1))

    @cached_property
    def corners(self) -> Floats:
        """Where, above zero, the law has an atom or its density a jump."""
        inner = self.edges[1:]
        before = np.maximum(inner * (1 - 1e-9), self.edges[:-1])
        slopes = self(before, 1)
        jumps = self(before) + slopes * (inner - before) - self(inner)
        # A jump in the density counts as the mass that it adds within 1% of its amount.
        bends = np.abs(slopes - self(inner, 1)) * inner / 100
        sharp = (jumps > _LEAST_ATOM) | (bends > 1e-4)
        return inner[sharp]

    @cached_property
    def atoms(self) -> Floats:
        """The chance of each edge from the second up to `steps_end`."""
        drops = -np.diff(self.coefficients[-1], append=self.remainder)
        return drops[self.edges[1:] <= self.steps_end]

    @cached_property
    def listed(self) -> tuple[Floats, Floats]:
        """Every amount that has a chance of its own, such as a policy limit, and those chances."""
        is_atom = self._drops > 0
        return self.edges[1:][is_atom], self._drops[is_atom]

    @cached_property
    def unlisted(self) -> "Survival | None":
        """The same law with the `listed` amounts moved to zero, if it has any others."""
        if self.steps_end == math.inf:
            return None
        coefficients = self.coefficients.copy()
        coefficients[-1] -= np.cumsum(self._drops[::-1])[::-1]
        return Survival(self.edges, coefficients, self.remainder, self.index)

    @cached_property
    def largest_atom(self) -> float:
        """The greatest chance that a claim has of being exactly one of its listed amounts."""
        largest = float(self.atoms.max(initial=0))
        return largest if largest > _LEAST_ATOM else 0.0

    @cached_property
    def steps_end(self) -> float:
        """The amount beneath which the law is nothing but atoms."""
        sloping = self.coefficients[:-1].any(axis=0)
        return float(self.edges[np.argmax(sloping)]) if sloping.any() else math.inf

    @cached_property
    def overshoot(self) -> float:
        """The most by which the function rises anywhere, which only a smoothed one does."""
        values = self.coefficients[-1]
        return float((values - np.minimum.accumulate(values)).max())

    @cached_property
    def _drops(self) -> Floats:
        """The jump at the end of each panel."""
        drops = self.coefficients.sum(axis=0) - np.append(self.coefficients[-1, 1:], self.remainder)
        return drops * ((self.edges[1:] < self.steps_end) | (drops > _LEAST_ATOM))

    @cached_property
    def _highest_from_end(self) -> Floats:
        """The greatest chance at the start of the last panel, of the last two, and so on."""
        return np.maximum.accumulate(self.coefficients[-1, ::-1])

    @cached_property
    def _unit(self) -> float:
        """A power of two near the median, which keeps high powers of amounts in range."""
        return 2.0 ** round(math.log2(self.exceeded(self.coefficients[-1, 0] / 2) or 1))

    @cached_property
    def _polynomial(self) -> Any:
        from scipy.interpolate import PPoly

        edges = self.edges / self._unit
        powers = np.arange(len(self.coefficients))[::-1, None]
        return PPoly.construct_fast(self.coefficients / np.diff(edges) ** powers, edges)


@lru_cache(maxsize=128)
def _integrals(survival: Survival, highest: int) -> Any:
    """The integrals of ``k * x**(k - 1) * P(X > x)`` from zero, for k up to the `highest`."""
    panels = survival._polynomial
    terms = np.zeros((len(panels.c) + highest - 1, panels.x.size - 1, highest))
    terms[highest - 1 :, :, 0] = panels.c
    for k in range(1, highest):
        # On a panel, x is its left edge plus the polynomial's variable.
        terms[..., k] = terms[..., k - 1] * panels.x[:-1]
        terms[:-1, :, k] += terms[1:, :, k - 1]
    return panels.construct_fast(terms * np.arange(1, highest + 1), panels.x).antiderivative()


@lru_cache(maxsize=64)
def _smoothed(survival: Survival, width: float) -> Survival:
    """`Survival.smoothed`, on panels half a width long in the log."""
    length, reach = width / 2, 2 * KERNEL_REACH
    low, high = np.log(survival.corners[[0, -1]]) / length
    if high - low > _MAX_PANELS or width < 1e-7:
        return survival
    edges = np.exp(length * np.arange(math.floor(low) - 2 * reach, math.ceil(high) + 2 * reach + 1))
    # Gauss's rule on the pieces between all edges gives the integral against each panel's nodes.
    inside = (edges[0] < survival.edges) & (survival.edges < edges[-1])
    cuts = np.union1d(edges, survival.edges[inside])
    panel = np.searchsorted(edges, cuts[:-1], side="right") - 1
    x = cuts[:-1] + np.outer(_NODES, np.diff(cuts))
    terms = survival(x) * np.outer(_WEIGHTS, np.diff(cuts)) / x
    shares = (x - edges[panel]) / np.diff(edges)[panel]
    powers = [np.bincount(panel, (terms * shares**k).sum(axis=0)) for k in range(_TERMS)[::-1]]
    integrals = np.lib.stride_tricks.sliding_window_view(_FIT.T @ powers, 2 * reach + 1, axis=1)
    logs = np.log1p(_NODES * math.expm1(length))
    gaps = np.subtract.outer(logs, logs)[..., None] - length * np.arange(-reach, reach + 1)
    values = np.einsum("ijk,jpk->ip", kernel(gaps, width), integrals)

    # The panels on either side are fitted afresh, since the two at the ends have been cut.
    start, end = edges[reach], edges[-reach - 1]
    head = np.append(survival.edges[survival.edges < start], start)
    tail = np.append(end, survival.edges[survival.edges > end])
    fits = [_FIT @ survival(e[:-1] + np.outer(_NODES, np.diff(e))) for e in (head, tail)]
    fits[0][-1, 0] = survival.coefficients[-1, 0]
    return Survival(
        np.concatenate([head[:-1], edges[reach : -reach - 1], tail]),
        np.hstack([fits[0], _FIT @ values, fits[1]]),
        float(survival(tail[-1:])[0]),
        survival.index,
    )


def _first_edges(
    survival: Callable[[Floats], Floats], low: float, high: float
) -> tuple[Floats, float, float]:
    """Geometric edges over the support, the chance of passing the last, and the index there."""
    offsets = 2.0 ** np.arange(-150, 150)
    chances = survival(low + np.append(0, offsets))
    start, chances = chances[0], chances[1:]
    if not (start > 0 and np.any(chances <= start / 2)):
        raise InputError("severity has no usable survival function: check its parameters.")
    median = offsets[np.argmax(chances <= start / 2)]
    first = max(offsets[np.argmax(chances < start - 1e-15)] / 2, median / _FURTHEST, low * 1e-6)
    near = offsets[(offsets >= first) & (offsets < median / 8)]
    far = median * 2.0 ** np.arange(-3, math.log2(_FURTHEST), 1 / 6)
    edges = np.unique(low + np.concatenate([[0.0], near, far]))
    if high <= edges[-1]:
        return np.append(edges[edges < high * (1 - 1e-9)], high), 0.0, math.inf
    return _tail(edges, survival(edges))


def _tail(edges: Floats, chances: Floats) -> tuple[Floats, float, float]:
    """The edges at which the `chances` can be trusted, the last such chance, and the index there.

    Some of SciPy's survival functions subtract from one, and so sink to rounding noise or to
    zero while the true tail goes on. Those are followed only while they keep seven digits.
    """
    falling = (chances > 0) & ((chances > 1e-9) | (chances < np.append(1, chances[:-1])))
    end = int(np.argmin(falling)) if not falling.all() else edges.size
    least = chances[end - 1]
    is_noise = end < edges.size and _FAINT < least < 1e-10
    last = min(int(np.sum(chances[:end] > (1e7 * least if is_noise else _FAINTEST))), end - 1)
    if not is_noise and end < edges.size and least > _FAINT:
        return edges[: end + 1], 0.0, math.inf
    # A fall of a hundredfold keeps the noise in the slope to about 1e-7.
    first = min(int(np.sum(chances[:end] > 100 * chances[last])), last - 1)
    index = math.log(chances[first] / chances[last]) / math.log(edges[last] / edges[first])
    return edges[: last + 1], float(chances[last]), index


def _fit(
    survival: Callable[[Floats], Floats], left: Floats, right: Floats
) -> tuple[Floats, Floats]:
    """The left edges and coefficients of panels on which the fit holds at both ends."""
    lefts: list[Floats] = []
    fits = []
    while left.size:
        width = right - left
        points = [left, *(left + np.outer(_NODES, width)), np.nextafter(right, 0)]
        values = survival(np.array(points))
        if not np.all((values > -1e-9) & (values < 1 + 1e-9)):
            raise InputError("severity has a survival function that is not between 0 and 1.")
        fit = _FIT @ (values[1:-1] - values[0])
        fit[-1] += values[0]
        misfit = np.maximum(np.abs(fit[-1] - values[0]), np.abs(fit.sum(axis=0) - values[-1]))
        done = misfit <= 1e-8 * np.minimum(values[0], 1 - values[-1]) + 1e-13
        # What is left of a jump after many halvings is as good as a step.
        step = ~done & ((width <= 1e-13 * right) | (left == 0))
        fit[:, step] = np.outer(np.eye(_TERMS)[-1], values[0, step])
        done |= step | (2 * left.size + sum(each.size for each in lefts) > _MAX_PANELS)
        lefts.append(left[done])
        fits.append(fit[:, done])
        middle = (left + width / 2)[~done]
        left, right = np.append(left[~done], middle), np.append(middle, right[~done])
    order = np.argsort(np.concatenate(lefts))
    return np.concatenate(lefts)[order], np.hstack(fits)[:, order]
