"""Each year's recoveries and premiums, in whole cents."""

import math
from typing import Any

import numpy as np
import pandas as pd

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.core.formats import amount
from cedant.pool import Fit, Layer, balanced_premiums, weighted_estimates
from cedant.pool.cents import whole_cents
from cedant.studies._pool.members import Participant
from cedant.studies._pool.scenario import PoolScenario

# Beyond this, a spreadsheet's fifteen digits no longer hold the cents.
MAX_RECOVERED = 1e13


def ledger(members: list[Participant], scenario: PoolScenario) -> pd.DataFrame:
    """A row for each year and member: its claims, its estimates and its money, in cents."""
    rows = pd.concat([_history(member, scenario) for member in members])
    rows = rows.sort_values("year", kind="stable", ignore_index=True)
    floor = scenario.negative_premiums == "floor"
    return pd.concat([_settle(year, floor) for _, year in rows.groupby("year")])


def _history(member: Participant, scenario: PoolScenario) -> pd.DataFrame:
    rows = pd.DataFrame(
        {"year": year, "member": member.name}
        | _observe(claims, member.layers[year], scenario.largest_claims)
        for year, claims in member.claims.items()
    )
    weighted = weighted_estimates(rows[["mean", "std"]], half_life=scenario.half_life)
    return rows.assign(weighted_mean=weighted[:, 0], weighted_std=weighted[:, 1])


def _observe(claims: Floats, layer: Layer, reported: int) -> dict[str, Any]:
    """What one member's claims of one year, largest first, tell the pool."""
    above = claims[claims > layer.lower]
    fitted = claims[: max(reported, above.size)]
    fit = Fit.of_claims(fitted)
    mean, std = fit.recoveries(layer, reported=reported)
    # Ties matter among the claims that are paid, at the edge of the fit, or if there is no other.
    tied = np.diff(claims[: fitted.size + 1]) == 0
    return {
        "lower": layer.lower,
        "upper": layer.upper,
        "claims": claims.size,
        "claims_above": above.size,
        "claims_fitted": fitted.size,
        "weight": float(fit.weight),
        "mean": mean,
        "std": std,
        "tied": tied[: above.size].any()
        or tied[fitted.size - 1 :].any()
        or (tied.size > 0 and tied.all()),
        "unrounded": 100 * math.fsum(layer.pays(above)),
    }


def _settle(year: pd.DataFrame, floor: bool) -> pd.DataFrame:
    if not year["unrounded"].sum() < 100 * MAX_RECOVERED:
        raise InputError(
            f"The pool pays {amount(year['unrounded'].sum() / 100, 0)} in {year['year'].iloc[0]}, "
            "which is too much to settle to the cent. State the claims and limits in thousands."
        )
    # A half cent goes up, even if floating point has left it a hair short.
    recovered = np.floor(year["unrounded"].round(4) + 0.5).to_numpy(dtype=np.int64)
    mean, std = 100 * year[["weighted_mean", "weighted_std"]].to_numpy().T
    by_formula = balanced_premiums(recovered, mean, std)
    premiums = balanced_premiums(recovered, mean, std, floor=True) if floor else by_formula
    paying = (premiums > 0) | (not floor)
    spread = std[paying].sum()
    cents = whole_cents(premiums, int(recovered.sum()))
    return year.assign(
        recovered=recovered,
        premium=cents,
        negative=(premiums == 0) & (mean > 0) & (by_formula.min() < -0.5) if floor else cents < 0,
        balancing_factor=(premiums - mean)[paying].sum() / spread if spread else np.nan,
    )
