"""The forms of a scenario's `mortality` key: one table, two by sex, or four by smoking too."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, Discriminator, Field, Tag, model_validator

from cedant.core.errors import unknown
from cedant.files.records._rates import RateOptions


class _KnownKeys(BaseModel):
    @model_validator(mode="before")
    @classmethod
    def _no_others(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(unknown("key", key, cls.model_fields))
        return given


class MortalityFile(_KnownKeys, RateOptions):
    """A table of rates, with the keys that say how to read it."""

    file: str | int = Field(description="The file of mortality rates, or an SOA table id.")
    select_ages: Literal["issue", "attained"] | None = Field(
        default=None,
        description="For select rates: whether each row is an age at issue or an attained age.",
    )
    abridged: bool | None = Field(
        default=None,
        description="For a table whose rows span several ages: true if each rate is the chance of "
        "dying in the whole span, false if it is a yearly rate.",
    )


def _form(value: Any) -> str | None:
    """Tell the key's forms apart, so that a mistake gets one message and not one for each."""
    keys = set(dict(value) if isinstance(value, BaseModel | dict) else ())
    if keys & set(BySmoking.model_fields):
        return "by smoking"
    if keys & set(BySex.model_fields):
        return "by sex"
    return {str: "name", int: "id", dict: "mapping", MortalityFile: "mapping"}.get(type(value))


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
OneTable = Annotated[_Name | _Id | _Mapping, _one_of("a file or an SOA table id")]


class BySex(_KnownKeys):
    """A table for each sex."""

    male: OneTable = Field(description="The file or SOA table id for males.")
    female: OneTable = Field(description="The file or SOA table id for females.")


class BySmoking(_KnownKeys):
    """A table for the smokers and for the non-smokers of each sex."""

    male_smoker: OneTable = Field(description="The table for males who smoke.")
    male_nonsmoker: OneTable = Field(description="The table for males who do not.")
    female_smoker: OneTable = Field(description="The table for females who smoke.")
    female_nonsmoker: OneTable = Field(description="The table for females who do not.")


Mortality = Annotated[
    _Name
    | _Id
    | _Mapping
    | Annotated[BySex, Tag("by sex")]
    | Annotated[BySmoking, Tag("by smoking")],
    _one_of("a file, an SOA table id, or one of these each for `male` and `female`"),
    BeforeValidator(_longhand),
]
