"""How sure the choice is: whether it stays best with other claims, or another model of them."""

import math
from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cedant.casualty import CasualtyPortfolio
from cedant.studies._renewal.account import account_of
from cedant.studies._renewal.choice import Choice, Costs
from cedant.studies._renewal.search import Search
from cedant.studies.cores import on_two_cores
from cedant.studies.lines import ModelledLines


def severities(choice: Choice, search: Search, lines: ModelledLines) -> pd.DataFrame:
    """The best option under each other severity, and what the choice costs above it."""

    def costs_under(other: tuple[int, str, CasualtyPortfolio | None]) -> Costs | None:
        return search.on(account_of(other[2], choice.scenario, lines)) if other[2] else None

    rows, rate, others = [], choice.scenario.cost_of_capital, list(lines.alternatives())
    found = on_two_cores(costs_under, others, "Choosing under other tails")
    for (position, model, _), costs in zip(others, found, strict=True):
        fitted = lines.fitted[position]
        row: dict[str, Any] = {"line": fitted.keys.name, "model": model, "fits": False}
        row |= {"programme": None, "extra_cost": math.nan, "note": "Infinite mean"}
        if costs:
            row |= {"fits": fitted.fits(model), "programme": choice.names[costs.best(rate)]}
            row["note"] = "" if row["fits"] else "Fits poorly"
            if costs.allowed[choice.best]:
                row["extra_cost"] = costs.above_best(rate)[choice.best]
        rows.append(row)
    return pd.DataFrame(rows)


def bootstrap(choice: Choice, search: Search, lines: ModelledLines) -> pd.DataFrame:
    """How often an option is best over the resamples, and what it costs above the best.

    The rows are the leaders, every option that is ever best, and the one that is best on average.
    There are none if fewer than half of the resamples could be fitted.
    """
    accounts = [account_of(company, choice.scenario, lines) for company in lines.resampled()]
    if 2 * len(accounts) <= lines.resamples:
        return pd.DataFrame()
    table = _tally(on_two_cores(search.on, accounts, "Choosing in each resample"), choice, search)
    if search.is_rough:  # now that the rows are known, cost each of them in every resample
        again = on_two_cores(partial(search.on, also=table.index), accounts, "Costing the rivals")
        table = _tally(again, choice, search)
    return table


def _tally(resampled: list[Costs], choice: Choice, search: Search) -> pd.DataFrame:
    rate = choice.scenario.cost_of_capital
    wins = [costs.best(rate) for costs in resampled]
    extra = np.array([costs.above_best(rate) for costs in resampled])
    frame = pd.DataFrame(
        {
            "programme": choice.names,
            "share_best": np.bincount(wins, minlength=len(choice.names)) / len(wins),
            "share_beating_none": np.mean(extra < extra[:, :1], axis=0),
            "extra_cost": extra.mean(axis=0),
            "share_within_cap": np.mean([costs.within_cap for costs in resampled], axis=0),
            "resamples": len(wins),
        }
    )
    frame = frame.loc[np.unique([*search.leaders, *wins, best_on_average(frame, choice.best)])]
    return frame.sort_values(["share_best", "extra_cost"], ascending=[False, True])


def best_on_average(frame: pd.DataFrame, chosen: Hashable) -> Any:
    """The cheapest row of a `bootstrap` that is within the cap as often as the `chosen` one."""
    safety = frame["share_within_cap"]
    return frame.loc[safety >= safety[chosen], "extra_cost"].idxmin()
