r"""An uncertain level of mortality, as a few values of the factor and their chances.

The factor :math:`G` is gamma with mean 1, and turns each rate into :math:`\min(Gq + e, 1)`.
Given :math:`G` the lives are independent, and the chance of any outcome is a polynomial in
:math:`G` until some rate reaches 1. So Gauss's rule suits it, on pieces that end at those points.
"""

import math
from itertools import pairwise

import numpy as np
from scipy import special

from cedant.core.checks import Floats

# The factor is followed this far into each tail: beyond what any probability is read to.
_TAIL = 1e-13
# The error allowed in a probability, which is a hundred-thousandth of the least that is checked.
_ERROR = 1e-11
# The error allowed in the expected deaths, where rates reach 1: a twentieth of the tolerance.
_DEATHS_ERROR = 1e-6
# Evenly spaced nodes one standard deviation apart miss a normal integral by 5e-9. Legendre's
# nodes are pi / 2 times as far apart in the middle as on average.
_NODES_PER_DEVIATION = math.pi / 2
# Chosen by trial against the binomial law mixed by adaptive quadrature, as in the tests.
_SPARE_NODES = 3
# To count the nodes, rates are grouped this finely and each piece is cut into this many parts.
_RATE_GROUPS, _PARTS = 256, 16


class Rates:
    """The rates of a list of lives, reduced to what decides the values of the factor."""

    def __init__(self, q: Floats, count: Floats) -> None:
        self._q, self._count = q, count
        group = (np.sqrt(q) * _RATE_GROUPS).astype(np.intp)
        lives, deaths = (np.bincount(group, weights) for weights in (count, count * q))
        # The last group has the rates of 1, which the factor leaves alone.
        uncertain = np.flatnonzero(deaths[:_RATE_GROUPS])
        self._lives, self._rates = lives[uncertain], deaths[uncertain] / lives[uncertain]

    def factors(self, cv: float, extra: float) -> tuple[Floats, Floats]:
        """Values of a factor with this `cv` and their chances, in a year that adds `extra`."""
        shape = cv**-2
        ends = np.array([special.gammaincinv(shape, _TAIL), special.gammainccinv(shape, _TAIL)])
        ends /= shape
        cuts, deaths_added = self._reaching_one(ends, extra)
        # An error beyond a cut counts for more, the further into the tail it lies.
        beyond = special.gammaincc(shape, shape * cuts)
        deaths_added /= np.maximum(beyond, _DEATHS_ERROR)
        exact = special.gammaincc(shape + 1, shape * cuts) - cuts * beyond
        allowed = _DEATHS_ERROR * max(float(self._lives @ self._rates), 1)
        is_cut = np.zeros(cuts.size, bool)
        while True:
            nodes, chances = self._rule(shape, np.union1d(ends, cuts[is_cut]), extra)
            errors = ~is_cut * deaths_added * np.abs(_excess(nodes, chances, cuts) - exact)
            if np.linalg.norm(errors) <= allowed:
                return nodes, chances
            # Half as many cuts again, at the worst, gets there in few rounds and with few to spare.
            is_cut[np.argsort(-errors)[: is_cut.sum() // 2 + 1]] = True

    def _reaching_one(self, ends: Floats, extra: float) -> tuple[Floats, Floats]:
        """The factors between `ends` at which rates reach 1, and the deaths from those rates."""
        rows = (self._q * ends[1] > 1 - extra) & (self._q * ends[0] < 1 - extra) & (self._q < 1)
        rates, rate = np.unique(self._q[rows], return_inverse=True)
        return (1 - extra) / rates, rates * np.bincount(rate, self._count[rows])

    def _rule(self, shape: float, edges: Floats, extra: float) -> tuple[Floats, Floats]:
        pieces = [self._piece(shape, low, high, extra) for low, high in pairwise(edges)]
        nodes, weights = np.hstack(pieces)
        return nodes, weights / weights.sum()

    def _piece(self, shape: float, low: float, high: float, extra: float) -> tuple[Floats, Floats]:
        """Nodes from `low` to `high`, and weights in proportion to the gamma density."""
        # On these scales a binomial count and the gamma factor have a standard deviation of 1.
        roots = np.linspace(math.sqrt(low), math.sqrt(high), _PARTS + 1)
        rates = np.minimum(np.outer(roots**2, self._rates) + extra, 1)
        moves = np.diff(2 * np.arcsin(np.sqrt(rates)), axis=0)
        of_deaths = np.sqrt(moves**2 @ self._lives).sum()
        of_factor = 2 * math.sqrt(shape) * (roots[-1] - roots[0])
        size = math.ceil(_NODES_PER_DEVIATION * math.hypot(of_deaths, of_factor)) + _SPARE_NODES
        places, weights = special.roots_legendre(size)
        nodes = low + (high - low) * (places + 1) / 2
        weights *= (high - low) * np.exp(shape * (np.log(nodes) + 1 - nodes)) / nodes
        # Where the deaths say little about the factor, its own Gauss rule needs fewer nodes. Each
        # one divides the error by 1 + 2 / r, where r is the ratio of the two variances.
        gain = math.log1p(2 * (of_factor / max(of_deaths, _ERROR)) ** 2)
        enough = math.ceil(-math.log(_ERROR) / gain) + 1
        return _gauss(nodes, weights, enough) if enough < size else (nodes, weights)


def _gauss(nodes: Floats, weights: Floats, size: int) -> tuple[Floats, Floats]:
    """The rule of `size` nodes that shares ``2 * size`` moments with this one.

    It comes from the eigenvalues of the Jacobi matrix (Golub and Welsch, 1969).
    """
    from scipy import linalg

    bordered = np.diag(np.append(0, nodes - 1))
    bordered[0, 1:] = bordered[1:, 0] = np.sqrt(weights)
    places, vectors = np.linalg.eigh(linalg.hessenberg(bordered)[1 : size + 1, 1 : size + 1])
    return places + 1, vectors[0] ** 2 * weights.sum()


def _excess(nodes: Floats, chances: Floats, cuts: Floats) -> Floats:
    """The expected amount by which the factor exceeds each of the `cuts`, under this rule."""
    first = np.searchsorted(nodes, cuts)
    mean, chance = (
        np.append(np.cumsum(w[::-1])[::-1], 0)[first] for w in (chances * nodes, chances)
    )
    return mean - cuts * chance
