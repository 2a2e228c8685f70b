"""A line as the engine takes it, from its keys alone or fitted to its experience."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cedant.casualty import (
    FrequencyFit,
    Line,
    Severity,
    SeverityComparison,
    compare_severities,
    fit_frequency,
    fit_severity,
    limited_severity,
)
from cedant.casualty.fitting.severity import FEWEST_TO_FIT
from cedant.core import InputError
from cedant.studies.lines.experience import Experience
from cedant.studies.lines.keys import EMPIRICAL, MAX_CLAIM_COUNT, LineKeys, SeverityKeys

# A model this far behind in AIC has "essentially no support" (Burnham and Anderson, 2004).
_POOR_FIT = 10
_INFINITE = (
    "has an infinite mean, so no retention has a finite cost. Set `limit` to the most that one "
    "claim can cost, or choose a lighter tail."
)


def stated_line(keys: LineKeys) -> Line:
    """The line that is given by its `claim_count` and `severity`."""
    assert isinstance(keys.severity, SeverityKeys)
    assert keys.claim_count is not None
    law = keys.severity.law()
    severity = limited_severity(law, keys.limit) if keys.limit else Severity(law)
    if severity.mean() == math.inf:
        raise InputError(f"The severity {_INFINITE}")
    return keys.as_line(keys.claim_count, keys.count_cv or 0.0, severity)


@dataclass(frozen=True)
class FittedLine:
    """A line's experience, and the models of it."""

    keys: LineKeys
    experience: Experience

    @cached_property
    def frequency(self) -> FrequencyFit:
        """The claims for each unit of exposure, and how far the years differ."""
        return fit_frequency(self.experience.counts, exposure=self.experience.exposure)

    @cached_property
    def comparison(self) -> SeverityComparison | None:
        """None if there are too few amounts to be worth fitting, and no family was asked for."""
        amounts = self.experience.amounts
        few = np.unique(amounts[amounts < self._options["limit"]]).size < FEWEST_TO_FIT
        if few and self.keys.severity in (None, EMPIRICAL):
            return None
        return compare_severities(amounts, **self._options)

    @cached_property
    def severities(self) -> dict[str, Severity]:
        """Every model, the best fit first and the claims themselves last."""
        fits = self.comparison
        fitted = {name: fits.fits[name].severity for name in fits.ranking} if fits else {}
        return fitted | {EMPIRICAL: Severity(self.experience.amounts)}

    @cached_property
    def chosen(self) -> str:
        """The model that was asked for, or else the best fit that has a finite mean."""
        if isinstance(self.keys.severity, str):
            return self.keys.severity
        return next(name for name, law in self.severities.items() if law.mean() < math.inf)

    @cached_property
    def line(self) -> Line:
        """The coming year's claims under the chosen model."""
        severity = self.severities.get(self.chosen) or self._refit(self.experience.amounts)
        if severity.mean() == math.inf:
            raise InputError(f"The {self.chosen} fit {_INFINITE}")
        count = self.frequency.rate * self.experience.next_exposure
        if count > MAX_CLAIM_COUNT:
            raise InputError(
                f"{count:,.0f} claims are expected in a year, and the limit is "
                f"{MAX_CLAIM_COUNT:,}. Check `years` and `exposure`."
            )
        return self.keys.as_line(count, self._count_cv(self.frequency), severity)

    def fits(self, model: str) -> bool:
        """Whether a `model` is near the best in the tail. The claims themselves always fit."""
        if self.comparison is None or model not in self.comparison.fits:
            return True
        fits = self.comparison.fits
        scores = self.comparison.tail_aic or {name: fit.aic for name, fit in fits.items()}
        return bool(scores[model] <= min(scores.values()) + _POOR_FIT)

    def resampled(self, random: np.random.Generator) -> Line:
        """The same model, fitted to claims drawn from these and to years simulated from it."""
        seen, spread = self.experience, self.line.count_cv**2
        expected = self.frequency.rate * seen.exposure
        if spread:
            # An entry that stands for several years averages their factors.
            shape = (1 if seen.years is not None else seen.exposure / seen.next_exposure) / spread
            expected = expected * random.gamma(shape, 1 / shape, expected.size)
        counts = random.poisson(expected)
        while not counts.any():  # a listing without a claim would not have been studied
            counts = random.poisson(self.frequency.rate * seen.exposure)
        frequency = fit_frequency(counts, exposure=seen.exposure)
        return replace(
            self.line,
            claim_count=frequency.rate * seen.next_exposure,
            count_cv=self._count_cv(frequency),
            severity=self._refit(random.choice(seen.amounts, seen.amounts.size)),
        )

    @property
    def _options(self) -> dict[str, Any]:
        return {
            "threshold": self.experience.threshold,
            "limit": self.keys.limit or math.inf,
            "tail_threshold": self.keys.tail_threshold,
        }

    def _refit(self, amounts: np.ndarray) -> Severity:
        if self.chosen == EMPIRICAL:
            return Severity(amounts)
        return fit_severity(amounts, self.chosen, **self._options).severity

    def _count_cv(self, frequency: FrequencyFit) -> float:
        return frequency.count_cv if self.keys.count_cv is None else self.keys.count_cv
