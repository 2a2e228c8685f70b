"""Text files as grids. pandas does the parsing, held to what it cannot misread."""

import csv
import io
import re
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import pandas as pd

from cedant.core import InputError
from cedant.files import _limits
from cedant.files._encoding import find_encoding
from cedant.files._source import Source

_NOTHING = "\x1f"  # stands for no delimiter, or no decimal mark
_HEAD_CHARACTERS = 1 << 20
_CHUNK_CELLS = 1 << 20


@dataclass
class Delimited:
    """A text file split at one delimiter."""

    path: Path
    encoding: str
    delimiter: str
    head: list[list[str]]

    def chunks(
        self, header: int, *, text: Collection[int], decimal: str | None
    ) -> Iterator[pd.DataFrame]:
        """Yield the rows after the header, as `Grid.chunks` describes."""
        # One column more than any row should fill shows the rows that spill over.
        width = max(map(len, self.head[header:])) + 1
        try:
            with self.path.open(encoding=self.encoding) as file:
                list(islice(_records(file, self.delimiter), header + 1))
                for chunk in self._parse(file, width, text, decimal):
                    chunk.index += header + 2
                    self._refuse_spills(chunk, len(self.head[header]))
                    yield chunk
        except pd.errors.ParserError as error:
            if found := re.search(r"fields in line (\d+)", str(error)):
                raise self._spill(int(found[1]) + header + 1) from None
            raise InputError(f"{self.path.name}: a quotation mark is never closed.") from None

    def _parse(
        self, file: io.TextIOBase, width: int, text: Collection[int], decimal: str | None
    ) -> Iterator[pd.DataFrame]:
        with warnings.catch_warnings(action="ignore", category=pd.errors.ParserWarning):
            yield from pd.read_csv(
                file,
                sep=self.delimiter,
                header=None,
                names=range(width),
                index_col=False,
                dtype=dict.fromkeys(text, object),
                decimal=decimal or "\x1e",
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
                chunksize=_CHUNK_CELLS // width,
            )

    def _refuse_spills(self, chunk: pd.DataFrame, width: int) -> None:
        spills = chunk.iloc[:, width:].notna().to_numpy().any(axis=1)
        if spills.any():
            raise self._spill(chunk.index[spills.argmax()])

    def _spill(self, row: int) -> InputError:
        return InputError(
            f"{self.path.name}, row {row}: there are more cells than headers. "
            f"Put quotation marks round any cell that holds {self.delimiter!r}."
        )


def splittings(path: Path, encoding: str | None, source: Source) -> list[Delimited]:
    """Return the file split at each delimiter it might have. Its header will tell which."""
    encoding = find_encoding(path, encoding, source)
    with path.open(encoding=encoding) as file:
        start = file.read(_HEAD_CHARACTERS)
    stated = re.match(r'"?sep=(.)', start, re.IGNORECASE)
    delimiters = [stated[1]] if stated else [_NOTHING, *(d for d in "\t;,| " if d in start)]
    grids = []
    for delimiter in delimiters:
        try:
            head = list(islice(_records(io.StringIO(start), delimiter), _limits.HEAD_ROWS))
        except csv.Error:  # a cell of great length: not this delimiter
            continue
        grids.append(Delimited(path, encoding, delimiter, head))
    if not grids:
        raise InputError(f"{source.file} is not a table, or a quotation mark is never closed.")
    return grids


def _records(file: io.TextIOBase, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(file, delimiter=delimiter, skipinitialspace=True)
