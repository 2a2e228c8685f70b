"""The risk in the year's total claims under a cover, and the capital that it takes."""

import math
from dataclasses import dataclass
from functools import cached_property

from numpy.typing import ArrayLike

from cedant.core import TOLERANCE, Distribution
from cedant.core.checks import number
from cedant.life import fluctuation_capital
from cedant.treaties.benefits import Benefits
from cedant.treaties.covers import NO_REINSURANCE, Cover, Treaty


@dataclass(frozen=True)
class Risk:
    """The `mean`, `std` and quantile `var` of the year's net claims, with capital and margin."""

    mean: float
    std: float
    var: float
    capital: float
    margin: float

    @property
    def return_on_capital(self) -> float:
        """The margin, before expenses and investment income, over the capital; NaN without any."""
        return self.margin / self.capital if self.capital else math.nan

    def value_added(self, cost_of_capital: float = 0.10) -> float:
        """The margin left after paying for the capital, beyond what it earns when invested.

        Parameters
        ----------
        cost_of_capital
            The yearly cost of each unit of capital.
        """
        return self.margin - number("cost_of_capital", cost_of_capital) * self.capital


class RiskModel:
    """The exact law of the year's claims on independent `benefits`, under any cover.

    A quota share only scales the claims, so treaties with the same line share one law.

    Parameters
    ----------
    benefits
        The list to be reinsured.
    confidence, mortality_margin
        Capital is `cedant.life.fluctuation_capital` of the quantile at this `confidence`.
    tolerance
        The relative error allowed in that quantile. A frontier is quicker with a looser one.

    Examples
    --------
    >>> model = RiskModel(Benefits(1_000, premium=3, q=0.002, count=10_000))
    >>> model.risk(Treaty(share=0.5)).var
    16000.0
    """

    def __init__(
        self,
        benefits: Benefits,
        *,
        confidence: float = 0.995,
        mortality_margin: float = 0.10,
        tolerance: float = TOLERANCE,
    ) -> None:
        self._benefits, self._tolerance = benefits, tolerance
        self._confidence = number("confidence", confidence, 0, 1, strict=True)
        self._mortality_margin = number("mortality_margin", mortality_margin, 0)
        self._largest = float(benefits.sum_assured.max())
        self._by_line: dict[float, tuple[float, float, float]] = {}

    @property
    def benefits(self) -> Benefits:
        """The benefits that are modelled."""
        return self._benefits

    def risk(self, cover: Cover = NO_REINSURANCE) -> Risk:
        """The risk that a cover leaves, from the exact law of the net claims.

        Parameters
        ----------
        cover
            A `Treaty` or a `Programme`; by default none.
        """
        scale = self._benefits.claim_multiple
        if isinstance(cover, Treaty):
            figures, scale = self._at_line(cover.gross_line), scale * cover.share
        else:
            figures = self._figures(self._law(cover.retained(self._benefits.sum_assured)))
        mean, std, var = (scale * figure for figure in figures)
        return self._risk(mean, std, var, self._benefits.criteria(cover).margin)

    def stop_loss(self, attachment: float, *, loading: float = 1.0) -> Risk:
        """The risk left when the only cover pays all the year's claims beyond `attachment`.

        Parameters
        ----------
        attachment
            The most that the insurer pays in the year.
        loading
            The premium is the expected recovery times ``1 + loading``.
        """
        scale, law = self._benefits.claim_multiple, self._gross
        most = number("attachment", attachment, 0) / scale
        recovery = law.stop_loss(most)
        mean = max(law.mean() - recovery, 0.0)
        std = math.sqrt(law.capped_variance(most))
        var = min(law.ppf(self._confidence), most)
        cost = number("loading", loading, 0) * scale * recovery
        return self._risk(
            scale * mean, scale * std, scale * var, self._benefits.criteria().margin - cost
        )

    @cached_property
    def _gross(self) -> Distribution:
        return self._law(math.inf)

    def _law(self, retention: ArrayLike) -> Distribution:
        return self._benefits.lives.claims(retention, tolerance=self._tolerance)

    def _at_line(self, line: float) -> tuple[float, float, float]:
        # A law can hold millions of points, so only its figures are kept.
        if line not in self._by_line:
            law = self._gross if line >= self._largest else self._law(line)
            self._by_line[line] = self._figures(law)
        return self._by_line[line]

    def _figures(self, law: Distribution) -> tuple[float, float, float]:
        return law.mean(), law.std(), law.ppf(self._confidence)

    def _risk(self, mean: float, std: float, var: float, margin: float) -> Risk:
        capital = fluctuation_capital(mean, var, mortality_margin=self._mortality_margin)
        return Risk(mean, std, var, capital, margin)
