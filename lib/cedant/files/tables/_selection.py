"""The rows that `hidden_rows`, `where` and `where_not` leave out."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cedant.core import InputError
from cedant.files.cells.columns import Column, Labels, Mask, labelled
from cedant.files.cells.names import folded
from cedant.files.cells.numbers import parse_number
from cedant.files.cells.text import as_text
from cedant.files.tables._header import Header, columns_headed
from cedant.files.tables.grid import quoted
from cedant.files.tables.options import FileOptions
from cedant.files.tables.source import Source, counted

# YAML turns an unquoted Yes or NO into true or false.
_TRUTHS = {True: ("true", "yes", "on"), False: ("false", "no", "off")}
_LISTED = 10  # entries in a message


class Condition(NamedTuple):
    """One header under `where` or `where_not`, with its column and its values."""

    key: str
    header: str
    place: int
    values: Sequence[Any]


def conditions(header: Header, options: FileOptions, source: Source) -> list[Condition]:
    """Return the conditions in `options`, each with the one column that it names."""
    found = []
    for key, given in (("where", options.where), ("where_not", options.where_not)):
        for wanted, values in (given or {}).items():
            places = columns_headed(wanted, header.names)
            if not places:
                raise header.lacks(wanted, f"{source.place}: `{key}` names {quoted(wanted)}")
            if len(places) > 1:
                raise InputError(
                    f"{source.place}: `{key}` names {quoted(wanted)}, which heads "
                    f"{len(places)} columns. Rename all but one."
                )
            listed = values if isinstance(values, list) else [values]
            found.append(Condition(key, header.names[places[0]], places[0], listed))
    return found


def unwanted(
    given: Sequence[Condition], columns: Mapping[int, Column], source: Source
) -> Iterator[tuple[Mask, str]]:
    """Yield the rows that each condition leaves out, and the reason."""
    for condition in given:
        entries = labelled(columns[condition.place])
        names = {
            name for value in condition.values for name in _named(value, entries, condition, source)
        }
        matches = entries.where(names.__contains__)
        spellings = {folded(name): name for name in entries.names[::-1] if name in names}
        listed = " or ".join(_entry(name) for name in sorted(spellings.values())[:_LISTED])
        if condition.key == "where":
            yield ~matches, f"{condition.header} is not {listed}"
        else:
            yield matches, f"{condition.header} is {listed}"


def warn_of_hidden(rows: NDArray[np.int32], hidden: Collection[int], source: Source) -> None:
    """Warn if any of the `rows` that are to be read is `hidden`."""
    if hidden and (count := np.isin(rows, list(hidden)).sum()):
        source.warnings.append(
            f"{source.place} has {counted(count, 'hidden row')}, as a filter leaves them, and "
            "they were counted. Set `hidden_rows: skip` to leave them out, or `hidden_rows: read`."
        )


def _named(value: Any, entries: Labels, condition: Condition, source: Source) -> list[str]:
    """Return the entries of the column that one value of a condition stands for."""
    where = f"{source.place}, column {quoted(condition.header)}: `{condition.key}` gives"
    text = "" if value is None else as_text(value)
    if isinstance(value, int | float) and not isinstance(value, bool):
        names = [name for name in entries.names if parse_number(name, ".") == value]
        # YAML has already turned 1.10 into 1.1, and the two may be different names.
        if isinstance(value, float) and len(names) > 1:
            raise InputError(
                f"{where} {text}, which could be {' or '.join(map(quoted, names))}. "
                "Put the one that you mean in quotes."
            )
        names = [name for name in names if not re.match(r"0\d", name)] or names  # 007 is not 7
    else:
        spellings = _TRUTHS[value] if isinstance(value, bool) else (folded(text),)
        names = [name for name in entries.names if folded(name) in spellings]
    if not names:
        listed = ", ".join(map(_entry, entries.names[:_LISTED]))
        raise InputError(
            f"{where} {_entry(text)}, which no row has. The entries are {listed}"
            f"{' and more' if len(entries.names) > _LISTED else ''}."
        )
    return names


def _entry(name: str) -> str:
    return quoted(name) if name else "blank"
