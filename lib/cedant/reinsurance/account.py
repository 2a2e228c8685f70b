"""What a programme protects: large claims, attritional claims, and when they are paid."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from cedant.casualty import CasualtyPortfolio, Line
from cedant.casualty.model.portfolio import checked_tolerance, parts_of
from cedant.core import InputError
from cedant.core.checks import number, numbers
from cedant.core.engine.tower.costing import Costing
from cedant.core.errors import unknown
from cedant.core.formats import percent

# A pattern typed in whole percents may miss 100% by about this much.
_PAYOUT_ROUNDING = 0.02
# The same bound as on a line's own coefficients of variation.
_MAX_CV = 10.0

_Value = TypeVar("_Value")


class Attritional(NamedTuple):
    """The year's total of a line's small claims: its mean, and its coefficient of variation."""

    mean: float = 0.0
    cv: float = 0.0


class Account:
    r"""Lines of business, with their attritional claims and the time that claims take to pay.

    Parameters
    ----------
    portfolio
        A `CasualtyPortfolio`, or one `Line`. Its claims are those that a layer can see.
    attritional
        For a line's name, the mean and coefficient of variation of the year's total of its
        other claims. That total is gamma, and independent of all else. It reaches no
        excess-of-loss layer, but counts towards a quota share or stop-loss.
    payout
        For a line's name, the share of its claims that is paid in each year, from the first.
        Capital is held in proportion to what is unpaid at the start of each year, so for
        :math:`\sum_t t\,p_t` years in all, undiscounted. Without a pattern that is one year.

    Attributes
    ----------
    attritional, years_held
        One for each line, in the portfolio's order.

    Examples
    --------
    >>> fire = Line(20, [100, 400, 900], name="Fire")
    >>> Account(fire, attritional={"Fire": (3000, 0.1)}, payout={"Fire": [0.5, 0.5]}).years_held
    (1.5,)
    """

    def __init__(
        self,
        portfolio: CasualtyPortfolio | Line,
        attritional: Mapping[str, tuple[float, float]] | None = None,
        payout: Mapping[str, Sequence[float]] | None = None,
    ) -> None:
        if not isinstance(portfolio, CasualtyPortfolio | Line):
            raise InputError(
                f"Expected a CasualtyPortfolio or a Line, not {type(portfolio).__name__}."
            )
        self.portfolio = (
            CasualtyPortfolio([portfolio]) if isinstance(portfolio, Line) else portfolio
        )
        names = self.portfolio.names
        totals = _by_line("attritional", attritional, names)
        patterns = _by_line("payout", payout, names)
        self.attritional = tuple(_attritional(name, totals.get(name, (0, 0))) for name in names)
        self.years_held = tuple(_years_held(name, patterns.get(name, [1])) for name in names)

    def __repr__(self) -> str:
        return f"<Account: {', '.join(self.portfolio.names)}>"


def as_account(given: Account | CasualtyPortfolio | Line) -> Account:
    """Let a portfolio or a single line stand for an account."""
    return given if isinstance(given, Account) else Account(given)


def costing_of(account: Account, tolerance: float) -> Costing:
    """The engine, set to work on an account's large claims."""
    return Costing(parts_of(account.portfolio), checked_tolerance(tolerance))


def _by_line(
    key: str, given: Mapping[str, _Value] | None, names: Sequence[str]
) -> Mapping[str, _Value]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{key} must be a mapping from the names of lines.")
    for name in (given or {}).keys() - set(names):
        raise InputError(f"{key} names an {unknown('line', name, names)}")
    return given or {}


def _attritional(name: str, given: tuple[float, float]) -> Attritional:
    key = f'attritional["{name}"]'
    if numbers(key, given, 0).shape != (2,):
        raise InputError(f"{key} must be a mean and a coefficient of variation, as in (3000, 0.1).")
    return Attritional(float(given[0]), number(f"The cv of {key}", given[1], 0, _MAX_CV))


def _years_held(name: str, pattern: Sequence[float]) -> float:
    shares = numbers(f'payout["{name}"]', pattern, 0).ravel()
    if not math.isclose(shares.sum(), 1, abs_tol=_PAYOUT_ROUNDING):
        raise InputError(
            f'The payout of "{name}" adds up to {percent(shares.sum())}. Give the share that is '
            "paid in each year, so that they add up to 100%."
        )
    return float(np.average(np.arange(1, shares.size + 1), weights=shares))
