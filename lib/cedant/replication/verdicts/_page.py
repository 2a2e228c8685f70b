"""Lay out a reconciliation: the printed table, with our figures under each of its rows."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from cedant.core.checks import Floats
from cedant.core.formats import amount, percent
from cedant.display.html import Html, bullets, element, fold, grid
from cedant.replication.verdicts._published import PublishedTable, parse_printed

# The marks carry the verdict where there is no colour.
_MARKS = {
    "agrees": ("✓", "agrees"),
    "within sampling error": ("≈", "sampling"),
    "erratum": ("!", "erratum"),
    "not reproducible": ("?", "private"),
    "differs": ("✗", "differs"),
}
_OPEN_LINES = 24
_OPEN_GAPS = 5
# Digits far finer than a cell's band say nothing, and can differ between processors.
_BAND_DIGITS, _FIGURE_DIGITS = 3, 6


def page(
    table: PublishedTable,
    verdicts: np.ndarray,
    figures: Mapping[str, Floats],
    band: tuple[Floats, Floats] | None,
    notes: Sequence[str],
) -> str:
    """The table as HTML. The last of `figures` is the one that the cells were judged against."""
    tally = " ".join(
        element("span", f"{mark} {verdict}: {count:,}", f"verdict {style}")
        for verdict, (mark, style) in _MARKS.items()
        if (count := (verdicts == verdict).sum())
    )
    width = band[1] - band[0] if band else np.full(verdicts.shape, np.nan)
    lines = {label: _texts(table, each, width, _FIGURE_DIGITS) for label, each in figures.items()}
    if band:
        low, high = (_texts(table, end, width, _BAND_DIGITS) for end in band)
        lines["99.9% band"] = np.where(low == "", "", low + " to " + high)
    if len(table.printed.columns) == 1:
        cells, height = _side_by_side(table, verdicts, lines), len(verdicts)
    else:
        cells, height = _stacked(table, verdicts, lines), len(verdicts) * (len(lines) + 1)
    label, wanted = list(figures.items())[-1]
    gaps = [
        f"{where}: printed {cell}, {label} {ours}{size and f' ({size})'}."
        for where, cell, ours, size in differences(table, verdicts, wanted)
    ]
    parts = [
        element("p", table.title, "title"),
        f"<p>{tally}</p>",
        cells if height <= _OPEN_LINES else fold("Every cell", cells),
        bullets(notes),
        bullets(gaps) if len(gaps) <= _OPEN_GAPS else fold("The differences", bullets(gaps)),
    ]
    return Html("\n".join(filter(None, parts)), table.title)._repr_html_()


def differences(table: PublishedTable, verdicts: np.ndarray, wanted: Floats) -> list[list[str]]:
    """For each cell that differs: its place, what is printed, our figure, and the gap."""
    keys, values, found = _keys(table), table.values.to_numpy(), []
    for row, column in np.argwhere(verdicts == "differs"):
        where = keys[row] + ([table.printed.columns[column]] if values.shape[1] > 1 else [])
        cell, ours = table.printed.iat[row, column], float(wanted[row, column])
        gap = float(values[row, column]) / ours - 1 if ours else math.nan
        size = f"{gap:+.1%}" if math.isfinite(gap) else ""
        found.append([", ".join(where), cell, _like(cell, ours), size])
    return found


def _side_by_side(
    table: PublishedTable, verdicts: np.ndarray, lines: Mapping[str, np.ndarray]
) -> str:
    header = [*_key_headers(table), *(element("th", label) for label in ["printed", *lines])]
    rows = [
        "".join(
            [
                *(element("td", key, "text") for key in keys),
                _printed(table.printed.iat[row, 0], verdicts[row, 0]),
                *(element("td", texts[row, 0]) for texts in lines.values()),
            ]
        )
        for row, keys in enumerate(_keys(table))
    ]
    return grid(header, (f"<tr>{row}</tr>" for row in rows))


def _stacked(table: PublishedTable, verdicts: np.ndarray, lines: Mapping[str, np.ndarray]) -> str:
    header = [*_key_headers(table), "<th></th>", *(element("th", c) for c in table.printed)]
    rows = []
    for row, keys in enumerate(_keys(table)):
        labels = "".join(element("td", key, "text") for key in [*keys, "printed"])
        cells = "".join(map(_printed, table.printed.iloc[row], verdicts[row]))
        rows.append(f"<tr>{labels}{cells}</tr>")
        for label, texts in lines.items():
            if any(texts[row]):
                labels = f'<td colspan="{len(keys)}"></td>{element("td", label, "text")}'
                cells = "".join(element("td", text) for text in texts[row])
                rows.append(f'<tr class="ours">{labels}{cells}</tr>')
    return grid(header, rows)


def _keys(table: PublishedTable) -> list[list[str]]:
    return table.printed.index.to_frame().to_numpy().tolist()


def _key_headers(table: PublishedTable) -> list[str]:
    return [element("th", name, "text") for name in table.printed.index.names]


def _printed(cell: str, verdict: str) -> str:
    if not verdict:
        return "<td></td>"
    mark, style = _MARKS[verdict]
    return element("td", f"{mark} {cell}", style)


def _texts(table: PublishedTable, values: Floats, width: Floats, digits: int) -> np.ndarray:
    """At most so many `digits` of the band's `width`, or of the value if that is less."""
    size = np.minimum(width, np.abs(values))
    most = digits - 1 - np.floor(np.log10(np.where((size > 0) & (size < math.inf), size, 1e-99)))
    texts = map(_like, table.printed.to_numpy().flat, values.ravel().tolist(), map(int, most.flat))
    return np.array(list(texts), dtype=object).reshape(values.shape)


def _like(cell: str, value: float, most_places: int = 99) -> str:
    """`value` in the form of the printed `cell`, with one more digit if that has few."""
    if not cell or math.isnan(value):
        return ""
    printed, rounding = parse_printed(cell)
    if "E" in cell.upper() and abs(printed) < 1:
        return f"{value:.2E}"  # as the paper prints these, too small to read in full
    if math.isnan(printed):
        return amount(value) if abs(value) > 1e-6 or not value else f"{value:.2E}"
    whole = value == round(value) and rounding >= 0.5
    places = round(-math.log10(2 * rounding)) + (abs(printed) < 2_000 * rounding and not whole)
    if most_places < max(places, 0):
        value, places = round(value, most_places), most_places
    return percent(value, max(places - 2, 0)) if "%" in cell else amount(value, max(places, 0))
