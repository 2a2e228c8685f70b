"""The life study's answer and its caveats, in plain words."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cedant.core.formats import amount, percent
from cedant.studies._life.scenario import LifeScenario


def choice(retention: float, largest: float) -> str:
    """A `retention` as the report lists it, when the `largest` life has that sum assured."""
    if retention == 0:
        return "Cede everything"
    return f"Keep up to {amount(retention)}{' (everything)' if retention >= largest else ''}"


def decision(retention: float, largest: float) -> str:
    """The kind of answer that a `retention` is, when the `largest` life has that sum assured."""
    if retention == 0:
        return "cede_everything"
    return "keep_everything" if retention >= largest else "retain"


def verdict(
    scenario: LifeScenario, ladder: pd.DataFrame, best: float, largest: float
) -> tuple[str, str]:
    """The headline and the reason for the `best` retention, given the `largest` sum assured."""
    target = f"the target of {percent(scenario.target_return)}"
    capital = ladder["capital"].where(ladder["capital"] > 0)
    rows = ladder.assign(earned=scenario.investment_return + ladder["margin"] / capital)
    if best == 0:
        reason = f"No retention earns {target} on the capital it needs."
        if rows["earned"].notna().any():
            nearest = rows.loc[rows["earned"].round(9).idxmax()]
            reason += (
                f" The nearest is {amount(nearest['retention'])}, which earns "
                f"{percent(nearest['earned'], 1)} on capital of {amount(nearest['capital'])}."
            )
        return "Cede everything.", reason + " A reinsurer will usually ask you to keep something."

    chosen = rows[rows["best"]].iloc[0]
    covered = f"to cover the year's claims with {percent(scenario.confidence)} confidence"
    reason = f"This needs no capital {covered}."
    if chosen["capital"] > 0:
        reason = (
            f"This needs capital of {amount(chosen['capital'])} {covered}, and earns "
            f"{percent(chosen['earned'], 1)} on it, against {target}."
        )
    if best >= largest:
        return "Keep everything.", reason + " Reinsurance would cost more than it saves on capital."
    higher = rows[rows["retention"] > best]
    if len(higher) and pd.notna(step := higher["marginal_return"].iloc[0]):
        reason += (
            f" Going on to {amount(higher['retention'].iloc[0])} would earn only "
            f"{percent(step, 1)} on the extra capital."
        )
    return f"{choice(best, largest)} on each life.", reason


def warnings(
    scenario: LifeScenario,
    ladder: pd.DataFrame,
    gross: pd.DataFrame,
    recommendation: Mapping[str, Any],
) -> list[str]:
    """Doubts about the `recommendation`. The last row of `gross` keeps everything."""
    best, found = recommendation["retention"], []
    confidence = percent(scenario.confidence)
    if recommendation["decision"] == "retain" and best == ladder["retention"].max():
        found.append("The best retention is the highest listed. A higher one may be better still.")
    elif gross["value_added"].iloc[-1] > max(ladder["value_added"].max(), 0):
        found.append("Keeping everything, which is not listed, would add more value still.")
    if (ladder["var"] < ladder["mean"]).any():
        found.append(
            f"Claims are so rare that their {confidence} quantile is below their mean, so this "
            "measure of capital misses the risk. Look at the tail value at risk."
        )
    if ladder["unsteady"].any():
        found.append(
            f"The value at risk jumps at or very near {confidence}, as it does where the "
            "confidence leaves out exactly the pandemic years. Try a slightly different one."
        )
    if scenario.mortality_cv and scenario.mortality_margin:
        found.append(
            "The capital allows twice for the rates being too low: through `mortality_cv`, and "
            f"through the `mortality_margin` of {percent(scenario.mortality_margin)}. Set the "
            "margin to 0 unless you mean to hold both."
        )
    stressed = recommendation["retention_with_pandemics"]
    if not scenario.shocks and stressed < best:
        change = f"to keep {amount(stressed)}" if stressed else "to cede everything"
        found.append(
            "The capital allows for no pandemic. With the two that Bruynel assumes, the answer "
            f"would be {change}. Set `shocks` to allow for your own."
        )
    return found
