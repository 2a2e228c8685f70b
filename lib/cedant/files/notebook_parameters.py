"""Find out which parameters a running notebook was given."""

import ast
from collections.abc import Mapping
from typing import Any

_OWN_CELL = "# Parameters:"
_INJECTED_CELL = "# Parameters\n"


def parameter_names(namespace: Mapping[str, Any]) -> list[str]:
    """The names set by the notebook's parameters cell and by the one papermill adds to it.

    Papermill only warns about a misspelt name, so we read the cells from IPython's history.
    """
    names: list[str] = []
    for source in namespace.get("In", ()):
        if source.startswith(_OWN_CELL):
            names = _assigned(source)
        elif source.startswith(_INJECTED_CELL):
            names += _assigned(source)
    return [name for name in names if name in namespace and not name.startswith("_")]


def _assigned(source: str) -> list[str]:
    try:
        statements = ast.parse(source).body
    except SyntaxError:  # the history also holds cells that failed
        return []
    targets = (t for s in statements if isinstance(s, ast.Assign) for t in s.targets)
    return [target.id for target in targets if isinstance(target, ast.Name)]
