"""The one way from a policy list to lives, for the life, treaties and volatility studies."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, ClassVar

from pydantic import Field

from cedant.core import InputError
from cedant.core.moments import weighted_sum
from cedant.files.records.mortality import Mortality
from cedant.files.records.policies import Policies, PolicyOptions, read_policies
from cedant.life import LifePortfolio
from cedant.studies.keys import Rate, Scenario


class PolicyScenario(Scenario, PolicyOptions):
    """The keys that say how to read a policy list, and which rates to give it."""

    why_not: ClassVar = {
        "mortality_cv": "only the life study has `mortality_cv`. This one takes the rates as "
        "known, and holds a share of expected claims as capital in case they are too low. Leave "
        "the key out."
    }

    mortality: Mortality | None = Field(
        default=None,
        description="Rates by age, for a list without q: a file or a Society of Actuaries table "
        "id. Give one for all lives, one for each sex, or four by sex and smoker status.",
        examples=[{"male": 1149, "female": 1152}],
    )
    mortality_factor: Annotated[Rate, Field(gt=0, le=10)] = Field(
        default=1.0,
        description="A multiple of the mortality rates: 0.85 if your deaths run at 85% of those "
        "that the rates expect.",
    )

    def read_list(
        self, path: str, folder: Path, *, default_q: float | None = None, extra: Sequence[str] = ()
    ) -> Policies:
        """Read the list at `path` within `folder`. `read_policies` explains the other two."""
        return read_policies(
            path,
            self,
            base=folder,
            mortality=self.mortality,
            mortality_factor=self.mortality_factor,
            default_q=default_q,
            extra=extra,
        )


def joined_lives(policies: Policies) -> LifePortfolio:
    """The lives of a list that has rates. Policies that share a life id become one life."""
    assert policies.q is not None
    sums, q, count = policies.sum_assured, policies.q, policies.count
    if not weighted_sum(count, sums * q):
        raise InputError(
            f"{policies.sources[0].place}: no life can claim, since every row has a zero "
            "for its sum assured (less any reserve), its q or its count."
        )
    if policies.life_id is None:
        return LifePortfolio(sums, q, count)
    return LifePortfolio.from_policies(sums, q, policies.life_id, count)
