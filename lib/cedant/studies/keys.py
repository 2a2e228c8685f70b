"""Scenario keys: the kinds of value they take, and plain messages when one is wrong."""

import math
import re
import reprlib
from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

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
from cedant.files.cells.numbers import parse_amount

# Far beyond ordinary use, in any currency: these catch a slip.
MAX_RETENTIONS = 200
LARGEST_AMOUNT = 1e18

Location = tuple[str | int, ...]
"""The way to a value in a scenario, through keys and positions: ``("lines", 0, "loading")``."""


def _not_yes_or_no(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false.")
    return value


def _from_shorthand(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if math.isnan(number := parse_amount(value)):
        raise ValueError(
            f"must be an amount, such as 250000, 250k or 1.5m, not {reprlib.repr(value)}."
        )
    return number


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


# `outline` knows an amount, a rate and a file by these.
AN_AMOUNT = BeforeValidator(_from_shorthand)
A_RATE = BeforeValidator(_from_percentage)
A_FILE = BeforeValidator(lambda name: str(name) if isinstance(name, Path) else name)

Number = Annotated[float, BeforeValidator(_not_yes_or_no), Field(allow_inf_nan=False)]
Whole = Annotated[int, BeforeValidator(_not_yes_or_no)]
SignedAmount = Annotated[Number, AN_AMOUNT]
"""A number, which may be written 250000, 250k or 1.5m."""
Amount = Annotated[SignedAmount, Field(ge=0, le=LARGEST_AMOUNT)]
Positive = Annotated[Amount, Field(gt=0)]
Year = Annotated[Whole, Field(ge=0, le=9999)]
Rate = Annotated[Number, A_RATE]
"""A fraction, which may be written 0.15 or 15%."""
Proportion = Annotated[Rate, Field(ge=0, le=1)]
Loading = Annotated[Rate, Field(ge=0, le=5)]
Confidence = Annotated[Rate, Field(ge=0.5, le=0.999999)]
Inflation = Annotated[Rate, Field(ge=-0.5, le=1)]
FileName = Annotated[str, A_FILE]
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

    # Deferred, since most of these classes are only ever used as bases or as parts of another.
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, defer_build=True)
    why_not: ClassVar[Mapping[str, str]] = {}
    """What to say of a key that is not offered here, though a reader may well expect it."""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        for key in given:
            if key not in cls.model_fields and cls.model_config["extra"] == "forbid":
                raise ValueError(cls.why_not.get(key) or unknown("key", key, cls.model_fields))
        return {key: value for key, value in given.items() if value is not None}

    @classmethod
    def checked(cls, given: Mapping[str, Any], origin: str) -> Self:
        """The keys that are `given`, or else a `ScenarioError` that names their `origin`."""
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            raise ScenarioError(_problems(error, given), origin) from None


class Scenario(Keys):
    """The keys of one study."""

    study: str = Field(description="Which study to run.")


class ScenarioError(InputError):
    """Some keys are wrong. The message tells of the first, and `problems` of each."""

    def __init__(self, problems: Mapping[Location, str], origin: str) -> None:
        super().__init__(problems, origin)
        self.problems, self.origin = problems, origin

    def __str__(self) -> str:
        location, problem = next(iter(self.problems.items()))
        steps = (f"item {s + 1}" if isinstance(s, int) else f'key "{s}"' for s in location)
        joint = ", " if problem.startswith('key "') and not location else ": "
        return ", ".join([self.origin, *steps]) + joint + problem


def _problems(error: ValidationError, given: Any) -> dict[Location, str]:
    """One problem for each key that has any, by its location."""
    by_key = defaultdict(list)
    for detail in error.errors():
        by_key[detail["loc"][:1]].append(detail)
    # Of a key's alternative forms, the one that got furthest is the one that was meant.
    meant = (max(details, key=_progress) for details in by_key.values())
    problems: dict[Location, str] = {}
    for wrong in meant:
        problems.setdefault(_location(wrong["loc"], given), _problem(wrong))
    return problems


def _progress(error: Any) -> tuple[bool, int]:
    return not error["type"].endswith("_type"), len(error["loc"])


def _problem(error: Any) -> str:
    if error["type"] == "missing":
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
    return problem


def _location(path: Location, given: Any) -> Location:
    """The part of pydantic's `path` that leads through `given`, without its names for forms."""
    steps: list[str | int] = []
    for step in path:
        if isinstance(given, Mapping) and step in given:
            steps.append(str(step))
        elif isinstance(given, list | tuple) and isinstance(step, int) and step < len(given):
            steps.append(step)
        else:
            continue
        given = given[step]
    return tuple(steps)
