"""A claim that is listed at several dates: which rows are that claim, and which is the latest."""

import numpy as np
import pandas as pd

from cedant.core.checks import Floats
from cedant.files.cells.columns import labelled
from cedant.files.cells.dates import YEARS
from cedant.files.records.claims._times import periods_in
from cedant.files.tables.source import counted
from cedant.files.tables.table import Table


def at_several_dates(
    rows: pd.DataFrame, table: Table, day_first: bool | None
) -> tuple[pd.Series, pd.Series]:
    """Return a number for each row's claim, and the rows that a later valuation replaces."""
    valued = pd.Series(_valuations(table, day_first))
    repeated = rows.duplicated(["id", "owner"], keep=False)
    table.refuse("valuation_date", (repeated & valued.isna()).to_numpy(), "is blank")
    claim = _claims(rows, valued.fillna(valued.max()).fillna(0), table)
    latest = valued.groupby(claim).transform("max")
    earlier, ended = valued < latest, latest < valued.max()
    if earlier.any() and not table.named("valuation_date"):
        count = claim[ended].nunique() if valued.max() >= YEARS.start else 0  # a lag is no date
        missing = f" The file's last date lacks {counted(count, 'claim')}, still counted."
        table.warn(
            "valuation_date",
            "claims are listed at several dates. Each was taken at its latest, which leaves out "
            f"{counted(earlier.sum())}.{missing if count else ''} To count every row as a claim, "
            "set `columns: {valuation_date: null}`; if the rows are movements, "
            "`repeated_ids: sum`.",
        )
    if count := claim[ended & table.shares_id_with_left_out("claim_id")].nunique():
        table.warn(
            "valuation_date",
            "rows were left out first, so an earlier valuation may stand for "
            f"{counted(count, 'claim')} that you meant to leave out. To keep only the last date, "
            "name this column in `where`.",
        )
    return claim, earlier


def _claims(rows: pd.DataFrame, valued: pd.Series, table: Table) -> pd.Series:
    """Return a number for each claim. It may move to another `owner`, or ids may start afresh."""
    ids, owner = rows["id"], rows["owner"]
    if "day" in rows:  # one id with one day of loss is one claim, wherever it moves
        loss = _numbered(ids, rows["day"])
        moves = _varies(owner, loss) & ~_overlaps(owner, loss, valued)
        owner = owner.mask(moves, owner.to_numpy()[valued.groupby(loss).transform("idxmax")])
    when = rows.get("day", rows.get("year", 0 * ids))
    of_owners = " or ".join(name for name in ("line", "member") if name in rows)
    claim = _parted(ids, owner, valued, _varies(when, ids), of_owners, table)
    if "year" in rows:
        claim = _parted(claim, rows["year"], valued, False, "year", table)
    return claim


def _parted(
    ids: pd.Series,
    part: pd.Series,
    valued: pd.Series,
    unlike: pd.Series | bool,
    what: str,
    table: Table,
) -> pd.Series:
    """Number anew the `ids` that stand for another claim in each `part`, such as each member.

    An id in two parts at one valuation shows that the numbering starts afresh. An id that is in
    one part and later in another has moved, unless the numbering does so or its rows are `unlike`.
    """
    if not (varies := _varies(part, ids)).any():
        return ids
    overlaps = _overlaps(part, ids, valued)
    restarts, changes = overlaps.any(), varies & ~overlaps
    moved = changes & np.logical_not(unlike | restarts)
    if (doubtful := changes & np.logical_not(unlike & restarts)).any():
        table.warn(
            "claim_id",
            f"the {what} of {counted(ids[doubtful].nunique(), 'id')} changes between valuations, "
            f"as in row {table.rows[doubtful][0]}. Of these, {ids[moved].nunique():,} counted as "
            f"one claim that moved, and any others as separate claims. To settle it, give each "
            f"claim an id of its own and its latest {what} in every row.",
        )
    return _numbered(ids, part.mask(moved, -1))


def _varies(values: pd.Series, within: pd.Series) -> pd.Series:
    """Return the rows of those groups in which the values are not all alike."""
    groups = values.groupby(within)
    return groups.transform("min") != groups.transform("max")


def _overlaps(values: pd.Series, within: pd.Series, valued: pd.Series) -> pd.Series:
    """Return the rows of those groups in which the values differ at one valuation."""
    return _varies(values, _numbered(within, valued)).groupby(within).transform("any")


def _numbered(first: pd.Series, second: pd.Series) -> pd.Series:
    """Return a number for each different pair."""
    return first.groupby([first, second], sort=False).ngroup()


def _valuations(table: Table, day_first: bool | None) -> Floats:
    """Return numbers in the order of the valuations, which may be dates, periods or lags."""
    codes, names = labelled(table.cells("valuation_date"))
    if all(name.isdecimal() and len(name) <= 4 for name in names):
        return names.astype(float)[codes]
    years, months, _ = periods_in(codes, names)
    if years.all():
        return 12.0 * years + months.clip(1)
    days = table.dates("valuation_date", day_first=day_first, blank=True)
    return (days - np.datetime64(0, "D")) / np.timedelta64(1, "D")
