"""From the rows of a list to groups of benefits, each with its own terms."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cedant.core.checks import Floats
from cedant.core.errors import InputError
from cedant.core.formats import percent
from cedant.core.moments import weighted_sum
from cedant.files.records.policies import Policies
from cedant.studies._treaties.scenario import MAX_GROUPS, USUAL_APPETITE, TreatiesScenario
from cedant.studies.study import Reading
from cedant.treaties import Benefits, Prices, Programme

_PRICES = ("quota_share_price", "surplus_price", "quota_share_surplus_price")
_KEYS_BY_GROUP = ("retained_share", "combined_share", *_PRICES, "current_price", "claim_multiple")
_FEW_CLAIMS = 10  # beneath this, the count alone is unsure by over 30%


@dataclass(frozen=True)
class Group:
    """`benefits` is None if nothing is assured, and `claimants` if the claims come from rates."""

    name: str
    totals: dict[str, float]
    benefits: Benefits | None
    claimants: float | None
    appetite: float
    combined_share: float | None
    prices: Prices
    current: Programme | None

    @property
    def obstacle(self) -> str:
        """Why the structures cannot be compared on this group; empty if they can."""
        if self.benefits is None:
            return "it has no sum assured"
        if not self.totals["claims"]:
            return "it has no claims, and the criteria divide by them"
        if not self.appetite:
            return "all of it is reinsured now, so its risk appetite is nil. Set `retained_share`"
        return ""

    @property
    def warning(self) -> str:
        """What to say if the group cannot be compared, or has few claims; otherwise empty."""
        if self.obstacle:
            return f'The group "{self.name}" is left out: {self.obstacle}.'
        if self.claimants is not None and self.claimants < _FEW_CLAIMS:
            return (
                f'In the group "{self.name}", the figures rest on few claims '
                f"({self.claimants:.0f}). Rates, or more years of claims, would be steadier."
            )
        return ""


def read(scenario: TreatiesScenario, folder: Path) -> Reading[list[Group]]:
    """Read the scenario's list, whose path starts from `folder`, and split it into groups."""
    extra = ("premium", "claim", "reinsured")
    policies = scenario.read_list(scenario.policies, folder, extra=extra)
    _check_rows(policies)
    place, groups = policies.sources[0].place, []
    values = {key: policies.for_each_group(key, getattr(scenario, key)) for key in _KEYS_BY_GROUP}
    for code, name in enumerate(policies.group_names or ("All",)):
        rows = slice(None) if policies.group is None else np.flatnonzero(policies.group == code)
        keys = {key: each[code] for key, each in values.items()}
        try:
            groups.append(_group(name, policies, rows, scenario, keys))
        except InputError as error:
            raise InputError(f'{place}, group "{name}": {error}') from None
    on_groups = [group.warning for group in groups if group.warning]
    if all(group.obstacle for group in groups):
        raise InputError(f"{place} leaves nothing to compare. {on_groups[0]}")
    return Reading(groups, policies.sources, on_groups + _on_inputs(policies, scenario))


def _uses_claims(policies: Policies, scenario: TreatiesScenario) -> bool:
    """Tell whether expected claims come from the list's own claims, and not from rates."""
    return policies.claim is not None and scenario.mortality is None


def _group(
    name: str, policies: Policies, rows: Any, scenario: TreatiesScenario, keys: Mapping[str, Any]
) -> Group:
    assert policies.premium is not None
    sums, premium, count = policies.sum_assured[rows], policies.premium[rows], policies.count[rows]
    exposure, multiple = weighted_sum(count, sums), keys["claim_multiple"] or 1.0
    benefits, claimants = None, None
    if exposure and _uses_claims(policies, scenario):
        assert policies.claim is not None
        claim = policies.claim[rows]
        claimants = weighted_sum(count, claim > 0)
        multiple = keys["claim_multiple"] or _average_multiple(sums, claim, count)
        benefits = Benefits.from_claims(
            sums, premium, claim / scenario.years, count=count, claim_multiple=multiple
        )
    elif exposure:
        assert policies.q is not None
        benefits = Benefits(sums, premium, policies.q[rows], count=count, claim_multiple=multiple)

    prices = Prices(
        quota_share=keys["quota_share_price"],
        surplus=keys["surplus_price"],
        quota_share_surplus=keys["quota_share_surplus_price"],
    )
    current, appetite = None, USUAL_APPETITE
    if exposure and policies.reinsured is not None:
        price = prices.surplus if keys["current_price"] is None else keys["current_price"]
        current = Programme(policies.reinsured[rows], price=price)
        appetite = min(weighted_sum(count, current.retained(sums)) / exposure, 1.0)
    appetite = keys["retained_share"] or appetite
    claims = weighted_sum(count, benefits.severity * sums) if benefits else 0.0
    totals = {
        "benefits": float(count.sum()),
        "sum_assured": exposure,
        "premium": weighted_sum(count, premium),
        "claims": claims,
        "severity": claims / exposure if exposure else 0.0,
        "claim_multiple": multiple,
        "retained_share": appetite,
    }
    return Group(
        name, totals, benefits, claimants, appetite, keys["combined_share"], prices, current
    )


def _average_multiple(sums: Floats, claim: Floats, count: Floats) -> float:
    """What the claims cost in their own sums assured. A part payment counts as a rarer full one."""
    claimed = weighted_sum(count, (claim > 0) * sums)
    return max(weighted_sum(count, claim) / claimed, 1.0) if claimed else 1.0


def _check_rows(policies: Policies) -> None:
    place = policies.sources[0].place
    if policies.claim is None and policies.q is None:
        raise InputError(
            f"{place} has neither claims nor rates. Name their column with "
            "`columns: {claim: HEADER}` or `columns: {q: HEADER}`, or give rates by age with "
            "`mortality`."
        )
    if len(policies.group_names) > MAX_GROUPS:
        raise InputError(
            f"{place} has {len(policies.group_names):,} groups, and the limit is {MAX_GROUPS}. "
            "Merge some, or set `columns: {group: null}` to treat the list as one."
        )


def _on_inputs(policies: Policies, scenario: TreatiesScenario) -> list[str]:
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
    if _uses_claims(policies, scenario):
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
