"""The company's lives, from a few parameters or from a policy list."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from cedant.core.formats import amount
from cedant.life import LifePortfolio
from cedant.studies._volatility.advice import currency_warnings
from cedant.studies._volatility.scenario import PAPER_Q, PAPER_SUM_ASSURED, VolatilityScenario
from cedant.studies.policy_list import joined_lives
from cedant.studies.study import Reading


@dataclass(frozen=True)
class Company:
    """When the scenario gives no size, `lives` is None and the `portfolio` is one life."""

    portfolio: LifePortfolio
    lives: int | None

    def summary(self) -> pd.DataFrame:
        """One row, with the number of lives and their averages."""
        lives = self.portfolio
        size = {} if self.lives is None else {"lives": self.lives}
        averages = {
            "average_sum_assured": np.average(lives.sum_assured, weights=lives.count),
            "average_q": np.average(lives.q, weights=lives.count),
        }
        return pd.DataFrame([size | averages])


def read(scenario: VolatilityScenario, folder: Path) -> Reading[Company]:
    """Take the lives from the scenario's list, whose path starts from `folder`, or its figures."""
    warnings = currency_warnings(scenario)
    if scenario.policies is None:
        return Reading(_like_lives(scenario), [], _defaults_used(scenario) + warnings)
    policies = scenario.read_list(scenario.policies, folder, default_q=scenario.q)
    if scenario.q and (scenario.mortality is not None or "q" in policies.sources[0].columns):
        warnings.insert(0, "`q` was not used, because each policy has a rate of its own.")
    portfolio = joined_lives(policies)
    return Reading(Company(portfolio, round(portfolio.count.sum())), policies.sources, warnings)


def _like_lives(scenario: VolatilityScenario) -> Company:
    q = min((scenario.q or PAPER_Q) * scenario.mortality_factor, 1)
    portfolio = LifePortfolio(scenario.sum_assured or PAPER_SUM_ASSURED, q, scenario.lives)
    return Company(portfolio, scenario.lives)


def _defaults_used(scenario: VolatilityScenario) -> list[str]:
    return [
        f"`{key}` was not given, so Mourik's {amount(value)} was used."
        for key, value in (("q", PAPER_Q), ("sum_assured", PAPER_SUM_ASSURED))
        if getattr(scenario, key) is None
    ]
