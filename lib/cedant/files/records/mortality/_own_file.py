"""Which columns and rows of a file of the reader's own serve each kind of life."""

import re
from dataclasses import replace
from functools import cache
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from cedant.core import InputError
from cedant.files.cells.text import as_text
from cedant.files.records._rates import (
    AGE,
    ENTRY_AGE,
    RATE_WORDS,
    SEX,
    SMOKER,
    Q,
    read_female,
    read_smoker,
)
from cedant.files.records.mortality import _select
from cedant.files.records.mortality._yearly import yearly_rates
from cedant.files.records.mortality.basis import KINDS, SEXES, SMOKING, MortalityTable, stated
from cedant.files.records.mortality.keys import MortalityFile
from cedant.files.tables.fields import Field, pairs, unless
from cedant.files.tables.grid import quoted
from cedant.files.tables.open import Header
from cedant.files.tables.source import Source
from cedant.files.tables.table import Table


def _either_way(firsts: str, seconds: str) -> str:
    return f"{pairs(firsts, seconds)},{pairs(seconds, firsts)}"


def _fields_of(sex: str, words: str) -> list[Field]:
    rates = _either_way(words, f"{RATE_WORDS},death probability,probability of death,rate")
    smoker = _either_way(words, "smoker,smokers,sm,s")
    nonsmoker = _either_way(words, "nonsmoker,nonsmokers,nsm,ns")
    return [
        Field(sex, "number", f"{words},{rates}"),
        Field(f"{sex}_age", "number", pairs(sex, "x,age x")),
        Field(f"{sex}_lx", "number", _either_way(words, "lx,survivors")),
        Field(f"{sex}_smoker", "number", f"{smoker},{_either_way(smoker, 'q,qx')}"),
        Field(f"{sex}_nonsmoker", "number", f"{nonsmoker},{_either_way(nonsmoker, 'q,qx')}"),
    ]


_AGE = replace(AGE, weak_headers=f"{AGE.weak_headers},x,age x,exact age,ages,age band,age group")
_Q = replace(Q, weak_headers=f"{Q.weak_headers},rate,nqx,5qx")
_LX = Field("lx", "number", "survivors,number surviving,number of survivors")
_MX = Field(
    "mx", "number", f"nmx,central rate,central death rate,{pairs('mx', 'male,males,men,m')}"
)
_KEYS = (
    ENTRY_AGE,
    Field("age_from", "number", _either_way("age", "from,min,lower,low,start"), "from"),
    Field("age_to", "number", _either_way("age", "to,max,upper,high,end"), "to"),
    Field("duration", "text", "dur,policy year,select year,years in force"),
    Field("year", "text", "period,calendar year"),
)
_NOT_WHOLE = r"^\d*[.,]\d+\W*$|\de-\d|\d ?[%‰]"
# The other columns of a life table, such as dx, e(x), nLx and Life expectancy.
_NOT_RATES = (
    r"[n\d]?[^\Wq]\W{0,2}x\b|mu\b|force|central|surviv|expect[ae][nt]|expos|deaths$|number|lives"
    r"|living|alive|lived|years|popul|age$"
)
FIELDS = (
    replace(_AGE, required=True, or_else=("age_from",)),
    *(*_KEYS, _Q, _LX, _MX, SEX, replace(SMOKER, telling=_NOT_WHOLE)),
    *_fields_of("male", "male,males,men,m"),
    *_fields_of("female", "female,females,women,f"),
    Field("other_rates", "text", resembles=unless(_NOT_RATES, ""), telling=_NOT_WHOLE),
)

# The ways to lay out rates, in order of preference. Each gives the field for each of the KINDS.
_ARRANGEMENTS = [
    [field.format(sex=sex, smoking=smoking) for sex, smoking in KINDS]
    for field in ("{sex}", "q", "{sex}_{smoking}", "male", "female", "{sex}_lx", "lx")
]
_BY_SMOKING = _ARRANGEMENTS[2]
_RATES = ("q", "male", "female", *_BY_SMOKING, "smoker", "other_rates")
_HOW_TO_USE = (
    "Beside the file's name, name the rates that you mean, as in `columns: {q: HEADER}`, or as "
    "`male` and `female`."
)
# The Human Mortality Database's title for its Mx files, whose headers say only Female and Male.
_CENTRAL_RATES = re.compile(r"death rates \((period|cohort)", re.IGNORECASE)


def read_tables(header: Header, source: Source, options: MortalityFile) -> list[MortalityTable]:
    """Return the table for each of the `KINDS`. Those that the file does not part share one."""
    by_year = _select.columns_by_year(header, source, options)
    table, has_two_rows = _table_under(header, by_year, source, options)
    title = " ".join(as_text(cell) for row in header.above for cell in row)
    fields = ["ultimate"] * len(KINDS) if by_year else _arrangement(table, title, has_two_rows)
    parting = _parting_rows(table, fields[0])
    if "year" in parting:
        _keep_latest_year(table)

    @cache
    def table_of(field: str, sex: str, smoking: str) -> MortalityTable:
        rows, age_field = np.ones(len(table), bool), _age_field(table, field, parting)
        if sex:
            rows &= read_female(table, options) == (sex == "female")
        if smoking:
            rows &= read_smoker(table, options) == (smoking == "smoker")
        if "duration" in parting:
            parts = [(field, rows & year) for year in _select.rows_by_year(table)]
        else:
            parts = [(each, rows) for each in by_year or [field]]
        rates = [yearly_rates(table, each, age_field, own, options) for each, own in parts]
        headers = [table.header(field), table.header(age_field)]
        titles = [sex, smoking, field, *headers, title, source.sheet or "", source.file]
        return _select.table_from(rates, table, [age_field, *by_year], titles, options)

    tables = [
        table_of(field, sex if "sex" in parting else "", smoking if "smoker" in parting else "")
        for field, (sex, smoking) in zip(fields, KINDS, strict=True)
    ]
    is_chosen = not by_year and any(map(table.named, fields))
    table.note_unused(**dict.fromkeys(_RATES, "" if is_chosen else _HOW_TO_USE))
    return tables


def _table_under(
    header: Header, by_year: dict[str, str], source: Source, options: MortalityFile
) -> tuple[Table, bool]:
    """The table with its select columns `by_year`, and whether its header had two rows."""
    names, first_row = header.names, header.index + 1
    if joined := _joined(header.above[-1:], [header.names], options):
        names = joined
    elif joined := _joined([header.names], header.below[:1], options):
        names, first_row = joined, first_row + 1
    if re.search(r"lx\b", " ".join(names)):  # beside lx, Lx is the years lived
        names = ["" if re.search(r"Lx\b", name) else name for name in names]
    # Another column of ages may serve in place of the one by which the sheet was chosen.
    fields = [_AGE, *FIELDS[1:], *(Field(field, "number") for field in by_year)]
    if names != header.names or by_year:
        columns = (options.columns or {}) | by_year
        header = header.renamed(names, first_row - 1, fields, columns)
        options = options.model_copy(update={"columns": columns})
    return Table(header, fields, options, source), bool(joined)


def _joined(
    upper: list[list[Any]], lower: list[list[Any]], options: MortalityFile
) -> list[str] | None:
    """One row of names, if one of two rows names the sexes and the other what is measured."""
    above, beneath = ([as_text(cell) for row in rows for cell in row] for rows in (upper, lower))
    is_measure = any(field.strength(name) for field in (_Q, _LX, SMOKER) for name in beneath)
    has_sexes = {"male", "female"} <= {stated(SEXES, cell) for cell in above}
    sexes_above = has_sexes and (is_measure or "NS" in beneath)
    if not (sexes_above or _has_sexes_beneath(above, beneath, options)):
        return None
    names, heading = [], ""
    for own, name in zip_longest(above[: len(beneath)], beneath, fillvalue=""):
        if own:  # a heading also serves the columns to its right that have none
            heading = f"{sex} {stated(SMOKING, own) or ''}" if (sex := stated(SEXES, own)) else own
        elif not sexes_above and any(field.strength(name) for field in (_AGE, *_KEYS)):
            heading = ""
        names.append(" ".join(f"{heading} {name}".split()) if name or own else "")
    return names


def _has_sexes_beneath(above: list[str], beneath: list[str], options: MortalityFile) -> bool:
    """Tell whether a measure stands over the sexes, and `columns` does not name them alone."""
    headings = {
        place: own
        for place, (own, name) in enumerate(zip_longest(above, beneath, fillvalue=""))
        if stated(SEXES, name) or name in ("M", "F")
    }
    if any(beneath[place] in (options.columns or {}).values() for place in headings):
        return False
    is_measure = any(field.strength(own) for field in (_Q, _LX, _MX) for own in headings.values())
    return is_measure and len(headings) > 1 and bool(headings[min(headings)])


def _arrangement(table: Table, title: str, has_two_rows: bool) -> list[str]:
    """The first arrangement that the file has. One that `columns` names comes before the rest."""
    complete = [fields for fields in _ARRANGEMENTS if all(map(table.has, fields))]
    if named := [fields for fields in complete if any(map(table.named, fields))]:
        return next((fields for fields in named if "q" in fields), named[0])
    if _CENTRAL_RATES.search(title) or (table.has("mx") and not complete):
        raise InputError(
            f"{table.source.place} has central death rates (mx), and not chances of dying within "
            "a year (qx). Use the life table that goes with it, such as the Human Mortality "
            "Database's mltper_1x1.txt, or make a file of qx = 1 - exp(-mx)."
        )
    if not complete:
        raise table.missing("q", " (or lx)")
    if has_two_rows and len(set(complete[0])) == 1:
        raise InputError(
            f"{table.source.place}: it is not clear which columns belong to which sex. Put the "
            "name of each sex above the first of its columns."
        )
    # "Male S" has the letters of "Males".
    if _BY_SMOKING in complete and re.search(r"[\W_][Ss]$", "".join(table.headers("male"))):
        header = quoted(table.header("male_smoker"))
        table.warn(
            "male_smoker",
            "this was taken to be for smokers. Beside the file's name, confirm it with "
            f"`columns: {{male_smoker: {header}}}`, or name it as `male` to use it for all men.",
        )
        return _BY_SMOKING
    return complete[0]


def _parting_rows(table: Table, field: str) -> list[str]:
    """The columns that part the rows of `field` into several tables."""
    parting = ["sex"] if table.has("sex") and field in ("q", "lx", "ultimate") else []
    # Further columns do so only where an age would otherwise have several rates.
    keys = [_age_field(table, field, parting), *parting]
    if pd.DataFrame({key: table.cells(key) for key in keys}).duplicated().any():
        parting += filter(table.has, ("year", "smoker", "duration"))
    return parting


def _age_field(table: Table, field: str, parting: list[str]) -> str:
    """The column of ages that goes with the rates in `field`. Select rates may go by entry age."""
    fields = [f"{field.partition('_')[0]}_age", "age", "male_age", "female_age", "age_from"]
    if field == "ultimate" or "duration" in parting:
        fields.insert(0, "entry_age")
    elif table.has("duration"):
        fields.append("entry_age")
    return next(filter(table.has, fields), "age")


def _keep_latest_year(table: Table) -> None:
    years = table.labels("year")
    if len(years.names) > 1:
        first, latest, header = min(years.names), max(years.names), table.header("year")
        table.leave_out(years.where(lambda year: year != latest), f"Years before {latest}")
        table.source.warnings.append(
            f"{table.source.place} has rates for the years from {first} to {latest}, and the "
            f"latest, {latest}, was used. For another, set `where: {{{header}: {first}}}` beside "
            "the file's name."
        )
