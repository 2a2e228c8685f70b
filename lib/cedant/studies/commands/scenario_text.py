"""A scenario as a file for people, in which each key has its description above it."""

import math
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import yaml

from cedant.studies.commands.choices import nested
from cedant.studies.outline import Key, main_and_others, main_within, outline
from cedant.studies.study import study_named

_WIDTH = 96  # of a comment's text, so that its line is about 100 characters
_COLUMNS = (
    "The columns that were found. To change one, edit it and remove its #. Some, such as a reserve "
    "or a term, count only once their # is removed: cedant check shows which are used."
)


class Hint(NamedTuple):
    """Values to offer, in comments, for a key beside the file: what was found, or is still open."""

    key: tuple[str, ...]
    values: Sequence[Any]
    is_open: bool = False


class _Dumper(yaml.SafeDumper):
    def represent_str(self, text: str) -> Any:
        # A scenario reads 1e6 as a number, which plain YAML does not.
        quoted = re.fullmatch(r"[-+]?[\d.]+e[-+]?\d+", text, re.IGNORECASE) or "\n" in text
        return self.represent_scalar("tag:yaml.org,2002:str", text, '"' if quoted else None)

    def ignore_aliases(self, data: Any) -> bool:
        return True


_Dumper.add_representer(str, _Dumper.represent_str)


def scenario_text(
    keys: Mapping[str, Any], notes: Sequence[str] = (), hints: Sequence[Hint] = ()
) -> str:
    """The text of a scenario with these `keys`. Its study's other main keys are in comments.

    The `notes` go at the top, and the `hints` after the key that names the main file.
    """
    name, study = keys["study"], study_named(keys["study"])
    lines = [
        f"# The {name} study. {study.question}",
        "# See what is read with:  cedant check scenario.yml",
        "# Run it with:            cedant run scenario.yml --out results",
        *(line for note in notes for line in ["#", *_comment(note)]),
        f"study: {name}",
        *_mapping(keys, outline(study.scenario), study.main_keys, hints),
    ]
    return "\n".join(line.rstrip() for line in lines) + "\n"


def as_yaml(value: Any) -> str:
    """A `value` as a scenario spells it, on one line."""
    style: Any = {"allow_unicode": True, "sort_keys": False, "width": math.inf}
    return yaml.dump([value], Dumper=_Dumper, default_flow_style=True, **style).strip()[1:-1]


def as_block(value: Any) -> list[str]:
    """A mapping, or a list of mappings, with a line for each entry."""
    if isinstance(value, list):
        return [f"- {as_yaml(each)}" for each in value]
    return [line for name, each in value.items() for line in _entry(name, each)]


def _entry(name: Any, value: Any) -> list[str]:
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if any(isinstance(part, dict) or _holds_mappings(part) for part in parts):
        return [f"{as_yaml(name)}:", *_indented(as_block(value))]
    return [f"{as_yaml(name)}: {as_yaml(value)}"]


def _holds_mappings(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(each, dict) for each in value)


def _mapping(
    given: Mapping[str, Any], keys: Sequence[Key], main: Sequence[str], hints: Sequence[Hint]
) -> Iterator[str]:
    first, others = main_and_others(keys, main)
    for key in first + [key for key in others if key.name in given]:
        yield from ["", *_comment(key.description)]
        if key.name not in given:
            suggestion = key.example if key.default is None else key.default
            yield f"# {key.name}: {'' if suggestion is None else as_yaml(suggestion)}"
        elif key.is_list_of_mappings and main_within(key, main):
            yield f"{key.name}:"
            for item in given[key.name]:
                yield "  -"
                _, *lines = _mapping(item, key.within, main_within(key, main), hints)
                yield from _indented(_indented(lines))
        else:
            yield from _entry(key.name, given[key.name])
        if key.name == main[0]:
            yield from _hinted(hints)
    shown = {*given, *(hint.key[0] for hint in hints if "." not in main[0])}
    if rest := [key.name for key in others if key.name not in shown]:
        yield from [
            "",
            *_comment(f"The manual's page of keys describes the rest: {', '.join(rest)}."),
        ]


def _hinted(hints: Sequence[Hint]) -> Iterator[str]:
    columns = [hint for hint in hints if hint.key[0] == "columns"]
    if columns:
        yield from ["", *_comment(_COLUMNS), "columns:"]
        for hint in columns:
            yield from _indented(_offer(hint, hint.key[1:]))
    for hint in hints:
        if hint not in columns and hint.values:
            yield from ["", *_offer(hint, hint.key)]


def _offer(hint: Hint, key: Sequence[str]) -> list[str]:
    lines = ["# TO SETTLE: remove the # before the line that is right."] if hint.is_open else []
    return lines + [f"# {as_yaml(nested(key, value))[1:-1]}" for value in hint.values]


def _comment(text: str) -> list[str]:
    # A header may hold a control character, which YAML refuses even in a comment.
    printable = "".join(each if each.isprintable() else " " for each in text)
    return [f"# {line}" for line in textwrap.wrap(printable, _WIDTH)]


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"  {line}" for line in lines]
