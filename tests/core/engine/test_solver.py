import math

import numpy as np
import pytest

from cedant.core import TOLERANCE
from cedant.core.curve import Curve
from cedant.core.engine.model import Model
from cedant.core.engine.solver import solve
from cedant.core.moments import Moments


class RoughWhenCutShort(Model):
    """An exponential total, whose method changes for the worse on a lattice that stops early."""

    moments = Moments(1.0, 1.0, 2.0)
    negligible_amount = 0.01

    def first_step(self, span=math.inf):
        return 2**-8

    def tabulate(self, step, limit):
        x = np.arange(0, min(limit, 40) + 2 * step, step)
        cdf = -np.expm1(-x * (1 + (limit < math.inf) * 1e4 * step**2))
        return Curve(x, cdf, cdf)


def test_an_unsettled_table_leaves_no_trace_beyond_its_limit():
    amounts = np.geomspace(0.01, 10, 100_000)
    found = solve(RoughWhenCutShort()).ppf(-np.expm1(-amounts))
    assert found == pytest.approx(amounts, rel=TOLERANCE)
