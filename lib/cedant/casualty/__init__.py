"""Casualty insurance under excess-of-loss reinsurance, after Boor's dissertation."""

from cedant.casualty._allocation import Allocation, allocate_capital
from cedant.casualty._closed_forms import (
    ClosedFormRetention,
    approximate_quantile,
    closed_form_retention,
    error_ratio,
    marginal_profit,
    quantile_ratio,
    reinsurance_limit,
)
from cedant.casualty._costs import CostCurve, Evaluation, cost_curve, evaluate
from cedant.casualty._economics import Economics
from cedant.casualty._joint import JointMinimum, JointOptimum, optimal_retentions
from cedant.casualty._line import CommonShock, Line
from cedant.casualty._optimum import Optimum, optimal_retention
from cedant.casualty._portfolio import CasualtyPortfolio
from cedant.casualty._search import Minimum
from cedant.casualty._severity import Severity, SplicedSeverity
from cedant.casualty._simulation import simulate
from cedant.casualty._taylor import TaylorMoments, taylor_moments

__all__ = [
    "Allocation",
    "CasualtyPortfolio",
    "ClosedFormRetention",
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
    "TaylorMoments",
    "allocate_capital",
    "approximate_quantile",
    "closed_form_retention",
    "cost_curve",
    "error_ratio",
    "evaluate",
    "marginal_profit",
    "optimal_retention",
    "optimal_retentions",
    "quantile_ratio",
    "reinsurance_limit",
    "simulate",
    "taylor_moments",
]
