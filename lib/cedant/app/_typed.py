"""Between the text in a field and the value of its key. Whether it is right is the study's say."""

import json
import re
from decimal import Decimal
from typing import Any

from cedant.files.scenario import parse_yaml
from cedant.studies.commands.scenario_text import as_block, as_yaml
from cedant.studies.outline import Key

# A comma between two digits belongs to a number, as in 250,000.
_BETWEEN_ITEMS = re.compile(r"[;\t\n]|,(?!\d)|(?<!\d),")
_WRITTEN_AS_YAML = ("[", "{", "- ", "'", '"')


def from_text(key: Key, text: str) -> Any:
    """The value that someone means by `text`, which may be cells pasted from a spreadsheet."""
    text = text.strip()

    def value(part: str) -> Any:
        return parse_yaml(part.strip(), key.label)

    if key.is_file and (path := re.fullmatch(r'"(.*\\.*)"', text)):  # Windows' "Copy as path"
        return path[1]
    if not text or key.forms == {str}:
        return text or None
    if text.startswith(_WRITTEN_AS_YAML):
        return value(text)
    if key.takes_mapping and "\t" in text:
        rows = (line.strip().split("\t") for line in text.splitlines() if line.strip())
        return value("\n".join(f"{as_yaml(name)}: {_cells(cells)}" for name, *cells in rows))
    if key.takes_mapping and re.search(r":\s", text):
        return value(text if "\n" in text else f"{{{text}}}")
    if key.is_file and not text.isdecimal():
        return text
    if list in key.forms and len(items := _BETWEEN_ITEMS.split(text)) > 1:
        return [value(item) for item in items if item.strip()]
    return value(text)


def to_text(key: Key, value: Any) -> str:
    """The text from which `from_text` gets `value` back, or another spelling of it."""
    if value is None:
        return ""
    if isinstance(value, str):
        return (
            value
            if key.forms == {str} or _stands_for_itself(key, value)
            else json.dumps(value, ensure_ascii=False)
        )
    if key.is_amount and key.forms == {float}:
        return f"{Decimal(str(value)).normalize():,f}"
    if key.is_rate and not key.within:
        value = _as_percentages(value)
    if value and (isinstance(value, dict) or (isinstance(value, list) and key.within)):
        return "\n".join(as_block(value))
    if isinstance(value, list) and len(value) > 1:
        return as_yaml(value)[1:-1]
    return as_yaml(value)


def spelled(choice: Any) -> str:
    """One of a key's values, as a list offers it."""
    words = {"null": "none of these", "true": "yes", "false": "no"}
    if isinstance(choice, str):
        return {".": "a point (.)", ",": "a comma (,)"}.get(choice, choice)
    return words.get(as_yaml(choice), as_yaml(choice))


def _stands_for_itself(key: Key, text: str) -> bool:
    return not text.startswith(_WRITTEN_AS_YAML) and not text.isdecimal()


def _cells(cells: list[str]) -> str:
    return as_yaml(cells[0] if len(cells) == 1 else cells)


def _as_percentages(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _as_percentages(each) for name, each in value.items()}
    if isinstance(value, list):
        return list(map(_as_percentages, value))
    return value if isinstance(value, str) else f"{(Decimal(str(value)) * 100).normalize():f}%"
