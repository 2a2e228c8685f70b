"""What a reader must know about a line's listing and fit. Each caveat begins in lower case."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from cedant.casualty.fitting.severity import FEWEST_TO_FIT
from cedant.core.formats import percent
from cedant.studies.lines.fitted import FittedLine

# These only decide what is said, and change no figure.
MATERIAL_SHARE = 0.2  # an error in the mean claim that exceeds a usual loading
_FEW_CLAIMS = 50  # with fewer, a tail's index has a standard error above 1/√50, or 14%
_FEW_YEARS = 5  # with fewer, the variance of the counts has a standard error above 70%
_UNLIKELY, _SIGNIFICANT = 1e-3, 0.05  # the customary levels of a strict test and an ordinary one


def of_the_amounts(fitted: FittedLine) -> Iterator[str]:
    """Doubts about the size of claims."""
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
    if ratio < 1 - MATERIAL_SHARE:
        yield f"the model's mean claim is only {percent(ratio, 0)} of the listing's."
    if (ties := (amounts == amounts[-1]).sum()) >= 3 and fitted.comparison and not keys.limit:
        yield f"{ties:,} claims equal the largest. If that is a policy limit, set `limit`."
    if keys.development and (least := min(keys.development.values())) < 1 - MATERIAL_SHARE:
        yield (
            f"a `development` of {least:g} cuts that year's claims by {percent(1 - least, 0)}. If "
            f"it is the share developed so far, give {1 / least:.3g} instead."
        )
    indexed = keys.inflation or keys.development
    if indexed and keys.threshold is None and np.median(amounts) < 4 * amounts[0]:
        yield (
            "the listing seems to start at a reporting threshold. Set `threshold`, or inflation "
            "and development leave some years short of small claims."
        )


def of_the_counts(fitted: FittedLine) -> Iterator[str]:
    """Doubts about the number of claims."""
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
        if seen.counts[end] < usual / 2 and special.pdtr(seen.counts[end], usual) < _UNLIKELY:
            yield (
                f"the count for {seen.past[end].label} is {seen.counts[end]:,}, against a usual "
                f"{usual:,.0f}. If that year is incomplete, say so with `reported` or `period`, "
                "or leave it out with `years`."
            )
    if seen.years.size >= _FEW_YEARS and np.ptp(rates):
        correlation = np.corrcoef(seen.years, rates)[0, 1]
        # The two-sided t-test of a correlation.
        if special.betainc(seen.years.size / 2 - 1, 0.5, max(1 - correlation**2, 0)) < _SIGNIFICANT:
            yield (
                f"claims became {'more' if correlation > 0 else 'less'} frequent over the years, "
                "and the model takes their average. Check `exposure`, `inflation` and `years`."
            )
