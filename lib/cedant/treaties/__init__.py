"""Proportional treaties compared at equal exposure, after Veprauskaite and Sherris (2012).

Read `covers` (what a treaty keeps and costs), `benefits` (the paper's criteria) and `_appetite`
(terms that keep equal exposure). `_capital` adds the exact risk of the year's claims, and
`_frontier` searches over terms with it. The synthetic benefits that stand in for the paper's
private data are offered here too, and live in `cedant.replication.treaties`.
"""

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
