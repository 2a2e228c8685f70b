"""The law of a year's claims, and the engine that computes it. It imports nothing else of ours.

Read in this order:

1. `_distribution`: what a user gets, and `accuracy`, its account of its own error.
2. `curve` and `moments`: the distribution function and the closed forms that it is made of.
3. `engine`: how it is computed.
4. `_approximations`: the papers' quantiles from moments alone.

Every package also uses `checks` and `errors` for bad arguments, `formats` for numbers in text,
and `moved` for released names that live elsewhere.
"""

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
