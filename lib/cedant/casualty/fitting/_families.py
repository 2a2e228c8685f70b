"""The five families that can be fitted, in closed form.

They are `scipy.stats`' own, with its parameters. Importing that module and freezing a distribution
for each resample would take a quarter of a study's time.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from cedant.casualty.fitting import _estimators
from cedant.core.checks import Floats

Formula = Callable[[Any, float], Any]


class Family(NamedTuple):
    """An estimator, and a law of scale 1 that starts at `lowest`. Each formula takes a shape."""

    estimate: Callable[[Floats, float, float], tuple[float, float]]
    log_survival: Formula
    log_density: Formula
    exceeded: Formula
    lowest: float = 0.0


def _generalised_pareto(x: Any, shape: float) -> Any:
    return -np.log1p(shape * x) / shape if shape else -x


SPLICED = "spliced"
FAMILIES = {
    "pareto": Family(
        _estimators.pareto,
        log_survival=lambda x, b: -b * np.log(x),
        log_density=lambda x, b: math.log(b) - (b + 1) * np.log(x),
        exceeded=lambda chance, b: chance ** (-1 / b),
        lowest=1.0,
    ),
    "lognormal": Family(
        _estimators.lognormal,
        log_survival=lambda x, s: special.log_ndtr(-np.log(x) / s),
        log_density=lambda x, s: -((np.log(x) / s) ** 2) / 2 - np.log(x * s * math.tau**0.5),
        exceeded=lambda chance, s: np.exp(-s * special.ndtri(chance)),
    ),
    "gamma": Family(
        _estimators.gamma,
        log_survival=lambda x, a: np.log(special.gammaincc(a, x)),
        log_density=lambda x, a: special.xlogy(a - 1, x) - x - math.lgamma(a),
        exceeded=lambda chance, a: special.gammainccinv(a, chance),
    ),
    "weibull": Family(
        _estimators.weibull,
        log_survival=lambda x, c: -(x**c),
        log_density=lambda x, c: math.log(c) + special.xlogy(c - 1, x) - x**c,
        exceeded=lambda chance, c: (-np.log(chance)) ** (1 / c),
    ),
    SPLICED: Family(
        _estimators.generalised_pareto,
        log_survival=_generalised_pareto,
        log_density=lambda x, c: (1 + c) * _generalised_pareto(x, c),
        exceeded=lambda chance, c: -special.boxcox(chance, -c),
    ),
}


@dataclass(frozen=True)
class FittedLaw:
    """A `family` with its parameters, and those methods of a frozen distribution that are used."""

    family: str  # by name, so that a fit can be pickled
    shape: float
    scale: float
    loc: float

    def support(self) -> tuple[float, float]:
        return self.loc + self.scale * FAMILIES[self.family].lowest, math.inf

    def sf(self, x: Any) -> Floats:
        return np.exp(self.logsf(x))

    def pdf(self, x: Any) -> Floats:
        return np.exp(self.logpdf(x))

    @np.errstate(all="ignore")
    def logsf(self, x: Any) -> Floats:
        standard = np.maximum((x - self.loc) / self.scale, FAMILIES[self.family].lowest)
        return FAMILIES[self.family].log_survival(standard, self.shape)

    @np.errstate(all="ignore")
    def logpdf(self, x: Any) -> Floats:
        standard = (x - self.loc) / self.scale
        density = FAMILIES[self.family].log_density(standard, self.shape) - math.log(self.scale)
        return np.where(
            (standard < FAMILIES[self.family].lowest) | np.isnan(density), -math.inf, density
        )

    @np.errstate(all="ignore")
    def isf(self, chance: Floats) -> Floats:
        return self.loc + self.scale * FAMILIES[self.family].exceeded(chance, self.shape)
