"""The life study's tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cedant.core import Distribution
from cedant.core.checks import Floats
from cedant.core.engine.refinement import Goal
from cedant.life import PANDEMICS, Ladder, Shock, fluctuation_capital
from cedant.life.shocks import states
from cedant.studies._life import advice
from cedant.studies._life.lives import Lives
from cedant.studies._life.scenario import LifeScenario
from cedant.studies.progress import tracked
from cedant.studies.study import Findings
from cedant.studies.wording import to_figures

_LEVELS = (0.005, 0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999)
# Between two kinds of year there is almost no probability, so a quantile there is unsteady.
_NUDGE = 1e-6
_UNSTEADY = 0.05
# A law can hold a million points, so a long ladder is worked through a few rungs at a time.
_RUNGS_AT_ONCE = 16


@dataclass(frozen=True)
class _Basis:
    """The lives and the scenario's terms, under one view of pandemics."""

    lives: Lives
    scenario: LifeScenario
    shocks: Sequence[Shock]

    def ladder(self, retentions: Sequence[float]) -> pd.DataFrame:
        rows: list[dict[str, Any]] = []
        for first in tracked(range(0, len(retentions), _RUNGS_AT_ONCE), "Costing retentions"):
            some = retentions[first : first + _RUNGS_AT_ONCE]
            rows += map(self._row, some, self._tails(self.lives.portfolio.sum_assured, some))
        return self._priced(retentions, rows)

    def ladder_by_group(self, retentions: Sequence[float], scale: Floats) -> pd.DataFrame:
        """The ladder when each group's retention is about `scale` times the one listed."""
        rows = []
        for retention in tracked(retentions, "Costing a retention for each group"):
            kept = self.lives.portfolio.retained(_rounded(retention * scale)[self.lives.group])
            rows.append(self._row(kept, self._tails(kept, [math.inf])[0]))
        return self._priced(retentions, rows)

    def distribution(self, retention: float) -> pd.DataFrame:
        laws = self.lives.portfolio.claims_by_retention([math.inf, retention], self.shocks)
        gross, net = (law.ppf(_LEVELS) for law in laws)
        return pd.DataFrame({"probability": _LEVELS, "gross": gross, "net": net})

    def _tails(self, amounts: Floats, caps: Sequence[float]) -> list[Distribution]:
        """Laws that are refined only from the confidence up: low quantiles cost the most."""
        goal = Goal(levels=(self.scenario.confidence - _NUDGE, 1))
        return self.lives.portfolio._laws(amounts, caps, self.shocks, goal)

    def _row(self, retention: Any, net: Distribution) -> dict[str, Any]:
        level = self.scenario.confidence
        nudge = min(_NUDGE, 1 - _NUDGE - level)
        beneath, var, above = net.ppf([level - _NUDGE, level, level + nudge])
        margins = (
            year.probability * self.lives.margin(retention, year.extra_q)
            for year in states(self.shocks)
        )
        return {
            "mean": net.mean(),
            "std": net.std(),
            "skew": net.skew(),
            "var": var,
            "tvar": net.tvar(level),
            "capital": fluctuation_capital(
                net.mean(), var, mortality_margin=self.scenario.mortality_margin
            ),
            "margin": sum(margins),
            "unsteady": above - beneath > _UNSTEADY * above,
            "exact": net.accuracy.exact,
            "step": net.accuracy.step,
            "quantile_error": net.accuracy.quantile_error,
            "mean_error": net.accuracy.mean_error,
        }

    def _priced(self, retentions: Sequence[float], rows: list[dict[str, Any]]) -> pd.DataFrame:
        frame = pd.DataFrame(rows).assign(retention=retentions)
        ladder = Ladder(
            retentions,
            frame["margin"],
            frame["capital"],
            investment_return=self.scenario.investment_return,
        )
        target = self.scenario.target_return
        return frame.assign(
            marginal_return=ladder.marginal_return(),
            value_added=ladder.value_added(target),
            best=frame["retention"] == ladder.best(target),
        )


def compute(scenario: LifeScenario, lives: Lives) -> Findings:
    retentions = scenario.retentions or lives.round_retentions()
    shocks = [Shock(**shock.model_dump()) for shock in scenario.shocks or ()]

    calm = _Basis(lives, scenario, ()).ladder(retentions)
    stormy = _Basis(lives, scenario, shocks or PANDEMICS).ladder(retentions)
    basis, ladder = _Basis(lives, scenario, shocks), stormy if shocks else calm
    gross = ladder if retentions[-1] >= lives.largest else basis.ladder([lives.largest])
    best = _best(ladder)

    figures = ["mean", "std", "skew", "var", "tvar", "capital", "marginal_return"]
    tables = {
        "retentions": ladder[["retention", *figures, "margin", "value_added"]],
        "portfolio": lives.summary(),
        "distribution": basis.distribution(best),
        "pandemics": _side_by_side(calm, stormy),
        "accuracy": ladder[["retention", "exact", "step", "quantile_error", "mean_error"]],
    }
    recommendation: dict[str, Any] = {
        "retention": best,
        "decision": advice.decision(best, lives.largest),
        "capital": ladder.loc[ladder["best"], "capital"].sum(),
        "retention_without_pandemics": _best(calm),
        "retention_with_pandemics": _best(stormy),
    }
    if np.ptp(lives.loadings) > 0:
        tables |= _by_group(basis, ladder)
        by_group = tables["groups"].set_index("group")["retention"]
        recommendation["group_retentions"] = by_group.to_dict()
    headline, reason = advice.verdict(scenario, ladder, best, lives.largest)
    warnings = advice.warnings(scenario, ladder, gross, recommendation)
    return Findings(headline, reason, recommendation, tables, warnings)


def _best(ladder: pd.DataFrame) -> float:
    """The best retention, which is 0 when no rung is marked."""
    return float(ladder.loc[ladder["best"], "retention"].sum())


def _rounded(retentions: Floats) -> Floats:
    """To two figures, as a treaty would state them."""
    return np.array([to_figures(retention, 2) for retention in retentions])


def _side_by_side(calm: pd.DataFrame, stormy: pd.DataFrame) -> pd.DataFrame:
    columns = {
        f"{name}_{view}": ladder[name]
        for name in ("capital", "marginal_return")
        for view, ladder in (("without", calm), ("with", stormy))
    }
    return pd.DataFrame({"retention": calm["retention"], **columns})


def _by_group(basis: _Basis, flat: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Retentions in proportion to the loadings (section 2.3), at the scale that adds most value."""
    summary = basis.lives.summary()
    typical = np.average(summary["loading"], weights=summary["mean"]) or summary["loading"].max()
    scale = basis.lives.loadings / typical
    scaled = basis.ladder_by_group(flat["retention"].tolist(), scale)
    outcome = ["mean", "capital", "margin", "value_added"]
    comparison = pd.DataFrame([each.loc[each["best"], outcome].sum() for each in (flat, scaled)])
    comparison.insert(0, "programme", ["One retention", "In proportion to the loadings"])
    groups = summary[["group", "loading"]].assign(retention=_rounded(_best(scaled) * scale))
    return {"groups": groups, "group_comparison": comparison}
