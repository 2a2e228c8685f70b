"""The pool study: each year's settlement between the members of a mutual pool.

Read `scenario` for its keys, `reading` for how a listing becomes the `members`, `settlement` for
the money, `compute` for the tables, and `advice` for the answer in words.
"""

from cedant.files.output.layout import Chart, Column, Layout
from cedant.studies._pool.compute import compute
from cedant.studies._pool.reading import read
from cedant.studies._pool.scenario import PoolScenario
from cedant.studies.study import Study

_LAYOUT = Layout(
    titles={
        "settlement": "The settlement, by year and member",
        "statements": "Each member, over all its years",
        "years": "The pool, year by year",
        "limits": "The limits",
        "estimates": "The working behind each premium",
    },
    columns={
        "member": Column("Member", "text"),
        "recovered": Column("Recovered", "money"),
        "premium": Column("Premium", "money"),
        "net": Column("Recovered less premium", "money"),
        "transferred": Column("Changes hands", "money"),
        "first_year": Column("First year", "year"),
        "last_year": Column("Last year", "year"),
        "fairness": Column("Premium over recovered", "percent"),
        "recovered_std": Column("Standard deviation, recovered"),
        "premium_std": Column("Standard deviation, premium"),
        "variance_reduction": Column("Variance removed", "percent"),
        "remark": Column("Remark", "text"),
        "members": Column("Members", "count"),
        "balancing_factor": Column("Q", "number"),
        "lower": Column("Lower limit"),
        "upper": Column("Upper limit"),
        "proposed": Column("Proposed", "text"),
        "claims_a_year": Column("Claims a year above the lower limit", "number"),
        "claims_above": Column("Above the lower limit", "count"),
        "claims_fitted": Column("Fitted", "count"),
        "weight": Column("p", "number"),
        "mean": Column("m"),
        "std": Column("σ"),
        "weighted_mean": Column("Weighted m"),
        "weighted_std": Column("Weighted σ"),
    },
    chart=Chart("statements", x=("member",), y=("recovered", "premium"), kind="column"),
)

STUDY = Study(
    question="What should each member of a claims pool pay?",
    scenario=PoolScenario,
    read=read,
    compute=compute,
    layout=_LAYOUT,
    main_keys=("claims", "limits", "half_life", "inflation"),
    data_keys=("claims",),
    answer="variance_reduction",
)
