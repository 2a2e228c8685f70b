"""The life study's keys. The defaults are Bruynel's."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from cedant.files.records.mortality import Mortality
from cedant.files.records.policies import PolicyOptions
from cedant.studies.keys import (
    CapitalConfidence,
    FileName,
    Keys,
    Loading,
    MortalityMargin,
    Proportion,
    Rate,
    Retentions,
    Scenario,
)

MAX_SHOCKS = 20


class ShockKeys(Keys):
    probability: Proportion = Field(description="The chance of such a year.")
    extra_q: Proportion = Field(description="What it adds to every life's q.")


class LifeScenario(Scenario, PolicyOptions):
    policies: FileName = Field(description="The policy list.")
    mortality: Mortality | None = Field(
        default=None,
        description="Rates by age, for a list without q: a file, an SOA table id, or one of "
        "these each for male and female.",
    )
    retentions: Retentions | None = Field(
        default=None,
        description="The retentions to compare. By default, round amounts up to the largest life.",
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
    shocks: list[ShockKeys] | None = Field(
        default=None,
        max_length=MAX_SHOCKS,
        description="Pandemics that the capital must allow for, of which a year has at most one. "
        "By default there are none, and the report shows Bruynel's two as a stress.",
    )

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.target_return < self.investment_return:
            raise ValueError(
                "target_return is below investment_return, so capital would cost less than "
                "nothing. The target is the whole return, investment income included."
            )
        return self
