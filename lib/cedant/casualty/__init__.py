"""Casualty insurance under excess-of-loss reinsurance, after Boor's dissertation.

1. `model`: lines of business, the shocks they share, and the law of their claims.
2. `fitting`: a line's severity and frequency, from its past claims.
3. `retention`: what a retention costs, and the search for the cheapest.
4. `closed_forms`: Boor's normal approximation to that answer.

Numbers in brackets, such as (3.18), are his equations.
"""

from typing import TYPE_CHECKING

from cedant.casualty.closed_forms.retentions import (
    ClosedFormRetention,
    ClosedFormRetentions,
    closed_form_retention,
    closed_form_retentions,
    proportional_retentions,
)
from cedant.casualty.closed_forms.taylor import TaylorMoments, taylor_moments
from cedant.casualty.fitting.diagnostics import Diagnostics, diagnose_severity
from cedant.casualty.fitting.frequency import FrequencyFit, fit_frequency
from cedant.casualty.fitting.severity import (
    SeverityComparison,
    SeverityFit,
    compare_severities,
    fit_severity,
)
from cedant.casualty.fitting.window import limited_severity
from cedant.casualty.model.line import CommonShock, Line
from cedant.casualty.model.portfolio import CasualtyPortfolio
from cedant.casualty.model.severity import Severity, SplicedSeverity
from cedant.casualty.retention.allocation import Allocation, allocate_capital
from cedant.casualty.retention.costs import CostCurve, Evaluation, cost_curve, evaluate
from cedant.casualty.retention.economics import Economics
from cedant.casualty.retention.joint import JointOptimum, optimal_retentions
from cedant.casualty.retention.optimum import Minimum, Optimum, optimal_retention
from cedant.casualty.retention.search import JointMinimum
from cedant.core.moved import moved_to

if TYPE_CHECKING:
    from cedant.replication.casualty import (
        Estimates,
        Experiment,
        approximate_quantile,
        error_matrix,
        error_ratio,
        joint_taylor_moments,
        marginal_profit,
        quantile_ratio,
        reinsurance_limit,
        simulate,
    )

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
    "limited_severity",
    "marginal_profit",
    "optimal_retention",
    "optimal_retentions",
    "proportional_retentions",
    "quantile_ratio",
    "reinsurance_limit",
    "simulate",
    "taylor_moments",
]

__getattr__ = moved_to("cedant.replication.casualty", __name__, __all__)
