"""Give every printed cell one of five verdicts, by computation."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from cedant.core.checks import Floats
from cedant.core.errors import InputError, unknown
from cedant.replication.verdicts._page import differences, page
from cedant.replication.verdicts._published import PublishedTable, published

MIME_TYPE = "application/vnd.cedant.reconciliation+json"

MISPRINTS = {"1%": 1.01, "10%": 1.1, "a factor of 2": 2.0}
"""The factors by which each figure is misprinted on purpose, to see what its band would catch."""

Cells = Any
"""Values for a table's cells, its rows in printed order: an array of the table's shape, or a
data frame or mapping with some of its columns. A table of one column also takes a mapping
from row label to value."""


class Verdict(StrEnum):
    """What became of a printed cell. A cell gets the first of these that applies."""

    AGREES = "agrees"
    SAMPLING = "within sampling error"
    ERRATUM = "erratum"
    PRIVATE = "not reproducible"
    DIFFERS = "differs"


@dataclass(frozen=True)
class Erratum:
    """A mistake in print, or in our copy of the paper.

    Parameters
    ----------
    cause
        The mistake, in a sentence.
    gives, band
        What the mistake would produce, and the sampling band around that. The erratum
        explains only the cells that it reproduces.
    where
        True for each cell explained, when the notebook shows the cause in another way.
    """

    cause: str
    _: KW_ONLY
    gives: Cells = None
    band: tuple[Cells, Cells] | None = None
    where: Cells = None


@dataclass(frozen=True, eq=False)
class Reconciliation:
    """The `verdicts` on one published table, shown with the figures behind them.

    Attributes
    ----------
    table
        The table that was judged.
    verdicts
        The verdict on each cell, as text, in the table's shape. It is empty for a blank cell.
    errata
        For the cause of each erratum that applies, the number of cells that it explains.
    """

    table: PublishedTable
    verdicts: pd.DataFrame
    errata: dict[str, int]
    _page: str
    _details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def counts(self) -> dict[str, int]:
        """How many cells got each verdict."""
        cells = self.verdicts.to_numpy()
        return {v.value: count for v in Verdict if (count := int((cells == v.value).sum()))}

    def __repr__(self) -> str:
        return f"{self.table.title}: " + ", ".join(f"{n} {v}" for v, n in self.counts.items())

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        # The record stays in the saved notebook, where the reference section and tests read it.
        record = {
            "table": self.table.name,
            "title": self.table.title,
            "counts": self.counts,
            "errata": self.errata,
            **self._details,
        }
        return {"text/html": self._page, MIME_TYPE: record}


def reconcile(
    name: str,
    expected: Cells,
    *,
    label: str = "exact",
    beside: Mapping[str, Cells] | None = None,
    band: tuple[Cells, Cells] | None = None,
    words: Cells = None,
    errata: Sequence[Erratum] = (),
    private: str | None = None,
    note: str | None = None,
) -> Reconciliation:
    """Compare the published table `name` with what we compute.

    Parameters
    ----------
    name
        As `published` takes it.
    expected, label
        What the cells should be, in the table's units, and what to call that.
    beside
        Other figures to show but not to judge, such as ``{"rerun": simulated}``.
    band
        The ends of the 99.9% band that the paper's own sample size and design give.
    words
        Where the paper prints a word in place of a figure, such as "over" for a division by
        zero: True if its simulation can end that way within the 99.9% band.
    errata
        The mistakes that may explain a cell which neither agrees nor lies within its band.
    private
        What was checked instead, for cells that rest on private data and so have no
        expected value. Without it, every printed cell needs one.
    note
        What is known about the cells that differ, and what was tried.

    Examples
    --------
    >>> reconcile("life/4.1-bands", [250, 300, 250, 150, 51]).counts
    {'agrees': 4, 'differs': 1}
    """
    table = published(name)
    wanted = align(table, expected)
    ends = None if band is None else (align(table, band[0]), align(table, band[1]))
    verdicts = np.full(wanted.shape, "", dtype=object)
    waiting = table.printed.to_numpy() != ""

    def award(verdict: Verdict, earned: Any) -> int:
        cells = waiting & earned
        verdicts[cells], waiting[cells] = verdict.value, False
        return int(cells.sum())

    award(Verdict.AGREES, _reaches(table, wanted, wanted))
    if ends:
        award(Verdict.SAMPLING, _reaches(table, *ends))
    if words is not None:
        award(Verdict.SAMPLING, table.values.isna().to_numpy() & (align(table, words) == 1))
    causes = {e.cause: n for e in errata if (n := award(Verdict.ERRATUM, _explained(table, e)))}
    notes = [f"Erratum: {cause}" for cause in causes]
    if award(Verdict.PRIVATE, np.isnan(wanted)):
        if private is None:
            raise InputError(f"{name} has printed cells with no expected value.")
        notes.append(f"Not reproducible: {private}")
    details: dict[str, Any] = {}
    if award(Verdict.DIFFERS, True):
        details |= {"differences": differences(table, verdicts, wanted), "note": note}
        notes += [note] if note else []
    if ends and (sampled := verdicts == Verdict.SAMPLING.value).any():
        details["misprints"] = _misprints_caught(table, sampled, *ends)

    figures = {key: align(table, cells) for key, cells in (beside or {}).items()} | {label: wanted}
    frame = pd.DataFrame(verdicts, index=table.printed.index, columns=table.printed.columns)
    shown = page(table, verdicts, figures, ends, notes)
    return Reconciliation(table, frame, causes, shown, details)


def align(table: PublishedTable, cells: Cells) -> Floats:
    """`cells` as an array of the table's shape, NaN where none is given."""
    rows, columns = table.printed.index, table.printed.columns
    aligned = np.full(table.printed.shape, np.nan)
    try:
        if not isinstance(cells, Mapping | pd.DataFrame):
            given = np.asarray(cells, dtype=float)
            aligned[:] = given.reshape(-1, 1) if given.ndim == 1 and len(columns) == 1 else given
            return aligned
        for key, values in cells.items():
            if key in columns:
                aligned[:, columns.get_loc(key)] = np.asarray(values, dtype=float)
            elif len(columns) == 1 and key in rows:
                aligned[rows.get_loc(key)] = values
            else:
                known = map(str, rows if len(columns) == 1 else columns)
                raise InputError(unknown("label", key, known))
    except ValueError as error:
        raise InputError(f"The figures do not fit {table.name}: {error}") from None
    return aligned


def _reaches(table: PublishedTable, low: Floats, high: Floats, times: float = 1) -> np.ndarray:
    """Whether some value from `low` to `high` would have been printed as the cell, `times` over."""
    values, rounding = times * table.values.to_numpy(), table.rounding.to_numpy() * (1 + 1e-9)
    return (values + rounding >= low) & (values - rounding <= high)


def _misprints_caught(
    table: PublishedTable, cells: np.ndarray, low: Floats, high: Floats
) -> dict[str, int]:
    """How many `cells` would leave their bands if misprinted, whether upwards or downwards.

    A printed word or zero stays as it is under any factor, and so is never counted.
    """
    figures = cells & table.values.notna().to_numpy()
    missed = {
        size: _reaches(table, low, high, factor) | _reaches(table, low, high, 1 / factor)
        for size, factor in MISPRINTS.items()
    }
    return {size: int((figures & ~unseen).sum()) for size, unseen in missed.items()}


def _explained(table: PublishedTable, erratum: Erratum) -> np.ndarray:
    ranges = [(erratum.gives, erratum.gives)] if erratum.gives is not None else []
    ranges += [erratum.band] if erratum.band is not None else []
    if not ranges and erratum.where is None:
        raise InputError("An erratum must say what it gives, or where it applies.")
    matches = [_reaches(table, align(table, low), align(table, high)) for low, high in ranges]
    cells = align(table, True if erratum.where is None else erratum.where) == 1
    return cells & np.any(matches, axis=0) if matches else cells
