"""Reading a claims listing: one amount for each claim, with its year, line and member."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.records import _claim_fields as known
from cedant.files.records._claim_rows import added_up, latest, netted, without
from cedant.files.records._claim_years import Span, Times, inferred_span, read_times
from cedant.files.tables.fields import CURRENCY
from cedant.files.tables.grid import quoted
from cedant.files.tables.open import open_table
from cedant.files.tables.options import AmbiguityError, Day, FileOptions
from cedant.files.tables.source import Source, counted
from cedant.files.tables.table import Table

_ALWAYS = (
    *(known.AMOUNT, known.PAID, known.OUTSTANDING, known.EXPENSES, known.RECOVERIES),
    *(known.YEAR, known.DATE, known.PERIOD, known.CLAIM_ID, known.VALUATION_DATE),
    *(known.STATUS, CURRENCY),
)
_EXTRAS = {field.name: field for field in (known.LINE, known.MEMBER)}
FIELDS = (*_ALWAYS, *_EXTRAS.values())

_INCURRED = re.compile("incurred|ultimate", re.IGNORECASE)
_NO_CLAIM = re.compile(
    r"declin|denied|reject|repudiat|refus|void|cancel|withdr|duplicat|delet|invalid", re.IGNORECASE
)


def _two_days(given: Any) -> Any:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise ValueError("must be the first day and the last, as in [2019-07-01, 2024-06-30].")
    return given


def _in_order(days: list[date]) -> list[date]:
    if days[1] <= days[0]:
        raise ValueError("must have its last day after its first.")
    return days


class ClaimOptions(FileOptions):
    """Keys for a claims listing."""

    day_first: bool | None = Field(
        default=None, description="true if 01/02/2024 is 1 February, false if it is 2 January."
    )
    repeated_ids: Literal["separate", "sum"] = Field(
        default="separate",
        description="Whether rows that share a claim id are separate claims, or sum to one.",
    )
    negative_claims: Literal["net", "skip"] = Field(
        default="net",
        description="net sets a recovery or a reversal against the claim with the same id. "
        "skip leaves it out.",
    )
    period: Annotated[list[Day], BeforeValidator(_two_days), AfterValidator(_in_order)] | None = (
        Field(
            default=None,
            description="The first and last day that the listing covers. Years run from the "
            "first. By default these are whole calendar years, unless the dates stop short.",
            examples=[["2019-07-01", "2024-06-30"]],
        )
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
    parts = _parts(header.found, options, source)
    if "claim_id" not in header.places:  # without ids, rows of several valuations must not be mixed
        fields = [replace(f, uniform=True) if f is known.VALUATION_DATE else f for f in fields]
    table = Table(header, fields, options, source, partial(_total, parts))

    blank = 0 if len(parts) > 1 else None
    amount = _total(parts, partial(table.numbers, negative=True, blank=blank))
    rows = pd.DataFrame({"amount": amount})
    for name in filter(table.has, wanted):
        names = table.text(name, look_alikes=True)
        table.refuse(name, names == "", "is blank")
        rows[name] = pd.Series(names, dtype=object)
    stated = options.period is not None
    times = read_times(
        table, options.day_first, stated=stated, infer=infer_period, required="year" in required
    )
    about: dict[str, Any] = {}
    if times is not None:
        span = Span(*options.period) if options.period else _inferred(times, source, infer_period)
        rows, about = _in_years(rows, times, span, source)

    claims = _one_row_each(rows, table, options)
    _warn_of_the_rest(table, parts, rows)
    if "side" in claims:
        claims = without(claims, claims["side"].to_numpy() != 0, "Outside the period", source)
    claims = _above_zero(claims, source, options)
    columns = {name: claims[name].to_numpy() for name in ("year", *wanted) if name in claims}
    return Claims(claims["amount"].to_numpy(), source, **about, **columns)


def _parts(found: dict[str, list[str]], options: ClaimOptions, source: Source) -> list[str]:
    """Return the fields that make up a claim's amount, given the headers `found` for each."""
    named = {name for name, header in (options.columns or {}).items() if header}
    amount, paid = (
        field.strength(found[field.name][0]) if field.name in found else 0
        for field in (known.AMOUNT, known.PAID)
    )
    in_parts = ["paid", *({"outstanding"} & found.keys())]
    if "amount" in named or "paid" not in found:
        parts = ["amount", *({"outstanding"} & named)]
    elif named & {"paid", "outstanding"} or amount < max(paid, len(in_parts)):
        parts = in_parts
    elif amount == paid == 2 and not any(map(_INCURRED.search, found["amount"])):
        rivals = found["amount"] + found["paid"]
        raise AmbiguityError(
            f"{source.place}: amount could be in column {' or '.join(map(quoted, rivals))}. "
            f"Choose with `columns: {{amount: {quoted(rivals[0])}}}`.",
            file=source.file,
            key=["columns", "amount"],
            choices=rivals,
        )
    else:
        parts = ["amount"]
    return parts + sorted(named & {"expenses", "recoveries"})


def _total(parts: Sequence[str], numbers: Callable[[str], Floats]) -> Floats:
    """Add up the parts of each amount. Recoveries are taken off, whichever sign they are given."""
    signed = [-np.abs(numbers(part)) if part == "recoveries" else numbers(part) for part in parts]
    return sum(signed[1:], signed[0])


def _inferred(times: Times, source: Source, allowed: bool) -> Span | None:
    if not (allowed and (found := inferred_span(times))):
        return None
    span, plain = found
    calendar = Span(date(times.years.min(), 1, 1), date(times.years.max(), 12, 31))
    source.warnings.append(
        f"The dates in {source.place} stop short of whole calendar years, so it was taken to cover "
        f"`period: {span}`, with years that run from its first day. Set that key to confirm it, "
        f"or `period: {calendar}` for calendar years."
        if plain
        else f"The dates in {source.place} were taken to cover whole calendar years, but would fit "
        f"in a year fewer. Set `period: {span}` if they do, or else `period: {calendar}`."
    )
    return span if plain else None


def _in_years(
    rows: pd.DataFrame, times: Times, span: Span | None, source: Source
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the rows with their years, and what `Claims` says of those years.

    With a `span`, a row's `side` is -1 before it, 0 within it and 1 after it.
    """
    if span is None:
        first, last = int(times.years.min()), int(times.years.max())
        about = {"period": (first, last), "coverage": np.ones(last + 1 - first)}
        return rows.assign(year=times.years), about | {"split": times.split}
    first, last = span.years[0], span.years[-1]
    split = (span.first.month, span.first.day) != (1, 1)
    if times.days is not None:
        years = span.year_of(times.days)
        early, late = times.days < np.datetime64(span.first), times.days > np.datetime64(span.last)
    else:
        years, early, late = times.years, times.years < first, times.years > last
        if split and not times.split and (late & (years == span.last.year)).any():
            raise InputError(
                f"{source.place} has years but no dates, so its claims of {span.last.year} cannot "
                f"be placed in years that begin on {span.first.day} {span.first:%B}. Name a column "
                "of dates with `columns: {date: HEADER}`, or leave out `period`."
            )
    about = {"period": (first, last), "coverage": span.coverage, "split": split or times.split}
    return rows.assign(year=years, side=late.astype(int) - early), about


def _one_row_each(rows: pd.DataFrame, table: Table, options: ClaimOptions) -> pd.DataFrame:
    """Join the rows that belong to one claim. Ids are told apart by line and member."""
    summed = options.repeated_ids == "sum"
    repeats = table.repeats("claim_id") if table.has_one("claim_id") else 0
    valued = table.named("valuation_date") or (table.has("valuation_date") and not summed)
    nets = options.negative_claims == "net" and bool((rows["amount"] < 0).any())
    if summed or table.named("valuation_date") or (repeats and (valued or nets)):
        keys = [table.ids("claim_id"), *(rows[name] for name in _EXTRAS if name in rows)]
        rows = rows.assign(claim=rows.groupby(keys, sort=False).ngroup())
        if valued:
            rows = latest(rows, table, options.day_first)
        if summed:
            rows = added_up(rows, rows["claim"].to_numpy(), table.source)
        elif nets:
            rows = netted(rows, table)
        repeats = rows["claim"].duplicated().sum()
    table.source.note_rows(
        repeats, "A row that repeats a claim id is a separate claim, unless `repeated_ids` is sum"
    )
    return rows


def _above_zero(rows: pd.DataFrame, source: Source, options: ClaimOptions) -> pd.DataFrame:
    rows = without(rows, (rows["amount"] == 0).to_numpy(), "A claim of zero", source)
    negative = (rows["amount"] < 0).to_numpy()
    if negative.any() and options.negative_claims == "net":
        source.warnings.append(
            f"{source.place} has {counted(negative.sum(), 'negative amount')} with no larger claim "
            "of the same id to net against. They were left out. To net them, name the ids with "
            "`columns: {claim_id: HEADER}`; to confirm this, set `negative_claims: skip`."
        )
    rows = without(rows, negative, "A negative amount", source)
    if rows.empty:
        within = " within `period`" if options.period else ""
        raise InputError(f"{source.place} has no claim above zero{within}.")
    return rows


def _warn_of_the_rest(table: Table, parts: list[str], rows: pd.DataFrame) -> None:
    """Warn of an amount that was put together, and of what else could change the claims."""
    source, main = table.source, table.header(parts[0])
    if parts[:2] == ["paid", "outstanding"] and not table.named("outstanding"):
        source.warnings.append(
            f"In {source.place}, each amount is {quoted(main)} plus "
            f"{quoted(table.header('outstanding'))}. For the paid amounts alone, set "
            "`columns: {outstanding: null}`."
        )
    others = [name for name in source.headers if name not in source.columns.values()]
    fuller = next(filter(_INCURRED.search, others), None)
    if fuller and parts == ["paid"] and not table.named("paid"):
        source.warnings.append(
            f"In {source.place}, the amounts are those {quoted(main)}. To take {quoted(fuller)} "
            f"instead, set `columns: {{amount: {quoted(fuller)}}}`."
        )
    if table.has_one("status"):
        statuses = table.peek("status")
        if (void := statuses.where(_NO_CLAIM.search) & (rows["amount"].to_numpy() > 0)).any():
            listed = ", ".join(map(quoted, statuses.names[np.unique(statuses.codes[void])]))
            table.warn(
                "status",
                f"{listed} stands beside an amount in {counted(void.sum())}, all counted. To leave "
                f"them out, set `where_not: {{{quoted(table.header('status'))}: [{listed}]}}`.",
            )
    remedies = {
        "expenses": "To add it to the amount, set `columns: {expenses: HEADER}`.",
        "recoveries": "To take it off the amount, set `columns: {recoveries: HEADER}`.",
    }
    if not _INCURRED.search(main):
        remedies["outstanding"] = "To add it to the amount, set `columns: {outstanding: HEADER}`."
    if table.has_one("claim_id") and table.has("valuation_date") and table.repeats("claim_id"):
        remedies["valuation_date"] = (
            "To take each claim at its latest date, set `columns: {valuation_date: HEADER}`."
        )
    table.note_unused(**remedies)
