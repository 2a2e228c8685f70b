"""Reading a policy list, with a mortality rate for each row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pydantic
from numpy.typing import NDArray

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.cells.names import by_name
from cedant.files.records import _policy_fields as known
from cedant.files.records._ids import joining_codes
from cedant.files.records._rates import RateOptions, read_female, read_rates
from cedant.files.records.mortality import OLDEST, Mortality, Rates, read_mortality
from cedant.files.tables.fields import CURRENCY, STATUS, Field
from cedant.files.tables.grid import quoted
from cedant.files.tables.open import open_table
from cedant.files.tables.source import Source
from cedant.files.tables.table import Table

_FIELDS = (
    known.SUM_ASSURED.needed(),
    known.Q,
    known.AGE,
    known.ENTRY_AGE,
    known.DURATION_YEARS,
    known.DURATION_MONTHS,
    known.SEX,
    known.COUNT,
    known.LIFE_ID,
    known.POLICY_ID,
    known.GROUP,
)
_EXTRAS = {field.name: field for field in (known.PREMIUM, known.CLAIM, known.REINSURED)}
NO_GROUP = "(blank)"
_MANY_POLICIES = 20


class PolicyOptions(RateOptions):
    """Keys for a policy list."""

    age_at_entry: Literal["add_duration", "as_attained"] | None = pydantic.Field(
        default=None,
        description="For a list with ages at entry only: add_duration adds the completed years "
        "in force, and as_attained takes the ages as they are.",
    )


@dataclass(frozen=True)
class Policies:
    """A policy list, with one entry in each array for each row of the file.

    `life_id` and `group` are integer codes from 0, and `group_names[group]` is a row's group.
    Columns that the file lacks are None.
    """

    sum_assured: Floats
    q: Floats | None
    count: Floats
    life_id: NDArray[np.intp] | None
    group: NDArray[np.intp] | None
    group_names: tuple[str, ...]
    sources: list[Source]
    premium: Floats | None = None
    claim: Floats | None = None
    reinsured: Floats | None = None

    def for_each_group(self, key: str, given: Any) -> list[Any]:
        """A scenario key's value for each group, from one for all or from a mapping."""
        place, names = self.sources[0].place, self.group_names
        if not isinstance(given, Mapping):
            return [given] * max(len(names), 1)
        if not names:
            raise InputError(
                f"`{key}` is given by group, but {place} has no group column. "
                "Name it with `columns: {group: HEADER}`."
            )
        values = by_name(key, given, names, "group", place)
        if missing := [name for name in names if name not in values]:
            raise InputError(f'`{key}` has no value for the group "{missing[0]}" of {place}.')
        return [values[name] for name in names]


def read_policies(
    path: str | Path,
    options: PolicyOptions,
    *,
    mortality: Mortality | None = None,
    base: Path = Path(),
    extra: Sequence[str] = (),
    required: Sequence[str] = (),
    rates_optional: bool = False,
) -> Policies:
    """Read a policy list. Its path, and those in `mortality`, are relative to `base`.

    `extra` names which of premium, claim and reinsured to read if they are there, and `required`
    which of them must be. With `rates_optional`, a list that offers no rates has `q` None.
    """
    wanted = dict.fromkeys([*extra, *required])
    fields = [*_FIELDS, *(_EXTRAS[n].needed() if n in required else _EXTRAS[n] for n in wanted)]
    table, theirs = _read_list(base / path, fields, options, share_columns=mortality is not None)
    source = table.source

    sum_assured = table.numbers("sum_assured")
    source.note_rows((sum_assured == 0).sum(), "A sum assured of zero adds nothing to claims")
    count = _counts(table, sum_assured)
    q, sources = None, [source]
    own_q_named = "q" not in theirs and (options.columns or {}).get("q")
    if mortality is not None and (not table.has("q") or (_has_age(table) and not own_q_named)):
        inherited = RateOptions(columns=theirs, q_unit=None if table.has("q") else options.q_unit)
        rates = read_mortality(
            pydantic.TypeAdapter(Mortality).validate_python(mortality), base, inherited
        )
        q, sources = _look_up(table, rates, options), [source, *rates.sources]
        if table.has("q"):
            source.notes.append("Rates come from `mortality`. The list's own q was not used.")
    elif table.has("q"):
        q = read_rates(table, "q", options.q_unit)
        if mortality is not None:
            source.notes.append("Rates come from the list's own q. `mortality` was not used.")
            if not own_q_named:
                source.warnings.append(
                    f"`mortality` was not used, because no ages were found in {source.place}. "
                    "To use it in place of the list's q, set `columns: {age: HEADER}`."
                )
    elif not rates_optional:
        raise table.missing("q", ", or give a table of rates by age with `mortality`")
    for name, header in theirs.items():
        if not any(name in other.columns for other in sources[1:]):
            raise InputError(
                f"{source.place} has no column {quoted(header)}, which `columns` names."
            )

    amounts = {
        name: table.numbers(name, blank=None if name == "premium" else 0)
        for name in wanted
        if table.has(name)
    }
    if "reinsured" in amounts:
        over = amounts["reinsured"] > sum_assured
        table.refuse("reinsured", over, "is more than the sum assured")
    if table.has_one("policy_id"):
        repeats = table.repeats("policy_id")
        source.note_rows(repeats, "A row that repeats a policy id counts as another policy")
    life_id = _lives(table, count)
    group, group_names = _groups(table)
    table.note_unused(CURRENCY, STATUS)
    return Policies(sum_assured, q, count, life_id, group, group_names, sources, **amounts)


def _read_list(
    path: Path, fields: Sequence[Field], options: PolicyOptions, *, share_columns: bool
) -> tuple[Table, dict[str, str | None]]:
    """Return the table, and the entries of `columns` that can only mean the mortality file."""
    header, source = open_table(path, fields, options)
    own = dict(options.columns or {})
    theirs = {
        name: own.pop(name)
        for name in ("age", "q")
        if share_columns and own.get(name) and name not in header.places
    }
    if theirs:
        options = options.model_copy(update={"columns": own})
        header, source = open_table(path, fields, options)
    return Table(header, fields, options, source), theirs


def _counts(table: Table, sum_assured: Floats) -> Floats:
    if not table.has("count"):
        return np.ones(table.source.rows)
    count = table.numbers("count", whole=True)
    table.refuse("count", count > 1e10, "is too many lives")
    table.source.notes.append(
        f'Each row stands for "{table.header("count")}" lives with that sum assured each: '
        f"{count.sum():,.0f} lives, assured for {count @ sum_assured:,.2f} in all."
    )
    table.source.note_rows((count == 0).sum(), "A count of zero adds nothing to claims")
    return count


def _has_age(table: Table) -> bool:
    return table.has("age") or table.has("entry_age")


def _attained_ages(table: Table, options: PolicyOptions) -> tuple[str, Floats]:
    """Return the field that gives the ages, and the ages."""
    field = "age" if table.has("age") or not table.has("entry_age") else "entry_age"
    # `columns: {age: ...}` may have named the age at entry, to which the duration is then added.
    if field == "age" and (table.has("entry_age") or options.age_at_entry != "add_duration"):
        return field, table.numbers(field)
    duration = next(filter(table.has, ("duration_months", "duration_years")), None)
    if options.age_at_entry is None:
        add = (
            f"to add {quoted(table.header(duration))}"
            if duration
            else ("with `columns: {duration_years: HEADER}` to add the time in force")
        )
        raise InputError(
            f"{table.source.place}: {quoted(table.header(field))} is the age at entry, and rates "
            f"need the attained age. Set `age_at_entry: add_duration` {add}, or "
            "`age_at_entry: as_attained` to take the ages as they are."
        )
    ages = table.numbers(field)
    if options.age_at_entry == "as_attained":
        table.source.notes.append("Ages at entry were taken as attained ages.")
        return field, ages
    if duration is None:
        raise table.missing("duration_years", " (or duration_months)")
    table.source.notes.append("Attained age is the age at entry plus the completed years in force.")
    years = table.numbers(duration, negative=True) // (12 if duration == "duration_months" else 1)
    table.source.note_rows(
        (years < 0).sum(), "Policies with a negative duration were included, at their age at entry"
    )
    return field, ages + years.clip(min=0)


def _look_up(table: Table, rates: Rates, options: PolicyOptions) -> Floats:
    field, ages = _attained_ages(table, options)
    source = table.source
    table.refuse(field, ages > OLDEST, "is not an age")
    whole = ages.astype(np.intp)
    source.note_rows((whole != ages).sum(), "Ages were rounded down to whole years")
    names = " and ".join(dict.fromkeys(each.file for each in rates.sources))
    grid = np.array([sex.reindex(range(OLDEST + 1)) for sex in (rates.male, rates.female)])
    if rates.by_sex:
        if not table.has("sex"):
            raise table.missing("sex", f", or give one table for all lives in place of {names}")
        q = grid[read_female(table, options).astype(np.intp), whole]
    else:
        q = grid[0, whole]
        if table.has("sex"):
            source.notes.append(f"{names} has one rate for each age, which served for both sexes.")
    if (absent := np.isnan(q)).any():
        known = np.flatnonzero(~np.isnan(grid).all(axis=0))
        span = f"Its ages run from {known[0]} to {known[-1]}." if known.size else ""
        table.refuse(
            field,
            absent,
            f"needs a rate at age {whole[absent.argmax()]}, which {names} lacks",
            span,
        )
    source.note_rows((q == 0).sum(), f"Lives at ages where {names} has a rate of zero cannot claim")
    return q


def _lives(table: Table, count: Floats) -> NDArray[np.intp] | None:
    if not table.has("life_id"):
        return None
    codes = joining_codes(table, "life_id")
    policies = np.bincount(codes)
    shared = policies[codes] > 1
    table.refuse(
        "life_id",
        shared & (count != 1),
        "is repeated on a row whose count is not 1",
        "Rows that share a life must each stand for one policy.",
    )
    table.source.note_rows(shared.sum(), "Rows that share a life id are policies on one life")
    if policies.max() > _MANY_POLICIES:
        table.source.warnings.append(
            f'{table.source.place}: {policies.max():,} rows share one "{table.header("life_id")}", '
            "and were joined as one life. If that id stands for a scheme or an unknown person, "
            "leave it blank, or set `columns: {life_id: null}`."
        )
    return codes


def _groups(table: Table) -> tuple[NDArray[np.intp] | None, tuple[str, ...]]:
    if not table.has("group"):
        return None, ()
    codes, names = table.labels("group")
    table.source.note_rows((names == "")[codes].sum(), f'Rows without a group form "{NO_GROUP}"')
    return codes, tuple(name or NO_GROUP for name in names)
