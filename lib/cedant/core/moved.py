"""Keep a released name importable from a package that no longer holds it."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any


def moved_to(home: str, package: str, public: Sequence[str]) -> Callable[[str], Any]:
    """A ``__getattr__`` for `package`, which finds in `home` the `public` names that it lacks.

    `home` is imported only when such a name is asked for, so the package does not depend on it.
    """

    def find(name: str) -> Any:
        if name not in public:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(home), name)

    return find
