"""The casualty study's keys. The defaults are Boor's."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field

from cedant.casualty import Economics, Line, Severity
from cedant.studies.keys import Amount, Confidence, Keys, Loading, Rate, Retentions
from cedant.studies.lines import MAX_LINES, LineKeys, LinesScenario

_ECONOMICS = Economics()
_REPLACED = ("risk_free_rate", "asset_tax_rate", "underwriting_tax_rate", "volatility_loading")

Share = Annotated[Rate, Field(ge=0, lt=1)]


class ReinsuredLineKeys(LineKeys):
    """A line, and the price of unlimited cover above its retention."""

    loading: Loading = Field(
        default=0.15, description="The reinsurer's margin on expected ceded claims."
    )

    def as_line(self, claim_count: float, count_cv: float, severity: Severity) -> Line:
        """The line, with its loading."""
        return replace(super().as_line(claim_count, count_cv, severity), loading=self.loading)


class EconomicsKeys(Keys):
    """The constants of Boor's `Economics`."""

    risk_free_rate: Share = Field(
        default=_ECONOMICS.risk_free_rate, description="What a riskless asset earns."
    )
    asset_tax_rate: Share = Field(
        default=_ECONOMICS.asset_tax_rate, description="The tax on the return on surplus."
    )
    underwriting_tax_rate: Share = Field(
        default=_ECONOMICS.underwriting_tax_rate, description="The tax on underwriting profit."
    )
    volatility_loading: Share = Field(
        default=_ECONOMICS.volatility_loading,
        description="The profit that investors ask for each unit of standard deviation.",
    )
    non_admitted_assets: Amount = Field(
        default=0.0, description="Capital that earns nothing and does not count as surplus."
    )
    fixed_expense: Amount = Field(default=0.0, description="The year's fixed expenses.")
    variable_expense_ratio: Share = Field(
        default=0.0, description="The expenses that are a share of the premium."
    )


class CasualtyScenario(LinesScenario):
    """The lines, the retentions on offer, and what capital costs."""

    lines: list[ReinsuredLineKeys] = Field(
        min_length=1, max_length=MAX_LINES, description="The lines of business."
    )
    retentions: Retentions | None = Field(
        default=None,
        description="The retentions on offer, for every line. By default, round amounts on "
        "either side of the best.",
    )
    confidence: Confidence = Field(
        default=0.995,
        description="The chance with which premium and surplus must cover the year's claims.",
    )
    cost_of_capital: Share | None = Field(
        default=None,
        description="The yearly return that capital must earn, such as 10%. Capital is the value "
        "at risk less expected claims. Left out, Boor's economics apply, which charge about 1%.",
    )
    economics: EconomicsKeys = Field(
        default_factory=EconomicsKeys,
        description="Expenses, and what capital costs if there is no cost_of_capital.",
    )

    def unused_economics(self) -> list[str]:
        """The constants that were changed, though `cost_of_capital` takes their place."""
        changed = self.economics.model_dump(exclude_defaults=True)
        return [name for name in _REPLACED if name in changed and self.cost_of_capital is not None]
