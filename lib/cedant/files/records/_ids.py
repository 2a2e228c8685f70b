"""Ids that join rows into one life or one claim, and the look-alikes that must not."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.files.tables.table import Table

_UNKNOWN = ("", "-", "?", ".", "n/a", "na", "NaN", "null", "none", "unknown", "tbc", "(blank)")
_SPELLINGS = {spell(word) for word in _UNKNOWN for spell in (str, str.lower, str.upper, str.title)}
_ROUNDED = re.compile(r"\d([.,]\d+)?[Ee]\+\d+")


def joining_codes(table: Table, field: str) -> NDArray[np.intp]:
    """Return a code from 0 for each id. A row whose id is not known has a code to itself."""
    ids = table.ids(field)
    if "+" in "".join(ids.names):  # one search spares a match for each id
        table.refuse(
            field,
            ids.where(_ROUNDED.fullmatch),
            "is an id that a spreadsheet has rounded, so it may stand for several",
            "Export the ids again as text.",
        )
    unknown = pd.Series(ids.names, dtype=object).isin(_SPELLINGS).to_numpy()[ids.codes]
    if not unknown.any():
        return ids.codes
    table.source.note_rows(
        unknown.sum(),
        f"A row whose {field.replace('_', ' ')} is blank or the like of N/A stands alone",
    )
    return pd.factorize(np.where(unknown, -1 - np.arange(unknown.size), ids.codes))[0]
