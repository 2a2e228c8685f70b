"""A programme of covers, and the questions that can be asked of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cedant.casualty import CasualtyPortfolio, Line
from cedant.core import TOLERANCE, InputError
from cedant.core.checks import numbers
from cedant.core.errors import unknown
from cedant.reinsurance._order import stages
from cedant.reinsurance.account import Account, as_account, costing_of
from cedant.reinsurance.covers import Cover
from cedant.reinsurance.outcome import Outcome
from cedant.reinsurance.settlement import Settlement, settle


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
        object.__setattr__(self, "covers", listed(covers))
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

    def apply(
        self, account: Account | CasualtyPortfolio | Line, *, tolerance: float = TOLERANCE
    ) -> Outcome:
        """What the programme costs on an account, and what each of its covers is worth.

        Parameters
        ----------
        account
            An `Account`, or just its portfolio or line.
        tolerance
            The relative error allowed in a quantile of the net cost. A looser one is quicker.

        Examples
        --------
        >>> from scipy import stats
        >>> from cedant.reinsurance import ExcessOfLoss
        >>> layer = ExcessOfLoss(limit=100, attachment=100, premium=30, reinstatements=[1])
        >>> outcome = Programme([layer]).apply(Line(0.5, stats.pareto(1.2, scale=100)))
        >>> round(outcome.covers[0].pure_premium, 4), round(outcome.net.ppf(0.9))
        (24.9798, 349)
        """
        account = as_account(account)
        return Outcome(self.covers, account, costing_of(account, tolerance))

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
        >>> from cedant.reinsurance import ExcessOfLoss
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


def listed(covers: Iterable[Cover]) -> tuple[Cover, ...]:
    """Refuse what is not a list of covers."""
    given = tuple(covers) if isinstance(covers, Iterable) else (None,)
    if not all(isinstance(cover, Cover) for cover in given):
        raise InputError("covers must be a list of ExcessOfLoss, QuotaShare and StopLoss.")
    return given
