"""Scenario keys: the kinds of value they take, and plain messages when one is wrong."""

import re
import reprlib
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from cedant.core.errors import InputError, unknown

MAX_RETENTIONS = 200
LARGEST_AMOUNT = 1e18


def _not_yes_or_no(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false.")
    return value


def _from_percentage(value: Any) -> Any:
    if isinstance(value, str) and re.fullmatch(r"[-+]?\d*\.?\d+ ?%", value):
        return float(Decimal(value.rstrip(" %")) / 100)
    return value


def _as_list(value: Any) -> Any:
    if isinstance(value, str) and re.search(r"[\[,]", value):
        raise ValueError(
            f'"{value}" is text, not a list. Write it in square brackets, without quotes, '
            "and pass it to papermill with -y or -f, not with -p."
        )
    return [value] if isinstance(value, str | int | float) else value


def _increasing(amounts: list[float]) -> list[float]:
    if len(set(amounts)) < len(amounts):
        raise ValueError("lists an amount twice. Write amounts without separators, as in 250000.")
    return sorted(amounts)


Number = Annotated[float, BeforeValidator(_not_yes_or_no), Field(allow_inf_nan=False)]
Whole = Annotated[int, BeforeValidator(_not_yes_or_no)]
Amount = Annotated[Number, Field(ge=0, le=LARGEST_AMOUNT)]
Positive = Annotated[Amount, Field(gt=0)]
Year = Annotated[Whole, Field(ge=0, le=9999)]
Rate = Annotated[Number, BeforeValidator(_from_percentage)]
"""A fraction, which may be written 0.15 or 15%."""
Proportion = Annotated[Rate, Field(ge=0, le=1)]
Loading = Annotated[Rate, Field(ge=0, le=5)]
Confidence = Annotated[Rate, Field(ge=0.5, le=0.999999)]
Inflation = Annotated[Rate, Field(ge=-0.5, le=1)]
FileName = Annotated[str, BeforeValidator(lambda v: str(v) if isinstance(v, Path) else v)]
ONE_OR_MORE = BeforeValidator(_as_list)
Retentions = Annotated[
    list[Amount],
    Field(min_length=1, max_length=MAX_RETENTIONS),
    ONE_OR_MORE,
    AfterValidator(_increasing),
]

# Whole keys, with their description, that mean the same in several studies.
CapitalConfidence = Annotated[
    Confidence, Field(description="The chance with which capital must cover the year's claims.")
]
MortalityMargin = Annotated[
    Proportion,
    Field(
        description="The share of expected claims held as capital in case the rates are too low."
    ),
]


class Keys(BaseModel):
    """A mapping in a scenario. A key left empty takes its default.

    A validator of its own raises `ValueError` with the words that follow the key's name.
    """

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        for key in given:
            if key not in cls.model_fields and cls.model_config["extra"] == "forbid":
                raise ValueError(unknown("key", key, cls.model_fields))
        return {key: value for key, value in given.items() if value is not None}


class Scenario(Keys):
    """The keys of one study."""

    study: str = Field(description="Which study to run.")

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> Self:
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            # Of a key's alternative forms, the one that got furthest is the one that was meant.
            details = error.errors()
            same_key = [each for each in details if each["loc"][:1] == details[0]["loc"][:1]]
            wrong = max(same_key, key=lambda e: (not e["type"].endswith("_type"), len(e["loc"])))
            raise InputError(_message(wrong, given)) from None


def _message(error: Any, given: Any) -> str:
    missing = error["type"] == "missing"
    place = _place(error["loc"][:-1] if missing else error["loc"], given)
    if missing:
        problem = f'the key "{error["loc"][-1]}" is missing.'
    elif error["type"] == "value_error":
        problem = str(error["ctx"]["error"])
    elif error["type"] == "extra_forbidden":
        problem = "is not a key that belongs here."
    else:
        wanted = re.sub(r"^\w+ should", "must", error["msg"]).partition(", unable")[0]
        wanted = re.sub(r"a valid dictionary.*", 'a mapping of "key: value"', wanted)
        wanted = re.sub(r" after validation, not \d+", "", wanted).replace("a valid ", "a ")
        wanted = re.sub(r"a integer.*", "a whole number", wanted)
        problem = f"{wanted.replace('a string', 'text')}, not {reprlib.repr(error['input'])}."
        if error["type"].startswith("less_than") and max(error["ctx"].values()) <= 10:
            problem += " A rate is a fraction, such as 0.15, or has its sign, as in 15%."
    return f"{place}: {problem}" if place else problem


def _place(location: tuple[Any, ...], given: Any) -> str:
    """The path to a value, without the names that pydantic gives to a key's forms."""
    words = []
    for part in location:
        if isinstance(given, Mapping) and part in given:
            words.append(f'key "{part}"')
        elif isinstance(given, list | tuple) and isinstance(part, int) and part < len(given):
            words.append(f"item {part + 1}")
        else:
            continue
        given = given[part]
    return ", ".join(words)
