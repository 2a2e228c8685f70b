"""The efficient frontier of margin against capital, over share and line."""

import math

import numpy as np
from numpy.typing import ArrayLike

from cedant.core.checks import number, numbers
from cedant.treaties._appetite import line_for
from cedant.treaties._capital import Risk, RiskModel
from cedant.treaties.covers import Prices, Treaty

# Chosen by eye, so that the options lie about evenly along the frontier.
_SHARES = np.arange(11) / 10
_KEPT_BY_LINES = (0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.88, 0.94, 0.98)


class Frontier:
    """Every pair of a share and a line, each at the price of its structure.

    Parameters
    ----------
    model
        The benefits, and how their capital is measured.
    prices
        The price of each structure; by default the paper's.
    lines
        By default nine, to two figures, that keep from 20% to 98% of the exposure. No line at
        all is always among the choices.
    shares
        By default 0%, 10% and so on. A share of 100% is always among the choices.

    Attributes
    ----------
    options
        The `Risk` of each `Treaty`.
    """

    def __init__(
        self,
        model: RiskModel,
        *,
        prices: Prices | None = None,
        lines: ArrayLike | None = None,
        shares: ArrayLike | None = None,
    ) -> None:
        self._model, self._prices = model, prices or Prices()
        if lines is None:
            lines = [float(f"{line_for(model.benefits, kept):.2g}") for kept in _KEPT_BY_LINES]
        limits = np.unique(numbers("lines", lines, 0, finite=False))
        # A line above every sum cedes nothing, and must not earn the combination's price.
        largest = line_for(model.benefits, 1)
        self._lines = [*limits[limits < largest].tolist(), math.inf]
        kept = np.union1d(numbers("shares", _SHARES if shares is None else shares, 0, 1), [1])
        treaties = (self._prices.treaty(share=s, line=line) for line in self._lines for s in kept)
        self.options = {treaty: model.risk(treaty) for treaty in treaties}

    def efficient(self) -> dict[Treaty, Risk]:
        """The options that no other beats on both margin and capital, by rising capital."""
        chosen, most = {}, -math.inf
        for treaty, risk in sorted(
            self.options.items(), key=lambda o: (o[1].capital, -o[1].margin)
        ):
            if risk.margin > most:
                chosen[treaty], most = risk, risk.margin
        return chosen

    def best_within(self, capital: float) -> tuple[Treaty, Risk]:
        """The treaty with the most margin that needs no more than `capital`.

        Capital is in proportion to the share, so each line is also tried with the share that
        uses exactly this much.

        Parameters
        ----------
        capital
            The most that may be held.
        """
        budget = number("capital", capital, 0)
        choices = {t: risk for t, risk in self.options.items() if risk.capital <= budget}
        for line in self._lines:
            whole = self.options[self._prices.treaty(line=line)].capital
            if whole > budget:
                treaty = self._prices.treaty(share=budget / whole, line=line)
                choices[treaty] = self._model.risk(treaty)
        return max(choices.items(), key=lambda choice: choice[1].margin)
