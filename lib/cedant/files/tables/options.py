"""The scenario keys that sit beside a file name and say how to read the file."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from cedant.core import InputError


class AmbiguityError(InputError):
    """A file can be read in several ways, and one key of the scenario settles which.

    Attributes
    ----------
    file
        The file's name, beside which the key goes.
    key
        The path to the key, such as ``("decimal",)`` or ``("columns", "amount")``.
    choices
        The values that it may take, as a scenario holds them.
    """

    def __init__(
        self, message: str, *, file: str = "", key: Sequence[str] = (), choices: Sequence[Any] = ()
    ) -> None:
        super().__init__(message)
        self.file, self.key, self.choices = file, tuple(key), list(choices)


def _as_day(value: Any) -> date:
    with suppress(ValueError):
        return date.fromisoformat(str(value).removesuffix(" 00:00:00"))
    raise ValueError(f'"{value}" is not a day written as year-month-day, such as 2024-12-31.')


def _as_entries(given: Any) -> Any:
    """Check all the values of `where` at once, so that a mistake gets one message."""
    for value in given.values() if isinstance(given, dict) else ():
        entries = value if isinstance(value, list | tuple) else [value]
        if not entries or any(isinstance(entry, dict | list) for entry in entries):
            raise ValueError("must give each header a value or a list, as in {Status: In force}.")
    return given


Day = Annotated[date, BeforeValidator(_as_day)]
"""A scenario key that holds a date."""
_Entry = bool | int | float | str | date | None
_Entries = Annotated[dict[str, _Entry | list[_Entry]], BeforeValidator(_as_entries)]


class FileOptions(BaseModel):
    """Keys for any table. None is needed unless the file is unusual or ambiguous."""

    model_config = ConfigDict(extra="forbid")

    columns: dict[str, str | None] | None = Field(
        default=None,
        description="The header of each field whose wording is not recognised, such as "
        "{sum_assured: INSAMOUNT}. null in place of a header leaves that field unread.",
    )
    sheet: str | int | None = Field(
        default=None, description="The sheet of a workbook, by name or by position from 1."
    )
    encoding: str | None = Field(
        default=None, description="The encoding of a text file, such as cp1250."
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description='The decimal mark, "." or ",", where the file leaves it open.'
    )
    total_row: bool | None = Field(
        default=None,
        description="true if the last row is a total, false if no row is. "
        "By default a total is recognised by its label or its sum.",
    )
    where: _Entries | None = Field(
        default=None,
        title="Keep only rows with",
        examples=[{"Status": "In force"}],
        description="Keep only the rows with these entries, such as {Status: In force} or "
        "{Currency: [EUR, Euro]}. Case and spacing do not matter.",
    )
    where_not: _Entries | None = Field(
        default=None,
        title="Leave out rows with",
        examples=[{"Status": "Lapsed"}],
        description="Leave out the rows with any of these entries, such as {Status: Lapsed}.",
    )
    hidden_rows: Literal["read", "skip"] | None = Field(
        default=None,
        description="Whether to read the rows of a workbook that are hidden or filtered out. "
        "By default they are read, with a warning.",
    )
    merged_cells: Literal["fill", "blank"] | None = Field(
        default=None,
        description="For a workbook's cells that are merged down: fill gives the value to each "
        "row, and blank to the first alone. By default they are filled.",
    )
    date_system: Literal[1900, 1904] | None = Field(
        default=None,
        description="The year from which dates that are bare numbers count. By default it is "
        "the workbook's own, and 1900 for a text file.",
    )
    numeric_names: bool | None = Field(
        default=None,
        description="true reads a column of names that are all numbers by their value, so that "
        "1.10 is 1.1 and 010 is 10. By default they are text.",
    )
