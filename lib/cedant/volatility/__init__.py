"""The sizes at which chance outruns the capital for mortality, after Mourik (2018).

Read `zone` (the questions), then `_expansion` (the paper's closed forms) and `search` (the exact
sizes, from the engine's tail probabilities).
"""

from cedant.volatility.zone import METHODS, CriticalSizes, DangerZone

__all__ = ["METHODS", "CriticalSizes", "DangerZone"]
