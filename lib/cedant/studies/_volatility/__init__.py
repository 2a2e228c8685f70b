"""The volatility study: whether a company is in the danger zone, and what gets it out."""

from cedant.files.output.layout import Chart, Column, Layout
from cedant.studies._study import Study
from cedant.studies._volatility.compute import compute
from cedant.studies._volatility.scenario import VolatilityScenario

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
        "lives": Column("Lives", "count"),
        "average_sum_assured": Column("Average sum assured"),
        "average_q": Column("Average q", "number"),
        "mean": Column("Expected claims"),
        "volatility_var": Column("Volatility value at risk"),
        "charge": Column("Level and trend charge"),
        "add_on": Column("Add-on"),
        "in_danger_zone": Column("In the zone?", "text"),
        "largest_share": Column("Largest safe share", "percent"),
    },
    chart=Chart("by_size", x=("lives",), y=("volatility_var", "capital")),
)

STUDY = Study(
    VolatilityScenario,
    compute,
    _LAYOUT,
    data_keys=("policies", "q", "sum_assured", "lives"),
    answer="largest_share",
)
