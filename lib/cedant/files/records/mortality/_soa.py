"""The Society of Actuaries' tables: by id, or as the XTbML or CSV that its site gives out.

In either form, a table is a description followed by parts, which are grids of rates by age. pymort
is used only for its copy of the collection, since its parser fails on a file that lacks any one of
the descriptive elements.
"""

import hashlib
import math
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pandas as pd

from cedant.core import InputError
from cedant.files.cells.names import folded
from cedant.files.cells.numbers import parse_number
from cedant.files.cells.text import as_text
from cedant.files.records.mortality.basis import MortalityTable, years_ahead
from cedant.files.records.mortality.keys import MortalityFile
from cedant.files.tables.encoding import find_encoding, open_text
from cedant.files.tables.grid import quoted
from cedant.files.tables.open import read_grids
from cedant.files.tables.source import Source

_MORTALITY = ("mortality", "cso", "grouplife", "lifetable", "adb")
# Select rates go by age at issue, unless their description has this notation. AM92 lacks it, but
# its comments say that its rates rise with duration at every age. They do so if its rows are
# attained ages; if they were ages at issue, they would fall at ages 88 to 90.
_BY_ATTAINED_AGE = "q[x-t]+t"
_AM92 = "2360"
# No table of mortality in the collection comes near this rate between ages 30 and 50.
_HIGHEST_IN_MIDDLE_AGE = 0.25
_MOST_XML_BYTES = 20_000_000  # many times the largest in the collection
_GRID_MARK = "row\\column"


@dataclass
class _Part:
    """The values under each of its labels, and each rate with its age and its column."""

    labels: dict[str, list[str]] = field(default_factory=dict)
    cells: list[tuple[int, int, float]] = field(default_factory=list)

    def __getitem__(self, label: str) -> str:
        return " ".join(self.labels.get(folded(label), ()))


def read_table_id(options: MortalityFile) -> MortalityTable:
    """Read the table of the collection whose id is the `file` in `options`."""
    name = f"SOA table {options.file}"
    try:
        xml = (files("pymort") / "table_xml" / f"t{options.file}.xml").read_bytes()
    except OSError:
        raise InputError(f"`mortality`: there is no {name} in pymort's collection.") from None
    source = Source(name, hashlib.sha256(xml).hexdigest())
    return _table(_from_xml(xml.decode("utf-8-sig"), source), source, options)


def is_xtbml(path: Path) -> bool:
    """Tell by the file's first bytes, in any Unicode encoding."""
    try:
        with path.open("rb") as file:
            return b"<XTbML" in file.read(4096).replace(b"\0", b"")
    except OSError:
        return False  # the reader of tables says what is wrong


def read_xtbml(path: Path, options: MortalityFile) -> MortalityTable:
    """Read a file in the Society's XML format."""
    if path.stat().st_size > _MOST_XML_BYTES:
        raise InputError(f"{path.name} is over the {_MOST_XML_BYTES:,} bytes allowed for XTbML.")
    source = Source(path.name, hashlib.sha256(path.read_bytes()).hexdigest())
    with open_text(path, find_encoding(path, options.encoding, source)) as file:
        return _table(_from_xml(file.read().strip(), source), source, options)


def is_download(rows: list[list[Any]]) -> bool:
    """Tell whether a file's first `rows` are those of the Society's CSV or workbook."""
    return any(_GRID_MARK in as_text(cell).lower() for row in rows for cell in row[:3])


def read_download(path: Path, options: MortalityFile) -> MortalityTable:
    """Read the Society's CSV download, or a workbook in the same layout."""
    grid, source = next(pair for pair in read_grids(path, options) if is_download(pair[0].rows))
    return _table(_from_rows(grid.rows, source), source, options)


def _from_xml(text: str, source: Source) -> list[_Part]:
    def part(element: ElementTree.Element, about: str) -> _Part:
        found = _Part()
        for each in element.iterfind(f"{{*}}{about}//*"):
            label = folded(each.tag.rpartition("}")[2])
            found.labels.setdefault(label, []).append((each.text or "").strip())
        for row in element.iterfind("{*}Values/{*}Axis"):
            for y in row.iterfind(".//{*}Y"):
                # With two axes, the outer one has the age. With one, each value has it.
                age, column = (row.get("t"), y.attrib["t"]) if row.get("t") else (y.attrib["t"], 1)
                if y.text and y.text.strip():
                    found.cells.append((int(str(age)), int(column), float(y.text)))
        return found

    try:
        root = ElementTree.fromstring(text)
        parts = [part(table, "MetaData") for table in root.iterfind("{*}Table")]
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        problem = f"{source.file} is damaged, and cannot be read as XTbML: {error}"
        raise InputError(problem) from None
    return [part(root, "ContentClassification"), *parts]


def _from_rows(rows: list[list[Any]], source: Source) -> list[_Part]:
    """Each row is a label with its values, or under a part's heading an age with its rates."""
    margin = min(next(i for i, cell in enumerate(row) if cell != "") for row in rows if any(row))
    parts = [_Part()]
    for number, cells in enumerate(rows, 1):
        row, labels = list(map(as_text, cells[margin:])), parts[-1].labels
        if folded(row[0]).startswith("table#"):
            parts.append(_Part())
        elif _GRID_MARK in labels and row[0][:1].isdecimal():
            figures = {i: parse_number(t.replace(",", "."), ".") for i, t in enumerate(row) if t}
            for column, figure in figures.items():
                if math.isnan(figure) or column > len(labels[_GRID_MARK]):
                    where = f"{source.place}, row {number}"
                    raise InputError(f"{where}: {quoted(row[column])} is not a rate.")
            age = int(figures.pop(0))
            parts[-1].cells += [(age, column, rate) for column, rate in figures.items()]
        else:
            labels[folded(row[0]).rpartition("->")[2].rstrip(":")] = list(filter(None, row[1:]))
    return parts


def _table(document: list[_Part], source: Source, options: MortalityFile) -> MortalityTable:
    """The table in a `document`, whose first part is its description."""
    about, *parts = document
    title, kind = f'`mortality`: {source.place}, "{about["Table Name"]}",', about["Content Type"]
    if kind and not any(word in folded(kind) for word in _MORTALITY):
        raise InputError(f"{title} is not of mortality but of {kind}.")
    grids = [_grid(part, source) for part in parts]
    if not _is_select_and_ultimate(parts, grids):
        raise InputError(
            f"{title} does not give one rate for each attained age. "
            "Choose another, or put the rates you want in a file."
        )
    ultimate, select = grids[-1].iloc[:, 0], pd.concat(grids[:-1] or [pd.DataFrame()])
    # Some tables of factors, and one of remarriage, are filed under mortality.
    middle, old = ultimate.loc[30:50].median(), ultimate.loc[60:90].median()
    if middle > _HIGHEST_IN_MIDDLE_AGE or old < middle / 2:
        raise InputError(
            f"{title} is not of mortality, to judge by its rates: they fall with age, or are far "
            "too high. If they are what you want, put them in a file of ages and rates."
        )
    source.rows = len(ultimate) + len(select)
    source.notes.append(f'This is "{about["Table Name"]}".')
    if options.select_ages is None and (ahead := years_ahead(ultimate, select)):
        ultimate.index += ahead
        source.warnings.append(
            f"{source.place} lists its ultimate rates by age at issue, so each was taken to apply "
            f"{ahead} years later. To take its ages as attained ages, set `mortality: "
            f"{{file: {options.file}, select_ages: attained}}`."
        )
    says_attained = _BY_ATTAINED_AGE in folded(parts[0]["Table Description"])
    usual = "attained" if says_attained or about["Table Identity"] == _AM92 else "issue"
    ages, titles = options.select_ages or usual, [about["Table Name"], about["Table Description"]]
    return MortalityTable(ultimate, select, source, titles, by_attained_age=ages == "attained")


def _grid(part: _Part, source: Source) -> pd.DataFrame:
    """A row for each age, and a column for each place on any second axis."""
    frame = pd.DataFrame(part.cells, columns=["age", "column", "rate"])
    if (repeated := frame.duplicated(["age", "column"])).any():
        raise InputError(f"{source.place} has two rates for age {frame['age'][repeated].iloc[0]}.")
    return frame.pivot(index="age", columns="column", values="rate")


def _is_select_and_ultimate(parts: list[_Part], grids: list[pd.DataFrame]) -> bool:
    """Tell whether the last part has one probability for each age, and any others are select."""
    for part in parts:
        axes = folded(part["Axis Name"])
        needs_one_axis = part is parts[-1] or "select" in folded(part["Table Description"])
        # One table has "Duation".
        is_by_age = axes.startswith("agedu") or (axes == "age" and needs_one_axis)
        is_unscaled = parse_number(part["Scaling Factor"] or "0", ".") == 0
        are_rates = part.cells and all(0 <= rate <= 1 for _, _, rate in part.cells)
        if not (is_by_age and is_unscaled and are_rates):
            return False
    select_ages = [age for grid in grids[:-1] for age in grid.index]
    return bool(parts) and grids[-1].shape[1] == 1 and len(set(select_ages)) == len(select_ages)
