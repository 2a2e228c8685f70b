"""Small parts of the page."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import ipywidgets as widgets

from cedant.app._workspace import MAX_UPLOAD_BYTES


def styled(widget: Any, *classes: str) -> Any:
    """The `widget`, with some `classes` of the style sheet."""
    for name in classes:
        widget.add_class(name)
    return widget


def button(label: str, on_click: Callable[[], object]) -> Any:
    """A button that calls `on_click`."""
    widget = widgets.Button(description=label)
    widget.on_click(lambda _: on_click())
    return widget


def folded(title: str, children: Sequence[Any]) -> Any:
    """Some `children`, hidden until their `title` is clicked."""
    return widgets.Accordion([widgets.VBox(children)], titles=[title])


def upload(label: str, address: str, on_arrival: Callable[[str], None]) -> Any:
    """A place to drop or choose a file.

    ``assets/app.js`` sends the file to `address`, then types its name into a hidden box, from
    which it reaches `on_arrival`.
    """
    chooser = widgets.HTML(
        f'<label>{escape(label)}<input type="file" data-address="{address}" '
        f'data-limit="{MAX_UPLOAD_BYTES}"></label><p role="status"></p>'
    )
    arrived = widgets.Text(continuous_update=False)

    def on_change(change: Any) -> None:
        if change.new:
            on_arrival(change.new.partition("/")[0])

    arrived.observe(on_change, "value")
    return styled(widgets.VBox([chooser, arrived]), "upload")
