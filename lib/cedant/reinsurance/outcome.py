"""What a programme costs on an account: its covers' figures, and the law of the net cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from cedant.core import Distribution, InputError
from cedant.core.checks import number
from cedant.core.engine.tower.costing import Costing
from cedant.core.errors import unknown
from cedant.reinsurance._costs import Costs
from cedant.reinsurance.account import Account
from cedant.reinsurance.covers import Cover, QuotaShare

RiskMeasure = Literal["var", "tvar"]


@dataclass(frozen=True)
class CoverFigures:
    """What one cover is expected to pay and to cost in a year.

    Attributes
    ----------
    recovery, reinstatement_premium
        Their expected amounts, for the placed share.
    pure_premium
        The premium for 100% of the cover at which its margin would be zero.
    margin
        The placed premium plus `reinstatement_premium`, less commission and `recovery`.
    chance_of_attaching
        The chance that it pays anything.
    chance_of_exhausting
        The chance that it pays all that it can in a year; zero if that is unlimited.
    """

    recovery: float
    reinstatement_premium: float
    pure_premium: float
    margin: float
    chance_of_attaching: float
    chance_of_exhausting: float


class Outcome:
    """A programme applied to an account. Get one from `Programme.apply`.

    Each figure is worked out when it is first asked for, so the covers can be priced without
    waiting for the law of the net cost.
    """

    def __init__(self, _covers: Sequence[Cover], _account: Account, _costing: Costing) -> None:
        self._covers, self._account, self._costing = _covers, _account, _costing
        self._costs = Costs(_covers, _account)

    @cached_property
    def net(self) -> Distribution:
        """The law of the net cost: retained claims plus reinstatement premiums."""
        return self._costing.law(self._costs.net, self._costs.summands)

    @cached_property
    def covers(self) -> tuple[CoverFigures, ...]:
        """The figures of each cover, in the programme's order."""
        return tuple(map(self._figures, range(len(self._covers))))

    @property
    def margin(self) -> float:
        """What the programme is expected to cost, net of what it is expected to pay."""
        return math.fsum(cover.margin for cover in self.covers)

    @cached_property
    def years_held(self) -> float:
        """For how many years capital is held: the lines' figures, weighted by their net costs."""
        years, net = self._account.years_held, self._costs.net
        if len(set(years)) == 1:
            return years[0]
        means = [self._costing.mean(net.only(*line)) for line in enumerate(net.lines)]
        return float(np.average(years, weights=means if any(means) else None))

    def capital(self, confidence: float = 0.995, risk_measure: RiskMeasure = "var") -> float:
        """A risk measure of the net cost, less its mean.

        Parameters
        ----------
        confidence
            The level of the risk measure.
        risk_measure
            "var" for the value at risk, or "tvar" for the mean beyond it.
        """
        measure = self.net.ppf if checked_measure(risk_measure) == "var" else self.net.tvar
        return measure(number("confidence", confidence, 0, 1, strict=True)) - self.net.mean()

    def total_cost(
        self, cost_of_capital: float, confidence: float = 0.995, risk_measure: RiskMeasure = "var"
    ) -> float:
        """The `margin`, plus the cost of holding the `capital` for `years_held`.

        Parameters
        ----------
        cost_of_capital
            The cost of holding capital for a year, as a share of it.
        confidence, risk_measure
            As for `capital`.
        """
        rate = number("cost_of_capital", cost_of_capital, 0)
        return self.margin + rate * self.years_held * self.capital(confidence, risk_measure)

    def __repr__(self) -> str:
        return f"<Outcome of {' + '.join(map(str, self._covers)) or 'no reinsurance'}>"

    def _figures(self, position: int) -> CoverFigures:
        cover, (subject, paid, owed) = self._covers[position], self._costs.subject(position)
        recovery, reinstated = (self._costing.expected(subject, each) for each in (paid, owed))
        # All premiums, net of commission, as a multiple of the one that is quoted.
        premiums = 1 + reinstated - (cover.commission if isinstance(cover, QuotaShare) else 0)
        layers = self._costing.layers(subject, paid.knots)
        return CoverFigures(
            recovery=cover.share * recovery,
            reinstatement_premium=cover.share * cover.price * reinstated,
            pure_premium=recovery / premiums,
            margin=cover.share * (cover.price * premiums - recovery),
            chance_of_attaching=float(layers.exceeding[np.argmax(np.greater(paid.slopes, 0))]),
            chance_of_exhausting=0.0 if paid.slopes[-1] else float(layers.reaching[-1]),
        )


def checked_measure(risk_measure: RiskMeasure) -> RiskMeasure:
    """Refuse what is not the name of a risk measure."""
    if risk_measure not in ("var", "tvar"):
        raise InputError(
            f"risk_measure names an {unknown('measure', risk_measure, ['var', 'tvar'])}"
        )
    return risk_measure
