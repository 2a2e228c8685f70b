"""The life study's keys. The defaults are Bruynel's."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from cedant.life.portfolio import MOST_MORTALITY_CV
from cedant.studies.keys import (
    CapitalConfidence,
    FileName,
    Keys,
    Loading,
    MortalityMargin,
    Proportion,
    Rate,
    Retentions,
)
from cedant.studies.policy_list import PolicyScenario

# Far beyond ordinary use: this catches a slip before it takes hours.
MAX_SHOCKS = 20


class ShockKeys(Keys):
    """One kind of pandemic."""

    probability: Proportion = Field(description="The chance of such a year.")
    extra_q: Proportion = Field(description="What it adds to every life's q.")


class LifeScenario(PolicyScenario):
    """A policy list, the retentions to compare, and what capital must do and earn."""

    policies: FileName = Field(
        description="The policy list: a row for each policy, with its sum assured, and its q, its "
        "age or its date of birth."
    )
    retentions: Retentions | None = Field(
        default=None,
        description="The retentions to compare. By default, round amounts up to the largest life.",
        examples=[[100_000, 250_000, 500_000]],
    )
    confidence: CapitalConfidence = 0.995
    loading: Loading | dict[str, Loading] = Field(
        default=0.15,
        description="The reinsurer's margin on expected claims: one rate, or one for each group.",
    )
    investment_return: Annotated[Rate, Field(ge=-1, le=1)] = Field(
        default=0.05, description="What capital earns when it is invested."
    )
    target_return: Proportion = Field(
        default=0.15, description="What capital must earn to be worth holding."
    )
    mortality_margin: MortalityMargin = 0.10
    mortality_cv: Annotated[Rate, Field(ge=0, le=MOST_MORTALITY_CV)] = Field(
        default=0.0,
        title="Uncertainty in the level of mortality",
        description="How unsure the level of mortality is: the standard deviation of a factor, "
        "with mean 1, that multiplies all the rates together.",
    )
    shocks: list[ShockKeys] | None = Field(
        default=None,
        max_length=MAX_SHOCKS,
        description="Pandemics that the capital must allow for, of which a year has at most one. "
        "By default there are none, and the report shows Bruynel's two as a stress.",
        examples=[[{"probability": 0.01, "extra_q": 0.004}]],
    )

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.target_return < self.investment_return:
            raise ValueError(
                "target_return is below investment_return, so capital would cost less than "
                "nothing. The target is the whole return, investment income included."
            )
        return self
