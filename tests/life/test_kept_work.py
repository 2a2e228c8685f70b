"""A portfolio keeps the work that does not depend on the retention, and it never goes stale."""

import copy
import pickle

import numpy as np
import pytest

from cedant import LifePortfolio
from cedant.life import PANDEMICS


def figures(portfolio, retention=30):
    net = portfolio.claims(retention, PANDEMICS)
    return net.mean(), net.ppf(0.995)


@pytest.fixture
def rows():
    rng = np.random.default_rng(0)
    return {
        "sum_assured": rng.integers(1, 50, 300).astype(float),
        "q": rng.uniform(0, 0.05, 300),
        "count": rng.integers(1, 4, 300).astype(float),
    }


def test_earlier_questions_do_not_change_an_answer(rows):
    used = LifePortfolio(**rows)
    used.claims(7, mortality_cv=0.3)
    used.claims(np.full(300, 3))
    assert figures(used) == figures(LifePortfolio(**rows))


@pytest.mark.parametrize("name", ["sum_assured", "q", "count"])
def test_the_callers_own_array_is_not_shared(rows, name):
    portfolio = LifePortfolio(**rows)
    before = figures(portfolio)
    rows[name] *= 2
    assert figures(portfolio) == before
    with pytest.raises(ValueError, match="read-only"):
        getattr(portfolio, name)[0] = 0
    with pytest.raises(ValueError, match="WRITEABLE"):
        getattr(portfolio, name).setflags(write=True)


@pytest.mark.parametrize("name", ["sum_assured", "q", "count"])
def test_a_replaced_attribute_is_used_and_so_are_later_changes_to_it(rows, name):
    portfolio = LifePortfolio(**rows)
    figures(portfolio)
    setattr(portfolio, name, rows[name])
    for _ in range(2):
        rows[name] *= 2
        assert figures(portfolio) == figures(LifePortfolio(**rows))


@pytest.mark.parametrize(
    "twin_of", [copy.copy, copy.deepcopy, lambda p: pickle.loads(pickle.dumps(p))]
)
def test_a_copy_has_its_own_answers(rows, twin_of):
    portfolio = LifePortfolio(**rows)
    before, twin = figures(portfolio), twin_of(portfolio)
    assert figures(twin) == before
    if twin.q.flags.writeable:
        twin.q *= 2
    else:
        twin.q = 2 * twin.q
    assert figures(twin) == figures(LifePortfolio(**rows | {"q": 2 * rows["q"]}))
    assert figures(portfolio) == before
