"""The scenario keys that say how to read a claims listing."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from cedant.files.tables.options import Day, FileOptions


def _two_days(given: Any) -> Any:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise ValueError("must be the first day and the last, as in [2019-07-01, 2024-06-30].")
    return given


def _in_order(days: list[date]) -> list[date]:
    if days[1] <= days[0]:
        raise ValueError("must have its last day after its first.")
    return days


_Period = Annotated[list[Day], BeforeValidator(_two_days), AfterValidator(_in_order)]


class ClaimOptions(FileOptions):
    """Keys for a claims listing."""

    day_first: bool | None = Field(
        default=None, description="true if 01/02/2024 is 1 February, false if it is 2 January."
    )
    repeated_ids: Literal["separate", "sum"] = Field(
        default="separate",
        description="Whether rows that share a claim id are separate claims, or sum to one.",
    )
    negative_claims: Literal["net", "skip"] = Field(
        default="net",
        description="net sets a recovery or a reversal against the claim with the same id. "
        "skip leaves it out.",
    )
    period: _Period | None = Field(
        default=None,
        title="Period covered",
        description="The first and last day that the listing covers. Years run from the first. "
        "By default these are whole calendar years, unless the dates plainly stop short.",
        examples=[["2019-07-01", "2024-06-30"]],
    )
