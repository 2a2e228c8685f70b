"""The volatility study's keys. The defaults are Mourik's, in Ugandan shillings."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from cedant.studies.keys import ONE_OR_MORE, Amount, FileName, Positive, Rate, Whole
from cedant.studies.policy_list import PolicyScenario
from cedant.volatility.zone import LEAST_SHOCK

# Far beyond ordinary use: these catch a slip.
MAX_SHARES = 100
MAX_LIVES = 10**10
# The paper's company: its death rate, sum assured and minimum capital.
PAPER_Q = 0.005
PAPER_SUM_ASSURED = 5e6
PAPER_MINIMUM = 100e6

Share = Annotated[Rate, Field(ge=0.0001, le=1)]


class VolatilityScenario(PolicyScenario):
    """The lives, as a list or as a few figures, and the rule that sets their capital."""

    q: Annotated[Rate, Field(gt=0, lt=1)] | None = Field(
        default=None,
        title="Mortality rate (q)",
        description="Each life's chance of a claim within the year. It also serves a policy list "
        "that has no rates. Without a list, the default is 0.005.",
    )
    sum_assured: Positive | None = Field(
        default=None,
        description="The sum assured on each life, in place of a policy list. "
        "Without a list, the default is 5,000,000.",
    )
    lives: Annotated[Whole, Field(ge=1, le=MAX_LIVES)] | None = Field(
        default=None,
        description="The number of lives insured, in place of a policy list. With neither, the "
        "study finds the danger zone but places no company in it.",
    )
    policies: FileName | None = Field(
        default=None, description="A policy list, in place of sum_assured and lives."
    )
    mortality_shock: Annotated[Rate, Field(ge=LEAST_SHOCK, le=5)] = Field(
        default=0.10,
        description="The charge for level and trend risk, as a share of expected net claims.",
    )
    minimum_capital: Amount = Field(
        default=PAPER_MINIMUM,
        description="The least capital held for mortality, in the currency of the sums assured.",
    )
    confidence: Annotated[Rate, Field(gt=0.5, le=0.999999)] = Field(
        default=0.995,
        description="The chance with which capital must cover the year's claims. It is one-sided.",
    )
    retained_shares: Annotated[
        list[Share], Field(min_length=1, max_length=MAX_SHARES), ONE_OR_MORE
    ] = Field(
        default=[1.0, 0.5, 0.25],
        description=f"Up to {MAX_SHARES} quota shares to compare, each as the share that is kept.",
    )
    current_share: Share | None = Field(
        default=None,
        description="The share that the company keeps now. By default, the largest of "
        "retained_shares.",
    )

    @field_validator("retained_shares")
    @classmethod
    def _each_once(cls, shares: list[float]) -> list[float]:
        if len(set(shares)) < len(shares):
            raise ValueError("lists a share twice.")
        return shares

    @model_validator(mode="after")
    def _one_description_of_the_lives(self) -> Self:
        for key in ("mortality", "valuation_date", "select", "where", "where_not"):
            if self.policies is None and getattr(self, key):
                raise ValueError(f"{key} applies to a policy list, but policies is missing.")
        for key in ("sum_assured", "lives"):
            if self.policies is not None and getattr(self, key) is not None:
                raise ValueError(f"{key} comes from the policy list. Leave out {key} or policies.")
        return self
