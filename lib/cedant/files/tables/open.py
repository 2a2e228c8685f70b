"""Opening a file, and choosing the sheet or delimiter under which it shows the wanted table."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from cedant.core import InputError
from cedant.files.tables import _limits
from cedant.files.tables._delimited import splittings
from cedant.files.tables._header import Header, find_header
from cedant.files.tables._sheets import is_workbook, sheets
from cedant.files.tables.fields import Field
from cedant.files.tables.grid import quoted
from cedant.files.tables.options import FileOptions
from cedant.files.tables.source import Source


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
        for name, sheet in sheets(path, options.sheet).items()
        if (header := find_header(sheet, fields, options.columns or {}))
    }
    if not headers:
        return None
    required = {field.name for field in fields if field.required}
    suitable = [name for name, header in headers.items() if required <= header.places.keys()]
    if len(suitable) > 1:
        raise InputError(
            f"{source.file} has several sheets that could hold the table: "
            f"{', '.join(map(quoted, suitable))}. Choose one with `sheet`."
        )
    source.sheet = max(suitable or headers, key=lambda name: len(headers[name].places))
    if others := [quoted(name) for name in headers if name != source.sheet]:
        source.notes.append(
            f"Sheets without the columns needed were not read: {', '.join(others)}."
        )
    return headers[source.sheet]
