"""Warnings of columns that were not used and may change the answer, and of names that look alike.

The whole column is judged, and one that changes nothing is passed over in silence. A mixture of
statuses or currencies has a warning of its own. All other unused columns share one.
"""

import json
import re
from collections.abc import Iterable

import numpy as np

from cedant.files.cells.columns import Column, Labels, labelled
from cedant.files.cells.names import folded, look_alikes
from cedant.files.cells.numbers import parse_number
from cedant.files.tables.grid import quoted
from cedant.files.tables.source import Source, counted

_NOTHING = {"", "-", "n", "no", "none", "nil", "n/a", "na", "null", "false", "std", "standard"}
_LISTED = 4  # entries in a warning
_MOST_NAMES = 5_000  # that are searched for look-alikes: more than any study takes
_IN_FORCE = re.compile(r"in-?force.*|if|active|live|y|yes|true")


def warn_of_mixture(header: str, cells: Column, source: Source) -> None:
    """Warn if the rows differ in a column, such as a status, in which they should be alike."""
    codes, names = labelled(cells).merged(folded)
    if np.count_nonzero(names != "") < 2:
        return
    rows = np.bincount(codes)
    commonest = np.argsort(-rows, kind="stable")
    listed = ", ".join(
        f"{counted(rows[i])} with {quoted(names[i]) if names[i] else 'a blank'}"
        for i in commonest[:_LISTED]
    )
    # The commonest status of an old portfolio may well be Lapsed.
    kept = max(filter(None, names[commonest]), key=lambda n: bool(_IN_FORCE.fullmatch(folded(n))))
    source.warnings.append(
        f"{source.place}, column {quoted(header)}: there are {listed}"
        f"{' and others' if len(names) > _LISTED else ''}. All were counted alike. To keep only "
        f"some, use `where`, as in `where: {{{as_yaml(header)}: {as_yaml(kept)}}}`."
    )


def warn_of_passed_over(columns: Iterable[tuple[str, Column, str]], source: Source) -> None:
    """Give one warning for the `columns` that say something: each a header, cells and remedy."""
    remarks = [
        f"{quoted(header)} has an entry in {counted(count)}. "
        + remedy.replace("HEADER", as_yaml(header))
        for header, cells, remedy in columns
        if (count := _entries(cells))
    ]
    if remarks:
        some = "A column" if len(remarks) == 1 else "Columns"
        source.warnings.append(
            f"{some} of {source.place} that could change the answer went unused. "
            + " ".join(remarks)
        )


def warn_of_look_alikes(header: str, kind: str, labels: Labels, source: Source) -> None:
    """Warn of names in a column that may be one, as North and North. may."""
    if len(labels.names) > _MOST_NAMES:
        return
    rows = dict(zip(labels.names, np.bincount(labels.codes).tolist(), strict=True))
    if pairs := look_alikes(rows):
        listed = ", and ".join(
            f"{quoted(name)} ({counted(rows[name])}) may be {quoted(other)}"
            for name, other in pairs[:_LISTED]
        )
        more = f", among {len(pairs)} such pairs" if len(pairs) > _LISTED else ""
        source.warnings.append(
            f"{source.place}, column {quoted(header)}: {listed}{more}. Each was taken as a {kind} "
            "of its own. If two are one, spell them alike in the file."
        )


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
