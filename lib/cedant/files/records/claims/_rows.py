"""From the rows of a listing to its claims: valuations, payments, recoveries and reversals.

Each function takes a frame with a row for each of the file's, and returns fewer rows. Those that
share a number in `claim` have one claim id, line and member.
"""

import numpy as np
import pandas as pd

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.cells.columns import Codes, Mask, labelled
from cedant.files.cells.periods import parse_period
from cedant.files.records.claims.options import ClaimOptions
from cedant.files.tables.source import Source, counted
from cedant.files.tables.table import Table


def one_for_each_claim(rows: pd.DataFrame, table: Table, options: ClaimOptions) -> pd.DataFrame:
    """Join the rows that belong to one claim. Ids are told apart by line and member."""
    summed = options.repeated_ids == "sum"
    repeats = table.repeats("claim_id") if table.has_one("claim_id") else 0
    valued = table.named("valuation_date") or (table.has("valuation_date") and not summed)
    nets = options.negative_claims == "net" and bool((rows["amount"] < 0).any())
    if summed or table.named("valuation_date") or (repeats and (valued or nets)):
        keys = [table.ids("claim_id"), *(rows[name] for name in ("line", "member") if name in rows)]
        rows = rows.assign(claim=rows.groupby(keys, sort=False).ngroup())
        if valued:
            rows = _latest(rows, table, options.day_first)
        if summed:
            rows = _added_up(rows, rows["claim"].to_numpy(), table.source)
        elif nets:
            rows = _netted(rows, table)
        repeats = rows["claim"].duplicated().sum()
    table.source.note_rows(
        repeats, "A row that repeats a claim id is a separate claim, unless `repeated_ids` is sum"
    )
    return rows


def above_zero(rows: pd.DataFrame, source: Source, options: ClaimOptions) -> pd.DataFrame:
    """Leave out the claims of zero or less."""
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


def without(rows: pd.DataFrame, unwanted: Mask, reason: str, source: Source) -> pd.DataFrame:
    """Return the rows less the `unwanted`, which `source` records under `reason`."""
    source.leave_out(reason, unwanted.sum(), rows["amount"][unwanted].sum())
    return rows[~unwanted]


def _latest(rows: pd.DataFrame, table: Table, day_first: bool | None) -> pd.DataFrame:
    """Keep each claim at its latest valuation date."""
    valued = pd.Series(_valuations(table, day_first))
    repeated = rows["claim"].duplicated(keep=False).to_numpy()
    table.refuse("valuation_date", repeated & valued.isna().to_numpy(), "is blank")
    # One id in two years at one valuation shows that the numbering starts afresh each year.
    if "year" in rows and (rows["year"].groupby([rows["claim"], valued]).nunique() > 1).any():
        rows = rows.assign(claim=rows.groupby(["claim", "year"], sort=False).ngroup())
    earlier = (valued < valued.groupby(rows["claim"]).transform("max")).to_numpy()
    if earlier.any() and not table.named("valuation_date"):
        table.warn(
            "valuation_date",
            "claims are listed at several dates. Each was taken at its latest, which leaves out "
            f"{counted(earlier.sum())}. To count every row as a claim, set "
            "`columns: {valuation_date: null}`; if the rows are movements, `repeated_ids: sum`.",
        )
    return without(rows, earlier, "An earlier valuation of the same claim", table.source)


def _added_up(rows: pd.DataFrame, claims: Codes, source: Source) -> pd.DataFrame:
    """Add up the rows that share a number in `claims`, at the time of the earliest."""
    how = {
        name: {"amount": "sum", "year": "min", "side": "min"}.get(name, "first") for name in rows
    }
    summed = rows.groupby(claims, sort=False).agg(how)
    source.leave_out("Added to another row of the same claim", len(rows) - len(summed))
    # Payments and recoveries that cancel leave rounding error, which is no claim.
    turnover = rows["amount"].abs().groupby(claims, sort=False).sum()
    return summed.assign(amount=summed["amount"].mask(summed["amount"].abs() < 1e-12 * turnover, 0))


def _netted(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Set each negative amount against a row with the same id, while the others stay separate.

    A reversal cancels a row of the same size. Other recoveries come off the id's largest row, or
    off the sum of its rows if they exceed that.
    """
    amount, claim, own = rows["amount"].to_numpy(), rows["claim"].to_numpy(), np.arange(len(rows))

    def by_id(values: Floats, how: str) -> Floats:
        return pd.Series(values).groupby(claim).transform(how).to_numpy()

    turn = pd.Series(own).groupby([claim, amount]).cumcount()
    pair = pd.Series(own).groupby([claim, np.abs(amount), turn])
    is_reversed = pair.transform("size").to_numpy() == 2
    rest = np.where(is_reversed, 0, amount)
    largest, recovered = by_id(rest, "max"), -by_id(rest.clip(max=0), "sum")
    joins = (largest > 0) & ((rest < 0) | ((rest > 0) & (recovered > largest)))
    claims = np.select([is_reversed, joins], [pair.transform("min"), by_id(rest, "idxmax")], own)
    if count := np.count_nonzero((amount < 0) & (is_reversed | joins)):
        table.warn(
            "claim_id",
            f"negative amounts in {counted(count)} were netted against claims with the same id. "
            "To leave them out instead, set `negative_claims: skip`.",
        )
    return _added_up(rows, claims, table.source)


def _valuations(table: Table, day_first: bool | None) -> Floats:
    """Return numbers in the order of the valuations, which may be dates, periods or lags."""
    codes, names = labelled(table.cells("valuation_date"))
    if all(name.isdecimal() and len(name) <= 4 for name in names):
        return names.astype(float)[codes]
    periods = [period for period in map(parse_period, names) if period]
    if len(periods) == len(names):
        return np.array([12.0 * each.year + (each.month or 1) for each in periods])[codes]
    days = table.dates("valuation_date", day_first=day_first, blank=True)
    return (days - np.datetime64(0, "D")) / np.timedelta64(1, "D")
