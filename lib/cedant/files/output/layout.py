"""How a study's tables are headed and formatted, in the report and in the workbook alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from cedant.core.formats import Kind


class Column(NamedTuple):
    """A column's heading, and the kind of figure that it holds."""

    label: str
    kind: Kind = "amount"


class Chart(NamedTuple):
    """The workbook's chart: the columns `y` of `table`, against the columns `x`."""

    table: str
    x: tuple[str, ...]
    y: tuple[str, ...]
    kind: Literal["line", "column"] = "line"


_COMMON_COLUMNS = {
    "group": Column("Group", "text"),
    "choice": Column("Choice", "text"),
    "year": Column("Year", "year"),
    "lives": Column("Lives", "count"),
    "claims": Column("Claims", "count"),
    "rows": Column("Rows", "count"),
    "total_amount": Column("Amount", "money"),
    "mean": Column("Expected claims"),
    "std": Column("Standard deviation"),
    "skew": Column("Skewness", "number"),
    "var": Column("Value at risk"),
    "tvar": Column("Tail value at risk"),
    "probability": Column("Probability", "percent"),
    "confidence": Column("Confidence", "percent"),
    "loading": Column("Loading", "percent"),
    "cost_of_capital": Column("Cost of capital", "percent"),
    "target_return": Column("Target return", "percent"),
    "quantile_error": Column("Quantile error, at most", "percent"),
}


@dataclass(frozen=True)
class Layout:
    """The `titles` of a study's tables, and the `columns` that it heads in a way of its own.

    Other columns take a heading that all studies share, or else their name in words.
    """

    titles: Mapping[str, str]
    columns: Mapping[str, Column]
    chart: Chart | None = None

    def title(self, table: str) -> str:
        """The caption of a `table`."""
        return self.titles.get(table, _words(table))

    def column(self, name: str) -> Column:
        """The heading and format of the column `name`."""
        return self.columns.get(name) or _COMMON_COLUMNS.get(name) or Column(_words(name))


def _words(name: str) -> str:
    return name.replace("_", " ").capitalize()
