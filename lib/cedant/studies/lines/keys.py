"""The keys that describe lines of business, and the shocks that they share."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self, get_args

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from cedant.casualty import Line, Severity
from cedant.casualty.fitting.severity import FAMILIES
from cedant.core.errors import unknown
from cedant.files.records.claims import ClaimOptions
from cedant.studies.keys import (
    ONE_OR_MORE,
    Amount,
    FileName,
    Inflation,
    Keys,
    Number,
    Positive,
    Rate,
    Scenario,
    SignedAmount,
    Whole,
    Year,
)

# Far beyond ordinary use: these catch a slip before it takes hours.
MAX_LINES = 10
MAX_SHOCKS = 5
MAX_CLAIM_COUNT = 1_000_000
MAX_YEARS = 500
MAX_RESAMPLES = 2_000
_FEWEST_RESAMPLES = 20  # with fewer, none lies beyond the 5% and 95% points

EMPIRICAL = "empirical"
_MODELS = {name: name for name in (EMPIRICAL, *FAMILIES)} | {
    "lognorm": "lognormal",
    "weibull_min": "weibull",
}
# Each has a quick survival function, and a support that can start at zero or above.
_SCIPY_FAMILIES = (
    *("pareto", "lomax", "genpareto", "truncpareto", "burr", "burr12", "fisk", "betaprime"),
    *("lognorm", "loglaplace", "invgauss", "gamma", "invgamma", "gengamma", "chi2", "expon"),
    *("weibull_min", "invweibull", "exponweib", "rayleigh", "halfnorm", "truncnorm"),
    *("truncexpon", "uniform", "loguniform", "triang", "beta"),
)
_SCIPY_NAMES = {"lognormal": "lognorm", "weibull": "weibull_min", "exponential": "expon"}

Cv = Annotated[Rate, Field(ge=0, le=2)]


def _model(name: str) -> str:
    if name.lower() not in _MODELS:
        raise ValueError(unknown("severity", name, set(_MODELS.values())))
    return _MODELS[name.lower()]


def _starting_year(year: Any) -> Any:
    """A year such as 2019/20 goes by the calendar year in which it starts."""
    return year[:4] if isinstance(year, str) and re.fullmatch(r"\d{4}/\d{2,4}", year) else year


ListingYear = Annotated[Year, BeforeValidator(_starting_year)]


def _first_and_last(years: list[int]) -> list[int]:
    if len(years) != 2 or not 0 <= years[1] - years[0] < MAX_YEARS:
        raise ValueError("must be the first year and the last, as in [2015, 2024].")
    return years


class SeverityKeys(Keys):
    """The size of a claim, as a distribution with its parameters."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, SignedAmount] = Field(init=False)

    family: str = Field(
        description="Its name in scipy.stats. Beside it go its parameters, under scipy's names "
        f"too, with scale and optionally loc. One of {', '.join(_SCIPY_FAMILIES)}."
    )

    @model_validator(mode="after")
    def _scipy_takes_it(self) -> Self:
        from scipy import stats

        self.family = _SCIPY_NAMES.get(self.family.lower(), self.family.lower())
        if self.family in ("norm", "normal"):
            raise ValueError("a normal claim can be negative. Use truncnorm, gamma or lognorm.")
        if self.family not in _SCIPY_FAMILIES:
            raise ValueError(unknown("family", self.family, _SCIPY_FAMILIES))
        shapes = (getattr(stats, self.family).shapes or "").replace(",", "").split()
        for name in self.__pydantic_extra__:
            if name not in (known := [*shapes, "loc", "scale"]):
                raise ValueError(f'{self.family} has no "{name}". It takes {", ".join(known)}.')
        for name in shapes:
            if name not in self.__pydantic_extra__:
                raise ValueError(f'{self.family} needs its parameter "{name}".')
        if math.isnan(self.law().support()[0]):
            raise ValueError(f"{self.family} does not allow these values of its parameters.")
        return self

    def law(self) -> Any:
        """The frozen `scipy.stats` distribution."""
        from scipy import stats

        return getattr(stats, self.family)(**self.__pydantic_extra__)


class LineKeys(Keys, ClaimOptions):
    """One line of business: a listing of its claims, or their number and size."""

    name: Annotated[str, Field(max_length=200)] = Field(
        default="", description='What the results call the line. By default "line 1", and so on.'
    )
    claims: FileName | None = Field(
        default=None,
        description="A claims listing, with each claim's amount and its date or year. Give this "
        "or claim_count.",
    )
    claim_count: Annotated[Number, Field(gt=0, le=MAX_CLAIM_COUNT)] | None = Field(
        default=None, description="The expected claims in a year, for a line without a listing."
    )
    severity: Annotated[str, AfterValidator(_model)] | SeverityKeys | None = Field(
        default=None,
        description="With claim_count: a distribution, such as {family: pareto, b: 2.2, scale: "
        "5000}. With claims: empirical, pareto, lognormal, gamma, weibull, or spliced (the claims "
        "with a generalised Pareto tail); by default the fit that ranks best.",
    )
    count_cv: Cv | None = Field(
        default=None,
        description="The coefficient of variation of the expected number of claims. By default "
        "it is estimated from a listing's years, and is otherwise 0.",
    )
    severity_cv: Cv = Field(
        default=0.0,
        description="The coefficient of variation of a factor on all of a year's claims.",
    )
    limit: Positive | None = Field(
        default=None,
        description="The most that one claim can cost, such as the largest sum insured. "
        "By default there is none. severity_cv and common shocks scale it with the claims.",
    )
    line: str | None = Field(
        default=None,
        description="For a listing of several lines: this line's entry in the line column. "
        "By default its name.",
    )
    years: (
        Annotated[Number, Field(gt=0, le=MAX_YEARS)]
        | Annotated[list[ListingYear], AfterValidator(_first_and_last)]
        | None
    ) = Field(
        default=None,
        description="The time that the listing covers: a number of years, or [first, last] to "
        "use those years alone. By default, from the file's first year to its last.",
    )
    threshold: Amount | None = Field(
        default=None,
        description="The reporting threshold, in the file's money. Smaller claims are left out. "
        "By default the fits start at the smallest claim.",
    )
    tail_threshold: Positive | None = Field(
        default=None,
        description="Where the spliced tail starts, after inflation. By default it holds the "
        "largest 2.5 √n of n claims, and at most a quarter of them.",
    )
    exposure: dict[ListingYear, Positive] | None = Field(
        default=None,
        max_length=MAX_YEARS,
        description="The volume of business in each year, such as {2023: 950, 2024: 1000}. "
        "Count policies, or use money at constant prices. For a year that `period` cuts short, "
        "give the whole year's.",
    )
    next_exposure: Positive | None = Field(
        default=None, description="The coming year's exposure. By default the latest year's."
    )
    inflation: Inflation = Field(
        default=0.0, description="The yearly rate at which past claims are brought to price_year."
    )
    price_year: Year | None = Field(
        default=None,
        description="The year whose prices the results are in. By default the one after the last.",
    )
    development: dict[ListingYear, Annotated[Number, Field(gt=0, le=100)]] | None = Field(
        default=None,
        max_length=MAX_YEARS,
        description="For years whose claims are still open: the factor that takes each amount to "
        "its ultimate cost, such as {2023: 1.1, 2024: 1.35}. Other years are taken as they stand.",
        examples=[{2023: 1.1, 2024: 1.35}],
    )
    reported: dict[ListingYear, Annotated[Rate, Field(gt=0, le=1)]] | None = Field(
        default=None,
        max_length=MAX_YEARS,
        description="For years with claims still to come: the share of their number that has been "
        "reported so far, such as {2023: 0.95, 2024: 0.7}. Other years are taken to be complete.",
        examples=[{2023: 0.95, 2024: 0.7}],
    )

    def as_line(self, claim_count: float, count_cv: float, severity: Severity) -> Line:
        """The `Line` that these keys describe, given the number and size of its claims."""
        return Line(claim_count, severity, count_cv, self.severity_cv, name=self.name)

    @model_validator(mode="before")
    @classmethod
    def _family_alone(cls, given: Any) -> Any:
        """For a listing, ``{family: gamma}`` is the same as ``gamma``."""
        severity = given.get("severity") if isinstance(given, Mapping) else None
        if isinstance(severity, Mapping) and set(severity) == {"family"} and given.get("claims"):
            return {**given, "severity": severity["family"]}
        return given

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if (self.claims is None) == (self.claim_count is None):
            raise ValueError('give either "claims", a file, or "claim_count" with "severity".')
        if self.claims is None:
            self._check_without_listing()
        elif isinstance(self.severity, SeverityKeys):
            raise ValueError(
                'with "claims" the parameters are fitted, so name the family alone, as in '
                '"severity: pareto". To give them yourself, use "claim_count".'
            )
        if self.period and isinstance(self.years, float):
            raise ValueError('"period" and a number of "years" say the same thing. Give one.')
        if self.next_exposure and not self.exposure:
            raise ValueError('"next_exposure" needs "exposure", for the years of the listing.')
        return self

    def _check_without_listing(self) -> None:
        if not isinstance(self.severity, SeverityKeys):
            raise ValueError(
                '"claim_count" needs a "severity" with its parameters, such as '
                "{family: pareto, b: 2.2, scale: 5000}."
            )
        general = ("name", "claim_count", "severity", "count_cv", "severity_cv", "limit")
        for key, field in LineKeys.model_fields.items():
            if key not in general and getattr(self, key) != field.default:
                raise ValueError(f'"{key}" is for a line with a "claims" file.')


class ShockKeys(Keys):
    """A factor on the size of claims that several lines share."""

    cv: Cv = Field(description="The coefficient of variation of a factor on the size of claims.")
    powers: Annotated[list[Annotated[Number, Field(ge=-5, le=5)]], ONE_OR_MORE] | None = Field(
        default=None,
        description="The power of the factor in each line, in order; 0 leaves a line alone. "
        "By default 1 for every line.",
    )


class LinesScenario(Scenario):
    """A scenario about lines of business. A study adds its own keys, and may add to a line's."""

    lines: Sequence[LineKeys] = Field(
        min_length=1, max_length=MAX_LINES, description="The lines of business."
    )
    common_shocks: list[ShockKeys] | None = Field(
        default=None,
        max_length=MAX_SHOCKS,
        description="Factors, such as inflation, that move the claims of several lines at once.",
    )
    resamples: Annotated[Whole, Field(ge=0, le=MAX_RESAMPLES)] | None = Field(
        default=None,
        description="How often the listings are resampled for the bootstrap interval; 0 for none. "
        "By default 100, or 40 with several lines or a common shock, where each takes longer.",
    )
    seed: Annotated[Whole, Field(ge=0, lt=2**53)] = Field(
        default=1, description="The seed of the bootstrap."
    )

    @model_validator(mode="before")
    @classmethod
    def _no_stray_line_keys(cls, given: Any) -> Any:
        (line_keys,) = get_args(cls.model_fields["lines"].annotation)
        for key in given if isinstance(given, Mapping) else ():
            if key in line_keys.model_fields and key not in cls.model_fields:
                raise ValueError(f'key "{key}": belongs to a line. Indent it under one in "lines".')
        return given

    @model_validator(mode="after")
    def _coherent_lines(self) -> Self:
        for position, line in enumerate(self.lines, start=1):
            line.name = line.name.strip() or f"line {position}"
        name, times = Counter(line.name for line in self.lines).most_common(1)[0]
        if times > 1:
            raise ValueError(f'{times} lines are called "{name}". Give each its own name.')
        for position, shock in enumerate(self.common_shocks or (), start=1):
            if shock.powers is None:
                shock.powers = [1.0] * len(self.lines)
            if len(shock.powers) != len(self.lines):
                raise ValueError(
                    f'key "common_shocks", item {position}: "powers" must have one entry for each '
                    f"line: {len(self.lines)}, not {len(shock.powers)}. 0 leaves a line alone."
                )
        if self.resamples is None:
            self.resamples = 40 if len(self.lines) > 1 or self.common_shocks else 100
        if 0 < self.resamples < _FEWEST_RESAMPLES:
            raise ValueError(
                f'key "resamples": must be {_FEWEST_RESAMPLES} or more, or 0 for no bootstrap.'
            )
        return self
