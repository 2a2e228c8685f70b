"""The treaties study's tables."""

from pathlib import Path

import pandas as pd

from cedant.core import InputError
from cedant.studies._treaties import advice
from cedant.studies._treaties.comparison import Comparison
from cedant.studies._treaties.groups import Group, split
from cedant.studies._treaties.scenario import TreatiesScenario
from cedant.studies.progress import tracked
from cedant.studies.study import Findings, Reading

_TABLES = ("treaties", "terms", "best", "risk", "frontier", "current")


def read(scenario: TreatiesScenario, folder: Path) -> Reading[list[Group]]:
    """Read the scenario's list, whose path starts from `folder`, and split it into groups."""
    policies = scenario.read_list(
        scenario.policies, folder, extra=("premium", "claim", "reinsured")
    )
    groups = list(split(policies, scenario))
    on_groups = [warning for group in groups for warning in advice.on_group(group)]
    if all(group.obstacle for group in groups):
        raise InputError(f"{policies.sources[0].place} leaves nothing to compare. {on_groups[0]}")
    return Reading(groups, policies.sources, on_groups + advice.on_inputs(policies, scenario))


def compute(scenario: TreatiesScenario, groups: list[Group]) -> Findings:
    """Compare the structures within each of the `groups` that allows it."""
    summary = [
        {"group": each.name, **each.totals, "compared": not each.obstacle} for each in groups
    ]
    compared = [group for group in groups if not group.obstacle]
    comparisons = [Comparison(group, scenario) for group in tracked(compared, "Comparing treaties")]
    tables = {
        name: pd.DataFrame(rows)
        for name in _TABLES
        if (rows := [row for each in comparisons for row in each.rows.get(name, ())])
    }
    margin = sum(each.margin for each in comparisons)
    recommendation = {
        "structures": {each.name: each.choice for each in comparisons},
        "margin": margin,
        "best": {each.name: each.best for each in comparisons},
    }
    return Findings(
        advice.headline(comparisons),
        advice.reason(comparisons, margin, scenario),
        recommendation,
        tables | {"groups": pd.DataFrame(summary)},
        advice.on_comparisons(comparisons),
    )
