"""The renewal study: which of the covers on offer to buy.

`scenario` has the keys, and `compute` calls the rest in this order:

1. `offers`: the programmes and quotes, and every combination of those.
2. `account`: the lines, with their attritional claims and payout.
3. `prices` and `past`: each cover against the model, and against the listing's own years.
4. `choice`: the option of least total cost.
5. `stability`: whether it stays best under other severities and resamples, by way of `search`.
6. `advice`: the answer in words.
"""

from cedant.files.output.layout import Chart, Column, Layout
from cedant.studies._renewal.compute import compute, read
from cedant.studies._renewal.scenario import RenewalScenario
from cedant.studies.lines import COLUMNS, TITLES
from cedant.studies.study import Study

_WORDS = ("programme", "quote", "cover", "name", "line", "model", "note")
_LAYOUT = Layout(
    titles={
        "programmes": "What each programme costs",
        "layers": "The covers of each programme",
        "quotes": "Each quote on its own",
        "options": "Every option, best first",
        "return_periods": "Net cost by return period",
        "as_if": "Each past year, as if under the programme",
        "costs_of_capital": "The best option at each cost of capital",
        "what_if": "Total cost at other confidence levels and costs of capital",
        "severities": "The best option under each other severity",
        "bootstrap": "The best option over the resamples",
        **TITLES,
    },
    columns={
        **COLUMNS,
        **{name: Column(name.capitalize(), "text") for name in _WORDS},
        "mean": Column("Expected net cost"),
        "years_held": Column("Years held", "number"),
        "capital_cost": Column("Capital charge"),
        "saving": Column("Saving on no reinsurance"),
        "break_even": Column("Breaks even at", "percent"),
        "within_cap": Column("Within the cap", "text"),
        "sampling_error": Column("Sampling error", "percent"),
        "share": Column("Placed", "percent"),
        "terms": Column("Reinstatements and annual terms", "text"),
        "rate_on_line": Column("Rate on line", "percent"),
        "recovery": Column("Recovery"),
        "multiple": Column("Multiple", "number"),
        "chance_of_attaching": Column("Chance of attaching", "percent"),
        "chance_of_exhausting": Column("Chance of exhausting", "percent"),
        "claims_reaching": Column("Past claims that reach it", "count"),
        "return_period": Column("One year in", "count"),
        "with_premiums": Column("Net cost with premiums"),
        "label": Column("Period", "text"),
        "gross": Column("Gross claims"),
        "from_rate": Column("From", "percent"),
        "to_rate": Column("To", "percent"),
        "share_best": Column("Best in", "percent"),
        "share_beating_none": Column("Beats no reinsurance in", "percent"),
        "share_within_cap": Column("Within the cap in", "percent"),
        "extra_cost": Column("Cost above the best"),
        "resamples": Column("Resamples", "count"),
        "attritional": Column("Attritional claims"),
        "attritional_cv": Column("Attritional CV", "percent"),
    },
    chart=Chart("programmes", ("programme",), ("total_cost", "margin", "capital_cost"), "column"),
)

STUDY = Study(
    question="Which of the layers and programmes that a broker has quoted should we buy?",
    scenario=RenewalScenario,
    read=read,
    compute=compute,
    layout=_LAYOUT,
    main_keys=(
        *("lines.claims", "lines.threshold", "lines.limit", "quotes", "programmes"),
        *("claims_unit", "confidence", "cost_of_capital", "max_capital"),
    ),
    data_keys=("lines", "quotes", "programmes"),
    answer="total_cost",
)
