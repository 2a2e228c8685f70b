"""Reading a claims listing: one amount for each claim, with its year, line and member."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.core.checks import Floats
from cedant.files.records.claims import _amounts, _fields, _rows, _times, _unused, _years
from cedant.files.records.claims.options import ClaimOptions
from cedant.files.tables.source import Source
from cedant.files.tables.table import read_table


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
    wanted = [field for field in _fields.ON_REQUEST if field.name in (*extra, *required)]
    fields = [each.needed() if each.name in required else each for each in wanted]
    table = read_table(base / path, [*_fields.ALWAYS, *fields], options)
    source = table.source

    rows = pd.DataFrame({"amount": _amounts.read_amounts(table, options)})
    for field in filter(table.has, (each.name for each in wanted)):
        names = table.text(field, look_alikes=True)
        table.refuse(field, names == "", "is blank")
        rows[field] = pd.Series(names, dtype=object)

    needs_times = bool(options.period) or "year" in required
    times = _times.read_times(table, options.day_first, needed=needs_times or infer_period)
    period, coverage, split = None, None, False
    if times:
        span = _years.covered(times, options.period, source, infer=infer_period, counted=years)
        rows["year"], rows["side"] = _years.in_years(times, span, source.place)
        period, coverage = (span.years[0], span.years[-1]), span.coverage
        split = span.is_split or times.split
    elif needs_times:
        raise table.missing("year", ", or its date" if options.period else "")

    claims = _rows.one_for_each_claim(rows, times.days if times else None, table, options)
    _unused.warn_of_unused(table, options, rows["amount"].to_numpy(), by_id="claim" in claims)
    claims = _rows.usable(claims, source, options)
    columns = {name: claims[name].to_numpy() for name in ("year", "line", "member") if name in rows}
    return Claims(claims["amount"].to_numpy(), source, period, coverage, **columns, split=split)
