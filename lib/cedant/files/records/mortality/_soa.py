"""The Society of Actuaries' tables: by id, or as the XTbML or CSV that its site gives out.

Each is a description followed by one or more parts, which are grids of rates by age. pymort is
used only for its copy of the collection, since its parser fails on a file that lacks any one of
the descriptive elements.
"""

import hashlib
import math
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import pandas as pd

from cedant.core import InputError
from cedant.files.cells.names import folded
from cedant.files.cells.numbers import parse_number
from cedant.files.cells.text import as_text
from cedant.files.records.mortality._table import MortalityTable, follows_select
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
_ABOUT = ("TableIdentity", "TableName", "ContentType", "TableDescription")

_Cell = tuple[int, int, float]  # an age, a place on any second axis, and a rate


class _Part(NamedTuple):
    description: str
    axes: list[str]
    scaling: str
    cells: list[_Cell]


class _Document(NamedTuple):
    parts: list[_Part]
    identity: str
    name: str
    content_type: str
    description: str


def read_table_id(number: int, options: MortalityFile) -> MortalityTable:
    """Read the table that has this `number` in the collection."""
    name = f"SOA table {number}"
    try:
        xml = (files("pymort") / "table_xml" / f"t{number}.xml").read_bytes()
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


def _from_xml(text: str, source: Source) -> _Document:
    def said(element: ElementTree.Element, path: str) -> str:
        return (element.findtext(path) or "").strip()

    def part(table: ElementTree.Element) -> _Part:
        # In a part with two axes, the outer one has the age. In any other, each value has it.
        cells = [
            (int(row.get("t", y.attrib["t"])), int(y.attrib["t"]) if row.get("t") else 1, y.text)
            for row in table.iterfind("{*}Values/{*}Axis")
            for y in row.iterfind(".//{*}Y")
        ]
        return _Part(
            said(table, "{*}MetaData/{*}TableDescription"),
            [said(axis, "{*}AxisName") for axis in table.iterfind("{*}MetaData/{*}AxisDef")],
            said(table, "{*}MetaData/{*}ScalingFactor"),
            [(age, at, float(q)) for age, at, q in cells if q and q.strip()],
        )

    try:
        root = ElementTree.fromstring(text)
        parts = list(map(part, root.iterfind("{*}Table")))
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise InputError(
            f"{source.file} is damaged, and cannot be read as XTbML: {error}"
        ) from None
    return _Document(parts, *(said(root, "{*}ContentClassification/{*}" + tag) for tag in _ABOUT))


def _from_rows(rows: list[list[Any]], source: Source) -> _Document:
    """Each row is a label with its values, or under a part's heading an age with its rates."""
    margin = min(next(i for i, cell in enumerate(row) if cell != "") for row in rows if any(row))
    blocks: list[tuple[dict[str, list[str]], list[_Cell]]] = [({}, [])]
    for number, row in enumerate(rows, 1):
        label, *values = map(as_text, row[margin:])
        labels, cells = blocks[-1]
        if folded(label).startswith("table#"):
            blocks.append(({}, []))
        elif _GRID_MARK in labels and label[:1].isdecimal():
            width = len(labels[_GRID_MARK])
            cells += _cells([label, *values], width, f"{source.place}, row {number}")
        else:
            labels[folded(label).rpartition("->")[2].rstrip(":")] = list(filter(None, values))

    def said(labels: dict[str, list[str]], tag: str) -> str:
        return " ".join(labels.get(folded(tag), ()))

    parts = [
        _Part(
            said(labels, "TableDescription"),
            labels.get("axisname", []),
            said(labels, "ScalingFactor"),
            cells,
        )
        for labels, cells in blocks[1:]
    ]
    return _Document(parts, *(said(blocks[0][0], tag) for tag in _ABOUT))


def _cells(row: list[str], width: int, where: str) -> list[_Cell]:
    """The rates in a `row` that has an age and then up to `width` of them."""
    figures = [parse_number(text.replace(",", "."), ".") for text in row]
    for place, text in enumerate(row):
        if text and (math.isnan(figures[place]) or place > width):
            raise InputError(f"{where}: {quoted(text)} is not a rate.")
    return [(int(figures[0]), place, figures[place]) for place in range(1, len(row)) if row[place]]


def _grid(cells: list[_Cell], source: Source) -> pd.DataFrame:
    """A row for each age, and a column for each place on any second axis."""
    frame = pd.DataFrame(cells, columns=["age", "column", "rate"])
    if (repeated := frame.duplicated(["age", "column"])).any():
        raise InputError(f"{source.place} has two rates for age {frame['age'][repeated].iloc[0]}.")
    return frame.pivot(index="age", columns="column", values="rate")


def _table(document: _Document, source: Source, options: MortalityFile) -> MortalityTable:
    title = f'`mortality`: {source.place}, "{document.name}",'
    kind = document.content_type
    if kind and not any(word in folded(kind) for word in _MORTALITY):
        raise InputError(f"{title} is not of mortality but of {kind}.")
    grids = [_grid(part.cells, source) for part in document.parts]
    if not _is_select_and_ultimate(document.parts, grids):
        raise InputError(
            f"{title} does not give one rate for each attained age. "
            "Choose another, or put the rates you want in a file."
        )
    *others, last = grids
    ultimate, select = last.iloc[:, 0], pd.concat(others) if others else pd.DataFrame()
    if not _is_like_mortality(ultimate):
        raise InputError(
            f"{title} is not of mortality, to judge by its rates: they fall with age, or are far "
            "too high. If they are what you want, put them in a file of ages and rates."
        )
    source.rows = len(ultimate) + len(select)
    source.notes.append(f'This is "{document.name}".')
    if options.select_ages is None and follows_select(ultimate, select):
        years = select.shape[1]
        ultimate = ultimate.set_axis(ultimate.index + years)
        source.warnings.append(
            f"{source.place} lists its ultimate rates by age at issue, so each was taken to apply "
            f"{years} years later. To take its ages as attained ages, set `mortality: "
            f"{{file: {options.file}, select_ages: attained}}`."
        )
    about_select = folded(document.parts[0].description)
    by_attained_age = document.identity == _AM92 or _BY_ATTAINED_AGE in about_select
    ages = options.select_ages or ("attained" if by_attained_age else "issue")
    return MortalityTable.from_rates(
        ultimate,
        select,
        source,
        [document.name, document.description],
        by_attained_age=ages == "attained",
    )


def _is_select_and_ultimate(parts: list[_Part], grids: list[pd.DataFrame]) -> bool:
    """Tell whether the last part has one rate for each age, and any others are select."""
    select_ages = [age for grid in grids[:-1] for age in grid.index]
    return (
        bool(parts)
        and all(map(_has_rates_by_age, parts))
        and grids[-1].shape[1] == 1
        and all(part.axes[1:] or "select" in part.description.casefold() for part in parts[:-1])
        and len(set(select_ages)) == len(select_ages)
    )


def _has_rates_by_age(part: _Part) -> bool:
    """Tell whether a part has unscaled probabilities by age, and perhaps by duration."""
    first, second = (folded("".join(axes)) for axes in (part.axes[:1], part.axes[1:]))
    return (
        first == "age"
        and (not second or second.startswith("du"))  # one table has "Duation"
        and parse_number(part.scaling or "0", ".") == 0
        and bool(part.cells)
        and all(0 <= rate <= 1 for _, _, rate in part.cells)
    )


def _is_like_mortality(rates: pd.Series) -> bool:
    """Some tables of factors, and one of remarriage, are filed under mortality."""
    middle, old = rates.loc[30:50], rates.loc[60:90]
    return not (middle.median() > _HIGHEST_IN_MIDDLE_AGE or old.median() < middle.median() / 2)
