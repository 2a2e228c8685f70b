"""The treaties study's answer and its caveats, in plain words."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cedant.core.formats import amount, percent
from cedant.files.records.policies import Policies
from cedant.studies._treaties.comparison import Comparison
from cedant.studies._treaties.groups import Group, uses_claims
from cedant.studies._treaties.scenario import TreatiesScenario
from cedant.studies.wording import listed

_NAMES = {
    "none": "no reinsurance",
    "quota_share": "a quota share",
    "surplus": "a surplus treaty",
    "quota_share_surplus": "quota share with surplus",
}
_PRICES = ("quota_share_price", "surplus_price", "quota_share_surplus_price")
_FEW_CLAIMS = 10  # beneath this, the count alone is unsure by over 30%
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
    gross = sum(each.rows["treaties"][0]["margin"] for each in comparisons)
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


def on_inputs(policies: Policies, scenario: TreatiesScenario) -> list[str]:
    """Warnings of defaults that decide the answer, and of inputs that went unused."""
    found = []
    defaults = TreatiesScenario.model_fields
    if all(getattr(scenario, key) == defaults[key].default for key in _PRICES):
        prices = ", ".join(f"`{key}` {percent(getattr(scenario, key))}" for key in _PRICES)
        found.append(
            f"The prices are the paper's ({prices}). They often decide the ranking, so put in "
            "your own quotes."
        )
    if policies.reinsured is not None and scenario.current_price is None:
        found.append("The current programme is priced as a surplus treaty. Set `current_price`.")
    if uses_claims(policies, scenario):
        if policies.q is not None:
            found.append(
                "The list has both claims and rates, and the claims were used. To use the rates, "
                "set `columns: {claim: null}`."
            )
        if scenario.mortality_factor != 1:
            found.append("`mortality_factor` was not used: it applies to rates, not to claims.")
        if np.any(policies.count != 1):
            found.append("A row's premium and claim were both multiplied by its count.")
    elif policies.claim is not None:
        found.append("The rates were used, as `mortality` is set, and the list's claims were not.")
    elif scenario.years != 1:
        found.append("`years` was not used: it applies to claims, and the list has rates.")
    if policies.life_id is not None and np.bincount(policies.life_id).max() > 1:
        found.append(
            "Some benefits share a life. Here a line applies to each benefit, and benefits claim "
            "independently, so the capital is too low for those lives. The life study joins them."
        )
    return found


def on_group(group: Group) -> list[str]:
    """A warning if the `group` cannot be compared, or has few claims."""
    if group.obstacle:
        return [f'The group "{group.name}" is left out: {group.obstacle}.']
    if group.claimants is not None and group.claimants < _FEW_CLAIMS:
        return [
            f'In the group "{group.name}", the figures rest on few claims '
            f"({group.claimants:.0f}). Rates, or more years of claims, would be steadier."
        ]
    return []


def on_comparisons(comparisons: Sequence[Comparison]) -> list[str]:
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
