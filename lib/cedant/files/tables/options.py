"""The scenario keys that sit beside a file name and say how to read the file."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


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
