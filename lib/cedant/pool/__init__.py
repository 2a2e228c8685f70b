"""A pool in which insurers reinsure each other, after "Mutual reinsurance scheme"."""

from cedant.pool._experience import Experience
from cedant.pool._fit import Fit
from cedant.pool._fund import FundHistory, run_fund
from cedant.pool._layer import Layer
from cedant.pool._member import Member
from cedant.pool._premiums import balanced_premiums, weighted_estimates
from cedant.pool._simulation import draw_and_sort, draw_largest, simulate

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
