"""The volatility study: whether a company is in the danger zone, and what gets it out.

Read `scenario` for its keys, `reading` for its lives, `compute` for the tables, and `advice` for
the answer in words.
"""

from cedant.files.output.layout import Chart, Column, Layout
from cedant.studies._volatility.compute import compute
from cedant.studies._volatility.reading import read
from cedant.studies._volatility.scenario import VolatilityScenario
from cedant.studies.study import Study

_LAYOUT = Layout(
    titles={
        "critical_sizes": "Critical sizes, in lives",
        "portfolio": "The lives, before reinsurance",
        "position": "The company at its present size",
        "by_size": "Risk and capital by size, under the exact law",
    },
    columns={
        "retained_share": Column("Share kept", "percent"),
        "method": Column("Method", "text"),
        "a": Column("A (zone ends)", "count"),
        "b": Column("B (charge passes minimum)", "count"),
        "c": Column("C (zone begins)", "count"),
        "has_zone": Column("Any zone?", "text"),
        "average_q": Column("Average q", "number"),
        "volatility_var": Column("Volatility value at risk"),
        "charge": Column("Level and trend charge"),
        "add_on": Column("Add-on"),
        "in_danger_zone": Column("In the zone?", "text"),
        "largest_share": Column("Largest safe share", "percent"),
    },
    chart=Chart("by_size", x=("lives",), y=("volatility_var", "capital")),
)

STUDY = Study(
    question="Is the required capital enough for a company of our size?",
    scenario=VolatilityScenario,
    read=read,
    compute=compute,
    layout=_LAYOUT,
    main_keys=(
        "policies",
        "mortality",
        "q",
        "sum_assured",
        "lives",
        "minimum_capital",
        "mortality_shock",
        "confidence",
    ),
    data_keys=("policies", "q", "sum_assured", "lives"),
    answer="largest_share",
)
