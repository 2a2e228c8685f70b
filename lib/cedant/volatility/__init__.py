"""The sizes at which chance outruns the capital for mortality, after Mourik (2018)."""

from cedant.volatility.zone import METHODS, CriticalSizes, DangerZone

__all__ = ["METHODS", "CriticalSizes", "DangerZone"]
