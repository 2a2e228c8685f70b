import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cedant import InputError
from cedant.treaties import Benefits, Treaty, equal_exposure, line_for, share_for

BENEFITS = Benefits([100, 400, 1_000], premium=1, q=0.01)
ROWS = st.lists(st.tuples(st.floats(0.01, 1e9), st.integers(1, 1_000)), min_size=1, max_size=30)


def test_terms_worked_by_hand():
    assert line_for(BENEFITS, 700 / 1_500) == pytest.approx(300)
    assert line_for(BENEFITS, 350 / 1_500, share=0.5) == pytest.approx(300)
    assert share_for(BENEFITS, 350 / 1_500, line=300) == pytest.approx(0.5)


def test_keeping_all_needs_the_largest_sum_that_is_held():
    assert line_for(Benefits([100, 400, 1_000], 1, 0.01, count=[1, 2, 0]), 1) == 400


@settings(derandomize=True, deadline=None, max_examples=150)
@given(ROWS, st.floats(1e-6, 1))
def test_every_structure_meets_the_appetite(rows, appetite):
    sums, count = zip(*rows, strict=True)
    benefits = Benefits(sums, 1, 0.01, count=count)
    treaties = equal_exposure(benefits, appetite)
    assert treaties.pop("none") == Treaty()
    for treaty in treaties.values():
        kept = sum(n * treaty.share * min(s, treaty.line) for s, n in rows)
        assert kept == pytest.approx(appetite * benefits.exposure, rel=1e-9)


@settings(derandomize=True, deadline=None, max_examples=50)
@given(ROWS, st.floats(0.01, 1))
def test_with_one_severity_surplus_has_least_variance_and_quota_share_most(rows, appetite):
    sums, count = zip(*rows, strict=True)
    benefits = Benefits(sums, 1, 0.01, count=count)
    found = {k: benefits.criteria(t) for k, t in equal_exposure(benefits, appetite).items()}
    slack = 1e-9 * (found["none"].variance + found["none"].mean ** 2)
    assert found["surplus"].variance <= found["quota_share_surplus"].variance + slack
    assert found["quota_share_surplus"].variance <= found["quota_share"].variance + slack


def test_either_term_of_the_combination_fixes_the_other():
    by_line = equal_exposure(BENEFITS, 0.4, combined_line=300)["quota_share_surplus"]
    by_share = equal_exposure(BENEFITS, 0.4, combined_share=by_line.share)["quota_share_surplus"]
    assert (by_line.share, by_share.line) == pytest.approx((6 / 7, 300))


@pytest.mark.parametrize(
    ("appetite", "terms", "words"),
    [
        (0.8, {"combined_share": 0.6}, "80% .* out of reach: the quota share alone keeps only 60%"),
        (0.8, {"combined_line": 100}, "out of reach: a line of 100 alone keeps only 20%"),
        (0.5, {"combined_line": 900, "combined_share": 0.9}, "not both"),
        (0, {}, "retained_share must be a number above 0"),
        (1.2, {}, "retained_share must be a number from 0 to 1"),
    ],
)
def test_impossible_terms_are_explained(appetite, terms, words):
    with pytest.raises(InputError, match=words):
        equal_exposure(BENEFITS, appetite, **terms)
