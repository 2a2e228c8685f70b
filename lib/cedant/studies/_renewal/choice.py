"""The choice: the option of least total cost, among those within the cap on capital."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from cedant.core.checks import Floats
from cedant.reinsurance import Account, Comparison, Outcome, Programme, compare
from cedant.studies._renewal.offers import Offers
from cedant.studies._renewal.scenario import RenewalScenario
from cedant.studies.cores import on_two_cores
from cedant.studies.progress import announce

# The settings of the report's sliders. The scenario's own level and rate take the nearest's place.
_LEVELS = (0.98, 0.99, 0.995, 0.999)
_RATES = (0.04, 0.06, 0.08, 0.10, 0.12, 0.15, 0.20)
_MOST_PLOTTED = 12  # as many programmes as a plot shows well
# Options that tie within the ranking's error are costed in full, but no more of them than this.
_MOST_TIES = 4
_MANY = 256  # by timing, fewer options than this take under a second to rank


class Costs(NamedTuple):
    """Some options at one confidence level, with an entry for each."""

    margin: Floats
    capital: Floats
    years_held: Floats
    max_capital: float | None

    @property
    def within_cap(self) -> np.ndarray:
        """Those that need no more capital than the cap."""
        return self.capital <= (self.max_capital or math.inf)

    @property
    def allowed(self) -> np.ndarray:
        """Those within the cap on capital. If there are none, those that come nearest."""
        return self.within_cap | (self.capital == self.capital.min())

    @property
    def held(self) -> Floats:
        """The capital, times the years for which it is held."""
        return self.capital * self.years_held

    def total(self, rate: float) -> Floats:
        """The total cost when capital costs this `rate` a year."""
        return self.margin + rate * self.held

    def order(self, rate: float) -> np.ndarray:
        """The options' positions, best first. A tie goes to the earlier."""
        return np.lexsort((self.total(rate), ~self.allowed))

    def best(self, rate: float) -> int:
        """The position of the one to choose."""
        return int(self.order(rate)[0])

    def above_best(self, rate: float) -> Floats:
        """What each option costs above the one to choose."""
        return self.total(rate) - self.total(rate)[self.best(rate)]

    def by_rate(self) -> Iterator[tuple[float, float, int]]:
        """Each range of costs of capital, from zero upwards, and the option that is best in it."""
        low, best = 0.0, self.best(0)
        while (lighter := np.flatnonzero(self.allowed & (self.held < self.held[best]))).size:
            even = (self.margin[lighter] - self.margin[best]) / (
                self.held[best] - self.held[lighter]
            )
            if even.min() > low:
                yield low, float(even.min()), best
            low, best = max(low, float(even.min())), int(lighter[even.argmin()])
        yield low, math.inf, best


class Choice:
    """Every option ranked, and those that the report shows costed to the engine's tolerance.

    Attributes
    ----------
    names, programmes
        The options. The other attributes refer to them by position.
    by_level, costs
        Their costs at each confidence level of the sliders, and at the scenario's.
    rates
        The costs of capital of the sliders.
    best
        The one to choose.
    shown
        The outcomes of no reinsurance, each whole programme, and the best combination of quotes.
    """

    def __init__(self, offers: Offers, account: Account, scenario: RenewalScenario) -> None:
        self.names, self.programmes = list(offers.options), list(offers.options.values())
        self._account, self.scenario = account, scenario
        self._whole = len(offers.programmes)
        self._outcomes: dict[int, Outcome] = {}
        levels = _including(scenario.confidence, _LEVELS)
        found = _compared(self.programmes, account, levels)
        self.by_level = {
            level: Costs(found.margin, capital, found.years_held, scenario.max_capital)
            for level, capital in zip(levels, found.capital(scenario.risk_measure).T, strict=True)
        }
        self.costs = self.by_level[scenario.confidence]
        self.rates = _including(scenario.cost_of_capital, _RATES)

        announce("Costing the best of them in full")
        for position in self._ties(found.error):
            self._cost_in_full(position)
        # Each figure that is refined may change the order, and so what is shown.
        while pending := [each for each in self._to_show() if each not in self._outcomes]:
            self._cost_in_full(pending[0])
        self.best = self.costs.best(scenario.cost_of_capital)
        self.shown = {position: self._outcomes[position] for position in self._to_show()}

    def options(self) -> pd.DataFrame:
        """Every option, best first."""
        costs, rate = self.costs, self.scenario.cost_of_capital
        frame = pd.DataFrame(
            {
                "programme": self.names,
                "margin": costs.margin,
                "capital": costs.capital,
                "years_held": costs.years_held,
                "total_cost": costs.total(rate),
                "within_cap": costs.within_cap,
            }
        )
        return frame.iloc[costs.order(rate)]

    def costs_of_capital(self) -> pd.DataFrame:
        """The best option at every cost of capital."""
        return pd.DataFrame(
            {"from_rate": low, "to_rate": high, "programme": self.names[position]}
            for low, high, position in self.costs.by_rate()
        )

    def what_if(self) -> pd.DataFrame:
        """The total cost of the leading options at each setting. It is NaN above the cap."""
        settings = list(product(self.by_level, self.rates))
        bests = [self.by_level[level].best(rate) for level, rate in settings]
        plotted = [*dict.fromkeys([*bests, *self.shown])][: max(_MOST_PLOTTED, len(set(bests)))]
        plotted.sort(key=lambda position: -self.costs.held[position])
        rows = []
        for (level, rate), best in zip(settings, bests, strict=True):
            costs = self.by_level[level]
            totals = np.where(costs.allowed, costs.total(rate), np.nan)
            stated = (level, rate) == (self.scenario.confidence, self.scenario.cost_of_capital)
            rows += [(level, rate, self.names[i], totals[i], i == best, stated) for i in plotted]
        columns = ["confidence", "cost_of_capital", "choice", "total_cost", "best", "stated"]
        return pd.DataFrame(rows, columns=columns)

    def _to_show(self) -> list[int]:
        order = self.costs.order(self.scenario.cost_of_capital)
        return [*range(self._whole), *order[order >= self._whole][:1].tolist()]

    def _ties(self, errors: Floats) -> list[int]:
        """The options that the ranking's relative `errors` leave with a chance of being best."""
        costs, rate = self.costs, self.scenario.cost_of_capital
        best, doubt = costs.best(rate), errors * np.abs(costs.capital)
        total, slack = costs.total(rate), rate * costs.years_held * doubt
        close = total - slack <= total[best] + slack[best]
        may_fit = costs.allowed | (costs.capital - doubt <= (costs.max_capital or math.inf))
        tied = np.flatnonzero(close & may_fit)
        return tied[np.argsort(total[tied], kind="stable")][:_MOST_TIES].tolist()

    def _cost_in_full(self, position: int) -> None:
        outcome = self._outcomes[position] = self.programmes[position].apply(self._account)
        scenario, costs = self.scenario, self.costs
        costs.margin[position], costs.years_held[position] = outcome.margin, outcome.years_held
        costs.capital[position] = outcome.capital(scenario.confidence, scenario.risk_measure)


def _compared(programmes: list[Programme], account: Account, levels: list[float]) -> Comparison:
    """`compare`, in two halves if there are many."""
    # Options share the work on their lowest layers, so the halves differ by a low one.
    parting = set(programmes[-1].covers[2:3])
    order = np.argsort([parting.isdisjoint(each.covers) for each in programmes], kind="stable")
    halves = on_two_cores(
        lambda half: astuple(compare([programmes[i] for i in half], account, levels)),
        np.array_split(order, 1 if len(order) < _MANY else 2),
        f"Ranking {len(order):,} options",
    )
    return Comparison(
        *(np.concatenate(each)[order.argsort()] for each in zip(*halves, strict=True))
    )


def _including(own: float, usual: Sequence[float]) -> list[float]:
    nearest = min(usual, key=lambda value: abs(value - own))
    return [own if value == nearest else value for value in usual]
