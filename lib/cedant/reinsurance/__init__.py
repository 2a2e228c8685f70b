"""Treaty terms, and a year's cost under them.

Read `covers` for the terms, `programme` for what can be asked of them, and `settlement` for
what they mean in a year whose claims are known.
"""

from cedant.reinsurance.account import Account
from cedant.reinsurance.covers import Cover, ExcessOfLoss, QuotaShare, StopLoss
from cedant.reinsurance.programme import Programme, combinations
from cedant.reinsurance.settlement import Settlement

__all__ = [
    "Account",
    "Cover",
    "ExcessOfLoss",
    "Programme",
    "QuotaShare",
    "Settlement",
    "StopLoss",
    "combinations",
]
