"""What ``cedant check`` does: read a scenario's files, and say what was found in them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from cedant.core.formats import amount
from cedant.files.tables.source import Source, reconciliation
from cedant.studies._run import check, read
from cedant.studies.study import Reading


def read_files(keys: Mapping[str, Any], folder: Path, origin: str) -> Reading[None]:
    """Read everything that a run would, and keep only the record of it.

    The paths among the `keys` are relative to `folder`, and `origin` names the keys in messages.
    """
    return replace(read(check(keys, origin), folder), data=None)


def describe(reading: Reading[None]) -> str:
    """The columns and the reconciliation of each file, and then the warnings, as plain text."""
    parts = ["\n".join(_lines(source)) for source in reading.sources]
    parts += [f"Warning: {warning}" for warning in reading.warnings]
    verdict = "The scenario and its files" if reading.sources else "The scenario"
    return "\n\n".join([*parts, f"{verdict} can be read. Nothing was computed."])


def _lines(source: Source) -> Iterator[str]:
    yield source.place
    for field, header in source.columns.items():
        yield f'  {field} is the column "{header}"'
    yield from (f"  {note}" for note in source.notes)
    table = reconciliation(source)
    if table is None:
        return
    rows = [("", "Rows", "Amount" if table["amount"].notna().any() else "")]
    for step, count, total in table.itertuples(index=False):
        rows.append((step, f"{count:,}", "" if math.isnan(total) else amount(total, 2)))
    step_width, count_width, total_width = (max(map(len, each)) for each in zip(*rows, strict=True))
    yield ""
    for step, count, total in rows:
        yield f"  {step:{step_width}}  {count:>{count_width}}  {total:>{total_width}}".rstrip()
