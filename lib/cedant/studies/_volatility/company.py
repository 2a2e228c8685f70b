"""The company's lives, from a few parameters or from a policy list."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from cedant.core.formats import amount
from cedant.files.records.policies import read_policies
from cedant.files.tables.source import Source
from cedant.life import LifePortfolio
from cedant.studies._life.lives import Lives
from cedant.studies._volatility.advice import currency_warnings
from cedant.studies._volatility.scenario import PAPER_Q, PAPER_SUM_ASSURED, VolatilityScenario
from cedant.studies.study import Reading


@dataclass(frozen=True)
class Company:
    """When the scenario gives no size, `lives` is None and the `portfolio` is one life."""

    portfolio: LifePortfolio
    lives: int | None
    sources: list[Source]
    warnings: list[str]

    @classmethod
    def from_parameters(cls, scenario: VolatilityScenario) -> Self:
        paper = {"q": PAPER_Q, "sum_assured": PAPER_SUM_ASSURED}
        warnings = [
            f"`{key}` was not given, so Mourik's {amount(value)} was used."
            for key, value in paper.items()
            if getattr(scenario, key) is None
        ]
        sum_assured, q = scenario.sum_assured or PAPER_SUM_ASSURED, scenario.q or PAPER_Q
        return cls(LifePortfolio(sum_assured, q, scenario.lives), scenario.lives, [], warnings)

    @classmethod
    def from_list(cls, path: str, scenario: VolatilityScenario, folder: Path) -> Self:
        has_q, warnings = scenario.q is not None, []
        policies = read_policies(
            path, scenario, mortality=scenario.mortality, base=folder, rates_optional=has_q
        )
        if policies.q is None:
            policies = replace(policies, q=np.full(policies.count.size, scenario.q))
        elif has_q:
            warnings.append("`q` was not used, because each policy has a rate of its own.")
        portfolio = Lives.from_policies(policies, loading=0).portfolio
        return cls(portfolio, round(portfolio.count.sum()), policies.sources, warnings)

    def summary(self) -> pd.DataFrame:
        lives = self.portfolio
        size = {} if self.lives is None else {"lives": self.lives}
        averages = {
            "average_sum_assured": np.average(lives.sum_assured, weights=lives.count),
            "average_q": np.average(lives.q, weights=lives.count),
        }
        return pd.DataFrame([size | averages])


def read(scenario: VolatilityScenario, folder: Path) -> Reading[Company]:
    if scenario.policies is None:
        company = Company.from_parameters(scenario)
    else:
        company = Company.from_list(scenario.policies, scenario, folder)
    return Reading(company, company.sources, company.warnings + currency_warnings(scenario))
