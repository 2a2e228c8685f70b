"""One group's rows of every table."""

import math
from collections import defaultdict
from dataclasses import asdict
from typing import Any

from cedant.core.formats import percent
from cedant.core.moments import weighted_sum
from cedant.studies._treaties.reading import Group
from cedant.studies._treaties.scenario import TreatiesScenario
from cedant.treaties import Benefits, Frontier, Risk, RiskModel, equal_exposure
from cedant.treaties.covers import Cover

_TREATIES = ("quota_share", "surplus", "quota_share_surplus")
# Each criterion, and what picks its best value.
_CRITERIA = {
    "rps": max,
    "margin": max,
    "variance": min,
    "variance_to_mean": min,
    "std": min,
    "capital": min,
    "return_on_capital": max,
    "value_added": max,
}
_SHOWN = (
    "retained_exposure",
    "retained_premium",
    "retained_claims",
    "rps",
    "margin",
    "variance",
    "variance_to_mean",
)
# Solved lines are odd amounts, on which the engine's full accuracy takes ten times as long.
_TOLERANCE = 1e-4
_FRONTIER_TOLERANCE = 1e-3  # looser again, since the frontier has many points


class Comparison:
    """The structures compared on one `group`.

    Attributes
    ----------
    figures
        What each structure scores under each criterion.
    best, choice
        The best treaty under each criterion that is defined, and the structure to recommend.
    rows, warnings
        The group's rows of each table, and the doubts about it.
    """

    def __init__(self, group: Group, scenario: TreatiesScenario) -> None:
        assert group.benefits is not None
        self.name = group.name
        self.figures: dict[str, dict[str, float]] = defaultdict(dict)
        self.rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.warnings: list[str] = []
        covers = self._covers(group, group.benefits)
        for structure, cover in covers.items():
            found = group.benefits.criteria(cover)
            self._score("treaties", structure, **{key: getattr(found, key) for key in _SHOWN})
        gross = self.figures["none"]["margin"]
        if max(self._scores("margin").values()) > gross + 1e-9 * abs(gross):
            self.warnings.append(
                "a treaty pays back more in claims than it costs, so ceding more always looks "
                "better. A reinsurer is unlikely to offer that price on these claims."
            )
        if scenario.with_capital:
            self._add_capital(group, group.benefits, covers, scenario)
        self._add_best()
        self.best = {row["criterion"]: row["structure"] for row in self.rows["best"]}
        by_value = self.best.get("value_added", self.best["margin"])
        self.choice = "none" if group.appetite == 1 else by_value

    def _score(self, table: str, structure: str, **figures: float) -> None:
        self.figures[structure] |= figures
        self._add(table, structure=structure, **figures)

    def _scores(self, criterion: str) -> dict[str, float]:
        """For the treaties alone, and NaN if it was not computed."""
        return {s: f.get(criterion, math.nan) for s, f in self.figures.items() if s in _TREATIES}

    def _add(self, table: str, **cells: Any) -> None:
        self.rows[table].append({"group": self.name, **cells})

    def _covers(self, group: Group, benefits: Benefits) -> dict[str, Cover]:
        share = group.combined_share
        reachable = share is None or share >= group.appetite
        treaties = equal_exposure(
            benefits,
            group.appetite,
            prices=group.prices,
            combined_share=share if reachable else None,
        )
        if share is not None and not reachable:
            del treaties["quota_share_surplus"]
            self.warnings.append(
                f"the risk appetite of {percent(group.appetite, 1)} is out of reach of the "
                f"combination, whose quota share keeps only {percent(share, 1)}. It is left out. "
                "Raise `combined_share` to bring it in."
            )
        if group.appetite == 1:
            self.warnings.append(
                "the risk appetite is to keep everything, so no treaty cedes anything."
            )
        for structure, treaty in treaties.items():
            if structure in _TREATIES:
                terms = {"share": treaty.share, "line": treaty.line, "price": treaty.price}
                self._add("terms", structure=structure, **terms)
        if group.current is None:
            return dict(treaties)
        expected_claims = benefits.lives.count * benefits.lives.q
        if not weighted_sum(expected_claims, group.current.retained(benefits.sum_assured)):
            self.warnings.append(
                "the current programme keeps no claims. It has no ratios, and is left out."
            )
            return dict(treaties)
        return {**treaties, "current": group.current}

    def _add_capital(
        self, group: Group, benefits: Benefits, covers: dict[str, Cover], scenario: TreatiesScenario
    ) -> None:
        basis = scenario.model_dump(include={"confidence", "mortality_margin"})
        model = RiskModel(benefits, tolerance=_TOLERANCE, **basis)
        risks = {structure: model.risk(cover) for structure, cover in covers.items()}
        attachment = scenario.stop_loss_attachment * risks["none"].mean
        risks["stop_loss"] = model.stop_loss(attachment, loading=scenario.stop_loss_loading)
        for structure, risk in risks.items():
            self._score(
                "risk",
                structure,
                **asdict(risk),
                return_on_capital=risk.return_on_capital,
                value_added=risk.value_added(scenario.cost_of_capital),
            )
        if any(risks[structure].var < risks[structure].mean for structure in covers):
            self.warnings.append(
                f"claims are so rare that their {percent(scenario.confidence)} quantile is below "
                "their mean. Capital then misses the risk, and where it is nil it has no return. "
                "Go by the standard deviation."
            )
        if not risks["none"].capital:
            return
        quick = RiskModel(benefits, tolerance=_FRONTIER_TOLERANCE, **basis)
        frontier = Frontier(quick, prices=group.prices)
        efficient = frontier.efficient()
        for treaty, risk in frontier.options.items():
            point = {"share": treaty.share, "line": treaty.line, "capital": risk.capital}
            self._add("frontier", **point, margin=risk.margin, efficient=treaty in efficient)
        if "current" in risks:
            self._add_current(frontier, risks["current"], risks["none"])

    def _add_current(self, frontier: Frontier, current: Risk, gross: Risk) -> None:
        treaty, best = frontier.best_within(current.capital)
        gain = best.margin - current.margin
        slack = _FRONTIER_TOLERANCE * max(abs(gross.margin - current.margin), gross.capital)
        self._add(
            "current",
            capital=current.capital,
            margin=current.margin,
            position="beneath" if gain > slack else "above" if gain < -slack else "on",
            frontier_margin=best.margin,
            share=treaty.share,
            line=treaty.line,
        )

    def _add_best(self) -> None:
        losing = max(self._scores("margin").values()) <= 0
        if losing:
            self.warnings.append(
                "no treaty leaves a margin. Check that the premiums are for one year, and that "
                "`years` is the time over which the claims arose."
            )
        for criterion, pick in _CRITERIA.items():
            values = self._scores(criterion)
            undefined = any(map(math.isnan, values.values()))
            # A loss looks smaller beside more capital, so its return ranks nothing.
            if undefined or (losing and criterion == "return_on_capital"):
                continue
            top = pick(values.values())
            first, *others = (s for s, v in values.items() if math.isclose(v, top, abs_tol=1e-20))
            self._add("best", criterion=criterion, structure=first, tied_with=", ".join(others))
