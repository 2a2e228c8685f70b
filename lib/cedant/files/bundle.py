"""Where the book's own data and study notebooks are: in the wheel, or in the checkout."""

from pathlib import Path

from cedant.core import InputError

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parents[1]

DATA = _ROOT / "data"
STUDY_NOTEBOOKS = _ROOT / "book" / "studies"


def data_file(name: str) -> Path:
    """The path of the file `name` in the book's ``data`` folder, as ``"sources/README.md"``."""
    if not (DATA / name).exists():
        raise InputError(f'The book has no data file "{name}".')
    return DATA / name
