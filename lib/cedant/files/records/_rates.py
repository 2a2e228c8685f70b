"""Columns that policy lists and mortality tables share: rates, sexes and smoker status."""

import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import permutations
from typing import Any, Literal, get_args

import numpy as np
from pydantic import Field

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.cells.names import folded, spellings
from cedant.files.tables import fields
from cedant.files.tables.options import AmbiguityError, FileOptions
from cedant.files.tables.table import Mask, Table

RateUnit = Literal["fraction", "percent", "per_mille"]
Code = str | int | bool

RATE_WORDS = "q,qx,1000qx,1000q,mortality,mortality rate,death rate"
Q = fields.Field(
    "q",
    "number",
    f"{RATE_WORDS},q rate,qx rate,probability of death,death probability,mortality probability",
    "probability,prob",
)
AGE = fields.Field(
    "age",
    "number",
    "attained age,age attained,current age,age now,Alter,edad,leeftijd",
    "age last birthday,age last,age nearest birthday,age nearest,age next birthday,age next,"
    "alb,anb,insured age",
)
ENTRY_AGE = fields.Field(
    "entry_age", "number", "age at entry,age entry,issue age,age at issue,age issue"
)
SEX = fields.Field("sex", "text", "gender,sex code,gender code,m/f,Geschlecht,sexe,sexo,geslacht")
SMOKER = fields.Field(
    "smoker",
    "text",
    "smoking,tobacco,smoker y/n,s/ns,Raucher,fumeur,fumador,roker,"
    + fields.pairs("smoker,smoking,tobacco", "status,stat,code,cd,flag,ind,indicator,class,use"),
    "risk class,underwriting class,uw class,rate class",
)

_DIVISORS = {"fraction": 1, "percent": 100, "per_mille": 1000}
_UNIT_IN_HEADER: dict[RateUnit, str] = {
    "per_mille": r"‰|mille|%[o0]\b|\b[o0]/(?:oo|00)\b|(?<!\d)1[, ]?000(?![, ]?\d)|per.?thousand",
    "percent": r"%|per.?cent|pct",
}
# Population tables pass this rate at about age 80, so few lists or tables lie wholly above it.
_IMPLAUSIBLE_Q = 0.05
_ENOUGH_TO_JUDGE = 10  # a judgement: fewer rates could all be those of very old lives

_MALE = {"m", "male", "males", "man", "men", "h", "homme", "männlich", "masculin", "masculino"}
_FEMALE = {"f", "female", "females", "woman", "women", "w", "v", "femme", "weiblich", "féminin"}
_SMOKER = {"s", "sm", "smk", "smoker", "smokers", "tobacco", "y", "yes", "true", "1", "ja", "oui"}
_NONSMOKER = {"ns", "nsm", "nt", "n", "no", "false", "0", "nein", "non"} | {
    prefix + word for prefix in ("non", "non-") for word in ("smoker", "smokers", "tobacco")
}


class RateOptions(FileOptions):
    """Keys for a table that holds mortality rates, sexes or smoker status."""

    q_unit: RateUnit | None = Field(
        default=None,
        title="Unit of the rates",
        description="The unit of q in the file: fraction, percent or per_mille.",
    )
    sex_codes: dict[Literal["male", "female"], str | int] | None = Field(
        default=None,
        description="The file's codes for the sexes, such as {male: 1, female: 2}.",
        examples=[{"male": 1, "female": 2}],
    )
    smoker_codes: dict[Literal["smoker", "nonsmoker"], Code | list[Code]] | None = Field(
        default=None,
        description="The file's codes for smoker status, such as {smoker: 2, nonsmoker: [1, 3]}.",
        examples=[{"smoker": 2, "nonsmoker": [1, 3]}],
    )


def unit_in_header(table: Table, field: str) -> RateUnit | None:
    """The unit that a column's header, or the row of units beneath it, states."""
    heading = f"{table.header(field)} {table.unit(field)}"
    return next((u for u, sign in _UNIT_IN_HEADER.items() if re.search(sign, heading, re.I)), None)


def as_fractions(table: Table, field: str, values: Floats, unit: RateUnit) -> Floats:
    """Apply a column's `unit` to those of its `values` whose cells carry none of their own."""
    if unit == "fraction":
        return values
    bare = ~table.has_unit(field)
    if unit == "percent":
        bare &= ~table.shown_as_percentage(field)
    words = unit.replace("_", " ")
    table.source.note_rows(bare.sum(), f'"{table.header(field)}" was read as {words}')
    return np.where(bare, values / _DIVISORS[unit], values)


def read_rates(table: Table, field: str, unit: RateUnit | None, *, gaps: bool = False) -> Floats:
    """Return mortality rates as fractions. With `gaps`, a blank cell is NaN."""
    unit = unit or unit_in_header(table, field)
    written = table.numbers(field, blank=np.nan if gaps else None)
    rates = as_fractions(table, field, written, unit or "fraction")
    table.refuse(
        field,
        rates > 1,
        "is more than a probability can be",
        "If the rates are per mille or per cent, set `q_unit` to per_mille or percent.",
        key=("q_unit",),
        choices=["per_mille", "percent"],
    )
    if unit is None and not table.has_unit(field).any():
        _doubt_high_rates(table, field, rates)
    return rates


def _doubt_high_rates(table: Table, field: str, rates: Floats) -> None:
    source, header, high = table.source, table.header(field), rates > _IMPLAUSIBLE_Q
    if high.sum() >= _ENOUGH_TO_JUDGE and high.sum() == np.count_nonzero(rates > 0):
        raise AmbiguityError(
            f'{source.place}, column "{header}": every rate is above {_IMPLAUSIBLE_Q}, which '
            f"looks per mille or per cent. If {rates[high][0]:g} does mean a chance of "
            f"{100 * rates[high][0]:g}%, as it may at old ages, set `q_unit: fraction`. If not, "
            "set `q_unit: per_mille` or `q_unit: percent`.",
            file=source.file,
            key=("q_unit",),
            choices=list(get_args(RateUnit)),
        )
    if high.mean() > 0.5:
        source.warnings.append(
            f'{source.place}: most rates in "{header}" are above {_IMPLAUSIBLE_Q:.0%}, '
            "and were read as fractions. Set `q_unit` to fraction, per_mille or percent."
        )


def read_female(table: Table, options: RateOptions) -> Mask:
    """Return True for each female and False for each male."""
    is_spanish = not options.sex_codes and {"h", "m"} <= set(map(folded, table.peek("sex").names))
    males = _MALE - {"h", "m"} if is_spanish else _MALE  # hombre and mujer, perhaps
    return _is_second(table, "sex", {"male": males, "female": _FEMALE}, options.sex_codes or {})


def sexes_if_plain(table: Table, options: RateOptions) -> Mask | None:
    """As `read_female`, or None if the column does not say so plainly for all."""
    with suppress(InputError):
        return read_female(table, options)
    table.source.columns.pop("sex", None)
    return None


def read_smoker(table: Table, options: RateOptions) -> Mask:
    """Return True for each smoker and False for each non-smoker."""
    usual = {"nonsmoker": _NONSMOKER, "smoker": _SMOKER}
    return _is_second(table, "smoker", usual, options.smoker_codes or {})


def has_no_smokers(table: Table) -> bool:
    """Tell whether a column of smoker status plainly says non-smoker in every row."""
    return table.has_one("smoker") and set(map(folded, table.peek("smoker").names)) <= _NONSMOKER


def _is_second(
    table: Table, field: str, usual: dict[str, set[str]], given: Mapping[Any, Any]
) -> Mask:
    """Tell which of two meanings each row has, by the `given` codes or else the `usual` ones."""
    labels = table.labels(field)
    codes = usual | {meaning: _spellings(written) for meaning, written in given.items()}
    found, (one, other) = list(labels.names), usual
    known = spellings(found)
    first, second = (labels.where({*map(known.get, codes[each])}.__contains__) for each in usual)
    table.refuse(
        field,
        first == second,
        f"does not say {one} or {other}",
        f"Give the file's codes, as in `{field}_codes: {{{one}: 1, {other}: 2}}`.",
        key=(f"{field}_codes",),
        choices=[{one: a, other: b} for a, b in permutations(found)] if len(found) == 2 else [],
    )
    return second


def _spellings(codes: Code | list[Code]) -> set[str]:
    found = {folded(str(code)) for code in (codes if isinstance(codes, list) else [codes])}
    # YAML takes a bare yes or no for true or false.
    return found | {word for word, truth in (("yes", "true"), ("no", "false")) if truth in found}
