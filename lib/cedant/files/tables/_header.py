"""Finding the header row, and the column of each field in it."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import chain, pairwise
from typing import Any

from cedant.core import InputError
from cedant.files.cells.numbers import is_number, parse_number
from cedant.files.cells.text import as_text
from cedant.files.tables.fields import Field, spelling
from cedant.files.tables.grid import Grid, quoted

Overrides = Mapping[str, str | None]
_FIGURE = re.compile(r"\b\d")
_TITLE_ROWS = 10  # beneath these, three rows with equally many figures are data
_NOT_AN_AMOUNT = re.compile(
    r"(id|no|nr|num|number|ref|code|year|date|age)$|count|pct|ratio|freq|prem|deduct|limit|expos|polic|reserv"
)
_NO_MONEY = Field(
    "",
    "text",
    resembles=r"\b(id|no|nr|num|number|ref|reference|code|year|yr|month|day|date|age|policy|zip"
    r"|postcode|type|status|flag|notes?|comments?|description)s?\W*$|[#%]",
)


@dataclass
class Header:
    """The row `index` of a grid, taken as its header, with the rows of titles `above` it.

    A column's place is its position from 0. `places` lists those that could hold each field.
    """

    grid: Grid
    index: int
    names: list[str]
    above: list[list[Any]]
    places: dict[str, list[int]]

    @property
    def below(self) -> list[list[Any]]:
        """The first of the rows after it."""
        return self.grid.head[self.index + 1 :]

    def renamed(
        self, names: list[str], index: int, fields: Sequence[Field], overrides: Overrides
    ) -> "Header":
        """Return a header that a reader has made up, for the rows of a small file after `index`."""
        # The rows of such a table, as of select rates, may stop short.
        grid = Grid(self.grid.rows, self.grid.delimiter) if self.grid.delimiter else self.grid
        header = Header(grid, index, names, [], _match(names, fields, overrides))
        return _narrowed(header, fields, overrides)

    def lacking(self, fields: Sequence[Field]) -> list[str]:
        """Return those of the required `fields` that have no column."""
        return [each.name for each in fields if each.required and not self.serves(each)]

    def serves(self, field: Field) -> bool:
        """Tell whether there is a column for the field, or for one that may take its place."""
        return any(name in self.places for name in (field.name, *field.or_else))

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

    def spare_amounts(self, *, more_rows: bool) -> list[int]:
        """Return the columns that no field has taken, and whose first cells may be amounts.

        If there are `more_rows` than those, a column that is blank or zero so far may be one.
        """
        found = []
        for place, name in _spare(self.names, self.places).items():
            cells = [c for c in self.sample(place) if c != "-" and parse_number(c, ".") != 0]
            figures = any(map(is_number, cells)) and not self.is_serial(place)
            if (figures if cells else more_rows) and not _NO_MONEY.is_like(name):
                found.append(place)
        return found

    def listing(self, *, without: Collection[str] = ()) -> str:
        """Return the headers for a message, less those in `without`."""
        names = [quoted(name) for name in self.names if name and name not in without]
        return ", ".join(names[:30]) + (" and more" if len(names) > 30 else "")

    def lacks(self, wanted: str, opening: str) -> InputError:
        """Return the error for a `wanted` header that is not there. `opening` says who wants it."""
        hint = _suggestion(wanted, self.names)
        return InputError(f"{opening}, but the headers are {self.listing()}.{hint}")


def find_header(grid: Grid, fields: Sequence[Field], overrides: Overrides) -> Header | None:
    """Return the row that names most fields, or None if the grid is empty.

    Among equals, it is one with fewer figures than the next row, and then the one with most words.
    """
    rows = [(i, list(map(as_text, row))) for i, row in enumerate(grid.head)]
    rows = [(i, names) for i, names in rows if any(names)]
    figures = [sum(bool(_FIGURE.search(name)) for name in names) for _, names in rows] + [0]
    candidates: dict[tuple[str, ...], tuple[tuple[int, bool, int], Header]] = {}
    for n, (index, names) in enumerate(rows):
        if n > _TITLE_ROWS and 0 < figures[n] == figures[n - 1] == figures[n + 1]:
            continue  # plainly a row of data
        header = Header(grid, index, names, grid.head[:index], _match(names, fields, overrides))
        words = sum(map(bool, names)) - figures[n]
        merit = len(header.places), figures[n] < figures[n + 1], words
        candidates.setdefault(tuple(names), (merit, header))  # the first of a repeated header
    if not candidates:
        return None
    _, best = max(candidates.values(), key=lambda candidate: candidate[0])
    return _narrowed(best, fields, overrides)


def columns_headed(wanted: str, names: Sequence[str]) -> list[int]:
    """Return the columns that have the header exactly, or else but for case and punctuation."""
    exact = [i for i, header in enumerate(names) if header == wanted.strip()]
    loose = [i for i, header in enumerate(names) if spelling(header) == spelling(wanted)]
    return exact or (loose if spelling(wanted) else [])


def resembling(header: Header, fields: Sequence[Field], overrides: Overrides) -> dict[int, str]:
    """Return each spare column that is like a field which has none, with the first such field."""
    lacking = [field for field in fields if field.name not in {*header.places, *overrides}]
    return {
        place: field.name
        for place, name in _spare(header.names, header.places).items()
        for field in reversed(lacking)
        if field.is_like(name)
    }


def check_columns_key(
    header: Header, fields: Sequence[Field], overrides: Overrides, file: str
) -> None:
    """Refuse a field or a header that `columns` names, and that does not exist."""
    known = [field.name for field in fields]
    for name, wanted in overrides.items():
        if name not in known:
            raise InputError(
                f'{file}: `columns` has "{name}", which is not one of '
                f"{', '.join(known)}.{_suggestion(name, known)}"
            )
        if wanted is not None and name not in header.places:
            raise header.lacks(wanted, f"{file}: `columns` gives {quoted(wanted)} for {name}")


def _match(names: list[str], fields: Sequence[Field], overrides: Overrides) -> dict[str, list[int]]:
    """Return the columns whose headers suit each field best."""
    places = {name: columns_headed(wanted, names) for name, wanted in overrides.items() if wanted}
    free = _spare(names, places)
    for field in fields:
        if field.name not in overrides:
            strengths = {place: field.strength(name) for place, name in free.items()}
            best = max(strengths.values(), default=0)
            places[field.name] = [place for place in free if strengths[place] == best > 0]
    return {name: found for name, found in places.items() if found}


def _narrowed(header: Header, fields: Sequence[Field], overrides: Overrides) -> Header:
    """Let the cells settle what the wording leaves open: rivals for a number, and a sole field."""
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
    spare = _spare(header.names, places)
    for field in fields:
        if field.sole and len(spare) == 1 and not (header.serves(field) or field.name in overrides):
            ((place, name),) = spare.items()
            plausible = not is_number(name) and not _NOT_AN_AMOUNT.search(spelling(name))
            if plausible and places and header.is_numeric(place):
                places[field.name] = [place]
    return header


def _spare(names: Sequence[str], places: Mapping[str, list[int]]) -> dict[int, str]:
    """Return the header of each column that has one, and that no field has taken."""
    taken = set(chain(*places.values()))
    return {place: name for place, name in enumerate(names) if name and place not in taken}


def _suggestion(word: str, choices: Sequence[str]) -> str:
    """Return a sentence that offers the nearest of `choices`, or nothing."""
    close = get_close_matches(word, choices, n=1)
    return f" Did you mean {quoted(close[0])}?" if close else ""
