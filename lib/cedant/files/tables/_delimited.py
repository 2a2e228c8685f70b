"""Text files as grids. pandas does the parsing, held to what it cannot misread."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd

from cedant.core import InputError
from cedant.files.cells.columns import Column, filled, fills_its_width, is_bytes
from cedant.files.tables import _limits
from cedant.files.tables.encoding import find_encoding, open_text
from cedant.files.tables.grid import Chunk, Grid
from cedant.files.tables.source import Source

_NO_DELIMITER = "\x1f"
_NO_DECIMAL_MARK = "\x1e"
_END_OF_FILE = "\x1a"  # old exports end with it
_BLOCK = 1 << 20  # bytes read at a time: few reads, and little memory
_CHUNK_CELLS = 1 << 19  # by trial: larger chunks take more memory and are no quicker
_UNREAD_BYTES = 48  # of a column that is not wanted: enough to know a total or a remark
_SPARE_BYTES = 8  # on top of twice the longest of the first cells
_MOST_BYTES = 100  # beyond this, Python's own strings take less room


@dataclass
class Delimited(Grid):
    """A text file split at one delimiter."""

    path: Path
    encoding: str

    @property
    def rows(self) -> list[list[str]]:
        """All the rows, as text. This is for small files."""
        _limits.check(self.path.name, self.path.stat().st_size, _limits.WHOLE_TEXT_BYTES, "bytes")
        with open_text(self.path, self.encoding) as file:
            text = io.StringIO(file.read().rstrip(_END_OF_FILE))
        rows = [cells for _, cells in self._numbered(text, 1)]
        width = max(map(len, rows), default=0)
        _limits.check(self.path.name, width * len(rows), _limits.SHEET_CELLS, "cells")
        return [row + [""] * (width - len(row)) for row in rows]

    def chunks(self, header: int, kinds: Mapping[int, str], decimal: str | None) -> Iterator[Chunk]:
        """Yield the rows after the header, as `Grid.chunks` describes."""
        width = len(self.head[header])
        rows, gaps = 0, False
        for columns in self._columns(header, kinds, decimal):
            yield np.arange(len(columns[0]), dtype=np.int32) + (header + 2 + rows), columns
            rows += len(columns[0])
            gaps = gaps or not filled(columns[width - 1]).all()
        # pandas says nothing of short rows, or of lines lost between two stray quotation marks.
        # Counting characters rules out both in a clean file; any other gets a second reading.
        lines, delimiters, quotes = self._count(header)
        if lines != rows or (gaps and (quotes or delimiters != rows * (width - 1))):
            self._audit(header)

    @contextmanager
    def _below(self, header: int) -> Iterator[TextIO]:
        with open_text(self.path, self.encoding) as file:
            list(islice(_records(file, self.delimiter), header + 1))
            yield file

    def _columns(
        self, header: int, kinds: Mapping[int, str], decimal: str | None
    ) -> Iterator[list[Column]]:
        """Yield each chunk's columns. Text comes as bytes, unless a cell proves too long."""
        width = max(map(len, self.head[header:])) + 1  # a spare column shows rows that spill over
        text = [place for place, kind in kinds.items() if kind not in ("amount", "number")]
        types: dict[int, Any] = dict.fromkeys(range(width) - kinds.keys(), f"S{_UNREAD_BYTES}")
        types[width - 1] = "S1"
        for place in text:
            cells = (row[place] for row in self.head[header + 1 :] if place < len(row))
            room = 2 * max(map(len, cells), default=0) + _SPARE_BYTES
            types[place] = f"S{room}" if room <= _MOST_BYTES else object
        for done, columns in enumerate(self._parse(header, width, types, decimal)):
            if any(fills_its_width(columns[place]) for place in text):
                types |= dict.fromkeys(text, object)
                yield from islice(self._parse(header, width, types, decimal), done, None)
                return
            yield columns

    def _parse(
        self, header: int, width: int, types: Mapping[int, Any], decimal: str | None
    ) -> Iterator[list[Column]]:
        try:
            with self._below(header) as file:
                frames = pd.read_csv(
                    file,
                    sep=self.delimiter,
                    names=range(width),
                    index_col=False,
                    dtype=types,
                    decimal=decimal or _NO_DECIMAL_MARK,
                    keep_default_na=False,
                    na_values=["", _END_OF_FILE],
                    skip_blank_lines=False,
                    skipinitialspace=True,
                    low_memory=False,
                    chunksize=_CHUNK_CELLS // width,
                )
                yield from (_arrays(frame, types) for frame in frames)
        except pd.errors.ParserError as error:
            if found := re.search(r"fields in line (\d+)", str(error)):
                row = header + 1 + int(found[1])
                raise too_many_cells(self.path.name, row, self.delimiter) from None
            if found := re.search(r"string starting at row (\d+)", str(error)):
                raise self._open_quote(header + 2 + int(found[1])) from None
            raise InputError(f"{self.path.name} cannot be read as a table: {error}") from None

    def _count(self, header: int) -> tuple[int, int, int]:
        """Return the number of lines, delimiters and quotation marks under the header."""
        counts, last = np.zeros(3, int), "\n"
        with self._below(header) as file:
            while block := file.read(_BLOCK):
                codes = np.frombuffer(block.encode(), np.uint8)
                counts += [np.count_nonzero(codes == ord(c)) for c in ("\n", self.delimiter, '"')]
                last = block[-1]
        return counts[0] + (last != "\n"), counts[1], counts[2]

    def _audit(self, header: int) -> None:
        """List the short rows, and refuse a row that runs over lines which look like rows."""
        width = len(self.head[header])
        with self._below(header) as file:
            for row, cells in self._numbered(file, header + 2):
                if len(cells) < width:
                    self.short_rows.append(row)
                if "\n" in (text := self.delimiter.join(cells)):
                    lines = text.split("\n")
                    if sum(line.count(self.delimiter) >= width - 1 for line in lines) > 1:
                        raise self._open_quote(row)

    def _numbered(self, file: TextIO, row: int) -> Iterator[tuple[int, list[str]]]:
        """Yield the number and the cells of each row that is left, starting from `row`."""
        try:
            for cells in _records(file, self.delimiter):
                yield row, cells
                row += 1
        except csv.Error:  # a cell of great length
            raise self._open_quote(row) from None

    def _open_quote(self, row: int) -> InputError:
        return InputError(
            f"{self.path.name}, row {row}: a quotation mark is not closed, "
            "and swallows the rows below. Close it or remove it."
        )


def splittings(path: Path, encoding: str | None, source: Source) -> list[Delimited]:
    """Return the file split at each delimiter it might have. Its header will tell which."""
    encoding = find_encoding(path, encoding, source)
    with open_text(path, encoding) as file:
        start = file.read(_BLOCK)
    if re.match(r"\s*<(\?xml|!doctype|html|table)", start, re.IGNORECASE):
        raise InputError(f"{source.file} is a web page or XML. Open it and save it as xlsx or CSV.")
    stated = re.match(r'"?sep=([\t -~])', start, re.IGNORECASE)
    delimiters = [stated[1]] if stated else [_NO_DELIMITER, *(d for d in "\t;,| " if d in start)]
    grids = []
    for delimiter in delimiters:
        with suppress(csv.Error):  # a cell of great length: not this delimiter
            head = list(islice(_records(io.StringIO(start), delimiter), _limits.HEAD_ROWS))
            if delimiter != " ":  # which would count words
                _limits.check(
                    source.file, max(map(len, head), default=0), _limits.COLUMNS, "columns"
                )
            grids.append(Delimited(head, delimiter, path, encoding))
    if not grids:
        raise InputError(f"{source.file} is not a table, or a quotation mark is never closed.")
    return grids


def too_many_cells(file: str, row: int, delimiter: str) -> InputError:
    """Return the error for a row that runs past the last header."""
    return InputError(
        f"{file}, row {row}: there are more cells than headers. "
        f"Put quotation marks round any cell that holds {delimiter!r}."
    )


def _arrays(frame: pd.DataFrame, types: Mapping[int, Any]) -> list[Column]:
    columns = []
    for place, cells in enumerate(frame[label] for label in frame):
        if cells.dtype == bool:  # pandas takes TRUE for a boolean, which would pass for 1
            cells = cells.astype(str)
        columns.append(np.array(cells, types.get(place)))
    if is_bytes(first := columns[0]):
        first[first == _END_OF_FILE.encode()] = b""
    return columns


def _records(file: TextIO, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(file, delimiter=delimiter, skipinitialspace=True)
