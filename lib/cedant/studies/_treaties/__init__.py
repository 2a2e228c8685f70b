"""The treaties study: which structure does most with the same retained exposure.

Read `scenario` for its keys, `reading` for what it makes of the list, `comparison` for the figures
of one group, `compute` for the tables, and `advice` for the answer in words.
"""

from cedant.files.output.layout import Chart, Column, Layout
from cedant.studies._treaties.compute import compute
from cedant.studies._treaties.reading import read
from cedant.studies._treaties.scenario import TreatiesScenario
from cedant.studies.study import Study

_LAYOUT = Layout(
    titles={
        "treaties": "The structures at equal retained exposure",
        "groups": "The benefits, before reinsurance",
        "terms": "The terms that meet the risk appetite",
        "best": "The best treaty under each criterion",
        "risk": "The year's claims, and the capital they need",
        "frontier": "Margin and capital by share and line",
        "current": "The current programme against the frontier",
    },
    columns={
        "structure": Column("Structure", "text"),
        "criterion": Column("Criterion", "text"),
        "benefits": Column("Benefits", "count"),
        "claims": Column("Claims a year"),
        "severity": Column("Claims over sum assured", "percent"),
        "claim_multiple": Column("Claim multiple", "number"),
        "retained_share": Column("Risk appetite", "percent"),
        "share": Column("Share kept", "percent"),
        "price": Column("Price", "percent"),
        "rps": Column("Premium over claims", "number"),
        "variance": Column("Variance across benefits"),
        "return_on_capital": Column("Return on capital", "percent"),
        "frontier_margin": Column("Margin on the frontier"),
    },
    chart=Chart("treaties", x=("group", "structure"), y=("margin",), kind="column"),
)

STUDY = Study(
    question="Quota share, surplus or both: which treaty leaves us most?",
    scenario=TreatiesScenario,
    read=read,
    compute=compute,
    layout=_LAYOUT,
    main_keys=(
        "policies",
        "mortality",
        "retained_share",
        "quota_share_price",
        "surplus_price",
        "quota_share_surplus_price",
        "cost_of_capital",
    ),
    data_keys=("policies",),
    answer="margin",
)
