"""From the rows of a policy list to lives, each with its group and the reinsurer's loading."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from cedant.core.checks import Floats
from cedant.core.errors import InputError
from cedant.files.records.policies import Policies, read_policies
from cedant.life import LifePortfolio
from cedant.studies._life.scenario import LifeScenario
from cedant.studies.study import Reading

_ROUND = (1, 1.5, 2, 3, 5, 7)
_RUNGS = 14


@dataclass(frozen=True)
class Lives:
    """`loadings[group]` is each life's loading. With one loading, all lives are in one group."""

    portfolio: LifePortfolio
    group: np.ndarray
    group_names: tuple[str, ...]
    loadings: Floats
    warnings: list[str]

    @classmethod
    def from_policies(cls, policies: Policies, loading: float | Mapping[str, float]) -> Self:
        assert policies.q is not None
        rows = (policies.sum_assured, policies.q)
        if policies.life_id is None:
            portfolio = LifePortfolio(*rows, policies.count)
        else:
            portfolio = LifePortfolio.from_policies(*rows, policies.life_id, policies.count)
        if not portfolio.cumulants()[0]:
            raise InputError(
                f"{policies.sources[0].place}: no life can claim, since every row has a zero "
                "for its sum assured, its q or its count."
            )
        if not isinstance(loading, Mapping):
            everyone = np.zeros(portfolio.q.size, np.int8)
            return cls(portfolio, everyone, ("All",), np.array([loading]), [])
        loadings = np.array(policies.for_each_group("loading", loading))
        group, warnings = _group_of_each_life(policies)
        return cls(portfolio, group, policies.group_names, loadings, warnings)

    @property
    def largest(self) -> float:
        return float(self.portfolio.sum_assured[self.portfolio.count > 0].max())

    def margin(self, retention: float | Floats, extra_q: float) -> float:
        """The loading saved on what is kept, in a year that adds `extra_q`."""
        rates = self.portfolio.count * np.minimum(self.portfolio.q + extra_q, 1)
        return float((rates * self.loadings[self.group]) @ self.portfolio.retained(retention))

    def summary(self) -> pd.DataFrame:
        lives = self.portfolio
        weights: dict[str, float | Floats] = {
            "lives": 1,
            "sum_assured": lives.sum_assured,
            "expected_deaths": lives.q,
            "mean": lives.q * lives.sum_assured,
        }
        totals = {
            name: np.bincount(self.group, lives.count * weight, len(self.group_names))
            for name, weight in weights.items()
        }
        return pd.DataFrame({"group": self.group_names, **totals, "loading": self.loadings})

    def round_retentions(self) -> list[float]:
        """Round amounts, from beneath most sums assured up to the first that keeps everything."""
        sums, count = self.portfolio.sum_assured, self.portfolio.count
        usual = (sums > 0) & (count > 0)
        low = np.quantile(sums[usual], 0.1, weights=count[usual], method="inverted_cdf") / 2
        powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(self.largest)) + 1)
        for digits in (_ROUND, (1, 2, 5), (1, 3), (1,)):
            ladder = np.array([float(f"{digit}e{power}") for power in powers for digit in digits])
            first = np.searchsorted(ladder, low, side="right") - 1
            ladder = ladder[first : np.searchsorted(ladder, self.largest) + 1]
            if ladder.size <= _RUNGS:
                break
        return ladder.tolist()


def read(scenario: LifeScenario, folder: Path) -> Reading[Lives]:
    policies = read_policies(scenario.policies, scenario, mortality=scenario.mortality, base=folder)
    lives = Lives.from_policies(policies, scenario.loading)
    return Reading(lives, policies.sources, lives.warnings)


def _group_of_each_life(policies: Policies) -> tuple[np.ndarray, list[str]]:
    assert policies.group is not None
    if policies.life_id is None:
        return policies.group, []
    order = np.lexsort((policies.sum_assured, policies.life_id))
    largest_policy = order[np.cumsum(np.bincount(policies.life_id)) - 1]
    group = policies.group[largest_policy]
    mixed = np.unique(policies.life_id[policies.group != group[policies.life_id]]).size
    warning = (
        f"Lives with policies in more than one group ({mixed:,} of them) take the group and the "
        "loading of their largest policy."
    )
    return group, [warning] if mixed else []
