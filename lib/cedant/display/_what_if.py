"""A plot of the choices, with sliders for the confidence level and the cost of capital.

Every figure and sentence is made here, beforehand. The script only swaps them, so the page needs
no kernel, and without scripts it shows the scenario's own values.
"""

import json
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

from cedant.core.formats import percent
from cedant.display.html import Html, element, grid
from cedant.display.tables import Format, column_texts, table
from cedant.files.output.layout import Layout

_RATES = ("cost_of_capital", "target_return")
_FIGURES = ("total_cost", "marginal_return")


def what_if(frame: pd.DataFrame, layout: Layout, style: Format | None = None) -> tuple[Html, Html]:
    """The plot with its sliders, and a table of the best choice at every setting.

    Parameters
    ----------
    frame
        A row for each ``confidence``, rate and ``choice``, with the figure to plot. ``best``
        marks the choice to make, and ``stated`` the scenario's own confidence and rate.
    layout
        The headings and formats of the rate and the figure.
    style
        Another format for the figure.
    """
    rate, figure = (next(name for name in names if name in frame) for names in (_RATES, _FIGURES))
    controls = {"confidence": "Confidence", rate: layout.column(rate).label}
    heading = layout.column(figure)
    texts = column_texts(frame[figure], style or heading.kind)
    frame = frame.assign(text=texts, bar=_bars(frame[figure]))
    steps = [sorted(set(frame[name])) for name in controls]
    stated = frame[frame["stated"]].iloc[0]
    start = [values.index(stated[name]) for name, values in zip(controls, steps, strict=True)]

    views = {}
    for (level, price), rows in frame.groupby(list(controls)):
        best = ", ".join(rows.loc[rows["best"], "choice"]) or "none of these"
        views[f"{steps[0].index(level)},{steps[1].index(price)}"] = {
            "sentence": f"At {percent(level)} confidence and a {controls[rate].lower()} of "
            f"{_rounded(price)}, the best choice is: {best}.",
            "settings": [percent(level), _rounded(price)],
            "rows": rows[["choice", "text", "bar", "best"]].to_numpy().tolist(),
        }
    view = views["{},{}".format(*start)]
    sliders = map(_slider, controls.values(), map(len, steps), start, view["settings"])
    header = [element("th", "Choice", "text"), element("th", heading.label), "<th></th>"]
    script = (files("cedant") / "styles" / "what-if.js").read_text(encoding="utf-8")
    markup = [
        f'<div class="what-if" data-views="{_attribute(views)}">',
        f'<div class="sliders" hidden>{"".join(sliders)}</div>',
        f'<p class="title" aria-live="polite">{escape(view["sentence"])}</p>',
        grid(header, (_row(*row) for row in view["rows"])),
        f"</div>\n<script>\n{script}</script>",
    ]
    return Html("\n".join(markup), view["sentence"]), _every_setting(frame, rate, controls[rate])


def _bars(values: pd.Series) -> list[str]:
    """Each bar's place and length. All start at zero, on one scale for every setting."""
    known = values.astype(float).replace([np.inf, -np.inf], np.nan).fillna(0)
    low, high = min(known.min(), 0), max(known.max(), 0)
    span = (high - low) or 1
    return [
        f"margin-left:{(min(value, 0) - low) / span:.1%};width:{abs(value) / span:.1%}"
        for value in known
    ]


def _slider(label: str, steps: int, start: int, setting: str) -> str:
    return (
        f'<label>{escape(label)} <input type="range" min="0" max="{steps - 1}" value="{start}" '
        f'autocomplete="off"> <output>{setting}</output></label>'
    )


def _row(choice: str, text: str, bar: str, best: bool) -> str:
    cells = element("td", choice, "text") + element("td", text)
    style = ' class="best"' if best else ""
    return f'<tr{style}>{cells}<td class="bar"><span style="{bar}"></span></td></tr>'


def _every_setting(frame: pd.DataFrame, rate: str, label: str) -> Html:
    choices = frame[frame["best"]].pivot(index=rate, columns="confidence", values="choice")
    choices = choices.rename(index=_rounded, columns=lambda level: f"At {percent(level)}")
    return table(choices.rename_axis(label), "The best choice at every setting")


def _rounded(rate: float) -> str:
    # A rate that is implied by other keys has more digits than mean anything.
    return percent(round(rate, 4))


def _attribute(value: Any) -> str:
    return escape(json.dumps(value, ensure_ascii=False, separators=(",", ":")))
