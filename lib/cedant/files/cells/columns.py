"""Whole columns of cells, worked on once for each distinct cell.

A column is an array of numbers, of objects with NaN for a blank, or of UTF-8 bytes with b"" for a
blank. Bytes spare a Python string for each of millions of ids.
"""

from collections.abc import Callable, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.files.cells.text import as_text

Column = NDArray[Any]
Mask = NDArray[np.bool_]
Codes = NDArray[np.intp]

_BLOCK = 1 << 15  # cells hashed at a time, so that they stay in the processor's cache
_SAMPLE = 1_000  # cells that show whether a column has few values. Only speed depends on it
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio, as in Fibonacci hashing


class Labels(NamedTuple):
    """A text column held cheaply: row i reads `names[codes[i]]`."""

    codes: Codes
    names: NDArray[np.object_]

    def where(self, test: Callable[[str], Any]) -> Mask:
        """Return the rows whose text passes `test`."""
        passes = np.array([bool(test(name)) for name in self.names], bool)
        return passes[self.codes] if passes.any() else np.zeros(len(self.codes), bool)

    def merged(self, key: Callable[[str], str]) -> "Labels":
        """Return the labels with one code, and the first spelling, for names of equal `key`."""
        codes, keys = pd.factorize(np.fromiter(map(key, self.names), object, len(self.names)))
        if len(keys) == len(self.names):
            return self
        return Labels(codes[self.codes], self.names[np.unique(codes, return_index=True)[1]])


def labelled(cells: Column) -> Labels:
    """Return the cells as trimmed text, in order of first appearance. A blank is named ""."""
    codes, values = distinct(cells)
    return Labels(codes, np.fromiter(map(as_text, values.tolist()), object)).merged(str)


def distinct(cells: Column) -> tuple[Codes, Column]:
    """Return a code for each cell and the cell of each code, in order of first appearance."""
    if not is_bytes(cells):
        return pd.factorize(cells, use_na_sentinel=False)
    sample = cells[:: len(cells) // _SAMPLE + 1].tolist()
    if len(set(sample)) < len(sample) / 2:
        return _few_distinct(cells)
    repeats, originals = _repeats(cells)
    is_new = np.ones(len(cells), bool)
    is_new[repeats] = False
    codes = np.cumsum(is_new, dtype=np.intp)
    codes -= 1
    codes[repeats] = codes[originals]
    return codes, cells[is_new]


def is_bytes(cells: Column) -> bool:
    """Tell whether the column holds its text as bytes."""
    return cells.dtype.kind == "S"


def filled(cells: Column) -> Mask:
    """Return the cells that are not blank."""
    return _letters(cells)[:, 0] != 0 if is_bytes(cells) else pd.notna(cells)


def fills_its_width(cells: Column) -> bool:
    """Tell whether a cell of bytes takes all the room there is, and so may have been cut short."""
    return is_bytes(cells) and bool(_letters(cells)[:, -1].any())


def decoded(cells: Column) -> Column:
    """Return the column with objects in place of bytes."""
    if not is_bytes(cells):
        return cells
    codes, names = labelled(cells)
    return np.where(names == "", np.nan, names)[codes]


def joined(pieces: Sequence[Column]) -> Column:
    """Return the pieces of a column end to end, as bytes only if all of them are."""
    return np.concatenate(pieces if all(map(is_bytes, pieces)) else list(map(decoded, pieces)))


def trimmed(cells: Column) -> Column:
    """Return a copy. Bytes lose any space round a cell, and are no wider than the longest."""
    if not is_bytes(cells):
        return cells.copy()
    lengths = np.strings.str_len(cells)
    cells = cells.astype(f"S{lengths.max(initial=1)}")
    letters = _letters(cells)
    ends = np.array([letters[:, 0], letters[np.arange(len(cells)), lengths - 1]])
    if ((ends != 0) & ((ends <= ord(" ")) | (ends > ord("~")))).any():
        codes, values = distinct(cells)
        return np.array([as_text(cell).encode() for cell in values.tolist()], bytes)[codes]
    return cells


def convert_text(cells: Column, out: Column, convert: Callable[[str], Any]) -> Column:
    """Fill `out` with `convert` of each object that is not a number or a blank already."""
    if cells.dtype == object:
        written = ~np.fromiter(map(isinstance, cells, repeat(float)), bool, len(cells))
        codes, texts = pd.factorize(np.fromiter(map(str, cells[written]), object))
        out[written] = np.array([convert(text) for text in texts], out.dtype)[codes]
    return out


def _letters(cells: Column) -> NDArray[np.uint8]:
    return np.ascontiguousarray(cells).view(np.uint8).reshape(len(cells), cells.itemsize)


def _words(cells: Column) -> NDArray[np.uint64]:
    """Return the first eight bytes of each cell as one number, then the next eight, and so on."""
    count = -(-cells.itemsize // 8)
    return cells.astype(f"S{8 * count}").view(np.uint64).reshape(-1, count).T


def _few_distinct(cells: Column) -> tuple[Codes, Column]:
    """Do as `distinct` by hash tables, which are quickest while they are small."""
    first, *others = _words(cells)
    codes = pd.factorize(first)[0]
    for word in others:
        codes = pd.factorize(codes * len(cells) + pd.factorize(word)[0])[0]
    values = np.empty(codes.max() + 1, cells.dtype)
    values[codes] = cells
    return codes, values


def _repeats(cells: Column) -> tuple[Codes, Codes]:
    """Return the rows that repeat an earlier one, and for each the first such row.

    Each row's number is packed beneath a hash of its cell, so that one sort of plain numbers
    brings equal cells together. On ten million ids, a hash table took five times as long.
    """
    low_bits = np.uint64((1 << len(cells).bit_length()) - 1)
    keys = np.arange(len(cells), dtype=np.uint64)
    for start in range(0, len(cells), _BLOCK):
        keys[start : start + _BLOCK] |= _hashes(cells[start : start + _BLOCK]) & ~low_bits
    keys.sort()
    later = np.flatnonzero((keys[1:] ^ keys[:-1]) <= low_bits) + 1
    heads = np.maximum.accumulate(np.where(np.diff(later, prepend=-1) > 1, later - 1, 0))
    repeats, originals = ((keys[places] & low_bits).view(np.intp) for places in (later, heads))
    # A few different cells share a hash. They are sorted out one by one.
    seen: dict[bytes, int] = {}
    for i in np.flatnonzero(cells[repeats] != cells[originals]):
        originals[i] = seen.setdefault(cells[repeats[i]], repeats[i])
    true = repeats != originals
    return repeats[true], originals[true]


def _hashes(cells: Column) -> NDArray[np.uint64]:
    hashes = np.zeros(len(cells), np.uint64)
    for word in _words(cells):
        hashes = (hashes ^ (hashes >> np.uint64(32)) ^ word) * _MIXER
    return hashes
