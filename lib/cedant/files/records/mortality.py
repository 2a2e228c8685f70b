"""The `mortality` key of a scenario, and the rates by age and sex that it leads to."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BaseModel, BeforeValidator, Discriminator, Field, Tag, model_validator

from cedant.core.errors import InputError, unknown
from cedant.files.records import _policy_fields as known
from cedant.files.records._rates import RateOptions, read_female, read_rates
from cedant.files.records._soa import read_soa_table
from cedant.files.tables.source import Source
from cedant.files.tables.table import Table, read_table

OLDEST = 150
FIELDS = (known.TABLE_AGE.needed(), known.TABLE_Q, known.SEX, known.MALE, known.FEMALE)


class _KnownKeys(BaseModel):
    @model_validator(mode="before")
    @classmethod
    def _no_others(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(unknown("key", key, cls.model_fields))
        return given


class MortalityFile(_KnownKeys, RateOptions):
    """A file of rates, with the keys that say how to read it."""

    file: str = Field(description="The file of mortality rates by age.")


def _form(value: Any) -> str | None:
    """Tell the key's forms apart, so that a mistake gets one message and not one for each."""
    if isinstance(value, BySex) or (isinstance(value, dict) and {"male", "female"} & set(value)):
        return "by sex"
    if isinstance(value, MortalityFile | dict):
        return "mapping"
    return {str: "name", int: "id"}.get(type(value))


def _longhand(value: Any) -> Any:
    if isinstance(value, list | tuple) and len(value) in (1, 2):
        return dict(zip(("male", "female"), value, strict=True)) if value[1:] else value[0]
    return str(value) if isinstance(value, Path) else value


def _one_of(forms: str) -> Discriminator:
    return Discriminator(
        _form, custom_error_type="mortality", custom_error_message=f"must be {forms}"
    )


_Name = Annotated[str, Tag("name")]
_Id = Annotated[int, Tag("id")]
_Mapping = Annotated[MortalityFile, Tag("mapping")]
_OneTable = Annotated[_Name | _Id | _Mapping, _one_of("a file or an SOA table id")]


class BySex(_KnownKeys):
    """A table for each sex."""

    male: _OneTable = Field(description="The file or SOA table id for males.")
    female: _OneTable = Field(description="The file or SOA table id for females.")


Mortality = Annotated[
    _Name | _Id | _Mapping | Annotated[BySex, Tag("by sex")],
    _one_of("a file, an SOA table id, or one of these each for `male` and `female`"),
    BeforeValidator(_longhand),
]


@dataclass(frozen=True)
class Rates:
    """Rates indexed by age. Both sexes share one series when the table does not part them."""

    male: pd.Series
    female: pd.Series
    sources: list[Source]

    @property
    def by_sex(self) -> bool:
        return self.male is not self.female


def read_mortality(mortality: Mortality, base: Path, inherited: RateOptions) -> Rates:
    """Read the rates. A file takes any key that it does not set itself from `inherited`."""
    if isinstance(mortality, BySex):
        male = read_mortality(mortality.male, base, inherited)
        female = read_mortality(mortality.female, base, inherited)
        return Rates(male.male, female.female, male.sources + female.sources)
    if isinstance(mortality, int) or (isinstance(mortality, str) and mortality.isdecimal()):
        rates, source = read_soa_table(int(mortality))
        return Rates(rates, rates, [source])
    own = MortalityFile(file=mortality) if isinstance(mortality, str) else mortality
    options = MortalityFile(**inherited.model_dump() | own.model_dump(exclude_none=True))
    try:
        return _from_table(read_table(base / own.file, FIELDS, options), options)
    except InputError as error:
        if "`" not in str(error) or not isinstance(mortality, str):
            raise
        raise InputError(
            f"{error} Under `mortality`, keys go beside the name: `{{file: {own.file}, ...}}`."
        ) from None


def _from_table(table: Table, options: RateOptions) -> Rates:
    and_over = table.take_plus("age")
    ages = table.numbers("age", whole=True)
    table.refuse("age", ages > OLDEST, "is not an age")
    table.refuse("age", and_over & (ages < ages.max()), "has a plus sign, but is not the last age")
    table.source.note_rows(
        and_over.sum(), f"A rate at {ages.max():.0f}+ serves all older ages too, unless it is 1"
    )

    def column(field: str, rows: Any = True) -> pd.Series:
        rates = read_rates(table, field, options.q_unit, gaps=True)
        used = rows & ~np.isnan(rates)
        repeated = pd.Series(np.where(used, ages, np.nan)).duplicated().to_numpy() & used
        table.refuse("age", repeated, "has a rate already", "Keep one row for each age and sex.")
        by_age = pd.Series(rates[used], ages[used].astype(int))
        if (used & and_over).any():
            last = by_age.index.max()
            rate = by_age.pop(last)
            if rate < 1:  # a life table's closing 1 is the chance of ever dying, not a year's rate
                by_age = pd.concat([by_age, pd.Series(rate, range(last, OLDEST + 1))])
        return by_age

    sexes = [sex for sex in ("male", "female") if table.has(sex)]
    if len(sexes) == 2 and not (options.columns or {}).get("q"):
        return Rates(column("male"), column("female"), [table.source])
    if table.has("q") and table.has("sex"):
        female = read_female(table, options)
        return Rates(column("q", ~female), column("q", female), [table.source])
    rates = column("q" if table.has("q") or not sexes else sexes[0])
    return Rates(rates, rates, [table.source])
