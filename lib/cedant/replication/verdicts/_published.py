"""The papers' printed tables."""

import io
import math
import re
from dataclasses import dataclass

import pandas as pd

from cedant.core.errors import InputError, unknown
from cedant.files.bundle import DATA

_PRINTED = re.compile(r"([-+]?)\$?([\d,]*\.?(\d*))(?:[eE]([-+]?\d+))?(%?)")


@dataclass(frozen=True, eq=False)
class PublishedTable:
    """A table from one of the papers.

    Attributes
    ----------
    name
        As `published` takes it, such as ``"life/4.2-1000"``.
    title
        The heading under which it is shown.
    printed
        Its cells as text, exactly as printed.
    """

    name: str
    title: str
    printed: pd.DataFrame

    @property
    def values(self) -> pd.DataFrame:
        """The cells as numbers, percentages as fractions; NaN where blank or illegible."""
        return self.printed.map(lambda cell: parse_printed(cell)[0]).astype(float)

    @property
    def rounding(self) -> pd.DataFrame:
        """Half a unit of each cell's last printed digit."""
        return self.printed.map(lambda cell: parse_printed(cell)[1]).astype(float)


def published(name: str) -> PublishedTable:
    """Read ``data/published/<name>.csv``, such as ``published("life/4.2-1000")``."""
    if name not in (names := published_names()):
        raise InputError(unknown("published table", name, names))
    lines = (DATA / "published" / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    about = dict(line[2:].partition(": ")[::2] for line in lines if line.startswith("# "))
    cells = "\n".join(line for line in lines if not line.startswith("# "))
    frame = pd.read_csv(io.StringIO(cells), dtype=str, keep_default_na=False)
    keys = list(frame.columns[: int(about.get("keys", 1))])
    return PublishedTable(name, about["title"], frame.set_index(keys))


def published_names() -> list[str]:
    """The name of every published table."""
    folder = DATA / "published"
    return sorted(path.relative_to(folder).as_posix()[:-4] for path in folder.rglob("*.csv"))


def parse_printed(cell: str) -> tuple[float, float]:
    """A printed number, and half a unit of its last digit."""
    match = _PRINTED.fullmatch(cell.strip())
    if not match or not any(character.isdigit() for character in match[2]):
        return math.nan, math.nan
    sign, digits, decimals, exponent, per_cent = match.groups()
    scale = 10.0 ** (int(exponent or 0) - 2 * bool(per_cent))
    value = float(sign + digits.replace(",", "")) * scale
    # With an exponent, any number but zero would have shown its figures.
    return value, 0.0 if exponent and not value else 0.5 * 10.0 ** -len(decimals) * scale
