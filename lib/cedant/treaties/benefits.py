"""A list of benefits, and the paper's criteria for a cover on it (section 3)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers, one_each
from cedant.core.moments import weighted_sum
from cedant.life import LifePortfolio
from cedant.treaties.covers import NO_REINSURANCE, Cover, group_codes


@dataclass(frozen=True)
class Criteria:
    """What a cover leaves with the insurer. A ratio to no claims at all is NaN.

    Attributes
    ----------
    retained_exposure, retained_premium, retained_claims
        Totals over the benefits, after reinsurance.
    rps
        Retained premium over retained claims, equation (10).
    margin
        Retained premium less retained claims, before expenses.
    mean, variance, variance_to_mean
        Of the retained claim across the benefits, as the paper computes (13) and (14). This
        variance is not that of the year's claims, which `RiskModel` gives.
    """

    retained_exposure: float
    retained_premium: float
    retained_claims: float
    rps: float
    margin: float
    mean: float
    variance: float
    variance_to_mean: float


class Benefits:
    """Benefits with their premiums, each of which claims at most once in the year.

    Parameters
    ----------
    sum_assured, q, count
        As for `cedant.LifePortfolio`, which `lives` holds.
    premium
        The year's premium on each benefit.
    claim_multiple
        What a claim costs, in sums assured. It is 1 for a lump sum, and for a monthly benefit
        the number of months paid.

    Examples
    --------
    >>> from cedant.treaties import Treaty
    >>> benefits = Benefits([100_000, 900_000], premium=[400, 3_600], q=0.002)
    >>> benefits.criteria(Treaty(share=0.5, price=0.7)).margin
    1600.0
    """

    def __init__(
        self,
        sum_assured: ArrayLike,
        premium: ArrayLike,
        q: ArrayLike,
        *,
        count: ArrayLike | None = None,
        claim_multiple: float = 1.0,
    ) -> None:
        self.lives = LifePortfolio(sum_assured, q, count)
        premiums = numbers("premium", premium)
        self.premium = one_each("premium", premiums, self.lives.q.size, "sums assured").copy()
        self.claim_multiple = number("claim_multiple", claim_multiple, 0, strict=True)
        if not self.exposure:
            raise InputError("There is nothing to reinsure: every sum assured or count is zero.")

    @classmethod
    def from_claims(
        cls,
        sum_assured: ArrayLike,
        premium: ArrayLike,
        claim: ArrayLike,
        *,
        group: ArrayLike | None = None,
        count: ArrayLike | None = None,
        claim_multiple: float = 1.0,
    ) -> Self:
        """Spread each `group`'s claims over its sums assured, as in equations (11) and (12).

        Parameters
        ----------
        sum_assured, premium, count, claim_multiple
            As for the class.
        claim
            What was paid on each benefit in the year.
        group
            The label of each benefit's group. By default they are all in one.
        """
        lives = LifePortfolio(sum_assured, 0, count)
        size = lives.q.size
        paid = one_each("claim", numbers("claim", claim, 0), size, "sums assured")
        codes = np.zeros(size, np.intp) if group is None else group_codes(group, size)[1]
        claims, exposure = (np.bincount(codes, lives.count * v) for v in (paid, lives.sum_assured))
        most = number("claim_multiple", claim_multiple, 0, strict=True) * exposure
        if np.any(claims > most * (1 + 1e-12)):
            raise InputError(
                "The claims come to more than if every benefit had claimed. "
                "Set claim_multiple to what a claim costs, in sums assured."
            )
        q = np.minimum(claims / np.where(most > 0, most, 1), 1)[codes]
        return cls(lives.sum_assured, premium, q, count=lives.count, claim_multiple=claim_multiple)

    @property
    def sum_assured(self) -> Floats:
        """The sum assured on each row."""
        return self.lives.sum_assured

    @property
    def severity(self) -> Floats:
        """Each row's expected claim for a unit of sum assured: the :math:`x` of equation (11)."""
        return self.claim_multiple * self.lives.q

    @property
    def exposure(self) -> float:
        """The total sum assured, equation (1)."""
        return weighted_sum(self.lives.count, self.sum_assured)

    def criteria(self, cover: Cover = NO_REINSURANCE) -> Criteria:
        """The paper's equations (10) to (14) under a cover.

        Parameters
        ----------
        cover
            A `Treaty` or a `Programme`; by default none.
        """
        sums, count = self.sum_assured, self.lives.count
        kept = cover.retained(sums)
        ceded_part = (sums - kept) / np.where(sums > 0, sums, 1)
        premium = weighted_sum(count, self.premium * (1 - cover.price * ceded_part))
        claim = self.severity * kept
        claims, size = weighted_sum(count, claim), float(count.sum())
        mean = claims / size
        variance = weighted_sum(count, (claim - mean) ** 2) / max(size - 1, 1)
        return Criteria(
            retained_exposure=weighted_sum(count, kept),
            retained_premium=premium,
            retained_claims=claims,
            rps=premium / claims if claims else math.nan,
            margin=premium - claims,
            mean=mean,
            variance=variance,
            variance_to_mean=variance / mean if claims else math.nan,
        )

    def __repr__(self) -> str:
        return f"<Benefits: {self.lives.count.sum():,.0f} benefits, {self.exposure:,.2f} assured>"
