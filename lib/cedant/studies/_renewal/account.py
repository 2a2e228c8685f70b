"""The whole account: the lines with their attritional claims, and the time they take to pay."""

import math

import numpy as np

from cedant.casualty import CasualtyPortfolio
from cedant.reinsurance import Account
from cedant.studies._renewal.scenario import AccountLineKeys, RenewalScenario
from cedant.studies.lines import Experience, ModelledLines


def account_of(
    company: CasualtyPortfolio, scenario: RenewalScenario, lines: ModelledLines
) -> Account:
    """The account, if `company` is the model of its large claims."""
    totals = {}
    for position, keys in enumerate(scenario.lines):
        fitted = lines.fitted.get(position)
        totals[keys.name] = _attritional(keys, fitted.experience if fitted else None)
    payouts = {keys.name: keys.payout for keys in scenario.lines if keys.payout}
    return Account(company, totals, payouts)


def _attritional(keys: AccountLineKeys, seen: Experience | None) -> tuple[float, float]:
    """The mean and coefficient of variation of the coming year's attritional claims."""
    if keys.attritional:
        return keys.attritional.mean, keys.attritional.cv
    if seen is None or not seen.beneath.any():
        return 0.0, 0.0
    coming_years = seen.exposure.sum() / seen.next_exposure  # the listing's size, in those
    mean = seen.beneath.sum() / coming_years
    # A compound Poisson total has this variance by chance alone, however alike the years were.
    variance = np.square(seen.beneath).sum() / coming_years
    if len(seen.past) > 1:
        sizes = np.array([year.volume * year.reported for year in seen.past])
        totals = np.array([year.beneath for year in seen.past])
        spread = (sizes * (totals / sizes - mean) ** 2).sum() / (sizes.size - 1)
        variance = max(variance, spread)
    return mean, math.sqrt(variance) / mean
