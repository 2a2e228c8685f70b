"""The rule for each awkward case, stated when it applies."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cedant.core.formats import amount, percent
from cedant.studies._pool.members import Pool
from cedant.studies._pool.scenario import PoolScenario
from cedant.studies.wording import first_few

_Rule = tuple[str, list[str], str]  # the case, where it arose, and what was done


def on_reading(pool: Pool, last_year_covered: float, scenario: PoolScenario) -> list[str]:
    """The rules that the listing alone calls for."""
    return _stated(_on_years(pool, last_year_covered) + _on_members(pool, scenario))


def on_settling(pool: Pool, ledger: pd.DataFrame, scenario: PoolScenario) -> list[str]:
    """The rules that the fits and the premiums call for."""
    claims = _on_claims(ledger, scenario.largest_claims)
    return _stated(claims + _on_money(ledger, list(pool.years), scenario))


def _stated(rules: list[_Rule]) -> list[str]:
    return [f"{case} ({first_few(cases)}). {rule}" for case, cases, rule in rules if cases]


def _on_years(pool: Pool, last_year_covered: float) -> list[_Rule]:
    year, name = max(pool.years.items())
    return [
        (
            "Years are not calendar years",
            [f"{year} stands for {name}"] if name != str(year) else [],
            "The tables, `first_year` and `last_year` name each by the year in which it begins.",
        ),
        (
            "The last year is incomplete",
            [f"{percent(last_year_covered, 0)} of {name}"] if last_year_covered < 1 else [],
            "It is settled on its claims so far, as if it were whole. Settle it again at its end.",
        ),
    ]


def _on_members(pool: Pool, scenario: PoolScenario) -> list[_Rule]:
    members, years = pool.members, list(pool.years)
    late = [member for member in members if min(member.claims) > years[0]]
    inferred = " Without `first_year`, a member joins in the year of its first claim."
    return [
        (
            "Limits were proposed",
            [member.name for member in members if member.proposed],
            f"The lower limit is set for about {amount(scenario.proposed_claims_a_year)} claims a "
            "year to exceed it, or half the member's claims if that is fewer. It is rounded down "
            "to two figures, and kept beneath the largest claim if many are tied there. The upper "
            f"limit is {amount(scenario.proposed_upper_multiple)} times the lower. These limits "
            "come from the very claims being settled, and will move as years are added. "
            "Agree them and write them into `limits` before any money is paid.",
        ),
        (
            "A member joins late",
            [f"{member.name} in {min(member.claims)}" for member in late],
            "It neither pays nor recovers before then, and its estimates use only its own years."
            + (inferred if any(member.first_year_inferred for member in late) else ""),
        ),
        (
            "A member leaves",
            [f"{m.name} after {max(m.claims)}" for m in members if max(m.claims) < years[-1]],
            "It neither pays nor recovers after that, and no balance is carried over.",
        ),
        (
            "Claims fall outside a member's years",
            [f"{m.left_out.size:,} of {m.name}" for m in members if m.left_out.size],
            "They are left out of the settlement and of the estimates.",
        ),
    ]


def _on_claims(ledger: pd.DataFrame, reported: int) -> list[_Rule]:
    claims, above = ledger["claims"], ledger["claims_above"]
    return [
        (
            "A member has no claims in a year",
            _cases(ledger, claims == 0),
            "It stays in the pool, recovers nothing, and pays a premium on its earlier years, with "
            "this one counted as zero. Check that no claims are missing; if it has left, set "
            "`last_year`.",
        ),
        (
            f"A member has fewer than {reported:,} claims in a year",
            _cases(ledger, (claims > 0) & (claims < reported)),
            f"All are fitted, and σ counts the rest of the {reported:,} as costing nothing.",
        ),
        (
            "The lower limit is beneath the smallest claim reported",
            _cases(ledger, (claims > 0) & (above == claims)),
            "Only listed claims are paid and fitted. If smaller ones above the limit went "
            "unreported, add them or raise the limit.",
        ),
        (
            f"More than {reported:,} claims exceed the lower limit",
            _cases(ledger, above > reported),
            f"All of them are paid, and all are fitted in place of the {reported:,} largest.",
        ),
        (
            "Claims are tied",
            _cases(ledger, ledger["tied"]),
            "Each row counts as a separate claim, so check for duplicates. A claim equal to the "
            "lower limit recovers nothing. The fit is the same whichever tied claim it takes, and "
            "if all are equal it is that one amount.",
        ),
    ]


def _on_money(ledger: pd.DataFrame, years: list[int], scenario: PoolScenario) -> list[_Rule]:
    by_year = ledger.groupby("year")
    size = by_year.size().reindex(years, fill_value=0)
    estimates = by_year[["weighted_mean", "weighted_std"]].sum()
    unshared = (estimates["weighted_std"] == 0) & (estimates["weighted_mean"] > 0)
    # The allowance is for floating point: the same four decimals of a cent as in the settlement.
    fractional = ~np.isclose(ledger["unrounded"], ledger["recovered"], rtol=1e-14, atol=1e-4)
    negative = (
        "It is raised to zero, and Q is lowered for the other members until the year balances."
        if scenario.negative_premiums == "floor"
        else "It stands, as the formula gives it: the pool pays that amount to the member. "
        "To stop at zero instead, set `negative_premiums: floor`."
    )
    return [
        ("A premium is negative", _cases(ledger, ledger["negative"]), negative),
        (
            "A year has fewer than two members",
            list(map(str, size.index[size < 2])),
            "Nothing is shared: a member on its own pays what it recovers.",
        ),
        (
            "Every member's σ is zero",
            list(map(str, unshared.index[unshared])),
            "Q is undefined, and the year's total is shared in proportion to m.",
        ),
        (
            "Recoveries have fractions of a cent",
            _cases(ledger, fractional),
            "Each member's total for the year is rounded to two decimals, a half going up. If the "
            "amounts are in thousands or millions, restate them in full.",
        ),
    ]


def _cases(ledger: pd.DataFrame, applies: pd.Series | np.ndarray) -> list[str]:
    """Each member concerned, with its years."""
    rows = ledger[applies].groupby("member", sort=False)["year"]
    return [f"{member} in {_spans(years.tolist())}" for member, years in rows]


def _spans(years: Sequence[int]) -> str:
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
