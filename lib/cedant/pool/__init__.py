"""A pool in which insurers reinsure each other, after "Mutual reinsurance scheme"."""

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
