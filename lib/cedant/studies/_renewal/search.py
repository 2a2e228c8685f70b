"""The best option under another model of the claims, without costing every option again.

A heavier or a lighter tail moves capital much as another confidence level does, and it moves each
cover's margin by about the same amount in every option. So least squares on a few options estimates
all the others. Those that then look best are costed too, until the best have all been costed.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from cedant.core.checks import Floats
from cedant.reinsurance import Account, Outcome, StopLoss
from cedant.reinsurance.account import costing_of
from cedant.reinsurance.choice import compare_with
from cedant.studies._renewal.choice import Choice, Costs

RESAMPLE_TOLERANCE = 1e-2
"""A resample moves capital by tens of per cent, so this error in it changes few verdicts."""

# By trial against costing every option, on four renewals at five costs of capital and three caps,
# these find the best in 2,095 cases of 2,100. So many of the best must have been costed, or more if
# the estimates are rough. A cover counts for this much in the fit, beside the largest capital.
_COSTED, _COSTED_IF_ROUGH, _WEIGHT_OF_A_COVER = 3, 6, 0.01


class Search:
    """The options of a `choice`, ready to be ranked on other accounts.

    Attributes
    ----------
    leaders
        The positions of those that are always costed: the ones that are shown, or are best at some
        cost of capital on the sliders.
    is_rough
        Whether estimates only serve to find the best. They are close for layers on one line alone.
    """

    def __init__(self, choice: Choice) -> None:
        self._choice = choice
        self.leaders = list(dict.fromkeys([*choice.shown, *map(choice.costs.best, choice.rates)]))
        holds = pd.DataFrame(dict.fromkeys(each.covers, 1) for each in choice.programmes).notna()
        kinds = {(type(cover), cover.line) for cover in holds.columns}
        self.is_rough = len(kinds) > 1 or any(kind is StopLoss for kind, _ in kinds)
        capitals = np.column_stack([costs.capital for costs in choice.by_level.values()])
        capitals /= np.abs(choice.costs.capital).max() or 1
        self._features = np.column_stack(
            [np.ones(len(holds)), capitals, _WEIGHT_OF_A_COVER * holds]
        )
        # A margin is quick to work out, so it is found for enough options to fix every effect.
        self._spanning = list(self.leaders)
        order = choice.costs.order(choice.scenario.cost_of_capital)
        while (unlike := order[self._is_unlike(self._spanning)[order]]).size:
            self._spanning.append(int(unlike[0]))

    def on(self, account: Account, also: Iterable[int] = ()) -> Costs:
        """The costs on an `account`: estimates, but for the best, the `leaders` and `also`."""
        scenario, programmes = self._choice.scenario, self._choice.programmes
        before = costs = self._choice.costs
        costing, levels = costing_of(account, RESAMPLE_TOLERANCE), np.array([scenario.confidence])
        margin, capital, years = np.full((3, len(programmes)), np.nan)
        for position in self._spanning[len(self.leaders) :]:
            outcome = Outcome(programmes[position].covers, account, costing)
            margin[position], years[position] = outcome.margin, outcome.years_held
        pending = np.unique([*self.leaders, *also])
        while pending.size:
            costed = [programmes[position] for position in pending]
            found = compare_with(costing, costed, account, levels, RESAMPLE_TOLERANCE)
            margin[pending], years[pending] = found.margin, found.years_held
            capital[pending] = found.capital(scenario.risk_measure)[:, 0]
            # The next estimates may be as far out as the last were, so allow them as much.
            missed = max(
                abs(costs.capital[i] / capital[i] - 1) if capital[i] else 1 for i in pending
            )
            doubt = np.clip(missed, RESAMPLE_TOLERANCE, 1) * np.isnan(capital)
            costs = before._replace(
                margin=self._filled(margin, before.margin),
                capital=self._filled(capital, before.capital),
                years_held=self._filled(years, before.years_held),
            )
            hopeful = costs._replace(capital=costs.capital - doubt * np.abs(costs.capital))
            best = hopeful.order(scenario.cost_of_capital)
            best = best[: _COSTED_IF_ROUGH if self.is_rough else _COSTED]
            pending = best[np.isnan(capital[best])]
        return costs

    def _filled(self, figures: Floats, before: Floats) -> Floats:
        """The `figures`, with each NaN estimated from how the others have moved from `before`."""
        known = ~np.isnan(figures)
        effects = np.linalg.lstsq(self._features[known], (figures - before)[known], rcond=None)[0]
        return np.where(known, figures, before + self._features @ effects)

    def _is_unlike(self, positions: list[int]) -> np.ndarray:
        """Whether each option's features are no linear combination of those at `positions`."""
        given = self._features[positions]
        nearest = self._features @ np.linalg.pinv(given) @ given
        return np.linalg.norm(self._features - nearest, axis=1) > 1e-8  # beyond rounding
