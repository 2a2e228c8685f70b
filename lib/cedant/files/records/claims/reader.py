"""Reading a claims listing: one amount for each claim, with its year, line and member."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.core.checks import Floats
from cedant.files.records.claims import _amounts, _rows, _times, _years
from cedant.files.records.claims import _fields as known
from cedant.files.records.claims.options import ClaimOptions
from cedant.files.tables.grid import quoted
from cedant.files.tables.source import Source, counted
from cedant.files.tables.table import Table, read_table

FIELDS = (*known.ALWAYS, *known.ON_REQUEST)

_NO_CLAIM = re.compile(
    r"declin|denied|reject|repudiat|refus|void|cancel|withdr|duplicat|delet|invalid|error",
    re.IGNORECASE,
)
# Kinds of transaction that take away from a claim, or at least sometimes do.
_TAKES_AWAY = re.compile(r"recover|salvage|subrog|refund|revers|reserve|credit|^cr$", re.IGNORECASE)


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
    years: float | Sequence[int] | None = None,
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
    years
        How many years it then counts, or its first and last. Dates that stop short of calendar
        years get no warning if this allows for them.
    """
    wanted = [field for field in known.ON_REQUEST if field.name in (*extra, *required)]
    fields = [*known.ALWAYS, *(each.needed() if each.name in required else each for each in wanted)]
    table = read_table(base / path, fields, options)
    source = table.source

    rows = pd.DataFrame({"amount": _amounts.read_amounts(table, options)})
    _warn_of_entries(table, rows["amount"].to_numpy())
    for field in (each.name for each in wanted if table.has(each.name)):
        names = table.text(field, look_alikes=True)
        table.refuse(field, names == "", "is blank")
        rows[field] = pd.Series(names, dtype=object)

    needed = bool(options.period) or "year" in required
    times = _times.read_times(table, options.day_first, needed=needed or infer_period)
    period, coverage, split = None, None, False
    if times is None:
        if needed:
            raise table.missing("year", ", or its date" if options.period else "")
    elif span := (
        _years.Span(*options.period)
        if options.period
        else _years.covered(times, source, infer=infer_period, counted=years)
    ):
        rows["year"], rows["side"] = _years.in_years(times, span, source.place)
        period, coverage = (span.years[0], span.years[-1]), span.coverage
        split = span.is_split or times.split
    else:
        rows["year"], split = times.years, times.split
        period = int(times.years.min()), int(times.years.max())
        coverage = np.ones(period[1] + 1 - period[0])

    claims = _rows.one_for_each_claim(rows, times.days if times else None, table, options)
    remedies = _amounts.remedies(table, options)
    table.note_unused(**remedies, valuation_date=_on_valuations(table, claims))
    if "side" in claims:
        claims = _rows.without(claims, claims["side"].to_numpy() != 0, "Outside the period", source)
    claims = _rows.above_zero(claims, source, options)
    columns = {name: claims[name].to_numpy() for name in ("year", "line", "member") if name in rows}
    return Claims(claims["amount"].to_numpy(), source, period, coverage, **columns, split=split)


def _warn_of_entries(table: Table, amounts: Floats) -> None:
    """Warn of amounts beside a status or a kind of transaction that says they are no cost."""
    if table.has_one("status"):
        statuses = table.peek("status")
        if (void := statuses.where(_NO_CLAIM.search) & (amounts > 0)).any():
            listed = ", ".join(map(quoted, statuses.names[np.unique(statuses.codes[void])]))
            table.warn(
                "status",
                f"{listed} stands beside an amount in {counted(void.sum())}, all counted. To leave "
                f"them out, set `where_not: {{{quoted(table.header('status'))}: [{listed}]}}`.",
            )
    if table.has_one("transaction"):
        codes, kinds = table.peek("transaction")
        rises, falls = (np.bincount(codes, sign * amounts > 0) > 0 for sign in (1, -1))
        if unsigned := list(filter(_TAKES_AWAY.search, kinds[rises & ~falls])):
            table.warn(
                "transaction",
                f"no amount beside {', '.join(map(quoted, unsigned))} is negative, so all added to "
                "the claims. Give a minus sign to those that take away, or leave them out with "
                "`where_not`. If they are right, set `columns: {transaction: null}`.",
            )


def _on_valuations(table: Table, claims: pd.DataFrame) -> str:
    """Return how to use a valuation date that went unused, or "" if each claim has one row."""
    if "claim" in claims:
        return "To take each claim at its latest date, set `columns: {valuation_date: HEADER}`."
    if table.has_one("claim_id") and known.CLAIM_ID.is_usual(table.header("claim_id")):
        return ""
    return "To take each claim at its latest date, name the ids with `columns: {claim_id: ...}`."
