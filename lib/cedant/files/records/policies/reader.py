"""Reading a policy list, from the file to the arrays that a study starts from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import TypeAdapter

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.cells.names import as_numbers, by_name
from cedant.files.records._rates import RateOptions, read_rates, sexes_if_plain
from cedant.files.records.mortality import Mortality, read_mortality
from cedant.files.records.policies._ages import Ages, Years
from cedant.files.records.policies._fields import EXTRA_FIELDS, FIELDS
from cedant.files.records.policies._lookup import look_up
from cedant.files.records.policies._ratings import rated
from cedant.files.records.policies._unused import warn_of_unused
from cedant.files.records.policies.options import PolicyOptions
from cedant.files.tables.fields import Field
from cedant.files.tables.grid import quoted
from cedant.files.tables.open import open_table
from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.source import LeftOut, Source
from cedant.files.tables.table import Mask, Table

NO_GROUP = "(blank)"
_MANY_POLICIES = 20  # more than one person is likely to hold
_MOST_LIVES = 1e10  # more than there are people


@dataclass(frozen=True, kw_only=True)
class Policies:
    """The policies in force, with one entry in each array for each row that was used.

    What the list does not give is None.

    Attributes
    ----------
    sum_assured
        The amount at risk: the sum assured less any reserve.
    q
        The chance of a claim within the year, with any ratings.
    count
        How many lives the row stands for.
    life_id, group
        Codes from 0. A row's group is called `group_names[group]`.
    sources
        The record of the list, and then of each mortality table.
    """

    sum_assured: Floats
    q: Floats | None
    count: Floats
    age: Years | None
    female: Mask | None
    life_id: NDArray[np.intp] | None
    group: NDArray[np.intp] | None
    group_names: tuple[str, ...]
    sources: list[Source]
    premium: Floats | None = None
    claim: Floats | None = None
    reinsured: Floats | None = None

    def for_each_group(self, key: str, given: Any) -> list[Any]:
        """The value of the scenario's `key` for each group, `given` once for all or by name."""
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
            problem = f'`{key}` has no value for the group "{missing[0]}" of {place}.'
            if len(set(as_numbers(names))) < len(names):
                problem += " To join names that are one number, set `numeric_names: true`."
            raise InputError(problem)
        return [values[name] for name in names]


def read_policies(
    path: str | Path,
    options: PolicyOptions,
    *,
    base: Path = Path(),
    mortality: Mortality | None = None,
    mortality_factor: float = 1,
    default_q: float | None = None,
    extra: Sequence[str] = (),
) -> Policies:
    """Read a policy list, and give each policy in force its amount at risk and its rate.

    Parameters
    ----------
    path, options
        The file, and the keys that say how to read it.
    base
        The folder to which `path`, and the paths in `mortality`, are relative.
    mortality
        Tables of rates by age. They come before the list's own q, unless `columns` names that.
    mortality_factor
        A multiple of the rates, wherever they come from.
    default_q
        The rate of every policy, if neither the list nor `mortality` gives one.
    extra
        Which of premium, claim and reinsured to read too. The premium must then be there, and a
        list that may have claims needs no rates.
    """
    fields = [*FIELDS, *(field for field in EXTRA_FIELDS if field.name in extra)]
    table, for_tables = _open(base / path, fields, options, share_columns=mortality is not None)
    ages = Ages(table, options)
    amounts = _amounts(table)
    count = _counts(table, amounts["sum_assured"])

    q: Floats | None
    age: Years | None
    if mortality is not None and _prefers_tables(table, ages):
        unit = None if table.has("q") else options.q_unit
        inherited = RateOptions(columns=for_tables, q_unit=unit)
        basis = read_mortality(TypeAdapter(Mortality).validate_python(mortality), base, inherited)
        q, age, female = look_up(table, ages, basis, options)
        of_tables = basis.sources
    else:
        q = _own_rates(table, options, default_q, needed="claim" not in extra)
        age, female, of_tables = ages.attained_if_plain(), sexes_if_plain(table, options), []
    if q is not None:
        q = rated(table, q, mortality_factor, options)
    for name, header in for_tables.items():
        if not any(name in source.columns for source in of_tables):
            raise InputError(
                f"{table.source.place} has no column {quoted(header)}, which `columns` names."
            )

    life_id, (group, group_names) = _lives(table, count), _groups(table)
    warn_of_unused(table, options, has_rates=q is not None, from_tables=bool(of_tables))
    return Policies(
        **amounts,
        q=q,
        count=count,
        age=age,
        female=female,
        life_id=life_id,
        group=group,
        group_names=group_names,
        sources=[table.source, *of_tables],
    )


def _open(
    path: Path, fields: Sequence[Field], options: PolicyOptions, *, share_columns: bool
) -> tuple[Table, dict[str, str | None]]:
    """Return the table, and the entries of `columns` that can only mean the mortality file."""
    header, source = open_table(path, fields, options)
    own = dict(options.columns or {})
    for_tables = {
        name: own.pop(name)
        for name in ("age", "q")
        if share_columns and own.get(name) and name not in header.places
    }
    if for_tables:
        options = options.model_copy(update={"columns": own})
        header, source = open_table(path, fields, options)
    return Table(header, fields, options, source), for_tables


def _amounts(table: Table) -> dict[str, Floats]:
    """The sums assured, and any premiums, claims and sums reinsured."""
    source, sums = table.source, table.numbers("sum_assured")
    source.note_rows((sums == 0).sum(), "A sum assured of zero adds nothing to claims")
    given = filter(table.has, ("claim", "reinsured"))
    parts = {name: table.numbers(name, blank=0) for name in given}
    if "reinsured" in parts:
        table.refuse("reinsured", parts["reinsured"] > sums, "is more than the sum assured")
    if table.named("reserve"):
        at_risk = _less_reserves(table, sums)
        share = np.divide(at_risk, sums, out=np.ones_like(sums), where=sums > 0)
        sums, parts = at_risk, {name: part * share for name, part in parts.items()}
        source.notes += [f'"{table.header(name)}" was reduced in proportion.' for name in parts]
    premium = {"premium": table.numbers("premium")} if table.has("premium") else {}
    return {"sum_assured": sums, **premium, **parts}


def _less_reserves(table: Table, sums: Floats) -> Floats:
    at_risk = np.maximum(sums - table.numbers("reserve", blank=0, negative=True), 0)
    covered = (at_risk == 0) & (sums > 0)
    table.source.note_rows(covered.sum(), "Where the reserve covers the sum, nothing is at risk")
    table.source.left_out.append(LeftOut("Reserves", 0, float(sums.sum() - at_risk.sum())))
    if covered.mean() > 0.5:
        table.warn("reserve", "this covers the sum assured in most rows. Check their units.")
    elif at_risk.sum() > sums.sum():
        table.warn("reserve", "this is negative in total, and added to the sums. Check its sign.")
    if "risk" in table.header("sum_assured").casefold():
        table.warn("reserve", "this was taken off a sum at risk, which may be net of it already.")
    return at_risk


def _counts(table: Table, sum_assured: Floats) -> Floats:
    if not table.has("count"):
        return np.ones(len(table))
    count = table.numbers("count", whole=True)
    table.refuse("count", count > _MOST_LIVES, "is too many lives")
    table.source.notes.append(
        f'Each row stands for "{table.header("count")}" lives with that sum assured each: '
        f"{count.sum():,.0f} lives, assured for {count @ sum_assured:,.2f} in all."
    )
    table.source.note_rows((count == 0).sum(), "A count of zero adds nothing to claims")
    return count


def _prefers_tables(table: Table, ages: Ages) -> bool:
    """Choose between the scenario's tables and the list's own rates, and say which."""
    source = table.source
    if not table.has("q"):
        return True
    if ages.field and not table.named("q"):
        source.notes.append("Rates come from `mortality`. The list's own q was not used.")
        return True
    source.notes.append("Rates come from the list's own q. `mortality` was not used.")
    if not table.named("q"):
        key = "valuation_date" if table.has("birth_date") else "columns: {age: HEADER}"
        source.warnings.append(
            f"`mortality` was not used, because no ages were found in {source.place}. "
            f"To use it in place of the list's q, set `{key}`."
        )
    return False


def _own_rates(
    table: Table, options: PolicyOptions, default: float | None, *, needed: bool
) -> Floats | None:
    """The list's own rates, or else the `default` for all."""
    if table.has("q"):
        return read_rates(table, "q", options.q_unit)
    if default is not None:
        return np.full(len(table), default)
    if not needed:
        return None
    if not any(map(table.has, ("age", "entry_age", "birth_date"))):
        raise table.missing("q", ", or give a table of rates by age with `mortality`")
    raise AmbiguityError(
        f"{table.source.place} has ages but no rates. Give a table of rates by age with "
        "`mortality`, or name the list's own with `columns: {q: HEADER}`.",
        file=table.source.file,
        key=("mortality",),
    )


def _lives(table: Table, count: Floats) -> NDArray[np.intp] | None:
    if table.has_one("policy_id"):
        repeats = table.repeats("policy_id")
        table.source.note_rows(repeats, "A row that repeats a policy id counts as another policy")
    if not table.has("life_id"):
        return None
    codes = table.ids("life_id")
    policies = np.bincount(codes)
    shared = (policies > 1)[codes]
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
    codes, names = table.labels("group", look_alikes=True)
    table.source.note_rows((names == "")[codes].sum(), f'Rows without a group form "{NO_GROUP}"')
    return codes, tuple(name or NO_GROUP for name in names)
