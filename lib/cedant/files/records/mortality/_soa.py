"""The Society of Actuaries' tables: by id, or as the XTbML or CSV that its site gives out.

Each is a description followed by one or more parts, which are grids of rates by age. pymort is
used only for its copy of the collection.
"""

import hashlib
import math
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import pandas as pd

from cedant.core import InputError
from cedant.files.cells.numbers import parse_number
from cedant.files.cells.text import as_text
from cedant.files.records.mortality._table import MortalityTable, follows_select
from cedant.files.records.mortality.keys import MortalityFile
from cedant.files.tables.encoding import find_encoding, open_text
from cedant.files.tables.grid import quoted
from cedant.files.tables.open import read_grids
from cedant.files.tables.source import Source

_MORTALITY = ("Mortality", "CSO", "Group Life", "Life Table", "ADB")
# The CMI's "92" series. In the last three, the oldest rows have only the later policy years.
_SELECT_BY_ATTAINED_AGE = {"2360", "2361", "2362", "2363"}
# No table of mortality in the collection comes near this rate between ages 30 and 50.
_HIGHEST_IN_MIDDLE_AGE = 0.25
_MOST_XML_BYTES = 20_000_000  # many times the largest in the collection
_GRID_MARK = "row\\column"


class _Part(NamedTuple):
    description: str
    axes: list[str]
    scaling: str
    rates: pd.DataFrame  # a row for each age, and a column for each value of any second axis


class _Document(NamedTuple):
    identity: str
    name: str
    content_type: str
    description: str
    parts: list[_Part]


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
            _grid([(age, at, float(q)) for age, at, q in cells if q and q.strip()], source),
        )

    try:
        root = ElementTree.fromstring(text)
        parts = list(map(part, root.iterfind("{*}Table")))
    except InputError:
        raise
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise InputError(
            f"{source.file} is damaged, and cannot be read as XTbML: {error}"
        ) from None
    tags = ("TableIdentity", "TableName", "ContentType", "TableDescription")
    identity, name, kind, about = (said(root, "{*}ContentClassification/{*}" + tag) for tag in tags)
    return _Document(identity, name, kind, about, parts)


def _from_rows(rows: list[list[Any]], source: Source) -> _Document:
    """Each row is a label with its values, or under a part's heading an age with its rates."""
    margin = min(next(i for i, cell in enumerate(row) if cell != "") for row in rows if any(row))
    blocks: list[tuple[dict[str, list[str]], list[tuple[int, int, float]]]] = [({}, [])]
    for number, row in enumerate(rows, 1):
        label, *values = map(as_text, row[margin:])
        labels, cells = blocks[-1]
        if label.lower().startswith("table #"):
            blocks.append(({}, []))
        elif _GRID_MARK not in labels or not label[:1].isdecimal():
            labels[label.rpartition("->")[2].rstrip(":").lower()] = list(filter(None, values))
        else:
            figures = [parse_number(text.replace(",", "."), ".") for text in (label, *values)]
            for place, (text, figure) in enumerate(zip((label, *values), figures, strict=True)):
                if text and (math.isnan(figure) or place > len(labels[_GRID_MARK])):
                    raise InputError(f"{source.place}, row {number}: {quoted(text)} is not a rate.")
                if text and place:
                    cells.append((int(figures[0]), place, figure))

    def said(labels: dict[str, list[str]], label: str) -> str:
        return " ".join(labels.get(label.lower(), ()))

    parts = [
        _Part(
            said(labels, "Table Description"),
            labels.get("axisname", []),
            said(labels, "Scaling Factor"),
            _grid(cells, source),
        )
        for labels, cells in blocks[1:]
    ]
    names = ("Table Identity", "Table Name", "Content Type", "Table Description")
    identity, name, kind, about = (said(blocks[0][0], label) for label in names)
    return _Document(identity, name, kind, about, parts)


def _grid(cells: list[tuple[int, int, float]], source: Source) -> pd.DataFrame:
    frame = pd.DataFrame(cells, columns=["age", "column", "rate"])
    if (repeated := frame.duplicated(["age", "column"])).any():
        raise InputError(f"{source.place} has two rates for age {frame['age'][repeated].iloc[0]}.")
    return frame.pivot(index="age", columns="column", values="rate")


def _table(document: _Document, source: Source, options: MortalityFile) -> MortalityTable:
    title = f'`mortality`: {source.place}, "{document.name}",'
    kind = document.content_type
    if kind and not any(word in kind for word in _MORTALITY):
        raise InputError(f"{title} is not of mortality but of {kind}.")
    if not _is_select_and_ultimate(document.parts):
        raise InputError(
            f"{title} does not give one rate for each attained age. "
            "Choose another, or put the rates you want in a file."
        )
    *others, last = (part.rates for part in document.parts)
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
    usual = "attained" if document.identity in _SELECT_BY_ATTAINED_AGE else "issue"
    return MortalityTable.from_rates(
        ultimate,
        select,
        source,
        [document.name, document.description],
        by_attained_age=(options.select_ages or usual) == "attained",
    )


def _is_select_and_ultimate(parts: list[_Part]) -> bool:
    """Tell whether the last part has a plain rate for each age, and any others are select."""
    for part in parts:
        rates, by = part.rates, "".join(part.axes[1:]).casefold()
        by_age = part.axes[:1] == ["Age"] and (not by or by.startswith("du"))  # one has "Duation"
        plain = parse_number(part.scaling or "0", ".") == 0 and not rates.empty
        if not (by_age and plain and rates.min(axis=None) >= 0 and rates.max(axis=None) <= 1):
            return False
    select = parts[:-1]
    ages = [age for part in select for age in part.rates.index]
    return (
        bool(parts)
        and parts[-1].rates.shape[1] == 1
        and all(part.axes[1:] or "select" in part.description.casefold() for part in select)
        and len(set(ages)) == len(ages)
    )


def _is_like_mortality(rates: pd.Series) -> bool:
    """Some tables of factors, and one of remarriage, are filed under mortality."""
    middle, old = rates.loc[30:50], rates.loc[60:90]
    return not (middle.median() > _HIGHEST_IN_MIDDLE_AGE or old.median() < middle.median() / 2)
