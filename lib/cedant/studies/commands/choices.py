"""The choices that a file leaves open, and where in a scenario their answers go."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from cedant.files.records import claims, policies
from cedant.files.tables.open import open_table
from cedant.files.tables.options import FileOptions
from cedant.studies.keys import Location
from cedant.studies.outline import Key, outline
from cedant.studies.study import study_named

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
    header, _ = open_table(path, fields, options)
    headers = list(filter(None, header.names))
    clear = {field: header.names[at[0]] for field, at in header.places.items() if len(at) == 1}
    return FileColumns(
        path.name, headers, [each.name for each in fields if not each.uniform], clear
    )


class Mention(NamedTuple):
    """The `location` at which a scenario names a `file`, under a `key`."""

    file: str
    location: Location
    key: Key


def mentions(keys: Mapping[str, Any], text: str) -> list[Mention]:
    """Where a scenario's `keys` name the files that a `text` speaks of, in the text's order."""
    found = _mentions(keys, outline(study_named(keys["study"]).scenario), ())
    spoken_of = (each for each in found if each.file in text)
    return sorted(spoken_of, key=lambda each: text.index(each.file))


def nested(path: Sequence[str], value: Any) -> dict[str, Any]:
    """The keys that set a `value` at a `path`, such as ``("columns", "amount")``."""
    return {path[0]: nested(path[1:], value) if path[1:] else value}


def settled(keys: Mapping[str, Any], file: str, answer: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a scenario's `keys`, with those of an `answer` beside each mention of a `file`."""
    changed = copy.deepcopy(dict(keys))
    for name, location, key in mentions(keys, file):
        if name != file:
            continue
        holder: Any = changed
        for step in location[:-1]:
            holder = holder[step]
        if key.has_own_options:
            holder[key.name] = {"file": holder[key.name]}
            holder = holder[key.name]
        for each, value in answer.items():
            earlier = holder.get(each)
            both_mappings = isinstance(earlier, dict) and isinstance(value, dict)
            holder[each] = earlier | value if both_mappings else value
    return changed


def _mentions(given: Any, keys: Sequence[Key], location: Location) -> Iterator[Mention]:
    if isinstance(given, list):
        for position, each in enumerate(given):
            yield from _mentions(each, keys, (*location, position))
    for key in keys if isinstance(given, Mapping) else ():
        value, here = given.get(key.name), (*location, key.name)
        if key.is_file and isinstance(value, Mapping) and "file" not in value:
            # It has a file under each of several names, such as male and female.
            yield from _mentions(value, [replace(key, name=name) for name in value], here)
        elif not isinstance(value, str):
            yield from _mentions(value, key.within, here)
        elif key.is_file:
            yield Mention(Path(value).name, here, key)
