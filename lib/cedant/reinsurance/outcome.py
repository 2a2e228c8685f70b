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
        return math.fsum(map(self._margin, range(len(self._covers))))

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
        cover, subject = self._covers[position], self._costs.subject(position)
        recovery, reinstated, premiums = self._expected(position)
        paid = subject.recovery
        exhausted = math.inf if paid.slopes[-1] else paid.knots[-1]
        attaching, exhausting = self._costing.chances(subject.cost, paid.reach(0), exhausted)
        return CoverFigures(
            recovery=cover.share * recovery,
            reinstatement_premium=cover.share * cover.price * reinstated,
            pure_premium=recovery / premiums,
            margin=self._margin(position),
            chance_of_attaching=attaching,
            chance_of_exhausting=exhausting,
        )

    def _margin(self, position: int) -> float:
        cover, (recovery, _, premiums) = self._covers[position], self._expected(position)
        return cover.share * (cover.price * premiums - recovery)

    def _expected(self, position: int) -> tuple[float, float, float]:
        """For 100% of a cover: its recovery, and as multiples of its premium, its reinstatement
        premiums and all its premiums net of commission.
        """
        cover, (subject, *schedules) = self._covers[position], self._costs.subject(position)
        recovery, reinstated = (self._costing.expected(subject, each) for each in schedules)
        commission = cover.commission if isinstance(cover, QuotaShare) else 0
        return recovery, reinstated, 1 + reinstated - commission


def checked_measure(risk_measure: RiskMeasure) -> RiskMeasure:
    """Refuse what is not the name of a risk measure."""
    if risk_measure not in ("var", "tvar"):
        raise InputError(
            f"risk_measure names an {unknown('measure', risk_measure, ['var', 'tvar'])}"
        )
    return risk_measure
