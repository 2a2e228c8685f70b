"""The words for columns that were not used and may change the answer, and for look-alike names.

The whole column is judged, and one that changes nothing is passed over in silence. A mixture of
statuses or currencies has a warning of its own. All other unused columns share one. Each
function returns "" if there is nothing to say.
"""

import json
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cedant.files.cells.columns import Column, Labels, labelled
from cedant.files.cells.names import as_numbers, folded, look_alikes
from cedant.files.cells.numbers import parse_number
from cedant.files.tables.grid import quoted
from cedant.files.tables.source import counted

_NOTHING = {"", "-", "n", "no", "none", "nil", "n/a", "na", "null", "false", "std", "standard"}
_LISTED = 4  # entries in a warning
_MOST_NAMES = 5_000  # that are searched for look-alikes: more than any study takes
_IN_FORCE = re.compile(r"in-?force.*|if|active|live|y|yes|true")


class Unused(NamedTuple):
    """A column that nobody asked for, and any sentence on how to use it, with HEADER in it."""

    header: str
    cells: Column
    remedy: str | None

    @property
    def advice(self) -> str:
        """That sentence, with the header in its place."""
        return (self.remedy or "").replace("HEADER", as_yaml(self.header))


def of_mixture(column: Unused) -> str:
    """Say that the rows differ in a column, such as a status, in which they should be alike."""
    codes, names = labelled(column.cells).merged(folded)
    if np.count_nonzero(names != "") < 2:
        return ""
    rows = np.bincount(codes)
    commonest = np.argsort(-rows, kind="stable")
    listed = ", ".join(
        f"{counted(rows[i])} with {quoted(names[i]) if names[i] else 'a blank'}"
        for i in commonest[:_LISTED]
    )
    # The commonest status of an old portfolio may well be Lapsed.
    kept = max(filter(None, names[commonest]), key=lambda n: bool(_IN_FORCE.fullmatch(folded(n))))
    return (
        f"the file has {listed}{' and others' if len(names) > _LISTED else ''}. All were counted "
        "alike. To keep only some, use `where`, as in "
        f"`where: {{{as_yaml(column.header)}: {as_yaml(kept)}}}`. {column.advice}"
    ).rstrip()


def of_passed_over(columns: Iterable[Unused], file: str) -> str:
    """Name, all together, those of the `columns` that say something."""
    remarks = [
        f"{quoted(column.header)} has an entry in {counted(count)}. {column.advice}"
        for column in columns
        if (count := _entries(column.cells))
    ]
    if not remarks:
        return ""
    some = "A column" if len(remarks) == 1 else "Columns"
    return f"{some} of {file} that could change the answer went unused. {' '.join(remarks)}"


def of_look_alikes(labels: Labels, kind: str) -> str:
    """Name those that may be one, such as North and North. with a stop."""
    if len(labels.names) > _MOST_NAMES:
        return ""
    remedy = "If two are one, spell them alike in the file."
    return _of_pairs(look_alikes(labels.counts()), labels, kind, remedy)


def of_equal_numbers(labels: Labels, kind: str) -> str:
    """Name those that are one number, such as 1.1 and 1.10, if all the names are numbers."""
    first: dict[str, str] = {}
    values = zip(labels.names, as_numbers(labels.names), strict=True)
    pairs = [
        (name, first[value]) for name, value in values if first.setdefault(value, name) != name
    ]
    remedy = "Set `numeric_names: false` to confirm this, or `numeric_names: true` to join them."
    return _of_pairs(pairs, labels, kind, remedy)


def _of_pairs(pairs: list[tuple[str, str]], labels: Labels, kind: str, remedy: str) -> str:
    if not pairs:
        return ""
    rows = labels.counts()
    listed = ", and ".join(
        f"{quoted(name)} ({counted(rows[name])}) may be {quoted(other)}"
        for name, other in pairs[:_LISTED]
    )
    more = f", among {len(pairs)} such pairs" if len(pairs) > _LISTED else ""
    return f"{listed}{more}. Each was taken as a {kind} of its own. {remedy}"


def as_yaml(text: str) -> str:
    """Return text as it must be typed in a scenario: in quotes, unless it is plain words."""
    plain = re.fullmatch(r"[^\W\d][\w /().%-]*", text) and folded(text) != "null"
    return text if plain else json.dumps(text, ensure_ascii=False)


def _entries(cells: Column) -> int:
    """Count the cells that are not blank, zero or a plain no."""
    if cells.dtype.kind in "iuf":
        return int(np.count_nonzero(np.nan_to_num(cells)))
    empty = labelled(cells).where(
        lambda text: folded(text) in _NOTHING or parse_number(text.replace(",", "."), ".") == 0
    )
    return int(np.count_nonzero(~empty))
