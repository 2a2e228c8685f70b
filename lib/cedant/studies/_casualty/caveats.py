"""What a reader must know before relying on the casualty study's answer."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from cedant.casualty import Evaluation
from cedant.core.formats import amount, percent
from cedant.studies._casualty.advice import about
from cedant.studies._casualty.scenario import CasualtyScenario
from cedant.studies.lines import EMPIRICAL, MATERIAL_SHARE, FittedLine, ModelledLines
from cedant.studies.wording import listed

_CLOSE = 0.05  # a share that is too small to matter, or to rely on; it changes no figure


def of_the_answer(
    scenario: CasualtyScenario,
    lines: ModelledLines,
    outcome: Evaluation,
    tables: Mapping[str, pd.DataFrame],
) -> Iterator[str]:
    """Doubts about the best retentions, whose figures are the `outcome`."""
    if unused := scenario.unused_economics():
        names = listed(f"`{name}`" for name in unused)
        yield f"`cost_of_capital` takes the place of {names}. Leave it out to use the `economics`."
    for position, each in lines.fitted.items():
        for text in _beyond_the_data(each, outcome.retentions[position]):
            yield lines.of_line(position, text)
    if outcome.capital < 0:
        yield (
            f"The {percent(scenario.confidence)} quantile of net claims is below their mean, "
            "so the surplus is negative and misses the risk. Look at the tail value at risk."
        )
    if outcome.std == math.inf:
        blind = "a `volatility_loading` of 0"
        blind = blind if scenario.cost_of_capital is None else "a plain `cost_of_capital`"
        yield f"Net claims have an infinite variance, which {blind} ignores."
    if "other_minima" in tables and tables["other_minima"]["extra_cost"].min() < _CLOSE:
        yield (
            f"Another minimum, at quite different retentions, costs under {percent(_CLOSE)} more. "
            "A small change in the assumptions could make it the best."
        )
    resamples = lines.resamples
    used = tables["bootstrap"].loc[0, "resamples"] if "bootstrap" in tables else 0
    if used < (1 - _CLOSE) * resamples:
        failed = f"{resamples - used} of the {resamples}" if used else "Most"
        effect = "the interval is too narrow" if used else "there is no interval"
        yield (
            f"{failed} bootstrap resamples had an infinite mean, or too few different amounts to "
            f"fit, so {effect}."
        )


def _beyond_the_data(fitted: FittedLine, retention: float) -> Iterator[str]:
    largest, severity = fitted.experience.amounts[-1], fitted.line.severity
    seen = f"the largest claim seen, {amount(largest)}"
    if largest == fitted.keys.limit:
        return
    if fitted.chosen == EMPIRICAL and retention > largest:
        yield (
            f"the retention lies beyond {seen}, and the empirical severity allows for nothing "
            "larger. It cannot show that cover above that is not worth buying."
        )
    elif retention > largest:
        what = f"the retention ({about(retention)}) lies"
        if retention == math.inf:
            what = "to buy no reinsurance is to keep claims"
        yield f"{what} beyond {seen}. It rests on the fitted tail, not on experience."
    if (share := 1 - severity.capped_moment(largest) / severity.mean()) > MATERIAL_SHARE:
        yield (
            f"{percent(share, 0)} of the expected cost lies above {seen}, so the reinsurance cost "
            "and the premium are largely extrapolated. Check `limit`, the most a claim can cost."
        )
