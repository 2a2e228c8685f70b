"""Which rows of which file are each line's, and the account of the rows that no line uses."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from cedant.core.errors import InputError, unknown
from cedant.files.cells.names import folded, spellings
from cedant.files.records.claims import ClaimOptions, Claims, read_claims
from cedant.files.tables.source import Source
from cedant.studies.lines.experience import Experience, experience_of
from cedant.studies.lines.keys import LineKeys


@dataclass
class _Listing:
    """A file's claims, those that some line uses, and why a line passed over others."""

    claims: Claims
    used: np.ndarray
    passed_over: list[tuple[str, np.ndarray]] = field(default_factory=list)

    def reconciled(self) -> Source:
        """The file's record, with each unused row under the first reason that covers it."""
        source, unused = self.claims.source, ~self.used
        for reason, rows in [*self.passed_over, ("In no line of the scenario", unused)]:
            left_out = self.claims.amount[rows & unused]
            source.leave_out(reason, left_out.size, left_out.sum())
            unused = unused & ~rows
        return source


@dataclass
class Listings:
    """The files of a scenario's lines, each read once however many lines it holds."""

    lines: Sequence[LineKeys]
    folder: Path
    warnings: list[str] = field(default_factory=list)
    _read: dict[str, _Listing] = field(default_factory=dict)

    def experience(self, keys: LineKeys) -> Experience:
        """The experience of the line with these `keys`."""
        listing = self._listing(keys)
        rows = self._rows_of(keys, listing.claims)
        experience, left_out = experience_of(keys, listing.claims, rows)
        listing.passed_over += left_out.items()
        listing.used |= rows & ~np.any(list(left_out.values()), axis=0)
        return experience

    def reconciled(self) -> list[Source]:
        """The record of each file. Ask once, after every line's `experience`."""
        return [listing.reconciled() for listing in self._read.values()]

    def _listing(self, keys: LineKeys) -> _Listing:
        assert keys.claims is not None
        if (file := _file(keys)) not in self._read:
            sharing = [each for each in self.lines if _file(each) == file]
            required = ["line"] if any(each.line for each in sharing) else []
            # Whoever gives `years` or `exposure` without `period` is counting calendar years.
            calendar = any(each.years or each.exposure for each in sharing)
            claims = read_claims(
                keys.claims,
                keys,
                base=self.folder,
                extra=["line"],
                required=required,
                infer_period=not calendar,
                years=keys.years if all(each.years == keys.years for each in sharing) else None,
            )
            self._warn_of_misfits(sharing, claims)
            self._read[file] = _Listing(claims, np.zeros(claims.amount.size, dtype=bool))
        return self._read[file]

    def _rows_of(self, keys: LineKeys, claims: Claims) -> np.ndarray:
        """The line's rows. A line with a file to itself takes them all, unless some name it."""
        everything = np.ones(claims.amount.size, dtype=bool)
        if claims.line is None:
            return everything
        codes, entries = pd.factorize(claims.line)
        matches = entries == spellings(entries).get(_entry(keys))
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
        rows = pd.Series(claims.line).value_counts()
        unclaimed = rows[~rows.index.isin(map(spellings(rows.index).get, map(_entry, sharing)))]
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


def _entry(keys: LineKeys) -> str:
    return folded(keys.line or keys.name)
