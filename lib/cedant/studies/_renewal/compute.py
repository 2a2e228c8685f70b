"""The renewal study from its files to its tables."""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cedant.reinsurance import Account, Programme
from cedant.studies._renewal import advice, stability
from cedant.studies._renewal.account import account_of
from cedant.studies._renewal.choice import Choice
from cedant.studies._renewal.offers import Offers, read_offers
from cedant.studies._renewal.past import Past, outlay
from cedant.studies._renewal.prices import priced
from cedant.studies._renewal.scenario import RenewalScenario
from cedant.studies._renewal.search import Search
from cedant.studies.lines import ModelledLines, read_lines
from cedant.studies.study import Findings, Reading

# The customary return periods, in years.
_RETURN_PERIODS = np.array([2, 5, 10, 20, 50, 100, 200, 500, 1000])


class Inputs(NamedTuple):
    lines: ModelledLines
    offers: Offers


def read(scenario: RenewalScenario, folder: Path) -> Reading[Inputs]:
    """Read the listings and the covers."""
    lines = read_lines(scenario, folder)
    offers, sheets = read_offers(scenario, folder)
    warnings = list(lines.warnings)
    if not offers.keys:
        warnings.append("There is no cover to buy. Give `quotes` or `programmes`, or both.")
    if any(keys.loading is not None for keys in scenario.lines):
        warnings.append("`loading` was not used: each cover is costed at its own premium.")
    return Reading(Inputs(lines.data, offers), lines.sources + sheets, warnings)


def compute(scenario: RenewalScenario, inputs: Inputs) -> Findings:
    """Price each cover, choose among the options, and test the choice."""
    lines, offers = inputs
    account, past = account_of(lines.company, scenario, lines), Past(scenario, lines)

    # The prices come first, so that one in other units stops the run before the long work.
    quotes = [priced(Programme([cover]), account, offers, past)[0] for cover in offers.quotes]
    layers = {name: priced(each, account, offers, past) for name, each in offers.programmes.items()}
    choice = Choice(offers, account, scenario)
    shown = {choice.names[position]: choice.programmes[position] for position in choice.shown}
    for name in shown.keys() - layers.keys():
        layers[name] = priced(shown[name], account, offers, past)
    chosen = choice.programmes[choice.best]
    for row in quotes:
        row["chosen"] = row["quote"] in map(offers.letter, chosen.covers)

    tables = {
        "programmes": _programmes(choice, scenario),
        "layers": _by_programme(layers),
        "quotes": pd.DataFrame(quotes),
        "options": choice.options(),
        "return_periods": _return_periods(choice),
        "as_if": _by_programme({name: past.as_if(each) for name, each in shown.items()}),
        "costs_of_capital": choice.costs_of_capital(),
        "what_if": choice.what_if(),
    }
    if lines.fitted:
        search = Search(choice)
        tables["severities"] = stability.severities(choice, search, lines)
        tables["bootstrap"] = stability.bootstrap(choice, search, lines)
    tables |= lines.tables()
    tables["lines"] = _with_account(tables["lines"], account)
    tables = {name: table for name, table in tables.items() if len(table)}

    figures = tables["programmes"].set_index("programme").loc[choice.names[choice.best]]
    recommendation = {
        "programme": choice.names[choice.best],
        **{name: figures[name] for name in ("total_cost", "margin", "capital", "saving")},
        "covers": [offers.keys[cover].model_dump(exclude_none=True) for cover in chosen.covers],
    }
    headline, reason = advice.verdict(recommendation["programme"], offers, scenario, tables)
    warnings = [
        *advice.caveats(recommendation["programme"], scenario, lines, tables),
        *lines.caveats(),
    ]
    seed = scenario.seed if lines.resamples else None
    return Findings(headline, reason, recommendation, tables, warnings, seed)


def _programmes(choice: Choice, scenario: RenewalScenario) -> pd.DataFrame:
    costs, rows = choice.costs, []
    totals = costs.total(scenario.cost_of_capital)
    for position, outcome in choice.shown.items():
        net, freed = outcome.net, costs.held[0] - costs.held[position]
        rows.append(
            {
                "programme": choice.names[position],
                "premium": outlay(choice.programmes[position]),
                "mean": net.mean(),
                "std": net.std(),
                "var": net.ppf(scenario.confidence),
                "tvar": net.tvar(scenario.confidence),
                "capital": costs.capital[position],
                "years_held": outcome.years_held,
                "margin": outcome.margin,
                "capital_cost": scenario.cost_of_capital * costs.held[position],
                "total_cost": totals[position],
                "saving": totals[0] - totals[position],
                "break_even": outcome.margin / freed if freed > 0 else math.nan,
                "within_cap": costs.within_cap[position],
                "quantile_error": net.accuracy.quantile_error,
                "sampling_error": net.accuracy.sampling_error,
            }
        )
    return pd.DataFrame(rows)


def _return_periods(choice: Choice) -> pd.DataFrame:
    return _by_programme(
        {
            choice.names[position]: [
                {
                    "return_period": period,
                    "net_cost": cost,
                    "with_premiums": cost + outlay(choice.programmes[position]),
                }
                for period, cost in zip(
                    _RETURN_PERIODS, outcome.net.ppf(1 - 1 / _RETURN_PERIODS), strict=True
                )
            ]
            for position, outcome in choice.shown.items()
        }
    )


def _by_programme(rows: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame({"programme": name} | row for name, own in rows.items() for row in own)


def _with_account(lines: pd.DataFrame, account: Account) -> pd.DataFrame:
    means, spreads = zip(*account.attritional, strict=True)
    return lines.assign(attritional=means, attritional_cv=spreads, years_held=account.years_held)
