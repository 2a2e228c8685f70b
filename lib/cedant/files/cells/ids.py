"""Ids that join rows into one life or one claim, and the look-alikes that must not."""

import re

import numpy as np

from cedant.files.cells.columns import Codes, Column, Labels, Mask, distinct, is_bytes, labelled

_UNKNOWN = {"", "-", "?", ".", "n/a", "na", "nan", "null", "none", "unknown", "tbc", "(blank)"}
_ROUNDED = re.compile(r"\d([.,]\d+)?[Ee]\+\d+")


def parse_ids(cells: Column) -> tuple[Codes, Labels]:
    """Return a code for each id, and the text of those that may be something else.

    The rest, of which there may be millions, can all have "0" for their text.
    """
    if not is_bytes(cells):
        labels = labelled(cells)
        return labels.codes, labels
    odd = ~_plain(cells)
    codes, names = labelled(cells[odd])
    texts = np.zeros(len(cells), np.intp)
    texts[odd] = codes + 1
    return distinct(cells)[0], Labels(texts, np.insert(names, 0, "0"))


def is_unknown(text: str) -> bool:
    """Tell whether the text says that there is no id, as a blank or N/A does."""
    return text.lower() in _UNKNOWN


def is_rounded(text: str) -> bool:
    """Tell whether a spreadsheet has taken the id for a number, as in 1.23457E+15."""
    return bool(_ROUNDED.fullmatch(text))


def _plain(cells: Column) -> Mask:
    """Return the cells with a digit and none of +, # and colon: no error, N/A or rounded id."""
    digit, sign = np.zeros((2, len(cells)), bool)
    for offset in range(cells.itemsize):
        letters = cells.getfield(np.uint8, offset).copy()  # contiguous, for the passes that follow
        digit |= (letters >= ord("0")) & (letters <= ord("9"))
        sign |= (letters == ord("+")) | (letters == ord("#")) | (letters == ord(":"))
    return digit & ~sign
