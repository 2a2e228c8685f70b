"""The parts that every study's report shares."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from IPython.display import display

from cedant.display._what_if import what_if
from cedant.display.html import Html, bullets, element, with_keys
from cedant.display.source import describe_source
from cedant.display.tables import Format, table
from cedant.files.output.layout import Layout
from cedant.files.output.results import NOTEBOOK_KEY, Result, flatten


@dataclass(frozen=True, eq=False)
class Report:
    """A study's `result`, ready to be shown. Get one from `cedant.studies.open_report`."""

    result: Result
    _layout: Layout
    _notice: str = ""

    def show_recommendation(self) -> None:
        """The answer, its reason, and any warnings."""
        headline, reason = (self.result.recommendation[key] for key in ("headline", "reason"))
        answer = element("p", headline, "title") + with_keys(element("p", reason))
        parts = [element("p", self._notice)] if self._notice else []
        parts.append(f'<div class="recommendation">{answer}</div>')
        if self.result.warnings:
            heading = element("p", "Before you rely on this", "title")
            parts.append(f'<div class="warnings">{heading}{bullets(self.result.warnings)}</div>')
        display(Html("\n".join(parts), headline), metadata={NOTEBOOK_KEY: self.result.to_dict()})

    def show_inputs(self) -> None:
        """Each file that was read, and every key that has a value."""
        for source in self.result.files:
            display(describe_source(source))
        given = [(key, _value(value)) for key, value in flatten(self.result.inputs)]
        keys = pd.DataFrame([pair for pair in given if pair[1]], columns=["Key", "Value"])
        display(table(keys, "The scenario, with its defaults", folded=True))

    def show_what_if(self, style: Format | None = None) -> None:
        """The choices as a plot, with sliders for the confidence level and the cost of capital.

        The plotted figure is written in `style`, a format of `table`, if one is given.
        """
        if "what_if" in self.result.tables:
            display(*what_if(self.result.tables["what_if"], self._layout, style))

    def show_table(
        self,
        name: str,
        columns: Sequence[str] | None = None,
        *,
        rows: Any = None,
        caption: str | None = None,
        folded: bool = False,
        formats: Mapping[str, Format] | None = None,
    ) -> None:
        """Show one of the result's tables under its own headings.

        Parameters
        ----------
        name
            A key of `Result.tables`.
        columns, rows
            The names of the columns to show, and a mask of the rows. By default, all of them.
        caption, folded
            As `table` takes them. The caption is by default the table's title.
        formats
            Other formats, by a column's name or by its kind, such as ``{"amount": short_amount}``.
        """
        frame = self.result.tables[name]
        frame = frame.loc[slice(None) if rows is None else rows, list(columns or frame)]
        headings = [self._layout.column(key) for key in frame]
        other = formats or {}
        styles = {
            label: other.get(key, other.get(kind, kind))
            for key, (label, kind) in zip(frame, headings, strict=True)
        }
        frame = frame.set_axis([heading.label for heading in headings], axis="columns")
        display(table(frame, caption or self._layout.title(name), formats=styles, folded=folded))


def _value(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:,.10f}".rstrip("0").rstrip(".")
    return "" if value is None else str(value)
