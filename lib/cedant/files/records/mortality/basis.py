"""A mortality basis: a table of select and ultimate rates for each kind of life."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cedant.core.checks import Floats
from cedant.files.tables.source import Source

OLDEST = 150  # well beyond any age that a life has reached
KINDS = list(product(("male", "female"), ("nonsmoker", "smoker")))
"""The sex and smoker status of each kind of life. A life's kind is its position in this list."""

AgeBasis = Literal["last", "nearest", "next"]
Codes = NDArray[np.integer]
_Meaning = TypeVar("_Meaning")

# What a title or a header may say of its rates. None means that they are for all lives.
SEXES = {"male": "males?|men", "female": "females?|women", None: r"unisex|blend\w*|both sexes"}
SMOKING = {
    "nonsmoker": "non ?(smokers?|tobacco)",
    "smoker": "(?<!non )(smokers?|tobacco)",
    None: "unismoke|composite|aggregate",
}
AGE_BASES: dict[AgeBasis, str] = {
    "last": "alb|age last|last birthday",
    "nearest": "anb|age nearest|nearest birthday|nearest age",
    "next": "axb|age next|next birthday",
}
# Chosen by trial on the Society of Actuaries' tables. A rate of an adult age that is this many
# times both its neighbours, or this many times less, is a slip in copying or rests on few deaths.
_OUT_OF_LINE = 4
_ADULT = 20


class MortalityTable:
    """Chances of dying within a year, with NaN where the table has none.

    Parameters
    ----------
    ultimate
        By attained age. It is kept as an array over the ages from 0 to `OLDEST`.
    select
        A row for each age at issue, and a column for each policy year, if there are such rates.
        It is kept likewise.
    source
        Where the rates were read.
    titles
        What is written about the table, the most trusted first. It gives the attributes `sex`,
        `smoking` and `age_basis`, where it names one of each.
    by_attained_age
        True if each row of `select` is an attained age instead.
    """

    def __init__(
        self,
        ultimate: pd.Series,
        select: pd.DataFrame,
        source: Source,
        titles: Sequence[str],
        *,
        by_attained_age: bool = False,
    ) -> None:
        self.ultimate: Floats = ultimate.reindex(range(OLDEST + 1)).to_numpy(float)
        self.select: Floats = select.reindex(range(OLDEST + 1)).to_numpy(float, copy=True)
        if by_attained_age:
            for years, column in enumerate(self.select.T):
                column[:] = pd.Series(column).shift(-years)
        self.select_years, self.source = select.shape[1], source
        self.sex, self.smoking = stated(SEXES, *titles), stated(SMOKING, *titles)
        self.age_basis = stated(AGE_BASES, *titles)

    def ages_out_of_line(self) -> list[int]:
        """The adult ages whose ultimate rate is far above or far below both its neighbours."""
        before, rate, after = self.ultimate[:-2], self.ultimate[1:-1], self.ultimate[2:]
        high = rate > _OUT_OF_LINE * np.maximum(before, after)
        low = _OUT_OF_LINE * rate < np.minimum(before, after)
        return [age for age in (np.flatnonzero(high | low) + 1).tolist() if age >= _ADULT]


@dataclass(frozen=True)
class Basis:
    """A table for each of the `KINDS` of life. Kinds that are not told apart share one."""

    tables: list[MortalityTable]

    @property
    def sources(self) -> list[Source]:
        """The record of each file that was read, once."""
        return list({id(table.source): table.source for table in self.tables}.values())

    @property
    def name(self) -> str:
        """The files, as a message names them."""
        return " and ".join(dict.fromkeys(table.source.file for table in self.tables))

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

    def ultimate(self, kind: Codes, age: Codes) -> Floats:
        """Each life's ultimate rate at its attained `age`, or NaN if its table has none."""
        return np.array([table.ultimate for table in self.tables])[kind, age]

    def select(self, kind: Codes, issue_age: Codes, years: Codes) -> Floats:
        """Each life's select rate after its completed `years`, or NaN if its table has none."""
        rates = np.full((len(KINDS), OLDEST + 1, self.select_years + 1), np.nan)
        for own, table in zip(rates, self.tables, strict=True):
            own[:, : table.select_years] = table.select
        return rates[kind, issue_age, np.minimum(years, self.select_years)]


def stated(patterns: Mapping[_Meaning, str], *titles: str) -> _Meaning | None:
    """The meaning in the first of the `titles` to name any, or None if that names several."""
    for title in titles:
        words = " ".join(re.findall(r"[^\W\d_]+", title.casefold()))
        if named := [each for each in patterns if re.search(rf"\b({patterns[each]})\b", words)]:
            return named[0] if len(named) == 1 else None
    return None


def years_ahead(ultimate: pd.Series, select: pd.DataFrame) -> int:
    """The years by which each `ultimate` rate is ahead of the age at issue in its row.

    In a printed table, the rate beside age x is for age x + n, after n select years, and lies
    above the last select rate. The rate for age x itself would lie beneath it.
    """
    if select.empty or not ultimate.index.equals(select.index):
        return 0
    return select.shape[1] if (ultimate - select.iloc[:, -1]).median() >= 0 else 0
