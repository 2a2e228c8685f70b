"""The law of the net cost and the covers' figures, against routes that need no transform."""

import math

import numpy as np
import pytest
from scipy import optimize, signal, special, stats

from cedant import AccuracyWarning, CasualtyPortfolio, CommonShock, InputError, Line
from cedant.casualty import SplicedSeverity
from cedant.reinsurance import Account, ExcessOfLoss, Programme, QuotaShare, StopLoss

from .references import count_law, every_year, quantiles, score_of_levels, simulate

# What is promised of a quantile, relatively, and of a chance.
TOLERANCE, CHANCE = 2e-5, 1e-4
LEVELS = [1e-4, 0.01, 0.13, 0.5, 0.9, 0.995, 0.99999]
PARETO = stats.pareto(2.5, scale=200)
TOWER = [
    ExcessOfLoss(500, 500, 700, reinstatements=[1, 0.5], aggregate_deductible=250),
    ExcessOfLoss(2000, 1500, rate_on_line=0.2, reinstatements=[1], share=0.8),
]
FREE = [ExcessOfLoss(500, 500, reinstatements=[0]), ExcessOfLoss(None, 1000, aggregate_limit=2500)]
ROUND, ODD = [100, 700, 1200, 2500, 5000], [137.0412, 712.3456, 2503.1415, 4999.2718]
PROGRAMMES = {
    "none": [],
    "tower with a gap": TOWER,
    "quota share before": [QuotaShare(0.25, 900, commission=0.3), *TOWER],
    "quota share after": [*TOWER, QuotaShare(0.25, 900)],
    "unlimited, with a deductible": [ExcessOfLoss(None, 600, aggregate_deductible=900, share=0.9)],
    "from the ground up": [ExcessOfLoss(400, 0, 100, reinstatements=[1, 1])],
    "stop-losses": [*FREE, StopLoss(500, 1100, share=0.5), StopLoss(None, 2600), QuotaShare(0.5)],
}


@pytest.mark.parametrize(("reinstatements", "premium"), [([], 27.8476), ([1], 24.9798)])
def test_the_pure_premiums_that_gemact_gives(reinstatements, premium):
    programme = Programme([ExcessOfLoss(100, 100, reinstatements=reinstatements)])
    (layer,) = programme.apply(Line(0.5, stats.pareto(1.2, scale=100))).covers
    assert layer.pure_premium == pytest.approx(premium, abs=5e-5)
    assert layer.chance_of_attaching == pytest.approx(1 - math.exp(-0.5), abs=1e-5)


@pytest.mark.parametrize("count_cv", [0, 0.3])
@pytest.mark.parametrize("name", PROGRAMMES)
def test_round_claims_against_every_possible_year(name, count_cv):
    programme, line = Programme(PROGRAMMES[name]), Line(1.2, ROUND, count_cv=count_cv)
    claims, chances = every_year(line, ROUND)
    years, outcome = programme.settle(claims), programme.apply(line)
    assert outcome.net.accuracy.exact
    assert outcome.net.ppf(LEVELS) == pytest.approx(quantiles(years.net, chances, LEVELS))
    mean = chances @ years.net
    assert outcome.net.mean() == pytest.approx(mean, rel=1e-6)
    assert outcome.net.std() ** 2 == pytest.approx(chances @ (years.net - mean) ** 2, rel=1e-6)
    third = outcome.net.skew() * outcome.net.std() ** 3
    assert third == pytest.approx(chances @ (years.net - mean) ** 3, rel=1e-6)
    for cover, found, paid, owed in zip(
        programme.covers,
        outcome.covers,
        years.recoveries,
        years.reinstatement_premiums,
        strict=True,
    ):
        assert found.recovery == pytest.approx(chances @ paid, rel=TOLERANCE)
        assert found.reinstatement_premium == pytest.approx(chances @ owed, rel=TOLERANCE)
        assert found.chance_of_attaching == pytest.approx(chances @ (paid > 0), abs=CHANCE)
        most = getattr(cover, "annual_cover", getattr(cover, "limit", math.inf))
        exhausted = np.isclose(paid, cover.share * most)
        assert found.chance_of_exhausting == pytest.approx(chances @ exhausted, abs=CHANCE)


def test_odd_claims_against_every_possible_year():
    programme, line = Programme(TOWER), Line(0.5, ODD)
    claims, chances = every_year(line, ODD)
    net, levels = programme.apply(line, tolerance=2e-4).net, np.linspace(0.5, 0.9999, 200)
    expected = quantiles(programme.settle(claims).net, chances, levels)
    assert net.ppf(levels) == pytest.approx(expected, rel=2e-4)
    assert net.cdf(0) == pytest.approx(math.exp(-0.5))


def test_many_round_amounts_leave_gaps_that_a_long_step_would_hide():
    amounts = 30 * np.round(stats.pareto(1.5, scale=10).ppf(np.linspace(0, 0.99, 300)))
    # Reinstatements give back what the layer pays. The odd premium rules out the exact route.
    layer = ExcessOfLoss(3000, 3000, 3000 * (1 + 1e-7 * math.pi), reinstatements=[1] * 12)
    line, levels = Line(18, amounts), special.expit(np.linspace(-10, 10, 200))
    gross, net = CasualtyPortfolio([line]).claims(), Programme([layer]).apply(line).net
    assert gross.accuracy.exact
    assert net.ppf(levels) == pytest.approx(gross.ppf(levels), rel=TOLERANCE)


def test_many_claims_of_a_few_amounts_and_an_uncertain_count():
    line = Line(400, ODD, count_cv=0.3)
    net = Programme([ExcessOfLoss(None, 1000)]).apply(line, tolerance=1e-2).net
    kept = CasualtyPortfolio([line]).claims(1000, tolerance=1e-3)
    assert net.ppf(LEVELS) == pytest.approx(kept.ppf(LEVELS), rel=1e-2)


@pytest.mark.slow
def test_tied_claims_under_a_severity_cv_end_with_a_bound_on_their_error():
    tower = [ExcessOfLoss(size, size, size, reinstatements=[1] * 12) for size in (1000, 2000)]
    line, levels = Line(2, ROUND, severity_cv=0.1), np.linspace(0.14, 0.9999, 500)
    with pytest.warns(AccuracyWarning, match="short of the tolerance"):
        net = Programme(tower).apply(line).net
    gross = CasualtyPortfolio([line]).claims()
    assert net.ppf(levels) == pytest.approx(gross.ppf(levels), rel=net.accuracy.quantile_error)
    assert net.accuracy.quantile_error < 0.01


def with_gamma(costs, chances, mean, cv):
    """The quantiles at `LEVELS` of these costs plus a gamma amount."""
    gamma = stats.gamma(cv**-2, scale=mean * cv**2)
    return [
        optimize.brentq(lambda x, p=p: chances @ gamma.cdf(x - costs) - p, 0, 1e6) for p in LEVELS
    ]


@pytest.mark.parametrize("count_cv", [0, 0.3])
def test_attritional_claims_add_a_gamma_that_only_the_quota_share_sees(count_cv):
    programme = Programme([*TOWER, QuotaShare(0.2)])
    line = Line(2, ODD, count_cv=count_cv, name="Fire")
    claims, chances = every_year(line, ODD)
    net = programme.apply(Account(line, {"Fire": (3000, 0.1)})).net
    expected = with_gamma(programme.settle(claims).net, chances, 2400, 0.1)
    assert net.ppf(LEVELS) == pytest.approx(expected, rel=TOLERANCE)


@pytest.mark.slow
def test_a_severity_cv_against_a_fine_grid_of_scales():
    programme, amounts = Programme(TOWER), [450, 1700]
    line = Line(0.8, amounts, severity_cv=0.15, name="Fire")
    claims, chances = every_year(line, amounts)
    scores, sigma = np.linspace(-6, 6, 601), math.sqrt(math.log1p(0.15**2))
    costs = programme.settle(np.multiply.outer(np.exp(sigma * scores - sigma**2 / 2), claims)).net
    chances = np.outer(stats.norm.pdf(scores) / stats.norm.pdf(scores).sum(), chances)
    net = programme.apply(Account(line, {"Fire": (2000, 0.2)}), tolerance=1e-4).net
    expected = with_gamma(costs.ravel(), chances.ravel(), 2000, 0.2)
    assert net.ppf(LEVELS) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("claim_count", [0.3, 3])
def test_a_continuous_severity_against_convolution_for_each_count(claim_count):
    layer = ExcessOfLoss(100, 100, 40, reinstatements=[1, 0.5], aggregate_deductible=30)
    line = Line(claim_count, stats.pareto(1.2, scale=100), count_cv=0.2)
    grid = np.linspace(0, 100, 10_001)
    masses = np.diff(line.severity.cdf(100 + (grid[1:] + grid[:-1]) / 2), prepend=0, append=1)
    costs, chances, total = [], [], np.ones(1)
    for count in range(25):
        losses = 0.01 * np.arange(total.size)
        costs.append(100 * count + losses - layer.recovery(losses) + 40 * layer.reinstated(losses))
        chances.append(count_law(line).pmf(count) * np.maximum(total, 0))
        total = signal.fftconvolve(total, masses)
    levels = np.linspace(0.1, 0.9999, 1000)
    expected = quantiles(np.concatenate(costs), np.concatenate(chances), levels)
    net = Programme([layer, ExcessOfLoss(None, 200)]).apply(line).net
    # The reference is itself only good to half of its step.
    assert np.all(np.abs(net.ppf(levels) - expected) < TOLERANCE * expected + 0.005)


@pytest.mark.parametrize("count", [20, 2000])
def test_a_layer_that_cannot_be_exhausted_leaves_a_retention(count):
    line = Line(count, stats.pareto(1.5, scale=100), count_cv=0.1)
    tower = [ExcessOfLoss(1e5, 1e5, reinstatements=[0] * 12), ExcessOfLoss(None, 2e5)]
    net, kept = Programme(tower).apply(line).net, CasualtyPortfolio([line]).claims(1e5)
    assert net.ppf(LEVELS) == pytest.approx(kept.ppf(LEVELS), rel=2 * TOLERANCE)
    assert (net.mean(), net.std()) == pytest.approx((kept.mean(), kept.std()), rel=TOLERANCE)


@pytest.mark.parametrize("count", [20, 2000])
def test_a_heavy_tail_above_a_layer_that_changes_nothing(count):
    # Its reinstatement premiums give back all that it pays, up to a second limit seldom reached.
    line = Line(count, stats.pareto(1.5, scale=100))
    size = 100 * (10 * count) ** (2 / 3)
    layer = ExcessOfLoss(size, size, size, reinstatements=[1] * 9)
    net, gross = Programme([layer]).apply(line).net, CasualtyPortfolio([line]).claims()
    assert net.ppf(LEVELS) == pytest.approx(gross.ppf(LEVELS), rel=2 * TOLERANCE)
    assert net.tvar(0.995) == pytest.approx(gross.tvar(0.995), rel=2 * TOLERANCE)
    assert net.std() == math.inf


@pytest.mark.parametrize(
    "line",
    [
        *(Line(count, stats.pareto(1.5, scale=100)) for count in (5, 11, 20, 100)),
        Line(12, stats.lognorm(1.3, scale=90)),
        Line(25, stats.pareto(1.5, scale=100), count_cv=0.15),
    ],
    ids=range(6),
)
def test_a_tower_that_changes_nothing_at_every_level(line):
    # Reinstatement premiums give back all that the layers pay, and the last is never reached.
    tower = [ExcessOfLoss(size, size, size, reinstatements=[1] * 45) for size in (500, 1000)]
    levels = special.expit(np.linspace(-4, 13.7, 2000))
    gross = CasualtyPortfolio([line]).claims().ppf(levels)
    assert Programme(tower).apply(line).net.ppf(levels) == pytest.approx(gross, rel=1.5 * TOLERANCE)


def test_rare_claims_leave_no_overshoot_beside_their_atoms():
    line, layer = (
        Line(0.3, stats.pareto(1.8, scale=50)),
        ExcessOfLoss(100, 200, 86, reinstatements=[1]),
    )
    net = Programme([layer]).apply(line, tolerance=2e-4).net
    # The density of a single claim within the layer is known, and other years only add to it.
    amounts = np.linspace(201, 220, 20)
    alone = stats.poisson(0.3).pmf(1) * np.diff(line.severity.cdf(200 + (amounts - 200) / 0.86))
    assert np.all(np.diff(net.cdf(amounts)) > alone)


def test_a_stop_loss_against_the_gross_law():
    line = Line(10, PARETO)
    gross = CasualtyPortfolio([line]).claims()
    outcome = Programme([StopLoss(2000, 5000, 90)]).apply(line)
    amounts, (cover,) = gross.ppf(LEVELS), outcome.covers
    expected = amounts - np.clip(amounts - 5000, 0, 2000)
    assert outcome.net.ppf(LEVELS) == pytest.approx(expected, rel=3 * TOLERANCE)
    assert cover.recovery == pytest.approx(gross.stop_loss(5000) - gross.stop_loss(7000), rel=1e-4)
    assert cover.chance_of_exhausting == pytest.approx(1 - gross.cdf(7000), abs=1e-5)


def test_an_unlimited_layer_tames_an_infinite_mean():
    line = Line(2, stats.pareto(0.9, scale=100))
    outcome = Programme([ExcessOfLoss(None, 500, aggregate_deductible=400)]).apply(line)
    assert outcome.covers[0].recovery == math.inf
    sample = simulate(
        Programme([ExcessOfLoss(None, 500, aggregate_deductible=400)]), Account(line), 50_000
    )
    assert score_of_levels(outcome.net, sample.net, [0.3, 0.9, 0.99], TOLERANCE) < 4


def test_a_remote_stop_loss_on_one_line_changes_nothing():
    lines = [Line(3, stats.expon(scale=100), name="Fire"), Line(40, stats.gamma(2, scale=50))]
    portfolio = CasualtyPortfolio(lines)
    net = Programme([StopLoss(1000, 6000, line="Fire")]).apply(portfolio).net
    assert net.ppf(LEVELS) == pytest.approx(portfolio.claims().ppf(LEVELS), rel=2 * TOLERANCE)


def two_lines(shocks=()):
    body = stats.lognorm(1, scale=100).ppf(np.linspace(0.005, 0.995, 100))
    spliced = SplicedSeverity(body, stats.genpareto(0.2, loc=300, scale=200))
    lines = [Line(3, PARETO, name="Fire"), Line(12, spliced, count_cv=0.2, name="Motor")]
    return Account(CasualtyPortfolio(lines, shocks), {"Fire": (500, 0.2), "Motor": (300, 0)})


@pytest.mark.parametrize(
    "shocks", [(), pytest.param([CommonShock(0.2, [1, 0.5])], marks=pytest.mark.slow)]
)
def test_two_lines_against_simulation(shocks):
    covers = [
        ExcessOfLoss(500, 400, reinstatements=[0], line="Fire"),
        ExcessOfLoss(600, 400, aggregate_limit=900, line="Motor"),
        QuotaShare(0.2, 4000, commission=0.2),
        StopLoss(1000, 1500, 50, line="Fire"),
        StopLoss(2000, 4000, 80, share=0.7),
    ]
    account = two_lines(shocks)
    outcome = Programme(covers).apply(account, tolerance=5e-3)
    years = simulate(Programme(covers), account, 100_000)
    assert score_of_levels(outcome.net, years.net, [0.01, 0.5, 0.9, 0.995], 1e-3) < 4
    for cover, paid in zip(outcome.covers, years.recoveries, strict=True):
        assert cover.recovery == pytest.approx(paid.mean(), abs=4 * stats.sem(paid))
        assert cover.chance_of_attaching == pytest.approx((paid > 0).mean(), abs=0.006)


def test_a_stop_loss_after_paid_reinstatements_reports_its_sampling_error():
    programme, line = Programme([*TOWER, StopLoss(1500, 2500)]), Line(2, ROUND, name="Fire")
    claims, chances = every_year(line, ROUND)
    costs, outcome = programme.settle(claims).net, programme.apply(line)
    with pytest.warns(AccuracyWarning, match="partly simulated"):
        net = outcome.net
    assert net.mean() == pytest.approx(chances @ costs)
    assert 0 < net.accuracy.sampling_error == net.accuracy.quantile_error
    amounts = np.arange(25, 20_000, 50)
    expected = (costs <= amounts[:, None]) @ chances
    assert net.cdf(amounts) == pytest.approx(expected, abs=0.003)
    # Beneath the attachment and far above the top, nothing is sampled.
    assert net.cdf(amounts[[20, -1]]) == pytest.approx(expected[[20, -1]], abs=1e-9)


def test_the_margin_is_zero_at_the_pure_premiums():
    def priced(premiums):
        layer, quota, stop = premiums
        covers = [ExcessOfLoss(500, 300, layer, reinstatements=[1, 0.5], share=0.6)]
        covers += [QuotaShare(0.3, quota, commission=0.25), StopLoss(900, 1200, stop, share=0.5)]
        return Programme(covers).apply(Line(4, PARETO))

    fair = priced([cover.pure_premium for cover in priced([1, 1, 1]).covers])
    assert [cover.margin for cover in fair.covers] == pytest.approx([0, 0, 0], abs=1e-9)


def test_the_total_cost_holds_capital_until_claims_are_paid():
    lines = [Line(1, [100], name="Fire"), Line(1, [500], name="Motor")]
    account = Account(CasualtyPortfolio(lines), payout={"Motor": [0.5, 0.5]})
    outcome = Programme([ExcessOfLoss(200, 300, 260, line="Motor")]).apply(account)
    assert (outcome.margin, outcome.years_held) == pytest.approx((60, (100 + 1.5 * 300) / 400))
    capital = outcome.net.tvar(0.99) - 400
    assert outcome.total_cost(0.1, 0.99, "tvar") == pytest.approx(60 + 0.1 * 1.375 * capital)
    with pytest.raises(InputError, match='unknown measure "es"'):
        outcome.capital(0.99, "es")


@pytest.mark.parametrize(
    ("covers", "line"), [(TOWER, Line(0, PARETO)), ([QuotaShare(1), *TOWER], Line(3, PARETO))]
)
def test_nothing_is_kept(covers, line):
    outcome = Programme(covers).apply(line)
    assert (outcome.net.ppf(0.999), outcome.net.std(), outcome.covers[-1].recovery) == (0, 0, 0)


@pytest.mark.parametrize("severity", [stats.gamma(2, scale=1e5), [123_456.7, 2e5]])
def test_a_layer_above_all_claims_is_worth_nothing(severity):
    (layer,) = (
        Programme([ExcessOfLoss(1e7, 1e7, 5, reinstatements=[1])]).apply(Line(50, severity)).covers
    )
    assert (layer.recovery, layer.chance_of_attaching, layer.margin) == pytest.approx(
        (0, 0, 5), abs=1e-6
    )


@pytest.mark.parametrize(
    ("covers", "count", "message"),
    [
        ([TOWER[0], QuotaShare(0.5), TOWER[1]], 3, "second tower"),
        ([ExcessOfLoss(200, 200, aggregate_limit=1e7)], 1e5, "larger lattice"),
        ([ExcessOfLoss(1e4, 1e4, 5, reinstatements=[1]), StopLoss(1e5, 4e5)], 1000, "attritional"),
    ],
)
def test_what_cannot_be_done_is_refused(covers, count, message):
    with pytest.raises(InputError, match=message):
        Programme(covers).apply(Line(count, PARETO)).net  # noqa: B018
