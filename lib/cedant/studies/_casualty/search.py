"""The retentions worth knowing of: the best, the best on offer, and the closed form's."""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from cedant.casualty import (
    CasualtyPortfolio,
    Economics,
    Evaluation,
    JointMinimum,
    Line,
    closed_form_retention,
    closed_form_retentions,
    evaluate,
    optimal_retention,
    optimal_retentions,
    proportional_retentions,
)
from cedant.casualty.retention.costs import Costs
from cedant.casualty.retention.search import candidates, within
from cedant.core import TOLERANCE, InputError
from cedant.core.checks import Floats

_MARGIN = 0.01
_SEARCH_TOLERANCE = 1e-4
_ROUGH_TOLERANCE = 2e-3
# Observed amounts under an uncertain scale make a staircase, which is slow to resolve finely.
_STAIRCASE_TOLERANCE = 5e-4
_ROUND = (1, 2.5, 5)
_CURVE_POINTS = 40


@dataclass(frozen=True)
class Basis:
    """A company, and the terms on which its retentions are costed."""

    company: CasualtyPortfolio
    confidence: float
    economics: Economics

    @property
    def terms(self) -> dict[str, Any]:
        return {"confidence": self.confidence, "economics": self.economics}

    @property
    def search_tolerance(self) -> float:
        return max(_SEARCH_TOLERANCE, self._tolerance)

    @property
    def gross(self) -> Floats:
        return np.full(len(self.company.lines), math.inf)

    def with_lines(self, lines: Sequence[Line]) -> Self:
        return replace(self, company=CasualtyPortfolio(lines, self.company.common_shocks))

    def alone(self, index: int) -> Self:
        """One line as a company of its own, still shaken by the shocks."""
        shocks = [replace(each, powers=[each.powers[index]]) for each in self.company.common_shocks]
        return replace(self, company=CasualtyPortfolio([self.company.lines[index]], shocks))

    def evaluate(self, caps: Floats) -> Evaluation:
        key = tuple(caps.tolist())
        if key not in self._evaluations:
            self._evaluations[key] = evaluate(
                self.company, caps, tolerance=self._tolerance, **self.terms
            )
        return self._evaluations[key]

    def optimum(self) -> list[JointMinimum]:
        """The local minima, cheapest first."""
        terms: dict[str, Any] = self.terms | {"tolerance": self.search_tolerance}
        if len(self.company.lines) > 1:
            joint = optimal_retentions(self.company, progress=sys.stderr.isatty(), **terms)
            return [JointMinimum(joint.retentions, joint.total_cost), *joint.other_minima]
        best = optimal_retention(self.company, **terms)
        found = [(best.retention, best.total_cost), *best.other_minima]
        return [JointMinimum((retention,), cost) for retention, cost in found]

    def closed_form(self) -> tuple[Floats, str]:
        """The normal approximation's retentions, and the equation that gave them."""
        lines, shocks = self.company.lines, self.company.common_shocks
        if len(lines) == 1:
            # For one line, a shock is more uncertainty in the severity (8.63).
            spread = math.prod((1 + each.cv**2) ** each.powers[0] ** 2 for each in shocks)
            cv = math.sqrt(spread * (1 + lines[0].severity_cv ** 2) - 1)
            found = closed_form_retention(replace(lines[0], severity_cv=cv), **self.terms)
            return np.array([found.retention]), found.equation
        try:
            return np.array(closed_form_retentions(self.company, **self.terms).retentions), "8.113"
        except InputError:  # its Taylor series need a density, which observed claims lack
            return np.array(proportional_retentions(self.company, **self.terms)), "8.39"

    def near_best(self, best: Floats, index: int) -> tuple[float, float]:
        """How far one line's retention can move before the cost rises by the margin."""
        least = self.costs.total(best)
        grid = candidates(self.company._parts(None)[index], per_doubling=2)
        ceiling = least + _MARGIN * abs(least)
        return within(self._along(best, index), grid, best[index], ceiling, self.search_tolerance)

    def best_offered(self, best: Floats, offered: Sequence[float]) -> Floats:
        """The cheapest choice of an offered retention, or of none, for each line."""
        choices = np.array([math.inf, *offered[::-1]])
        beneath = np.array([choices[min((choices > cap).sum(), len(offered))] for cap in best])
        starts = [np.full(best.size, choice) for choice in choices]
        caps, before = min([*starts, beneath], key=self.costs.total), None
        while before is None or (caps != before).any():
            before = caps.copy()
            for index in range(caps.size):
                caps[index] = min([caps[index], *choices], key=self._along(caps, index))
        # A line that is best without cover is not given some that saves nothing.
        bare, least = np.where(np.isinf(best), math.inf, caps), self.costs.total(caps)
        return (
            bare if self.costs.total(bare) <= least + self.search_tolerance * abs(least) else caps
        )

    def curve_grid(self, minima_found: Sequence[JointMinimum], index: int) -> Floats:
        """Retentions for one line's cost curve, which take in each of its minima."""
        centre = self.centres(np.array(minima_found[0].retentions))[index]
        dips = [each.retentions[index] for each in minima_found]
        dips = [dip for dip in dips if 0 < dip < math.inf]
        low, high = (
            min([centre / 20, *np.divide(dips, 3)]),
            max([centre * 20, *np.multiply(dips, 3)]),
        )
        return np.union1d(np.geomspace(low, high, _CURVE_POINTS), dips)

    def round_retentions(self, best: Floats) -> list[float]:
        centres = self.centres(best)
        low, high = centres.min() / 10, centres.max() * 10
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        ladder = [float(f"{digit}e{power}") for power in powers for digit in _ROUND]
        return [retention for retention in ladder if low <= retention <= high]

    def centres(self, best: Floats) -> Floats:
        """The retentions, but a large claim for each line that cedes everything or nothing."""
        large = [
            line.severity.ppf(max(1 - 0.1 / line.claim_count, 0.5)) for line in self.company.lines
        ]
        return np.where((best > 0) & (best < math.inf), best, large)

    @cached_property
    def costs(self) -> Costs:
        return Costs(self.company, self.confidence, self.economics, self.search_tolerance)

    @cached_property
    def rough(self) -> Costs:
        return Costs(self.company, self.confidence, self.economics, _ROUGH_TOLERANCE)

    @property
    def _tolerance(self) -> float:
        parts = self.company._parts(None)
        is_staircase = any(part.sigma and part.line.severity._amounts.size for part in parts)
        return _STAIRCASE_TOLERANCE if is_staircase else TOLERANCE

    @cached_property
    def _evaluations(self) -> dict[tuple[float, ...], Evaluation]:
        return {}

    def _along(self, caps: Floats, index: int) -> Callable[[float], float]:
        return lambda retention: self.costs.total(moved(caps, index, retention))


def moved(caps: Floats, index: int, retention: float) -> Floats:
    """`caps`, with another retention for one line."""
    return np.where(np.arange(caps.size) == index, retention, caps)
