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
from cedant.casualty._diagnostics import Diagnostics, diagnose_severity
from cedant.casualty._economics import Economics
from cedant.casualty._estimates import Estimates
from cedant.casualty._experiment import Experiment
from cedant.casualty._fitting import (
    SeverityComparison,
    SeverityFit,
    compare_severities,
    fit_severity,
)
from cedant.casualty._frequency import FrequencyFit, fit_frequency
from cedant.casualty._joint import JointMinimum, JointOptimum, optimal_retentions
from cedant.casualty._joint_forms import (
    ClosedFormRetentions,
    closed_form_retentions,
    error_matrix,
    proportional_retentions,
)
from cedant.casualty._joint_taylor import joint_taylor_moments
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
    "ClosedFormRetentions",
    "CommonShock",
    "CostCurve",
    "Diagnostics",
    "Economics",
    "Estimates",
    "Evaluation",
    "Experiment",
    "FrequencyFit",
    "JointMinimum",
    "JointOptimum",
    "Line",
    "Minimum",
    "Optimum",
    "Severity",
    "SeverityComparison",
    "SeverityFit",
    "SplicedSeverity",
    "TaylorMoments",
    "allocate_capital",
    "approximate_quantile",
    "closed_form_retention",
    "closed_form_retentions",
    "compare_severities",
    "cost_curve",
    "diagnose_severity",
    "error_matrix",
    "error_ratio",
    "evaluate",
    "fit_frequency",
    "fit_severity",
    "joint_taylor_moments",
    "marginal_profit",
    "optimal_retention",
    "optimal_retentions",
    "proportional_retentions",
    "quantile_ratio",
    "reinsurance_limit",
    "simulate",
    "taylor_moments",
]
