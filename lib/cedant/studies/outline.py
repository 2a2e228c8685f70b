"""A scenario's keys as plain descriptions, from which forms, comments and the manual are made."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from cedant.files.tables.options import FileOptions
from cedant.studies.keys import A_FILE, A_RATE, AN_AMOUNT, Keys


@dataclass(frozen=True)
class Key:
    """One key of a scenario.

    Attributes
    ----------
    default
        What it is when left out, if that is a plain value, and otherwise None.
    example
        A value that shows how it is written, or None.
    forms
        The kinds of value that it takes: `str`, `float`, `list`, `dict` and so on, with
        `BaseModel` for a mapping of known keys.
    choices
        Every value that it takes, if they are few enough to offer, and otherwise none.
    is_amount, is_rate, is_file
        Whether it takes money, fractions that read best as percentages, or a file's name.
    is_file_option
        Whether it only says how to read an unusual or ambiguous file.
    within
        The keys of the mapping that it takes, or of each mapping in its list.
    """

    name: str
    label: str
    description: str
    required: bool
    default: Any
    example: Any
    forms: frozenset[type]
    choices: tuple[Any, ...]
    is_amount: bool
    is_rate: bool
    is_file: bool
    is_file_option: bool
    within: tuple["Key", ...]

    @property
    def is_mapping(self) -> bool:
        """Whether it takes nothing but a mapping of known keys, as ``economics`` does."""
        return self.forms == {BaseModel}

    @property
    def is_list_of_mappings(self) -> bool:
        """Whether it takes nothing but a list of mappings, as ``lines`` does."""
        return self.forms == {list} and bool(self.within)

    @property
    def takes_mapping(self) -> bool:
        """Whether a mapping of any sort is among its forms."""
        return bool(self.forms & {dict, BaseModel})

    @property
    def has_own_options(self) -> bool:
        """Whether it names a file in the form ``{file: NAME, sheet: 2}`` as well as by name."""
        return any(key.name == "file" for key in self.within)


def outline(model: type[BaseModel]) -> tuple[Key, ...]:
    """The keys of a scenario's `model`, or of a mapping within one, apart from ``study``."""
    return tuple(
        _key(name, field, model) for name, field in model.model_fields.items() if name != "study"
    )


def main_and_others(keys: Sequence[Key], main: Sequence[str]) -> tuple[list[Key], list[Key]]:
    """Part `keys` into those that are required or among a study's `main` keys, and the rest."""
    by_name = {key.name: key for key in keys}
    names = [path.partition(".")[0] for path in main] + [key.name for key in keys if key.required]
    first = [by_name.pop(name) for name in dict.fromkeys(names)]
    return first, list(by_name.values())


def main_within(key: Key, main: Sequence[str]) -> list[str]:
    """Of a study's `main` keys, those beneath `key`: ``loading`` of ``lines.loading``."""
    return [path.partition(".")[2] for path in main if path.startswith(f"{key.name}.")]


def _key(name: str, field: FieldInfo, model: type[BaseModel]) -> Key:
    alternatives = list(_alternatives(field.annotation))
    parts = [*field.metadata, *_parts(field.annotation)]
    mappings = dict.fromkeys(filter(_is_model, parts))
    within = {key.name: key for mapping in mappings for key in outline(mapping)}
    choices = [(True, False) if each is bool else _literals(each) for each in alternatives]
    plain_default = isinstance(field.default, str | int | float | list) and field.default != ""
    return Key(
        name=name,
        label=field.title or name.replace("_", " ").capitalize(),
        description=field.description or "",
        required=field.is_required(),
        default=field.default if plain_default else None,
        example=field.examples[0] if field.examples else None,
        forms=frozenset(
            BaseModel if _is_model(each) else get_origin(each) or each for each in alternatives
        ),
        choices=tuple(value for each in choices for value in each) if all(choices) else (),
        is_amount=AN_AMOUNT in parts,
        is_rate=A_RATE in parts,
        is_file=A_FILE in parts or "file" in (name, *within),
        is_file_option=any(
            issubclass(base, FileOptions)
            and not issubclass(base, Keys)
            and name in base.model_fields
            for base in model.__mro__
        ),
        within=tuple(within.values()),
    )


def _alternatives(annotation: Any) -> Iterator[Any]:
    """The types in a union, without None and without their constraints."""
    if get_origin(annotation) is Annotated:
        yield from _alternatives(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for each in get_args(annotation):
            yield from _alternatives(each)
    elif annotation is not NoneType:
        yield annotation


def _parts(annotation: Any) -> Iterator[Any]:
    """Every type and constraint that an annotation is made of."""
    yield annotation
    for each in get_args(annotation):
        yield from _parts(each)


def _literals(annotation: Any) -> tuple[Any, ...]:
    return get_args(annotation) if get_origin(annotation) is Literal else ()


def _is_model(annotation: Any) -> bool:
    return (
        not get_origin(annotation)
        and isinstance(annotation, type)
        and issubclass(annotation, BaseModel)
    )
