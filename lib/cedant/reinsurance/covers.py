"""The terms of one cover, and what it pays of a year's losses."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers
from cedant.core.formats import amount, percent

# Brokers round a rate on line to two or three figures, so it fits its premium only this closely.
_QUOTED_PRECISION = 5e-3


@dataclass(frozen=True)
class _Layer:
    """What layers on each claim and on the year's total have in common."""

    limit: float
    attachment: float
    premium: float | None = None
    _: KW_ONLY
    rate_on_line: float | None = None
    share: float = 1.0
    line: str | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        with _naming(self.name):
            _set(self, limit=_limit("limit", self.limit), share=_share("share", self.share))
            _set(self, attachment=number("attachment", self.attachment, 0))
            for key in ("premium", "rate_on_line"):
                if getattr(self, key) is not None:
                    _set(self, **{key: number(key, getattr(self, key), 0)})
            self._check_rate_on_line()

    @property
    def top(self) -> float:
        """The attachment plus the limit."""
        return self.attachment + self.limit

    @property
    def price(self) -> float:
        """The premium for 100% of the cover, however it was given; zero if it was not."""
        if self.premium is not None:
            return self.premium
        return 0.0 if self.rate_on_line is None else self.rate_on_line * self.limit

    def loss(self, amounts: Floats) -> Floats:
        """The part of each of these `amounts` that lies between the attachment and the top."""
        return np.clip(amounts - self.attachment, 0, self.limit)

    def __str__(self) -> str:
        limit = "unlimited" if self.limit == math.inf else amount(self.limit)
        return f"{limit} xs {amount(self.attachment)}"

    def _check_rate_on_line(self) -> None:
        if self.rate_on_line is None:
            return
        if self.limit == math.inf:
            raise InputError("an unlimited layer has no rate on line: give its premium.")
        implied = self.rate_on_line * self.limit
        if not math.isclose(self.price, implied, rel_tol=_QUOTED_PRECISION):
            raise InputError(
                f"a rate_on_line of {percent(self.rate_on_line)} is a premium of "
                f"{amount(implied)}, but premium is {amount(self.price)}. Give one of them."
            )


@dataclass(frozen=True, kw_only=True)
class ExcessOfLoss(_Layer):
    r"""A layer that pays the part of each claim between `attachment` and `attachment + limit`.

    If the year's losses to the layer add up to :math:`Y`, the reinsurer pays
    :math:`\min(\max(Y - D, 0), A)`, for an aggregate deductible :math:`D` and limit :math:`A`.

    Parameters
    ----------
    limit
        The most paid on one claim. `None` or infinity is unlimited.
    attachment
        The amount of each claim that lies beneath the layer.
    premium, rate_on_line
        The price of 100% of the layer, as an amount or as a share of the limit.
    share
        The part that is placed. Premiums and recoveries are in proportion to it.
    reinstatements
        A rate for each reinstatement, as a share of the premium, pro rata to amount. `[]` is
        none, and `[0]` is one free. Left out, they are free, and as many as are needed.
    aggregate_deductible
        The year's first losses to the layer, which the insurer keeps. They are not reinstated.
    aggregate_limit
        The most paid in a year. With `reinstatements` it is one more limit than their number.
    line
        The name of the line covered. It may be left out when there is one line.
    name
        What messages call the cover, such as the row that it came from.

    Examples
    --------
    >>> layer = ExcessOfLoss(limit=500, attachment=500, premium=100, reinstatements=[1])
    >>> float(layer.recovery(1200)), float(layer.reinstated(200))
    (1000.0, 0.4)
    """

    reinstatements: Sequence[float] | None = None
    aggregate_deductible: float = 0.0
    aggregate_limit: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        with _naming(self.name):
            deductible = number("aggregate_deductible", self.aggregate_deductible, 0)
            _set(self, aggregate_deductible=deductible)
            if self.aggregate_limit is not None:
                _set(self, aggregate_limit=_limit("aggregate_limit", self.aggregate_limit))
            if self.reinstatements is not None:
                self._check_reinstatements(self.reinstatements)

    @property
    def annual_cover(self) -> float:
        """The most that 100% of the layer pays in a year."""
        if self.reinstatements is not None:
            return self.limit * (1 + len(self.reinstatements))
        return math.inf if self.aggregate_limit is None else self.aggregate_limit

    def recovery(self, losses: Floats) -> Floats:
        """What 100% of the layer pays when the year's `losses` to it add up to each amount."""
        return np.clip(losses - self.aggregate_deductible, 0, self.annual_cover)

    def reinstated(self, losses: Floats) -> Floats:
        """The reinstatement premiums that those `losses` cost, as a multiple of the premium."""
        owed = np.cumsum([0.0, *(self.reinstatements or ())])
        return np.interp(self.recovery(losses) / self.limit, np.arange(owed.size), owed)

    def _check_reinstatements(self, given: Sequence[float]) -> None:
        rates = numbers("reinstatements", given, 0)
        if rates.ndim != 1:
            raise InputError(
                "reinstatements must be a list with a rate for each, such as [1, 1] for two at "
                "100%, [0] for one free, or [] for none."
            )
        _set(self, reinstatements=tuple(rates.tolist()))
        if rates.size and self.limit == math.inf:
            raise InputError("an unlimited layer has no limit to reinstate.")
        if self.aggregate_limit and not math.isclose(self.aggregate_limit, self.annual_cover):
            raise InputError(
                f"the limit and its reinstatements give {amount(self.annual_cover)} of cover in a "
                f"year, but aggregate_limit is {amount(self.aggregate_limit)}. Give one of them."
            )


@dataclass(frozen=True)
class StopLoss(_Layer):
    """A layer on the year's total of claims, net of the covers that come before it.

    Reinstatement premiums are not claims, so they do not count towards it.

    Parameters
    ----------
    limit, attachment
        It pays the part of the total between `attachment` and `attachment + limit`.
    premium, rate_on_line, share, name
        As for `ExcessOfLoss`.
    line
        The name of the line covered. Left out, it covers the total of all lines.
    """

    def __str__(self) -> str:
        return f"stop-loss {super().__str__()}"


@dataclass(frozen=True)
class QuotaShare:
    """A fixed share of every claim, net of the covers that come before it.

    It takes no part of their premiums, nor of their reinstatement premiums.

    Parameters
    ----------
    share
        The share ceded.
    premium
        The premium for 100% of the business, of which the reinsurer gets `share`.
    commission
        The share of the ceded premium that the reinsurer gives back.
    line
        The name of the line covered. Left out, it covers all lines.
    name
        What messages call the cover.
    """

    share: float
    premium: float | None = None
    _: KW_ONLY
    commission: float = 0.0
    line: str | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        with _naming(self.name):
            _set(self, share=_share("share", self.share))
            _set(self, commission=_share("commission", self.commission))
            if self.commission == 1:
                raise InputError("a commission of 100% would leave the reinsurer no premium.")
            if self.premium is not None:
                _set(self, premium=number("premium", self.premium, 0))

    @property
    def price(self) -> float:
        """The premium for 100% of the business; zero if none was given."""
        return self.premium or 0.0

    def __str__(self) -> str:
        return f"{percent(self.share)} quota share"


Cover = ExcessOfLoss | QuotaShare | StopLoss


def label(cover: Cover) -> str:
    """How a message names a cover."""
    return f"{cover.name} ({cover})" if cover.name else str(cover)


@contextmanager
def _naming(name: str | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        message = str(error)
        raise InputError(f"{name}: {message}" if name else message) from None


def _set(cover: object, **checked: Any) -> None:
    for key, value in checked.items():
        object.__setattr__(cover, key, value)


def _limit(name: str, value: float | None) -> float:
    if value is None or value == math.inf:
        return math.inf
    return number(name, value, 0, strict=True)


def _share(name: str, value: float) -> float:
    share = number(name, value, 0)
    if share > 1:
        raise InputError(f"{name} is {percent(share)}, which is above 100%. Write 80% as 0.8.")
    return share
