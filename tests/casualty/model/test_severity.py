"""Capped and restricted moments, against closed forms, quadrature and plain averages."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from cedant import InputError
from cedant.casualty import Severity, SplicedSeverity

FAMILIES = {
    "pareto": stats.pareto(2.2, scale=5000),
    "lognormal": stats.lognorm(2, scale=1000),
    "gamma": stats.gamma(0.3, scale=1e4),
    "weibull": stats.weibull_min(0.5, loc=200, scale=3000),
    "triangular": stats.triang(0.3, scale=30_000),
    "beta": stats.beta(0.5, 0.5, scale=30_000),
}
CLAIMS = np.append(np.random.default_rng(0).lognormal(8, 1.2, 300), [0, 0, 9000, 9000])


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("name", FAMILIES)
def test_moments_match_quadrature(name, order):
    family, limit = FAMILIES[name], 20_000
    # Integrating over probabilities shares nothing with the engine's integral over amounts.
    restricted, _ = integrate.quad(lambda p: family.ppf(p) ** order, 0, family.cdf(limit))
    capped, severity = restricted + limit**order * family.sf(limit), Severity(family)
    assert severity.restricted_moment(limit, order) == pytest.approx(restricted, rel=1e-7)
    assert severity.capped_moment(limit, order) == pytest.approx(capped, rel=1e-7)
    if name != "pareto":
        assert severity.capped_moment(math.inf, order) == pytest.approx(family.moment(order), 1e-8)


@pytest.mark.parametrize("name", FAMILIES)
def test_derivatives_match_differences(name):
    severity, limits = Severity(FAMILIES[name]), np.array([7_000.0, 20_000.0])

    def slope(function, *order):
        return function(limits + 0.5, *order) - function(limits - 0.5, *order)

    for order in (1, 2):
        capped = severity.capped_moment_derivative(limits, order)
        assert_allclose(capped, slope(severity.capped_moment, order), rtol=1e-6)
        restricted = severity.restricted_moment_derivative(limits, order)
        assert_allclose(restricted, slope(severity.restricted_moment, order), rtol=1e-5)
    assert_allclose(severity.pdf_derivative(limits), slope(FAMILIES[name].pdf), rtol=1e-3)


@pytest.mark.parametrize("index", [0.5, 1, 1.01, 2, 2.2, 3, 3.05])
def test_moments_beyond_the_tail_index_are_infinite(index):
    severity = Severity(stats.pareto(index, scale=3))
    for order in (1, 2, 3):
        expected = 3**order * index / (index - order) if order < index else math.inf
        assert severity.capped_moment(math.inf, order) == pytest.approx(expected, rel=1e-8)


def test_any_object_with_a_survival_function_will_do():
    class Lomax:
        def support(self):
            return 0, math.inf

        def sf(self, x):
            return 1 - stats.lomax.cdf(x, 1.5)

    severity = Severity(Lomax())
    assert severity.mean() == pytest.approx(2, rel=1e-6)
    assert severity.capped_moment(math.inf, 2) == math.inf
    assert severity.pdf(3) == pytest.approx(stats.lomax.pdf(3, 1.5), rel=1e-6)


@pytest.mark.parametrize("limit", [0, 500, 9000, math.inf])
def test_an_array_gives_plain_averages(limit):
    severity = Severity(CLAIMS)
    assert severity.capped_moment(limit, 2) == pytest.approx(np.mean(CLAIMS.clip(0, limit) ** 2))
    assert severity.restricted_moment(limit) == pytest.approx(np.mean(CLAIMS * (limit >= CLAIMS)))
    assert severity.sf(limit) == pytest.approx(np.mean(limit < CLAIMS))


def test_discrete_families_are_read_as_atoms():
    listed = stats.rv_discrete(values=([0.5, 2.5], [0.75, 0.25]))
    assert Severity(listed).capped_moment(2) == pytest.approx(0.875)
    assert Severity(stats.poisson(4)).capped_moment(math.inf, 2) == pytest.approx(20)


def test_a_splice_replaces_the_claims_above_its_threshold():
    tail, above = stats.genpareto(0.4, loc=9000, scale=5000), CLAIMS > 9000
    spliced = SplicedSeverity(CLAIMS, tail)
    assert spliced.mean() == pytest.approx(np.where(above, tail.mean(), CLAIMS).mean())
    assert spliced.sf(20_000) == pytest.approx(above.mean() * tail.sf(20_000))
    assert spliced.ppf(1 - above.mean() / 2) == pytest.approx(tail.median())
    assert spliced.ppf(0.3) == np.quantile(CLAIMS, 0.3, method="inverted_cdf")
    assert spliced.capped_moment(math.inf, 3) == math.inf
    with pytest.raises(InputError, match="no claim above"):
        SplicedSeverity([1, 2], tail)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (stats.norm(5, 1), "negative claims"),
        (stats.pareto, "with its parameters"),
        (stats.pareto(-1), "does not allow"),
        ("pareto", "frozen scipy.stats"),
        ([], "at least one claim"),
        ([0, 0], "no claim above zero"),
        ([5, -1], r"severity\[1\]"),
        ([5, math.nan], r"severity\[1\]"),
    ],
)
def test_bad_severities_are_refused(source, message):
    with pytest.raises(InputError, match=message):
        Severity(source)


def test_a_copy_of_a_spliced_severity_keeps_its_tail():
    tail = stats.genpareto(0.5, loc=8, scale=3)
    copy = Severity(SplicedSeverity(np.arange(1, 11), tail))
    assert copy.ppf(0.999) == pytest.approx(tail.ppf(1 - 0.001 / 0.2))
