"""Term life insurance under surplus reinsurance, after Bruynel (2006).

Read `portfolio` (the lives, and the law of their claims) and `shocks` (pandemics), then `_capital`
(the return on capital at each retention) and `_strategies` (retentions with the least risk).
`_outcomes` has riders and joint lives. The paper's simulation is offered here too, and lives in
`cedant.replication.life`.
"""

from typing import TYPE_CHECKING

from cedant.core.moved import moved_to
from cedant.life._capital import Ladder, fluctuation_capital
from cedant.life._outcomes import OutcomePortfolio
from cedant.life._strategies import best_group_retentions, minimum_risk_retentions
from cedant.life.portfolio import LifePortfolio
from cedant.life.shocks import PANDEMICS, Shock

if TYPE_CHECKING:
    from cedant.replication.life import Summary, repeat_simulation, simulate, simulate_deaths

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

__getattr__ = moved_to("cedant.replication.life", __name__, __all__)
