"""The treaties study's tables and its recommendation."""

import pandas as pd

from cedant.studies._treaties import advice
from cedant.studies._treaties.comparison import Comparison
from cedant.studies._treaties.reading import Group
from cedant.studies._treaties.scenario import TreatiesScenario
from cedant.studies.progress import tracked
from cedant.studies.study import Findings

_TABLES = ("treaties", "terms", "best", "risk", "frontier", "current")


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
    margin = sum(each.figures[each.choice]["margin"] for each in comparisons)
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
        advice.warnings(comparisons),
    )
