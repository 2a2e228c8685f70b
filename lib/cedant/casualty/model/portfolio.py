"""A company's lines of business, and the law of its claims after excess-of-loss reinsurance."""

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from cedant.casualty.model.line import CommonShock, Line
from cedant.core import TOLERANCE, AccuracyWarning, Distribution, InputError
from cedant.core.accuracy import CHECKED_TAIL
from cedant.core.checks import Floats, number, numbers, one_each, scalar_or_array
from cedant.core.curve import ROUNDING
from cedant.core.engine.collective import cumulants, law
from cedant.core.engine.collective.part import Part, part_of
from cedant.core.errors import unknown

Retention = ArrayLike | Sequence[float | None] | Mapping[str, float | None] | None
"""One amount for all lines, one for each, or a mapping from names. `None` is no reinsurance."""

LEVELS = CHECKED_TAIL, 1 - CHECKED_TAIL
"""The least and the greatest probability whose quantile the engine checks."""

_Item = TypeVar("_Item")


class CasualtyPortfolio:
    """Lines of business that are independent, but for the shocks they share.

    Parameters
    ----------
    lines
        At least one `Line`. Those without a name are called "line 1", "line 2" and so on.
    common_shocks
        Independent factors, each with a power for every line.

    Notes
    -----
    A `retention` is the most kept of any one claim, after every scale factor has acted on it.
    Give one amount for all lines, a list with one for each, or a mapping from the lines' names.
    `None` or infinity leaves a line gross, and zero cedes all of it.

    Examples
    --------
    >>> from scipy import stats
    >>> company = CasualtyPortfolio([Line(60, stats.pareto(2.2, scale=5000))])
    >>> round(company.claims(retention=25_000).ppf(0.995), -2)
    720300.0
    """

    def __init__(self, lines: Sequence[Line], common_shocks: Sequence[CommonShock] = ()) -> None:
        self.lines = _listed("lines", lines, Line)
        self.common_shocks = _listed("common_shocks", common_shocks, CommonShock)
        if not self.lines:
            raise InputError("lines must hold at least one cedant.Line.")
        self.names = tuple(line.name or f"line {n}" for n, line in enumerate(self.lines, start=1))
        name, times = Counter(self.names).most_common(1)[0]
        if times > 1:
            raise InputError(f'{times} lines are called "{name}": give each line its own name.')
        for index, shock in enumerate(self.common_shocks):
            if len(shock.powers) != len(self.lines):
                raise InputError(
                    f"common_shocks[{index}] has {len(shock.powers)} powers for "
                    f"{len(self.lines)} lines: give one each, with 0 for a line it leaves alone."
                )

    def claims(self, retention: Retention = None, *, tolerance: float = TOLERANCE) -> Distribution:
        """The law of the year's claims, net of reinsurance; gross if `retention` is left out.

        Parameters
        ----------
        retention
            The most kept of any one claim: one amount, one for each line, or a mapping by name.
        tolerance
            The relative error allowed in its quantiles. A looser one is quicker.
        """
        return law.law(parts_of(self, retention), checked_tolerance(tolerance))

    def quantile(
        self, p: ArrayLike, retention: Retention = None, *, tolerance: float = TOLERANCE
    ) -> Any:
        """A quantile of net claims, or a few in the same tail, more quickly than through `claims`.

        Parameters
        ----------
        p
            The probability, or several, from 0.000001 to 0.999999.
        retention
            As for `claims`.
        tolerance
            The error allowed, relative to a quantile's distance from the mean.
        """
        kept, tolerance = parts_of(self, retention), checked_tolerance(tolerance)
        levels = numbers("p", p, *LEVELS)
        mean = sum(map(cumulants.retained_mean, kept))
        amounts, error, _ = law.quantiles(kept, levels.ravel(), mean, tolerance)
        warn_if_short(error, tolerance)
        return scalar_or_array(amounts.reshape(levels.shape))

    def cumulants(self, retention: Retention = None) -> Floats:
        """The mean, variance and third central moment of claims net of `retention`."""
        return np.array(cumulants.moments(parts_of(self, retention)))

    def covariance(self, retention: Retention = None) -> Floats:
        """The covariance matrix of the lines' claims net of `retention`."""
        return cumulants.covariances(parts_of(self, retention))

    def expected_ceded(self, retention: Retention = None) -> Floats:
        """Each line's expected claims above its `retention`."""
        return np.array([cumulants.ceded_mean(part) for part in parts_of(self, retention)])

    def expected_deficit(self, assets: ArrayLike, retention: Retention = None) -> Any:
        """The expected policyholder deficit (2.2.1): claims net of `retention` above `assets`."""
        return self.claims(retention).stop_loss(numbers("assets", assets, 0))

    def __repr__(self) -> str:
        return f"<CasualtyPortfolio: {', '.join(self.names)}; {len(self.common_shocks)} shocks>"


def caps_of(portfolio: CasualtyPortfolio, retention: Retention) -> Floats:
    """A `retention`, in any of its forms, as one amount for each line; infinite if gross."""
    given: Any = retention
    if isinstance(given, Mapping):
        for name in given.keys() - set(portfolio.names):
            raise InputError(f"retention names an {unknown('line', name, portfolio.names)}")
        given = [given.get(name) for name in portfolio.names]
    if isinstance(given, list | tuple):
        given = [math.inf if amount is None else amount for amount in given]
    amounts = numbers("retention", math.inf if given is None else given, 0, finite=False)
    return one_each("retention", amounts, len(portfolio.lines), "lines")


def cap_rows(portfolio: CasualtyPortfolio, retentions: Iterable[Retention]) -> Floats:
    """A row of `caps_of` for each of several `retentions`."""
    is_list = isinstance(retentions, Iterable) and not isinstance(retentions, str | Mapping)
    rows = [caps_of(portfolio, each) for each in retentions] if is_list else []
    if not rows:
        raise InputError("retentions must be a list of at least one retention.")
    return np.array(rows)


def parts_of(portfolio: CasualtyPortfolio, retention: Retention = None) -> list[Part]:
    """The lines in order, in the engine's terms: each a `Part`, whose cap is its `retention`."""
    parts = []
    for index, cap in enumerate(caps_of(portfolio, retention).tolist()):
        line = portfolio.lines[index]
        shared = [shock.powers[index] * _sigma(shock.cv) for shock in portfolio.common_shocks]
        count, variance = line.claim_count, line.count_cv**2
        # Factors that are lost in rounding are left out.
        shared = [sigma * (abs(sigma) > ROUNDING) for sigma in shared]
        variance *= variance * max(count, 1) > ROUNDING
        survival, own = line.severity._survival, _sigma(line.severity_cv)
        parts.append(part_of(count, variance, survival, cap, own, *shared))
    return parts


def as_portfolio(company: CasualtyPortfolio | Line) -> CasualtyPortfolio:
    """Let a single line stand for a company."""
    if isinstance(company, Line):
        return CasualtyPortfolio([company])
    if not isinstance(company, CasualtyPortfolio):
        raise InputError(f"Expected a CasualtyPortfolio or a Line, not {type(company).__name__}.")
    return company


def checked_tolerance(tolerance: float) -> float:
    """A `tolerance` that the engine can work to. A severity itself is fitted only to 1e-8."""
    return number("tolerance", tolerance, 1e-8, 0.05)


def warn_if_short(error: float, tolerance: float) -> None:
    """Warn if the `error` in a quantile is above the `tolerance`."""
    if error > tolerance:
        warnings.warn(
            f"A quantile is short of the tolerance of {tolerance:.3%}: "
            f"the capital may be out by {error:.3%}.",
            AccuracyWarning,
            stacklevel=3,
        )


def _sigma(cv: float) -> float:
    """The sigma of the lognormal with this coefficient of variation (7.36)."""
    return math.sqrt(math.log1p(cv**2))


def _listed(name: str, items: Any, kind: type[_Item]) -> tuple[_Item, ...]:
    given = () if items is None else tuple(items) if isinstance(items, Iterable) else (None,)
    if not all(isinstance(item, kind) for item in given):
        raise InputError(f"{name} must be a list of cedant.{kind.__name__}(...).")
    return given
