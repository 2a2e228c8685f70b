"""Risks with more than one way to claim: rider benefits and joint lives (section 3.2)."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import Distribution, InputError
from cedant.core.checks import Floats, number, numbers, one_each
from cedant.core.engine.individual.model import law
from cedant.core.engine.individual.risks import Risks
from cedant.core.engine.individual.year import Year


class OutcomePortfolio:
    """Independent risks, each of which ends the year with at most one of its outcomes.

    Parameters
    ----------
    amounts, probabilities
        A row for each risk and a column for each outcome, such as death and disablement.
        The amounts are net of reinsurance. What is left of a row's probability is no claim.

    Examples
    --------
    >>> riders = OutcomePortfolio(amounts=[[100, 50]] * 2, probabilities=[[0.1, 0.2]] * 2)
    >>> round(riders.claims().cdf(0), 2)
    0.49
    """

    def __init__(self, amounts: ArrayLike, probabilities: ArrayLike) -> None:
        self.amounts = numbers("amounts", amounts, 0).copy()
        self.probabilities = numbers("probabilities", probabilities, 0, 1).copy()
        shape = self.amounts.shape
        if len(shape) != 2 or 0 in shape or shape != self.probabilities.shape:
            raise InputError(
                "amounts and probabilities must be tables of one shape, "
                "with a row for each risk and a column for each outcome."
            )
        numbers("The sum of probabilities", self.probabilities.sum(axis=1).round(12), 0, 1)

    @classmethod
    def joint_lives(cls, amounts: ArrayLike, q: ArrayLike, q_both: ArrayLike) -> Self:
        """Couples, each of which loses both partners, one of them, or neither (section 3.2).

        Parameters
        ----------
        amounts, q
            A row for each couple and a column for each partner: the sum assured, and the
            partner's whole chance of death.
        q_both
            The chance that both die: one for each couple, or one for all.
        """
        alone = numbers("amounts", amounts, 0)
        rates = numbers("q", q, 0, 1)
        if alone.shape != rates.shape or alone.shape[1:] != (2,):
            raise InputError("amounts and q must have a row for each couple, and two columns.")
        both = one_each("q_both", numbers("q_both", q_both, 0, 1), len(rates), "couples")
        if np.any(both > rates.min(axis=1)):
            raise InputError("q_both cannot exceed either partner's own q.")
        return cls(
            np.column_stack([alone.sum(axis=1), alone]),
            np.column_stack([both, rates - both[:, None]]),
        )

    def claims(self) -> Distribution:
        """The law of the year's claims."""
        risks = Risks(self.amounts, self.probabilities, np.ones(len(self.amounts)))
        return law([Year(1.0, None, risks)])

    def simulate(self, *, years: int = 10_000, seed: int = 0) -> Floats:
        """Each year's claims, from one uniform number for each risk.

        Parameters
        ----------
        years
            How many years to simulate.
        seed
            The same seed gives the same years.
        """
        rng = np.random.default_rng(seed)
        totals = np.zeros(int(number("years", years, 1, whole=True)))
        for amounts, chances in zip(self.amounts, self.probabilities, strict=True):
            outcome = np.searchsorted(np.cumsum(chances), rng.random(totals.size), side="right")
            totals += np.append(amounts, 0)[outcome]
        return totals
