"""How much of each risk an insurer should keep, and how much capital that takes.

Data flows one way. ``files`` reads; a part (``life``, ``casualty``, ``reinsurance``, ``treaties``,
``pool`` or ``volatility``) computes with the engine in ``core``; ``studies`` joins the two and
advises; ``display`` shows. ``cli`` and ``app`` are the two ways in. ``replication`` holds what only
reproduces a paper.

Read ``core`` first, then ``life``, the simplest part, and then ``studies``.
"""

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
