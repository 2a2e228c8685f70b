"""The rules of the library's layout that import-linter does not hold."""

import ast
from pathlib import Path

import cedant

LIB = Path(cedant.__file__).parents[1]
MODULES = {path: ast.parse(path.read_bytes()) for path in sorted(LIB.glob("cedant/**/*.py"))}


def is_private(name):
    return name.startswith("_") and not name.endswith("_")  # as in __init__ and _repr_html_


def imported(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("cedant"):
            yield from ([*node.module.split("."), each.name] for each in node.names)


def owner(parts):
    """The folder to which the last private part of a dotted name belongs."""
    last = max(index for index, part in enumerate(parts) if is_private(part))
    place = LIB.joinpath(*parts[:last])
    return place if place.is_dir() else place.parent


def defined(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(getattr(node, "ctx", None), ast.Store):
            yield getattr(node, "attr", getattr(node, "id", ""))


def test_no_folder_imports_the_private_names_of_another():
    trespasses = [
        f"{path.relative_to(LIB)}: {'.'.join(parts)}"
        for path, tree in MODULES.items()
        for parts in imported(tree)
        if any(map(is_private, parts)) and not path.is_relative_to(owner(parts))
    ]
    assert not trespasses


def test_no_folder_uses_the_private_attributes_of_another():
    folders = {}
    for path, tree in MODULES.items():
        for name in filter(is_private, defined(tree)):
            folders.setdefault(name, set()).add(path.parent)
    trespasses = [
        f"{path.relative_to(LIB)}:{node.lineno}: {node.attr}"
        for path, tree in MODULES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and node.attr in folders
        if not any(path.is_relative_to(folder) for folder in folders[node.attr])
    ]
    assert not trespasses


def test_each_folder_says_where_its_files_come_in_the_reading():
    unmentioned = [
        str(path.relative_to(LIB))
        for path in MODULES
        for entry in [path.parent if path.stem == "__init__" else path.with_suffix("")]
        if entry.parent != LIB and entry.stem not in ("__main__", "_version")
        if entry.stem not in (ast.get_docstring(MODULES[entry.parent / "__init__.py"]) or "")
    ]
    assert not unmentioned
