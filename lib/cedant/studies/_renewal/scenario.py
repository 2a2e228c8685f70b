"""The renewal study's keys."""

import math
import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from cedant.core.formats import percent
from cedant.files.tables.options import FileOptions
from cedant.studies.keys import (
    ONE_OR_MORE,
    Amount,
    CapitalConfidence,
    FileName,
    Keys,
    Loading,
    Positive,
    Proportion,
    Rate,
    Whole,
)
from cedant.studies.lines import MAX_LINES, LineKeys, LinesScenario
from cedant.studies.lines.keys import MAX_RESAMPLES

# Limits well above real use, which keep a slip from running for hours.
MAX_COVERS = 52
MAX_PROGRAMMES = 20
_MAX_YEARS_TO_PAY = 100
UNLIMITED = "unlimited"

_LAYER = {"limit", "attachment", "rate_on_line"}
_OWN_KEYS = {
    "excess_of_loss": _LAYER | {"reinstatements", "aggregate_deductible", "aggregate_limit"},
    "stop_loss": _LAYER,
    "quota_share": {"commission"},
}
_NOT_MODELLED = re.compile(r"index|stabil|hour|event|pro_?rata|time|temporis")


def _at_most_all(share: float) -> float:
    if share > 1:
        raise ValueError(f"{percent(share)} is above 100%. Write four fifths as 0.8 or 80%.")
    return share


def _yearly_shares(pattern: list[float]) -> list[float]:
    """The share paid in each year, from that or from the share paid by the end of each year."""
    if pattern[-1] == 1 and pattern == sorted(pattern):
        return [later - earlier for earlier, later in pairwise([0, *pattern])]
    return pattern


def _rate_for_each(given: Any) -> Any:
    if not isinstance(given, list | tuple):
        raise ValueError(
            "must list a rate for each: [1, 1] is two at 100%, [0] is one free and [] is none. "
            "Leave the key out if they are unlimited and free."
        )
    return given


Share = Annotated[Rate, Field(gt=0), AfterValidator(_at_most_all)]
Limit = Annotated[
    Positive | Literal["unlimited"],
    BeforeValidator(lambda given: UNLIMITED if given in (math.inf, "Unlimited") else given),
]
Reinstatements = Annotated[
    list[Annotated[Rate, Field(ge=0, le=5)]], BeforeValidator(_rate_for_each), Field(max_length=100)
]


class CoverKeys(Keys):
    type: Literal["excess_of_loss", "quota_share", "stop_loss"] = Field(
        default="excess_of_loss",
        description="A layer on each claim, a share of each, or a layer on the year's total.",
    )
    name: Annotated[str, Field(max_length=200)] | None = Field(
        default=None, description="Who quoted it, or any other name to show beside it."
    )
    line: str | None = Field(
        default=None,
        description="The line that it covers. Left out, it covers the only line; a quota share "
        "or a stop-loss then covers all lines.",
    )
    limit: Limit | None = Field(
        default=None, description="The most that it pays of one loss, or the word unlimited."
    )
    attachment: Amount | None = Field(
        default=None, description="The part of a loss that lies beneath the layer."
    )
    premium: Amount | None = Field(default=None, description="The premium for 100% of the cover.")
    rate_on_line: Annotated[Rate, Field(ge=0)] | None = Field(
        default=None, description="The premium as a share of the limit, in place of premium."
    )
    share: Share | None = Field(
        default=None, description="The part that is placed. For a layer, by default all of it."
    )
    reinstatements: Reinstatements | None = Field(
        default=None,
        description="A rate for each, pro rata to amount: [1, 0.5] is one at 100% and one at 50%, "
        "[0] is one free and [] is none. Left out, they are unlimited and free.",
    )
    aggregate_deductible: Amount | None = Field(
        default=None, description="The year's first losses to the layer, which you keep."
    )
    aggregate_limit: Positive | None = Field(
        default=None, description="The most that the layer pays in a year."
    )
    commission: Proportion | None = Field(
        default=None, description="The share of its premium that a quota share gives back."
    )

    @model_validator(mode="before")
    @classmethod
    def _only_modelled_terms(cls, given: Any) -> Any:
        for key in given if isinstance(given, Mapping) else ():
            if _NOT_MODELLED.search(str(key)):
                raise ValueError(
                    f'"{key}" is not modelled: Cedant has no indexation, hours clauses or '
                    "reinstatement pro rata to time. Remove the key to go on without it."
                )
        return given

    @model_validator(mode="after")
    def _complete(self) -> Self:
        kind = self.type.replace("_", " ")
        for key in sorted(_OWN_KEYS["excess_of_loss"] | _OWN_KEYS["quota_share"]):
            if key not in _OWN_KEYS[self.type] and getattr(self, key) is not None:
                raise ValueError(f'{kind} cover has no "{key}". Remove it, or change the "type".')
        for key in ("share", "premium") if kind == "quota share" else ("limit", "attachment"):
            if getattr(self, key) is None:
                raise ValueError(f'{kind} cover needs its "{key}".')
        if self.premium is None and self.rate_on_line is None:
            raise ValueError('the cover has no price. Give its "premium" or its "rate_on_line".')
        return self


class SheetKeys(Keys, FileOptions):
    file: FileName = Field(description="A broker's sheet. Beside it go the keys for it alone.")


class AttritionalKeys(Keys):
    mean: Amount = Field(description="Their expected total in the coming year; 0 for none.")
    cv: Annotated[Rate, Field(ge=0, le=2)] = Field(
        default=0.0, description="The coefficient of variation of that total."
    )


class AccountLineKeys(LineKeys):
    attritional: AttritionalKeys | None = Field(
        default=None,
        description="The claims that are too small for any layer, as a yearly total. By default, "
        "those in the listing beneath its threshold.",
        examples=[{"mean": 3000, "cv": 0.1}],
    )
    payout: (
        Annotated[
            list[Proportion],
            Field(min_length=1, max_length=_MAX_YEARS_TO_PAY),
            ONE_OR_MORE,
            AfterValidator(_yearly_shares),
        ]
        | None
    ) = Field(
        default=None,
        description="The share of claims paid in each year, from the first. Capital is held in "
        "proportion to what is unpaid; by default, for one year.",
        examples=[[0.5, 0.3, 0.2]],
    )
    loading: Loading | None = Field(
        default=None,
        description="Not used, since each cover has its own premium. It is allowed so that a line "
        "can be copied from a casualty scenario.",
    )


Covers = FileName | SheetKeys | Annotated[list[CoverKeys], Field(max_length=MAX_COVERS)]


class RenewalScenario(LinesScenario, FileOptions):
    lines: list[AccountLineKeys] = Field(
        min_length=1, max_length=MAX_LINES, description="The lines of business."
    )
    quotes: Covers | None = Field(
        default=None,
        description="The layers to choose among: a broker's sheet, or a list of covers. Layers "
        "that overlap are alternatives.",
    )
    programmes: FileName | SheetKeys | dict[str, Covers] | None = Field(
        default=None,
        description="Whole programmes to compare, such as the expiring one: a list of covers or a "
        "sheet under each name, or one sheet with a programme column. Covers apply in order.",
    )
    claims_unit: Positive = Field(
        default=1.0,
        description="What 1 in the claims is worth in a broker's sheet. Set it to 1m if the "
        "claims are in millions and the sheet says 5m xs 5m.",
    )
    confidence: CapitalConfidence = 0.995
    risk_measure: Literal["var", "tvar"] = Field(
        default="var",
        description="Whether capital covers the value at risk (var), or the average of the years "
        "beyond it (tvar).",
    )
    cost_of_capital: Proportion = Field(
        default=0.10, description="What it costs to hold capital for a year."
    )
    resamples: Annotated[Whole, Field(ge=0, le=MAX_RESAMPLES)] | None = Field(
        default=40,
        description="How often the listings are resampled to test the choice; 0 for none.",
    )
    max_capital: Positive | None = Field(
        default=None, description="The most capital that the choice may need. By default, no cap."
    )

    @model_validator(mode="after")
    def _sheet_keys_have_a_sheet(self) -> Self:
        named = self.programmes.values() if isinstance(self.programmes, dict) else [self.programmes]
        if not any(isinstance(each, str | SheetKeys) for each in (self.quotes, *named)):
            for key in (*FileOptions.model_fields, "claims_unit"):
                if getattr(self, key) != type(self).model_fields[key].default:
                    raise ValueError(
                        f'key "{key}": is for a broker\'s sheet, and none is named. If it is for '
                        'a claims file, indent it under that line in "lines".'
                    )
        return self
