"""From a claims file to one line's experience: its amounts at today's prices, and its counts."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from cedant.core.checks import Floats
from cedant.core.errors import InputError, unknown
from cedant.core.formats import amount
from cedant.files.records.claims import ClaimOptions, Claims, read_claims
from cedant.files.tables.source import Source
from cedant.studies._casualty.scenario import MAX_YEARS, CasualtyScenario, LineKeys
from cedant.studies.study import Reading

MAX_CLAIMS = 5_000_000
# A listing with more different amounts than this has neighbours within the width merged.
_MANY_AMOUNTS, _WIDTH = 20_000, 1e-3


@dataclass(frozen=True)
class Experience:
    """One line's claims.

    `counts` and `exposure` have an entry for each of `years`. Where the claims cannot be told
    apart by year, they have one entry for the whole time and `years` is None.
    """

    amounts: Floats
    threshold: float | None
    years: np.ndarray | None
    counts: np.ndarray
    exposure: Floats
    next_exposure: float


def read(scenario: CasualtyScenario, folder: Path) -> Reading[dict[int, Experience]]:
    """The experience of each line that has a listing, by the line's position."""
    listings, experience = Listings(scenario.lines, folder), {}
    for index, keys in enumerate(scenario.lines):
        if keys.claims is not None:
            with naming_the_line(keys, scenario):
                experience[index] = listings.experience(keys)
    return Reading(experience, listings.sources, listings.warnings)


@contextmanager
def naming_the_line(keys: LineKeys, scenario: CasualtyScenario) -> Iterator[None]:
    """Where there are several lines, begin the message of an error with the line's name."""
    try:
        yield
    except InputError as error:
        if len(scenario.lines) == 1:
            raise
        raise InputError(f'Line "{keys.name}": {error}') from None


@dataclass
class Listings:
    """The files of a scenario's lines, each read once however many lines it holds."""

    lines: Sequence[LineKeys]
    folder: Path
    warnings: list[str] = field(default_factory=list)
    _read: dict[str, Claims] = field(default_factory=dict)

    @property
    def sources(self) -> list[Source]:
        return [claims.source for claims in self._read.values()]

    def experience(self, keys: LineKeys) -> Experience:
        claims = self._claims(keys)
        kept = self._rows_of(keys, claims)
        if claims.year is None or claims.period is None:
            _check_without_years(keys, claims.source)
            years, index = None, np.ones(1)
            position = np.zeros(kept.size, dtype=int)
        else:
            years = _years(keys, claims.period)
            index = _price_index(keys, years)
            position = np.clip(claims.year - years[0], 0, years.size - 1)
            outside = kept & (claims.year != years[position])
            kept = _without(outside, kept, keys, claims.source, "outside `years`")
        amounts, threshold = claims.amount * index[position], keys.threshold
        if threshold is not None:
            # Inflation lifts the early years' threshold most, and only above that is each whole.
            threshold *= float(index.max())
            reason = f"beneath {amount(threshold)}, the threshold"
            reason += " after inflation," if keys.inflation else ","
            kept = _without(amounts < threshold, kept, keys, claims.source, reason)
        if not 0 < kept.sum() <= MAX_CLAIMS:
            raise InputError(
                f"{claims.source.place} has {kept.sum():,} claims to use, and a line needs from 1 "
                f"to {MAX_CLAIMS:,}. Check `years` and `threshold`."
            )
        counts = np.bincount(position[kept], minlength=index.size)
        amounts = _prepared(amounts[kept], keys, claims.source)
        return Experience(amounts, threshold, *_history(keys, years, counts))

    def _claims(self, keys: LineKeys) -> Claims:
        assert keys.claims is not None
        if (file := _file(keys)) not in self._read:
            sharing = [each for each in self.lines if _file(each) == file]
            required = ["line"] if any(each.line for each in sharing) else []
            self._read[file] = read_claims(
                keys.claims, keys, base=self.folder, extra=["line"], required=required
            )
            self._warn_of_misfits(sharing, self._read[file])
        return self._read[file]

    def _rows_of(self, keys: LineKeys, claims: Claims) -> np.ndarray:
        """The line's rows. A line with a file to itself takes them all, unless some name it."""
        everything = np.ones(claims.amount.size, dtype=bool)
        if claims.line is None:
            return everything
        codes, entries = pd.factorize(claims.line)
        matches = np.array([_plain(entry) == _entry(keys) for entry in entries])
        if matches.any():
            return matches[codes]
        if keys.line is None and sum(_file(each) == _file(keys) for each in self.lines) == 1:
            return everything
        raise InputError(
            f'{claims.source.place}, column "{claims.source.columns["line"]}": '
            f"{unknown('line', keys.line or keys.name, entries[:20])} "
            "The key `line` says which entry is this line's."
        )

    def _warn_of_misfits(self, sharing: Sequence[LineKeys], claims: Claims) -> None:
        place = claims.source.place
        if claims.line is None:
            if len(sharing) > 1:
                self.warnings.append(
                    f"{len(sharing)} lines read {place}, which has no line column, so each takes "
                    "all its claims. If it has one, name it with `columns: {line: HEADER}`."
                )
            return
        rows, wanted = pd.Series(claims.line).value_counts(), set(map(_entry, sharing))
        unclaimed = rows[[_plain(entry) not in wanted for entry in rows.index]]
        column = f'the column "{claims.source.columns["line"]}" of {place}'
        if 0 < unclaimed.size < rows.size:
            self.warnings.append(
                f"{unclaimed.sum():,} claims were left out, since their entries in {column}, "
                f'such as "{unclaimed.index[0]}", match no line of the scenario.'
            )
        elif unclaimed.size > 1:
            self.warnings.append(
                f"There are {rows.size:,} different entries in {column}, and all were taken as "
                "one line. To part them, list a line for each under its own name."
            )


def _file(keys: LineKeys) -> str:
    return keys.model_dump_json(include={"claims", *ClaimOptions.model_fields})


def _plain(entry: str) -> str:
    return " ".join(entry.split()).casefold()


def _entry(keys: LineKeys) -> str:
    return _plain(keys.line or keys.name)


def _without(
    unwanted: np.ndarray, kept: np.ndarray, keys: LineKeys, source: Source, why: str
) -> np.ndarray:
    source.note_rows((kept & unwanted).sum(), f'For "{keys.name}", claims {why} were left out')
    return kept & ~unwanted


def _check_without_years(keys: LineKeys, source: Source) -> None:
    lack = f"{source.place} has no date or year column"
    if keys.years is None:
        raise InputError(
            f"{lack}. Say how many years it covers with the key `years`, or name the column "
            "with `columns: {year: HEADER}`."
        )
    if keys.inflation:
        raise InputError(f"{lack}, which `inflation` needs.")


def _years(keys: LineKeys, period: tuple[int, int]) -> np.ndarray:
    first, last = keys.years if isinstance(keys.years, list) else period
    if last - first >= MAX_YEARS:
        raise InputError(f"The claims run from {first} to {last}, more than {MAX_YEARS} years.")
    # Part of a year at either end is possible, but no less.
    if isinstance(keys.years, float) and keys.years <= last - first - 1:
        raise InputError(
            f"`years` is {keys.years:g}, but the claims run from {first} to {last}. To use only "
            f"some of those years, name the first and the last, as in [{first + 1}, {last}]."
        )
    return np.arange(first, last + 1)


def _price_index(keys: LineKeys, years: np.ndarray) -> Floats:
    target = years[-1] + 1 if keys.price_year is None else keys.price_year
    if keys.inflation and abs(target - years[-1]) > 50:
        raise InputError(f"`price_year` is {target}, but the last year of claims is {years[-1]}.")
    return (1 + keys.inflation) ** (target - years).astype(float)


def _history(
    keys: LineKeys, years: np.ndarray | None, counts: np.ndarray
) -> tuple[np.ndarray | None, np.ndarray, Floats, float]:
    """The years, their counts and exposures, and the coming year's exposure."""
    if years is None and isinstance(keys.years, list):
        exposure = _exposure(keys, np.arange(keys.years[0], keys.years[1] + 1))
        return None, counts, exposure.sum(keepdims=True), keys.next_exposure or exposure[-1]
    if years is None or (isinstance(keys.years, float) and keys.years != years.size):
        assert isinstance(keys.years, float)
        if keys.exposure:
            raise InputError("`exposure` needs `years` as [first, last].")
        if years is None or keys.years < years.size or keys.years % 1:
            return None, counts.sum(keepdims=True), np.array([keys.years]), 1.0
        # The file does not say which years had no claims, so they are put first.
        years = np.arange(years[-1] + 1 - int(keys.years), years[-1] + 1)
        counts = np.pad(counts, (years.size - counts.size, 0))
    exposure = _exposure(keys, years)
    return years, counts, exposure, keys.next_exposure or exposure[-1]


def _exposure(keys: LineKeys, years: np.ndarray) -> Floats:
    if not keys.exposure:
        return np.ones(years.size)
    period = f"The listing is taken to run from {years[0]} to {years[-1]}, unless `years` says not."
    if missing := set(years.tolist()) - keys.exposure.keys():
        raise InputError(f"`exposure` has no entry for {min(missing)}. {period}")
    beyond = keys.exposure.keys() - set(years.tolist())
    if beyond and not isinstance(keys.years, list):
        raise InputError(
            f"`exposure` has an entry for {max(beyond)}. {period} "
            "The coming year's exposure goes in `next_exposure`."
        )
    return np.array([keys.exposure[year] for year in years.tolist()])


def _prepared(amounts: Floats, keys: LineKeys, source: Source) -> Floats:
    """The amounts in order and capped, and merged where that spares the engine many steps."""
    limit = keys.limit or np.inf
    source.note_rows((amounts > limit).sum(), f'For "{keys.name}", claims were cut to `limit`')
    amounts = np.sort(np.minimum(amounts, limit))
    if np.count_nonzero(np.diff(amounts)) > _MANY_AMOUNTS:
        middle = amounts[1 : np.searchsorted(amounts, min(limit, amounts[-1]))]
        _, group = np.unique(np.floor(np.log(middle) / _WIDTH), return_inverse=True)
        means = np.bincount(group, middle) / np.bincount(group)
        middle[:] = np.maximum(means[group], amounts[0])
        source.notes.append(
            f'For "{keys.name}", amounts within {_WIDTH:.1%} of each other took their average.'
        )
    return amounts
