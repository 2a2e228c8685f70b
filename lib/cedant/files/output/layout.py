"""How a study's tables are headed and formatted, in the report and in the workbook alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from cedant.core.formats import Kind


class Column(NamedTuple):
    label: str
    kind: Kind = "amount"


class Chart(NamedTuple):
    """The workbook's chart: the columns `y` of `table`, against the columns `x`."""

    table: str
    x: tuple[str, ...]
    y: tuple[str, ...]
    kind: Literal["line", "column"] = "line"


@dataclass(frozen=True)
class Layout:
    titles: Mapping[str, str]
    columns: Mapping[str, Column]
    chart: Chart | None = None

    def title(self, table: str) -> str:
        return self.titles.get(table, _words(table))

    def column(self, name: str) -> Column:
        return self.columns.get(name, Column(_words(name)))


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()
