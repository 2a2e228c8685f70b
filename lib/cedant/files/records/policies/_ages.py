"""Which policies are in force, for how long they have been, and at what ages."""

import re
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.cells.dates import Days
from cedant.files.records.mortality.basis import OLDEST, AgeBasis
from cedant.files.records.policies.options import PolicyOptions
from cedant.files.tables.grid import quoted
from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.source import counted
from cedant.files.tables.table import Mask, Table

Years = NDArray[np.int16]

_MONTHS_ADDED = {"last": 0, "nearest": 6, "next": 12}
# A two-digit year falls in the century that ends this many years after the valuation date.
_YEARS_AHEAD = {"birth_date": 0, "issue_date": 5, "expiry_date": 75}
_STATES_ITS_UNIT = re.compile(r"year|yr|curtate", re.IGNORECASE)
_IN_MONTHS = re.compile(r"month|mth|[_ (]m\)?$", re.IGNORECASE)
_LONGEST_DURATION = 100  # in years: a column that goes beyond is in months
_AGES_MAY_DIFFER = 2  # years: one for a birthday since the anniversary, one for another age basis


class Ages:
    """The ages and years in force of a list's policies, from whichever columns it has.

    Building one takes out of the `table` the policies that have expired or not yet started.

    Attributes
    ----------
    field, duration_field
        The fields from which the ages and the time in force come, if the list has any.
    """

    def __init__(self, table: Table, options: PolicyOptions) -> None:
        self._table, self._options = table, options
        self._valuation = np.datetime64(options.valuation_date, "D")
        self._read: dict[str, NDArray[Any]] = {}  # the dates and the months, which are slow to read
        is_dated = options.valuation_date is not None
        self.field = _age_field(table, is_dated)
        self.duration_field = _duration_field(table, is_dated, self.field)
        if is_dated and table.has("issue_date"):
            unstarted = self._days("issue_date") > self._valuation
            self._leave_out(unstarted, "Not started by the valuation date")
        if table.named("expiry_date"):
            self._leave_out(self._expired_by_date(), "Expired by the valuation date")
        if table.named("term"):
            self._leave_out(self._expired_by_term(), "Past the end of the term")

    def attained(self, basis: AgeBasis) -> Years:
        """Each life's age in whole years. The `basis` applies to dates of birth."""
        table, field = self._table, self.field
        if field is None:
            if table.has("birth_date"):
                raise self._needs_valuation_date("birth_date")
            raise table.missing("age", " (or birth_date)")
        if field == "birth_date":
            table.source.notes.append(
                f"Ages are at the {basis} birthday on {self._valuation}, from the dates of birth."
            )
            return self._age_on(self._valuation, "the valuation date", basis)
        ages = table.numbers(field)
        if self._adds_duration():
            table.source.notes.append(
                "Attained age is the age at entry plus the completed years in force."
            )
            ages += self.years_in_force()
        return self._whole(field, ages)

    def attained_if_plain(self) -> Years | None:
        """Ages for the report alone. No rate depends on them, so a fault in them stops nothing."""
        if self.field in ("age", "birth_date"):
            with suppress(InputError):
                return self.attained(self._options.age_basis or "last")
            self._table.source.columns.pop(self.field, None)
        return None

    def at_issue(self, basis: AgeBasis, attained: Years) -> Years:
        """Each life's age when its policy began."""
        table = self._table
        if self.field == "birth_date" and self.duration_field == "issue_date":
            return self._age_on(self._days("issue_date"), "the issue date", basis)
        ages = attained - self.years_in_force()
        if not table.has("entry_age"):
            table.refuse(str(self.duration_field), ages < 0, "is longer ago than the life was born")
            return ages
        given = self._whole("entry_age", table.numbers("entry_age"))
        rows = np.count_nonzero(np.abs(given - ages) > _AGES_MAY_DIFFER)
        if rows and self.field != "entry_age":
            table.warn(
                "entry_age",
                "this gave the select rates, but with the years in force it is far from the age "
                f"in {counted(rows)}. To go by that age, set `columns: {{entry_age: null}}`.",
            )
        return given

    def years_in_force(self) -> Years:
        """Each policy's completed years."""
        return (self._months_in_force() // 12).astype(np.int16)

    def _adds_duration(self) -> bool:
        """Tell whether the column of ages is at entry, and needs the years in force added."""
        table, choice, duration = self._table, self._options.age_at_entry, self.duration_field
        if self.field == "age":  # `columns: {age: ...}` may have named the age at entry
            return choice == "add_duration" and not table.has("entry_age")
        if choice == "as_attained":
            table.source.notes.append("Ages at entry were taken as attained ages.")
            return False
        if choice or duration == "issue_date" or (duration and self._options.select):
            return True
        if duration is None and table.has("issue_date"):
            raise self._needs_valuation_date("issue_date", " Or set `age_at_entry: as_attained`.")
        add = "with `columns: {duration_years: HEADER}` to add the time in force"
        if duration:
            add = f"to add {quoted(table.header(duration))}"
        raise AmbiguityError(
            f"{table.source.place}: {quoted(table.header('entry_age'))} is the age at entry, and "
            f"rates need the attained age. Set `age_at_entry: add_duration` {add}, or "
            "`age_at_entry: as_attained` to take the ages as they are.",
            file=table.source.file,
            key=("age_at_entry",),
            choices=["add_duration", "as_attained"],
        )

    def _months_in_force(self) -> Floats:
        if "months" not in self._read:
            months = self._read_months()
            self._table.source.note_rows(
                (months < 0).sum(),
                "Policies with a negative duration were included, at their age at entry",
            )
            self._read["months"] = months.clip(0, 12 * (OLDEST + 1))
        return self._read["months"]

    def _read_months(self) -> Floats:
        table, field = self._table, self.duration_field
        match field:
            case "issue_date":
                return _whole_months(self._days(field), self._valuation).astype(float)
            case "duration_months":
                return table.numbers(field, negative=True)
            case "duration_years":
                return 12 * self._duration_in_years()
            case "policy_year":
                years = table.numbers(field, whole=True)
                table.refuse(field, (years < 1) | (years > OLDEST), "is not a policy year from 1")
                return 12 * (years - 1)
            case "entry_age":
                return 12 * (table.numbers("age") // 1 - table.numbers(field) // 1)
        if table.has("issue_date"):
            raise self._needs_valuation_date("issue_date")
        raise table.missing("duration_years", " (or duration_months, or issue_date)")

    def _duration_in_years(self) -> Floats:
        table, field = self._table, "duration_years"
        years, header = table.numbers(field, negative=True), table.header(field)
        in_months = f"`columns: {{duration_months: {quoted(header)}}}`"
        table.refuse(
            field,
            years > _LONGEST_DURATION,
            "is too long to be in years",
            f"If it is in months, set {in_months}.",
            key=("columns", "duration_months"),
            choices=[header],
        )
        if not table.named(field) and not _STATES_ITS_UNIT.search(header + table.unit(field)):
            table.warn(
                field,
                f"this runs from {years.min():g} to {years.max():g}, and was read as completed "
                f"years in force. If it is in months, set {in_months}. If it is 1 in the first "
                "year, name it as `policy_year`. Naming it as `duration_years` confirms this.",
            )
        return years

    def _expired_by_date(self) -> Mask:
        expiry = self._days("expiry_date")
        if self._table.has("issue_date"):
            early = expiry < self._days("issue_date")
            self._table.refuse("expiry_date", early, "is before the issue date")
        return expiry <= self._valuation

    def _expired_by_term(self) -> Mask:
        table = self._table
        term = table.numbers("term", blank=np.nan)
        table.refuse("term", term == 0, "is not a term", "Leave it blank for whole of life.")
        in_months = _IN_MONTHS.search(table.header("term"))
        if not in_months and np.mean(term > _LONGEST_DURATION) > 0.5:
            table.warn("term", 'this was read in years. If it is in months, head it "Term Months".')
        # Rounded, so that a term of 10 years and 1 month, written 10.0833, is 121 months.
        return self._months_in_force() >= np.round(term if in_months else 12 * term)

    def _leave_out(self, rows: Mask, reason: str) -> None:
        self._table.leave_out(rows, reason)
        self._read = {name: values[~rows] for name, values in self._read.items()}

    def _age_on(self, day: Days | np.datetime64, what: str, basis: AgeBasis) -> Years:
        born = self._days("birth_date")
        self._table.refuse("birth_date", born > day, f"is after {what}")
        return self._whole("birth_date", (_whole_months(born, day) + _MONTHS_ADDED[basis]) // 12)

    def _whole(self, field: str, ages: NDArray[np.number]) -> Years:
        problem = "is too long ago" if field == "birth_date" else "is not an age"
        self._table.refuse(field, ages > OLDEST, problem)
        whole = ages.astype(np.int16)
        self._table.source.note_rows((whole != ages).sum(), "Ages were rounded down to whole years")
        return whole

    def _days(self, field: str) -> Days:
        latest, ahead = self._options.valuation_date, _YEARS_AHEAD[field]
        if latest is None:
            raise self._needs_valuation_date(field)
        if field not in self._read:
            self._read[field] = self._table.dates(
                field,
                day_first=self._options.day_first,
                latest=date(latest.year + ahead, 12, 31) if ahead else latest,
                blank=field == "expiry_date",
            )
        return self._read[field]

    def _needs_valuation_date(self, field: str, otherwise: str = "") -> AmbiguityError:
        source = self._table.source
        return AmbiguityError(
            f"{source.place}: the dates in {quoted(self._table.header(field))} need the day on "
            f"which the year ahead begins. Set `valuation_date`, as in 2026-12-31.{otherwise}",
            file=source.file,
            key=("valuation_date",),
        )


def _age_field(table: Table, is_dated: bool) -> str | None:
    if is_dated and table.has("birth_date") and not any(map(table.named, ("age", "entry_age"))):
        return "birth_date"
    return next(filter(table.has, ("age", "entry_age")), None)


def _duration_field(table: Table, is_dated: bool, age_field: str | None) -> str | None:
    fields = [*(["issue_date"] if is_dated else []), "duration_months", "duration_years"]
    # A policy year must be named, since a column so headed often holds calendar years.
    usable = [*filter(table.named, [*fields, "policy_year"]), *filter(table.has, fields)]
    if age_field == "age" and table.has("entry_age"):
        usable.append("entry_age")
    return next(iter(usable), None)


def _whole_months(first: Days, last: Days | np.datetime64) -> NDArray[np.int64]:
    """The months completed between two days. One is complete on the same day of the next."""
    first_month, last_month = first.astype("M8[M]"), last.astype("M8[M]")
    incomplete = last - last_month < first - first_month
    return (last_month - first_month).astype(np.int64) - incomplete
