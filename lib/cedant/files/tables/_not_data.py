"""Telling the data from a row of units above it, and from remarks and a total below it."""

import re

import numpy as np
import pandas as pd

from cedant.core import InputError
from cedant.files.cells.numbers import CURRENCY, is_number
from cedant.files.cells.text import UNSAVED, as_text
from cedant.files.tables._body import ANY_TOTAL, BARE_TOTAL, Body
from cedant.files.tables._header import Header
from cedant.files.tables.grid import quoted
from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.source import Source

_SCALE = r"'?000'?s?|thousands?|millions?"
_MONEY = rf"(?:in )?(?:(?:{CURRENCY}|dollars|euros?|pounds)(?: ?(?:{_SCALE}|k|mn?))?|{_SCALE})"
_MEASURE = r"(?:in )?(?:years?|yrs?|%|‰|per ?(?:cent|mille|thousand|1[, ]?000))|fraction|lives"
_OTHER = r"m/f|text|date|(?:(?:dd|mm|yy|yyyy)[-/.]?)+"
# A unit that its field would not honour, such as an age in months, makes the row data.
_UNITS = {"amount": _MONEY, "number": _MEASURE}
_AVERAGE = re.compile(r"\W*(?:averages?|avg|mean)\W*", re.IGNORECASE)
# A last amount equals the sum of n others by chance only if it is n times their mean, and exactly
# so. These are the least n that count as proof, and the less else speaks for a total, the larger.
_FEWEST_IF_ONLY_SUMS, _FEWEST_IF_ALL_SUMS, _FEWEST_IF_ANY_SUM = 3, 5, 8


def drop_all_but_data(
    body: Body, header: Header, total_row: bool | None, source: Source
) -> list[str]:
    """Trim the `body` to its data, with a note of each thing skipped. Return any row of units."""
    titles = sum(any(map(as_text, row)) for row in header.above)
    source.note_rows(titles, "Text above the header was skipped")
    if (units := _units(body, header)) and len(body.rows) > 1:
        source.notes.append(f"Row {body.rows[0]} holds units.")
        body.trim(top=1)
    _drop_remarks(body, source)
    if total_row is not False:
        if len(body.rows) > 1 and _ends_in_a_total(body, total_row, source):
            body.trim(bottom=1)
        elif _may_end_in_a_summary(body):
            raise _unclear_end("this looks like a summary of the rows above", body, source)
        if body.subtotals and body.subtotals[0] <= body.rows[-1]:
            raise InputError(
                f"{source.place}, row {body.subtotals[0]}: this looks like a total among the data. "
                "Delete such rows, or set `total_row: false` if they are data."
            )
    _check_short_rows(body, header, source)
    blank = int(body.rows[-1] - body.rows[0]) + 1 - len(body.rows)
    source.note_rows(blank, "Blank rows among the data were skipped")
    return units


def _units(body: Body, header: Header) -> list[str]:
    """Return the cells under the header if each is a unit, a dash or blank; else nothing."""
    cells = [as_text(cell) for row in header.below[:1] for cell in row]
    for place, cell in enumerate(cells):
        unit = _UNITS.get(body.kinds.get(place, ""), f"{_MONEY}|{_MEASURE}|{_OTHER}")
        if not re.fullmatch(rf"[-–]*|{unit}", cell.strip("()[] "), re.IGNORECASE):
            return []
    return cells if any(cells) else []


def _drop_remarks(body: Body, source: Source) -> None:
    """Drop closing remarks: text set apart by a blank or total row, or a lone sentence."""
    count = 0
    for back in range(1, len(body.tail)):
        cells, above = body.tail[-back], body.tail[-back - 1]
        first = cells[0] if cells else ""
        lone, sentence = len(cells) <= 1, len(first.split()) > 2 or ": " in first
        if is_number(first) or not (lone or (sentence and not any(map(is_number, cells)))):
            break
        after_total = any(map(BARE_TOTAL.fullmatch, above))
        apart = after_total or body.rows[-back] - body.rows[-back - 1] > 1
        if apart or (lone and sentence and (body.filled[0] > 1 or ": " in first)):
            count = back
    source.note_rows(count, "Text below the table was skipped")
    body.trim(bottom=count)


def _ends_in_a_total(body: Body, stated: bool | None, source: Source) -> bool:
    """Tell by its label or its sums whether the last row is a total, and record it if so."""
    row, cells, above = body.rows[-1], body.tail[-1], body.filled[:-1]
    sparse = len(cells) < above.min()
    stated = stated or (sparse and not cells)  # nothing but formulas that have no saved values
    named = any(map(ANY_TOTAL.fullmatch, cells))
    bare = any(map(BARE_TOTAL.fullmatch, cells if sparse else cells[:1]))
    # A zero is no figure: it is what a formula shows until the workbook is recalculated.
    last = {place: as_text(column[-1]) for place, column in body.columns.items()}
    sums = [_adds_up(body, place) for place, cell in last.items() if cell not in ("", "0", UNSAVED)]
    # With no label, every figure must be a sum, and of too many rows for that to be chance.
    fewest = _FEWEST_IF_ONLY_SUMS if sparse and None not in sums else _FEWEST_IF_ALL_SUMS
    if not (stated or named or (len(above) >= fewest and any(sums) and False not in sums)):
        return False
    check = ""
    if any(sums):
        check = " It agrees with the sum of the rows above."
    elif stated or (bare and (sparse or len(cells) <= 2)):
        if any(is_number(cell) and cell != "0" for cell in cells):
            check = " It does NOT agree with the sum of the rows above."
            source.warnings.append(
                f"{source.place}: the total in row {row} is not the sum of the rows above. "
                "Check that no rows are missing."
            )
    elif bare or sparse:
        problem = "this is labelled as a total, but is not the sum of the rows above"
        raise _unclear_end(problem, body, source)
    else:
        return False  # data that happens to say "Total loss"
    source.notes.append(f"Row {row} is a total and was not counted.{check}")
    return True


def _may_end_in_a_summary(body: Body) -> bool:
    """Tell whether the last row is an average, or has a sum beside figures that are not sums."""
    summed = (i for i, kind in body.kinds.items() if kind == "amount" and _adds_up(body, i))
    # Ten lives of 100,000 and one of a million is a fair list, so equal amounts prove nothing.
    varied = (len(pd.unique(body.columns[place][:-1])) >= _FEWEST_IF_ANY_SUM for place in summed)
    return any(map(_AVERAGE.fullmatch, body.tail[-1][:1])) or any(varied)


def _adds_up(body: Body, place: int) -> bool | None:
    """Tell whether a column's last cell is the sum of the others. None for names and ids."""
    if place not in body.numeric:
        return False if body.kinds[place] == "date" else None
    values = body.numbers(place)
    total = values[:-1].sum(where=np.isfinite(values[:-1]))
    # A total is typed to the unit if it is large, and else to the cent or to two figures.
    rounding = 0.5 if abs(total) > 1000 else min(0.005, abs(total) / 100)
    return bool(total and abs(values[-1] - total) <= max(rounding, 1e-6 * abs(total)))


def _unclear_end(problem: str, body: Body, source: Source) -> AmbiguityError:
    return AmbiguityError(
        f"{source.place}, row {body.rows[-1]}: {problem}. "
        "Set `total_row` to true if it is a total, or false if it is data.",
        file=source.file,
        key=["total_row"],
        choices=[True, False],
    )


def _check_short_rows(body: Body, header: Header, source: Source) -> None:
    """Some programs leave off a row's last blanks. A lost cell looks the same, and shifts."""
    rows = body.rows
    short = rows[np.isin(rows, np.array(header.grid.short_rows, int))]
    if 0 < len(short) < len(rows) / 2 and header.is_numeric(len(header.names) - 1):
        raise InputError(
            f"{source.place}, row {short[0]}: there are fewer cells than headers, so "
            f"{quoted(header.names[-1])} or a column before it is missing. Fill it, or mark it "
            f"as blank with {header.grid.delimiter!r}."
        )
    source.note_rows(len(short), "Cells missing from the end of a row were read as blank")
