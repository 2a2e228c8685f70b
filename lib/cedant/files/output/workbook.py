"""Writing ``results.xlsx``. Every cell is written by its type, so that text stays text."""

import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from cedant.core import InputError
from cedant.core.formats import Kind, decimals_for
from cedant.files.output.layout import Chart, Layout
from cedant.files.output.results import Result, flatten, plain
from cedant.files.tables.source import reconciliation

_SHEET_ROWS = 1_048_575  # Excel's 2**20 rows, less the header
_CHART_ROWS = 200  # the chart is 700 pixels wide, so each row still has three
_CHART_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7")


def write_results_workbook(path: Path, result: Result, layout: Layout) -> None:
    """A summary, a sheet for each table, the reconciliation of the files, and the inputs."""
    answer = dict(result.recommendation)
    summary = [
        ("Recommendation", answer.pop("headline")),
        ("Reason", answer.pop("reason")),
        *flatten(answer),
        *(("Warning", warning) for warning in result.warnings),
    ]
    inputs = [
        *flatten({"version": result.version, "seed": result.seed} | result.inputs),
        *flatten({"files": result.files}),
    ]
    write_workbook(path, summary, result.tables | _reconciled(result.files), inputs, layout)


def _reconciled(files: Sequence[Mapping[str, Any]]) -> dict[str, pd.DataFrame]:
    """One table for all the `files`: the rows and amounts read, left out and used."""
    tables = [
        table.assign(file=source["file"], sheet=source["sheet"])[["file", "sheet", *table]]
        for source in files
        if (table := reconciliation(source)) is not None
    ]
    if not tables:
        return {}
    steps = pd.concat(tables).dropna(axis="columns", how="all")
    return {"reconciliation": steps.rename(columns={"step": "outcome", "amount": "total_amount"})}


def write_workbook(
    path: Path,
    summary: Sequence[tuple[str, Any]],
    tables: Mapping[str, pd.DataFrame],
    inputs: Sequence[tuple[str, Any]],
    layout: Layout,
) -> None:
    """Write the named values of a `summary` with its chart, the `tables`, and the `inputs`."""
    contents = io.BytesIO()
    with xlsxwriter.Workbook(contents) as book:
        front = _write_pairs(book, "summary", summary, layout)
        for name, frame in tables.items():
            _write_table(book, name, frame, layout)
        _write_pairs(book, "inputs", [pair for pair in inputs if pair[1] is not None], layout)
        if layout.chart and len(frame := tables.get(layout.chart.table, pd.DataFrame())):
            front.insert_chart(len(summary) + 1, 1, _chart(book, frame, layout.chart, layout))
    path.write_bytes(contents.getvalue())


def _write_pairs(book: Any, name: str, pairs: Sequence[tuple[str, Any]], layout: Layout) -> Any:
    sheet = book.add_worksheet(name)
    sheet.set_column(0, 0, 32)
    sheet.set_column(1, 1, 100)
    heading = book.add_format({"bold": True, "valign": "top"})
    for row, (key, value) in enumerate(pairs):
        style = {"text_wrap": True, "align": "left", "valign": "top"}
        if isinstance(value, float) and name == "summary":
            style["num_format"] = _number_format(layout.column(key.partition(".")[0]).kind, [value])
        sheet.write_string(row, 0, key, heading)
        _write_cell(sheet, row, 1, "none" if value is None else value, book.add_format(style))
    return sheet


def _write_table(book: Any, name: str, frame: pd.DataFrame, layout: Layout) -> None:
    if len(frame) > _SHEET_ROWS:
        raise InputError(f'The table "{name}" has {len(frame):,} rows, more than a sheet holds.')
    sheet = book.add_worksheet(name)
    sheet.freeze_panes(1, 0)
    for position, key in enumerate(frame.columns):
        label, kind = layout.column(key)
        values = plain(frame[key].tolist())
        figures = [value for value in values if isinstance(value, int | float)]
        longest = max((len(value) for value in values if isinstance(value, str)), default=0)
        sheet.set_column(position, position, min(max(longest + 2, 16), 80))
        heading = {"bold": True, "bottom": 1, "text_wrap": True, "valign": "bottom"}
        heading["align"] = "left" if longest else "right"
        sheet.write_string(0, position, label, book.add_format(heading))
        style = book.add_format({"num_format": _number_format(kind, figures)})
        for row, value in enumerate(values, start=1):
            _write_cell(sheet, row, position, value, style)


def _write_cell(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, int | float):
        sheet.write_number(row, column, value, style)
    elif value is not None:
        text = str(value)
        # XlsxWriter takes a string wrapped in <r> tags for ready-made XML.
        sheet.write_string(row, column, text + " " if text.endswith("</r>") else text, style)


def _number_format(kind: Kind, values: Iterable[float]) -> str:
    if kind in ("text", "year"):
        return "General"
    places = decimals_for(kind, values)
    return "#,##0" + ("." + "0" * places if places else "") + ("%" if kind == "percent" else "")


def _chart(book: Any, frame: pd.DataFrame, chart: Chart, layout: Layout) -> Any:
    rows = min(len(frame), _CHART_ROWS)

    def cells(names: Sequence[str]) -> list[Any]:
        first, last = (frame.columns.get_loc(name) for name in (names[0], names[-1]))
        return [chart.table, 1, first, rows, last]

    drawing = book.add_chart({"type": chart.kind})
    for name, colour in zip(chart.y, _CHART_COLOURS, strict=False):
        paint = {"line" if chart.kind == "line" else "fill": {"color": colour}}
        series = {"name": [chart.table, 0, frame.columns.get_loc(name)], **paint}
        drawing.add_series(series | {"categories": cells(chart.x), "values": cells([name])})
    part = f" (first {rows} rows)" if rows < len(frame) else ""
    drawing.set_title({"name": layout.title(chart.table) + part, "name_font": {"size": 12}})
    drawing.set_x_axis({"name": ", ".join(layout.column(name).label for name in chart.x)})
    drawing.set_legend({"position": "bottom"})
    drawing.set_size({"width": 700, "height": 380})
    return drawing
