"""How much of each risk an insurer should keep, and how much capital that takes."""

from cedant._version import __version__
from cedant.casualty import CasualtyPortfolio, CommonShock, Line
from cedant.core import Accuracy, AccuracyWarning, Distribution, InputError
from cedant.life import LifePortfolio, Shock

__all__ = [
    "Accuracy",
    "AccuracyWarning",
    "CasualtyPortfolio",
    "CommonShock",
    "Distribution",
    "InputError",
    "LifePortfolio",
    "Line",
    "Shock",
    "__version__",
]
