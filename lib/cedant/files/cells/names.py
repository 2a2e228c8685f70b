"""Names: matching them whatever their case and spacing, and noticing two that may be one."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TypeVar
from unicodedata import normalize

import pandas as pd

from cedant.core.errors import InputError, unknown
from cedant.files.cells.text import as_text

_Value = TypeVar("_Value")
# Signs, and marks between digits, tell names apart: A+ from A-, and 1.1 from 11.
_WORD = re.compile(r"[^\W\d_]+|\d+(?:[^\w\s]\d+)*|[+<>]|-$")
_FILLERS = {"the", "and", "co", "company", "inc", "ltd", "limited", "llc", "plc", "gmbh", "ag"}
# Both were chosen by trial, so that Term and Team, or Iceland and Ireland, are left alone.
_SHORTEST_MISTYPED = 5  # letters in a word
_MISTYPED_SHARE = 0.1  # of the rows that the right spelling has


def folded(name: str) -> str:
    """Return the name without its case and spacing."""
    return "".join(normalize("NFKC", name).casefold().split())


def as_numbers(names: Collection[str]) -> list[str]:
    """Return the names in the plainest spelling of their values, if all of them are numbers.

    Examples
    --------
    >>> as_numbers(["1.10", "010", ""]), as_numbers(["010", "North"])
    (['1.1', '10', ''], ['010', 'North'])
    """
    try:
        return list(map(as_text, pd.to_numeric(list(names)).tolist()))
    except ValueError:
        return list(names)


def spellings(names: Collection[str]) -> dict[str, str]:
    """Return a file's names under each `folded` spelling by which a scenario may call them.

    If they are all numbers, 1 stands for 01 or 1.0 as well, unless the file has both.
    """
    values = as_numbers(names)
    counts = Counter(values)
    by_value = {
        value: name for value, name in zip(values, names, strict=True) if counts[value] == 1
    }
    return {folded(spelt): name for spelt, name in by_value.items()} | {folded(n): n for n in names}


def by_name(
    key: str, given: Mapping[str, _Value], names: Sequence[str], kind: str, place: str
) -> dict[str, _Value]:
    """Return a scenario's mapping, with its names spelt as a file spells them.

    Parameters
    ----------
    key, given
        The scenario's key, and the mapping under it.
    names
        The names in the file.
    kind, place
        What they are the names of, and the file, for messages.
    """
    known = spellings(names)
    values: dict[str, _Value] = {}
    for written, value in given.items():
        if (name := known.get(folded(written))) is None:
            raise InputError(f"`{key}`, for {place}: {unknown(kind, written, names)}")
        if name in values:
            raise InputError(f'`{key}` names the {kind} "{name}" twice.')
        values[name] = value
    return values


def look_alikes(rows: Mapping[str, int]) -> list[tuple[str, str]]:
    """Return each name that may be another one misspelt, with that other.

    They differ only in punctuation, accents, a plural or a word such as Ltd; or else by one
    letter, and the first is rare.

    Parameters
    ----------
    rows
        The number of rows that have each name.

    Examples
    --------
    >>> look_alikes({"North": 40, "North.": 30, "South": 40, "Suoth": 1})
    [('North.', 'North'), ('Suoth', 'South')]
    """
    exact: dict[str, str] = {}
    near: dict[str, str] = {}
    pairs = []
    for name in sorted(rows, key=lambda name: (-rows[name], len(name))):
        if not (words := _words(name)):
            continue
        other = exact.setdefault(re.sub(r"(?<=[a-z]{3})s$", "", "".join(words)), name)
        for slip in _less_a_letter(words):
            common = near.setdefault(slip, name)
            if other == name and rows[name] <= _MISTYPED_SHARE * rows[common]:
                other = common
        if other != name:
            pairs.append((name, other))
    return pairs


def equal_numbers(names: Collection[str]) -> list[tuple[str, str]]:
    """Return each name that has the value of an earlier one, with that one, if all are numbers."""
    values, first = dict(zip(names, as_numbers(names), strict=True)), dict[str, str]()
    pairs = [(name, first.setdefault(values[name], name)) for name in names]
    return [(name, other) for name, other in pairs if name != other]


def _words(name: str) -> list[str]:
    unaccented = re.sub("[\u0300-\u036f]", "", normalize("NFKD", name).casefold())
    return [word for word in _WORD.findall(unaccented) if word not in _FILLERS]


def _less_a_letter(words: list[str]) -> Iterator[str]:
    """Yield the name whole, and less each letter. One slip leaves two names one in common."""
    yield "".join(words)
    for n, word in enumerate(words):
        if word.isalpha() and len(word) >= _SHORTEST_MISTYPED:
            for i in range(len(word)):
                yield "".join([*words[:n], word[:i], word[i + 1 :], *words[n + 1 :]])
