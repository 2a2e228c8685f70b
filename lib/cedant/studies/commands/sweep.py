"""What ``cedant sweep`` does: run a grid of cases into one table and one plot."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from cedant._version import __version__
from cedant.core import InputError
from cedant.display import amount_axis, figure, literal, percent_axis, table
from cedant.display.html import bullets, element
from cedant.display.plots import png
from cedant.files import read_scenario
from cedant.files.output.folder import staged
from cedant.files.output.layout import Chart, Column, Layout
from cedant.files.output.page import image, write_page
from cedant.files.output.results import FORMAT, flatten, plain, write_json
from cedant.files.output.workbook import write_workbook
from cedant.studies.commands._cases import Outcome, parse_grid, run_all, with_values
from cedant.studies.commands.run import input_files
from cedant.studies.study import study_named

OUTPUTS = ("sweep.json", "sweep.xlsx", "sweep.html")
_LEGEND_LINES = 8  # the number of colours in the plots' palette


def sweep_and_save(
    path: Path, vary: Sequence[str], out: Path, *, workers: int | None, scheduler: str | None
) -> list[str]:
    """Write the comparison, and return a message for each case that failed."""
    keys, cases = read_scenario(path), parse_grid(vary)
    study = study_named(keys.get("study"))
    scenarios = [with_values(keys, case) for case in cases]
    with staged(out, OUTPUTS, input_files(path, {"cases": scenarios})) as stage:
        outcomes = run_all(scenarios, path.parent.resolve(), workers, scheduler)
        if all(outcome.error for outcome in outcomes):
            raise InputError(f"Every case failed. The first: {outcomes[0].error}")
        pairs = list(zip(cases, outcomes, strict=True))
        frame = pd.DataFrame([_row(*pair) for pair in pairs])
        frame = frame[[*frame.columns.drop(["warnings", "error"]), "warnings", "error"]]
        varied = list(cases[0])
        answers = [name for name in frame if name.partition(".")[0] == study.answer]
        layout = _layout(study.layout, frame, varied, answers)
        failures = [f"{_label(case)}: {each.error}" for case, each in pairs if each.error]
        write_json(stage / "sweep.json", _record(keys, pairs))
        summary = [("Cases", len(cases)), *(("Failed", failure) for failure in failures)]
        write_workbook(
            stage / "sweep.xlsx", summary, {"sweep": frame}, [*flatten(plain(keys))], layout
        )
        _write_page(stage / "sweep.html", frame, layout, failures)
    return failures


def _row(case: Mapping[str, Any], outcome: Outcome) -> dict[str, Any]:
    row = {f"vary:{key}": _cell(value) for key, value in case.items()}
    if outcome.result is None:
        return row | {"warnings": None, "error": outcome.error}
    # An amount that was written 250k belongs on a numeric axis.
    understood = dict(flatten(outcome.result.inputs))
    for key, value in case.items():
        if isinstance(value, str) and isinstance(understood.get(key), float) and "%" not in value:
            row[f"vary:{key}"] = understood[key]
    answer = {key: value for key, value in outcome.result.recommendation.items() if key != "reason"}
    return row | dict(flatten(answer)) | {"warnings": len(outcome.result.warnings), "error": None}


def _record(keys: Mapping[str, Any], pairs: Sequence[tuple[Any, Outcome]]) -> dict[str, Any]:
    kept = ("recommendation", "warnings", "seed", "files")
    cases = [
        {"values": case, "error": outcome.error}
        | {key: getattr(outcome.result, key, None) for key in kept}
        for case, outcome in pairs
    ]
    heading = {"format": FORMAT, "version": __version__, "study": keys["study"], "inputs": keys}
    return plain(heading | {"cases": cases})


def _layout(own: Layout, frame: pd.DataFrame, varied: list[str], answers: list[str]) -> Layout:
    columns = {f"vary:{key}": Column(key, "text") for key in varied}
    for name in frame.columns.drop(list(columns)):
        key, _, part = name.partition(".")
        label, kind = own.column(key)
        columns[name] = Column(f"{label}: {part}" if part else label, kind)
    chart = Chart("sweep", tuple(f"vary:{key}" for key in varied), tuple(answers), "column")
    titles = {"sweep": "The recommendation in each case"}
    return Layout(titles, columns, chart if answers else None)


def _write_page(path: Path, frame: pd.DataFrame, layout: Layout, failures: list[str]) -> None:
    shown = frame.drop(columns="error")
    headings = [layout.column(name) for name in shown]
    shown = shown.set_axis([heading.label for heading in headings], axis="columns")
    parts = [element("h1", f"A sweep of {len(frame):,} cases")]
    if layout.chart:
        caption = "The answer in each case. A gap is a case that failed, or has no such figure."
        parts += [image(_plot(frame, layout, layout.chart), caption), element("p", caption)]
    parts.append(table(shown, layout.title("sweep"), formats=dict(headings))._repr_html_())
    if failures:
        parts += [element("h2", "Cases that failed"), bullets(failures)]
    footer = f"Made by Cedant {__version__}. Each case's reason and warnings are in sweep.json."
    write_page(path, "Cedant: a sweep", parts, [footer])


def _plot(frame: pd.DataFrame, layout: Layout, chart: Chart) -> str:
    across, *others = chart.x
    numeric = pd.api.types.is_numeric_dtype(frame[across])
    canvas, axes = figure()
    for _, cases in frame.groupby(others or (lambda _: 0), sort=False, dropna=False):
        cases = cases.sort_values(across) if numeric else cases
        places = cases[across] if numeric else [literal(str(value)) for value in cases[across]]
        for answer in chart.y:
            names = [f"{layout.column(key).label} = {cases[key].iloc[0]}" for key in others]
            label = literal(", ".join([layout.column(answer).label] * (len(chart.y) > 1) + names))
            axes.plot(places, cases[answer].astype(float), "o-", label=label)
    heading, kind = layout.column(chart.y[0])
    axes.set(xlabel=literal(layout.column(across).label), ylabel=literal(heading.partition(":")[0]))
    (percent_axis if kind == "percent" else amount_axis)(axes.yaxis)
    if numeric:
        amount_axis(axes.xaxis)
    if 1 < len(axes.lines) <= _LEGEND_LINES:
        axes.legend()
    return png(canvas)


def _cell(value: Any) -> Any:
    return json.dumps(plain(value), ensure_ascii=False) if isinstance(value, list | dict) else value


def _label(case: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={_cell(value)}" for key, value in case.items())
