"""A programme of covers, and the questions that can be asked of it."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import InputError
from cedant.core.checks import numbers
from cedant.core.errors import unknown
from cedant.reinsurance._order import overlap, stages
from cedant.reinsurance.covers import Cover, ExcessOfLoss, QuotaShare
from cedant.reinsurance.settlement import Settlement, settle

# Ten layers that do not overlap make 1,024 programmes, and every further one doubles that.
_MAX_COMBINATIONS = 2**14


@dataclass(frozen=True, init=False)
class Programme:
    """Covers that act one after another, each on what the earlier ones leave.

    Layers that follow one another on a line form a tower: they see the same claims, may leave
    gaps, and must not overlap. So do stop-loss covers that follow one another.

    Parameters
    ----------
    covers
        Any number of `ExcessOfLoss`, `QuotaShare` and `StopLoss`. None is no reinsurance.
    """

    covers: tuple[Cover, ...]

    def __init__(self, covers: Iterable[Cover] = ()) -> None:
        object.__setattr__(self, "covers", _listed(covers))
        # The account is not known yet. It has the lines that the covers name, and perhaps another.
        named = list(dict.fromkeys(cover.line for cover in self.covers if cover.line is not None))
        try:
            stages(self.covers, [*named, ""])
        except InputError:
            if not named:
                raise
        else:
            return
        stages(self.covers, named)

    def settle(
        self,
        claims: ArrayLike | Mapping[str, ArrayLike],
        attritional: ArrayLike | Mapping[str, ArrayLike] = 0.0,
    ) -> Settlement:
        """What each cover pays in a year whose claims are known.

        Parameters
        ----------
        claims
            The year's claims, or a mapping from each line's name to them. For many years at
            once give a row for each, filled out with zeros.
        attritional
            The total of the claims that are too small for any layer, or a mapping of totals.

        Examples
        --------
        >>> layer = ExcessOfLoss(limit=500, attachment=500, premium=100, reinstatements=[1])
        >>> year = Programme([layer]).settle([300, 700, 2000])
        >>> year.recoveries, year.reinstatement_premiums, year.net
        (array([700.]), array([100.]), 2400.0)
        """
        if not isinstance(claims, Mapping):
            claims = {next((cover.line for cover in self.covers if cover.line), "line 1"): claims}
        if not isinstance(attritional, Mapping):
            if len(claims) > 1 and np.any(attritional):
                raise InputError("With several lines, attritional must map their names to totals.")
            attritional = dict.fromkeys(claims, attritional)
        for name in attritional.keys() - claims.keys():
            raise InputError(f"attritional names an {unknown('line', name, claims)}")
        return settle(
            self.covers,
            {name: np.atleast_1d(numbers("claims", each, 0)) for name, each in claims.items()},
            {name: numbers("attritional", attritional.get(name, 0.0), 0) for name in claims},
        )

    def __str__(self) -> str:
        return " + ".join(map(str, self.covers)) or "No reinsurance"


def combinations(quotes: Iterable[Cover]) -> list[Programme]:
    """Every programme that can be made of these `quotes`, beginning with no reinsurance.

    The covers keep their order. Layers that overlap on a line are alternatives, and so are two
    quota shares of the same lines: no programme holds both.

    Examples
    --------
    >>> quotes = [ExcessOfLoss(5, 5), ExcessOfLoss(10, 10), ExcessOfLoss(15, 5)]
    >>> [str(programme) for programme in combinations(quotes)]
    ['No reinsurance', '5 xs 5', '10 xs 10', '15 xs 5', '5 xs 5 + 10 xs 10']
    """
    listed = _listed(quotes)
    one_line = len({cover.line for cover in listed} - {None}) <= 1
    clashes = {
        (first, second)
        for (first, one), (second, other) in itertools.combinations(enumerate(listed), 2)
        if _exclusive(one, other, one_line)
    }
    chosen: list[tuple[int, ...]] = [()]
    for new in range(len(listed)):
        chosen += [(*old, new) for old in chosen if clashes.isdisjoint((i, new) for i in old)]
        if len(chosen) > _MAX_COMBINATIONS:
            raise InputError(
                f"The {len(listed)} quotes make more than {_MAX_COMBINATIONS:,} programmes. "
                "Leave some out, or compare whole programmes."
            )
    chosen.sort(key=lambda positions: (len(positions), positions))
    return [Programme(listed[position] for position in positions) for positions in chosen]


def _exclusive(one: Cover, other: Cover, one_line: bool) -> bool:
    if one.line != other.line and not (one_line and _lacks_line(one) | _lacks_line(other)):
        return False
    return overlap(one, other) or type(one) is type(other) is QuotaShare


def _lacks_line(cover: Cover) -> bool:
    """Whether this is a layer that can only be meant for an account of one line."""
    return isinstance(cover, ExcessOfLoss) and cover.line is None


def _listed(covers: Iterable[Cover]) -> tuple[Cover, ...]:
    given = tuple(covers) if isinstance(covers, Iterable) else (None,)
    if not all(isinstance(cover, Cover) for cover in given):
        raise InputError("covers must be a list of ExcessOfLoss, QuotaShare and StopLoss.")
    return given  # type: ignore[return-value]
