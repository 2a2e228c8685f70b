"""What was read from one file, as the report and the app show it."""

from collections.abc import Mapping
from typing import Any

from cedant.core.formats import amount
from cedant.display.html import Html, bullets, element
from cedant.display.tables import table_markup
from cedant.files.tables.source import counted, reconciliation


def describe_source(source: Mapping[str, Any]) -> Html:
    """The reconciliation, columns and notes of `source`, an entry of `Result.files`."""
    sheet = "" if source["sheet"] is None else f', sheet "{source["sheet"]}"'
    title = f"{source['file']}{sheet}: {counted(source['rows'])}"
    totals = source["totals"]
    facts = [
        f'{field} is the column "{header}"'
        + (f", which sums to {amount(totals[field], 2)}." if field in totals else ".")
        for field, header in source["columns"].items()
    ]
    parts = [element("p", title, "title"), _reconciled(source), bullets(facts + source["notes"])]
    return Html("".join(parts), title)


def _reconciled(source: Mapping[str, Any]) -> str:
    if (steps := reconciliation(source)) is None:
        return ""
    reasons = steps.index[1:-1]
    steps.loc[reasons, "step"] = "Left out: " + steps.loc[reasons, "step"]
    steps = steps.dropna(axis="columns").rename(columns=str.capitalize)
    formats: Any = {"Rows": "count", "Amount": "money"}
    return table_markup(steps.rename(columns={"Step": "From file to model"}), formats)
