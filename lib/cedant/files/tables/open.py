"""Opening a file, and choosing the sheet or delimiter under which it shows the wanted table."""

import hashlib
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from cedant.core import InputError
from cedant.files.cells.numbers import is_number
from cedant.files.tables import _limits
from cedant.files.tables._delimited import splittings
from cedant.files.tables._header import Header, find_header
from cedant.files.tables._sheets import is_workbook, sheets
from cedant.files.tables.fields import Field
from cedant.files.tables.grid import Grid, quoted
from cedant.files.tables.options import AmbiguityError, FileOptions
from cedant.files.tables.source import Source

__all__ = ["Header", "open_table", "read_grids"]


def open_table(path: Path, fields: Sequence[Field], options: FileOptions) -> tuple[Header, Source]:
    """Find the table's header. The rows under it are not parsed yet."""
    found = [
        (header, source)
        for grid, source in _grids(path, options)
        if (header := find_header(grid, fields, options.columns or {}))
    ]
    if not found:
        raise InputError(f"{path.name} is empty.")
    if is_workbook(path):
        return _best_sheet(found, fields)
    return max(found, key=lambda each: _merit_of_delimiter(each[0]))


def read_grids(path: str | Path, options: FileOptions) -> list[tuple[Grid, Source]]:
    """Return the cells of a small file, for a reader that finds its own way among them.

    A workbook gives a grid for each visible sheet, or for the one in `options`. A text file gives
    one, split at the delimiter that yields most numbers.
    """
    grids = _grids(path := Path(path), options)
    if not any(grid.head for grid, _ in grids):
        raise InputError(f"{path.name} is empty.")
    if is_workbook(path):
        return grids
    return [max(grids, key=lambda each: sum(map(is_number, chain(*each[0].head))))]


def _grids(path: Path, options: FileOptions) -> list[tuple[Grid, Source]]:
    """Return each way to see the file: every sheet, or the text split at every delimiter."""
    checksum = _checksum(path)
    if is_workbook(path):
        found = sheets(path, options.sheet).items()
        return [(sheet, Source(path.name, checksum, name)) for name, sheet in found]
    source = Source(path.name, checksum)
    return [(text, source) for text in splittings(path, options.encoding, source)]


def _checksum(path: Path) -> str:
    try:
        if not path.is_file():
            raise InputError(f"{path} {'is not a file' if path.exists() else 'does not exist'}.")
        _limits.check(path.name, path.stat().st_size, _limits.FILE_BYTES, "bytes")
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from None


def _merit_of_delimiter(header: Header) -> tuple[int, bool, int]:
    """Prefer the delimiter that shows most fields, then any but a space, then most columns."""
    if header.grid.delimiter != " ":
        return len(header.places), True, len(header.names)
    # Spaces also part the words of a title, so the cells below must line up too.
    lines_up = all(header.sample(place) for place, name in enumerate(header.names) if name)
    return len(header.places) * lines_up, False, 0


def _best_sheet(
    found: list[tuple[Header, Source]], fields: Sequence[Field]
) -> tuple[Header, Source]:
    """Return the one sheet that lacks no required field, or else the one with most fields."""
    suitable = [(header, source) for header, source in found if not header.lacking(fields)]
    header, source = max(suitable or found, key=lambda each: len(each[0].places))
    if len(names := [each.sheet for _, each in suitable]) > 1:
        raise AmbiguityError(
            f"{source.file} has several sheets that could hold the table: "
            f"{', '.join(map(quoted, names))}. Choose one with `sheet`.",
            file=source.file,
            key=["sheet"],
            choices=names,
        )
    if others := ", ".join(quoted(each.sheet) for _, each in found if each is not source):
        source.notes.append(f"Sheets without the columns needed were not read: {others}.")
    return header, source
