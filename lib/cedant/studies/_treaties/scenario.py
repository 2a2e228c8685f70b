"""The treaties study's keys. The default prices are the paper's for retail term life."""

from typing import Annotated

from pydantic import Field

from cedant.studies.keys import (
    CapitalConfidence,
    FileName,
    Loading,
    MortalityMargin,
    Number,
    Proportion,
    Rate,
)
from cedant.studies.policy_list import PolicyScenario

# Far beyond ordinary use: this catches a slip before it takes hours.
MAX_GROUPS = 100
USUAL_APPETITE = 0.75
"""About what the paper's insurer kept of all its sums insured."""

Share = Annotated[Rate, Field(gt=0, le=1)]
Price = Annotated[Rate, Field(ge=0, le=5)]
Multiple = Annotated[Number, Field(gt=0, le=1_000)]
_BY_GROUP = "One value, or one for each group."


class TreatiesScenario(PolicyScenario):
    """A list of benefits, the risk appetite, and the price of each structure."""

    policies: FileName = Field(
        description="The list of benefits: sum_assured, the year's premium, and claim or q; "
        f"optionally reinsured, count and group (at most {MAX_GROUPS} groups). With both claim "
        "and q, the claims are used, unless `mortality` gives rates in their place."
    )
    retained_share: Share | dict[str, Share] | None = Field(
        default=None,
        description="The risk appetite: the part of the sums assured that every structure keeps. "
        f"{_BY_GROUP} By default what is kept now, or {USUAL_APPETITE} for a list without sums "
        "reinsured.",
    )
    combined_share: Share | dict[str, Share] | None = Field(
        default=None,
        description="The part kept under the quota share when it is combined with a surplus "
        f"treaty. {_BY_GROUP} By default halfway from the risk appetite to 1.",
    )
    quota_share_price: Price | dict[str, Price] = Field(
        default=0.70,
        description="What the reinsurer gets of the premium on the part ceded under a quota "
        f"share: 0.7 is a commission of 30%. {_BY_GROUP}",
    )
    surplus_price: Price | dict[str, Price] = Field(
        default=0.78, description=f"The same under a surplus treaty. {_BY_GROUP}"
    )
    quota_share_surplus_price: Price | dict[str, Price] = Field(
        default=0.60, description=f"The same under their combination. {_BY_GROUP}"
    )
    current_price: Price | dict[str, Price] | None = Field(
        default=None,
        description=f"The same under the current programme. {_BY_GROUP} By default the price "
        "of a surplus treaty.",
    )
    years: Annotated[Number, Field(gt=0, le=100)] = Field(
        default=1.0, description="The number of years over which the list's claims arose."
    )
    claim_multiple: Multiple | dict[str, Multiple] | None = Field(
        default=None,
        description="What a claim costs, in sums assured: for a monthly benefit, the months "
        f"paid. {_BY_GROUP} By default 1, or the average of the list's claims if that is more.",
    )
    with_capital: bool = Field(
        default=True,
        description="false leaves out the capital and the frontier, which take most of the time.",
    )
    confidence: CapitalConfidence = 0.995
    mortality_margin: MortalityMargin = 0.10
    cost_of_capital: Proportion = Field(
        default=0.10,
        description="What capital must earn beyond its investment return. The recommendation is "
        "the treaty with most margin left after paying this.",
    )
    stop_loss_attachment: Annotated[Rate, Field(gt=0, le=100)] = Field(
        default=1.25,
        description="Where a stop-loss cover on each group starts to pay, as a multiple of the "
        "group's expected claims.",
    )
    stop_loss_loading: Loading = Field(
        default=1.0, description="The reinsurer's margin on what it expects that cover to pay."
    )
