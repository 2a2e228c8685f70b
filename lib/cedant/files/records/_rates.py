"""Columns of mortality rates and of sexes, which policy lists and mortality tables share."""

import re
from typing import Literal

import numpy as np
from pydantic import Field

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.files.tables.options import FileOptions
from cedant.files.tables.table import Mask, Table

RateUnit = Literal["fraction", "percent", "per_mille"]
_DIVISORS = {"fraction": 1, "percent": 100, "per_mille": 1000}
_UNIT_IN_HEADER: dict[RateUnit, str] = {
    "per_mille": r"‰|mille|(?<!\d)1[, ]?000(?![, ]?\d)|per.?thousand",
    "percent": r"%|per.?cent|pct",
}
_IMPLAUSIBLE_Q = 0.05  # as the lowest rate of a table or a portfolio
_ENOUGH_TO_JUDGE = 10

_MALE = {"m", "male", "males", "man", "men", "h", "homme", "männlich", "masculin", "masculino"}
_FEMALE = {"f", "female", "females", "woman", "women", "w", "v", "femme", "weiblich", "féminin"}


class RateOptions(FileOptions):
    """Keys for a table that holds mortality rates or sexes."""

    q_unit: RateUnit | None = Field(
        default=None, description="The unit of q in the file: fraction, percent or per_mille."
    )
    sex_codes: dict[Literal["male", "female"], str | int] | None = Field(
        default=None, description="The file's codes for the sexes, such as {male: 1, female: 2}."
    )


def read_rates(table: Table, field: str, unit: RateUnit | None, *, gaps: bool = False) -> Floats:
    """Return rates as fractions. With `gaps`, a blank cell is NaN."""
    rates = table.numbers(field, blank=np.nan if gaps else None)
    header, bare = table.header(field), ~table.has_unit(field)
    heading = f"{header} {table.unit(field)}"
    unit = unit or next(
        (u for u, sign in _UNIT_IN_HEADER.items() if re.search(sign, heading, re.I)), None
    )
    if unit == "percent":
        bare &= ~table.shown_as_percentage(field)
    if unit is not None:
        if unit != "fraction":
            table.source.note_rows(bare.sum(), f'"{header}" was read as {unit.replace("_", " ")}')
        rates = np.where(bare, rates / _DIVISORS[unit], rates)
    remedy = "If the rates are per mille or per cent, set `q_unit` to per_mille or percent."
    table.refuse(field, rates > 1, "is more than a probability can be", remedy)
    if unit is None and bare.all():
        high = rates > _IMPLAUSIBLE_Q
        if high.sum() >= _ENOUGH_TO_JUDGE and high.sum() == np.count_nonzero(rates > 0):
            raise InputError(
                f'{table.source.place}, column "{header}": every rate is above '
                f"{_IMPLAUSIBLE_Q}, which looks per mille or per cent. If {rates[high][0]:g} does "
                f"mean a chance of {100 * rates[high][0]:g}%, as it may at old ages, set "
                "`q_unit: fraction`. If not, set `q_unit: per_mille` or `q_unit: percent`."
            )
        if high.mean() > 0.5:
            table.source.warnings.append(
                f'{table.source.place}: most rates in "{header}" are above {_IMPLAUSIBLE_Q:.0%}, '
                "and were read as fractions. Set `q_unit` to fraction, per_mille or percent."
            )
    return rates


def read_female(table: Table, options: RateOptions) -> Mask:
    """Return True for each female and False for each male."""
    males, females = _MALE, _FEMALE
    if codes := options.sex_codes:
        given = {sex: {str(code).strip().casefold()} for sex, code in codes.items()}
        males, females = given.get("male", males), given.get("female", females)
    sexes = table.labels("sex")
    if not codes and {"h", "m"} <= {name.casefold() for name in sexes.names}:
        males = males - {"h", "m"}  # hombre and mujer, perhaps
    female = sexes.where(lambda name: name.casefold() in females)
    male = sexes.where(lambda name: name.casefold() in males)
    table.refuse(
        "sex",
        male == female,
        "does not say male or female",
        "Give the file's codes, as in `sex_codes: {male: 1, female: 2}`.",
    )
    return female
