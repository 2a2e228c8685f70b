"""The record of what was read from one file, and its reconciliation to what was used."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, SupportsInt

import pandas as pd


@dataclass
class LeftOut:
    """The rows that were left out for one reason, and their total amount."""

    reason: str
    rows: int
    amount: float


@dataclass
class Source:
    """What was read and how. It goes into reports, so it holds no individual's row.

    Attributes
    ----------
    rows, amount
        The data rows in the file and the total of their main amount, before any is left out.
    left_out
        What was then left out, in order. No row is counted twice.
    headers
        Those of all the file's columns.
    columns, totals
        The header of each field that was used, and the total in the file of each amount.
    notes, warnings
        The rules that applied, and the doubts that go at the top of the report.
    """

    file: str
    sha256: str
    sheet: str | None = None
    rows: int = 0
    amount: float | None = None
    left_out: list[LeftOut] = field(default_factory=list)
    headers: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    totals: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        """The file and sheet, as a message begins."""
        return self.file if self.sheet is None else f'{self.file}, sheet "{self.sheet}"'

    def note_rows(self, count: SupportsInt, what: str) -> None:
        """Record that the rule `what` applied to `count` rows, unless it applied to none."""
        if count and (note := f"{what} ({counted(count)}).") not in self.notes:
            self.notes.append(note)

    def leave_out(self, reason: str, rows: SupportsInt, amount: float = 0) -> None:
        """Record that some `rows`, whose total is `amount`, were left out for `reason`."""
        if same := [each for each in self.left_out if each.reason == reason]:
            same[0].rows += int(rows)
            same[0].amount += float(amount)
        elif rows:
            self.left_out.append(LeftOut(reason, int(rows), float(amount)))


def counted(count: SupportsInt, noun: str = "row") -> str:
    """Return a count with its noun: 1 row, or 1,200 rows."""
    return f"{int(count):,} {noun}{'' if count == 1 else 's'}"


def reconciliation(source: Source | Mapping[str, Any]) -> pd.DataFrame | None:
    """Tie a file to the model: the rows and amount read, left out for each reason, and used.

    Parameters
    ----------
    source
        The record of a file, such as an entry of `Result.files`.

    Returns
    -------
    The columns ``step``, ``rows`` and ``amount``, which is NaN for a file without amounts.
    None for a stored result that holds no such record.

    Examples
    --------
    >>> source = Source("policies.csv", "", rows=300, amount=3000)
    >>> source.leave_out("Expired", rows=50, amount=500)
    >>> reconciliation(source)
          step  rows  amount
    0     Read   300  3000.0
    1  Expired    50   500.0
    2     Used   250  2500.0
    """
    record = asdict(source) if isinstance(source, Source) else source
    if "left_out" not in record:
        return None
    gone = [(each["reason"], each["rows"], each["amount"]) for each in record["left_out"]]
    rows, amount = record["rows"], record["amount"] or 0
    used = rows - sum(each[1] for each in gone), amount - math.fsum(each[2] for each in gone)
    steps = pd.DataFrame(
        [("Read", rows, float(amount)), *gone, ("Used", *used)], columns=["step", "rows", "amount"]
    )
    return steps.assign(amount=math.nan) if record["amount"] is None else steps
