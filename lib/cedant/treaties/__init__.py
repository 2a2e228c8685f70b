"""Proportional treaties compared at equal exposure, after Veprauskaite and Sherris (2012)."""

from cedant.treaties._appetite import equal_exposure, line_for, share_for
from cedant.treaties._benefits import Benefits, Criteria
from cedant.treaties._capital import Risk, RiskModel
from cedant.treaties._covers import Prices, Programme, Treaty
from cedant.treaties._frontier import Frontier
from cedant.treaties._synthetic import Statistics, SyntheticBenefits

__all__ = [
    "Benefits",
    "Criteria",
    "Frontier",
    "Prices",
    "Programme",
    "Risk",
    "RiskModel",
    "Statistics",
    "SyntheticBenefits",
    "Treaty",
    "equal_exposure",
    "line_for",
    "share_for",
]
