"""The words for columns that were not used and may change the answer, and for look-alike names.

The whole column is judged. Each function returns "" if there is nothing to say.
"""

import json
import re

import numpy as np

from cedant.files.cells.columns import Column, Labels, distinct, labelled
from cedant.files.cells.names import equal_numbers, folded, look_alikes
from cedant.files.cells.numbers import parse_number
from cedant.files.cells.text import as_text
from cedant.files.tables.fields import ENDED, Field
from cedant.files.tables.grid import quoted
from cedant.files.tables.source import counted

_NOTHING = {"", "-", "n", "no", "none", "nil", "n/a", "na", "null", "false", "std", "standard"}
_LISTED = 4  # entries in a warning
_MOST_NAMES = 5_000  # that are searched for look-alikes: more than any study takes
_IN_FORCE = re.compile(r"in-?force.*|if|active|live|y|yes|true")


def is_harmless(field: Field, cells: Column) -> bool:
    """Tell whether a column is all one of its field's `neutral` numbers, or is not `telling`."""
    if not (field.telling or field.neutral):
        return False
    entries = filter(None, map(as_text, distinct(cells)[1]))
    if field.telling:
        return not any(re.search(field.telling, entry) for entry in entries)
    values = map(_number, entries)
    first = next(values, None)
    return first in field.neutral and all(value == first for value in values)


def of_mixture(header: str, cells: Column) -> str:
    """Say that the rows differ in a column, such as a status, in which they should be alike."""
    codes, names = labelled(cells).merged(folded)
    if np.count_nonzero(names != "") < 2 and not re.search(ENDED, "".join(names)):
        return ""
    rows = np.bincount(codes)
    commonest = np.argsort(-rows, kind="stable")
    listed = ", ".join(
        f"{counted(rows[i])} with {quoted(names[i]) if names[i] else 'a blank'}"
        for i in commonest[:_LISTED]
    )
    # The commonest status of an old portfolio may well be Lapsed.
    kept = max(names[commonest], key=_fitness_to_keep)
    return (
        f"the file has {listed}{' and others' if len(names) > _LISTED else ''}. All were counted "
        "alike. To keep only some, use `where`, as in "
        f"`where: {{{as_yaml(header)}: {as_yaml(kept) if kept else 'null'}}}`."
    )


def of_entries(header: str, cells: Column) -> str:
    """Say how many of a column's cells are not blank, zero or a plain no."""
    if cells.dtype.kind in "iuf":
        count = np.count_nonzero(np.nan_to_num(cells))
    else:
        count = np.count_nonzero(labelled(cells).where(_says_something))
    return f"{quoted(header)} has an entry in {counted(count)}." if count else ""


def of_names(labels: Labels, kind: str, *, as_numbers: bool) -> str:
    """Name those that may be one: North and North., or `as_numbers` 1.1 and 1.10."""
    rows = dict(zip(labels.names, np.bincount(labels.codes).tolist(), strict=True))
    if as_numbers and (pairs := equal_numbers(rows)):
        remedy = "Set `numeric_names: false` to confirm this, or `numeric_names: true` to join them"
    elif len(rows) <= _MOST_NAMES and (pairs := look_alikes(rows)):
        remedy = "If two are one, spell them alike in the file"
    else:
        return ""
    listed = ", and ".join(
        f"{quoted(name)} ({counted(rows[name])}) may be {quoted(other)}"
        for name, other in pairs[:_LISTED]
    )
    more = f", among {len(pairs)} such pairs" if len(pairs) > _LISTED else ""
    return f"{listed}{more}. Each was taken as a {kind} of its own. {remedy}."


def as_yaml(text: str) -> str:
    """Return text as it must be typed in a scenario: in quotes, unless it is plain words."""
    plain = re.fullmatch(r"[^\W\d][\w /().%-]*", text) and folded(text) != "null"
    return text if plain else json.dumps(text, ensure_ascii=False)


def _fitness_to_keep(entry: str) -> tuple[bool, bool, bool]:
    return bool(_IN_FORCE.fullmatch(folded(entry))), not re.search(ENDED, entry), bool(entry)


def _says_something(text: str) -> bool:
    return folded(text) not in _NOTHING and _number(text) != 0


def _number(text: str) -> float:
    return parse_number(text.replace(",", "."), ".")
