"""What a reader must know before relying on the casualty study's answer."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from cedant.core.checks import Floats
from cedant.core.formats import amount, percent
from cedant.studies._casualty.advice import about
from cedant.studies._casualty.search import Basis
from cedant.studies.lines import EMPIRICAL, MATERIAL_SHARE, FittedLine, ModelledLines


def of_the_answer(
    basis: Basis,
    best: Floats,
    lines: ModelledLines,
    tables: Mapping[str, pd.DataFrame],
    resamples: int,
) -> Iterator[str]:
    for index, each in lines.fitted.items():
        for text in _beyond_the_data(each, best[index]):
            yield lines.of_line(index, text)
    outcome = basis.evaluate(best)
    if outcome.var < outcome.mean:
        yield (
            f"The {percent(basis.confidence)} quantile of net claims is below their mean, "
            "so the surplus is negative and misses the risk. Look at the tail value at risk."
        )
    if outcome.std == math.inf:
        yield "Net claims have an infinite variance, which a `volatility_loading` of 0 ignores."
    if "other_minima" in tables and tables["other_minima"]["extra_cost"].min() < 0.05:
        yield (
            "Another minimum, at quite different retentions, costs under 5% more. A small change "
            "in the assumptions could make it the best."
        )
    used = tables["bootstrap"].loc[0, "resamples"] if "bootstrap" in tables else 0
    if used < 0.95 * resamples:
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
