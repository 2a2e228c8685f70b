"""The casualty study: the retentions at which profit and the reinsurer's loading cost least.

`cedant.studies.lines` reads the lines, and fits them when `compute` asks for their company.

1. `scenario`: the keys that this study adds.
2. `compute`: the steps, in order.
3. `choices`: the retentions worth knowing of, from `cedant.casualty.retention`.
4. `tables`, `what_if` and `uncertainty`: their costs, and how far the answer could move.
5. `advice` and `caveats`: the answer in words.

`choices.minima` calls `optimal_retention`, or `optimal_retentions` for several lines. Its answer is
``best`` in `compute`, the choice "exact" in the tables, and ``retentions`` in the recommendation.
The scenario's own ``retentions`` do not steer that search: they are those ``offered``.
"""

from cedant.files.output.layout import Chart, Column, Layout
from cedant.studies._casualty.compute import compute
from cedant.studies._casualty.scenario import CasualtyScenario
from cedant.studies.lines import COLUMNS, TITLES, read_lines
from cedant.studies.study import Study

_LAYOUT = Layout(
    titles={
        **TITLES,
        "retentions": "Cost at each retention on offer",
        "best_retentions": "The retention for each line",
        "choices": "What each choice costs",
        "cost_curve": "Cost as one line's retention moves",
        "other_minima": "Other local minima",
        "what_if": "The cost at other confidence levels and costs of capital",
        "sensitivity": "The answer under each model of severity",
        "bootstrap": "The best retention over the resamples",
        "standalone": "Each line as a company of its own",
        "allocation": "Each line's share, at the best retentions",
    },
    columns={
        **COLUMNS,
        "mean": Column("Expected net claims"),
        "extra_cost": Column("Extra cost", "percent"),
        "normal_total_cost": Column("Total cost, if claims were normal"),
        "near_best_low": Column("Within 1%, from"),
        "near_best_high": Column("Within 1%, to"),
        "offered": Column("Best on offer"),
        "minimum": Column("Minimum", "count"),
        "low": Column("5% point"),
        "high": Column("95% point"),
        "share_without_reinsurance": Column("Share with no reinsurance", "percent"),
        "resamples": Column("Resamples", "count"),
        "standalone_surplus": Column("Surplus on its own"),
    },
    chart=Chart("retentions", x=("retention",), y=("total_cost", "profit", "reinsurance_cost")),
)

STUDY = Study(
    question="How much of each claim should we keep, in each line of business?",
    scenario=CasualtyScenario,
    read=read_lines,
    compute=compute,
    layout=_LAYOUT,
    main_keys=(
        "lines.claims",
        "lines.name",
        "lines.threshold",
        "lines.limit",
        "lines.inflation",
        "lines.loading",
        "confidence",
        "cost_of_capital",
    ),
    data_keys=("lines",),
    answer="retentions",
)
