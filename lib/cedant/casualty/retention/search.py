"""The minima of the cost along a path of retentions, from as few quantiles as will find them.

The cost can have several minima, at amounts that differ by orders of magnitude. So the search
has three stages:

1. `_nearby` costs the steps around the start. Steps are in even ratios.
2. `_scan` goes outwards from there, and passes over the steps that the moments alone rule out.
3. `minima` finds the bottom of each valley, from its dip: the lowest of its steps.

Three small shares come into it. Each cost is known to the ``tolerance``. A saving of less than a
``tie`` is not worth having. Minima that cost up to a ``margin`` more than the best are wanted too.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from cedant.casualty.model.portfolio import CasualtyPortfolio, parts_of
from cedant.casualty.retention import valleys
from cedant.casualty.retention.costs import Costs
from cedant.casualty.retention.valleys import with_margin
from cedant.core.checks import Floats

ROUGH_TOLERANCE = 2e-3
"""The tolerance at which to look for valleys: a fifth of the 1% by which choices are told apart."""

ROUGH_TIE = ROUGH_TOLERANCE / 10
"""Rough costs are seldom out by as much as this, so only a smaller saving counts as none."""

CLOSE_STEPS = 24
"""Steps in a doubling near a minimum: the cost then rises by about the engine's tolerance."""

OTHER_MINIMA = 1.0
"""Minima that cost up to 100% more than the best are reported."""

# A path runs from a retention that keeps this share of a median claim, beneath which the cost is
# as good as straight, to one that no claim reaches, or at most this multiple of the median.
_LOWEST, _HIGHEST = 1 / 512, 1e12
_LEAST_LOADING = 1e-3  # stands for a loading of zero, which no ratio could move
# Capital may fall this many times as fast as the normal power approximation says. A larger factor
# only costs time, and the tests check this one against the cost at every step.
_SAFETY_FACTOR = 1.5
# Steps that double the retention r may miss the bottom of a valley by this share of its cost. In
# one as steep as a r + b / r^3 they miss it by at most 18%.
_MISSED = 0.25
# Where the engine can, it costs the doublings from the first of these to the second in one pass.
# They bear on speed alone. Three points to each doubling place a minimum to a few parts in 1,000.
_NEARBY, _NEARBY_STEPS = (-2, 5), 3


class JointMinimum(NamedTuple):
    """`retentions`, one for each line, whose `total_cost` no small change improves."""

    retentions: tuple[float, ...]
    total_cost: float


class ClaimSizes(NamedTuple):
    """For each line: the least and the most worth retaining, and the claim of one year in ten."""

    least: Floats
    large: Floats
    most: Floats


class SearchPath:
    """Retentions in which some lines move by a common factor, and the others stay.

    A position on the path is a number of steps from its start. Minus infinity cedes all of the
    moving lines' claims, and infinity cedes none.

    Parameters
    ----------
    costs
        The company, and the terms on which it is costed.
    retentions
        The start. A moving line that cedes all or nothing there starts instead in proportion to
        its loading (8.27): level with the other moving lines, or else at a large claim.
    moving
        The positions in the company of the lines that move.
    per_doubling
        How many steps double a retention.
    tie
        Costs that differ by less than this share are taken to be equal. By default it is the
        tolerance of the `costs`.
    """

    def __init__(
        self,
        costs: Costs,
        retentions: ArrayLike,
        moving: ArrayLike,
        per_doubling: int,
        tie: float | None = None,
    ) -> None:
        self.costs, self._per_doubling, self._tie = costs, per_doubling, tie or costs.tolerance
        self._noise = min(costs.tolerance, ROUGH_TIE)
        self._held, self._moving = np.array(retentions, dtype=float), np.atleast_1d(moving)
        least, large, most = (each[self._moving] for each in claim_sizes(costs.portfolio))
        loadings = np.maximum(costs.loadings[self._moving], _LEAST_LOADING)
        start = self._held[self._moving]
        known = (start > 0) & (start < math.inf)
        level = (start / loadings)[known].max() if known.any() else large.max() / loadings.max()
        self._start = np.where(known, start, level * loadings)
        first, last = per_doubling * np.log2([min(least / self._start), max(most / self._start)])
        self._steps = range(math.floor(first), math.ceil(last) + 1)

    def at(self, position: float) -> Floats:
        """Every line's retention at a `position`."""
        retentions = self._held.copy()
        retentions[self._moving] = self._start * 2.0 ** (position / self._per_doubling)
        return retentions

    def cost(self, position: float) -> float:
        """The total cost at a `position`."""
        return self.costs.total(self.at(position))

    def minima(self, margin: float = 0.0) -> list[JointMinimum]:
        """The least cost, and then the other minima that may be within a `margin` of it.

        A retention that saves no more than a tie gives way to having no reinsurance.
        """
        nearby = self._nearby()
        tried = self._scan(nearby, margin)
        positions, values = zip(*sorted(tried.items()), strict=True)
        gross, found = tried.get(math.inf, math.inf), []
        for index in valleys.dips(values, self._tie):
            if values[index] > with_margin(min(values), margin + _MISSED / self._per_doubling):
                continue
            centre, dip = positions[index], positions[index - 1 : index + 2]
            lowest = None
            if nearby[0] < centre < nearby[-1]:  # the steps there are close enough to interpolate
                lowest = valleys.interpolated(tried, dip, self._noise * abs(values[index]))
            best = self._minimum(*lowest) if lowest else self.bottom(centre)
            # An interpolated cost is too rough to settle a tie.
            if math.isclose(best.total_cost, gross, rel_tol=self.costs.tolerance):
                best = best._replace(total_cost=self.costs.total(np.array(best.retentions)))
            onwards = [best.total_cost, *values[index:]]
            if all(math.isclose(value, gross, rel_tol=self._tie) for value in onwards):
                best = self._minimum(math.inf, gross)
            found.append(best)
        return sorted(found, key=lambda each: (each.total_cost, -sum(each.retentions)))

    def bottom(self, position: float = 0) -> JointMinimum:
        """The bottom of the valley in which a `position` lies. Its cost is interpolated."""
        cost = self.cost(position)
        if math.isinf(position) or cost == math.inf:
            return self._minimum(position, cost)
        noise = self._noise * abs(cost)
        return self._minimum(*valleys.bottom(self.cost, position, self._steps, noise))

    def within(self, margin: float) -> tuple[float, float]:
        """How far one moving line's retention can go each way before it costs `margin` more."""
        from scipy import optimize

        line = self._moving[0]
        centre = {0: -math.inf, math.inf: math.inf}.get(self._held[line], 0)
        ceiling = with_margin(self.cost(centre), margin)

        def edge(direction: int) -> float:
            inside = centre
            for step in self._beyond(centre, direction):
                if self.cost(step) > ceiling:
                    if math.isinf(inside) or math.isinf(step):
                        return min(inside, step, key=abs)
                    # The cost is known to its tolerance, and moves about a tenth as fast.
                    closely = 10 * self.costs.tolerance * self._per_doubling
                    return optimize.brentq(
                        lambda each: self.cost(each) - ceiling, inside, step, xtol=closely
                    )
                inside = step
            return inside

        return float(self.at(edge(-1))[line]), float(self.at(edge(1))[line])

    def _nearby(self) -> list[float]:
        """The positions around the start if they can be costed in one pass, or else the start."""
        steps, (first, last) = max(self._per_doubling, _NEARBY_STEPS), _NEARBY
        positions = [k * self._per_doubling / steps for k in range(first * steps, last * steps + 1)]
        together = self.costs.learn_together(np.array([self.at(each) for each in positions]))
        return positions if together else [0.0]

    def _scan(self, nearby: list[float], margin: float) -> dict[float, float]:
        """The cost `nearby`, and at each step beyond that may come within `margin` of the best."""
        tried = {each: self.cost(each) for each in nearby}
        for direction, bounds in ((-1, self._bounds_beneath), (1, self._bounds_above)):
            *inner, last = nearby[::direction]
            falling = not inner or with_margin(tried[last], self._tie) < tried[inner[-1]]
            _, onwards = bounds(last, last)
            for step in self._beyond(last, direction):
                ceiling = with_margin(min(tried.values()), margin + self._tie)
                if onwards > ceiling and not falling:
                    break
                here, onwards = bounds(step, last)
                if falling or here <= ceiling:
                    tried[step] = self.cost(step)
                    last, falling = step, with_margin(tried[step], self._tie) < tried[last]
                if direction > 0 and self._cedes_too_little(last):
                    tried[math.inf] = self.cost(math.inf)
                    break
        return tried

    def _bounds_above(self, step: float, last: float) -> tuple[float, float]:
        """The least possible cost at a `step` above the `last` that was tried, and at any beyond.

        Neither the quantile nor the standard deviation falls as a retention rises.
        """
        var = self.costs.var(self.at(last))
        here, end = (self.costs.moments(self.at(each)) for each in (step, math.inf))
        end = end._replace(std=here.std)
        return self.costs.total_given(here, var), self.costs.total_given(end, var)

    def _bounds_beneath(self, step: float, last: float) -> tuple[float, float]:
        """The least likely cost at a `step` beneath the `last` that was tried, and at any beyond.

        By the normal power approximation, capital exceeds the normal law's in proportion to the
        standard deviation and the skewness.
        """
        here, known, end = (self.costs.moments(self.at(each)) for each in (step, last, -math.inf))
        end = end._replace(reinsurance_cost=here.reinsurance_cost)
        onwards = self.costs.total_given(end, end.mean)
        capital = self.costs.var(self.at(last)) - known.mean
        # The approximation fails where one claim could use up the capital.
        if self.at(last)[self._moving].max() > capital or not 0 < known.skew * here.std < math.inf:
            return -math.inf, onwards
        normal, score = special.ndtri(self.costs.confidence), capital / known.std
        score = min(score, normal + (score - normal) * here.skew / known.skew)
        capital -= _SAFETY_FACTOR * (capital - score * here.std)
        return self.costs.total_given(here, here.mean + capital), onwards

    def _cedes_too_little(self, position: float) -> bool:
        """Whether so little is ceded at a `position` that no higher one can save a tie."""
        here, end = (self.costs.moments(self.at(each)) for each in (position, math.inf))
        end = end._replace(std=here.std)
        to_save = self.costs.total_given(here, 0) - self.costs.total_given(end, 0)
        return to_save <= self._tie * abs(self.cost(position))

    def _beyond(self, position: float, direction: int) -> Iterator[float]:
        """The whole steps beyond a `position`, and then the end of the path."""
        yield from (step for step in self._steps[::direction] if (step - position) * direction > 0)
        yield direction * math.inf

    def _minimum(self, position: float, cost: float) -> JointMinimum:
        return JointMinimum(tuple(self.at(position).tolist()), float(cost))


def with_retention(retentions: Floats, line: int, retention: float) -> Floats:
    """The `retentions`, with another `retention` for the `line` at this position."""
    return np.where(np.arange(retentions.size) == line, retention, retentions)


def claim_sizes(portfolio: CasualtyPortfolio) -> ClaimSizes:
    """The amounts that set the scale of each line's retention."""
    rows = []
    for part in parts_of(portfolio):
        half = part.positive_share / 2
        median = part.survival.exceeded(half)
        large = part.survival.exceeded(min(0.1 / (part.count or 1), half))
        most = min(part.truncated().cap, median * _HIGHEST)
        # Claims are smaller in a year whose scale factor is low: take two standard deviations.
        rows.append([median * _LOWEST * part.scale(-2), large, most])
    return ClaimSizes(*np.transpose(rows))
