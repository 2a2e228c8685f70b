"""What a reader must know before relying on the casualty study's answer."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy import special

from cedant.core.checks import Floats
from cedant.core.formats import amount, percent
from cedant.studies._casualty.advice import about
from cedant.studies._casualty.model import FEWEST_TO_FIT, FittedLine
from cedant.studies._casualty.scenario import EMPIRICAL
from cedant.studies._casualty.search import Basis

_FEW_CLAIMS = 50
_FEW_YEARS = 5
_HEAVY_SHARE = 0.2


def of_the_answer(
    basis: Basis,
    best: Floats,
    fitted: Mapping[int, FittedLine],
    tables: Mapping[str, pd.DataFrame],
    resamples: int,
) -> Iterator[str]:
    for index, each in fitted.items():
        for text in _beyond_the_data(each, best[index]):
            yield _of_line(basis, each, text)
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


def of_the_experience(basis: Basis, fitted: FittedLine) -> Iterator[str]:
    for text in (*_of_the_amounts(fitted), *_of_the_counts(fitted)):
        yield _of_line(basis, fitted, text)


def _of_line(basis: Basis, fitted: FittedLine, text: str) -> str:
    if len(basis.company.lines) == 1:
        return text[0].upper() + text[1:]
    return f'In "{fitted.keys.name}", {text}'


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
    if (share := 1 - severity.capped_moment(largest) / severity.mean()) > _HEAVY_SHARE:
        yield (
            f"{percent(share, 0)} of the expected cost lies above {seen}, so the reinsurance cost "
            "and the premium are largely extrapolated. Check `limit`, the most a claim can cost."
        )


def _of_the_amounts(fitted: FittedLine) -> Iterator[str]:
    amounts, keys = fitted.experience.amounts, fitted.keys
    if fitted.comparison is None and keys.severity is None:
        yield (
            f"there are fewer than {FEWEST_TO_FIT} different amounts, too few to fit, so they "
            "are used as they stand. Consider giving `claim_count` and `severity` instead."
        )
    elif amounts.size < _FEW_CLAIMS:
        yield f"a listing of only {amounts.size} says little about the largest claims."
    if keys.severity is None and (first := next(iter(fitted.severities))) != fitted.chosen:
        yield (
            f"the best fit, {first}, has an infinite mean, so {fitted.chosen} was used and may "
            "understate large claims badly. Set `limit` to the most that one claim can cost."
        )
    ratio = fitted.line.severity.mean() / amounts.mean()
    if ratio < 1 - _HEAVY_SHARE:
        yield f"the model's mean claim is only {percent(ratio, 0)} of the listing's."
    if (ties := (amounts == amounts[-1]).sum()) >= 3 and fitted.comparison and not keys.limit:
        yield f"{ties:,} claims equal the largest. If that is a policy limit, set `limit`."
    if keys.inflation and keys.threshold is None and np.median(amounts) < 4 * amounts[0]:
        yield (
            "the listing seems to start at a reporting threshold. Set `threshold`, or inflation "
            "leaves the early years short of small claims."
        )


def _of_the_counts(fitted: FittedLine) -> Iterator[str]:
    seen, estimated = fitted.experience, fitted.keys.count_cv is None
    if estimated and seen.counts.size == 1:
        yield (
            "without counts for several whole years, nothing shows how far years differ. Counts "
            "are taken as Poisson, which may understate the surplus. Set `count_cv`."
        )
    elif estimated and seen.counts.size < _FEW_YEARS:
        yield f"`count_cv` was estimated from only {seen.counts.size} years."
    if seen.years is None or seen.years.size < 3:
        return
    rates = seen.counts / seen.exposure
    for end in (0, -1):
        usual = np.median(np.delete(rates, end)) * seen.exposure[end]
        if seen.counts[end] < usual / 2 and special.pdtr(seen.counts[end], usual) < 1e-3:
            yield (
                f"the count for {seen.years[end]} is {seen.counts[end]:,}, against a usual "
                f"{usual:,.0f}. If that year is incomplete, leave it out with `years`."
            )
    if seen.years.size >= _FEW_YEARS and np.ptp(rates):
        correlation = np.corrcoef(seen.years, rates)[0, 1]
        if special.betainc(seen.years.size / 2 - 1, 0.5, max(1 - correlation**2, 0)) < 0.05:
            yield (
                f"claims became {'more' if correlation > 0 else 'less'} frequent over the years, "
                "and the model takes their average. Check `exposure`, `inflation` and `years`."
            )
