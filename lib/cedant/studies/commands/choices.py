"""The choices that a file leaves open, and where in a scenario their answers go."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from cedant.files.records import claims, policies
from cedant.files.tables.open import find_columns
from cedant.files.tables.options import FileOptions
from cedant.studies.keys import Location
from cedant.studies.outline import Key, outline
from cedant.studies.registry import study_named

_FIELDS = {"policies": (*policies.FIELDS, *policies.EXTRA_FIELDS), "claims": claims.FIELDS}


class FileColumns(NamedTuple):
    """A `file`'s `headers`, the `fields` that it could hold, and the header `found` for each."""

    file: str
    headers: list[str]
    fields: list[str]
    found: dict[str, str]


def columns_of(keys: Mapping[str, Any], folder: Path) -> FileColumns | None:
    """The columns of a scenario's main file, if it names one. Only the file's top is read."""
    *lists, name = study_named(keys["study"]).main_keys[0].split(".")
    for step in lists:
        keys = keys[step][0]
    if not keys.get(name):
        return None
    path, fields = folder / keys[name], _FIELDS[name]
    options = FileOptions(**{key: keys.get(key) for key in ("sheet", "encoding")})
    headers, found, _ = find_columns(path, fields, options)
    clear = {field: candidates[0] for field, candidates in found.items() if len(candidates) == 1}
    return FileColumns(
        path.name, headers, [each.name for each in fields if not each.uniform], clear
    )


def settled(keys: Mapping[str, Any], file: str, key: Sequence[str], value: Any) -> dict[str, Any]:
    """A copy of a scenario's `keys`, with a `value` set beside every mention of a `file`.

    `key` is the way to the value from there, such as ``("columns", "amount")``.
    """
    changed = copy.deepcopy(dict(keys))
    for location, described in list(mentions(changed, file)):
        holder: Any = changed
        for step in location[:-1]:
            holder = holder[step]
        if described.has_own_options:
            holder[described.name] = {"file": holder[described.name]}
            holder = holder[described.name]
        for step in key[:-1]:
            holder[step] = holder.get(step) or {}
            holder = holder[step]
        holder[key[-1]] = value
    return changed


def mentions(keys: Mapping[str, Any], file: str) -> Iterator[tuple[Location, Key]]:
    """Each location at which a scenario's `keys` name a `file`, with the key that it is under."""
    yield from _mentions(keys, outline(study_named(keys["study"]).scenario), file, ())


def _mentions(
    given: Any, keys: Sequence[Key], file: str, location: Location
) -> Iterator[tuple[Location, Key]]:
    if isinstance(given, list):
        for position, each in enumerate(given):
            yield from _mentions(each, keys, file, (*location, position))
    for key in keys if isinstance(given, Mapping) else ():
        value, here = given.get(key.name), (*location, key.name)
        if not isinstance(value, str):
            yield from _mentions(value, key.within, file, here)
        elif key.is_file and PurePath(value).name == file:
            yield here, key
