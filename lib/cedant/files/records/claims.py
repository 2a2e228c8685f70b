"""Reading a claims listing."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.cells.dates import YEARS
from cedant.files.records import _claim_fields as known
from cedant.files.records._ids import joining_codes
from cedant.files.tables.fields import CURRENCY
from cedant.files.tables.options import FileOptions
from cedant.files.tables.source import Source
from cedant.files.tables.table import Table, read_table

_FIELDS = (known.AMOUNT, known.YEAR, known.DATE, known.CLAIM_ID)
_LONGEST_GAP = 50
_EXTRAS = {field.name: field for field in (known.LINE, known.MEMBER)}


class ClaimOptions(FileOptions):
    """Keys for a claims listing."""

    day_first: bool | None = Field(
        default=None, description="true if 01/02/2024 is 1 February, false if it is 2 January."
    )
    repeated_ids: Literal["separate", "sum"] = Field(
        default="separate",
        description="Whether rows that share a claim id are separate claims, or sum to one.",
    )


@dataclass(frozen=True)
class Claims:
    """The claims above zero, in the file's order. Columns that the file lacks are None.

    `period` is the first and last year of any row, those left out included.
    """

    amount: Floats
    source: Source
    period: tuple[int, int] | None
    year: NDArray[np.int64] | None = None
    line: NDArray[np.object_] | None = None
    member: NDArray[np.object_] | None = None


def read_claims(
    path: str | Path,
    options: ClaimOptions,
    *,
    base: Path = Path(),
    extra: Sequence[str] = (),
    required: Sequence[str] = (),
) -> Claims:
    """Read a claims listing, whose path is relative to `base`.

    `extra` names which of line and member to read if they are there, and `required` which of
    line, member and year must be.
    """
    wanted = [name for name in _EXTRAS if name in (*extra, *required)]
    fields = [*_FIELDS, *(_EXTRAS[n].needed() if n in required else _EXTRAS[n] for n in wanted)]
    table = read_table(base / path, fields, options)
    amount = table.numbers("amount", negative=True)
    columns: dict[str, NDArray[Any]] = {}
    period = None
    if table.has("year") or table.has("date") or "year" in required:
        year = columns["year"] = _years(table, options)
        period = int(year.min()), int(year.max())
    for name in filter(table.has, wanted):
        columns[name] = table.text(name)
        table.refuse(name, columns[name] == "", "is blank")

    if options.repeated_ids == "sum":
        amount, columns = _sum_by_id(table, amount, columns)
    elif table.has_one("claim_id"):
        table.source.note_rows(
            table.repeats("claim_id"),
            "A row that repeats a claim id is a separate claim, unless `repeated_ids` is sum",
        )

    table.note_unused(CURRENCY)
    table.source.note_rows((amount == 0).sum(), "Claims of zero were left out")
    table.source.note_rows(
        (amount < 0).sum(), "Negative claims were left out, and not set against the others"
    )
    kept = amount > 0
    if not kept.any():
        raise InputError(f"{table.source.place} has no claim above zero.")
    return Claims(amount[kept], table.source, period, **{n: c[kept] for n, c in columns.items()})


def _years(table: Table, options: ClaimOptions) -> NDArray[np.int64]:
    """Return each row's year: from the year column, unless the date has the better claim."""
    named = {name for name, header in (options.columns or {}).items() if header}
    usual = table.has_one("year") and known.YEAR.strength(table.header("year")) == 2
    if table.has("date") and "year" not in named and ("date" in named or not usual):
        days = table.dates("date", day_first=options.day_first)
        return days.astype("M8[Y]").astype(np.int64) + 1970
    years = table.numbers("year", whole=True)
    table.refuse("year", years > YEARS[-1], "is not a year")
    # Years may be numbered 1, 2, 3, but 98, 99, 00 or a stray 201 would stretch the period.
    if np.diff(np.unique(years)).max(initial=0) > _LONGEST_GAP:
        table.refuse("year", years < YEARS[0], "is not a year in full", "Write it as in 1998.")
    return years.astype(np.int64)


def _sum_by_id(
    table: Table, amount: Floats, columns: dict[str, NDArray[Any]]
) -> tuple[Floats, dict[str, NDArray[Any]]]:
    """Add up the rows of each claim. Ids are told apart by line and member; blanks stay apart."""
    ids = joining_codes(table, "claim_id")
    keys = [ids, *(column for name, column in columns.items() if name != "year")]
    rows = pd.DataFrame({"amount": amount, **columns})
    how = (
        dict.fromkeys(rows, "first")
        | {"amount": "sum"}
        | ({"year": "min"} if "year" in rows else {})
    )
    claims = rows.groupby(keys, sort=False).agg(how)
    table.source.note_rows(
        len(rows) - len(claims), "A row that repeats a claim id was added to that claim"
    )
    # Payments and recoveries that cancel leave rounding error, which is no claim.
    summed = claims["amount"].to_numpy().round(9)
    return summed, {name: claims[name].to_numpy() for name in columns}
