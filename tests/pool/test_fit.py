"""The layer, the member and the fit, against quadrature and hand arithmetic."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

from cedant import InputError
from cedant.pool import Experience, Fit, Layer, Member

SKEWED = np.random.default_rng(1).pareto(2.5, 100) * 40 + 20


def layer_moments(sf, lower, upper, kink=0.0):
    """The mean and mean square of a layer, by integrating the tail."""
    points = [min(max(kink, lower), upper)]
    first = integrate.quad(sf, lower, upper, points=points)[0]
    second = integrate.quad(lambda x: 2 * (x - lower) * sf(x), lower, upper, points=points)[0]
    return first, second


def test_a_layer_pays_between_its_limits():
    assert list(Layer(10, 30).pays([0, 10, 12, 30, 99])) == [0, 0, 2, 20, 20]


def test_a_members_recoveries_are_compound_poisson():
    member = Member([1000, 100, 10], [1, 10, 100], Layer(69, 690))
    first, second = layer_moments(member.claims_above, 69, 690)
    assert member.recoveries() == pytest.approx((first, second**0.5))
    assert member.claims_above(69) == pytest.approx(10 * np.exp(-0.69) + 100 * np.exp(-6.9))


def test_a_trend_equals_a_member_restated_at_that_year():
    growing = Member([100, 10], [10, 100], Layer(50, 500), count_growth=[0, 0.1], inflation=0.2)
    restated = Member([100, 12.1], [14.4, 144], Layer(72, 720))
    assert growing.recoveries(2) == pytest.approx(restated.recoveries())


def test_the_fit_has_the_mean_and_variance_of_the_claims():
    fit, least = Fit.of_claims(SKEWED), SKEWED.min()
    first, second = layer_moments(fit.sf, least, 1e4)
    assert fit.weight < 0.5
    assert (least + first, second - first**2) == pytest.approx((SKEWED.mean(), SKEWED.var()))


def test_claims_that_vary_little_get_a_single_exponential():
    fit = Fit.of_claims([10, 11, 12, 13, 14])
    assert fit.weight == 0.5
    assert fit.sf([9, 10, 13]) == pytest.approx([1, 1, np.exp(-1.5)])


@pytest.mark.parametrize(("lower", "upper"), [(100, 1000), (5, 200), (0, 30), (400, 401)])
def test_the_closed_forms_match_quadrature(lower, upper):
    fit = Fit.of_claims(SKEWED)
    first, second = layer_moments(fit.sf, lower, upper, SKEWED.min())
    expected = 100 * first, np.sqrt(100 * second - (100 * first) ** 2 / 100)
    assert fit.recoveries(Layer(lower, upper)) == pytest.approx(expected)


def test_degenerate_years():
    layer = Layer(10, 30)
    assert Fit.of_claims([]).recoveries(layer) == (0, 0)
    assert Fit.of_claims([25.1] * 100).recoveries(layer) == (pytest.approx(1510), 0)
    # One claim in a hundred pays 15, and the others nothing.
    assert Fit.of_claims([25]).recoveries(layer) == pytest.approx((15, 15 * 0.99**0.5))
    assert list(Fit.of_claims([25, 25]).sf([24, 25])) == [1, 0]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.integers(1, 10**9), max_size=12), st.integers(0, 10**9), st.integers(1, 10**9))
def test_estimates_are_bounded_and_ignore_padding(claims, lower, width):
    layer = Layer(lower, lower + width)
    mean, std = Fit.of_claims(claims).recoveries(layer)
    assert 0 <= mean <= len(claims) * width * (1 + 1e-9)
    assert 0 <= std <= len(claims) ** 0.5 * width * 1.001
    assert Fit.of_claims([0, *claims, 0]).recoveries(layer) == pytest.approx((mean, std), rel=1e-5)


def test_experience_fits_each_year_and_member_separately():
    claims = np.random.default_rng(2).exponential(50, (2, 3, 100))
    layers = [Layer(100, 300), Layer(50, 80)]
    seen = Experience.of_claims(list(claims), layers)
    for member, year in np.ndindex(2, 3):
        own, layer = claims[member, year], layers[member]
        expected = layer.pays(own).sum(), *Fit.of_claims(own).recoveries(layer)
        found = [each[year, member] for each in (seen.recovered, seen.mean, seen.std)]
        assert found == pytest.approx(expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Layer(5, 5), "must be above the lower"),
        (lambda: Layer(-1, 5), "lower must be"),
        (lambda: Member([0, 0], 1, Layer(1, 2)), "not all of them 0"),
        (lambda: Member([1, 2], [1, 2, 3], Layer(1, 2)), "3 values for 2 classes"),
        (lambda: Member([1], [1], (1, 2)), "must be a Layer"),
        (lambda: Fit.of_claims([1, np.nan]), r"claims\[1\]"),
        (lambda: Fit.of_claims(5), "a list of amounts"),
        (lambda: Experience.of_claims([[[1]]], []), "one layer for each"),
        (lambda: Experience.of_claims([[[1]], [[1], [2]]], [Layer(1, 2)] * 2), "the same years"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(InputError, match=message):
        call()
