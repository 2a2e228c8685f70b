"""The treaties study's answer and its caveats, in plain words."""

from collections import defaultdict
from collections.abc import Sequence

from cedant.core.formats import amount, percent
from cedant.studies._treaties.comparison import Comparison
from cedant.studies._treaties.scenario import TreatiesScenario
from cedant.studies.wording import listed

_NAMES = {
    "none": "no reinsurance",
    "quota_share": "a quota share",
    "surplus": "a surplus treaty",
    "quota_share_surplus": "quota share with surplus",
}
_MOST_NAMED = 4  # more groups than this make a sentence hard to read


def headline(comparisons: Sequence[Comparison]) -> str:
    """The structure to choose for each group."""
    chosen = {s: [each.name for each in comparisons if each.choice == s] for s in _NAMES}
    parts = {_NAMES[structure]: names for structure, names in chosen.items() if names}
    if len(parts) == 1:
        return f"Choose {next(iter(parts))}{' for every group' if len(comparisons) > 1 else ''}."
    return "Choose " + "; ".join(f"{s} for {_listed(names)}" for s, names in parts.items()) + "."


def reason(comparisons: Sequence[Comparison], margin: float, scenario: TreatiesScenario) -> str:
    """Why the choice, which leaves this `margin`, is best, and how the current one compares."""
    cost = f" after paying {percent(scenario.cost_of_capital)} on its capital"
    gross = sum(each.figures["none"]["margin"] for each in comparisons)
    words = (
        "Of the treaties that keep the same exposure, this leaves the most margin"
        f"{cost if scenario.with_capital else ''}. The margin is {amount(margin)} a year before "
        f"expenses, against {amount(gross)} with no reinsurance."
    )
    if all(each.choice == "none" for each in comparisons):
        words = (
            f"The risk appetite is to keep everything, for a margin of {amount(margin)} a year "
            "before expenses. Set `retained_share` below 1 to compare treaties."
        )
    current = [row for each in comparisons for row in each.rows.get("current", ())]
    if beneath := [row for row in current if row["position"] == "beneath"]:
        gain = sum(row["frontier_margin"] - row["margin"] for row in beneath)
        where = f" for {_listed([row['group'] for row in beneath])}" if len(current) > 1 else ""
        words += (
            f" The current programme lies beneath the frontier{where}: other terms would leave "
            f"{amount(gain)} more a year on no more capital."
        )
    elif current:
        words += " No share and line that we tried beats the current programme on its capital."
    return words


def warnings(comparisons: Sequence[Comparison]) -> list[str]:
    """Each warning once, with the groups to which it applies."""
    groups = defaultdict(list)
    for each in comparisons:
        for words in each.warnings:
            groups[words].append(f'"{each.name}"')
    return [
        f"In the group{'s' * (len(names) > 1)} {', '.join(names)}, {words}"
        for words, names in groups.items()
    ]


def _listed(names: Sequence[str]) -> str:
    return f"{len(names)} groups" if len(names) > _MOST_NAMED else listed(names)
