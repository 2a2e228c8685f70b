"""The life study's tables and its recommendation."""

from typing import Any

import numpy as np
import pandas as pd

from cedant.life import PANDEMICS, Shock
from cedant.studies._life import advice
from cedant.studies._life.costing import Costing, rounded
from cedant.studies._life.reading import Lives
from cedant.studies._life.scenario import LifeScenario
from cedant.studies.study import Findings

# What the report's reader can try, besides the scenario's own values.
_OTHER_LEVELS = (0.975, 0.99, 0.995, 0.999)
_OTHER_TARGETS = (0.08, 0.10, 0.12, 0.15, 0.20, 0.25)
_MOST_CHOICES = 15  # the most round retentions that are listed by default, and ceding everything


def compute(scenario: LifeScenario, lives: Lives) -> Findings:
    """Cost each retention with and without pandemics, and choose the one that adds most value."""
    retentions = scenario.retentions or lives.round_retentions()
    shocks = [Shock(**shock.model_dump()) for shock in scenario.shocks or ()]
    costing = Costing(lives, scenario, shocks, sorted({*_OTHER_LEVELS, scenario.confidence}))
    ladder = costing.ladder(retentions)
    other_view = Costing(lives, scenario, () if shocks else PANDEMICS, [scenario.confidence])
    other = other_view.ladder(retentions)
    pandemics = {"without": other if shocks else ladder, "with": ladder if shocks else other}
    gross = ladder if retentions[-1] >= lives.largest else costing.ladder([lives.largest])
    best = _best(ladder)

    figures = ["mean", "std", "skew", "var", "tvar", "capital", "marginal_return"]
    tables = {
        "retentions": ladder[["retention", *figures, "margin", "value_added"]],
        "portfolio": lives.by_group,
        **({} if lives.by_age is None else {"by_age": lives.by_age}),
        "distribution": costing.distribution(best),
        "pandemics": _side_by_side(pandemics),
        "what_if": _what_if(costing, ladder),
        "accuracy": ladder[["retention", "exact", "step", "quantile_error", "mean_error"]],
    }
    recommendation: dict[str, Any] = {
        "retention": best,
        "decision": advice.decision(best, lives.largest),
        "capital": ladder.loc[ladder["best"], "capital"].sum(),
        **{f"retention_{view}_pandemics": _best(each) for view, each in pandemics.items()},
    }
    if np.ptp(lives.loadings) > 0:
        tables |= _by_group(costing, ladder)
        by_group = tables["groups"].set_index("group")["retention"]
        recommendation["group_retentions"] = by_group.to_dict()
    headline, reason = advice.verdict(scenario, ladder, best, lives.largest)
    warnings = advice.warnings(scenario, ladder, gross, recommendation)
    return Findings(headline, reason, recommendation, tables, warnings)


def _best(ladder: pd.DataFrame) -> float:
    """The best retention, which is 0 when no row is marked."""
    return float(ladder.loc[ladder["best"], "retention"].sum())


def _side_by_side(ladders: dict[str, pd.DataFrame]) -> pd.DataFrame:
    columns = {
        f"{name}_{view}": ladder[name]
        for name in ("capital", "marginal_return")
        for view, ladder in ladders.items()
    }
    return pd.DataFrame({"retention": ladders["with"]["retention"], **columns})


def _what_if(costing: Costing, ladder: pd.DataFrame) -> pd.DataFrame:
    """The marginal return of each step, and the best retention, at other levels and targets."""
    scenario, rows = costing.scenario, []
    targets = {target for target in _OTHER_TARGETS if target > scenario.investment_return}
    for level in costing.levels:
        returns = costing.returns(ladder, level)
        steps = {0.0: np.nan}  # ceding everything is a choice, listed or not
        steps.update(zip(returns.retentions, returns.marginal_return(), strict=True))
        for target in sorted(targets | {scenario.target_return}):
            best = returns.best(target)
            stated = (level, target) == (scenario.confidence, scenario.target_return)
            rows += [(level, target, each, steps[each], each == best, stated) for each in steps]
    columns = ["confidence", "target_return", "choice", "marginal_return", "best", "stated"]
    frame = pd.DataFrame(rows, columns=columns)
    # A long list is thinned, but keeps every retention that is ever the best.
    choices = frame["choice"].unique()
    spaced = choices[np.linspace(0, choices.size - 1, _MOST_CHOICES).round().astype(int)]
    frame = frame[frame["choice"].isin([*spaced, *frame["choice"][frame["best"]]])]
    names = [advice.choice(each, costing.lives.largest) for each in frame["choice"]]
    return frame.assign(choice=names).reset_index(drop=True)


def _by_group(costing: Costing, flat: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Retentions in proportion to the loadings (section 2.3), at the scale that adds most value."""
    groups = costing.lives.by_group
    typical = np.average(groups["loading"], weights=groups["mean"]) or groups["loading"].max()
    scale = costing.lives.loadings / typical
    scaled = costing.ladder(flat["retention"].tolist(), scale)
    outcome = ["mean", "capital", "margin", "value_added"]
    comparison = pd.DataFrame([each.loc[each["best"], outcome].sum() for each in (flat, scaled)])
    comparison.insert(0, "programme", ["One retention", "In proportion to the loadings"])
    retentions = groups[["group", "loading"]].assign(retention=rounded(_best(scaled) * scale))
    return {"groups": retentions, "group_comparison": comparison}
