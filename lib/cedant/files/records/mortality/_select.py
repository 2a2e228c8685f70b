"""Select rates in a file of the reader's own: the policy year and the age that each is for."""

import math
import re

import pandas as pd

from cedant.core import InputError
from cedant.files.records.mortality.basis import MortalityTable, years_ahead
from cedant.files.records.mortality.keys import MortalityFile
from cedant.files.tables.grid import quoted
from cedant.files.tables.open import Header
from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.source import Source, counted
from cedant.files.tables.table import Mask, Table

# As in 0, 5+, Year 1, Durations 2+, Select, Ultimate, q[x]+1, q[x-1]+1 and qx+2.
_POLICY_YEAR = re.compile(
    r"(?:q?x?|d|t|dur|durations?|(?:policy|select)?(?:years?|yr)?)(?P<number>\d{1,2})(?:\+|andover)?"
    r"|select|(?P<ultimate>q?x?ult(?:imate)?|qx\+\d+)|q\[x(?:-\d+)?\](?:\+\d+)?"
)
_UNNUMBERED = -1  # the year of a label such as Select or q[x]+1, which its position gives


def columns_by_year(header: Header, source: Source, options: MortalityFile) -> dict[str, str]:
    """The header of each policy year's column under a field name, if this is a select table."""
    if (options.columns or {}).get("q") or {"male", "female"} & header.places.keys():
        return {}
    names, q = header.names, header.places.get("q", [])
    places = [place for place, name in enumerate(names) if _policy_year(name) is not None]
    years = [names[place] for place in places]
    if places and "[" in years[-1] and places[-1] + 1 in q:
        places.append(places[-1] + 1)  # the plain qx that follows q[x] and q[x-1]+1
    if len(places) < 2 or {*q} - {*places}:
        return {}
    if q and not options.select_ages:  # q[x] could also be the one rate for each age
        is_select = len(q) > 1 or _ages_in(" ".join(names))
        source.warnings.append(
            f"{source.place} {'was' if is_select else 'could be, but was not,'} read as a select "
            f"table. To use {quoted(names[q[0]])} for every policy year, set `mortality: {{file: "
            f"{options.file}, columns: {{q: {quoted(names[q[0]])}}}}}`. For a select table, set "
            "`select_ages` there to issue or attained, whichever its ages are."
        )
        if not is_select:
            return {}
    _check_in_turn(years, source)
    fields = [*(f"year_{year}" for year in range(1, len(places))), "ultimate"]
    return {field: names[place] for field, place in zip(fields, places, strict=True)}


def rows_by_year(table: Table) -> list[Mask]:
    """The rows of each policy year in turn, in a table that has a column of durations."""
    durations = table.labels("duration")
    labels = sorted(durations.names, key=lambda label: _policy_year(label) or 0)
    _check_in_turn(labels, table.source)
    return [durations.where(label.__eq__) for label in labels]


def table_from(
    by_year: list[pd.Series],
    table: Table,
    fields: list[str],
    titles: list[str],
    options: MortalityFile,
) -> MortalityTable:
    """The table that has these rates in each policy year, and the last in all later years.

    `fields` are those of the ages and of any columns by policy year.
    """
    source, rates = table.source, pd.DataFrame(dict(enumerate(by_year)))
    select, ultimate = rates.iloc[:, :-1], rates.iloc[:, -1]
    if len(by_year) == 1:
        return MortalityTable(ultimate, select, source, titles)
    said = "issue" if "entry_age" in fields else _ages_in(" ".join(map(table.header, fields)))
    if not (ages := options.select_ages or said):
        raise AmbiguityError(
            f"{source.place} has select rates, and {quoted(table.header(fields[0]))} could be "
            "the age at issue or the attained age. Set `select_ages` to issue or attained.",
            file=source.file,
            key=("select_ages",),
            choices=["issue", "attained"],
        )
    ahead = years_ahead(ultimate, select) if ages == "issue" else 0
    age = f"{counted(ahead, 'year')} later" if ahead else "of its row"
    note = (
        f"Rows are by {ages} age. The last rate is the ultimate one, from year {len(by_year)} on, "
        f"for the attained age {age}."
    )
    if note not in source.notes:
        source.notes.append(note)
    ultimate.index += ahead
    return MortalityTable(ultimate, select, source, titles, by_attained_age=ages == "attained")


def _policy_year(label: str) -> float | None:
    """The number in a label such as "Year 2": infinite for the ultimate, and None for no year."""
    found = _POLICY_YEAR.fullmatch(re.sub(r"[\s_{}().]", "", label.casefold()))
    if not found:
        return None
    return math.inf if found["ultimate"] else float(found["number"] or _UNNUMBERED)


def _check_in_turn(labels: list[str], source: Source) -> None:
    """Refuse `labels` that are not each policy year in turn, with any ultimate last."""
    start = 1 if _policy_year(labels[0]) == 1 else 0
    for due, label in enumerate(labels, start):
        year = _policy_year(label)
        is_last_and_ultimate = year == math.inf and label == labels[-1]
        if year not in (due, _UNNUMBERED) and not is_last_and_ultimate:
            raise InputError(
                f"{source.place}: select rates need each policy year in turn, from 0 or from 1, "
                f"and {quoted(label)} is out of turn."
            )


def _ages_in(headers: str) -> str | None:
    """Whether a select table's `headers` say that its rows are "issue" or "attained" ages."""
    if re.search(r"issue|entry|\[x\] ?\+", headers, re.IGNORECASE):
        return "issue"
    return "attained" if re.search(r"attained|\[x ?-", headers, re.IGNORECASE) else None
