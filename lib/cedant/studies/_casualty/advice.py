"""The casualty study's answer, in plain words."""

import math
from collections.abc import Mapping

import pandas as pd

from cedant.core.formats import amount, percent
from cedant.studies._casualty.scenario import CasualtyScenario
from cedant.studies._casualty.tables import NEAR_BEST
from cedant.studies.wording import listed, to_figures


def verdict(
    scenario: CasualtyScenario, tables: Mapping[str, pd.DataFrame], rate: float
) -> tuple[str, str]:
    """The headline and the reason. `rate` is the cost of capital, stated or implied."""
    lines, choices = tables["best_retentions"], tables["choices"].set_index("choice")
    offered = choices.loc["offered"]
    sentences = _cost(scenario, choices.loc["exact"], rate, keeps=lines["retention"].any())
    if len(lines) == 1 and lines["retention"].any():
        sentences += _range(*lines.loc[0, ["near_best_low", "near_best_high"]])
    if not lines["offered"].equals(lines["retention"]):
        each = lines["offered"] if lines["offered"].nunique() > 1 else lines["offered"][:1]
        extra = offered["extra_cost"]
        more = f"{percent(extra, 1)} more" if extra >= 0.001 else "under 0.1% more"
        cost = more if extra < 1 else amount(offered["total_cost"])
        sentences.append(
            f"The best choice among the {'listed' if scenario.retentions else 'round'} retentions "
            f"is {listed(map(about, each))}, which costs {cost}."
        )
    if len(lines) == 1 and "bootstrap" in tables:
        low, high = tables["bootstrap"].loc[0, ["low", "high"]]
        if low < high:
            sentences.append(f"The 90% bootstrap interval runs from {about(low)} to {about(high)}.")
    return _headline(lines), " ".join(sentences)


def about(retention: float) -> str:
    """To three figures: the cost is too flat near its minimum for more to mean anything."""
    return "no reinsurance" if retention == math.inf else amount(to_figures(retention, 3))


def _cost(scenario: CasualtyScenario, best: pd.Series, rate: float, *, keeps: bool) -> list[str]:
    """What the best choice needs and costs."""
    total = (
        f"come to {amount(best['total_cost'])} a year, in a premium of {amount(best['premium'])}"
    )
    if not keeps:
        return [
            "The reinsurer charges less for every layer than the capital for it would cost.",
            f"Profit and the reinsurer's loading then {total}.",
        ]
    purpose = f"to cover the year's claims with {percent(scenario.confidence)} confidence"
    if scenario.cost_of_capital is not None:
        return [
            f"This needs capital of {amount(max(best['capital'], 0))} {purpose}.",
            f"A return of {percent(rate)} on it and the reinsurer's loading {total}.",
        ]
    return [
        f"This needs surplus of {amount(max(best['surplus'], 0))} {purpose}.",
        f"Profit and the reinsurer's loading then {total}.",
        f"The `economics` imply a cost of capital of {percent(rate, 1)}: if yours differs, "
        "set `cost_of_capital`.",
    ]


def _headline(lines: pd.DataFrame) -> str:
    if (lines["retention"] == math.inf).all():
        return "Buy no reinsurance."
    if not lines["retention"].any():
        return "Cede everything."
    if len(lines) == 1:
        return f"Keep up to {about(lines.loc[0, 'retention'])} of each claim."
    kept = (
        {0: "nothing", math.inf: "everything"}.get(retention, f"up to {about(retention)}")
        + f' in "{name}"'
        for name, retention in zip(lines["line"], lines["retention"], strict=True)
    )
    return f"Of each claim, keep {', '.join(kept)}."


def _range(low: float, high: float) -> list[str]:
    if low == high:
        return []
    upper = "upwards" if high == math.inf else f"to {about(high)}"
    return [f"Any retention from {about(low)} {upper} costs at most {NEAR_BEST:.0%} more."]
