"""Finding the header row, and the column of each field in it."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import pairwise
from typing import Any

from cedant.core import InputError
from cedant.files.cells.numbers import is_number, parse_number
from cedant.files.cells.text import as_text
from cedant.files.tables.fields import Field, spelling
from cedant.files.tables.grid import Grid, quoted
from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.source import Source

Overrides = Mapping[str, str | None]
_FIGURE = re.compile(r"\b\d")
_TITLE_ROWS = 10  # beneath these, three rows with equally many figures are data
_NOT_AN_AMOUNT = re.compile(
    r"(id|no|nr|num|number|ref|code|year|date|age)$|count|pct|ratio|freq|prem|deduct|limit|expos|polic|reserv"
)


@dataclass
class Header:
    """A row taken as the header. `places` lists the columns that could hold each field.

    `above` has the rows before it, and `below` the first of those after it.
    """

    grid: Grid
    index: int
    names: list[str]
    places: dict[str, list[int]]
    above: list[list[Any]]
    below: list[list[Any]]

    def headers(self, field: str) -> list[str]:
        """Return the headers of the columns that could hold the field."""
        return [self.names[place] for place in self.places.get(field, ())]

    def sample(self, place: int) -> list[Any]:
        """Return the first cells of a column, without the blanks."""
        return [row[place] for row in self.below if place < len(row) and as_text(row[place])]

    def is_numeric(self, place: int) -> bool:
        """Tell whether at least half of a column's first cells are numbers."""
        sample = self.sample(place)
        return 2 * sum(map(is_number, sample)) >= len(sample) > 0

    def is_serial(self, place: int) -> bool:
        """Tell whether a column merely numbers its rows."""
        values = [parse_number(cell, ".") for cell in self.sample(place) if is_number(cell)]
        return {later - earlier for earlier, later in pairwise(values)} == {1}

    def listing(self, *, without: Collection[str] = ()) -> str:
        """Return the headers for a message, less those in `without`."""
        names = [quoted(name) for name in self.names if name and name not in without]
        return ", ".join(names[:30]) + (" and more" if len(names) > 30 else "")

    def lacks(self, wanted: str, opening: str) -> InputError:
        """Return the error for a `wanted` header that is not there. `opening` says who wants it."""
        hint = _suggestion(wanted, self.names)
        return InputError(f"{opening}, but the headers are {self.listing()}.{hint}")


def find_header(grid: Grid, fields: Sequence[Field], overrides: Overrides) -> Header | None:
    """Return the row that names most fields, or None if the grid is empty."""
    rows = [(i, list(map(as_text, row))) for i, row in enumerate(grid.head)]
    rows = [(i, names) for i, names in rows if any(names)]
    figures = [sum(bool(_FIGURE.search(name)) for name in names) for _, names in rows] + [0]
    candidates: dict[tuple[str, ...], tuple[tuple[int, bool, int], Header]] = {}
    for n, (index, names) in enumerate(rows):
        if n > _TITLE_ROWS and 0 < figures[n] == figures[n - 1] == figures[n + 1]:
            continue  # plainly a row of data
        places = _match(names, fields, overrides)
        header = Header(grid, index, names, places, grid.head[:index], grid.head[index + 1 :])
        words = sum(map(bool, names)) - figures[n]
        merit = len(header.places), figures[n] < figures[n + 1], words
        candidates.setdefault(tuple(names), (merit, header))  # the first of a repeated header
    if not candidates:
        return None
    _, best = max(candidates.values(), key=lambda candidate: candidate[0])
    _narrow(best, fields, overrides)
    return best


def given_header(
    grid: Grid, index: int, names: Sequence[str], fields: Sequence[Field], overrides: Overrides
) -> Header:
    """Return a header that a reader has made up for the rows after `index`."""
    places = _match(list(names), fields, overrides)
    header = Header(grid, index, list(names), places, [], grid.head[index + 1 :])
    _narrow(header, fields, overrides)
    return header


def columns_headed(wanted: str, names: Sequence[str]) -> list[int]:
    """Return the columns that have the header exactly, or else but for case and punctuation."""
    exact = [i for i, header in enumerate(names) if header == wanted.strip()]
    loose = [i for i, header in enumerate(names) if spelling(header) == spelling(wanted)]
    return exact or (loose if spelling(wanted) else [])


def resembling(header: Header, fields: Sequence[Field], overrides: Overrides) -> dict[int, str]:
    """Return each spare column that is like a field which has none, with the first such field."""
    taken = {place for found in header.places.values() for place in found}
    lacking = [field for field in fields if field.name not in {*header.places, *overrides}]
    return {
        place: field.name
        for place, name in enumerate(header.names)
        for field in reversed(lacking)
        if place not in taken and field.is_like(name)
    }


def check_header(
    header: Header, fields: Sequence[Field], overrides: Overrides, source: Source
) -> None:
    """Refuse a header that lacks a required field, or a column that `columns` names."""
    known = [field.name for field in fields]
    for name, wanted in overrides.items():
        if name not in known:
            raise InputError(
                f'{source.place}: `columns` has "{name}", which is not one of '
                f"{', '.join(known)}.{_suggestion(name, known)}"
            )
        if wanted is not None and name not in header.places:
            raise header.lacks(
                wanted, f"{source.place}: `columns` gives {quoted(wanted)} for {name}"
            )
    for field in fields:
        if field.required and not {field.name, *field.or_else} & header.places.keys():
            raise no_column(header, field.name, source)


def rival_columns(name: str, headers: Sequence[str], source: Source) -> AmbiguityError:
    """Return the error for a field that could be under any of several `headers`."""
    rename = "Rename one, or choose" if len(set(headers)) < len(headers) else "Choose"
    return AmbiguityError(
        f"{source.place}: {name} could be in column {' or '.join(map(quoted, headers))}. "
        f"{rename} with `columns: {{{name}: {quoted(headers[0])}}}`.",
        file=source.file,
        key=["columns", name],
        choices=list(dict.fromkeys(headers)),
    )


def no_column(header: Header, name: str, source: Source, otherwise: str = "") -> InputError:
    """Return the error for a field that was not found."""
    if not header.places and any(map(is_number, header.names)):
        return InputError(f'{source.place} has no header row. Add one that names "{name}".')
    return AmbiguityError(
        f"{source.place} has no column for {name} among {header.listing()}. "
        f"Name it with `columns: {{{name}: HEADER}}`{otherwise}.",
        file=source.file,
        key=("columns", name),
        choices=list(filter(None, header.names)),
    )


def _match(names: list[str], fields: Sequence[Field], overrides: Overrides) -> dict[str, list[int]]:
    """Return the columns whose headers suit each field best."""
    places = {name: columns_headed(wanted, names) for name, wanted in overrides.items() if wanted}
    taken = {place for found in places.values() for place in found}
    free = {place: name for place, name in enumerate(names) if name and place not in taken}
    for field in fields:
        if field.name not in overrides:
            strengths = {place: field.strength(name) for place, name in free.items()}
            best = max(strengths.values(), default=0)
            places[field.name] = [place for place in free if strengths[place] == best > 0]
    return {name: found for name, found in places.items() if found}


def _narrow(header: Header, fields: Sequence[Field], overrides: Overrides) -> None:
    """Let the cells settle what the wording leaves open."""
    places = header.places
    for field in fields:
        rivals = places.get(field.name, [])
        others = [place for name in field.or_else for place in places.get(name, ())]
        if field.numeric and rivals and len(rivals + others) > 1:
            likely = [
                i for i in rivals + others if header.is_numeric(i) and not header.is_serial(i)
            ]
            if kept := [i for i in rivals if i in likely]:
                places[field.name] = kept
            elif likely and field.name not in overrides:
                del places[field.name]
    taken = {place for found in places.values() for place in found}
    spare = [i for i, name in enumerate(header.names) if name and i not in taken]
    for field in fields:
        found = {field.name, *field.or_else} & places.keys()
        if field.sole and not found and field.name not in overrides and len(spare) == 1:
            name = header.names[spare[0]]
            plausible = not is_number(name) and not _NOT_AN_AMOUNT.search(spelling(name))
            if plausible and taken and header.is_numeric(spare[0]):
                places[field.name] = spare


def _suggestion(word: str, choices: Sequence[str]) -> str:
    """Return a sentence that offers the nearest of `choices`, or nothing."""
    close = get_close_matches(word, choices, n=1)
    return f" Did you mean {quoted(close[0])}?" if close else ""
