"""What every `Distribution` promises, and the engine's honesty about its accuracy."""

import contextlib
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from cedant import AccuracyWarning, Distribution, InputError, LifePortfolio
from cedant.core import TOLERANCE, lognormal_ppf, normal_power_ppf, normal_ppf
from cedant.core.curve import Curve
from cedant.core.engine.lattice import LatticeTooLargeError, common_divisor
from cedant.core.engine.model import Model
from cedant.core.engine.solver import solve
from cedant.core.moments import Moments

DEATHS = LifePortfolio([10], 0.1, count=50).claims()


class Uniform(Model):
    """Evenly spread from 1 to 2, unless its tables are wrong by a `shift`."""

    moments, support, shift = Moments(mean=1.5, variance=1 / 12, third=0), (1, 2), 0.0

    def first_step(self, span=math.inf):
        return 0.5

    def tabulate(self, step, limit):
        if step < 1e-4:
            raise LatticeTooLargeError
        edges = np.linspace(1, 2, round(1 / step) + 1) + self.shift
        return Curve.from_cells(edges, np.full(edges.size - 1, step))


def test_scalars_give_floats_and_arrays_keep_their_shape():
    for method in (DEATHS.cdf, DEATHS.ppf, DEATHS.tvar, DEATHS.stop_loss):
        assert type(method(0.5)) is float
        assert method(np.full((2, 3), 0.5)).shape == (2, 3)


def test_the_ends_of_the_range():
    assert list(DEATHS.ppf([0, 1])) == [0, 500]
    assert list(DEATHS.tvar([0, 1])) == pytest.approx([50, 500])
    assert list(DEATHS.cdf([-math.inf, -1, 500, math.inf])) == [0, 0, 1, 1]
    assert list(DEATHS.stop_loss([-5, 0, 500, math.inf])) == pytest.approx([55, 50, 0, 0])


@given(st.floats(0, 0.9999))
def test_tvar_is_the_mean_of_the_quantiles_above(p):
    above = np.diff(np.clip(stats.binom.cdf(np.arange(-1, 51), 50, 0.1), p, 1))
    assert DEATHS.tvar(p) == pytest.approx(10 * np.arange(51) @ above / (1 - p))


def test_a_mixture_of_a_density_and_an_atom():
    flat = solve(Uniform())
    both = Distribution.mixture([flat, LifePortfolio([1.25], 1).claims()], [0.8, 0.2])
    assert both.cdf([1.2, 1.25, 1.5]) == pytest.approx([0.16, 0.4, 0.6])
    assert both.ppf([0.1, 0.3, 0.8]) == pytest.approx([1.125, 1.25, 1.75])
    assert both.stop_loss(1.5) == pytest.approx(0.8 / 8)
    assert both.semivariance() == pytest.approx(0.8 * (2 - both.mean()) ** 3 / 3)


def test_a_lattice_that_cannot_be_refined_says_so():
    class Cramped(Uniform):
        def tabulate(self, step, limit):
            if step < 0.01:
                raise LatticeTooLargeError
            edges = np.linspace(1, 2, round(1 / step) + 1)
            return Curve.from_atoms((edges[1:] + edges[:-1]) / 2, np.full(edges.size - 1, step))

        def rounding_error(self, curve, amounts, step):
            return np.full_like(amounts, step)

    with pytest.warns(AccuracyWarning, match="short of the tolerance"):
        law = solve(Cramped())
    assert law.accuracy.quantile_error > TOLERANCE


def test_a_lattice_with_the_wrong_mean_says_so():
    class Shifted(Uniform):
        divisor, shift = 0.5, 0.01

    with pytest.warns(AccuracyWarning):
        law = solve(Shifted())
    assert not law.accuracy.within_tolerance


@pytest.mark.parametrize("most", [1e-7, 1e-3])
def test_a_quadrature_is_refined_until_it_agrees_or_is_reported(most):
    class Averaged(Uniform):
        def __init__(self, shift):
            self.shift = shift

        def finer(self):
            return Averaged(self.shift / 2) if self.shift > most else None

    with pytest.warns(AccuracyWarning) if most > TOLERANCE else contextlib.nullcontext():
        law = solve(Averaged(0.01))
    assert abs(law.ppf(0.5) / 1.5 - 1) <= law.accuracy.quantile_error


def test_a_quantile_beneath_the_levels_that_were_asked_for_warns():
    with pytest.warns(AccuracyWarning, match="beneath probability 0.9 have not been checked"):
        solve(Uniform(), levels=(0.9, 1)).ppf(0.5)


def test_the_variance_beneath_a_stop_loss():
    capped, chances = np.minimum(10 * np.arange(51), 65), stats.binom.pmf(np.arange(51), 50, 0.1)
    assert DEATHS.capped_variance(65) == pytest.approx(np.cov(capped, aweights=chances, ddof=0))
    assert DEATHS.capped_variance(math.inf) == pytest.approx(DEATHS.std() ** 2)


def test_a_quantile_beyond_the_checked_range_warns():
    with pytest.warns(AccuracyWarning, match="not been checked"):
        DEATHS.ppf(1 - 1e-14)


@pytest.mark.parametrize("p", [-0.1, 99.5, math.nan, "high"])
def test_a_bad_probability_is_refused(p):
    with pytest.raises(InputError, match="p must be"):
        DEATHS.ppf(p)


def test_mixture_probabilities_must_sum_to_one():
    with pytest.raises(InputError, match="sum to 1"):
        Distribution.mixture([DEATHS, DEATHS], [0.5, 0.6])


def test_common_divisors():
    assert common_divisor(np.array([9.2, 3.1, 10.7]), 1e-6) == pytest.approx(0.1)
    assert common_divisor(np.array([100_400.0, 250_000]), 1) == 400
    assert common_divisor(np.array([100_400.0, 250_000]), 500) is None
    assert common_divisor(np.array([1, math.pi]), 1e-5) is None


def test_the_approximations_match_scipy():
    law = stats.lognorm(0.4, scale=7)
    assert lognormal_ppf(0.99, law.mean(), law.std()) == pytest.approx(law.ppf(0.99))
    assert normal_ppf(0.99, 3, 2) == pytest.approx(stats.norm.ppf(0.99, 3, 2))
    gamma = stats.gamma(400)
    assert normal_power_ppf(0.995, 400, 20, 0.1) == pytest.approx(gamma.ppf(0.995), rel=2e-5)
