"""Section 4's short cut, against drawing every claim and against exact laws."""

import numpy as np
import pytest
from scipy import stats

from cedant import InputError
from cedant.pool import Experience, Layer, Member, draw_and_sort, draw_largest, simulate

COMPANY_1 = Member([1000, 100, 10], [1, 10, 100], Layer(69, 690))
GROWING = Member([500, 0, 50], [10, 50, 100], Layer(230, 900), count_growth=0.05, inflation=0.1)
SMALL = Member([2, 1], [1, 10], Layer(5, 50))


@pytest.mark.parametrize("member", [COMPANY_1, GROWING, SMALL])
def test_it_has_the_law_of_drawing_and_sorting(member):
    quick = draw_largest(member, years=3, runs=1_500, seed=1)[:, -1]
    slow = draw_and_sort(member, years=3, runs=1_500, seed=2)[:, -1]
    assert (np.diff(quick) <= 0).all()
    # Sums and gaps depend on the joint law of the ranks.
    for figure in (lambda x: x[:, 0], lambda x: x[:, 1] - x[:, 2], lambda x: x.sum(axis=1)):
        assert stats.ks_2samp(figure(quick), figure(slow), method="asymp").pvalue > 1e-4


@pytest.mark.parametrize("rank", [1, 10, 100])
def test_each_rank_has_its_exact_law(rank):
    claims = draw_largest(COMPANY_1, years=5_000)[0, :, rank - 1]
    exact = stats.kstest(claims, lambda x: stats.poisson.cdf(rank - 1, COMPANY_1.claims_above(x)))
    assert exact.pvalue > 1e-4


def test_a_small_member_runs_out_of_claims():
    counts = np.count_nonzero(draw_largest(SMALL, years=10_000), axis=-1)
    assert counts.mean() == pytest.approx(3, abs=4 * (3 / 10_000) ** 0.5)


def test_simulated_recoveries_match_the_closed_forms():
    members, runs = [COMPANY_1, GROWING, SMALL], 3_000
    recovered = simulate(members, years=4, runs=runs).recovered
    mean, std = np.stack([member.recoveries(np.arange(4)) for member in members], axis=-1)
    assert (np.abs(recovered.mean(axis=0) - mean) < 4 * std / runs**0.5).all()
    np.testing.assert_allclose(recovered[..., :2].std(axis=0), std[:, :2], rtol=0.07)


def test_simulated_estimates_match_those_from_every_claim():
    quick = simulate([GROWING], years=3, runs=1_500)
    claims = draw_and_sort(GROWING, years=3, runs=1_500, seed=1)[:, -1]
    slow = Experience.of_claims([claims], [Layer(230 * 1.21, 900 * 1.21)])
    assert stats.ks_2samp(quick.mean[:, -1, 0], slow.mean[:, 0]).pvalue > 1e-4
    assert stats.ks_2samp(quick.std[:, -1, 0], slow.std[:, 0]).pvalue > 1e-4


def test_the_seed_fixes_the_result_and_members_are_independent():
    first, again, other = (simulate([COMPANY_1] * 2, runs=40, seed=s).recovered for s in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()
    assert abs(np.corrcoef(first.reshape(-1, 2).T)[0, 1]) < 4 / 1_000**0.5


def test_claims_above_the_limit_never_go_unseen():
    with pytest.raises(InputError, match="Member 2 had 100 or more claims above"):
        simulate([COMPANY_1, Member([1000], [10], Layer(1, 50))])


def test_bad_sizes():
    with pytest.raises(InputError, match="runs must be a whole number"):
        simulate([COMPANY_1], runs=0)
    with pytest.raises(InputError, match="at least one member"):
        simulate([])
