"""The treaties study's tables."""

from pathlib import Path

import pandas as pd

from cedant.core import InputError
from cedant.files.records.policies import read_policies
from cedant.studies._study import Findings
from cedant.studies._treaties import advice
from cedant.studies._treaties.comparison import Comparison
from cedant.studies._treaties.groups import split
from cedant.studies._treaties.scenario import TreatiesScenario

_TABLES = ("treaties", "terms", "best", "risk", "frontier", "current")


def compute(scenario: TreatiesScenario, folder: Path) -> Findings:
    policies = read_policies(
        scenario.policies,
        scenario,
        mortality=scenario.mortality,
        base=folder,
        extra=("claim", "reinsured"),
        required=("premium",),
        rates_optional=True,
    )
    summary, comparisons, on_groups = [], [], []
    for group in split(policies, scenario):
        summary.append({"group": group.name, **group.totals, "compared": not group.obstacle})
        on_groups += advice.on_group(group)
        if not group.obstacle:
            comparisons.append(Comparison(group, scenario))
    if not comparisons:
        raise InputError(f"{policies.sources[0].place} leaves nothing to compare. {on_groups[0]}")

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
        policies.sources,
        on_groups + advice.on_comparisons(comparisons) + advice.on_inputs(policies, scenario),
    )
