"""Casualty insurance under excess-of-loss reinsurance, after Boor's dissertation."""

from cedant.casualty._allocation import Allocation, allocate_capital
from cedant.casualty._costs import CostCurve, Evaluation, cost_curve, evaluate
from cedant.casualty._economics import Economics
from cedant.casualty._joint import JointMinimum, JointOptimum, optimal_retentions
from cedant.casualty._line import CommonShock, Line
from cedant.casualty._optimum import Optimum, optimal_retention
from cedant.casualty._portfolio import CasualtyPortfolio
from cedant.casualty._search import Minimum
from cedant.casualty._severity import Severity, SplicedSeverity
from cedant.casualty._simulation import simulate

__all__ = [
    "Allocation",
    "CasualtyPortfolio",
    "CommonShock",
    "CostCurve",
    "Economics",
    "Evaluation",
    "JointMinimum",
    "JointOptimum",
    "Line",
    "Minimum",
    "Optimum",
    "Severity",
    "SplicedSeverity",
    "allocate_capital",
    "cost_curve",
    "evaluate",
    "optimal_retention",
    "optimal_retentions",
    "simulate",
]
