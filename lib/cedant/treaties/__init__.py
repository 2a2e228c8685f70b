"""Proportional treaties compared at equal exposure, after Veprauskaite and Sherris (2012)."""

from typing import TYPE_CHECKING

from cedant.core.moved import moved_to
from cedant.treaties._appetite import equal_exposure, line_for, share_for
from cedant.treaties._capital import Risk, RiskModel
from cedant.treaties._frontier import Frontier
from cedant.treaties.benefits import Benefits, Criteria
from cedant.treaties.covers import Prices, Programme, Treaty

if TYPE_CHECKING:
    from cedant.replication.treaties import Statistics, SyntheticBenefits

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

__getattr__ = moved_to("cedant.replication.treaties", __name__, __all__)
