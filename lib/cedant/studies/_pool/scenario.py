"""The pool study's keys. The defaults are the paper's."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from cedant.files.records.claims import ClaimOptions
from cedant.studies.keys import (
    Amount,
    FileName,
    Inflation,
    Number,
    Scenario,
    Whole,
    Year,
)

# Far beyond ordinary use: these catch a slip before it takes hours.
MAX_MEMBERS = 200
MAX_YEARS = 100


def _pair(given: Any) -> Any:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise ValueError("must be [lower, upper], without separators, as in [50000, 500000].")
    return given


def _ordered(limits: list[float]) -> list[float]:
    if limits[1] <= limits[0]:
        raise ValueError("must be [lower, upper], with the upper limit above the lower.")
    return limits


Limits = Annotated[list[Amount], BeforeValidator(_pair), AfterValidator(_ordered)]


class PoolScenario(Scenario, ClaimOptions):
    """The keys of the pool study."""

    claims: FileName = Field(
        description="The file of the members' claims, with a member, a year or date, and the full "
        "amount in each row."
    )
    limits: dict[str, Limits] | None = Field(
        default=None,
        max_length=MAX_MEMBERS,
        description="Each member's [lower, upper] limits. The pool pays the part of a claim "
        "between them. They are proposed for any member that is not listed.",
        examples=[{"North": [50_000, 500_000], "South": [100_000, 1_000_000]}],
    )
    half_life: Annotated[Number, Field(ge=0)] = Field(
        default=5,
        description="The years in which the weight of a past estimate halves. "
        "With 0, each year's premiums rest on that year alone.",
    )
    inflation: Inflation = Field(
        default=0, description="The yearly growth of every limit, from the listing's first year."
    )
    first_year: dict[str, Year] | None = Field(
        default=None,
        max_length=MAX_MEMBERS,
        description="The year in which a member joins. By default, that of its first claim.",
        examples=[{"South": 2016}],
    )
    last_year: dict[str, Year] | None = Field(
        default=None,
        max_length=MAX_MEMBERS,
        description="The last year of a member that leaves. By default, members stay to the end.",
        examples=[{"North": 2022}],
    )
    negative_premiums: Literal["keep", "floor"] = Field(
        default="keep",
        description="keep lets the pool pay a negative premium to the member. floor raises it to "
        "zero, and lowers the other premiums to match.",
    )
    largest_claims: Annotated[Whole, Field(ge=2, le=100_000)] = Field(
        default=100, description="How many of a member's largest claims are fitted each year."
    )
    proposed_claims_a_year: Annotated[Number, Field(gt=0, le=100_000)] = Field(
        default=5, description="About how many claims a year exceed a proposed lower limit."
    )
    proposed_upper_multiple: Annotated[Number, Field(ge=1.01, le=1e6)] = Field(
        default=10, description="A proposed upper limit, as a multiple of the lower one."
    )
