"""Who belongs to the pool in which years, with what claims and what limits."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cedant.core.checks import Floats
from cedant.core.errors import InputError, unknown
from cedant.files.cells.names import by_name, folded, spellings
from cedant.files.records.claims import Claims
from cedant.pool import Layer
from cedant.studies._pool.scenario import MAX_MEMBERS, MAX_YEARS, PoolScenario
from cedant.studies.wording import down_to_figures


@dataclass(frozen=True)
class Participant:
    """A member. For each of its years it has a layer, and its claims from the largest down."""

    name: str
    claims: dict[int, Floats]
    layers: dict[int, Layer]
    limits: Layer
    proposed: bool
    first_year_inferred: bool
    left_out: Floats  # its claims of other years


@dataclass(frozen=True)
class Pool:
    """The members, and the name of each year that the listing covers, such as 2019/20."""

    members: list[Participant]
    years: dict[int, str]


def participants(claims: Claims, scenario: PoolScenario) -> list[Participant]:
    """The members in order of name, so that nothing depends on the order of the rows."""
    assert claims.period is not None
    place, (start, end) = claims.source.place, claims.period
    if end - start >= MAX_YEARS:
        raise InputError(f"{place} runs from {start} to {end}: the limit is {MAX_YEARS} years.")
    rows = pd.DataFrame({"member": claims.member, "year": claims.year, "amount": claims.amount})
    names = _names(rows["member"].unique().tolist(), scenario.limits or {}, place)
    limits, first, last = (
        by_name(key, getattr(scenario, key) or {}, names, "member", place)
        for key in ("limits", "first_year", "last_year")
    )
    listed: dict[str, dict[int, Floats]] = {name: {} for name in names}
    for (name, year), amounts in rows.groupby(["member", "year"])["amount"]:
        listed[name][int(year)] = np.sort(amounts.to_numpy())[::-1]

    prices = {year: (1 + scenario.inflation) ** (year - start) for year in range(start, end + 1)}
    members = []
    for name, by_year in listed.items():
        joins, leaves = first.get(name, min(by_year, default=start)), last.get(name, end)
        years = [year for year in prices if joins <= year <= leaves]
        if not years:
            raise InputError(
                f'"{name}" belongs to the pool in none of the years of {place}, {start} to {end}: '
                f"its first year is {joins} and its last {leaves}. Check first_year and last_year."
            )
        own = {year: by_year.get(year, np.empty(0)) for year in years}
        layer = Layer(*limits[name]) if name in limits else _propose(name, own, prices, scenario)
        members.append(
            Participant(
                name,
                own,
                {y: Layer(layer.lower * prices[y], layer.upper * prices[y]) for y in years},
                layer,
                proposed=name not in limits,
                first_year_inferred=name not in first and joins > start,
                left_out=np.concatenate([[], *(by_year[y] for y in by_year if y not in own)]),
            )
        )
    return members


def _names(listed: list[str], limits: Mapping[str, Any], place: str) -> list[str]:
    """The members with claims, and those that `limits` names although they have none."""
    with_claims = spellings(listed)
    with_limits = {with_claims.get(folded(name)) for name in limits}
    claimless = [name for name in limits if folded(name) not in with_claims]
    unmatched = [name for name in listed if name not in with_limits]
    if claimless and unmatched:
        raise InputError(
            f"`limits`, for {place}: {unknown('member', claimless[0], unmatched)} "
            "To add a member that has no claims, give limits for every member."
        )
    names = listed + claimless
    if len(names) < 2:
        raise InputError(f'{place} has one member, "{names[0]}". A pool needs at least two.')
    if len(names) > MAX_MEMBERS:
        raise InputError(
            f"{place} has {len(names):,} members: the limit is {MAX_MEMBERS}. "
            "If the wrong column was read, name the right one with `columns: {member: HEADER}`."
        )
    return sorted(names, key=_natural_order)


def _natural_order(name: str) -> tuple[str, str]:
    """Company 2 comes before Company 10."""
    plain = folded(name)
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), plain), plain


def _propose(
    name: str, claims: Mapping[int, Floats], prices: Mapping[int, float], scenario: PoolScenario
) -> Layer:
    """Limits like those of Table 2.2.1, at the first year's prices."""
    amounts = np.sort(np.concatenate([each / prices[year] for year, each in claims.items()]))[::-1]
    if not amounts.size:
        raise InputError(f'"{name}" has no claims in its years in the pool. Give it `limits`.')
    above = min(round(scenario.proposed_claims_a_year * len(claims)), amounts.size // 2)
    # A limit at the largest claim, as when many are tied there, would pay nothing.
    candidates = amounts[above:][amounts[above:] < amounts[0]]
    lower = float(candidates[0] if candidates.size else amounts[0] / 2)
    lower = float(down_to_figures(lower, 2))
    return Layer(lower, float(f"{lower * scenario.proposed_upper_multiple:.12g}"))
