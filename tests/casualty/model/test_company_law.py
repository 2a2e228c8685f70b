"""The law of several lines with common shocks, and the checks on a portfolio's arguments."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial.hermite_e import hermegauss
from numpy.testing import assert_allclose, assert_array_equal
from scipy import fft, stats

from cedant import CasualtyPortfolio, CommonShock, InputError, Line
from cedant.casualty import Severity, simulate
from cedant.core import TOLERANCE
from cedant.core.engine.collective import quadrature

HEAVY, LIGHT = Severity(stats.pareto(2.2, scale=5000)), Severity(stats.pareto(4, scale=4500))
LEVELS = np.array([0.95, 0.98, 0.99, 0.995])


def brute_force(counts, own_cvs, shocks, caps, step=100, points=2**15):
    """Gauss-Hermite over each factor in turn, written straight from (8.105)."""
    z, weights = hermegauss(15)
    weights, x = weights / weights.sum(), np.arange(points + 1) * step

    def factors(cv):
        return np.exp(z * math.sqrt(math.log1p(cv**2))) / math.sqrt(1 + cv**2)

    def line(count, index, least, cap):
        least, y = least[:, None], np.minimum(x[: cap // step + 2], cap)
        tail = least / (index - 1) * (1 - (least / np.maximum(y, least)) ** (index - 1))
        masses = -np.diff(np.diff(np.minimum(y, least) + tail) / step, prepend=1)
        return weights @ np.exp(count * (fft.rfft(masses, points) - 1))

    def moves(shock):
        powers = np.array(shock.powers)
        correction = (1 + shock.cv**2) ** ((powers - powers**2) / 2)
        return zip(correction * factors(shock.cv)[:, None] ** powers, weights, strict=True)

    total = 0
    for outcome in itertools.product(*map(moves, shocks)):
        scales, chances = zip(*outcome, strict=True)
        shared, given = math.prod(scales), 1
        for j, (index, least) in enumerate([(2.2, 5000), (4, 4500)]):
            scaled = least * shared[j] * factors(own_cvs[j])
            given = given * line(counts[j], index, scaled, caps[j])
        total = total + math.prod(chances) * given
    return np.interp(LEVELS, np.cumsum(fft.irfft(total)), x[:-1] + step / 2)


@pytest.mark.parametrize(
    ("own_cvs", "powers"), [((0.05, 0.03), (1, 1.2)), ((0, 0), (1, 1.2)), ((0.01, 0), (1, -0.5))]
)
def test_two_lines_match_brute_force(own_cvs, powers):
    lines = [Line(60, HEAVY, severity_cv=own_cvs[0]), Line(60, LIGHT, severity_cv=own_cvs[1])]
    company, caps = CasualtyPortfolio(lines, [CommonShock(0.08, powers)]), (100_000, 25_000)
    expected = brute_force((60, 60), own_cvs, company.common_shocks, caps)
    assert_allclose(company.claims(caps).ppf(LEVELS), expected, rtol=TOLERANCE)
    assert_allclose(company.quantile(LEVELS, caps), expected, rtol=TOLERANCE)


@pytest.mark.slow
def test_capital_for_a_few_claims_under_two_shocks_matches_brute_force():
    shocks, caps = [CommonShock(0.1, [1, 1]), CommonShock(0.2, [1, 0.3])], (25_000, 50_000)
    company = CasualtyPortfolio([Line(8, HEAVY), Line(1, LIGHT)], shocks)
    expected = brute_force((8, 1), (0, 0), shocks, caps, step=50, points=2**14)[-1]
    assert_allclose(company.quantile(LEVELS[-1], caps), expected, rtol=TOLERANCE)


def test_lines_that_move_as_one_are_one_line():
    shocks = [CommonShock(0.1, [1, 1]), CommonShock(0.2, [1, 1])]
    split = CasualtyPortfolio([Line(3000, HEAVY), Line(2000, HEAVY)], shocks).claims(50_000)
    whole = CasualtyPortfolio([Line(5000, HEAVY, severity_cv=math.sqrt(1.01 * 1.04 - 1))])
    levels = [1e-5, 0.5, 0.995, 1 - 1e-5]
    assert_allclose(split.ppf(levels), whole.claims(50_000).ppf(levels), rtol=TOLERANCE)
    assert split.skew() == pytest.approx(whole.claims(50_000).skew(), rel=1e-7)


def test_gross_moments_match_the_lognormal_closed_form():
    counts, powers = np.array([50, 80, 30]), np.array([[1, 0.5, -1], [0, 2, 1]])
    shocks = [CommonShock(cv, row) for cv, row in zip([0.3, 0.2], powers, strict=True)]
    company = CasualtyPortfolio([Line(count, [1.0]) for count in counts], shocks)
    links = np.exp(powers.T * np.log1p([0.09, 0.04]) @ powers)
    # Given the scales a claim is its scale, so each raw moment is a sum of lognormal ones.
    mean, own = counts.sum(), links.diagonal()
    square = counts @ links @ counts + counts @ own
    cube = np.einsum("i,j,k,ij,ik,jk", *[counts] * 3, *[links] * 3)
    cube += 3 * (counts * own) @ links**2 @ counts + counts @ own**3
    expected = [mean, square - mean**2, cube - 3 * mean * square + 2 * mean**3]
    assert_allclose(company.cumulants(), expected, rtol=1e-9)
    assert_allclose(
        company.covariance(), np.outer(counts, counts) * (links - 1) + np.diag(counts * own)
    )


def test_many_shocks_are_sampled_and_say_how_well(monkeypatch):
    powers = np.random.default_rng(0).uniform(0, 1.5, (4, 5))
    lines = [Line(count, LIGHT, severity_cv=0.05) for count in (60, 90, 120, 150, 180)]
    company = CasualtyPortfolio(lines, [CommonShock(0.06, row) for row in powers])
    sampled = company.claims(25_000, tolerance=2e-4)
    monkeypatch.setattr(quadrature, "_GRID_DIMENSIONS", 4)
    gridded = company.quantile(LEVELS, 25_000)
    assert 0 < sampled.accuracy.sampling_error <= sampled.accuracy.quantile_error
    assert_allclose(sampled.ppf(LEVELS), gridded, rtol=TOLERANCE)


def test_atoms_add_up_across_lines():
    company = CasualtyPortfolio([Line(1, HEAVY), Line(0.5, LIGHT)])
    net, rates = company.claims([6000, 9000]), (HEAVY.sf(6000), 0.5 * LIGHT.sf(9000))
    atom = math.exp(-1.5) * (rates[0] ** 3 / 6 + rates[1] ** 2 / 2)
    assert net.cdf(18_000) - net.cdf(18_000 - 1e-5) == pytest.approx(atom, rel=1e-6)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    counts=st.tuples(st.floats(30, 60), st.floats(0.01, 30)),
    cvs=st.tuples(*[st.sampled_from([0, 0.02, 0.15])] * 3),
    power=st.floats(-1, 2),
    caps=st.tuples(*[st.sampled_from([0, 12_345.6, 1e5, None])] * 2).filter(lambda c: c[0] != 0),
)
def test_any_company_matches_its_simulation(counts, cvs, power, caps):
    lines = [Line(counts[0], HEAVY, severity_cv=cvs[0]), Line(counts[1], LIGHT, count_cv=cvs[1])]
    company = CasualtyPortfolio(lines, [CommonShock(cvs[2], [1, power])])
    net = company.claims(caps, tolerance=1e-3)
    assert stats.kstest(simulate(company, [caps], years=4000)[:, 0], net.cdf).pvalue > 1e-4
    assert np.all(np.diff(net.ppf(LEVELS)) > 0)
    assert np.all(net.tvar(LEVELS) > net.ppf(LEVELS))
    assert net.mean() + company.expected_ceded(caps).sum() == pytest.approx(company.cumulants()[0])


def test_simulated_retentions_share_their_claims():
    company = CasualtyPortfolio([Line(0.7, HEAVY), Line(3, LIGHT)], [CommonShock(0.1, [1, 1])])
    retentions = [0, 6000, [None, 6000], None]
    years = simulate(company, retentions, years=500, seed=3, by_line=True)
    assert years.shape == (500, 4, 2)
    assert np.all(np.diff(years, axis=1) >= 0)
    assert_array_equal(years[:, 1, 1], years[:, 2, 1])
    assert_array_equal(years.sum(axis=2), simulate(company, retentions, years=500, seed=3))


def test_a_simulated_year_may_span_many_batches():
    years = simulate(Line(300_000, [2.0]), [None], years=3)
    assert_allclose(years, 600_000, rtol=0.01)


def test_retentions_may_be_named_and_deficits_are_stop_losses():
    company = CasualtyPortfolio([Line(60, HEAVY, name="fire"), Line(60, LIGHT)])
    assert company.names == ("fire", "line 2")
    for same in ({"fire": 25_000}, [25_000, None], np.array([25_000, np.inf])):
        assert_array_equal(company.cumulants(same), company.cumulants((25_000, math.inf)))
    years = simulate(company, [25_000], years=5000)
    short = np.maximum(years - 900_000, 0)
    error = 4 * short.std() / math.sqrt(short.size)
    assert company.expected_deficit(900_000, 25_000) == pytest.approx(short.mean(), abs=error)


PAIR = [Line(5, [1], name="fire"), Line(5, [1], name="motor")]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Line(-1, [1]), "claim_count must be a number of 0 or more"),
        (lambda: Line(5, [1], count_cv=-0.1), "count_cv must be a number from 0"),
        (lambda: Line(5, [1], severity_cv=-0.1), "severity_cv must be a number from 0"),
        (lambda: Line(5, [1], name=" "), "name must be text"),
        (lambda: CommonShock(-0.1, [1]), "cv must be a number from 0"),
        (lambda: CasualtyPortfolio([]), "at least one"),
        (lambda: CasualtyPortfolio(PAIR[0]), "must be a list of cedant.Line"),
        (lambda: CasualtyPortfolio(PAIR, [0.1]), "must be a list of cedant.CommonShock"),
        (lambda: CasualtyPortfolio(PAIR[:1] * 2), '2 lines are called "fire"'),
        (lambda: CasualtyPortfolio(PAIR, [CommonShock(0.1, [1] * 3)]), "3 powers for 2 lines"),
        (lambda: CasualtyPortfolio(PAIR).claims([1, 2, 3]), "3 values for 2 lines"),
        (lambda: CasualtyPortfolio(PAIR).claims(-1), "retention must be a number of 0 or more"),
        (lambda: CasualtyPortfolio(PAIR).claims({"moter": 1}), 'Did you mean "motor"'),
        (lambda: CasualtyPortfolio(PAIR).quantile(99.5), "p must be a number from"),
        (lambda: simulate(PAIR[0], 25_000), "retentions must be a list"),
    ],
)
def test_bad_arguments_are_refused(build, message):
    with pytest.raises(InputError, match=message):
        build()
