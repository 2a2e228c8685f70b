"""The tables of a scenario together: one for each kind of life."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cedant.core.checks import Floats
from cedant.files.records._rates import RateOptions
from cedant.files.records.mortality._columns import tables_in
from cedant.files.records.mortality._headers import FIELDS, find_layout
from cedant.files.records.mortality._soa import (
    is_download,
    is_xtbml,
    read_download,
    read_table_id,
    read_xtbml,
)
from cedant.files.records.mortality._table import KINDS, OLDEST, AgeBasis, MortalityTable
from cedant.files.records.mortality.keys import BySex, BySmoking, Mortality, MortalityFile, OneTable
from cedant.files.tables.open import open_table
from cedant.files.tables.options import AmbiguityError
from cedant.files.tables.source import Source

Codes = NDArray[np.integer]


@dataclass(frozen=True)
class Basis:
    """A table for each of the `KINDS` of life. Kinds that are not told apart share one.

    The methods take each life's kind as its position in `tables`: 2 for a female, plus 1 for a
    smoker.
    """

    tables: list[MortalityTable]

    @property
    def sources(self) -> list[Source]:
        """The record of each file that was read, once."""
        return list({id(table.source): table.source for table in self.tables}.values())

    @property
    def name(self) -> str:
        """The files, as a message names them."""
        return " and ".join(dict.fromkeys(source.file for source in self.sources))

    @property
    def by_sex(self) -> bool:
        """Whether the sexes have different tables."""
        return self.tables[:2] != self.tables[2:]

    @property
    def by_smoking(self) -> bool:
        """Whether smokers and non-smokers have different tables."""
        return self.tables[::2] != self.tables[1::2]

    @property
    def select_years(self) -> int:
        """The length of the longest select period, which is 0 without select rates."""
        return max(table.select_years for table in self.tables)

    @property
    def age_bases(self) -> list[AgeBasis]:
        """The different age bases that the tables state."""
        return sorted({table.age_basis for table in self.tables if table.age_basis})

    def kinds_served(self) -> dict[MortalityTable, list[int]]:
        """Each table once, with the kinds of life that it serves."""
        return {
            table: [kind for kind, each in enumerate(self.tables) if each is table]
            for table in self.tables
        }

    def ultimate(self, kind: Codes, age: Codes) -> Floats:
        """Each life's ultimate rate at its attained `age`, or NaN if its table has none."""
        return np.array([table.ultimate for table in self.tables])[kind, age]

    def select(self, kind: Codes, issue_age: Codes, years: Codes) -> Floats:
        """Each life's select rate after its completed `years`, or NaN if its table has none."""
        rates = np.full((len(KINDS), OLDEST + 1, self.select_years + 1), np.nan)
        for own, table in zip(rates, self.tables, strict=True):
            own[:, : table.select_years] = table.select
        return rates[kind, issue_age, np.minimum(years, self.select_years)]


def read_mortality(mortality: Mortality, base: Path, inherited: RateOptions) -> Basis:
    """Read the tables that a scenario's `mortality` key names.

    Parameters
    ----------
    mortality
        The key's value.
    base
        The folder to which its paths are relative.
    inherited
        Keys that serve any file that does not set them itself.
    """
    if not isinstance(mortality, BySex | BySmoking):
        return Basis(_read(mortality, base, inherited))
    files = {key: _read(given, base, inherited) for key, given in mortality}
    keys = [kind.sex if isinstance(mortality, BySex) else "_".join(kind) for kind in KINDS]
    return Basis([files[key][kind] for kind, key in enumerate(keys)])


def _read(given: OneTable, base: Path, inherited: RateOptions) -> list[MortalityTable]:
    """The table that one file or id has for each of the `KINDS`."""
    if isinstance(given, MortalityFile):
        own = given
    else:
        own = MortalityFile(file=int(given) if str(given).isdecimal() else given)
    options = MortalityFile(**inherited.model_dump() | own.model_dump(exclude_none=True))
    if isinstance(options.file, int):
        return [read_table_id(options.file, options)] * len(KINDS)
    try:
        return _read_file(base / options.file, options)
    except AmbiguityError as error:
        if given is not own:
            hint = f"Under `mortality`, keys go beside the name: `{{file: {given}, ...}}`."
            error.args = (f"{error} {hint}",)
        raise


def _read_file(path: Path, options: MortalityFile) -> list[MortalityTable]:
    if is_xtbml(path):
        return [read_xtbml(path, options)] * len(KINDS)
    header, source = open_table(path, FIELDS, options)
    if is_download(header.grid.head):
        return [read_download(path, options)] * len(KINDS)
    return tables_in(find_layout(header, source, options), options)
