"""Proportional covers: what each keeps of a benefit, and what it costs (section 2)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from cedant.core import InputError
from cedant.core.checks import Floats, number, numbers, one_each


@dataclass(frozen=True, kw_only=True)
class Treaty:
    r"""A quota share, a surplus treaty, or both. The default is no reinsurance.

    Of a sum assured :math:`S` the insurer keeps :math:`\alpha \min(S, R)`, as in equation (9).

    Parameters
    ----------
    share
        The part :math:`\alpha` that the insurer keeps under the quota share.
    line
        The most :math:`R` that it keeps of a benefit under the surplus treaty.
    price
        What the reinsurer gets of the original premium on the part ceded. A price of 0.7 is a
        commission of 30%.
    share_first
        Apply the quota share before the line, and so keep :math:`\min(\alpha S, R)`.

    Examples
    --------
    >>> Treaty(share=0.5, line=400).retained([100, 1_000]).tolist()
    [50.0, 200.0]
    """

    share: float = 1.0
    line: float = math.inf
    price: float = 1.0
    share_first: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "share", number("share", self.share, 0, 1))
        object.__setattr__(self, "line", number("line", self.line, 0, finite=False))
        object.__setattr__(self, "price", number("price", self.price, 0))

    @property
    def structure(self) -> str:
        """``none``, ``quota_share``, ``surplus`` or ``quota_share_surplus``."""
        parts = {"quota_share": self.share < 1, "surplus": self.line < math.inf}
        return "_".join(name for name, used in parts.items() if used) or "none"

    @property
    def gross_line(self) -> float:
        """The sum assured beyond which the insurer keeps no more, in either order."""
        return self.line / self.share if self.share_first and self.share else self.line

    def retained(self, sum_assured: ArrayLike) -> Floats:
        """What the insurer keeps of each sum assured.

        Parameters
        ----------
        sum_assured
            The gross amount of each benefit.
        """
        return self.share * np.minimum(numbers("sum_assured", sum_assured, 0), self.gross_line)


class Programme:
    """A mixture of treaties, known by what it cedes of each benefit.

    Parameters
    ----------
    reinsured
        The sum reinsured on each benefit.
    price
        As for a `Treaty`: one for each benefit, or one for all.
    """

    def __init__(self, reinsured: ArrayLike, *, price: ArrayLike = 1.0) -> None:
        self.reinsured = np.array(numbers("reinsured", reinsured, 0), ndmin=1)
        prices = numbers("price", price, 0)
        self.price = one_each("price", prices, self.reinsured.size, "sums reinsured").copy()

    @classmethod
    def by_group(
        cls, sum_assured: ArrayLike, group: ArrayLike, treaties: Mapping[Any, Treaty]
    ) -> Self:
        """Put each benefit under the treaty of its `group`.

        Parameters
        ----------
        sum_assured, group
            The gross amount of each benefit, and the label of its group.
        treaties
            A `Treaty` for each label.
        """
        sums = np.atleast_1d(numbers("sum_assured", sum_assured, 0))
        names, codes = group_codes(group, sums.size)
        reinsured, price = np.empty_like(sums), np.empty_like(sums)
        for code, name in enumerate(names):
            if name not in treaties:
                raise InputError(f'The group "{name}" has no treaty. Treaty() is no reinsurance.')
            rows = codes == code
            reinsured[rows] = sums[rows] - treaties[name].retained(sums[rows])
            price[rows] = treaties[name].price
        return cls(reinsured, price=price)

    def retained(self, sum_assured: ArrayLike) -> Floats:
        """What the insurer keeps of each sum assured.

        Parameters
        ----------
        sum_assured
            The gross amount of each benefit.
        """
        sums = numbers("sum_assured", sum_assured, 0)
        sums = one_each("sum_assured", sums, self.reinsured.size, "sums reinsured")
        return numbers("The sum assured less reinsured", sums - self.reinsured, 0)

    def __repr__(self) -> str:
        return f"<Programme: {self.reinsured.size:,} rows, {self.reinsured.sum():,.2f} reinsured>"


Cover = Treaty | Programme
NO_REINSURANCE = Treaty()


@dataclass(frozen=True, kw_only=True)
class Prices:
    """The price of each structure. The defaults are the paper's for retail term life.

    Parameters
    ----------
    quota_share, surplus, quota_share_surplus
        What the reinsurer gets of the original premium on the part ceded.
    """

    quota_share: float = 0.70
    surplus: float = 0.78
    quota_share_surplus: float = 0.60

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, number(field.name, getattr(self, field.name), 0))

    def treaty(self, *, share: float = 1.0, line: float = math.inf) -> Treaty:
        """The treaty with these terms, at the price of its structure.

        Parameters
        ----------
        share, line
            As for a `Treaty`.
        """
        structure = Treaty(share=share, line=line).structure
        if structure == "none":
            return NO_REINSURANCE
        return Treaty(share=share, line=line, price=getattr(self, structure))


def group_codes(group: ArrayLike, size: int) -> tuple[list[Any], np.ndarray]:
    """The distinct labels, and each of `size` benefits' position among them."""
    labels = np.asarray(group)
    if labels.shape != (size,):
        raise InputError(f"group has {labels.size:,} values for {size:,} sums assured.")
    positions: dict[Any, int] = {}
    codes = [positions.setdefault(label, len(positions)) for label in labels.tolist()]
    # NaN is the one value that differs from itself.
    if any(label is None or label != label for label in positions):
        raise InputError("group has blanks: give every benefit the name of its group.")
    return list(positions), np.array(codes)
