r"""The transform of many lives at once, as a power series in their odds.

With odds :math:`w = q/(1-q)`, the logarithm of :math:`1 - q + qz^R` is
:math:`\sum_k (-1)^{k+1} w^k (z^{kR} - 1) / k`. Lives with the same amount share each term.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cedant.core.checks import Floats
from cedant.core.engine._lattice import Lattice, exponential, split, window
from cedant.core.engine.individual._bins import MANY_CLAIMS, Bins

SERIES_LIMIT = 1 / 3
"""The series diverges from q = 1/2, and from here it is already slow."""

_NEGLIGIBLE = 1e-15


@dataclass(frozen=True)
class Series:
    """``terms[k - 1]`` holds the signed coefficient of term k for each of the `amounts`."""

    amounts: Floats
    terms: Floats
    exact_up_to: float = math.inf

    @classmethod
    def empty(cls) -> Self:
        return cls(np.empty(0), np.empty((1, 0)))

    @classmethod
    def gather(cls, bins: Bins, q: Floats, count: Floats) -> Self:
        if not q.any():
            return cls.empty()
        odds = q / (1 - q)
        weights = count * odds
        terms = [bins.total(weights)]
        # What is dropped must be small beside 1, and beside the chance of any claim at all.
        negligible = _NEGLIGIBLE * min(terms[0].sum(), 100) / odds.max()
        while abs(terms[-1].sum()) > negligible:
            k = len(terms) + 1
            weights *= odds
            terms.append(bins.total(weights) * (-1) ** (k + 1) / k)
        used = terms[0] > 0
        return cls(bins.amounts[used], np.array(terms)[:, used], bins.exact_up_to)

    def capped(self, cap: float) -> Self:
        """The series when no claim costs more than `cap`."""
        if cap == 0:
            return self.empty()
        cut = np.searchsorted(self.amounts, cap)
        if cut == self.amounts.size:
            return self
        return replace(
            self,
            amounts=np.append(self.amounts[:cut], cap),
            terms=np.column_stack([self.terms[:, :cut], self.terms[:, cut:].sum(axis=1)]),
        )

    @property
    def is_exact(self) -> bool:
        """Whether every life still has its own amount."""
        return self.amounts.max(initial=0) <= self.exact_up_to

    @property
    def has_many_claims(self) -> bool:
        return self.terms[0].sum() > MANY_CLAIMS

    @property
    def chance_of_no_claim(self) -> float:
        return math.exp(-self.terms.sum())

    def window(self) -> tuple[float, float]:
        """The range outside which the total is too unlikely to matter."""
        orders = np.arange(1, len(self.terms) + 1)
        return window(float(orders @ self.terms @ self.amounts), self.amounts, self.terms[0])

    def masses(self, lattice: Lattice, step: float) -> Floats:
        """The law of the total on `lattice`, each claim shared between its two neighbours."""
        lower, up = split(self.amounts / step)
        positions, weights = [np.zeros(1, np.int64)], [np.atleast_1d(-self.terms.sum())]
        # Sharing each of a term's k claims keeps a small portfolio's masses positive. Many claims
        # do that anyway, so their later terms are shared whole, at far less cost.
        one_by_one = 0 if not up.any() else 2 if self.has_many_claims else len(self.terms)
        ups = np.ones((1, up.size))
        for k, term in enumerate(self.terms, start=1):
            if k <= one_by_one:
                start, ups = k * lower, _one_more_claim(ups, up)
            else:
                whole, share = np.divmod(k * up, 1)
                start, ups = k * lower + whole.astype(np.int64), np.array([1 - share, share])
            positions.append((start + np.arange(len(ups))[:, None]).ravel())
            weights.append((ups * term).ravel())
        exponent = lattice.transform(np.concatenate(positions), np.concatenate(weights))
        return lattice.invert(exponential(exponent))


def _one_more_claim(ups: Floats, up: Floats) -> Floats:
    """From the chances that 0, 1, ... of k claims round up, the same for k + 1 claims."""
    following = np.zeros((len(ups) + 1, up.size))
    following[1:] = ups * up
    following[:-1] += ups - following[1:]
    return following
