"""Matching the names in a scenario to those in a file, whatever their case and spacing."""

from collections.abc import Mapping, Sequence
from typing import TypeVar
from unicodedata import normalize

from cedant.core.errors import InputError, unknown

_Value = TypeVar("_Value")


def folded(name: str) -> str:
    return "".join(normalize("NFKC", name).casefold().split())


def by_name(
    key: str, given: Mapping[str, _Value], names: Sequence[str], kind: str, place: str
) -> dict[str, _Value]:
    """The mapping under a scenario's `key`, spelt as the `names` of the file at `place` are."""
    known = {folded(name): name for name in names}
    values: dict[str, _Value] = {}
    for written, value in given.items():
        if (name := known.get(folded(written))) is None:
            raise InputError(f"`{key}`, for {place}: {unknown(kind, written, names)}")
        if name in values:
            raise InputError(f'`{key}` names the {kind} "{name}" twice.')
        values[name] = value
    return values
