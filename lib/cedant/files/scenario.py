"""Reading a scenario file, without the traps that YAML sets for amounts and names."""

import re
from pathlib import Path
from typing import Any

import yaml

from cedant.core import InputError
from cedant.files.tables.encoding import find_encoding, open_text
from cedant.files.tables.source import Source

# Far beyond any scenario written by hand: these stop a wrong or runaway file before it is expanded.
MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 100_000
_TOO_DEEP = f"the values are nested more than {MAX_DEPTH} deep."
_TABLES = (".csv", ".xlsx", ".xlsm", ".xls", ".ods")


class _Loader(yaml.SafeLoader):
    """Refuses what plain YAML would quietly read as something else."""

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != "tag:yaml.org,2002:merge":
                if key.value in seen:
                    raise _at(key.start_mark, f'"{key.value}" is given twice. Keep one.')
                seen.add(key.value)
                key.tag = "tag:yaml.org,2002:str"  # a group called NO or 007 keeps its name
        return super().construct_mapping(node, deep)

    def construct_whole_number(self, node: Any) -> int:
        if not re.fullmatch(r"[-+]?(0|[1-9][\d_]{0,99})", node.value):
            raise _at(
                node.start_mark,
                f'"{node.value}" is not a plain number. Write amounts without separators, '
                "as in 250000, and put names in quotes.",
            )
        return int(node.value.replace("_", ""))


_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.construct_whole_number)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)
_Loader.add_implicit_resolver(  # plain YAML takes 1e6 for text
    "tag:yaml.org,2002:float", re.compile(r"[-+]?\d+\.?\d*[eE][-+]?\d+$"), list("-+0123456789")
)


def read_scenario(path: str | Path) -> dict[str, Any]:
    """The keys and values in the scenario file at `path`. The study checks what they mean."""
    path = Path(path)
    try:
        if path.is_dir() or path.suffix.lower() in _TABLES:
            raise InputError(
                f'{path} is not a scenario. Give a YAML file that names your data: "cedant new" '
                "writes one to start from."
            )
        if not path.is_file():
            raise InputError(f"{path}: there is no such file.")
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path.name} is over the {MAX_BYTES:,} bytes allowed a scenario.")
        with open_text(path, find_encoding(path, None, Source(path.name, ""))) as file:
            text = file.read()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    keys = parse_yaml(text, path.name)
    if not isinstance(keys, dict):
        raise InputError(f'{path.name} must hold lines of "key: value", such as "study: life".')
    return keys


def parse_yaml(text: str, origin: str) -> Any:
    """The value of some YAML. `origin` names it in messages."""
    try:
        loader = _Loader(text)
        root = loader.get_single_node()
        _check_size(root, origin)
        return None if root is None else loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        problem = str(error.problem).rstrip(".")
        hint = " Put a Windows path in single quotes." if "escape" in problem else ""
        raise InputError(f"{origin}{line}: {problem}.{hint}") from None
    except yaml.YAMLError:
        raise InputError(f"{origin} holds characters that are not plain text.") from None
    except RecursionError:
        raise InputError(f"{origin}: {_TOO_DEEP}") from None


def _check_size(root: Any, origin: str) -> None:
    """Count the values with aliases expanded: a few lines can stand for billions."""
    level, total = [root], 0
    for _ in range(MAX_DEPTH + 1):
        children: list[Any] = []
        for node in level:
            if isinstance(node, yaml.MappingNode):
                children += (value for _, value in node.value)
            elif isinstance(node, yaml.SequenceNode):
                children += node.value
            if total + len(children) > MAX_VALUES:
                raise InputError(f"{origin} holds more than {MAX_VALUES:,} values.")
        level, total = children, total + len(children)
    if level:
        raise InputError(f"{origin}: {_TOO_DEEP}")


def _at(mark: Any, problem: str) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=mark)
