"""The one way in which a table is shown."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from cedant.core.formats import UNDEFINED, Kind, amount, decimals_for, percent
from cedant.display.html import Html, element, fold, grid

Format = Kind | Callable[[Any], str]


def table(
    frame: pd.DataFrame,
    caption: str,
    *,
    formats: Format | Mapping[Any, Format] = "amount",
    folded: bool = False,
) -> Html:
    """Show `frame` under `caption`. Its index is shown if it has a name.

    Parameters
    ----------
    formats
        One format for every column of numbers, or a mapping from column to format. A format
        is a function of the value, or one of ``"amount"`` (the default), ``"money"``,
        ``"count"``, ``"year"``, ``"percent"``, ``"number"`` and ``"text"``.
    folded
        Hide the cells until the reader opens them.

    Examples
    --------
    >>> table(pd.DataFrame({"Retention": [250_000], "Return": [0.18]}), "Options")
    Table: Options
    """
    cells = table_markup(frame, formats)
    markup = fold(caption, cells) if folded else f"{element('p', caption, 'title')}\n{cells}"
    return Html(markup, f"Table: {caption}")


def table_markup(frame: pd.DataFrame, formats: Format | Mapping[Any, Format]) -> str:
    """The HTML of `table`, without its caption."""
    keys = [name for name in frame.index.names if name is not None]
    shown = frame.reset_index() if keys else frame
    header, columns = [], []
    for position, (name, values) in enumerate(shown.items()):
        if isinstance(formats, Mapping):
            style = formats.get(name, "amount")
        else:
            style = "amount" if position < len(keys) else formats
        align = "" if _is_numeric(values) and style != "text" else "text"
        header.append(element("th", name, align))
        columns.append([element("td", text, align) for text in column_texts(values, style)])
    return grid(header, (f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True)))


def column_texts(values: pd.Series, style: Format) -> list[str]:
    """A column's cells as they are shown, all to the same number of decimals."""
    write = style if callable(style) else _writer(style, values)
    return [UNDEFINED if pd.isna(value) else write(value) for value in values.tolist()]


def _is_numeric(values: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)


def _writer(kind: Kind, values: pd.Series) -> Callable[[Any], str]:
    if kind == "text" or not _is_numeric(values):
        return _word
    if kind == "year":
        return "{:.0f}".format
    places = decimals_for(kind, values.dropna().tolist())
    return lambda value: (percent if kind == "percent" else amount)(value, places)


def _word(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return amount(value) if isinstance(value, float) else str(value)
