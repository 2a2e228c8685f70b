"""The life study: a retention from a policy list, by the return on the capital it needs.

Read `scenario` for its keys, `reading` for what it makes of the list, `costing` for the figures at
each retention, `compute` for the choice and the tables, and `advice` for the answer in words.
"""

from cedant.files.output.layout import Chart, Column, Layout
from cedant.studies._life.compute import compute
from cedant.studies._life.reading import read
from cedant.studies._life.scenario import LifeScenario
from cedant.studies.study import Study

_LAYOUT = Layout(
    titles={
        "portfolio": "The lives, before reinsurance",
        "by_age": "Expected deaths and claims by age and sex",
        "what_if": "The best retention at other confidence levels and targets",
        "retentions": "Capital and return by retention",
        "distribution": "Quantiles of the year's claims",
        "pandemics": "Without and with pandemics",
        "groups": "A retention for each group",
        "group_comparison": "One retention, or one for each group",
        "accuracy": "Accuracy at each retention",
    },
    columns={
        "age_band": Column("Age", "text"),
        "sex": Column("Sex", "text"),
        "sum_assured": Column("Sum at risk"),
        "expected_deaths": Column("Expected deaths", "number"),
        "margin": Column("Margin kept"),
        "marginal_return": Column("Marginal return", "percent"),
        "gross": Column("Gross claims"),
        "net": Column("Net claims"),
        "capital_without": Column("Capital, without"),
        "capital_with": Column("Capital, with"),
        "marginal_return_without": Column("Marginal return, without", "percent"),
        "marginal_return_with": Column("Marginal return, with", "percent"),
        "step": Column("Lattice step"),
        "mean_error": Column("Error in the mean", "percent"),
    },
    chart=Chart("retentions", x=("retention",), y=("marginal_return",), kind="column"),
)

STUDY = Study(
    question="How much of each life should we keep?",
    scenario=LifeScenario,
    read=read,
    compute=compute,
    layout=_LAYOUT,
    main_keys=(
        "policies",
        "mortality",
        "valuation_date",
        "retentions",
        "loading",
        "target_return",
        "confidence",
    ),
    data_keys=("policies",),
    answer="retention",
)
