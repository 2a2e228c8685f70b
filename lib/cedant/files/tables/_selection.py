"""The rows that `where` and `where_not` leave out."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from cedant.core import InputError
from cedant.files.cells.columns import Column, Mask, labelled
from cedant.files.cells.names import folded
from cedant.files.cells.numbers import parse_number
from cedant.files.cells.text import as_text
from cedant.files.tables._header import Header, columns_headed
from cedant.files.tables.grid import quoted
from cedant.files.tables.options import FileOptions

# YAML turns an unquoted Yes or NO into true or false.
_TRUTHS = {True: ("true", "yes", "on"), False: ("false", "no", "off")}
_LISTED = 10  # entries in a message


class Condition(NamedTuple):
    """One header under the `key` where or where_not, with its column and its values."""

    key: str
    header: str
    place: int
    values: Sequence[Any]

    def unwanted(self, cells: Column, file: str) -> tuple[Mask, str]:
        """Return the rows of its column that it leaves out, and the reason."""
        entries = labelled(cells)
        names = {name for value in self.values for name in self._named(value, entries.names, file)}
        matches = entries.where(names.__contains__)
        spellings = {folded(name): name for name in entries.names[::-1] if name in names}
        listed = " or ".join(_entry(name) for name in sorted(spellings.values())[:_LISTED])
        if self.key == "where":
            return ~matches, f"{self.header} is not {listed}"
        return matches, f"{self.header} is {listed}"

    def _named(self, value: Any, entries: Column, file: str) -> list[str]:
        """Return the entries of the column that one value stands for."""
        where = f"{file}, column {quoted(self.header)}: `{self.key}` gives"
        text = "" if value is None else as_text(value)
        if isinstance(value, int | float) and not isinstance(value, bool):
            names = [name for name in entries if parse_number(name, ".") == value]
            # YAML has already turned 1.10 into 1.1, and the two may be different names.
            if isinstance(value, float) and len(names) > 1:
                raise InputError(
                    f"{where} {text}, which could be {' or '.join(map(quoted, names))}. "
                    "Put the one that you mean in quotes."
                )
            names = [name for name in names if not re.match(r"0\d", name)] or names  # 007 is not 7
        else:
            spellings = _TRUTHS[value] if isinstance(value, bool) else (folded(text),)
            names = [name for name in entries if folded(name) in spellings]
        if not names:
            listed = ", ".join(map(_entry, entries[:_LISTED]))
            raise InputError(
                f"{where} {_entry(text)}, which no row has. The entries are {listed}"
                f"{' and more' if len(entries) > _LISTED else ''}."
            )
        return names


def conditions(header: Header, options: FileOptions, file: str) -> Iterator[Condition]:
    """Yield the conditions in `options`, each with the one column that it names."""
    for key, given in (("where", options.where), ("where_not", options.where_not)):
        for wanted, values in (given or {}).items():
            places = columns_headed(wanted, header.names)
            opening = f"{file}: `{key}` names {quoted(wanted)}"
            if not places:
                raise header.lacks(wanted, opening)
            if len(places) > 1:
                raise InputError(
                    f"{opening}, which heads {len(places)} columns. Rename all but one."
                )
            listed = values if isinstance(values, list) else [values]
            yield Condition(key, header.names[places[0]], places[0], listed)


def _entry(name: str) -> str:
    return quoted(name) if name else "blank"
