"""The pool study's answer, and the rules that the settlement called for, in plain words."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cedant.core.formats import amount, percent
from cedant.studies._pool.scenario import PoolScenario
from cedant.studies.wording import stated


def verdict(answer: dict[str, Any], year: str, statements: pd.DataFrame) -> tuple[str, str]:
    """The headline and the reason, for the `answer` about the latest `year`."""
    headline = (
        f"For {year} the pool shares {amount(answer['recovered'], 2)} of claims, "
        f"and {amount(answer['transferred'], 2)} changes hands."
    )
    sentences = ["Premiums equal recoveries to the cent in every year."]
    fairness = statements["fairness"].dropna()
    if fairness.empty:
        sentences.append("No member recovered anything: check the limits.")
    else:
        sentences.append(
            f"Over all their years, members paid from {percent(fairness.min(), 0)} to "
            f"{percent(fairness.max(), 0)} of what they recovered."
        )
    reductions = statements["variance_reduction"].dropna()
    if len(reductions):
        overall = answer["variance_reduction"]
        sentences.append(
            f"The pool lowered the variance for {(reductions > 0).sum()} of {len(statements)} "
            f"members, and {'lowered' if overall >= 0 else 'raised'} the sum of their variances "
            f"by {percent(abs(overall), 0)}."
        )
    return headline, " ".join(sentences)


def remark(recovered: float, premium: float, reduction: float, years: int) -> str:
    """A member's statement in words, given its totals and the `reduction` in its variance."""
    fairness = (
        f"It paid {percent(premium / recovered, 1)} of what it recovered."
        if recovered
        else "It recovered nothing, so its fairness is undefined."
    )
    if years == 1:
        return f"{fairness} One year is too few to measure a variance."
    if math.isnan(reduction):
        return f"{fairness} Its recoveries did not vary, so there was no variance to remove."
    if reduction < 0:
        return f"{fairness} Its premiums varied more than its recoveries did."
    return f"{fairness} The pool removed {percent(reduction, 0)} of the variance."


def on_claims(ledger: pd.DataFrame, reported: int) -> list[str]:
    """The rule for each awkward case in the fits."""
    claims, above = ledger["claims"], ledger["claims_above"]
    return stated(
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
    )


def on_money(ledger: pd.DataFrame, years: list[int], scenario: PoolScenario) -> list[str]:
    """The rule for each awkward case in the premiums."""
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
    return stated(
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
    )


def _cases(ledger: pd.DataFrame, applies: pd.Series | np.ndarray) -> list[str]:
    """Each member concerned, with its years."""
    rows = ledger[applies].groupby("member", sort=False)["year"]
    return [f"{member} in {_spans(years.tolist())}" for member, years in rows]


def _spans(years: Sequence[int]) -> str:
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
