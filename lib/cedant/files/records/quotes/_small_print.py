"""The text of a broker's file that is no term of a cover. None of it is passed over in silence."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from html import unescape
from pathlib import Path
from typing import Any

from cedant.files.cells.numbers import CURRENCY, currencies
from cedant.files.records.quotes._layout import Layout
from cedant.files.records.quotes._wording import DIGITS, plain_text
from cedant.files.tables.open import read_grids
from cedant.files.tables.options import FileOptions
from cedant.files.tables.table import Table

Texts = list[tuple[str, str]]
"""Pieces of text, each after its place in the file."""

_NOT_MODELLED = {
    "Indexation": r"\bindex|\bstabili[stz]|\b(?:sic|fic|lmic)\b",
    "An hours or event clause": r"\bhours?\b|\d ?(?:hrs?|h)\b|\bevent\b|\bcat\b|\bcatastroph",
    "Reinstatement pro rata to time": (
        r"temporis|\bp\.?r\.?t\b|(?:pro[ -]?rata|p/r)(?:(?!%).)*\btime\b"
    ),
    "A premium that adjusts": r"\bswing|adjust|sliding|profit comm|no[ -]claims?\b|\bncb\b",
    "Brokerage": r"brokerage",
    "A limit on what is covered": r"exclu[ds]|sunset|franchise|corridor|sub-?limit|commut|inur",
}
_LIKE_A_TERM = (
    r"reinst|\baa[dl]\b|\bagg|deductible|\bxs\b|\blimit|\bshare\b|\bplaced\b|\brol\b|rate on line"
    r"|premium|commission|stop[ -]?loss|part of|p/o|[%‰]|mille\b"
    # Whatever its header, a column of figures may be a term, unless it numbers the rows.
    rf"|^(?!(?:no|#|ref|id|item|year)\W)[^:]*: \W*{DIGITS} ?(?:%|k|m)?$"
)
_ABSENT = re.compile(r"(?:no|none|nil|n/?a|not applicable|false|0|xs|[-–—])?", re.IGNORECASE)
_MOST_NAMED = 4  # more would swamp a warning
_LONGEST = 100  # characters of a quotation


def name_unused(table: Table, layout: Layout, path: Path, labels: Texts, leftovers: Texts) -> None:
    """Warn of terms that are not modelled or were not read, and note the rest of the text.

    The `labels` are cells that only name a cover. The `leftovers` stood beside a layer in its cell
    and were not understood, so each gets a warning whatever it says.
    """
    source = table.source
    read, unread = _own_text(table, layout)
    unread += leftovers + _matching(r"[^\W\d]|%", labels)
    unread += [("a comment", text) for text in _comments(path)]
    elsewhere = [
        (f'sheet "{other.sheet}", row {number}', _in_a_row(row))
        for grid, other in (read_grids(path, FileOptions()) if source.sheet else ())
        if other.sheet != source.sheet
        for number, row in enumerate(grid.rows, start=1)
    ]
    for term, words in _NOT_MODELLED.items():
        if found := _matching(words, read + unread + elsewhere):
            source.warnings.append(
                f"{term} is not modelled, and was ignored in {source.place}: {_quoted(found)}."
            )
            unread = [each for each in unread if each not in found]
    if found := [each for each in unread if each in leftovers or _matching(_LIKE_A_TERM, [each])]:
        source.warnings.append(
            f"This text in {source.place} was not used: {_quoted(found)}. If it changes a cover, "
            "put the term in a column of its own, or name its column with `columns`."
        )
    source.notes += [f"Not used: {_quoted([each])}." for each in unread if each not in found]
    figures = " ".join(text for _, text in _matching(r"\d", read))
    if len(signs := currencies(re.findall(rf"(?<![A-Z]){CURRENCY}(?![A-Za-z])", figures))) > 1:
        source.warnings.append(
            f"{source.place} has amounts in {signs[0]} and in {signs[1]}. All were counted alike."
        )


def _own_text(table: Table, layout: Layout) -> tuple[Texts, Texts]:
    """The text in the columns that were read, and that everywhere else, each with its place."""
    used = set(map(plain_text, table.source.columns.values()))
    read, unread = [], []
    for number, row in enumerate(layout.typed, start=1):
        place = layout.place(number)
        if number in table.rows:
            for title, text in zip(map(plain_text, layout.header.names), row, strict=False):
                if title in used:
                    read.append((place, text))
                elif not _ABSENT.fullmatch(text):
                    unread.append((place, f"{title}: {text}" if title else text))
        elif number != layout.header.index + 1 and (text := _in_a_row(row)):
            unread.append((place, text))
    return read, unread


def _in_a_row(row: Sequence[Any]) -> str:
    return ", ".join(dict.fromkeys(filter(None, map(plain_text, row))))


def _comments(path: Path) -> Iterator[str]:
    """The comments and text boxes of an xlsx or ods workbook, which are in none of its cells."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as book:
        for name in book.namelist():
            if re.fullmatch(r"xl/(?:comments|drawings/drawing)[^.]*\.xml|content\.xml", name):
                part = book.read(name).decode(errors="replace")
                for _, text in re.findall(
                    r"<(comment|xdr:txBody|office:annotation)[ >](.*?)</\1>", part, re.DOTALL
                ):
                    yield plain_text(unescape(re.sub(r"^[^<]*>|<[^>]*>", " ", text)))


def _matching(words: str, texts: Texts) -> Texts:
    return [each for each in texts if re.search(words, each[1], re.IGNORECASE)]


def _quoted(texts: Texts) -> str:
    """Each text once, after all the places where it stands."""
    places: dict[str, list[str]] = {}
    for place, text in dict.fromkeys(texts):
        short = text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
        places.setdefault(short, []).append(place)
    named = [f'{", ".join(where)}, "{text}"' for text, where in places.items()]
    more = len(named) - _MOST_NAMED
    return "; ".join(named[:_MOST_NAMED]) + (f"; and {more} more" if more > 0 else "")
