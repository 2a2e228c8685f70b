"""The tables that describe the lines and their fits."""

import math
from collections.abc import Mapping
from dataclasses import asdict

import pandas as pd

from cedant.casualty import CasualtyPortfolio, diagnose_severity
from cedant.studies._casualty.model import FittedLine
from cedant.studies._casualty.scenario import EMPIRICAL, CasualtyScenario, SeverityKeys


def describe(
    scenario: CasualtyScenario, company: CasualtyPortfolio, fitted: Mapping[int, FittedLine]
) -> dict[str, pd.DataFrame]:
    rows = []
    for index, (keys, line) in enumerate(zip(scenario.lines, company.lines, strict=True)):
        stated = keys.severity.family if isinstance(keys.severity, SeverityKeys) else None
        rows.append(
            {
                "line": line.name,
                "model": stated or fitted[index].chosen,
                "claim_count": line.claim_count,
                "mean_claim": line.severity.mean(),
                "count_cv": line.count_cv,
                "severity_cv": line.severity_cv,
                "loading": line.loading,
            }
        )
    tables = {"lines": pd.DataFrame(rows)}
    makers = {"experience": _experience, "frequency": _frequency}
    for name, make in (makers | {"fits": _fits, "diagnostics": _diagnostics}).items():
        found = [{"line": each.keys.name} | row for each in fitted.values() for row in make(each)]
        if found:
            tables[name] = pd.DataFrame(found)
    return tables


def _experience(fitted: FittedLine) -> list[dict[str, float]]:
    seen = fitted.experience
    return [
        {
            "claims": seen.amounts.size,
            "smallest_claim": seen.amounts[0],
            "mean_claim": seen.amounts.mean(),
            "largest_claim": seen.amounts[-1],
            "dispersion": fitted.frequency.dispersion,
            "p_value": fitted.frequency.p_value,
        }
    ]


def _frequency(fitted: FittedLine) -> list[dict[str, float]]:
    seen, rate = fitted.experience, fitted.frequency.rate
    if seen.years is None:
        return []
    return [
        {"year": year, "claims": count, "exposure": exposure, "expected": rate * exposure}
        for year, count, exposure in zip(seen.years, seen.counts, seen.exposure, strict=True)
    ]


def _fits(fitted: FittedLine) -> list[dict[str, object]]:
    if not (compared := fitted.comparison):
        return []
    rows = []
    for name in compared.ranking:
        fit = compared.fits[name]
        mean = fit.severity.mean()
        rows.append(
            {
                "model": name,
                "threshold": fit.threshold,
                "shape": fit.shape,
                "scale": fit.scale,
                "mean_claim": mean,
                "aic": fit.aic,
                "tail_aic": compared.tail_aic.get(name, math.nan),
                "note": "Used" if name == fitted.chosen else "Infinite mean" * (mean == math.inf),
            }
        )
    return rows


def _diagnostics(fitted: FittedLine) -> list[dict[str, object]]:
    return [
        {"model": name} | row
        for name, severity in fitted.severities.items()
        if name != EMPIRICAL
        for row in pd.DataFrame(
            asdict(diagnose_severity(fitted.experience.amounts, severity))
        ).to_dict("records")
    ]
