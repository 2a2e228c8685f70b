"""From a policy list to lives, each with its group, its loading, its age and its sex."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.core.checks import Floats
from cedant.files.records.policies import Policies
from cedant.life import LifePortfolio
from cedant.studies._life.scenario import LifeScenario
from cedant.studies.policy_list import joined_lives
from cedant.studies.study import Reading

Codes = NDArray[np.integer]

# The round amounts in each power of ten. The first series that gives few enough is used.
_ROUND_DIGITS = ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,))
_MOST_ROUND_RETENTIONS = 14  # as many as a table and a plot show well
_AGE_BANDS = ("Under 20", *(f"{age} to {age + 9}" for age in range(20, 90, 10)), "90 and over")


@dataclass(frozen=True)
class Lives:
    """The insured lives, and the totals that the report shows of them.

    Attributes
    ----------
    group
        Each life's row of `by_group`. With one loading, all lives are in one group.
    by_group
        The totals and the loading of each group.
    by_age
        The totals of each age band and sex, if the list gives either.
    """

    portfolio: LifePortfolio
    group: Codes
    by_group: pd.DataFrame
    by_age: pd.DataFrame | None

    @cached_property
    def largest(self) -> float:
        """The greatest sum assured on a life."""
        return float(self.portfolio.sum_assured.max(where=self.portfolio.count > 0, initial=0))

    @property
    def loadings(self) -> Floats:
        """The reinsurer's loading on each group."""
        return self.by_group["loading"].to_numpy()

    def round_retentions(self) -> list[float]:
        """Round amounts, from beneath most sums assured up to the first that keeps everything."""
        sums, count = self.portfolio.sum_assured, self.portfolio.count
        usual = (sums > 0) & (count > 0)
        weights = None if np.all(count == 1) else count[usual]  # without them, nothing is sorted
        low = np.quantile(sums[usual], 0.1, weights=weights, method="inverted_cdf") / 2
        powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(self.largest)) + 1)
        for digits in _ROUND_DIGITS:
            amounts = np.array([float(f"{digit}e{power}") for power in powers for digit in digits])
            first = np.searchsorted(amounts, low, side="right") - 1
            amounts = amounts[first : np.searchsorted(amounts, self.largest) + 1]
            if amounts.size <= _MOST_ROUND_RETENTIONS:
                break
        return amounts.tolist()


def read(scenario: LifeScenario, folder: Path) -> Reading[Lives]:
    """Read the scenario's policy list and mortality tables, whose paths start from `folder`."""
    policies = scenario.read_list(scenario.policies, folder)
    portfolio = joined_lives(policies)
    if isinstance(scenario.loading, Mapping):
        names, loadings = policies.group_names, policies.for_each_group("loading", scenario.loading)
        group, warnings = _group_of_each_life(policies)
    else:
        names, loadings = ("All",), [scenario.loading]
        group, warnings = np.zeros(portfolio.q.size, np.int8), []
    by_group = _totals(portfolio, group, pd.DataFrame({"group": names})).assign(loading=loadings)
    lives = Lives(portfolio, group, by_group, _by_age(policies, portfolio))
    return Reading(lives, policies.sources, warnings)


def _totals(lives: LifePortfolio, row: Codes, labels: pd.DataFrame) -> pd.DataFrame:
    """The `labels`, each with the totals of the lives that belong in its `row`."""
    row, deaths = row.astype(np.intp), lives.count * lives.q
    return labels.assign(
        lives=np.bincount(row, lives.count, len(labels)),
        sum_assured=np.bincount(row, lives.count * lives.sum_assured, len(labels)),
        expected_deaths=np.bincount(row, deaths, len(labels)),
        mean=np.bincount(row, deaths * lives.sum_assured, len(labels)),
    )


def _by_age(policies: Policies, lives: LifePortfolio) -> pd.DataFrame | None:
    """The totals by age band and sex. A life with several policies goes by the last of them."""
    if policies.age is None and policies.female is None:
        return None
    bands, sexes, row = ["All"], ["All"], np.zeros(policies.count.size, np.int8)
    if policies.age is not None:
        bands = list(_AGE_BANDS)
        row += (policies.age // 10 - 1).clip(0, len(bands) - 1)
    if policies.female is not None:
        sexes = ["Male", "Female"]
        row = 2 * row + policies.female
    if policies.life_id is not None:
        of_policies, row = row, np.empty(lives.q.size, np.int8)
        row[policies.life_id] = of_policies
    labels = pd.MultiIndex.from_product([bands, sexes], names=["age_band", "sex"])
    totals = _totals(lives, row, labels.to_frame(index=False))
    return totals[totals["lives"] > 0].reset_index(drop=True)


def _group_of_each_life(policies: Policies) -> tuple[Codes, list[str]]:
    """The group of each life's largest policy, and a warning if any life is in several."""
    life, group, sums = policies.life_id, policies.group, policies.sum_assured
    assert group is not None
    if life is None:
        return group, []
    largest = np.zeros(life.max() + 1)
    np.maximum.at(largest, life, sums)
    deciding = np.zeros(largest.size, np.intp)  # of equally large policies, the last
    rows = np.flatnonzero(sums == largest[life])
    np.maximum.at(deciding, life[rows], rows)
    mixed = np.unique(life[group != group[deciding][life]]).size
    warning = (
        f"Lives with policies in more than one group ({mixed:,} of them) take the group and the "
        "loading of their largest policy."
    )
    return group[deciding], [warning] if mixed else []
