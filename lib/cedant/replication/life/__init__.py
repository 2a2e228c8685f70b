"""Bruynel's simulation, and the statistics that he reports.

Read `_simulation`, then `_summary`.
"""

from cedant.replication.life._simulation import simulate, simulate_deaths
from cedant.replication.life._summary import Summary, repeat_simulation

__all__ = ["Summary", "repeat_simulation", "simulate", "simulate_deaths"]
