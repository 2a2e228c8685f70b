import math
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from cedant import InputError
from cedant.casualty import (
    compare_severities,
    diagnose_severity,
    fit_frequency,
    fit_severity,
    limited_severity,
)
from cedant.casualty.fitting._families import FittedLaw
from cedant.files import data_file

DANISH = pd.read_csv(data_file("sources/danish-fire.csv"))
LAWS = {
    "pareto": (stats.pareto, 2.2, 5_000),
    "lognormal": (stats.lognorm, 1.3, 8_000),
    "gamma": (stats.gamma, 1.7, 6_000),
    "weibull": (stats.weibull_min, 0.7, 9_000),
}


def reported(family, size, threshold=5_000):
    law, shape, scale = LAWS[family]
    losses = law.rvs(shape, scale=scale, size=size, random_state=1)
    return losses[losses >= threshold]


def test_the_danish_losses_are_the_ones_described():
    assert len(DANISH) == 2_167
    assert DANISH["amount"].sum() == pytest.approx(7_335.4864, abs=1e-4)
    assert (DANISH["amount"] > 10).sum() == 109
    assert DANISH["year"].unique().tolist() == list(range(1980, 1991))


def test_the_danish_tail_agrees_with_a_published_fit():
    # From the documentation of the ExtremeLy package, for the 15 losses above 30.
    fit = fit_severity(DANISH["amount"], "spliced", tail_threshold=30)
    assert (fit.shape, fit.scale) == pytest.approx((0.658626, 19.267021), rel=2e-5)


@pytest.mark.parametrize("start", [5, 10, 20])
def test_the_danish_tail_agrees_with_scipy(start):
    losses = DANISH["amount"]
    shape, _, scale = stats.genpareto.fit(losses[losses > start] - start, floc=0)
    fit = fit_severity(losses, "spliced", tail_threshold=start)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=2e-4)
    assert fit.severity.sf(start) == pytest.approx((losses > start).mean())


@pytest.mark.parametrize("family", LAWS)
def test_without_a_threshold_the_fit_is_the_usual_one(family):
    claims, law = reported(family, 2_000, threshold=0), LAWS[family][0]
    shape, _, scale = law.fit(claims, floc=0)
    fit = fit_severity(claims, family, threshold=0)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-4)
    assert fit.aic == pytest.approx(4 - 2 * law.logpdf(claims, shape, scale=scale).sum())


@pytest.mark.parametrize("limit", [math.inf, 25_000])
@pytest.mark.parametrize("family", LAWS)
def test_truncated_and_capped_claims_give_back_their_law(family, limit):
    claims = np.minimum(reported(family, 200_000), limit)
    fit = fit_severity(claims, family, threshold=5_000, limit=limit)
    assert (fit.shape, fit.scale) == pytest.approx(LAWS[family][1:], rel=0.05)
    assert fit.severity.mean() == pytest.approx(claims.mean(), rel=0.01)
    assert fit.severity.support() == (5_000, limit)


@pytest.mark.parametrize("family", ["lognormal", "gamma", "weibull"])
def test_a_general_optimiser_finds_the_same_maximum(family):
    claims, (law, *truth) = reported(family, 800), LAWS[family]
    beneath, capped = claims[claims < 30_000], (claims >= 30_000).sum()

    def deviance(logs):
        shape, scale = np.exp(logs)
        seen = law.logpdf(beneath, shape, scale=scale).sum()
        low, high = law.logsf([5_000, 30_000], shape, scale=scale)
        return -2 * (seen + capped * high - claims.size * low)

    found = optimize.minimize(deviance, np.log(truth), method="Nelder-Mead", tol=1e-7)
    fit = fit_severity(claims, family, threshold=5_000, limit=30_000)
    assert (fit.shape, fit.scale) == pytest.approx(np.exp(found.x), rel=1e-4)
    assert fit.aic == pytest.approx(found.fun + 4, abs=1e-6)


def test_a_capped_tail_agrees_with_scipys_censored_fit():
    excess = DANISH["amount"][DANISH["amount"] > 10].to_numpy() - 10
    censored = stats.CensoredData.right_censored(np.minimum(excess, 30), excess >= 30)
    shape, _, scale = stats.genpareto.fit(censored, floc=0)
    fit = fit_severity(DANISH["amount"], "spliced", tail_threshold=10, limit=40)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=2e-4)


def test_a_light_tail_is_no_lighter_than_the_exponential():
    claims = np.linspace(1, 100, 200)
    fit = fit_severity(claims, "spliced", tail_threshold=80)
    assert (fit.shape, fit.scale) == (0, pytest.approx(claims[claims > 80].mean() - 80))


@pytest.mark.parametrize("family", ["lognormal", "gamma", "weibull"])
def test_the_true_family_has_the_best_aic(family):
    fits = compare_severities(reported(family, 20_000), threshold=5_000).fits
    assert min(LAWS, key=lambda name: fits[name].aic) == family


def test_no_family_fits_pareto_claims_significantly_better():
    # The Pareto is a limit of the truncated lognormal and Weibull, so they can win by chance.
    fits = compare_severities(reported("pareto", 20_000), threshold=5_000).fits
    likelihood_ratio = fits["pareto"].aic + 2 - min(fits[name].aic for name in LAWS)
    assert likelihood_ratio < stats.chi2.ppf(0.999, 1)


def test_the_splice_wins_when_the_tail_is_unlike_the_body():
    large = stats.pareto.rvs(1.8, scale=40_000, size=150, random_state=1)
    assert compare_severities([*reported("gamma", 5_000), *large]).ranking[0] == "spliced"


def test_the_tail_aic_scores_every_family_on_the_same_events():
    claims = DANISH["amount"].to_numpy()
    compared = compare_severities(claims, threshold=1, tail_threshold=10)
    tail, rest = claims[claims > 10], (claims <= 10).sum()
    for family, parameters in [("pareto", 1), ("lognormal", 2), ("spliced", 3)]:
        law = compared.fits[family].severity
        likelihood = np.log(law.pdf(tail)).sum() + rest * math.log(law.cdf(10))
        assert compared.tail_aic[family] == pytest.approx(2 * (parameters - likelihood), rel=1e-6)


@pytest.mark.parametrize("unit", [1e-6, 1e8])
def test_the_unit_of_money_changes_nothing(unit):
    plain, scaled = (compare_severities(DANISH["amount"] * each) for each in (1, unit))
    assert scaled.ranking == plain.ranking
    for family, fit in plain.fits.items():
        mean = scaled.fits[family].severity.mean()
        assert mean == pytest.approx(unit * fit.severity.mean(), rel=1e-5)


@pytest.mark.parametrize(
    "claims",
    [
        [1, 2, 3],
        [1_000.1, 1_000.2, 1_000.25, 1_000.9],
        [0.01, 5, 3e3, 4e6, 2e9],
        [100] * 500 + [101, 5_000],
        stats.pareto.rvs(0.5, size=300, random_state=1),
    ],
)
def test_awkward_claims_still_give_proper_laws(claims):
    for fit in compare_severities(claims).fits.values():
        assert fit.severity.mean() > min(claims)
        assert fit.severity.sf(fit.severity.ppf(0.99)) == pytest.approx(0.01, rel=1e-4)


@pytest.mark.parametrize(
    ("claims", "family", "options", "message"),
    [
        ([1, 2, 3], "lognromal", {}, 'Did you mean "lognormal"'),
        ([5, 5, 6], "gamma", {}, "3 different amounts"),
        ([0, 1, 2, 3], "gamma", {}, r"claims\[0\] must be a number above 0"),
        ([1, 2, 3], "pareto", {"threshold": 2}, "beneath the threshold"),
        (range(1, 30), "spliced", {}, "10 different amounts"),
    ],
)
def test_bad_arguments_are_named(claims, family, options, message):
    with pytest.raises(InputError, match=message):
        fit_severity(claims, family, **options)


def test_diagnostics_match_their_definitions():
    claims, law = reported("lognormal", 500, threshold=0), stats.lognorm(1.3, scale=8_000)
    found = diagnose_severity(claims, law)
    assert found.observed == pytest.approx(np.quantile(claims, found.probability, method="hazen"))
    assert found.observed[-1] == claims.max()
    assert found.fitted == pytest.approx(law.ppf(found.probability))
    amount = found.observed[20]
    assert found.observed_excess[20] == pytest.approx(claims[claims > amount].mean() - amount)
    excess = integrate.quad(law.sf, amount, 1e9, points=[1e5, 1e6, 1e7])[0] / law.sf(amount)
    assert found.fitted_excess[20] == pytest.approx(excess)
    assert np.isnan(found.observed_excess[-1])


def test_diagnostics_of_a_splice_follow_its_tail():
    fit = fit_severity(DANISH["amount"], "spliced", tail_threshold=10)
    largest = stats.genpareto.isf(0.5 / 109, fit.shape, loc=10, scale=fit.scale)
    assert diagnose_severity(DANISH["amount"], fit.severity).fitted[-1] == pytest.approx(largest)


def test_frequency_matches_the_sample_moments():
    counts = np.array([0, 9, 0, 4, 12, 1])
    fit = fit_frequency(counts)
    assert fit.rate == pytest.approx(counts.mean())
    assert counts.var(ddof=1) == pytest.approx(fit.rate + (fit.rate * fit.count_cv) ** 2)
    assert fit.p_value == pytest.approx(stats.chisquare(counts).pvalue)


def test_frequency_recovers_a_negative_binomial_under_changing_exposure():
    random = np.random.default_rng(1)
    exposure = random.uniform(100, 2_000, 20_000)
    counts = random.poisson(0.05 * exposure * random.gamma(25, 1 / 25, exposure.size))
    fit = fit_frequency(counts, exposure=exposure)
    assert (fit.rate, fit.count_cv) == pytest.approx((0.05, 0.2), rel=0.03)


def test_one_year_or_steady_years_leave_the_count_poisson():
    assert fit_frequency([50, 51, 49]).count_cv == 0
    single = fit_frequency([50])
    assert (single.rate, single.count_cv, math.isnan(single.p_value)) == (50, 0, True)
    with pytest.raises(InputError, match="at least one claim"):
        fit_frequency([0, 0])


@pytest.mark.parametrize(
    ("family", "scipys"),
    [
        ("pareto", stats.pareto),
        ("lognormal", stats.lognorm),
        ("gamma", stats.gamma),
        ("weibull", stats.weibull_min),
        ("spliced", stats.genpareto),
    ],
)
@pytest.mark.parametrize("shape", [0.3, 2.5])
def test_each_family_is_scipys(family, scipys, shape):
    ours, theirs = FittedLaw(family, shape, 3.0, 1.0), scipys(shape, 1.0, 3.0)
    assert pickle.loads(pickle.dumps(ours)) == ours
    amounts, chances = np.array([0, 1.5, 4, 7, 25]), np.array([0, 1e-30, 0.01, 0.5, 1])
    assert ours.support() == theirs.support()
    for name, at in [("sf", amounts), ("logsf", amounts), ("pdf", amounts), ("isf", chances)]:
        np.testing.assert_allclose(getattr(ours, name)(at), getattr(theirs, name)(at), rtol=1e-12)


def test_a_policy_limit_gathers_the_larger_claims_at_it():
    limited = limited_severity(stats.expon(scale=100), 250)
    assert limited.mean() == pytest.approx(100 * (1 - math.exp(-2.5)))
    assert limited.sf([249.999_999, 250]) == pytest.approx([math.exp(-2.5), 0])
    assert limited.ppf(0.99) == 250


@pytest.mark.parametrize(
    ("severity", "limit", "message"),
    [
        (stats.pareto(2, scale=100), 100, "no higher than the smallest claim"),
        (stats.pareto(2), "high", "limit must be numeric"),
        (stats.norm(5), 10, "negative claims"),
        (stats.poisson(3), 10, "continuous"),
        ([1, 20], 10, "np.minimum"),
    ],
)
def test_a_policy_limit_that_cannot_apply_is_refused(severity, limit, message):
    with pytest.raises(InputError, match=message):
        limited_severity(severity, limit)
