"""The scenario keys that say how to read a policy list."""

from typing import Literal

from pydantic import Field

from cedant.files.records._rates import RateOptions, RateUnit
from cedant.files.records.mortality.basis import AgeBasis
from cedant.files.tables.options import Day


class PolicyOptions(RateOptions):
    """Keys for a policy list."""

    valuation_date: Day | None = Field(
        default=None,
        description="The day on which the year ahead begins, such as 2026-12-31. Dates of birth "
        "and issue give ages and years in force on that day.",
    )
    select: bool | None = Field(
        default=None,
        title="Use select rates",
        description="true uses the table's select rates, by age at issue and policy year, and "
        "then its ultimate rates. By default only the ultimate rates are used.",
    )
    age_basis: AgeBasis | None = Field(
        default=None,
        description="Whether a date of birth gives the age at the last, nearest or next birthday. "
        "By default it is the mortality table's basis, or else last.",
    )
    age_at_entry: Literal["add_duration", "as_attained"] | None = Field(
        default=None,
        description="For a list with ages at entry only: add_duration adds the completed years "
        "in force, and as_attained takes the ages as they are.",
    )
    day_first: bool | None = Field(
        default=None, description="true if 01/02/2024 is 1 February, false if it is 2 January."
    )
    extra_mortality_unit: RateUnit | None = Field(
        default=None,
        description="The unit of the extra mortality, if its header has none. A doubled rate is "
        "100 in percent, and 1 as a fraction.",
    )
    flat_extra_unit: RateUnit | None = Field(
        default=None,
        description="The unit of the flat extra, if its header has none: usually per_mille.",
    )
