"""What only reproduces Boor's tables: his approximations, their errors and his simulations.

1. `_one_line` and `_several_lines`: the formulas whose accuracy he tabulates.
2. `_simulation`: his simulation, claim by claim.
3. `_experiment`: his test of the formulas. It takes its retentions from `_design`, and gives
   `_estimates`.
4. `_resampling` and `_large_claims`: that test repeated thousands of times, for sampling bands.
"""

from cedant.replication.casualty._estimates import Estimates
from cedant.replication.casualty._experiment import Experiment
from cedant.replication.casualty._one_line import (
    approximate_quantile,
    error_ratio,
    marginal_profit,
    quantile_ratio,
    reinsurance_limit,
)
from cedant.replication.casualty._several_lines import error_matrix, joint_taylor_moments
from cedant.replication.casualty._simulation import simulate

__all__ = [
    "Estimates",
    "Experiment",
    "approximate_quantile",
    "error_matrix",
    "error_ratio",
    "joint_taylor_moments",
    "marginal_profit",
    "quantile_ratio",
    "reinsurance_limit",
    "simulate",
]
