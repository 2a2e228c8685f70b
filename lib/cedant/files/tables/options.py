"""The scenario keys that sit beside a file name and say how to read the file."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

RateUnit = Literal["fraction", "percent", "per_mille"]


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


class RateOptions(FileOptions):
    """Keys for a table that holds mortality rates or sexes."""

    q_unit: RateUnit | None = Field(
        default=None, description="The unit of q in the file: fraction, percent or per_mille."
    )
    sex_codes: dict[Literal["male", "female"], str | int] | None = Field(
        default=None, description="The file's codes for the sexes, such as {male: 1, female: 2}."
    )


class PolicyOptions(RateOptions):
    """Keys for a policy list."""

    age_at_entry: Literal["add_duration", "as_attained"] | None = Field(
        default=None,
        description="For a list with ages at entry only: add_duration adds the completed years "
        "in force, and as_attained takes the ages as they are.",
    )


class ClaimOptions(FileOptions):
    """Keys for a claims listing."""

    day_first: bool | None = Field(
        default=None, description="true if 01/02/2024 is 1 February, false if it is 2 January."
    )
    repeated_ids: Literal["separate", "sum"] = Field(
        default="separate",
        description="Whether rows that share a claim id are separate claims, or sum to one.",
    )
