"""From the rows of a listing to its claims: valuations, payments, recoveries and reversals.

The rows are a frame with an `amount`, and with any of these:

- `line`, `member`, `year` and `day`, as read;
- `side`, which is -1 before the period, 0 within it and 1 after it;
- `id`, a code for the claim id, and `owner`, one for the line and member together;
- `claim`, a number shared by the rows that are one claim, or would be if `repeated_ids` were sum.
"""

import re

import numpy as np
import pandas as pd

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.cells.columns import Codes
from cedant.files.cells.dates import Days
from cedant.files.records.claims._valuations import at_several_dates
from cedant.files.records.claims.options import ClaimOptions
from cedant.files.tables.source import Source, counted
from cedant.files.tables.table import Table

_OF_THE_LOSS = re.compile("loss|accident|occurr", re.IGNORECASE)
_MOST_ROWS = 100  # for the average id: eight years of monthly entries. More shows a counter.


def one_for_each_claim(
    rows: pd.DataFrame, days: Days | None, table: Table, options: ClaimOptions
) -> pd.DataFrame:
    """Join the rows that belong to one claim. Ids are told apart by line and member."""
    summed, source = options.repeated_ids == "sum", table.source
    if (ids := _ids(table, needed=summed or table.named("valuation_date"))) is None:
        return rows
    owners = [name for name in ("line", "member") if name in rows]
    rows = rows.assign(id=ids, owner=rows.groupby(owners, sort=False).ngroup() if owners else 0)
    rows["claim"] = rows.groupby(["id", "owner"], sort=False).ngroup()
    if days is not None:
        rows["day"] = days
    if table.named("valuation_date") or (table.has("valuation_date") and not summed):
        with table.trying("valuation_date", "The rows were counted whatever their valuation."):
            rows["claim"], earlier = at_several_dates(rows, table, options.day_first)
            rows = _without(rows, earlier, "An earlier valuation of the same claim", source)
    nets = options.negative_claims == "net" and (rows["amount"] < 0).any()
    if summed or nets or "valuation_date" in source.columns:
        table.warn_of_merged("claim_id")
    if summed:
        _warn_of_several_years(rows, table)
        return _added_up(rows, rows["claim"].to_numpy(), source)
    rows = _netted(rows, table) if nets else rows
    _warn_of_repeats(rows, table)
    return rows


def usable(rows: pd.DataFrame, source: Source, options: ClaimOptions) -> pd.DataFrame:
    """Leave out the claims outside the period, and those of zero or less."""
    if "side" in rows:
        rows = _without(rows, rows["side"] != 0, "Outside the period", source)
    rows = _without(rows, rows["amount"] == 0, "A claim of zero", source)
    negative = rows["amount"] < 0
    if negative.any() and options.negative_claims == "net":
        to_net = "; to net them, name the ids with `columns: {claim_id: HEADER}`"
        source.warnings.append(
            f"{source.place} has {counted(negative.sum(), 'negative amount')} with no larger claim "
            "of the same id to net against. They were left out. To confirm this, set "
            f"`negative_claims: skip`{'' if 'claim_id' in source.columns else to_net}."
        )
    rows = _without(rows, negative, "A negative amount", source)
    if rows.empty:
        within = " within `period`" if options.period else ""
        raise InputError(f"{source.place} has no claim above zero{within}.")
    return rows


def _without(rows: pd.DataFrame, unwanted: pd.Series, reason: str, source: Source) -> pd.DataFrame:
    """Return the rows less the `unwanted`, which `source` records under `reason`."""
    source.leave_out(reason, unwanted.sum(), rows["amount"][unwanted].sum())
    return rows[~unwanted]


def _ids(table: Table, *, needed: bool) -> Codes | None:
    """Return a code for each row's claim id, or None if no rows are to be joined by them."""
    if needed:
        return table.ids("claim_id")
    if table.has_one("claim_id") and (
        table.repeats("claim_id")
        or (table.has("valuation_date") and table.shares_id_with_left_out("claim_id").any())
    ):
        try:
            return table.ids("claim_id")
        except InputError as error:
            table.source.warnings.append(f"{error} Each row was counted as a claim.")
    return None


def _warn_of_repeats(rows: pd.DataFrame, table: Table) -> None:
    """Count the rows that repeat an id, and warn if they have the same time as well."""
    table.source.note_rows(
        rows["id"].duplicated().sum(),
        "A row that repeats a claim id is a separate claim, unless `repeated_ids` is sum",
    )
    times = [name for name in ("year", "day") if name in rows]
    valued = "valuation_date" in table.source.columns
    if table.has("valuation_date") and not valued:
        return  # that has a warning of its own
    is_id = len(rows) <= _MOST_ROWS * rows["id"].nunique()
    if is_id and times and (count := rows[rows["amount"] > 0].duplicated(["claim", *times]).sum()):
        otherwise = (
            "; if they are one claim at several dates, `columns: {valuation_date: HEADER}`; "
            "and if they are separate, `columns: {claim_id: null}`"
        )
        table.warn(
            "claim_id",
            f"the id and {times[-1]} of an earlier row recur in {counted(count)}, each counted as "
            "another claim. If they are its payments or parts, set `repeated_ids: sum`"
            f"{'' if valued else otherwise}.",
        )


def _warn_of_several_years(rows: pd.DataFrame, table: Table) -> None:
    """Warn if rows that are to be added up disagree on the year of their loss."""
    headers = (table.source.columns.get(field, "") for field in ("year", "date", "period"))
    if any(map(_OF_THE_LOSS.search, headers)) and (
        count := (rows["year"].groupby(rows["claim"]).nunique() > 1).sum()
    ):
        table.warn(
            "claim_id",
            f"losses of different years were added up under {counted(count, 'id')}. If the "
            "numbering starts afresh each year, put the year into the ids.",
        )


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
