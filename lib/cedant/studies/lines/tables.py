"""The tables that describe the lines and their fits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict

import pandas as pd

from cedant.casualty import Line, diagnose_severity
from cedant.files.output.layout import Column
from cedant.studies.lines.fitted import FittedLine
from cedant.studies.lines.keys import EMPIRICAL, LineKeys, SeverityKeys

TITLES = {
    "lines": "The model of each line",
    "experience": "The claims used",
    "frequency": "Claims by year",
    "fits": "The fits, best first",
    "diagnostics": "The points of the QQ and mean-excess plots",
}
COLUMNS = {
    "claim_count": Column("Claims a year"),
    "count_cv": Column("Count CV", "percent"),
    "severity_cv": Column("Severity CV", "percent"),
    "dispersion": Column("Variance of counts over mean", "number"),
    "p_value": Column("Chance of that, if Poisson", "percent"),
    "label": Column("Year named", "text"),
    "reported": Column("Share of the year seen", "percent"),
    "threshold": Column("Starts at"),
    "shape": Column("Shape", "number"),
    "aic": Column("AIC", "number"),
    "tail_aic": Column("Tail AIC", "number"),
}


def describe(
    stated: Sequence[LineKeys], lines: Sequence[Line], fitted: Mapping[int, FittedLine]
) -> dict[str, pd.DataFrame]:
    """The tables of `TITLES`, but for those that would be empty."""
    rows = []
    for index, (keys, line) in enumerate(zip(stated, lines, strict=True)):
        family = keys.severity.family if isinstance(keys.severity, SeverityKeys) else None
        rows.append(
            {
                "line": line.name,
                "model": family or fitted[index].chosen,
                "claim_count": line.claim_count,
                "mean_claim": line.severity.mean(),
                "count_cv": line.count_cv,
                "severity_cv": line.severity_cv,
            }
        )
    tables = {"lines": pd.DataFrame(rows)}
    for name, make in _MAKERS.items():
        found = [{"line": each.keys.name} | row for each in fitted.values() for row in make(each)]
        if found:
            tables[name] = pd.DataFrame(found)
    return tables


def _experience(fitted: FittedLine) -> list[dict[str, object]]:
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


def _frequency(fitted: FittedLine) -> list[dict[str, object]]:
    seen, rate = fitted.experience, fitted.frequency.rate
    return [
        {
            "year": year.year,
            "claims": year.claims.size,
            "exposure": exposure / year.reported,
            "expected": rate * exposure,
            "reported": year.reported,
            "label": year.label,
        }
        for year, exposure in zip(seen.past, seen.exposure, strict=False)  # no years, no rows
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


_MAKERS = {
    "experience": _experience,
    "frequency": _frequency,
    "fits": _fits,
    "diagnostics": _diagnostics,
}
