"""A pool in which insurers reinsure each other, after "Mutual reinsurance scheme".

Read `layer` (what the pool pays), `fit` (what it expects to pay a member), `_premiums` (how the
year's cost is shared) and `experience`, which joins them. `cents` rounds the premiums, `_fund`
adds an equalisation fund, and `_arrays` checks figures by year and member. The paper's members
and its simulation are offered here too, and live in `cedant.replication.pool`.
"""

from typing import TYPE_CHECKING

from cedant.core.moved import moved_to
from cedant.pool._fund import FundHistory, run_fund
from cedant.pool._premiums import balanced_premiums, weighted_estimates
from cedant.pool.experience import Experience
from cedant.pool.fit import Fit
from cedant.pool.layer import Layer

if TYPE_CHECKING:
    from cedant.replication.pool import Member, draw_and_sort, draw_largest, simulate

__all__ = [
    "Experience",
    "Fit",
    "FundHistory",
    "Layer",
    "Member",
    "balanced_premiums",
    "draw_and_sort",
    "draw_largest",
    "run_fund",
    "simulate",
    "weighted_estimates",
]

__getattr__ = moved_to("cedant.replication.pool", __name__, __all__)
