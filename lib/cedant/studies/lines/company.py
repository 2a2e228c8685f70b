"""A scenario's lines together: the company that they make, and the others that they might."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from cedant.casualty import CasualtyPortfolio, CommonShock, Line
from cedant.core import InputError
from cedant.studies.lines.caveats import of_the_amounts, of_the_counts
from cedant.studies.lines.fitted import FittedLine, stated_line
from cedant.studies.lines.keys import LineKeys, LinesScenario
from cedant.studies.lines.listing import Listings
from cedant.studies.lines.tables import describe
from cedant.studies.progress import tracked
from cedant.studies.study import Reading


@dataclass(frozen=True)
class ModelledLines:
    """The lines of a `scenario`. Nothing is fitted until it is asked for.

    By their position, `fitted` holds the lines that have a listing, and `stated` the others.
    """

    scenario: LinesScenario
    fitted: Mapping[int, FittedLine]
    stated: Mapping[int, Line]

    @cached_property
    def company(self) -> CasualtyPortfolio:
        """Each line under its chosen model, with the common shocks."""
        lines = []
        for position, keys in enumerate(self.scenario.lines):
            with _naming_the_line(keys, self.scenario):
                lines.append(self.stated.get(position) or self.fitted[position].line)
        shocks = [CommonShock(**shock.model_dump()) for shock in self.scenario.common_shocks or ()]
        return CasualtyPortfolio(lines, shocks)

    @property
    def resamples(self) -> int:
        """How many resamples the bootstrap draws: none unless some line has a listing."""
        return (self.scenario.resamples or 0) if self.fitted else 0

    def resampled(self) -> Iterator[CasualtyPortfolio]:
        """The company refitted to each resample of its listings, from the scenario's seed.

        A resample is skipped if it has too few different amounts to fit, or an infinite mean.
        """
        random = np.random.default_rng(self.scenario.seed)
        for _ in tracked(range(self.resamples), "Resampling the claims"):
            try:
                lines = {position: each.resampled(random) for position, each in self.fitted.items()}
            except InputError:
                continue
            if company := self._with(lines):
                yield company

    def alternatives(self) -> Iterator[tuple[int, str, CasualtyPortfolio | None]]:
        """A line's position, a severity that was not chosen for it, and the company under that.

        The company is None where the severity has an infinite mean.
        """
        others = [
            (position, name, replace(each.line, severity=severity))
            for position, each in self.fitted.items()
            for name, severity in each.severities.items()
            if name != each.chosen
        ]
        for position, name, line in tracked(others, "Trying other tails"):
            yield position, name, self._with({position: line})

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that describe the lines and their fits."""
        return describe(self.scenario.lines, self.company.lines, self.fitted)

    def caveats(self) -> list[str]:
        """What a reader must know about the listings and the fits."""
        return [
            self.of_line(position, text)
            for position, each in self.fitted.items()
            for text in (*of_the_amounts(each), *of_the_counts(each))
        ]

    def of_line(self, position: int, text: str) -> str:
        """A sentence from `text`, which names the line if there are several."""
        if len(self.scenario.lines) == 1:
            return text[0].upper() + text[1:]
        return f'In "{self.scenario.lines[position].name}", {text}'

    def _with(self, others: Mapping[int, Line]) -> CasualtyPortfolio | None:
        if any(line.severity.mean() == math.inf for line in others.values()):
            return None
        lines = [others.get(position, line) for position, line in enumerate(self.company.lines)]
        return CasualtyPortfolio(lines, self.company.common_shocks)


def read_lines(scenario: LinesScenario, folder: Path) -> Reading[ModelledLines]:
    """Check each stated line, and read each listing, whose path is relative to `folder`."""
    listings, fitted, stated = Listings(scenario.lines, folder), {}, {}
    for position, keys in enumerate(scenario.lines):
        with _naming_the_line(keys, scenario):
            if keys.claims is None:
                stated[position] = stated_line(keys)
            else:
                fitted[position] = FittedLine(keys, listings.experience(keys))
    lines = ModelledLines(scenario, fitted, stated)
    return Reading(lines, listings.reconciled(), listings.warnings)


@contextmanager
def _naming_the_line(keys: LineKeys, scenario: LinesScenario) -> Iterator[None]:
    """Where there are several lines, begin the message of an error with the line's name."""
    try:
        yield
    except InputError as error:
        if len(scenario.lines) > 1:
            error.args = (f'Line "{keys.name}": {error}',)
        raise
