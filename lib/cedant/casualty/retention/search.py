"""The minima of the cost along a path of retentions, from as few quantiles as will find them.

The cost can have several minima, at amounts that differ by orders of magnitude. So the search
steps outwards in even ratios, passes over the steps that the moments alone rule out, and then
finds the bottom of each dip.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from cedant.casualty.model.portfolio import CasualtyPortfolio, parts_of
from cedant.casualty.retention.costs import Costs
from cedant.core.checks import Floats

ROUGH = 2e-3
"""The tolerance at which to look for valleys. The first lattice that is tried usually meets it."""

# A path runs from a retention that keeps this share of a median claim, beneath which the cost is
# as good as straight, to one that no claim reaches, or at most this multiple of the median.
_LOWEST, _HIGHEST = 1 / 512, 1e12
_LEAST_LOADING = 1e-3  # stands for a loading of zero, which no ratio could move
# Capital is allowed to fall this many times as fast as skewness suggests. Chosen by trial, against
# the cost at every step for the lines that tests/casualty/retention/test_search.py draws.
_OPTIMISM = 1.5
_GOLDEN = (3 - math.sqrt(5)) / 2
_MAX_PROBES = 30  # golden sections then leave a millionth of a step


class JointMinimum(NamedTuple):
    """Retentions, one for each line, that no small change improves."""

    retentions: tuple[float, ...]
    total_cost: float


class ClaimSizes(NamedTuple):
    """For each line: the least and the most worth retaining, and the claim of one year in ten."""

    least: Floats
    large: Floats
    most: Floats


class Path:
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
        self._held, self._moving = np.array(retentions, dtype=float), np.atleast_1d(moving)
        least, large, most = (each[self._moving] for each in claim_sizes(costs.portfolio))
        loadings = np.maximum(costs.loadings[self._moving], _LEAST_LOADING)
        start = self._held[self._moving]
        known = (start > 0) & (start < math.inf)
        level = (start / loadings)[known].max() if known.any() else large.max() / loadings.max()
        self._start = np.where(known, start, level * loadings)
        self._first = math.floor(per_doubling * math.log2((least / self._start).min()))
        self._last = math.ceil(per_doubling * math.log2((most / self._start).max()))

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
        tried = self._scan(margin)
        positions, values = zip(*sorted(tried.items()), strict=True)
        gross, found = tried.get(math.inf, math.inf), []
        for index in _dips(values, self._tie):
            if values[index] > above(min(values), margin + self._roughness):
                continue
            best = self.bottom(positions[index])
            if math.isclose(best.total_cost, gross, rel_tol=self.costs.tolerance):
                best = best._replace(total_cost=self.costs.total(np.array(best.retentions)))
            onwards = [best.total_cost, *values[index:]]
            if all(math.isclose(value, gross, rel_tol=self._tie) for value in onwards):
                best = self._minimum(math.inf, gross)
            found.append(best)
        return sorted(found, key=lambda each: (each.total_cost, -sum(each.retentions)))

    def bottom(self, position: float = 0) -> JointMinimum:
        """The bottom of the valley in which a `position` lies.

        A parabola through the lowest three points gives it, once it has foretold the cost at a
        fourth. Few claims put corners in the cost, where that takes several more points.
        """
        if math.isinf(position) or self.cost(position) == math.inf:
            return self._minimum(position, self.cost(position))
        tried = self._bracket(position)
        noise, trusted = min(self.costs.tolerance, 10 * self._tie) * abs(tried[position]), False
        for _ in range(_MAX_PROBES):
            x, y = _lowest_three(tried)
            if x.size < 3:
                break
            parabola = np.polyfit(x - x[1], y, 2)
            move = -parabola[1] / (2 * parabola[0])
            if trusted or y.max() - y[1] <= 2 * noise:
                return self._minimum(*_interpolated_bottom(tried, x))
            # A probe close to a known point would prove nothing.
            longer = max(x - x[1], key=abs)
            move = move if abs(move) > abs(longer) * _GOLDEN / 2 else _GOLDEN * longer
            tried[x[1] + move] = found = self.cost(x[1] + move)
            trusted = abs(found - np.polyval(parabola, move)) <= noise
        return self._minimum(*min(tried.items(), key=lambda pair: pair[1]))

    def within(self, retentions: ArrayLike, margin: float) -> tuple[float, float]:
        """For one moving line, the unbroken range about `retentions` that costs `margin` more."""
        from scipy import optimize

        line, best = self._moving[0], np.array(retentions)
        ceiling = above(self.costs.total(best), margin)
        with np.errstate(divide="ignore"):
            centre = float(self._per_doubling * np.log2(best[line] / self._start[0]))

        def edge(direction: int) -> float:
            inside = centre
            for step in self._steps(centre, direction):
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

    def _scan(self, margin: float) -> dict[float, float]:
        """The cost at the start, and at each step that may come within `margin` of the best."""
        tried = {0.0: self.cost(0)}
        for direction, hope in ((-1, self._hope_beneath), (1, self._hope_above)):
            last, falling = 0.0, True
            for step in self._steps(0, direction):
                ceiling = above(min(tried.values()), margin + self._tie)
                here, onwards = hope(step, last)
                if falling or here <= ceiling:
                    tried[step] = self.cost(step)
                    last, falling = step, above(tried[step], self._tie) < tried[last]
                elif onwards > ceiling:
                    break
                if direction > 0 and self._is_spent(last):
                    tried[math.inf] = self.cost(math.inf)
                    break
        return tried

    def _bracket(self, position: float) -> dict[float, float]:
        """Costs on both sides of the lowest, by going downhill in strides that double."""
        tried = {each: self.cost(each) for each in (position, position - 1, position + 1)}
        lowest = min(tried, key=tried.__getitem__)
        stride = lowest - position
        while stride and self._first < lowest < self._last:
            tried[lowest + stride] = self.cost(lowest + stride)
            if tried[lowest + stride] >= tried[lowest]:
                break
            lowest, stride = lowest + stride, 2 * stride
        return tried

    def _hope_above(self, step: float, last: float) -> tuple[float, float]:
        """The least possible cost at a `step` above the `last` that was tried, and at any beyond.

        Neither the quantile nor the standard deviation falls as a retention rises.
        """
        var = self.costs.var(self.at(last))
        here, end = (self.costs.outline(self.at(each)) for each in (step, math.inf))
        return self.costs.given(here, var), self.costs.given(end._replace(std=here.std), var)

    def _hope_beneath(self, step: float, last: float) -> tuple[float, float]:
        """The least likely cost at a `step` beneath the `last` that was tried, and at any beyond.

        By the normal power approximation, capital exceeds the normal law's in proportion to the
        standard deviation and the skewness.
        """
        here, known = (self.costs.outline(self.at(each)) for each in (step, last))
        capital, end = self.costs.var(self.at(last)) - known.mean, self.at(-math.inf)
        least = self.costs.outline(end)
        floor = self.costs.given(
            least._replace(reinsurance_cost=here.reinsurance_cost),
            self.costs.var(end) if not end.any() else least.mean,
        )
        # The approximation fails where one claim could use up the capital.
        if (
            self.at(last)[self._moving].max() > capital
            or not 0 < known.skew < math.inf
            or not here.std
        ):
            return -math.inf, floor
        normal, score = special.ndtri(self.costs.confidence), capital / known.std
        score = min(score, normal + (score - normal) * here.skew / known.skew)
        capital -= _OPTIMISM * (capital - score * here.std)
        return self.costs.given(here, here.mean + capital), floor

    def _is_spent(self, position: float) -> bool:
        """Whether so little is ceded at a `position` that no higher one can save a tie."""
        here, end = (self.costs.outline(self.at(each)) for each in (position, math.inf))
        to_save = self.costs.given(here, 0) - self.costs.given(end._replace(std=here.std), 0)
        return to_save <= self._tie * abs(self.cost(position))

    def _steps(self, beyond: float, direction: int) -> Iterator[float]:
        """The whole steps `beyond` a position, and then the end of the path."""
        steps = range(self._first, self._last + 1)[::direction]
        yield from (step for step in steps if (step - beyond) * direction > 0)
        yield direction * math.inf

    @property
    def _roughness(self) -> float:
        """How far the steps may pass above the bottom of a valley, as a share of its cost."""
        return 0.25 / self._per_doubling

    def _minimum(self, position: float, cost: float) -> JointMinimum:
        return JointMinimum(tuple(self.at(position).tolist()), float(cost))


def above(cost: float, margin: float) -> float:
    """A `cost`, raised by a `margin` of its size."""
    return cost + margin * abs(cost) if margin else cost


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
        rows.append([median * _LOWEST * part.scale(-2), large, most])
    return ClaimSizes(*np.transpose(rows))


def _lowest_three(tried: Mapping[float, float]) -> tuple[Floats, Floats]:
    """The lowest position and its neighbours, with their costs; fewer if they make no dip."""
    x, y = np.array(sorted(tried.items())).T
    lowest = int(y.argmin())
    some = slice(max(lowest - 1, 0), lowest + 2)
    return x[some], y[some]


def _interpolated_bottom(tried: Mapping[float, float], dip: Floats) -> tuple[float, float]:
    """The position and cost at the bottom of a `dip`, on a cubic through the nearest four."""
    nearest = sorted(tried, key=lambda each: (each not in dip, abs(each - dip[1])))[:4]
    curve = np.polyfit(nearest - dip[1], [tried[each] for each in nearest], len(nearest) - 1)
    turns = np.clip(np.roots(np.polyder(curve)).real, dip[0] - dip[1], dip[2] - dip[1])
    move = turns[np.polyval(curve, turns).argmin()]
    return dip[1] + move, np.polyval(curve, move)


def _dips(values: tuple[float, ...], tie: float) -> list[int]:
    """The lowest point of each valley whose sides rise by more than a `tie`."""
    dips, lowest, ridge = [], 0, None
    for index, value in enumerate(values):
        if ridge is not None:
            ridge = max(ridge, value)
            if above(value, tie) < ridge:
                lowest, ridge = index, None
        elif value <= values[lowest]:
            lowest = index
        elif value > above(values[lowest], tie):
            dips.append(lowest)
            ridge = value
    return dips if ridge is not None else [*dips, lowest]
