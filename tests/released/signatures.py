"""Print the public names with their arguments, as ``arguments.txt`` holds them."""

import inspect
from importlib import import_module
from pathlib import Path


def arguments(thing):
    """Each public argument, with a * if it must be named and an = if it may be left out."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):  # a constant, a property or a built-in class
        return []
    return [
        "*" * (each.kind is each.KEYWORD_ONLY) + each.name + "=" * (each.default is not each.empty)
        for each in parameters
        if not each.name.startswith("_")
        and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]


def surface():
    """The arguments of every released name, and of every public member of a released class."""
    found = {}
    for name in Path(__file__).with_name("names.txt").read_text().split():
        package, _, last = name.rpartition(".")
        thing = getattr(import_module(package), last)
        found[name] = arguments(thing)
        ours = [c for c in getattr(thing, "__mro__", ()) if c.__module__.startswith("cedant")]
        for member in sorted({key for c in ours for key in vars(c) if not key.startswith("_")}):
            found[f"{name}.{member}"] = arguments(getattr(thing, member, None))
    return found


if __name__ == "__main__":
    for name, names in surface().items():
        print(name, *names)
