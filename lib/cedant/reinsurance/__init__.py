"""Treaty terms, and a year's cost under them.

Read `covers` for the terms, and `programme` for what can be asked of them. `_order` says which
covers see the same claims, and `settlement` what they pay in a year whose claims are known. For a
year to come, an `account` holds the claims, `_costs` restates the terms for the engine, and
`outcome` reads its answers. `choice` compares many programmes at once.
"""

from cedant.reinsurance.account import Account
from cedant.reinsurance.choice import Comparison, combinations, compare
from cedant.reinsurance.covers import Cover, ExcessOfLoss, QuotaShare, StopLoss
from cedant.reinsurance.outcome import CoverFigures, Outcome
from cedant.reinsurance.programme import Programme
from cedant.reinsurance.settlement import Settlement

__all__ = [
    "Account",
    "Comparison",
    "Cover",
    "CoverFigures",
    "ExcessOfLoss",
    "Outcome",
    "Programme",
    "QuotaShare",
    "Settlement",
    "StopLoss",
    "combinations",
    "compare",
]
