"""The tables that describe the lines and their fits."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict

import pandas as pd

from cedant.casualty import Line, diagnose_severity
from cedant.files.output.layout import Column
from cedant.studies.lines.fitted import FittedLine
from cedant.studies.lines.keys import EMPIRICAL, LineKeys

_Rows = Iterator[dict[str, object]]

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
    described = [
        {
            "line": line.name,
            "model": getattr(keys.severity, "family", None) or fitted[at].chosen,
            "claim_count": line.claim_count,
            "mean_claim": line.severity.mean(),
            "count_cv": line.count_cv,
            "severity_cv": line.severity_cv,
        }
        for at, (keys, line) in enumerate(zip(stated, lines, strict=True))
    ]
    tables = {"lines": pd.DataFrame(described)}
    for name, rows_of in _ROWS.items():
        if rows := [{"line": e.keys.name} | row for e in fitted.values() for row in rows_of(e)]:
            tables[name] = pd.DataFrame(rows)
    return tables


def _experience(fitted: FittedLine) -> _Rows:
    amounts = fitted.experience.amounts
    yield {
        "claims": amounts.size,
        "smallest_claim": amounts[0],
        "mean_claim": amounts.mean(),
        "largest_claim": amounts[-1],
        "dispersion": fitted.frequency.dispersion,
        "p_value": fitted.frequency.p_value,
    }


def _frequency(fitted: FittedLine) -> _Rows:
    seen = fitted.experience
    for year, exposure in zip(seen.past, seen.exposure, strict=False):  # no years, no rows
        yield {
            "year": year.year,
            "claims": year.claims.size,
            "exposure": exposure / year.reported,
            "expected": fitted.frequency.rate * exposure,
            "reported": year.reported,
            "label": year.label,
        }


def _fits(fitted: FittedLine) -> _Rows:
    if not (compared := fitted.comparison):
        return
    for name in compared.ranking:
        fit, mean = compared.fits[name], fitted.severities[name].mean()
        yield {
            "model": name,
            "threshold": fit.threshold,
            "shape": fit.shape,
            "scale": fit.scale,
            "mean_claim": mean,
            "aic": fit.aic,
            "tail_aic": compared.tail_aic.get(name, math.nan),
            "note": "Used" if name == fitted.chosen else "Infinite mean" * (mean == math.inf),
        }


def _diagnostics(fitted: FittedLine) -> _Rows:
    for name, severity in fitted.severities.items():
        if name != EMPIRICAL:
            points = asdict(diagnose_severity(fitted.experience.amounts, severity))
            yield from pd.DataFrame({"model": name} | points).to_dict("records")


_ROWS = {
    "experience": _experience,
    "frequency": _frequency,
    "fits": _fits,
    "diagnostics": _diagnostics,
}
