"""The casualty study's answer, in plain words."""

import math
from collections.abc import Mapping

import pandas as pd

from cedant.core.formats import amount, percent
from cedant.studies._casualty.scenario import CasualtyScenario
from cedant.studies.wording import listed, to_figures


def verdict(scenario: CasualtyScenario, tables: Mapping[str, pd.DataFrame]) -> tuple[str, str]:
    """The headline and the reason."""
    lines, choices = tables["best_retentions"], tables["choices"].set_index("choice")
    best, offered = choices.loc["exact"], choices.loc["offered"]
    sentences = ["The reinsurer charges less for every layer than the capital for it would cost."]
    if lines["retention"].any():
        sentences = [
            f"This needs surplus of {amount(max(best['surplus'], 0))} to cover the year's claims "
            f"with {percent(scenario.confidence)} confidence."
        ]
    sentences.append(
        f"Profit and the reinsurer's loading then come to {amount(best['total_cost'])} a year, "
        f"in a premium of {amount(best['premium'])}."
    )
    if len(lines) == 1 and lines["retention"].any():
        sentences += _range(*lines.loc[0, ["near_best_low", "near_best_high"]])
    if not lines["offered"].equals(lines["retention"]):
        each = lines["offered"] if lines["offered"].nunique() > 1 else lines["offered"][:1]
        extra = offered["extra_cost"]
        cost = f"{percent(extra, 1)} more" if extra < 1 else amount(offered["total_cost"])
        sentences.append(
            f"The best choice among the {'listed' if scenario.retentions else 'round'} retentions "
            f"is {listed(map(about, each))}, which costs {cost}."
        )
    if len(lines) == 1 and "bootstrap" in tables:
        low, high = tables["bootstrap"].loc[0, ["low", "high"]]
        if low < high:
            sentences.append(
                f"The 90% bootstrap interval runs from {about(low, 2)} to {about(high, 2)}."
            )
    return _headline(lines), " ".join(sentences)


def about(retention: float, figures: int = 3) -> str:
    """To a few figures: the cost is too flat near its minimum for more to mean anything."""
    return "no reinsurance" if retention == math.inf else amount(to_figures(retention, figures))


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
    return [f"Any retention from {about(low)} {upper} costs at most 1% more."]
