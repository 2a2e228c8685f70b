"""Finding the columns of a mortality table in a file of the reader's own."""

import math
import re
from dataclasses import replace
from typing import Any, NamedTuple

from cedant.core import InputError
from cedant.files.cells.text import as_text
from cedant.files.records._rates import AGE, ENTRY_AGE, RATE_WORDS, SEX, SMOKER, Q
from cedant.files.records.mortality._table import sex_in
from cedant.files.records.mortality.keys import MortalityFile
from cedant.files.tables.fields import Field, pairs
from cedant.files.tables.grid import quoted
from cedant.files.tables.open import Header
from cedant.files.tables.source import Source
from cedant.files.tables.table import Table, table_at


def _either_way(firsts: str, seconds: str) -> str:
    return f"{pairs(firsts, seconds)},{pairs(seconds, firsts)}"


_SEXES = {"male": "male,males,men,m", "female": "female,females,women,f"}
_SMOKING = {"smoker": "smoker,smokers,sm,s", "nonsmoker": "nonsmoker,nonsmokers,nsm,ns"}
_AGE = replace(AGE, weak_headers=f"{AGE.weak_headers},x,age x,exact age,ages,age band,age group")
_Q = replace(Q, weak_headers=f"{Q.weak_headers},rate,nqx,5qx")
_LX = Field("lx", "number", "survivors,number surviving,number of survivors")


def _fields_of(sex: str) -> list[Field]:
    words = _SEXES[sex]
    rates = pairs(sex, f"{RATE_WORDS},death probability,probability of death,rate")
    kinds = {smoking: _either_way(words, names) for smoking, names in _SMOKING.items()}
    return [
        Field(sex, "number", f"{words},{rates},{pairs(RATE_WORDS, f'{sex},{sex}s,{sex[0]}')}"),
        Field(f"{sex}_age", "number", pairs(sex, "x,age x")),
        Field(f"{sex}_lx", "number", _either_way(words, "lx,survivors")),
        *(
            Field(f"{sex}_{smoking}", "number", f"{names},{_either_way(names, 'q,qx')}")
            for smoking, names in kinds.items()
        ),
    ]


FIELDS = (
    _AGE.needed(),
    *(ENTRY_AGE, _Q, _LX, SEX, SMOKER, *_fields_of("male"), *_fields_of("female")),
    Field("mx", "number", "nmx,central rate,central death rate"),
    Field("duration", "text", "dur,policy year,select year,years in force"),
    Field("year", "text", "period,calendar year"),
)

# As in 0, 5+, Year 1, Durations 2+, Select, Ultimate, q[x]+1, q[x-1]+1 and qx+2.
_POLICY_YEAR = re.compile(
    r"(?:q?x?|d|t|dur|durations?|(?:policy|select)?(?:years?|yr)?)(?P<number>\d{1,2})(?:\+|andover)?"
    r"|select|(?P<ultimate>q?x?ult(?:imate)?|qx\+\d+)|q\[x(?:-\d+)?\](?:\+\d+)?"
)
_UNNUMBERED = -1  # the year of a label such as Select or q[x]+1, which its position gives


class Layout(NamedTuple):
    """A file's table, and the fields of any columns by policy year.

    The `titles` are the text above the header, and the names of the sheet and the file.
    """

    table: Table
    policy_years: list[str]
    titles: list[str]
    has_two_rows: bool


def find_layout(header: Header, source: Source, options: MortalityFile) -> Layout:
    """Make a table under the `header`, joining a header of two rows into one."""
    above = [" ".join(map(as_text, row)) for row in header.above]
    names, last = header.names, header.index
    if joined := _joined(header.above[-1:], [header.names]):
        names = joined
    elif joined := _joined([header.names], header.below[:1]):
        names, last = joined, last + 1
    if any(name.endswith("lx") for name in names):  # beside lx, Lx is the years lived
        names = ["" if name.endswith("Lx") else name for name in names]

    by_year = {} if (options.columns or {}).get("q") else _policy_years(header, source, options)
    fields = [replace(field, required=False) for field in FIELDS]
    fields += [Field(field, "number") for field in by_year]
    if names == header.names and not by_year:
        table = Table(header, fields, options, source)
    else:
        grid = header.grid.whole()
        options = options.model_copy(update={"columns": (options.columns or {}) | by_year})
        table = table_at(grid, names, range(last + 1, len(grid.rows)), fields, options, source)
    titles = [" ".join(above), source.sheet or "", source.file]
    return Layout(table, list(by_year), titles, has_two_rows=bool(joined))


def policy_year(label: str) -> float | None:
    """The number in a label such as "Year 2": infinite for the ultimate, or `_UNNUMBERED`.

    None means that it is not the label of a policy year.
    """
    found = _POLICY_YEAR.fullmatch(re.sub(r"[\s_{}().]", "", label.casefold()))
    if not found:
        return None
    return math.inf if found["ultimate"] else float(found["number"] or _UNNUMBERED)


def ages_in(headers: str) -> str | None:
    """Whether a select table's `headers` say that its rows are "issue" or "attained" ages."""
    if re.search(r"issue|entry|\[x\] ?\+", headers, re.IGNORECASE):
        return "issue"
    return "attained" if re.search(r"attained|\[x ?-", headers, re.IGNORECASE) else None


def check_policy_years(labels: list[str], source: Source) -> None:
    """Refuse `labels` that are not each policy year in turn, with any ultimate last."""
    start = 1 if policy_year(labels[0]) == 1 else 0
    for due, label in enumerate(labels, start):
        year = policy_year(label)
        is_last_and_ultimate = year == math.inf and label == labels[-1]
        if year not in (due, _UNNUMBERED) and not is_last_and_ultimate:
            raise InputError(
                f"{source.place}: select rates need each policy year in turn, from 0 or from 1, "
                f"and {quoted(label)} is out of turn."
            )


def _joined(upper: list[list[Any]], lower: list[list[Any]]) -> list[str] | None:
    """One row of names, if the `upper` row names the sexes and the `lower` their columns."""
    above, beneath = ([as_text(cell) for row in rows for cell in row] for rows in (upper, lower))
    is_measure = any(field.strength(name) for field in (_Q, _LX, SMOKER) for name in beneath)
    if not ({"male", "female"} <= set(map(sex_in, above)) and (is_measure or "NS" in beneath)):
        return None
    names, heading = [], ""
    for place, name in enumerate(beneath):
        if own := "".join(above[place : place + 1]):
            smoking = re.search(r"(non\W?)?smoker", own.casefold())
            heading = f"{sex} {smoking[0] if smoking else ''}" if (sex := sex_in(own)) else own
        names.append(" ".join(f"{heading} {name}".split()) if name or own else "")
    return names


def _policy_years(header: Header, source: Source, options: MortalityFile) -> dict[str, str]:
    """The header of each column of a select table, under a field name of its own."""
    places = [place for place, name in enumerate(header.names) if policy_year(name) is not None]
    q = header.places.get("q", [])
    if places and "[" in header.names[places[-1]] and places[-1] + 1 in q:
        places.append(places[-1] + 1)  # the plain qx that follows q[x] and q[x-1]+1
    if len(places) < 2 or {*q} - {*places} or {"male", "female"} & header.places.keys():
        return {}
    labels = [header.names[place] for place in places]
    if q and not options.select_ages:
        plain = quoted(header.names[q[0]])
        key = f"`mortality: {{file: {options.file}, columns: {{q: {plain}}}}}`"
        if len(q) == 1 and not ages_in(" ".join(header.names)):
            source.warnings.append(
                f"{source.place} looks like a select table, but {plain} served for every policy "
                f"year. Confirm that with {key}, or set `select_ages` there to issue or attained, "
                "whichever its ages are."
            )
            return {}
        source.warnings.append(
            f"{source.place} was read as a select table, with the ultimate rates in "
            f"{quoted(labels[-1])}. To use {plain} for every policy year, set {key}. Setting "
            "`select_ages` there to issue or attained confirms the select table."
        )
    check_policy_years([label for label in labels if policy_year(label) is not None], source)
    fields = [*(f"year_{year}" for year in range(1, len(labels))), "ultimate"]
    return dict(zip(fields, labels, strict=True))
