"""A line of business, and a shock that several lines share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cedant.casualty.model.severity import Severity
from cedant.core import InputError
from cedant.core.checks import number, numbers

_MAX_CV = 10.0  # far beyond ordinary use, so a larger one is taken for a slip


@dataclass(frozen=True, eq=False)
class Line:
    r"""A year's claims in one line of business.

    Parameters
    ----------
    claim_count
        The expected number of claims, :math:`n\lambda`.
    severity
        The size of a claim: a frozen `scipy.stats` distribution, an array of claims, or
        whatever else `Severity` takes. It is kept as a `Severity`.
    count_cv
        The coefficient of variation of a gamma factor on `claim_count`, which makes the count
        negative binomial (section 7.1). Zero leaves it Poisson.
    severity_cv
        The coefficient of variation of a lognormal factor with mean one. It multiplies every
        claim of the year before the retention applies (section 7.2).
    loading
        What the reinsurer charges on top of expected ceded claims, as a share of them.
    name
        What results call the line.
    """

    claim_count: float
    severity: Any
    count_cv: float = 0.0
    severity_cv: float = 0.0
    loading: float = 0.15
    name: str | None = None

    def __post_init__(self) -> None:
        checked = {
            "claim_count": number("claim_count", self.claim_count, 0),
            "count_cv": number("count_cv", self.count_cv, 0, _MAX_CV),
            "severity_cv": number("severity_cv", self.severity_cv, 0, _MAX_CV),
            "loading": number("loading", self.loading, 0),
        }
        for field, value in checked.items():
            object.__setattr__(self, field, value)
        if not isinstance(self.severity, Severity):
            object.__setattr__(self, "severity", Severity(self.severity))
        if self.name is not None and not (isinstance(self.name, str) and self.name.strip()):
            raise InputError(f"A line's name must be text that is not blank, not {self.name!r}.")


@dataclass(frozen=True)
class CommonShock:
    r"""A lognormal factor :math:`\iota` with mean one that scales the claims of several lines.

    A line with power d has its claims multiplied by :math:`c^*\iota^d` before the retention
    applies, where :math:`c^* = (1 + c^2)^{(d - d^2)/2}` keeps the mean at one (section 8.3).

    Parameters
    ----------
    cv
        The factor's coefficient of variation, c.
    powers
        One for each line, in order. Zero leaves a line untouched.
    """

    cv: float
    powers: Sequence[float]

    def __post_init__(self) -> None:
        powers = np.atleast_1d(numbers("powers", self.powers))
        if powers.ndim > 1:
            raise InputError("powers must be a flat list, with one power for each line.")
        object.__setattr__(self, "cv", number("cv", self.cv, 0, _MAX_CV))
        object.__setattr__(self, "powers", tuple(powers.tolist()))
