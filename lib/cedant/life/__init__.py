"""Term life insurance under surplus reinsurance, after Bruynel (2006)."""

from cedant.life._capital import Ladder, fluctuation_capital
from cedant.life._outcomes import OutcomePortfolio
from cedant.life._portfolio import LifePortfolio
from cedant.life._shocks import PANDEMICS, Shock
from cedant.life._simulation import simulate, simulate_deaths
from cedant.life._strategies import best_group_retentions, minimum_risk_retentions
from cedant.life._summary import Summary, repeat_simulation

__all__ = [
    "PANDEMICS",
    "Ladder",
    "LifePortfolio",
    "OutcomePortfolio",
    "Shock",
    "Summary",
    "best_group_retentions",
    "fluctuation_capital",
    "minimum_risk_retentions",
    "repeat_simulation",
    "simulate",
    "simulate_deaths",
]
