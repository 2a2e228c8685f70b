"""The pool study's tables and its recommendation."""

import math
from typing import Any

import pandas as pd

from cedant.studies._pool import advice
from cedant.studies._pool.members import Participant, Pool
from cedant.studies._pool.scenario import PoolScenario
from cedant.studies._pool.settlement import ledger
from cedant.studies.study import Findings

_MONEY = ["recovered", "premium", "net"]
_ESTIMATES = [
    *("year", "member", "lower", "upper", "claims", "claims_above", "claims_fitted"),
    *("weight", "mean", "std", "weighted_mean", "weighted_std"),
]


def compute(scenario: PoolScenario, pool: Pool) -> Findings:
    """Settle every year, and sum up each member's."""
    members = pool.members
    rows = ledger(members, scenario).assign(net=lambda r: r["recovered"] - r["premium"])
    by_member = dict(iter(rows.groupby("member")))
    statements = pd.DataFrame(_statement(by_member[member.name]) for member in members)
    years = _years(rows)
    tables = {
        "settlement": _from_cents(rows[["year", "member", *_MONEY]], _MONEY),
        "statements": statements,
        "years": years,
        "limits": pd.DataFrame(_limits(member, by_member[member.name]) for member in members),
        "estimates": rows[_ESTIMATES],
    }
    variances = (statements[["premium_std", "recovered_std"]] ** 2).sum()
    latest = years.to_dict("records")[-1]
    recommendation = {key: latest[key] for key in ("year", "recovered", "transferred")} | {
        "variance_reduction": 1 - _ratio(*variances),
        "limits": {each.name: [each.limits.lower, each.limits.upper] for each in members},
    }
    warnings = advice.on_claims(rows, scenario.largest_claims)
    warnings += advice.on_money(rows, list(pool.years), scenario)
    headline, reason = advice.verdict(recommendation, pool.years[latest["year"]], statements)
    return Findings(headline, reason, recommendation, tables, warnings)


def _from_cents(frame: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    return frame.assign(**{name: frame[name] / 100 for name in columns})


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom > 0 else math.nan


def _years(rows: pd.DataFrame) -> pd.DataFrame:
    years = (
        rows.assign(transferred=rows["net"].clip(lower=0))
        .groupby("year", as_index=False)
        .agg(
            members=("member", "size"),
            recovered=("recovered", "sum"),
            premium=("premium", "sum"),
            transferred=("transferred", "sum"),
            weighted_mean=("weighted_mean", "sum"),
            weighted_std=("weighted_std", "sum"),
            balancing_factor=("balancing_factor", "first"),
        )
    )
    return _from_cents(years, ["recovered", "premium", "transferred"])


def _limits(member: Participant, rows: pd.DataFrame) -> dict[str, Any]:
    return {
        "member": member.name,
        "lower": member.limits.lower,
        "upper": member.limits.upper,
        "proposed": member.proposed,
        "claims_a_year": rows["claims_above"].mean(),
    }


def _statement(rows: pd.DataFrame) -> dict[str, Any]:
    totals, spreads = rows[_MONEY].sum() / 100, rows[_MONEY].std() / 100
    reduction = 1 - _ratio(spreads["premium"], spreads["recovered"]) ** 2
    return {
        "member": rows["member"].iloc[0],
        "first_year": rows["year"].min(),
        "last_year": rows["year"].max(),
        **totals,
        "fairness": _ratio(totals["premium"], totals["recovered"]),
        "recovered_std": spreads["recovered"],
        "premium_std": spreads["premium"],
        "variance_reduction": reduction,
        "remark": advice.remark(totals["recovered"], totals["premium"], reduction, len(rows)),
    }
