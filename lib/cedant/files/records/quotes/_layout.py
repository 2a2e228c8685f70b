"""Brokers give each cover a row, a column or a line of text. See them all as a row for each."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

from xlsxwriter.utility import xl_col_to_name

from cedant.files.records.quotes._fields import FIELDS
from cedant.files.records.quotes._wording import plain_text, starts_with_layer
from cedant.files.tables.grid import Details, Grid
from cedant.files.tables.open import Header, open_table
from cedant.files.tables.options import FileOptions
from cedant.files.tables.source import Source


@dataclass
class Layout:
    """The `header` above the covers. If rows were moved, `places` says where each stood."""

    header: Header
    source: Source
    places: list[str] | None = None

    @cached_property
    def typed(self) -> list[list[str]]:
        """The text of every cell, by row."""
        return [list(map(plain_text, row)) for row in self.header.grid.head]

    def place(self, row: int) -> str:
        """Where the row of this number stands in the file: "row 3" or "column C"."""
        return self.places[row - 1] if self.places else f"row {row}"

    def placed(self, message: str) -> str:
        """A `message` about a row and a column of the table, with their places in the file."""
        found = re.search(r", row (\d+), column", message)
        if not found:
            return message
        place = self.place(int(found[1]))
        return message.replace(found[0], f", {place}, {'column' if 'row' in place else 'row'}", 1)


def find_layout(path: Path, options: FileOptions) -> Layout:
    """Open a broker's sheet, and move its cells if the covers are not in rows under a header."""
    header, source = open_table(path, FIELDS, options)
    if struck := header.grid.struck_cells():
        source.warnings.append(
            f"{source.place} has cells that are struck through, and they were read like any other: "
            f"{', '.join(struck[:12])}{', …' if struck[12:] else ''}. Delete what no longer stands."
        )
    named = options.columns or {}
    layout = None if named else _as_a_list(header, source)
    return layout or _turned(header, source, named) or Layout(header, source)


def _as_a_list(header: Header, source: Source) -> Layout | None:
    """The layout if each line is a whole quote, under one heading or none."""
    joint, one_column = header.grid.delimiter or ", ", sum(map(bool, header.names)) == 1
    lines = {
        # A table would take a last line with ": " in it for a remark.
        f"row {number}": line.replace(": ", ":")
        for number, row in enumerate(header.grid.rows, start=1)
        if (line := joint.join(filter(None, map(plain_text, row))))
    }
    opening = list(lines.values())[: 2 if one_column else 1]
    if not ((one_column or header.lacking(FIELDS)) and any(map(starts_with_layer, opening))):
        return None
    listed = replace(header, grid=Grid([["Layer"], *([line] for line in lines.values())], ""))
    return Layout(listed.renamed(["Layer"], 0, FIELDS, {}), source, ["", *lines])


def _turned(header: Header, source: Source, named: Mapping[str, str | None]) -> Layout | None:
    """The layout if some column names more terms than the `header` does."""
    grid = header.grid
    turned = replace(header, grid=_Turned(grid))
    columns = (list(map(plain_text, column)) for column in turned.grid.head)
    headers = (turned.renamed(names, index, FIELDS, named) for index, names in enumerate(columns))
    best = max(headers, key=lambda each: len(each.places))
    if len(best.places) <= len(header.places):
        return None
    source.notes.append("Each cover has a column, so these notes call that a row.")
    if grid.merged_across is None:
        source.warnings.append(
            f"{source.place}: a cell that is merged across covers counts for the first alone. "
            "Give each its own, or save the sheet as xlsx."
        )
    # A title or a note among the names of the terms is set beneath the covers, to be read as one.
    places = [f"column {xl_col_to_name(place)}" for place in range(len(grid.rows[0]))]
    terms = {place for found in best.places.values() for place in found}
    for place, row in enumerate(grid.rows):
        if place not in terms and best.names[place] and sum(map(bool, map(plain_text, row))) == 1:
            best.grid.head.append([best.names[place], *[""] * (len(grid.rows) - 1)])
            best.names[place] = ""
            places.append(f"row {place + 1}")
    return Layout(best, source, places)


class _Turned(Grid):
    """A grid with its columns as rows."""

    def __init__(self, upright: Grid) -> None:
        super().__init__([list(column) for column in zip(*upright.rows, strict=True)], "")
        self._upright, self._percentages = upright, cache(upright.percentage_rows)

    @property
    def details(self) -> Details:
        return Details(merged=self._upright.merged_across or ())

    def percentage_rows(self, place: int) -> list[int]:
        columns = range(len(self._upright.rows[0]))
        return [column + 1 for column in columns if place + 1 in self._percentages(column)]
