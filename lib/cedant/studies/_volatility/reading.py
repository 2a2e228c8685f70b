"""The company's lives, from a few parameters or from a policy list."""

from pathlib import Path

from cedant.core.formats import amount
from cedant.life import LifePortfolio
from cedant.studies._volatility.scenario import (
    PAPER_MINIMUM,
    PAPER_Q,
    PAPER_SUM_ASSURED,
    VolatilityScenario,
)
from cedant.studies.policy_list import joined_lives
from cedant.studies.study import Reading


def read(scenario: VolatilityScenario, folder: Path) -> Reading[LifePortfolio]:
    """Take the lives from the scenario's list, whose path starts from `folder`, or its figures.

    When the scenario gives no size, the portfolio is one life.
    """
    if scenario.policies is None:
        q = min((scenario.q or PAPER_Q) * scenario.mortality_factor, 1)
        portfolio = LifePortfolio(scenario.sum_assured or PAPER_SUM_ASSURED, q, scenario.lives)
        sources = []
        warnings = [
            f"`{key}` was not given, so Mourik's {amount(value)} was used."
            for key, value in (("q", PAPER_Q), ("sum_assured", PAPER_SUM_ASSURED))
            if getattr(scenario, key) is None
        ]
    else:
        policies = scenario.read_list(scenario.policies, folder, default_q=scenario.q)
        portfolio, sources, warnings = joined_lives(policies), policies.sources, []
        if scenario.q and (scenario.mortality is not None or "q" in sources[0].columns):
            warnings.append("`q` was not used, because each policy has a rate of its own.")
    own_sums = scenario.policies or scenario.sum_assured not in (None, PAPER_SUM_ASSURED)
    if own_sums and scenario.minimum_capital == PAPER_MINIMUM:
        warnings.append(
            f"The minimum capital is {amount(PAPER_MINIMUM)}, the default, which is Mourik's "
            "figure in Ugandan shillings. If it is not yours, set `minimum_capital` in your own "
            "currency."
        )
    return Reading(portfolio, sources, warnings)
