"""Every family that a scenario offers, against its known tail."""

import math

import numpy as np
import pytest
from scipy import special, stats

from cedant import InputError, Line
from cedant.casualty import Severity, optimal_retention
from cedant.casualty.fitting.window import Window
from cedant.core import TOLERANCE
from cedant.studies.lines.keys import _SCIPY_FAMILIES

INDICES = [0.9, 1, 1.05, 2, 2.5, 3, 3.5]
# For a tail index a: the shapes that have it, and the k-th moment for k < a.
POWER_TAILS = {
    "pareto": (lambda a: [a], lambda a, k: a / (a - k)),
    "lomax": (lambda a: [a], lambda a, k: a * special.beta(k + 1, a - k)),
    "genpareto": (lambda a: [1 / a], lambda a, k: a ** (k + 1) * special.beta(k + 1, a - k)),
    "burr": (lambda a: [a, 2], lambda a, k: 2 * special.beta(2 + k / a, 1 - k / a)),
    "burr12": (lambda a: [a / 2, 2], lambda a, k: 2 * special.beta(1 + 2 * k / a, 2 - 2 * k / a)),
    "fisk": (lambda a: [a], lambda a, k: special.beta(1 + k / a, 1 - k / a)),
    "betaprime": (lambda a: [2, a], lambda a, k: special.beta(2 + k, a - k) / special.beta(2, a)),
    "loglaplace": (lambda a: [a], lambda a, k: a**2 / (a**2 - k**2)),
    "invgamma": (lambda a: [a], lambda a, k: special.poch(a, -k)),
    "gengamma": (lambda a: [a / 2, -2], lambda a, k: special.poch(a / 2, -k / 2)),
    "invweibull": (lambda a: [a], lambda a, k: special.gamma(1 - k / a)),
}
THIN_TAILS = {
    "truncpareto": [(0.9, 1e4)],
    "genpareto": [(0,), (-0.3,)],
    "lognorm": [(0.05,), (2.5,)],
    "invgauss": [(0.1,), (20,)],
    "gamma": [(0.2,), (500,)],
    "gengamma": [(2, 0.4)],
    "chi2": [(1,)],
    "expon": [()],
    "weibull_min": [(0.2,), (5,), (60,)],
    "exponweib": [(2, 0.5), (0.5, 3)],
    "rayleigh": [()],
    "halfnorm": [()],
    "truncnorm": [(0, math.inf), (1, 4)],
    "truncexpon": [(5,)],
    "uniform": [()],
    "loguniform": [(1, 1e4)],
    "triang": [(0.3,)],
    "beta": [(2, 30)],
}


def test_every_family_on_offer_is_checked():
    assert {*POWER_TAILS, *THIN_TAILS} == set(_SCIPY_FAMILIES)


@pytest.mark.parametrize("family", POWER_TAILS)
def test_a_power_tail_has_the_moments_beneath_its_index_and_no_others(family):
    shapes, moment = POWER_TAILS[family]
    for index in INDICES:
        severity = Severity(getattr(stats, family)(*shapes(index), scale=1000))
        for k in (1, 2, 3):
            expected = 1000**k * moment(index, k) if k < index else math.inf
            assert severity.capped_moment(math.inf, k) == pytest.approx(expected, TOLERANCE)


@pytest.mark.parametrize("family", THIN_TAILS)
def test_a_thin_tail_has_every_moment(family):
    for shapes in THIN_TAILS[family]:
        law = getattr(stats, family)(*shapes, scale=1000)
        moments = [Severity(law).capped_moment(math.inf, k) for k in (1, 2, 3)]
        np.testing.assert_allclose(moments, [law.moment(k) for k in (1, 2, 3)], rtol=1e-6)


@pytest.mark.parametrize("threshold", [10, 1e4, 1e6])
def test_a_reporting_threshold_does_not_hide_a_tail(threshold):
    for law in (stats.fisk(1, scale=1000), stats.burr(1, 40, scale=1000)):
        assert Severity(Window(law, threshold)).mean() == math.inf


def test_an_infinite_mean_gets_no_recommendation():
    with pytest.raises(InputError, match="infinite mean"):
        optimal_retention(Line(10, stats.fisk(0.9, scale=1000)))
