"""The programmes that some quotes allow, and their costs side by side."""

import itertools
import warnings
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cedant.casualty import CasualtyPortfolio, Line
from cedant.casualty.model.portfolio import LEVELS
from cedant.core import AccuracyWarning, InputError
from cedant.core.checks import Floats, number, numbers
from cedant.core.engine.tower.costing import Costing
from cedant.reinsurance._order import overlap
from cedant.reinsurance.account import Account, as_account, costing_of
from cedant.reinsurance.covers import Cover, ExcessOfLoss, QuotaShare
from cedant.reinsurance.outcome import Outcome, RiskMeasure, checked_measure
from cedant.reinsurance.programme import Programme, listed

# A judgement on the wait. Twelve layers that do not overlap make so many programmes, and every
# further one doubles that.
_MAX_COMBINATIONS = 2**12


@dataclass(frozen=True, eq=False)
class Comparison:
    """Several programmes on one account, with a row for each. Get one from `compare`.

    Attributes
    ----------
    mean, margin, years_held
        The expected net cost, and the `Outcome`'s figures of those names.
    var, tvar
        The value at risk of the net cost and its mean beyond, with a column for each confidence.
    error
        The largest error in a row's risk measures, relative to the capital. It includes any
        sampling error, at 99% confidence.
    """

    mean: Floats
    margin: Floats
    years_held: Floats
    var: Floats
    tvar: Floats
    error: Floats

    def capital(self, risk_measure: RiskMeasure = "var") -> Floats:
        """The `risk_measure`, "var" or "tvar", less the mean."""
        return getattr(self, checked_measure(risk_measure)) - self.mean[:, None]

    def total_cost(self, cost_of_capital: float, risk_measure: RiskMeasure = "var") -> Floats:
        """The margin, plus the yearly `cost_of_capital` on the `capital` while it is held.

        The capital is that of the `risk_measure`, "var" or "tvar".
        """
        rates = number("cost_of_capital", cost_of_capital, 0) * self.years_held
        return self.margin[:, None] + rates[:, None] * self.capital(risk_measure)


def compare(
    programmes: Iterable[Programme],
    account: Account | CasualtyPortfolio | Line,
    confidence: ArrayLike = 0.995,
    *,
    tolerance: float = 1e-3,
) -> Comparison:
    """The margin and the risk measures of many programmes, far more quickly than one by one.

    Programmes that begin with the same layers share the work on them.

    Parameters
    ----------
    programmes
        Any programmes, such as the `combinations` of some quotes.
    account
        An `Account`, or just its portfolio or line.
    confidence
        A level for the risk measures, or a few.
    tolerance
        The error allowed in the capital, as a share of it.

    Examples
    --------
    >>> from scipy import stats
    >>> line = Line(2, stats.pareto(1.5, scale=100))
    >>> quotes = [ExcessOfLoss(500, 500, premium=70), ExcessOfLoss(4000, 1000, premium=110)]
    >>> programmes = combinations(quotes)
    >>> print(programmes[compare(programmes, line).total_cost(0.1).argmin()])
    500 xs 500 + 4,000 xs 1,000
    """
    account, levels = as_account(account), np.ravel(numbers("confidence", confidence, *LEVELS))
    given = list(programmes) if isinstance(programmes, Iterable) else []
    if not (given and levels.size and all(isinstance(each, Programme) for each in given)):
        raise InputError("compare needs a list of at least one Programme, and a confidence.")
    return compare_with(costing_of(account, tolerance), given, account, levels, tolerance)


def compare_with(
    costing: Costing, given: Iterable[Programme], account: Account, levels: Floats, tolerance: float
) -> Comparison:
    """`compare`, with the `costing_of` the account, so that several calls can share their work."""
    outcomes = [Outcome(programme.covers, account, costing) for programme in given]
    rows = {}
    for outcome in sorted(outcomes, key=lambda outcome: outcome._costs.net):
        net, summands = outcome._costs.net, outcome._costs.summands
        mean = sum(map(costing.mean, summands or [net]))
        risk = costing.risk(net, levels, summands)
        rows[outcome] = mean, outcome.margin, outcome.years_held, *risk
    comparison = Comparison(*map(np.array, zip(*map(rows.get, outcomes), strict=True)))
    if short := np.count_nonzero(comparison.error > tolerance):
        warnings.warn(
            f"The capital of {short:,} of the programmes is short of the tolerance of "
            f"{tolerance:.3%}, and may be out by {comparison.error.max():.3%}.",
            AccuracyWarning,
            stacklevel=3,
        )
    return comparison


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
    given = listed(quotes)
    one_line = len({cover.line for cover in given} - {None}) <= 1
    clashes = {
        (first, second)
        for (first, one), (second, other) in itertools.combinations(enumerate(given), 2)
        if _exclusive(one, other, one_line)
    }
    chosen: list[tuple[int, ...]] = [()]
    for new in range(len(given)):
        chosen += [(*old, new) for old in chosen if clashes.isdisjoint((i, new) for i in old)]
        if len(chosen) > _MAX_COMBINATIONS:
            raise InputError(
                f"The {len(given)} quotes make more than {_MAX_COMBINATIONS:,} programmes. "
                "Leave some out, or compare whole programmes."
            )
    chosen.sort(key=lambda positions: (len(positions), positions))
    return [Programme(given[position] for position in positions) for positions in chosen]


def _exclusive(one: Cover, other: Cover, one_line: bool) -> bool:
    if one.line != other.line and not (one_line and _lacks_line(one) | _lacks_line(other)):
        return False
    return overlap(one, other) or type(one) is type(other) is QuotaShare


def _lacks_line(cover: Cover) -> bool:
    """Whether this is a layer that can only be meant for an account of one line."""
    return isinstance(cover, ExcessOfLoss) and cover.line is None
