import numpy as np
import pytest
from scipy import stats

from cedant import InputError
from cedant.treaties import Statistics, SyntheticBenefits


@pytest.fixture(scope="module")
def targets():
    """The statistics of a list made in another way, so that they are known to be attainable."""
    rng = np.random.default_rng(1)
    sums = rng.gamma(2, 100_000, 5_000).round(-3) + 10_000
    severity = rng.beta(2, 900, sums.size)
    variables = {
        "sum_assured": sums,
        "reinsured": np.maximum(sums - 150_000, 0),
        "premium": sums * rng.gamma(3, 0.002, sums.size),
        "severity": severity,
        "claim": severity * sums,
    }
    return {name: Statistics.of(values) for name, values in variables.items()}


@pytest.fixture(scope="module")
def source(targets):
    return SyntheticBenefits(5_000, unit=1_000, **targets)


def test_statistics_match_scipy():
    values = [1, 2, 2, 5, 13]
    assert Statistics.of(values) == pytest.approx((4.6, np.std(values), 1, 13, stats.skew(values)))


def test_a_draw_meets_its_targets(source, targets):
    benefits, reinsured = source.draw(3, claim_multiple=12)
    sums, severity = benefits.sum_assured, benefits.severity
    drawn = {"reinsured": reinsured, "premium": benefits.premium, "claim": severity * sums}
    for name, values in (drawn | {"sum_assured": sums}).items():
        found, target = Statistics.of(values), targets[name]
        assert (found.mean, found.std) == pytest.approx((target.mean, target.std), rel=0.02)
        assert (found.most, found.skew) == pytest.approx((target.most, target.skew), rel=0.1)
    # Severities follow from the claims and the sums, and so are only near their target.
    assert severity.std() == pytest.approx(targets["severity"].std, rel=0.1)
    assert np.all(reinsured <= sums)
    assert np.all(sums % 1_000 == 0)


def test_the_seed_decides_only_the_pairing(source):
    first, again, other = (source.draw(seed)[0].premium for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    assert np.array_equal(np.sort(first), np.sort(other))


@pytest.mark.parametrize("power", [1, 0.6])
def test_premiums_rise_with_the_power_asked_for(source, power):
    benefits, _ = source.draw(premium_power=power)
    paying = benefits.premium > 0
    logs = np.log([benefits.sum_assured[paying], benefits.premium[paying]])
    assert stats.linregress(*logs).slope == pytest.approx(power, abs=0.15)


def test_a_mean_outside_the_range_is_refused(targets):
    with pytest.raises(InputError, match="a mean inside its range"):
        SyntheticBenefits(100, **targets | {"premium": Statistics(5, 1, 0, 4, 0)})
