"""Reading a claims listing: one amount for each claim, with its year, line and member."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.core.checks import Floats
from cedant.files.records.claims import _amounts, _rows, _years
from cedant.files.records.claims import _fields as known
from cedant.files.records.claims.options import ClaimOptions
from cedant.files.tables.fields import CURRENCY
from cedant.files.tables.grid import quoted
from cedant.files.tables.open import open_table
from cedant.files.tables.source import Source, counted
from cedant.files.tables.table import Table

_ALWAYS = (
    *(known.AMOUNT, known.PAID, known.OUTSTANDING, known.EXPENSES, known.RECOVERIES),
    *(known.YEAR, known.DATE, known.PERIOD, known.CLAIM_ID, known.VALUATION_DATE),
    *(known.STATUS, CURRENCY),
)
_EXTRAS = {field.name: field for field in (known.LINE, known.MEMBER)}
FIELDS = (*_ALWAYS, *_EXTRAS.values())

_NO_CLAIM = re.compile(
    r"declin|denied|reject|repudiat|refus|void|cancel|withdr|duplicat|delet|invalid", re.IGNORECASE
)


@dataclass(frozen=True)
class Claims:
    """The claims above zero, in the file's order. What the file does not show is None.

    Attributes
    ----------
    period
        The first and last year that the listing covers, whether or not they have claims.
    coverage
        The share of each of those years that it covers: 1, unless the last is cut short.
    year
        Each claim's year. One that begins in July 2019 is 2019.
    split
        Whether the years straddle two calendar years.
    """

    amount: Floats
    source: Source
    period: tuple[int, int] | None = None
    coverage: Floats | None = None
    year: NDArray[np.int64] | None = None
    line: NDArray[np.object_] | None = None
    member: NDArray[np.object_] | None = None
    split: bool = False

    def label(self, year: int) -> str:
        """Return the name of one of the listing's years: 2019, or 2019/20."""
        return f"{year}/{(year + 1) % 100:02}" if self.split else str(year)


def read_claims(
    path: str | Path,
    options: ClaimOptions,
    *,
    base: Path = Path(),
    extra: Sequence[str] = (),
    required: Sequence[str] = (),
    infer_period: bool = True,
) -> Claims:
    """Read a claims listing.

    Parameters
    ----------
    path, base
        The file, and the folder that its path is relative to.
    options
        The scenario's keys for it.
    extra, required
        Which of line and member to read if they are there, and which of line, member and year
        must be.
    infer_period
        False if the scenario counts on calendar years, whatever part of them the dates cover.
    """
    wanted = [name for name in _EXTRAS if name in (*extra, *required)]
    fields = [*_ALWAYS, *(_EXTRAS[n].needed() if n in required else _EXTRAS[n] for n in wanted)]
    header, source = open_table(base / path, fields, options)
    parts = _amounts.parts_of(header.found, options, source)
    if "claim_id" not in header.places:  # without ids, rows of several valuations must not be mixed
        fields = [replace(f, uniform=True) if f is known.VALUATION_DATE else f for f in fields]
    table = Table(header, fields, options, source, partial(_amounts.total, parts))

    blank = 0 if len(parts) > 1 else None
    amount = _amounts.total(parts, partial(table.numbers, negative=True, blank=blank))
    _amounts.warn(table, parts, options)
    rows = pd.DataFrame({"amount": amount})
    for name in filter(table.has, wanted):
        names = table.text(name, look_alikes=True)
        table.refuse(name, names == "", "is blank")
        rows[name] = pd.Series(names, dtype=object)
    stated = options.period is not None
    times = _years.read_times(
        table, options.day_first, stated=stated, infer=infer_period, required="year" in required
    )
    about: dict[str, Any] = {}
    if times is not None:
        span = _years.Span(*options.period) if options.period else None
        if span is None and infer_period:
            span = _years.infer(times, source)
        rows, about = _years.in_years(rows, times, span, source)

    claims = _rows.one_for_each_claim(rows, table, options)
    _warn_of_the_rest(table, parts, rows)
    if "side" in claims:
        claims = _rows.without(claims, claims["side"].to_numpy() != 0, "Outside the period", source)
    claims = _rows.above_zero(claims, source, options)
    columns = {name: claims[name].to_numpy() for name in ("year", *wanted) if name in claims}
    return Claims(claims["amount"].to_numpy(), source, **about, **columns)


def _warn_of_the_rest(table: Table, parts: list[str], rows: pd.DataFrame) -> None:
    """Warn of the columns that could change the claims, and were not used."""
    if table.has_one("status"):
        statuses = table.peek("status")
        if (void := statuses.where(_NO_CLAIM.search) & (rows["amount"].to_numpy() > 0)).any():
            listed = ", ".join(map(quoted, statuses.names[np.unique(statuses.codes[void])]))
            table.warn(
                "status",
                f"{listed} stands beside an amount in {counted(void.sum())}, all counted. To leave "
                f"them out, set `where_not: {{{quoted(table.header('status'))}: [{listed}]}}`.",
            )
    remedies = _amounts.remedies(table, parts)
    if table.has_one("claim_id") and table.has("valuation_date") and table.repeats("claim_id"):
        remedies["valuation_date"] = (
            "To take each claim at its latest date, set `columns: {valuation_date: HEADER}`."
        )
    table.note_unused(**remedies)
