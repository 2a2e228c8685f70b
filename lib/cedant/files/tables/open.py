"""Opening a file, and choosing the sheet or delimiter under which it shows the wanted table."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from cedant.core import InputError
from cedant.files.cells.numbers import is_number
from cedant.files.tables import _limits
from cedant.files.tables._delimited import splittings
from cedant.files.tables._header import Header, find_header
from cedant.files.tables._sheets import is_workbook, sheets
from cedant.files.tables.fields import Field
from cedant.files.tables.grid import Cells, quoted
from cedant.files.tables.options import AmbiguityError, FileOptions
from cedant.files.tables.source import Source

__all__ = ["Columns", "Header", "find_columns", "open_table", "read_grids"]


class Columns(NamedTuple):
    """A file's headers, and for each field that was found, those that could hold it."""

    headers: list[str]
    found: dict[str, list[str]]
    sheet: str | None


def find_columns(
    path: str | Path, fields: Sequence[Field], options: FileOptions | None = None
) -> Columns:
    """Return the headers of the file at `path`, and the `fields` among them. None need be there."""
    header, source = open_table(Path(path), fields, options or FileOptions())
    found = {field: header.headers(field) for field in header.places}
    return Columns(list(filter(None, header.names)), found, source.sheet)


def read_grids(path: str | Path, options: FileOptions) -> list[tuple[Cells, Source]]:
    """Return all the cells of a small file, for a reader that finds its own way among them.

    A workbook gives a grid for each visible sheet, or for the one in `options`. A text file gives
    one, split at the delimiter that yields most numbers. `table_at` makes a table of any block.
    """
    path = Path(path)
    checksum = _checksum(path)
    if is_workbook(path):
        found = sheets(path, options).items()
        grids = [(sheet.whole(), Source(path.name, checksum, name)) for name, sheet in found]
    else:
        source = Source(path.name, checksum)
        text = max(
            splittings(path, options.encoding, source),
            key=lambda grid: sum(is_number(cell) for row in grid.head for cell in row),
        )
        grids = [(text.whole(), source)]
    if not any(grid.rows for grid, _ in grids):
        raise InputError(f"{path.name} is empty.")
    return grids


def open_table(path: Path, fields: Sequence[Field], options: FileOptions) -> tuple[Header, Source]:
    """Find the table's header. The rows under it are not parsed yet."""
    source = Source(path.name, _checksum(path))
    choose = _choose_sheet if is_workbook(path) else _choose_delimiter
    header = choose(path, fields, options, source)
    if header is None:
        raise InputError(f"{source.place} is empty.")
    return header, source


def _checksum(path: Path) -> str:
    try:
        if not path.is_file():
            raise InputError(f"{path} {'is not a file' if path.exists() else 'does not exist'}.")
        _limits.check(path.name, path.stat().st_size, _limits.FILE_BYTES, "bytes")
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}.") from None


def _choose_delimiter(
    path: Path, fields: Sequence[Field], options: FileOptions, source: Source
) -> Header | None:
    def merit(header: Header) -> tuple[int, bool, int]:
        if header.grid.delimiter != " ":
            return len(header.places), True, len(header.names)
        # Spaces also part the words of a title, so the cells below must line up too.
        lines_up = all(header.sample(place) for place, name in enumerate(header.names) if name)
        return len(header.places) * lines_up, False, 0

    grids = splittings(path, options.encoding, source)
    headers = [find_header(grid, fields, options.columns or {}) for grid in grids]
    return max(filter(None, headers), key=merit, default=None)


def _choose_sheet(
    path: Path, fields: Sequence[Field], options: FileOptions, source: Source
) -> Header | None:
    headers = {
        name: header
        for name, sheet in sheets(path, options).items()
        if (header := find_header(sheet, fields, options.columns or {}))
    }
    if not headers:
        return None
    required = [{each.name, *each.or_else} for each in fields if each.required]
    suitable = [
        name
        for name, header in headers.items()
        if all(names & header.places.keys() for names in required)
    ]
    if len(suitable) > 1:
        raise AmbiguityError(
            f"{source.file} has several sheets that could hold the table: "
            f"{', '.join(map(quoted, suitable))}. Choose one with `sheet`.",
            file=source.file,
            key=["sheet"],
            choices=suitable,
        )
    source.sheet = max(suitable or headers, key=lambda name: len(headers[name].places))
    if others := [quoted(name) for name in headers if name != source.sheet]:
        source.notes.append(
            f"Sheets without the columns needed were not read: {', '.join(others)}."
        )
    return headers[source.sheet]
