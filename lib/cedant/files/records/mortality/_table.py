"""One table of select and ultimate rates, and what its title says about it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from cedant.core.checks import Floats
from cedant.files.tables.source import Source

OLDEST = 150  # well beyond any age that a life has reached
AgeBasis = Literal["last", "nearest", "next"]

_AGES = range(OLDEST + 1)
_AGE_BASES: dict[AgeBasis, str] = {
    "last": "alb|age last|last birthday",
    "nearest": "anb|age nearest|nearest birthday|nearest age",
    "next": "axb|age next|next birthday",
}
_SEXES = {"male": "males?|men", "female": "females?|women", "both": r"unisex|blend\w*|both sexes"}
# Chosen by trial on the Society of Actuaries' tables. A rate of an adult age that is this many
# times both its neighbours, or this many times less, is a slip in copying or rests on few deaths.
_OUT_OF_LINE = 4
_ADULT = 20


class Kind(NamedTuple):
    """A kind of life that may have a table of its own."""

    sex: str
    smoking: str


KINDS = [Kind(sex, smoking) for sex in ("male", "female") for smoking in ("nonsmoker", "smoker")]


@dataclass(frozen=True, eq=False)
class MortalityTable:
    """Chances of dying within a year, with NaN where the table has none.

    Attributes
    ----------
    ultimate
        By attained age, from 0 to `OLDEST`.
    select
        By age at issue and completed years in force. It has no columns if there are no such rates.
    sex
        The one sex that the table is for, if it says.
    """

    ultimate: Floats
    select: Floats
    source: Source
    sex: str | None
    age_basis: AgeBasis | None

    @classmethod
    def from_rates(
        cls,
        ultimate: pd.Series,
        select: pd.DataFrame,
        source: Source,
        titles: list[str],
        *,
        by_attained_age: bool = False,
    ) -> Self:
        """Build a table from rates indexed by age.

        Parameters
        ----------
        ultimate
            By attained age.
        select
            A column for each policy year from the first, and a row for each age at issue.
        source
            Where the rates were read.
        titles
            What is written about the table, the most trusted first.
        by_attained_age
            True if each row of `select` is an attained age instead.
        """
        by_issue_age = select.reindex(_AGES).to_numpy(float, copy=True)
        if by_attained_age:
            for years, column in enumerate(by_issue_age.T):
                column[:] = pd.Series(column).shift(-years)
        about_sex = next((title for title in titles if _named(_SEXES, title)), "")
        return cls(
            ultimate.reindex(_AGES).to_numpy(float),
            by_issue_age,
            source,
            sex_in(about_sex),
            next(filter(None, map(age_basis_in, titles)), None),
        )

    @property
    def select_years(self) -> int:
        """The length of the select period, which is 0 without select rates."""
        return self.select.shape[1]

    def ages_out_of_line(self) -> list[int]:
        """The adult ages whose ultimate rate is far above or far below both its neighbours."""
        before, rate, after = self.ultimate[:-2], self.ultimate[1:-1], self.ultimate[2:]
        high = rate > _OUT_OF_LINE * np.maximum(before, after)
        low = _OUT_OF_LINE * rate < np.minimum(before, after)
        return [age for age in (np.flatnonzero(high | low) + 1).tolist() if age >= _ADULT]


def sex_in(title: str) -> str | None:
    """The one sex that a title or a header names."""
    return next((sex for sex in ("male", "female") if _named(_SEXES, title) == [sex]), None)


def age_basis_in(title: str) -> AgeBasis | None:
    """The age basis that a title or a header names, as in "ANB" or "Age Last Birthday"."""
    return next((basis for basis in _AGE_BASES if _named(_AGE_BASES, title) == [basis]), None)


def follows_select(ultimate: pd.Series, select: pd.DataFrame) -> bool:
    """Tell whether each `ultimate` rate continues its row of `select`, as in a printed table.

    The rate beside age at issue x is then for the attained age x + n, after n select years, and
    lies above the last select rate. The rate for the attained age x would lie beneath it.
    """
    if select.empty or not ultimate.index.equals(select.index):
        return False
    return bool((ultimate - select.iloc[:, -1]).median() >= 0)


def _named(patterns: Mapping[Any, str], title: str) -> list[str]:
    words = " ".join(re.findall(r"[^\W\d_]+", title.casefold()))
    return [name for name, pattern in patterns.items() if re.search(rf"\b({pattern})\b", words)]
