"""The capital that each retention needs, and what it earns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cedant.core import Distribution
from cedant.core.checks import Floats
from cedant.life import Ladder, Shock, fluctuation_capital
from cedant.life.shocks import states
from cedant.studies._life.reading import Lives
from cedant.studies._life.scenario import LifeScenario
from cedant.studies.progress import tracked
from cedant.studies.wording import to_figures

# The customary levels, for a table in the report.
_QUANTILES_SHOWN = (0.005, 0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999)
# Between two kinds of year there is almost no probability, so a quantile there is unsteady: it
# moves by over 5% when the confidence moves by its last allowed digit.
_NUDGE = 1e-6
_UNSTEADY = 0.05


@dataclass(frozen=True)
class Costing:
    """The lives and the scenario's terms, under one view of pandemics.

    `levels` are the confidence levels at which the capital is wanted, with the scenario's own.
    """

    lives: Lives
    scenario: LifeScenario
    shocks: Sequence[Shock]
    levels: Sequence[float]

    def ladder(self, retentions: Sequence[float], scale: Floats | None = None) -> pd.DataFrame:
        """A row of figures for each of the `retentions`, with the `best` marked.

        With a `scale` for each group, its retention is about that many times the one listed.
        """
        rows = [
            self._row(each if scale is None else rounded(each * scale)[self.lives.group])
            for each in tracked(retentions, "Costing retentions")
        ]
        frame = pd.DataFrame(rows).assign(retention=retentions)
        returns, target = self.returns(frame, self.scenario.confidence), self.scenario.target_return
        return frame.assign(
            capital=returns.capital,
            marginal_return=returns.marginal_return(),
            value_added=returns.value_added(target),
            best=frame["retention"] == returns.best(target),
        )

    def returns(self, ladder: pd.DataFrame, level: float) -> Ladder:
        """The returns on the capital that the rows of a `ladder` need at a confidence `level`."""
        var = [quantiles[level] for quantiles in ladder["quantiles"]]
        margin = self.scenario.mortality_margin
        return Ladder(
            ladder["retention"],
            ladder["margin"],
            fluctuation_capital(ladder["mean"], var, mortality_margin=margin),
            investment_return=self.scenario.investment_return,
        )

    def distribution(self, retention: float) -> pd.DataFrame:
        """Quantiles of the year's claims, gross and net of a `retention`."""
        gross, net = (self._claims(each, 0).ppf(_QUANTILES_SHOWN) for each in (None, retention))
        return pd.DataFrame({"probability": _QUANTILES_SHOWN, "gross": gross, "net": net})

    def _claims(self, retention: float | Floats | None, from_level: float) -> Distribution:
        return self.lives.portfolio.claims(
            retention, self.shocks, mortality_cv=self.scenario.mortality_cv, from_level=from_level
        )

    def _row(self, retention: float | Floats) -> dict[str, Any]:
        net = self._claims(retention, min(self.levels) - _NUDGE)  # low quantiles cost the most
        level = self.scenario.confidence
        beneath, var, above = net.ppf([level - _NUDGE, level, min(level + _NUDGE, 1 - _NUDGE)])
        return {
            "mean": net.mean(),
            "std": net.std(),
            "skew": net.skew(),
            "var": var,
            "tvar": net.tvar(level),
            "quantiles": dict(zip(self.levels, net.ppf(self.levels), strict=True)),
            "margin": net.mean() * self._average_loading(retention),
            "unsteady": above - beneath > _UNSTEADY * above,
            "exact": net.accuracy.exact,
            "step": net.accuracy.step,
            "quantile_error": net.accuracy.quantile_error,
            "mean_error": net.accuracy.mean_error,
        }

    def _average_loading(self, retention: float | Floats) -> float:
        """The loading saved on each unit of the expected claims that are kept."""
        loadings = self.lives.loadings
        if loadings.size == 1:
            return loadings[0]
        kept = self._expected_deaths * self.lives.portfolio.retained(retention)
        by_group = np.bincount(self.lives.group, kept, loadings.size)
        return float(loadings @ by_group / (by_group.sum() or 1))

    @cached_property
    def _expected_deaths(self) -> Floats:
        lives, years = self.lives.portfolio, states(self.shocks)
        return lives.count * sum(
            year.probability * np.minimum(lives.q + year.extra_q, 1) for year in years
        )


def rounded(retentions: Floats) -> Floats:
    """The `retentions` to two figures, as a treaty would state them."""
    return np.array([to_figures(retention, 2) for retention in retentions])
