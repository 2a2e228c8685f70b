"""What is on offer: the programmes and the quotes, from the scenario or from a broker's sheets."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from string import ascii_uppercase

from cedant.core.errors import InputError, unknown
from cedant.core.formats import amount, percent, short_amount
from cedant.files.cells.names import folded
from cedant.files.records.quotes import read_quotes
from cedant.files.tables.options import FileOptions
from cedant.files.tables.source import Source
from cedant.reinsurance import Cover, ExcessOfLoss, Programme, QuotaShare, StopLoss, combinations
from cedant.studies._renewal.scenario import (
    MAX_COVERS,
    MAX_PROGRAMMES,
    UNLIMITED,
    CoverKeys,
    Covers,
    RenewalScenario,
    SheetKeys,
)
from cedant.studies.wording import to_figures

NO_REINSURANCE = "No reinsurance"
_CLASSES = {"excess_of_loss": ExcessOfLoss, "quota_share": QuotaShare, "stop_loss": StopLoss}
_LETTERS = (*ascii_uppercase, *(letter * 2 for letter in ascii_uppercase))
_ALL_LINES = ("all", "alllines", "wholeaccount")


@dataclass(frozen=True)
class Offers:
    """Everything among which the study chooses.

    Attributes
    ----------
    programmes
        Those that were given whole, by name, after no reinsurance.
    quotes
        The covers that can be bought one by one, each with the letter that the report gives it.
    options
        The `programmes`, and then every other combination of the `quotes`.
    keys
        Each cover as a scenario would state it. A cover's own `name` is its place in the input.
    """

    programmes: dict[str, Programme]
    quotes: dict[Cover, str]
    options: dict[str, Programme]
    keys: dict[Cover, CoverKeys]
    several_lines: bool

    def letter(self, cover: Cover) -> str:
        """The letter of the quote that has a cover's terms, or "" if none has."""
        return next((own for each, own in self.quotes.items() if _terms(each) == _terms(cover)), "")

    def describe(self, cover: Cover) -> str:
        """A cover as a broker would say it: "5m xs 5m (80% placed)"."""
        if isinstance(cover, QuotaShare):
            text = str(cover)
        else:
            text = f"{_brief(cover.limit)} xs {_brief(cover.attachment)}"
            text = f"stop-loss {text}" if isinstance(cover, StopLoss) else text
            text = f"{text} ({percent(cover.share)} placed)" if cover.share < 1 else text
        return f"{text} on {cover.line or 'all lines'}" if self.several_lines else text

    def annual_terms(self, cover: Cover) -> str:
        """Its reinstatements and aggregate terms, or its commission, in words."""
        if not isinstance(cover, ExcessOfLoss):
            return (
                f"{percent(cover.commission)} commission" if isinstance(cover, QuotaShare) else ""
            )
        if cover.reinstatements is not None:
            terms = [
                f"{len(list(same))} {f'at {percent(rate)}' if rate else 'free'}"
                for rate, same in groupby(cover.reinstatements)
            ] or ["None"]
        else:
            terms = [
                f"Free, up to {_brief(most)} a year"
                if (most := cover.aggregate_limit)
                else "Unlimited"
            ]
        if cover.aggregate_deductible:
            terms.append(f"aggregate deductible {_brief(cover.aggregate_deductible)}")
        return ", ".join(terms)


def read_offers(scenario: RenewalScenario, folder: Path) -> tuple[Offers, list[Source]]:
    """Read the covers, and refuse any whose terms or whose place in a programme make no sense."""
    reader = _Reader(scenario, folder)
    given = scenario.programmes
    if isinstance(given, dict):
        for name, covers in given.items():
            reader.add(name, reader.covers(covers, f'Programme "{name}"'))
    elif given:
        rows = reader.covers(given, "")
        reader.add_by_column(rows, Path(given if isinstance(given, str) else given.file).stem)
    quoted = reader.covers(scenario.quotes or [], 'Key "quotes"')
    reader.add_by_column(quoted, None)

    distinct = {_terms(cover): cover for cover in reversed(quoted)}
    quotes = dict(zip((c for c in quoted if c in distinct.values()), _LETTERS, strict=False))
    options = dict(reader.programmes)
    whole = {tuple(map(_terms, programme.covers)) for programme in options.values()}
    terms = {cover: key for key, cover in distinct.items()}
    for programme in combinations(sorted(quotes, key=_stop_losses_last)):
        if tuple(terms[cover] for cover in programme.covers) not in whole:
            letters = [letter for cover, letter in quotes.items() if cover in programme.covers]
            name = f"Quote{'s' * (len(letters) > 1)} {' + '.join(letters)}"
            options[f"{name} (as quoted)" if name in options else name] = programme
    offers = Offers(reader.programmes, quotes, options, reader.keys, len(scenario.lines) > 1)
    return offers, reader.sources


@dataclass
class _Reader:
    """What has been read so far. Each list of covers maps them to their programme column."""

    scenario: RenewalScenario
    folder: Path
    programmes: dict[str, Programme] = field(default_factory=lambda: {NO_REINSURANCE: Programme()})
    keys: dict[Cover, CoverKeys] = field(default_factory=dict)
    sources: list[Source] = field(default_factory=list)

    def covers(self, given: Covers, place: str) -> dict[Cover, str]:
        if isinstance(given, list):
            items = enumerate(given, start=1)
            return {self._cover(keys, f"{place}, item {number}"): "" for number, keys in items}
        sheet = SheetKeys(file=given) if isinstance(given, str) else given
        shared = {key: getattr(self.scenario, key) for key in FileOptions.model_fields}
        options = FileOptions(**shared | sheet.model_dump(exclude={"file"}, exclude_none=True))
        rows, source = read_quotes(
            sheet.file, options, base=self.folder, claims_unit=self.scenario.claims_unit
        )
        if len(rows) > MAX_COVERS:
            raise InputError(f"{source.place} has {len(rows)} covers: the limit is {MAX_COVERS}.")
        if source not in self.sources:
            self.sources.append(source)
        return {
            self._cover(CoverKeys.checked(row.terms, row.place), row.place): row.programme
            for row in rows
        }

    def add(self, name: str, covers: Iterable[Cover]) -> None:
        programme = Programme(covers)
        known = self.programmes.setdefault(name, programme)
        if list(map(_terms, known.covers)) != list(map(_terms, programme.covers)):
            raise InputError(f'Two different programmes are called "{name}". Rename one.')
        if len(self.programmes) > MAX_PROGRAMMES + 1:
            raise InputError(f"There are more than {MAX_PROGRAMMES} programmes, the limit.")

    def add_by_column(self, rows: dict[Cover, str], otherwise: str | None) -> None:
        """Add each programme that a sheet names. Without such a column it is called `otherwise`."""
        if otherwise and any(rows.values()):
            for cover in (cover for cover, name in rows.items() if not name):
                raise InputError(f"{cover.name}: the programme is blank.")
        elif otherwise:
            self.add(otherwise, rows)
        for name in dict.fromkeys(filter(None, rows.values())):
            try:
                self.add(name, (cover for cover in rows if rows[cover] == name))
            except InputError as error:
                remedy = "If the layers are only alternatives, set `columns: {programme: null}`."
                raise InputError(f"{error} {'' if otherwise else remedy}".rstrip()) from None

    def _cover(self, keys: CoverKeys, place: str) -> Cover:
        keys = keys.model_copy(update={"line": self._line(keys, place)})
        terms = keys.model_dump(exclude={"type", "name"}, exclude_none=True)
        if keys.limit == UNLIMITED:
            terms["limit"] = math.inf
        cover = _CLASSES[keys.type](**terms, name=place)
        self.keys[cover] = keys
        return cover

    def _line(self, keys: CoverKeys, place: str) -> str | None:
        """The name of the line that a cover is for, as the scenario spells it; None for all."""
        names = [line.name for line in self.scenario.lines]
        known = {folded(line.line or line.name): line.name for line in self.scenario.lines}
        known |= {folded(name): name for name in names}
        stated = folded(keys.line or "")
        if stated in known:
            return known[stated]
        if stated and stated not in _ALL_LINES:
            raise InputError(
                f"{place}: {unknown('line', keys.line, names)} Give a line of the scenario that "
                "name, or leave such rows of a sheet out with `where_not`."
            )
        if len(names) > 1 and keys.type == "excess_of_loss":
            raise InputError(f"{place}: say which line the layer is for: {', '.join(names)}.")
        return names[0] if len(names) == 1 else None


def _terms(cover: Cover) -> Cover:
    """A cover without what does not change its cost: its name, and how its price was written."""
    if isinstance(cover, QuotaShare):
        return replace(cover, name=None)
    return replace(cover, name=None, premium=to_figures(cover.price, 12), rate_on_line=None)


def _stop_losses_last(cover: Cover) -> tuple[bool, bool]:
    """A stop-loss leaves no single claims for a layer, and one on all lines no single line."""
    return isinstance(cover, StopLoss), isinstance(cover, StopLoss) and cover.line is None


def _brief(value: float) -> str:
    if value == math.inf:
        return UNLIMITED
    return short_amount(value) if value >= 1e5 and to_figures(value, 3) == value else amount(value)
