"""One line's past claims as they would cost in the coming year, and their number in each year."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cedant.core import InputError
from cedant.core.checks import Floats
from cedant.core.formats import amount
from cedant.files.records.claims import Claims
from cedant.files.tables.source import Source
from cedant.studies.lines.keys import MAX_YEARS, LineKeys

# Far beyond ordinary use: this catches a slip before it takes hours.
MAX_CLAIMS = 5_000_000
_LONGEST_INFLATION = 50  # years: a price year further off than this is a slip
# Each different amount is a step that the engine must integrate. Past this many, neighbours within
# this relative width take their mean, which moves the standard deviation by under width² / 8.
_MANY_AMOUNTS, _WIDTH = 20_000, 1e-3


class PastYear(NamedTuple):
    """One year of a listing, at today's prices and developed to ultimate.

    Attributes
    ----------
    year, label
        The calendar year in which it starts, and its name: "2019" or "2019/20".
    claims
        Those at the threshold or above, in the file's order and cut to the line's limit.
    beneath, beneath_count
        The total and the number of those beneath the threshold.
    volume
        Its exposure, as a share of the coming year's.
    reported
        The share of its claims that the listing holds: under 1 for a part or immature year.
    """

    year: int
    label: str
    claims: Floats
    beneath: float
    beneath_count: int
    volume: float
    reported: float


@dataclass(frozen=True)
class Experience:
    """One line's claims.

    Attributes
    ----------
    amounts
        In order of size, at today's prices, developed and cut to the line's limit.
    beneath
        Those that fall short of the threshold, likewise.
    threshold
        The least amount above which every year's claims are all there, at today's prices.
    years
        None where the claims cannot be told apart by year.
    counts, exposure
        An entry for each of `years`, or one for the whole time. `exposure` is what the counts
        arose from: the volume of business, times the share of its claims that are reported.
    next_exposure
        The coming year's volume of business.
    past
        Each of `years` on its own.
    lists_small_claims
        Whether the file has claims beneath the threshold that the scenario states. If not, any
        that lie `beneath` are only those that inflation put there.
    """

    amounts: Floats
    beneath: Floats
    threshold: float | None
    years: np.ndarray | None
    counts: np.ndarray
    exposure: Floats
    next_exposure: float
    past: tuple[PastYear, ...]
    lists_small_claims: bool


def experience_of(
    keys: LineKeys, claims: Claims, rows: np.ndarray
) -> tuple[Experience, dict[str, np.ndarray]]:
    """The experience in these `rows` of the `claims`, and for each reason the rows left out."""
    if claims.year is None or claims.period is None:
        _check_without_years(keys, claims.source)
        listed, year = np.zeros(1, dtype=int), np.zeros(rows.size, dtype=int)
    else:
        listed, year = _listed_years(keys, claims.period), claims.year
        _warn_of_stray_years(keys, {*listed.tolist(), *year.tolist()}, claims.source)
    position = np.clip(year - listed[0], 0, listed.size - 1)
    inside = rows & (year == listed[position])
    left_out = {"Outside the chosen years": rows & ~inside}

    factors = _price_index(keys, listed) * _by_year(keys, "development", listed)
    amounts, threshold = claims.amount * factors[position], None
    if keys.threshold is not None:
        # Only above the threshold of the year that is lifted most is every year whole.
        threshold = keys.threshold * float(factors.max())
    small = inside & (amounts < (threshold or 0))
    if threshold:
        lifted = "" if threshold == keys.threshold else ", as adjusted"
        left_out[f"Beneath the threshold of {amount(threshold)}{lifted}"] = small
    kept = inside & ~small
    if not 0 < kept.sum() <= MAX_CLAIMS:
        raise InputError(
            f"{claims.source.place} has {kept.sum():,} claims to use, and a line needs from 1 "
            f"to {MAX_CLAIMS:,}. Check `years` and `threshold`."
        )
    limit = keys.limit or np.inf
    cut = (amounts[kept] > limit).sum()
    claims.source.note_rows(cut, f'For "{keys.name}", claims were cut to `limit`')
    amounts = np.minimum(amounts, limit)

    years = _counted_years(keys, None if claims.year is None else listed)
    volume, next_volume = _volumes(keys, years)
    reported, counts, past = np.ones(1), np.array([kept.sum()]), []
    if years is not None:
        reported = _coverage(claims, years) * _by_year(keys, "reported", years)
        for each, size, share in zip(years.tolist(), volume / next_volume, reported, strict=True):
            large, beneath = (amounts[some & (year == each)] for some in (kept, small))
            label = claims.label(each)
            past.append(PastYear(each, label, large, beneath.sum(), beneath.size, size, share))
        counts = np.array([each.claims.size for each in past])
    experience = Experience(
        amounts=_merged(np.sort(amounts[kept]), keys, claims.source),
        beneath=np.sort(amounts[small]),
        threshold=threshold,
        years=years,
        counts=counts,
        exposure=volume * reported,
        next_exposure=next_volume,
        past=tuple(past),
        lists_small_claims=bool((claims.amount[inside] < (keys.threshold or 0)).any()),
    )
    return experience, left_out


def _check_without_years(keys: LineKeys, source: Source) -> None:
    lack = f"{source.place} has no date or year column"
    if keys.years is None:
        raise InputError(
            f"{lack}. Say how many years it covers with the key `years`, or name the column "
            "with `columns: {year: HEADER}`."
        )
    for key in ("inflation", "development", "reported"):
        if getattr(keys, key):
            raise InputError(f"{lack}, which `{key}` needs.")


def _warn_of_stray_years(keys: LineKeys, years: set[int], source: Source) -> None:
    """`years` lets a key have entries to spare, but one that the file lacks too may be a slip."""
    for key in ("development", "reported"):
        if stray := sorted(set(getattr(keys, key) or ()) - years):
            source.warnings.append(
                f'For "{keys.name}", `{key}` was not used for {", ".join(map(str, stray))}, since '
                f"{source.place} has no such year. Give each entry under the year of its claims."
            )


def _listed_years(keys: LineKeys, period: tuple[int, int]) -> np.ndarray:
    """The years whose claims are used."""
    first, last = keys.years if isinstance(keys.years, list) else period
    if last - first >= MAX_YEARS:
        raise InputError(f"The claims run from {first} to {last}, more than {MAX_YEARS} years.")
    if keys.period and not period[0] <= first <= last <= period[1]:
        raise InputError(
            f"`years` reaches beyond `period`, whose years begin in {period[0]} to {period[1]}."
        )
    # Part of a year at either end is possible, but no less.
    if isinstance(keys.years, float) and keys.years <= last - first - 1:
        raise InputError(
            f"`years` is {keys.years:g}, but the claims run from {first} to {last}. To use only "
            f"some of those years, name the first and the last, as in [{first + 1}, {last}]."
        )
    return np.arange(first, last + 1)


def _counted_years(keys: LineKeys, listed: np.ndarray | None) -> np.ndarray | None:
    """The years that each have a count: None unless the time covered is made of whole ones."""
    if not isinstance(keys.years, float) or (listed is not None and keys.years == listed.size):
        return listed
    for key in ("exposure", "reported"):
        if getattr(keys, key):
            raise InputError(f"`{key}` needs `years` as [first, last].")
    if listed is None or keys.years < listed.size or keys.years % 1:
        return None
    # The file does not say which years had no claims, so they are put first.
    return np.arange(listed[-1] + 1 - int(keys.years), listed[-1] + 1)


def _coverage(claims: Claims, years: np.ndarray) -> Floats:
    """The share of each year that lies within the listing's period."""
    assert claims.period is not None and claims.coverage is not None
    shares = dict(enumerate(claims.coverage, start=claims.period[0]))
    return np.array([shares.get(year, 1.0) for year in years.tolist()])


def _price_index(keys: LineKeys, years: np.ndarray) -> Floats:
    target = years[-1] + 1 if keys.price_year is None else keys.price_year
    if keys.inflation and abs(target - years[-1]) > _LONGEST_INFLATION:
        raise InputError(f"`price_year` is {target}, but the last year of claims is {years[-1]}.")
    return (1 + keys.inflation) ** (target - years).astype(float)


def _by_year(keys: LineKeys, key: str, years: np.ndarray) -> Floats:
    """A key's value for each year, which is 1 for a year that it does not name."""
    given: Mapping[int, float] = getattr(keys, key) or {}
    beyond = given.keys() - set(years.tolist())
    if beyond and not isinstance(keys.years, list):
        advice = " The coming year's exposure goes in `next_exposure`." if key == "exposure" else ""
        raise InputError(f"`{key}` has an entry for {max(beyond)}. {_span(years)}{advice}")
    return np.array([given.get(year, 1.0) for year in years.tolist()])


def _volumes(keys: LineKeys, years: np.ndarray | None) -> tuple[Floats, float]:
    """The volume of business in each year, or in the whole time; and in the coming year."""
    if years is None:
        if not isinstance(keys.years, list):
            return np.array([keys.years]), 1.0
        volume, coming = _volumes(keys, np.arange(keys.years[0], keys.years[1] + 1))
        return volume.sum(keepdims=True), coming
    if keys.exposure and (missing := set(years.tolist()) - keys.exposure.keys()):
        raise InputError(f"`exposure` has no entry for {min(missing)}. {_span(years)}")
    volume = _by_year(keys, "exposure", years)
    return volume, keys.next_exposure or volume[-1]


def _span(years: np.ndarray) -> str:
    return f"The listing is taken to run from {years[0]} to {years[-1]}, unless `years` says not."


def _merged(amounts: Floats, keys: LineKeys, source: Source) -> Floats:
    """Ordered `amounts`, with neighbours merged where that spares the engine many steps."""
    if np.count_nonzero(np.diff(amounts)) > _MANY_AMOUNTS:
        middle = amounts[1 : np.searchsorted(amounts, amounts[-1])]
        _, group = np.unique(np.floor(np.log(middle) / _WIDTH), return_inverse=True)
        means = np.bincount(group, middle) / np.bincount(group)
        middle[:] = np.maximum(means[group], amounts[0])
        source.notes.append(
            f'For "{keys.name}", amounts within {_WIDTH:.1%} of each other took their average.'
        )
    return amounts
