"""The listing's own years, as if the covers had been in force."""

import math
from collections.abc import Iterator

import numpy as np

from cedant.reinsurance import Cover, ExcessOfLoss, Programme, QuotaShare, Settlement
from cedant.studies._renewal.scenario import RenewalScenario
from cedant.studies.lines import ModelledLines, PastYear


class Past:
    """What happened in each line that has a listing, at today's prices."""

    def __init__(self, scenario: RenewalScenario, lines: ModelledLines) -> None:
        self._keys = {keys.name: keys for keys in scenario.lines}
        self._seen = {each.keys.name: each.experience for each in lines.fitted.values()}
        self._years = {
            name: {year.label: year for year in seen.past}
            for name, seen in self._seen.items()
            if seen.past
        }

    def claims_reaching(self, programme: Programme, position: int) -> float:
        """How many of the listing's claims reach a programme's layer; NaN without a listing."""
        cover = programme.covers[position]
        if not (isinstance(cover, ExcessOfLoss) and cover.line in self._seen):
            return math.nan
        # Each is settled as a year of its own, since a quota share may take its part first.
        amounts = self._seen[cover.line].amounts
        alone = amounts[amounts > cover.attachment, None]
        claims = {name: alone * (name == cover.line) for name in self._keys}
        return int(np.count_nonzero(programme.settle(claims).subject[position]))

    def burning_cost(self, programme: Programme, position: int) -> float:
        """The yearly recovery of one cover of a programme, for the coming year's volume."""
        names = self._lines_of(programme.covers[position])
        # A cover sees only what earlier ones leave of its own lines, so the others can stay empty.
        years = self._years_of(names)
        if not years:
            return math.nan
        paid = sum(self._settle(programme, year).recoveries[position] for year in years)
        return paid / sum(np.mean([y.volume * y.reported for y in year.values()]) for year in years)

    def as_if(self, programme: Programme) -> Iterator[dict[str, object]]:
        """A row for each year that all the listings have, under the covers of those lines alone."""
        known = Programme(
            cover for cover in programme.covers if set(self._lines_of(cover)) <= self._years.keys()
        )
        for year in self._years_of(list(self._years)):
            settled = self._settle(known, year)
            first = next(iter(year.values()))
            yield {
                "year": first.year,
                "label": first.label,
                "gross": settled.gross,
                "recovery": settled.recoveries.sum(),
                "reinstatement_premium": settled.reinstatement_premiums.sum(),
                "net_cost": settled.net,
                "with_premiums": settled.net + outlay(known),
            }

    def _lines_of(self, cover: Cover) -> list[str]:
        return [cover.line] if cover.line else list(self._keys)

    def _years_of(self, names: list[str]) -> list[dict[str, PastYear]]:
        """The years that all these lines have."""
        own = [self._years.get(name, {}) for name in names]
        shared = [label for label in own[0] if all(label in each for each in own)] if own else []
        return [{name: self._years[name][label] for name in names} for label in shared]

    def _settle(self, programme: Programme, year: dict[str, PastYear]) -> Settlement:
        claims = dict.fromkeys(self._keys, np.zeros(0)) | {name: year[name].claims for name in year}
        return programme.settle(claims, {name: self._small(name, year[name]) for name in year})

    def _small(self, name: str, year: PastYear) -> float:
        """The year's attritional claims: as listed, or else as expected for a year of its size."""
        stated = self._keys[name].attritional
        if not stated or (stated.mean and self._seen[name].lists_small_claims):
            return year.beneath
        return stated.mean * year.volume * year.reported


def outlay(programme: Programme) -> float:
    """The premiums that are paid whatever the year brings, less commission."""
    return sum(
        cover.share * cover.price * (1 - cover.commission if isinstance(cover, QuotaShare) else 1)
        for cover in programme.covers
    )
