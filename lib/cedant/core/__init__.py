"""The law of a year's claims, and the lattice engine that computes it."""

from cedant.core._approximations import lognormal_ppf, normal_power_ppf, normal_ppf
from cedant.core._distribution import Distribution
from cedant.core.accuracy import TOLERANCE, Accuracy
from cedant.core.errors import AccuracyWarning, InputError

__all__ = [
    "TOLERANCE",
    "Accuracy",
    "AccuracyWarning",
    "Distribution",
    "InputError",
    "lognormal_ppf",
    "normal_power_ppf",
    "normal_ppf",
]
