"""What every `Distribution` promises, and the engine's honesty about its accuracy."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from cedant import AccuracyWarning, Distribution, InputError, LifePortfolio
from cedant.core import TOLERANCE, lognormal_ppf, normal_power_ppf, normal_ppf
from cedant.core.curve import Curve
from cedant.core.engine import refinement as _engine
from cedant.core.engine._lattice import LatticeTooLargeError, common_divisor
from cedant.core.moments import Moments

DEATHS = LifePortfolio([10], 0.1, count=50).claims()
UNIFORM = Moments(mean=1.5, variance=1 / 12, third=0)


def uniform(step, limit, shift=0.0):
    edges = np.linspace(1, 2, round(1 / step) + 1) + shift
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
    flat = _engine.refine(uniform, 0.5, UNIFORM, (1, 2), chance_of_least=0)
    both = Distribution.mixture([flat, LifePortfolio([1.25], 1).claims()], [0.8, 0.2])
    assert both.cdf([1.2, 1.25, 1.5]) == pytest.approx([0.16, 0.4, 0.6])
    assert both.ppf([0.1, 0.3, 0.8]) == pytest.approx([1.125, 1.25, 1.75])
    assert both.stop_loss(1.5) == pytest.approx(0.8 / 8)
    assert both.semivariance() == pytest.approx(0.8 * (2 - both.mean()) ** 3 / 3)


def test_a_lattice_that_cannot_be_refined_says_so():
    def cramped(step, limit):
        if step < 0.01:
            raise LatticeTooLargeError
        edges = np.linspace(1, 2, round(1 / step) + 1)
        return Curve.from_atoms((edges[1:] + edges[:-1]) / 2, np.full(edges.size - 1, step))

    with pytest.warns(AccuracyWarning, match="short of the tolerance"):
        law = _engine.refine(cramped, 0.5, UNIFORM, (1, 2), chance_of_least=0, blur=1)
    assert law.accuracy.quantile_error > TOLERANCE


def test_a_lattice_with_the_wrong_mean_says_so():
    with pytest.warns(AccuracyWarning):
        law = _engine.exact(uniform(0.5, math.inf, shift=0.01), UNIFORM, (1, 2))
    assert not law.accuracy.within_tolerance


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
