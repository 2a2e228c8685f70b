"""From the rows of a listing to its claims: valuations, payments, recoveries and reversals.

Each function takes a frame with a row for each of the file's, and returns fewer rows. Those that
share a number in `claim` have one claim id, line and member.
"""

import numpy as np
import pandas as pd

from cedant.core.checks import Floats
from cedant.files.cells.columns import Codes, Mask, labelled
from cedant.files.cells.periods import parse_period
from cedant.files.tables.source import Source, counted
from cedant.files.tables.table import Table


def without(rows: pd.DataFrame, unwanted: Mask, reason: str, source: Source) -> pd.DataFrame:
    """Return the rows less the `unwanted`, which `source` records under `reason`."""
    source.leave_out(reason, unwanted.sum(), rows["amount"][unwanted].sum())
    return rows[~unwanted]


def latest(rows: pd.DataFrame, table: Table, day_first: bool | None) -> pd.DataFrame:
    """Keep each claim at its latest valuation date."""
    valued = pd.Series(_valuations(table, day_first))
    repeated = rows["claim"].duplicated(keep=False).to_numpy()
    table.refuse("valuation_date", repeated & valued.isna().to_numpy(), "is blank")
    earlier = (valued < valued.groupby(rows["claim"]).transform("max")).to_numpy()
    if earlier.any() and not table.named("valuation_date"):
        table.warn(
            "valuation_date",
            "claims are listed at several dates. Each was taken at its latest, which leaves out "
            f"{counted(earlier.sum())}. To count every row as a claim, set "
            "`columns: {valuation_date: null}`; if the rows are movements, `repeated_ids: sum`.",
        )
    return without(rows, earlier, "An earlier valuation of the same claim", table.source)


def added_up(rows: pd.DataFrame, claims: Codes, source: Source) -> pd.DataFrame:
    """Add up the rows that share a number in `claims`, at the time of the earliest."""
    how = {
        name: {"amount": "sum", "year": "min", "side": "min"}.get(name, "first") for name in rows
    }
    summed = rows.groupby(claims, sort=False).agg(how)
    source.leave_out("Added to another row of the same claim", len(rows) - len(summed))
    # Payments and recoveries that cancel leave rounding error, which is no claim.
    turnover = rows["amount"].abs().groupby(claims, sort=False).sum()
    return summed.assign(amount=summed["amount"].mask(summed["amount"].abs() < 1e-12 * turnover, 0))


def netted(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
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
    return added_up(rows, claims, table.source)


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
